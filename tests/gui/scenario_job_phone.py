"""From the startup scene to a take that plays on the camera. The phone is Chromium, and scans the screen."""

import math
import os
import subprocess
from pathlib import Path

import bpy
from bl_ext.user_default.versor.addon.features.live.sources.session import running_source_of
from driver import (
    FOLDER,
    click,
    click_on,
    clicks,
    find,
    in_viewport,
    open_sidebar,
    play,
    screenshot,
    until,
    viewport,
    window,
)
from mathutils import Matrix, Vector

HERE = Path(__file__).parent


def add_ball_ahead(place, heading):
    """A mark on the horizon, by which the phone's user checks the viewfinder."""
    ahead = Matrix.Rotation(heading, 3, "Z") @ Vector((0, 10, 0))
    bpy.ops.mesh.primitive_uv_sphere_add(radius=0.4, location=place + ahead)
    ball = bpy.data.objects["Sphere"]
    ball.select_set(False)
    ball.data.materials.append(bpy.data.materials.new("Orange"))
    ball.active_material.diffuse_color = (1, 0.12, 0, 1)


def show_the_code():
    yield from click_on("subject='LIVE'")
    yield from click_on("versor.use_phone")
    assert viewport().spaces.active.region_3d.view_perspective == "CAMERA"
    assert not bpy.app.online_access
    record = yield from find("versor.record_take")
    # A preference has no data path by which to find its button, which is the one above Copy Link.
    x, y = yield from find("versor.copy_phone_link", below=record)
    yield from click((x, y + 34))
    assert bpy.app.online_access
    # With this, even the network is loopback.
    window.scene.versor_live.sources[0].interface = "127.0.0.1"
    yield from click((yield from find("versor.use_phone(network=True", below=record)))
    assert window.scene.versor_live.sources[0].use_network
    assert (yield from find("versor.record_take")) == record, "Record stays in view while the code shows"
    yield from screenshot("phone_code")
    return record


def shoot():
    link = bpy.context.window_manager.versor_phone.link
    assert link.startswith("https://127.0.0.1:")
    path = os.pathsep.join([str(HERE.parent), os.environ.get("PYTHONPATH", "")])
    command = [os.environ["VERSOR_PYTHON"], HERE / "phone_user.py", link, FOLDER]
    with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": path}) as user:
        yield from until(lambda: user.poll() is not None, "the phone to finish", 250)
    assert user.returncode == 0


def scenario():
    scene = window.scene
    place, heading = scene.camera.location.copy(), scene.camera.rotation_euler.z
    add_ball_ahead(place, heading)
    yield from open_sidebar()
    record = yield from show_the_code()
    yield from shoot()

    # The note on a silent phone moves the list of takes.
    connection = running_source_of(scene.versor_live.sources[0]).connection
    yield from until(lambda: connection.status.hint and not connection.status.has_page, "silence")
    yield from screenshot("phone_take")
    yield from click((yield from find("versor.watch_take", 0.25, below=record)))
    assert window.screen.is_animation_playing
    assert not bpy.context.window_manager.versor_phone.link
    with in_viewport():
        bpy.ops.screen.animation_cancel()
    # The phone's user tilts 4° down, and pans from 8° right to 6° left.
    for frame, pan in ((1, -8), (5000, 6)):
        scene.frame_set(frame)
        angles = [math.degrees(angle) for angle in scene.camera.matrix_world.to_euler()]
        assert math.dist(angles, (86, 0, math.degrees(heading) + pan)) < 0.3, angles
        assert math.dist(scene.camera.matrix_world.translation, place) < 1e-4
    assert len(clicks) <= 5


play(scenario())
