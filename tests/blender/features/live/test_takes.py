"""Recording takes from real loopback sockets, and switching between them."""

import time
from pathlib import Path

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.recording import (
    END,
    START,
    add_camera,
    assert_plays,
    lens_at,
    perform,
    record,
    set_zoom,
    user_folder,  # noqa: F401
)
from support.scenes import add, add_chain, curves, key_frames, matrices_at, refuses, select
from support.trackers import add_source, free_port, go_live, send, stop_afterward, until  # noqa: F401
from versor import formats
from versor.features.live.sources import session
from versor.features.live.takes import take_list
from versor.streams.protocol import Sample
from versor.streams.protocols import PROTOCOLS
from versor.streams.take import Take

ops = bpy.ops.versor


def animated_camera():
    camera = add_camera()
    camera.location, camera.data.lens = (9, 9, 9), 85
    camera.keyframe_insert("location", frame=1)
    camera.data.keyframe_insert("lens", frame=1)
    return camera


def assert_own(camera):
    assert_allclose(matrices_at(camera, [100])[0], np.c_[np.eye(4)[:, :3], (9, 9, 9, 1)], atol=1e-6)
    assert lens_at(camera, 100) == 85


def test_the_scene_can_end_with_a_take_that_outlasts_it(scene):
    scene.frame_end = 2
    record(go_live(camera := add_camera()))
    ops.stop_live()
    take = scene.versor_takes.takes[0]
    ops.fit_scene_to_take()
    assert scene.frame_end > 2
    assert scene.frame_end == pytest.approx(camera.animation_data.action.frame_range[1], abs=1)
    assert not take_list.overrun_warning(take)
    take.seconds += 2
    assert "past the scene's end" in take_list.overrun_warning(take)


def test_takes_switch_with_their_lenses_and_survive_saving(scene, tmp_path):
    running = go_live(camera := animated_camera())
    set_zoom(running.source, 20, 40)
    record(running)
    set_zoom(running.source, 20, 70)
    record(running, (7, 8, 0), name="Wide")
    ops.stop_live()
    assert_plays(camera, (7, 8, 0))
    assert (lens_at(camera, 1), lens_at(camera, 99)) == (20, 70)
    ops.rename_take(take="Take 1", name="Wide")
    assert scene.versor_takes.takes.keys() == ["Wide.001", "Wide"]

    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    camera, files = bpy.data.objects["Camera"], sorted(tmp_path.rglob("*.take"))
    assert not ops.recover_takes.poll()
    ops.choose_take(take="Wide.001")
    assert_plays(camera)
    assert lens_at(camera, 99) == 40
    assert camera.animation_data.action.name == "Wide.001 Camera"
    ops.choose_own_animation()
    assert_own(camera)
    ops.choose_take(take="Wide")
    ops.remove_take(take="Wide.001")
    assert_plays(camera, (7, 8, 0))
    ops.remove_take()
    assert_own(camera)
    assert len(bpy.data.actions) <= 2
    assert len(files) == 2
    assert all(path.exists() for path in files)


def test_each_take_keeps_its_own_clean_up(scene):
    running = go_live(camera := add_camera())
    record(running)
    record(running, (7, 8, 0))
    # Still live, so the take's action is set aside.
    camera.versor_refine.use_placement = True
    ops.stop_live()
    assert_plays(camera, (6, 6, -3), (0, 0, 0))
    ops.choose_take(take="Take 1")
    assert not camera.versor_refine.use_placement
    first = key_frames(camera)[0]
    camera.versor_refine.time_offset = 1
    assert key_frames(camera)[0] == first + 24
    ops.choose_take(take="Take 2")
    camera.versor_refine.location = (0, 0, 10)
    assert_plays(camera, (6, 6, 7), (0, 0, 10))
    assert bpy.data.actions.keys() == ["Take 1 Camera", "Take 2 Camera"]


def test_an_imported_track_comes_back_as_the_own_animation(tmp_path):
    (path := tmp_path / "a.csv").write_text("time,x,y,z,qw,qx,qy,qz\n0,0,0,0,1,0,0,0\n1,8,0,0,1,0,0,0\n")
    camera = add_camera()
    ops.import_track(filepath=str(path))
    record(go_live(camera))
    ops.stop_live()
    assert_plays(camera)
    ops.choose_own_animation()
    camera.versor_refine.speed = 2
    assert_allclose(matrices_at(camera, [7])[0, :3, 3], (4, 0, 0), atol=1e-5)


def test_a_track_imported_onto_a_live_target_plays_after_stop(tmp_path):
    (path := tmp_path / "a.csv").write_text("time,x,y,z,qw,qx,qy,qz\n0,0,0,0,1,0,0,0\n1,8,0,0,1,0,0,0\n")
    camera = add_camera()
    camera.location = (9, 9, 9)
    camera.keyframe_insert("location", frame=100)
    go_live(camera)
    ops.import_track(filepath=str(path))
    assert camera.animation_data.action is None
    ops.stop_live()
    assert_allclose(matrices_at(camera, [13, 100])[:, :3, 3], [(4, 0, 0), (9, 9, 9)], atol=1e-5)


def test_sources_share_one_clock_from_the_current_frame(scene):
    early, late = go_live(add("Early")), go_live(add("Late"))
    late.source.delay = 2
    scene.frame_set(40)
    ops.record_take()
    began = time.monotonic()
    perform(early)
    between = time.monotonic() - began
    perform(late)
    ended = time.monotonic() - began
    ops.stop_live()
    first, second = (key_frames(bpy.data.objects[name]) for name in ("Early", "Late"))
    assert 40 <= first[0] < 40 + 24 * between
    assert 24 * between - 2 <= second[0] - 40 - 48 < 24 * ended
    assert (scene.frame_current, scene.frame_end, scene.sync_mode) == (40, 250, "NONE")
    assert_plays(bpy.data.objects["Late"], first=40)


def test_bones_on_one_port_while_the_others_play_on():
    upper, lower, hand = add_chain(("upper", "lower", "hand"), location=(1, 0, 0))
    rig, port = upper.id_data, free_port()
    for bone in (upper, hand):
        bone.keyframe_insert("location", frame=900)
    own = rig.animation_data.action
    child, parent = go_live(lower, port=port, stream="2"), go_live(upper, port=port, stream="1")
    ops.record_take()
    perform(parent, camera=1)
    perform(child, (7, 8, 0), camera=2)
    ops.stop_take()
    ops.stop_live()
    assert_plays(upper)
    assert_plays(lower, (7, 8, 0), first=(first := key_frames(lower)[0]))
    assert key_frames(hand) == [900]
    rig.versor_refine.use_placement = True
    assert_plays(lower, (6, 6, -3), (0, 0, 0), first)
    assert_plays(upper)
    ops.choose_own_animation()
    assert rig.animation_data.action == own
    assert not curves(lower)
    assert not any(curve.mute for curve in curves(upper))
    assert lower.location[:] == (0, 0, 0)


def test_a_wrong_axis_and_a_missing_lens_table_are_corrected_afterward():
    running = go_live(camera := animated_camera())
    source = running.source
    source.invert_location[0], source.delay = True, 0.5
    path = record(running).parts[0].filepath
    ops.stop_live()
    assert_plays(camera, (-4, 5, 6), (-1, 2, 3))
    assert lens_at(camera, 99) == 85
    assert Take.open(path).metadata["delay"] == 0.5
    assert_allclose(formats.read(path).track.positions[0], (-1, 2, 3), atol=1e-4)

    recorded, first = Path(path).read_bytes(), key_frames(camera)[0]
    source.invert_location[0], source.delay = False, 0
    set_zoom(source, 20, 40)
    ops.choose_own_animation()
    ops.correct_take()
    assert_plays(camera)
    assert (lens_at(camera, 99), key_frames(camera)[0]) == (40, first - 12)
    ops.apply_track()
    assert_plays(camera)
    assert Path(path).read_bytes() == recorded

    curves(camera)[0].keyframe_points[0].co.y += 1
    refuses("edited by hand", ops.correct_take)
    ops.correct_take(replace_edits=True)
    assert_plays(camera)
    ops.choose_own_animation()
    assert_own(camera)


def test_a_target_that_cannot_be_keyed_keeps_its_take_for_later(scene):
    running = go_live(camera := animated_camera())
    camera.lock_rotation[0] = True
    record(running)
    ops.stop_live()
    assert_own(camera)
    camera.lock_rotation[0] = False
    ops.choose_take()
    assert_plays(camera)


@pytest.mark.parametrize("arguments", [{"seconds": 0.5, "countdown": 0.1}, {"stop_at_end": True}])
def test_a_script_records_the_simulator_with_its_lens(scene, arguments):
    add_source(camera := add_camera(), protocol="OPENTRACKIO")
    ops.simulate_live()
    until(lambda: camera.location.length)
    scene.frame_end = 13
    ops.record_take(**arguments)
    ops.stop_live()
    take = scene.versor_takes.takes[0]
    track = formats.read(take.parts[0].filepath).track
    assert_allclose(matrices_at(camera, [999])[0, :3, 3], track.positions[-1], atol=1e-4)
    assert lens_at(camera, 999) == pytest.approx(track.lens["focal_length_mm"][-1])
    assert 0.3 < take.seconds < 5


def test_the_senders_timecode_stays_with_the_take(scene):
    running = go_live(camera := add_camera(), protocol="OPENTRACKIO")
    ops.record_take()
    until(lambda: running.connection.status.take_seconds)
    encoder = PROTOCOLS["opentrackio"].encoder()
    for second in (0, 0.5, 1):
        sample = Sample("", (second, 0, 0), (1, 0, 0, 0), time=second, timecode=3723 + second)
        send(running.connection.status.port, *encoder.encode(sample))
    until(lambda: running.connection.status.take_packets >= 3)
    ops.stop_live()
    assert scene.versor_takes.takes[0].timecode == "01:02:03.000"
    camera.versor_track.start_timecode = "01:02:03:12"
    ops.apply_track()
    assert_allclose(matrices_at(camera, [1, 7])[:, 0, 3], (0.5, 0.75), atol=1e-4)


def test_a_later_import_onto_the_armature_moves_the_object(tmp_path):
    bone = add_chain()[0]
    running = go_live(bone)
    path = record(running).parts[0].filepath
    ops.stop_live()
    select(rig := bone.id_data)
    ops.import_track(filepath=path, target=rig.name)
    assert_allclose(matrices_at(rig, [1, 500])[:, :3, 3], (START, END), atol=2e-4)


def test_watching_a_take_frees_its_camera_and_leaves_other_sources_live(scene):
    running = go_live(camera := add_camera())
    scene.frame_set(7)
    first = record(running).name
    record(running, (7, 8, 0))
    other = go_live(add("Prop"))
    scene.frame_set(90)
    ops.watch_take(take=first)
    assert scene.frame_current == 7
    assert_plays(camera, first=7)
    assert list(session.running_sources()) == [other]
    refuses("no take named 'Lost'", ops.watch_take, take="Lost")


def test_without_a_window_the_take_folder_is_made_and_named(scene, user_folder, tmp_path, capfd):  # noqa: F811
    ops.open_take_folder()
    assert (user_folder / "takes").is_dir()
    assert str(user_folder / "takes") in capfd.readouterr().out
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    ops.open_take_folder()
    assert (tmp_path / "takes").is_dir()
    scene.versor_takes.folder = "//shot.blend/takes"
    refuses("Cannot use the take folder", ops.open_take_folder)
