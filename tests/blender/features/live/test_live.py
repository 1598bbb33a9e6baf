"""Trackers on real loopback sockets and pseudo-terminals, against the pose that Blender evaluates."""

import os
import sys

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from support import hard_cases
from support.listening import tracker_socket
from support.rotations import about, degrees_apart
from support.scenes import add, add_chain, orientation, refuses, world_matrix
from support.trackers import (
    add_source,
    deliver,
    free_port,
    freed,
    freed_rotation,
    go_live,
    send,
    stop_afterward,  # noqa: F401
    until,
)
from versor.features.live.sources import session
from versor.features.live.sources.settings import _stream_names
from versor.features.live.sources.ui.status import has_new_settings, hint
from versor.streams.connection import Simulator

ops = bpy.ops.versor


def add_camera():
    return add("Camera", data=bpy.data.cameras.new("Camera"))


def assert_pose(target, position, rotation):
    assert_allclose(world_matrix(target)[:3, 3], position, atol=2e-4, rtol=1e-5)
    assert degrees_apart(orientation(target), rotation) < 2e-3


@pytest.mark.parametrize(
    ("build", "mode"),
    [
        (hard_cases.mirrored, "AXIS_ANGLE"),
        (hard_cases.with_deltas_and_parent_inverse, "YXZ"),
        (hard_cases.bone, "QUATERNION"),
    ],
)
def test_the_pose_respects_parents_mode_and_unit_scale(scene, build, mode):
    target = build(mode)
    scene.unit_settings.scale_length, scale = 0.1, target.scale[:]
    deliver(go_live(target), freed())
    assert_pose(target, (10, 20, 30), freed_rotation())
    assert (target.rotation_mode, target.scale[:]) == (mode, scale)


def test_the_target_keeps_its_world_pose_under_a_moving_parent(scene):
    parent = add("Parent")
    hard_cases.key_turns(parent)
    target = add(parent=parent)
    deliver(go_live(target), freed())
    scene.frame_set(20)
    assert_pose(target, (1, 2, 3), freed_rotation())


def test_a_bone_keeps_its_world_pose_when_it_stops_inheriting_rotation():
    parent, bone = add_chain()
    parent.rotation_quaternion = (0.6, 0.8, 0, 0)
    running = go_live(bone)
    deliver(running, freed())
    bone.bone.use_inherit_rotation = False
    deliver(running, freed())
    assert_pose(bone, (1, 2, 3), freed_rotation())


def test_adjustments_act_at_once():
    running = go_live(camera := add_camera())
    source = running.source
    refuses("Nothing has arrived", ops.zero_live)
    deliver(running, freed(angles=(90, 10, 0)))
    ops.zero_live()
    ops.update_live()
    assert_pose(camera, (0, 0, 0), freed_rotation(0, 10, 0))
    deliver(running, freed((2, 2, 3.5), (90, 0, 0)))
    assert_pose(camera, (0, 1, 0.5), freed_rotation(0, 0, 0))

    source.scale, source.world_location, source.world_rotation = 2, (5, 0, 0), (0, 0, np.pi / 2)
    source.lock_location[2] = True
    ops.update_live()
    assert_pose(camera, (3, 0, 0), freed_rotation(-90, 0, 0))

    ops.zero_live(clear=True)
    source.scale, source.world_location, source.world_rotation = 1, (0, 0, 0), (0, 0, 0)
    source.lock_location[2], source.lock_rotation[2] = False, True
    source.invert_location[0] = source.invert_rotation[0] = True
    deliver(running, freed())
    assert_pose(camera, (-1, 2, 3), freed_rotation(-30, 10, 0))

    source.lock_rotation[2] = source.invert_location[0] = source.invert_rotation[0] = False
    source.mount_location, source.mount_rotation = (0, 0.2, 0), (0, 0, np.pi / 2)
    ops.update_live()
    assert_pose(camera, freed_rotation().apply((0, 0.2, 0)) + (1, 2, 3), freed_rotation() * about("z", 90))


def test_smoothing_calms_and_delay_holds_back():
    running = go_live(target := add())
    running.source.use_smoothing, running.source.smoothing_cutoff, running.source.smoothing_response = (
        True,
        0.01,
        0,
    )
    deliver(running, freed((0, 0, 0)))
    deliver(running, freed((1, 0, 0)))
    assert 0 < target.location.x < 0.5
    running.source.use_smoothing, running.source.delay = False, 10
    deliver(running, freed((5, 0, 0)))
    assert target.location.x < 0.5
    running.source.delay = 0
    ops.update_live()
    assert target.location.x == 5


def test_lens_tables(scene):
    scene.unit_settings.scale_length = 0.5
    running = go_live(camera := add_camera())
    ops.set_lens_preset(preset="PANASONIC", wide=20, tele=100, near=2)
    deliver(running, freed(zoom=0xAAA, focus=0x555))
    assert (camera.data.lens, camera.data.dof.focus_distance) == pytest.approx((60, 4))
    ops.add_lens_point(table="ZOOM", value=35)
    ops.update_live()
    assert [point.count for point in running.source.zoom_table] == [0x555, 0xAAA, 0xFFF]
    assert camera.data.lens == 35
    ops.remove_lens_point(table="ZOOM", index=1)
    ops.update_live()
    assert camera.data.lens == pytest.approx(60)
    refuses("has no point 7", ops.remove_lens_point, index=7)
    ops.stop_live()
    assert camera.data.lens == 50


def test_two_sources_share_a_port(scene):
    port, left, right = free_port(), add("Left"), add("Right")
    sources = [
        add_source(target, port=port, stream=stream).name for target, stream in ((left, "1"), (right, "2"))
    ]
    ops.start_live(all=True)
    first, second = session.running_sources()
    deliver(first, freed((1, 0, 0), camera=1))
    until(lambda: "Stream '2' does not arrive, only 1" in hint(second))
    deliver(second, freed((2, 0, 0), camera=2))
    assert (left.location.x, right.location.x) == (1, 2)
    add_source(add("Third"), port=port, protocol="OPENTRACK")
    refuses("'Tracker' uses UDP port", ops.start_live)
    add_source(left)
    refuses("'Tracker' already moves 'Left'", ops.start_live)
    ops.stop_live(source=sources[0])
    deliver(second, freed((3, 0, 0), camera=2))
    assert (left.location.x, right.location.x) == (0, 3)


def test_reconnect_moves_to_the_new_port_and_frees_the_old():
    source = go_live(target := add()).source
    old_port, source.port = source.port, free_port()
    assert has_new_settings(session.running_source_of(source), source)
    ops.reconnect_live()
    running = session.running_source_of(source)
    assert not has_new_settings(running, source)
    send(source.port, freed())
    until(lambda: running.sample)
    assert_pose(target, (1, 2, 3), freed_rotation())
    go_live(add("Other"), port=old_port, protocol="OPENTRACK")


def test_a_refused_reconnect_leaves_the_source_connected():
    other = go_live(add("Other"), protocol="OPENTRACK").source.port
    running = go_live(target := add())
    source, port = running.source, running.source.port
    source.use_network = True
    refuses("Allow Online Access", ops.reconnect_live)
    source.use_network, source.port = False, other
    refuses("'Tracker' uses UDP port", ops.reconnect_live)
    send(port, freed())
    until(lambda: running.sample)
    assert_pose(target, (1, 2, 3), freed_rotation())


def test_the_stream_field_offers_what_arrives():
    running = go_live(add())
    deliver(running, freed(camera=1))
    send(running.source.port, freed(camera=7))
    until(lambda: _stream_names(running.source, bpy.context, "") == ["1", "7"])


def test_auto_counts_junk_and_follows_what_it_recognizes():
    running = go_live(target := add(), protocol="AUTO")
    port = running.source.port
    send(port, b"hello")
    until(lambda: running.connection.status.rejected == 1 and hint(running))
    deliver(running, freed())
    until(lambda: running.connection.status.detected == "freed")
    assert running.connection.status.address == f"127.0.0.1:{port}"
    assert_pose(target, (1, 2, 3), freed_rotation())


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_serial_sensor_turns_its_target_until_it_is_unplugged():
    cable, device = os.openpty()
    target = add(location=(4, 5, 6))
    running = go_live(target, protocol="FREED", device=os.ttyname(device))
    os.write(cable, freed() * 3)
    until(lambda: running.sample)
    assert_pose(target, (1, 2, 3), freed_rotation())
    os.close(device)
    os.close(cable)
    until(lambda: not session.running_sources())
    assert "unplugged" in session.stop_reasons[running.uid]
    assert_pose(target, (4, 5, 6), Rotation.identity())


def test_one_click_simulates_in_an_empty_scene(scene):
    ops.simulate_live()
    (running,) = session.running_sources()
    until(lambda: running.sample and scene.camera.location.x > 0.01)
    view = -orientation(scene.camera).as_matrix()[:, 2]
    assert view @ -scene.camera.location.normalized() > 0.95
    assert scene.camera.data.lens != 50


def test_a_script_has_a_pose_as_soon_as_it_has_started_the_simulator(scene):
    ops.simulate_live()
    ops.update_live()
    assert scene.camera.location.y < -5


def test_a_simulator_that_stays_silent_leaves_nothing(scene, monkeypatch):
    with tracker_socket() as elsewhere:
        _, port = elsewhere.getsockname()
        monkeypatch.setattr(session, "Simulator", lambda name, _, track: Simulator(name, port, track))
        monkeypatch.setattr(session, "_SIMULATOR_TIMEOUT_SECONDS", 0.2)
        refuses("The simulator did not start", ops.simulate_live)
    assert not (scene.versor_live.sources or scene.objects or session.running_sources())


@pytest.mark.once
@pytest.mark.parametrize("protocol", ["FREED", "OPENTRACK", "OSC"])
def test_the_simulator_plays_a_file(tmp_path, protocol):
    path = tmp_path / "still.csv"
    path.write_text("time,x,y,z,qw,qx,qy,qz\n0,1,2,3,0.6,0.8,0,0\n1,1,2,3,0.6,0.8,0,0\n")
    add_source(target := add(), protocol=protocol)
    ops.simulate_live(filepath=str(path))
    until(lambda: session.running_sources()[0].sample)
    assert_pose(target, (1, 2, 3), Rotation.from_quat((0.8, 0, 0, 0.6)))


def test_a_simulator_that_cannot_start_leaves_nothing(scene, tmp_path):
    refuses("missing.csv", ops.simulate_live, filepath=str(tmp_path / "missing.csv"))
    assert not scene.versor_live.sources
    add_source(add(), protocol="POLHEMUS")
    refuses("cannot send Polhemus", ops.simulate_live)
    refuses("Choose the serial device", ops.start_live)


def test_a_protocol_brings_its_port_unless_the_user_chose_one(scene):
    ops.add_live_source(protocol="OPENTRACK")
    source = scene.versor_live.sources[0]
    assert source.port == 4242
    source.port, source.protocol = 7001, "FREED"
    assert source.port == 7001
    refuses("Choose a target", ops.start_live)
    scene.versor_live.version = 99
    refuses("newer Versor", ops.start_live)
