"""A phone as a live source in Blender: a bare client for the edges, and Chromium for the controls."""

import math
import socket
import time
from contextlib import closing

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from support.phone import Client, Phone, camera, chromium, pose
from support.recording import add_camera, lens_at, user_folder  # noqa: F401
from support.scenes import matrices_at
from support.trackers import stop_afterward, until  # noqa: F401
from versor.features.live.sources import session
from versor.features.live.takes import recording

ops = bpy.ops.versor
HOME, HEADING = np.array([4, -6, 2]), 30


@pytest.fixture
def target(scene):
    target = scene.camera = add_camera()
    target.location = HOME
    target.rotation_euler = camera(HEADING, -20).as_euler("xyz")
    scene.versor_takes.countdown = 0
    return target


def link():
    return bpy.context.window_manager.versor_phone.link


@pytest.fixture
def client(target):
    ops.use_phone(port=0)
    with closing(Client(link())) as client:
        until(lambda: client.state().get("in_blender"))
        yield client


def world_matrix(target):
    bpy.context.view_layer.update()
    return target.matrix_world


def place(target):
    return np.array(world_matrix(target).translation)


def looks(target, rotation, degrees=0.2):
    found = Rotation.from_matrix(np.array(world_matrix(target).to_3x3()))
    return math.degrees((found * rotation.inv()).magnitude()) < degrees


def wait(seconds):
    deadline = time.monotonic() + seconds
    until(lambda: time.monotonic() > deadline)


def catch_up():
    """Wait until the camera has a pose that the phone made after now."""
    (running,), now = session.running_sources(), time.time()
    until(lambda: running.sample.time > now)


def shoot(client):
    """Record a dolly of one metre by the phone's buttons."""
    client.command("record")
    until(lambda: client.state()["mode"] == "recording")
    for step in range(11):
        client.post(pose(step, (0, step / 10, 0), camera(0, 0, 8), focal_length_mm=20 + step))
        wait(0.03)
    client.command("stop")
    client.post(pose(11, (0, 0, 5)))
    until(lambda: client.state().get("is_undecided"))


def test_use_phone_in_an_empty_scene_adds_a_camera_and_keeps_its_link(scene):
    ops.use_phone(port=0)
    first = link()
    assert (
        first.startswith("https://127.0.0.1:") and scene.versor_live.sources["Phone"].target == scene.camera
    )
    ops.use_phone()
    assert link() == first and len(scene.versor_live.sources) == 1
    ops.stop_live()
    assert not link()
    ops.start_live()
    assert link().split("/")[3] != first.split("/")[3]


def test_the_network_needs_online_access_and_stops_without_it(scene, target, monkeypatch):
    system = bpy.context.preferences.system
    assert not bpy.app.online_access
    with pytest.raises(RuntimeError, match="Allow Online Access"):
        ops.use_phone(network=True, port=0)
    assert not scene.versor_live.sources
    ops.use_phone(port=0)
    source, first = scene.versor_live.sources[0], link()
    # With this, even the network is loopback.
    source.interface = "127.0.0.1"
    with pytest.raises(RuntimeError, match="Allow Online Access"):
        ops.use_phone(network=True)
    assert link() == first and not source.use_network

    system.use_online_access = True
    try:
        ops.use_phone(network=True)
        assert link() != first and session.running_source_of(source).connection.endpoint.network
    finally:
        system.use_online_access = False
    until(lambda: not link())


def test_a_file_holds_no_key_and_opens_no_port(client, tmp_path, user_folder):  # noqa: F811
    shoot(client)
    private_key = (user_folder / "phone" / "127.0.0.1.pem").read_bytes().splitlines()[1]
    path = tmp_path / "shot.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(path), compress=False)
    assert b"Take 1" in path.read_bytes()
    assert private_key not in path.read_bytes() and client.prefix.strip("/").encode() not in path.read_bytes()
    bpy.context.scene.versor_live.sources[0].port = client.address[1]
    bpy.ops.wm.save_mainfile()
    bpy.ops.wm.open_mainfile(filepath=str(path))
    assert bpy.context.scene.versor_live.sources[0].protocol == "PHONE" and not session.running_sources()
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(client.address)


def test_a_take_is_keyed_played_back_while_live_and_corrected(scene, target, client):
    shoot(client)
    until(lambda: place(target)[2] > 6)
    client.command("play")
    until(lambda: place(target)[2] < 3)
    assert looks(target, camera(HEADING, 0, 8))
    # Without Blender's ticks, the playback cannot be over before the phone has heard of it.
    assert any(client.state()["mode"] == "playing" or time.sleep(0.05) for _ in range(200))
    until(lambda: place(target)[2] > 6)
    client.command("keep")
    client.command("discard")
    client.command("lock_horizon")
    until(lambda: client.state()["is_level"])
    assert len(scene.versor_takes.takes) == 1 and not client.state()["is_undecided"]

    ops.stop_live()
    ahead = camera(HEADING).apply((0, 0, -1))
    assert_allclose(matrices_at(target, (1, 200))[:, :3, 3], (HOME, HOME + ahead), atol=1e-4)
    assert (lens_at(target, 1), lens_at(target, 200)) == pytest.approx((20, 30))
    assert looks(target, camera(HEADING, 0, 8))
    ops.correct_take()
    scene.frame_set(200)
    assert looks(target, camera(HEADING))


def test_a_discarded_take_leaves_the_camera_as_it_was_and_its_file_on_the_disk(scene, target, client):
    shoot(client)
    path = scene.versor_takes.takes[0].parts[0].filepath
    client.command("discard")
    until(lambda: not scene.versor_takes.takes)
    client.command("play")
    until(lambda: client.state()["problem"] == "Record a take first")
    ops.stop_live()
    assert_allclose(place(target), HOME)
    assert not bpy.data.actions and target.data.lens == 50
    ops.import_track(filepath=path)


def test_a_take_that_ends_while_the_link_is_down_is_keyed_whole_once_it_is_back(scene, target, client):
    client.command("record")
    until(lambda: recording.current and not recording.current.is_counting_down)
    client.post(pose(0))
    wait(0.2)
    late = pose(1, (0, 0, 1))
    wait(0.2)
    recording.stop()
    session.update()
    assert recording.current.awaits_phone and not scene.versor_takes.takes
    client.post(late)
    until(lambda: client.post(pose(2, (0, 0, 5))) and not recording.current)
    ops.stop_live()
    assert_allclose(matrices_at(target, (1, 200))[:, 2, 3], (HOME[2], HOME[2] + 1), atol=1e-4)


def test_a_phone_that_lies_still_lets_blender_rest(target, client):
    client.post(pose(0, (0, 0, 1)))
    until(lambda: place(target)[2] > 2.5)
    (running,), updates = session.running_sources(), []
    first = running.sample
    bpy.app.handlers.depsgraph_update_post.append(lambda *_: updates.append(1))
    try:
        client.post(pose(1, (0, 0, 1)))
        until(lambda: running.sample.time > first.time)
        assert not updates
        client.post(pose(2, (0, 0, 2)))
        until(lambda: place(target)[2] > 3.5)
        assert updates
    finally:
        bpy.app.handlers.depsgraph_update_post.pop()


def test_a_take_of_a_phone_is_recovered(scene, target, client):
    shoot(client)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    ops.recover_takes()
    assert_allclose(matrices_at(bpy.data.objects["Camera"], [1])[0, :3, 3], HOME, atol=1e-4)


def test_the_phone_starts_where_the_camera_stands_whatever_the_units_and_the_zero(scene, target, client):
    client.post(pose(0, (3, 2, 1), camera(70)))
    until(lambda: place(target)[2] > 2.5)
    ops.zero_live()
    ops.stop_live()
    scene.unit_settings.scale_length = 0.01
    scene.versor_live.sources[0].scale = 3
    target.location, target.rotation_euler = (100, 50, 20), camera(-120).as_euler("xyz")
    ops.use_phone()
    with closing(Client(link())) as client:
        until(lambda: client.state().get("home"))
        home = client.state()["home"]
        client.post(pose(0, home["position"], camera(home["heading"], 10)))
        until(lambda: looks(target, camera(-120, 10)))
    assert_allclose(place(target), (100, 50, 20), atol=1e-3)


@pytest.mark.once
def test_every_control_of_the_page(scene, target):
    target.name = "<img src=x onerror=alert(1)>"
    scene.versor_takes.countdown = 1
    ops.use_phone(port=0)
    with chromium() as browser, closing(Phone(browser, link(), angles=(200, 90, 0))) as phone:
        phone.start()
        until(lambda: looks(target, camera(HEADING)))
        assert_allclose(place(target), HOME, atol=1e-5)
        assert phone.text("title") == target.name and not phone.page.locator("img").count()
        assert "without a window" in phone.text("no-picture")

        phone.aim(camera(210, 5, 12))
        until(lambda: looks(target, camera(HEADING + 10, 5, 12)))
        phone.tap("horizon")
        until(lambda: looks(target, camera(HEADING + 10, 5)))

        # Two thumbs: forward and up at once.
        phone.touch(move=(0, 0.9), crane=(0, 0.9))
        until(lambda: place(target)[2] > HOME[2] + 0.3)
        phone.touch()
        moved = Rotation.from_euler("z", -HEADING - 10, degrees=True).apply(place(target) - HOME)
        assert moved[0] == pytest.approx(0, abs=0.01) and moved[1] == pytest.approx(moved[2], abs=0.15)

        phone.touch(hold=(0, 0))
        catch_up()
        held = place(target)
        phone.aim(camera(300, -15))
        wait(0.3)
        catch_up()
        assert looks(target, camera(HEADING + 10, 5)) and (place(target) == held).all()
        phone.touch()
        until(lambda: looks(target, camera(HEADING + 10, -15)))

        phone.tap("zero")
        until(lambda: looks(target, camera(HEADING, -15)))
        assert_allclose(place(target), HOME, atol=0.01)

        phone.page.locator("#zoom").fill("1")
        phone.page.locator("#focus").fill("0")
        until(lambda: target.data.lens > 299.9 and target.data.dof.focus_distance < 0.101)

        phone.tap("shutter")
        until(lambda: recording.current)
        phone.page.wait_for_selector("#countdown:text-is('1')")
        until(lambda: phone.mode() == "recording" and recording.current.elapsed > 0.8)
        phone.tap("shutter")
        until(lambda: phone.page.is_visible("#discard"))
        assert phone.text("review-name") == scene.versor_takes.takes[0].name
        phone.tap("play")
        until(lambda: session.running_sources()[0].is_paused)
        phone.page.wait_for_selector("#camera[data-mode=playing]")
        phone.tap("discard")
        until(lambda: not scene.versor_takes.takes)

        port = scene.versor_live.sources[0].port = int(link().split("/")[2].split(":")[1])
        phone.context.set_offline(True)
        until(lambda: "link to the computer is down" in phone.text("notice"))
        ops.stop_live()
        ops.use_phone(port=port)
        phone.context.set_offline(False)
        until(lambda: "expired" in phone.text("notice"))


def test_the_page_says_which_way_the_camera_looked_until_the_phone_has_found_it(client):
    assert not client.state()["advice"]
    for number, (tilt, advice) in enumerate([(0, "Tilt down"), (-50, "Tilt up"), (-17, "")]):
        client.post(pose(number, rotation=camera(0, tilt)))
        until(lambda advice=advice: client.state()["advice"].partition(" to ")[0] == advice)
    client.post(pose(3))
    wait(0.5)
    assert not client.state()["advice"]
