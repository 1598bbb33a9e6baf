"""An engineer with a quaternion: type it, copy it, apply it, then aim, align, factor and spin."""

import math

import bpy
from driver import click_on, find, open_sidebar, play, press, screenshot, show_only, type_into
from mathutils import Quaternion, Vector


def assert_turned(axis, degrees):
    found = bpy.data.objects["Cube"].matrix_world.to_quaternion()
    assert abs(found.dot(Quaternion(axis, math.radians(degrees)))) > 1 - 1e-6, found


def readout():
    bpy.context.scene.versor_rotate.form = "ANGLES"
    yield from show_only("readout")
    yield from type_into((yield from find("angles[1]")), "84")
    assert_turned((0, 1, 0), 84)
    yield from screenshot("rotate_angles")
    yield from click_on("copy_rotation", 0.2)
    assert bpy.context.window_manager.clipboard == "0, 84, 0"
    yield from press("Z", ctrl=True)
    assert_turned((0, 1, 0), 0)
    bpy.context.scene.versor_rotate.form = "ANGLES"
    yield from show_only("readout")
    paste = yield from find("paste_rotation", 0.6)
    bpy.context.window_manager.clipboard = "yaw 30, pitch 0, roll 0"
    yield from press("LEFTMOUSE", paste)
    assert_turned((0, 0, 1), 30)


def apply():
    bpy.context.scene.versor_rotate.form = "MATRIX"
    yield from show_only("apply", "transition")
    yield from click_on("versor.rotate(")  # by what the field offers at first
    assert_turned((0, 0, 1), 120)
    yield from type_into((yield from find("inputs_rotate.text")), "z -50")
    yield from click_on("versor.rotate(")
    assert_turned((0, 0, 1), 70)
    ends = bpy.context.window_manager.versor_inputs_apply_transition
    ends.start, ends.end = "Cube", "Camera"
    yield from screenshot("rotate_apply")


def aim_and_align():
    scene = bpy.context.scene
    bpy.context.window_manager.versor_inputs_aim.target = "Light"
    for index, (source, target) in enumerate([((1, 1, 1), (2, 3, 1)), ((1, -1, 1), (4, 3, 1))]):
        scene.cursor.location = source
        bpy.ops.versor.align_pick()
        scene.versor_align.pairs[index].target = target
    yield from show_only("follow", "align")
    yield from click_on("versor.aim(", 0.2)
    nose = bpy.data.objects["Cube"].matrix_world.col[0].xyz
    assert (nose - bpy.data.objects["Light"].location.normalized()).length < 1e-5
    yield from screenshot("rotate_aim")
    yield from show_only("align")
    yield from click_on("align_points", 0.7)
    assert (bpy.data.objects["Cube"].location - Vector((3, 2, 0))).length < 1e-5


def rates():
    bpy.context.scene.frame_end = 25
    yield from show_only("rates")
    yield from click_on("versor.spin(")
    yield from click_on("versor.show_rates(")
    bpy.context.scene.frame_set(9)
    assert abs(bpy.data.objects["Cube"]["angular_speed"] - 360) < 1
    yield from show_only("factor", "limit", "rates")
    yield from screenshot("rotate_rates")


def scenario():
    yield from open_sidebar("rotate")
    for part in (readout, apply, aim_and_align, rates):
        yield from part()


play(scenario())
