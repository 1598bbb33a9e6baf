"""Building a gimbal and turning it into its lock; editing, reversing and drawing a sequence."""

import math

import bpy
import numpy as np
from driver import (
    FOLDER,
    click,
    click_on,
    find,
    open_sidebar,
    play,
    press,
    screenshot,
    show_only,
    sidebar,
    type_into,
    viewport,
)
from mathutils import Quaternion

FIRST_STEP_COLOR = (1.0, 0.78, 0.15)


def drawn_pixels(name):
    """How many pixels of a new screenshot have the color of the first step."""
    yield from screenshot(name)
    pixels = np.empty(len((image := bpy.data.images.load(str(FOLDER / f"{name}.png"))).pixels), np.float32)
    image.pixels.foreach_get(pixels)
    return (np.abs(pixels.reshape(-1, 4)[:, :3] - FIRST_STEP_COLOR).max(axis=1) < 0.04).sum()


def gimbal():
    # Searching the long panel is slow, so the other buttons are found from this one.
    x, y = yield from find("add_gimbal", 0.55)
    yield from click((x, y))
    stand = bpy.context.view_layer.objects.active
    assert stand.name == "Cube Gimbal"
    yield from type_into((x, y - 46), "-75")
    nose = bpy.data.objects["Cube"].matrix_world.col[0]
    assert abs(nose.z - math.sin(math.radians(75))) < 1e-5
    yield from screenshot("gimbal")
    yield from click((sidebar().x + int(0.83 * sidebar().width), y))
    assert bpy.data.objects["Cube"].parent is None
    yield from press("Z", ctrl=True)
    assert bpy.data.objects["Cube"].parent is not None
    yield from press("Z", ctrl=True, shift=True)


def assert_cube_at(frame, *turns):
    bpy.context.scene.frame_set(frame)
    expected = Quaternion()
    for axis, degrees in turns:
        expected @= Quaternion(axis, math.radians(degrees))
    found = bpy.data.objects["Cube"].matrix_world.to_quaternion()
    assert abs(found.dot(expected)) > 1 - 1e-6, (found, expected)


def editing():
    y, z = (0, 1, 0), (0, 0, 1)
    bpy.data.objects["Cube"].rotation_euler = (0, 0, 0)
    yield from click_on("preset='TURNTABLE'", 0.25)
    assert bpy.context.object.versor_sequence.text == "z 360 over 96"
    field = yield from find("versor_sequence.text")
    yield from type_into(field, "z 90, w 45")
    assert "Step 2" in bpy.context.object.versor_sequence.problem
    yield from screenshot("sequence_slip")
    yield from type_into(field, "z 90, y 45")
    yield from click((field[0], field[1] - 22))  # How to Write Steps, whose drawing must not fail
    yield from press("ESC")
    yield from click_on("animate_sequence")
    assert_cube_at(49, (z, 90), (y, 45))

    yield from type_into((yield from find("steps[1].angle", 0.4)), "30")
    assert_cube_at(49, (z, 90), (y, 30))
    yield from press("Z", ctrl=True)
    assert_cube_at(49, (z, 90), (y, 45))
    yield from click_on("sequence_add_step", 0.15)
    assert_cube_at(73, (z, 90), (y, 90), (y, 45))
    yield from click_on("sequence_remove_step", 0.35)
    assert_cube_at(49, (z, 90), (y, 45))

    yield from type_into(field, "z 90 over 300")
    yield from click_on("context_set_int")
    assert bpy.context.scene.frame_end == 301
    yield from click_on("sequence_remove_keys", 0.7)
    assert_cube_at(301)


def sequence():
    cube = bpy.data.objects["Cube"]
    cube.versor_sequence.text = "z 60, y -40, x 70"
    settings, viewport().spaces.active.region_3d.view_distance = cube.versor_sequence, 10
    assert (yield from drawn_pixels("sequence_steps")) > 200
    settings.drawing = "CONSTRUCTION"
    yield from screenshot("sequence_construction")
    settings.drawing, viewport().spaces.active.overlay.show_overlays = "STEPS", False
    assert (yield from drawn_pixels("sequence_hidden")) < 20

    x, y = invert = yield from find("sequence_invert")
    yield from click(invert)
    assert settings.text == "x -70, y 40, z -60"
    close = (x, y + 42)  # Add the Way Back
    yield from click(close)
    yield from press("O", close)  # One Turn
    assert len(settings.steps) == 4
    yield from click_on("sequence_to_curves")
    assert "Step 4 Arc" in bpy.data.objects


def scenario():
    viewport().spaces.active.region_3d.view_distance = 14
    yield from open_sidebar("gimbal")
    yield from gimbal()
    yield from show_only("sequence")
    yield from editing()
    yield from show_only("sequence_total", "sequence_drawing")
    yield from sequence()


play(scenario())
