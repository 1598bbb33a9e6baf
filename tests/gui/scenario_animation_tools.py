"""Mending a wrist that flips, smoothing its keys, and moving it to the safest Euler order."""

import math

import bpy
from driver import (
    click,
    click_on,
    find,
    open_sidebar,
    play,
    press,
    screenshot,
    show_only,
    sidebar,
    viewport,
    window,
)
from mathutils import Quaternion

AXIS = (1, 0.2, 0.1)


def add_wrist():
    """It turns by 4 degrees a frame, but each key has the sign that a matrix would give it."""
    with bpy.context.temp_override(window=window, area=viewport()):
        bpy.ops.object.delete()
        bpy.ops.object.armature_add(radius=3)
        bpy.context.object.data.bones[0].name = "wrist.L"
        bpy.ops.object.mode_set(mode="POSE")
        bpy.ops.pose.select_all(action="SELECT")
        for frame in range(0, 161, 20):
            wrist().rotation_quaternion = turn_at(frame).to_matrix().to_quaternion()
            wrist().keyframe_insert("rotation_quaternion", frame=frame)
        bpy.ops.ed.undo_push()


def wrist():
    return bpy.data.objects["Armature"].pose.bones[0]


def turn_at(frame):
    return Quaternion(AXIS, math.radians(4 * frame))


def degrees_off(frame):
    bpy.context.scene.frame_set(frame)
    difference = wrist().matrix_basis.to_quaternion().rotation_difference(turn_at(frame))
    return math.degrees(2 * math.asin(min(math.hypot(*difference[1:]), 1)))


def scenario():
    add_wrist()
    yield from open_sidebar("flips")
    x, y = yield from find("find_flips", 0.3)
    right = sidebar().x + int(0.65 * sidebar().width)
    yield from click((x, y))
    yield from screenshot("animation_flips")
    yield from click((right, y - 48))  # the first flip's frame
    assert bpy.context.scene.frame_current == 60
    assert degrees_off(50) > 170
    yield from click((right, y))  # Repair
    assert degrees_off(50) < 5
    assert degrees_off(5) > 1

    yield from show_only("smooth")
    yield from click_on("smooth_rotation(")
    assert max(map(degrees_off, (5, 50, 133))) < 0.02

    yield from show_only("rotation_mode")
    convert = yield from find("convert_rotation_mode(", 0.3)
    yield from click((convert[0], convert[1] - 24))  # Suggest Euler Order
    yield from screenshot("animation_orders")
    yield from click(convert)
    assert wrist().rotation_mode == bpy.context.window_manager.versor_findings.clearances[0].name
    assert max(map(degrees_off, (5, 50, 133))) < 0.04
    yield from press("Z", ctrl=True)
    assert wrist().rotation_mode == "QUATERNION"


play(scenario())
