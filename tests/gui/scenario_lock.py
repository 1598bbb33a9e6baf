"""Locking a dropped log to its clip, with a cancelled try, undo, a pin and picked floor points."""

import tempfile

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d
from driver import (
    FOLDER,
    click,
    click_on,
    drop,
    find,
    in_viewport,
    open_sidebar,
    play,
    press,
    screenshot,
    settle,
    show_only,
    until,
    viewport,
    window,
)
from mathutils import Vector


def camera():
    return bpy.context.scene.camera


def is_working():
    return any("footage" in operator.bl_idname for operator in window.modal_operators)


def on_screen(place):
    region = next(region for region in viewport().regions if region.type == "WINDOW")
    x, y = location_3d_to_region_2d(region, region.data, Vector(place))
    return round(region.x + x), round(region.y + y)


def scenario():
    tempfile.tempdir = str(FOLDER)
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    yield from open_sidebar("track_lock")
    drop("yard.csv")
    yield from settle(10)
    yield from press("RET")
    yield from until(lambda: camera().versor_track.clip, "the import")
    bpy.context.scene.frame_set(20)

    button = yield from find("lock_to_footage")
    with in_viewport():
        bpy.ops.versor.lock_to_footage("INVOKE_DEFAULT")
    assert is_working()
    # At once, since so short a clip is locked within seconds.
    for value in ("PRESS", "RELEASE"):
        window.event_simulate("ESC", value, x=button[0], y=button[1])
    yield from settle()
    assert not is_working()
    assert (camera().data.lens, camera().versor_lock.version) == (50, 0)

    yield from click_on("check_footage", 0.3)
    yield from until(lambda: not is_working(), "the check", 200)
    assert camera().versor_lock.slip > 2
    yield from screenshot("lock_before")

    yield from click(button)
    yield from screenshot("lock_working")
    yield from until(lambda: not is_working(), "the lock", 400)
    assert camera().versor_lock.slip < 0.3
    yield from screenshot("lock_after")
    yield from press("Z", ctrl=True)
    assert camera().data.lens == 50
    yield from press("Z", ctrl=True, shift=True)
    assert camera().versor_lock.is_locked

    yield from show_only("track_pins")
    ahead = camera().matrix_world @ Vector((-0.8, 0.4, -4))
    yield from click_on("add_pin")
    yield from click(on_screen(ahead))
    share = camera().versor_lock.pins[0].spots[0].share
    assert np.allclose(share, (0.5 - 0.2 * 0.75, 0.5 - 0.1 * 0.75 * 16 / 9), atol=0.02)
    yield from screenshot("lock_pins")

    cloud = camera().versor_lock.points
    cloud.data.vertices.foreach_set("select", [abs(vertex.co.z) < 0.15 for vertex in cloud.data.vertices])
    yield from click_on("choose_ground_points", 0.82)
    yield from screenshot("lock_ground")
    yield from click_on("set_ground")
    assert bpy.context.mode == "OBJECT"
    assert camera().versor_refine.use_placement

    yield from press("Z", ctrl=True)
    assert not camera().versor_refine.use_placement
    yield from press("Z", ctrl=True, shift=True)
    assert camera().versor_refine.use_placement

    path = str(FOLDER / "yard.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path)
    [addon] = [addon.module for addon in bpy.context.preferences.addons if addon.module.endswith("versor")]
    for interrupt in (
        bpy.ops.ed.undo,
        lambda: bpy.ops.wm.open_mainfile(filepath=path, load_ui=False),
        lambda: bpy.data.objects.remove(camera()),
        lambda: bpy.ops.preferences.addon_disable(module=addon),
    ):
        with in_viewport():
            bpy.ops.versor.lock_to_footage("INVOKE_DEFAULT")
            assert is_working()
            interrupt()
        # Blender drops a disabled operator's handler only at the next event.
        yield from press("F19")
        yield from until(lambda: not is_working(), "the cancelling", 5)
        assert not list(FOLDER.glob("versor-*/call"))
        bpy.ops.wm.open_mainfile(filepath=path, load_ui=False)
        yield from settle()


play(scenario())
