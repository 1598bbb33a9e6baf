"""A rig that is clicked into the startup scene: adjust it, undo it, and look through a flight's cameras."""

import bpy
from driver import (
    click,
    click_on,
    find,
    in_viewport,
    open_sidebar,
    play,
    press,
    settle,
    show_only,
    sidebar,
    viewport,
    window,
)

ISS = """1 25544U 98067A   08264.51782528 -.00002182  00000-0 -11606-4 0  2927
2 25544  51.6416 247.4627 0006703 130.5360 325.0288 15.72125391563537"""


def adjust(**values):
    """What an edit in the redo panel does."""
    for name, value in values.items():
        setattr(bpy.context.window_manager.operators[-1].properties, name, value)
    with in_viewport():
        bpy.ops.ed.undo_redo("EXEC_DEFAULT", True)  # without True it leaves no undo step
    yield from settle()


def check_looks_through(name):
    space = viewport().spaces.active
    assert space.region_3d.view_perspective == "CAMERA"
    assert space.camera.name == window.scene.camera.name == name


def undo_to_the_startup_scene():
    yield from press("Z", ctrl=True)
    scene = window.scene
    assert sorted(scene.objects.keys()) == ["Camera", "Cube", "Light"]
    assert all(item.visible_get() and not item.hide_render for item in scene.objects)
    assert (scene.camera.name, scene.world.name, scene.frame_end) == ("Camera", "World", 250)


def keep_the_users_camera():
    """A further flight leaves the scene with the user's camera, and the panel leads back to it."""
    own = window.scene.camera = bpy.data.objects["Camera"]
    own.data.lens = 35
    yield from click_on("versor.add_flight")
    assert window.scene.camera == own
    yield from click_on("view='CHASE'", 0.2)
    assert window.scene.camera != own
    yield from click_on("versor.use_camera")
    check_looks_through("Camera")


def scenario():
    yield from open_sidebar("orbit")
    yield from click_on("versor.add_orbit", 0.25)
    near = window.scene.camera.location.length
    yield from adjust(semi_major_axis=20_000)
    check_looks_through("Rig Camera")
    assert window.scene.camera.location.length > 2 * near
    assert not bpy.data.objects["Cube"].visible_get()
    yield from adjust(tle=ISS)
    assert bpy.data.objects["Orbit"].versor_orbit.tle
    yield from adjust(tle="")
    assert not bpy.data.objects["Orbit"].versor_orbit.tle
    yield from undo_to_the_startup_scene()

    yield from show_only("flight")
    yield from settle(10)
    yield from click_on("versor.add_flight")
    check_looks_through("Chase Camera")
    _, y = yield from find("versor.flight_camera")
    for name, across in (("Cockpit", 0.7), ("Chase", 0.3)):
        viewport().spaces.active.region_3d.view_perspective = "PERSP"
        yield from click((sidebar().x + int(across * sidebar().width), y))
        check_looks_through(f"{name} Camera")
    yield from keep_the_users_camera()


play(scenario())
