"""Closing, inverting and re-expressing the list, and its drawing."""

import math

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from support.rotations import about, degrees_apart, random_rotations
from support.scenes import (
    add,
    add_chain,
    curves,
    orientation,
    orientations_at,
    refuses,
    select,
    world_matrix,
)
from versor.core.euler import ORDERS
from versor.features.sequence.ui.overlay import in_viewport

ops = bpy.ops.versor
START = random_rotations()
TURN = {"MOVING": about("z", 70) * about((1, 2, 3), 50), "FIXED": about((1, 2, 3), 50) * about("z", 70)}
both_axes = pytest.mark.parametrize("axes", list(TURN))


def animated(axes="MOVING"):
    obj = add(rotation=START, location=(1, 2, 3))
    ops.animate_sequence(steps="z 70, (1,2,3) 50", axes=axes)
    return obj


def turned(turn, axes):
    return START * turn if axes == "MOVING" else turn * START


def assert_ends_at(obj, steps, expected):
    assert len(obj.versor_sequence.steps) == steps
    assert degrees_apart(orientations_at(obj, [1 + 24 * steps]), expected) < 1e-3


@both_axes
@pytest.mark.parametrize("order", ["SINGLE", *ORDERS])
def test_expressing_and_then_closing(order, axes):
    obj = animated(axes)
    count = 1 if order == "SINGLE" else 3
    ops.sequence_express(order=order)
    assert_ends_at(obj, count, turned(TURN[axes], axes))
    ops.sequence_close(order=order)
    assert_ends_at(obj, 2 * count, START)
    refuses("already ends in the orientation", ops.sequence_close)


@both_axes
def test_inverting(axes):
    obj = animated(axes)
    ops.sequence_invert()
    assert obj.versor_sequence.text == "(1,2,3) -50, z -70"
    assert_ends_at(obj, 2, turned(TURN[axes].inv(), axes))


def test_closing_a_bones_sequence():
    bone = add_chain()[1]
    start = orientation(bone)
    ops.animate_sequence(steps="x 40, y 100", axes="FIXED")
    ops.sequence_close(order="ZXZ")
    assert_ends_at(bone, 5, start)


def test_hand_edited_keys_wait_for_a_rebuild():
    obj = animated()
    curves(obj)[0].keyframe_points[-1].co.y = 0.25
    ops.sequence_invert()
    assert curves(obj)[0].keyframe_points[-1].co.y == 0.25
    assert "edited by hand" in obj.versor_sequence.problem


@pytest.mark.parametrize("name", ["close", "express", "invert", "to_curves"])
def test_a_list_that_cannot_be_read_is_refused(name):
    operator = getattr(ops, f"sequence_{name}")
    settings = add().versor_sequence
    refuses("has no steps", operator)
    settings.text = "z 90, (1,1,0) 5"
    settings.steps[1].vector = (0, 0, 0)
    refuses("Step 2: the axis must not be zero", operator)
    assert not list(in_viewport(bpy.context))
    settings.text = "z 90, w"
    refuses("starts with its axis", operator)
    assert len(settings.steps) == 2


def test_closing_a_full_list_is_refused():
    settings = add().versor_sequence
    settings.text = "z 0.1," * 999
    refuses("limit of 1,000", ops.sequence_close, order="ZYX")
    assert len(settings.steps) == 999


def part(role):
    (found,) = (obj for obj in bpy.data.objects if obj.get("versor_role") == role)
    return found


def drawn(role):
    """The world start and direction of the straight line that has that role."""
    points = np.array([(*point.co[:3], 1) for point in part(role).data.splines[0].points])
    first, last = (points @ world_matrix(part(role)).T)[:, :3]
    return first, (last - first) / np.linalg.norm(last - first)


@both_axes
@pytest.mark.parametrize("kind", ["object", "bone", "turning parent", "mirrored parent"])
def test_the_curves_show_the_turns_that_blender_plays(kind, axes, scene):
    parent = add("Parent", rotation=random_rotations(seed=1), scale=(-2 if "mirrored" in kind else 2, 2, 2))
    if kind == "turning parent":
        ops.animate_sequence(steps="x 100")
    obj = add_chain()[1] if kind == "bone" else add(rotation=START, parent=parent, location=(1, 2, 3))
    ops.animate_sequence(steps="z 70, (1,2,3) 50", axes=axes)
    scene.frame_set(30)
    ops.sequence_to_curves()
    if kind == "turning parent":
        parent.animation_data.action = None  # holds the pose in which the curves were made
    poses = []
    for frame in (1, 25, 49):
        scene.frame_set(frame)
        matrix = world_matrix(obj)[:3, :3]
        poses.append(Rotation.from_matrix(matrix * (np.sign(np.linalg.det(matrix)), 1, 1)))
    for number, angle in ((1, 70), (2, 50)):
        origin, axis = drawn(f"Step {number} Axis")
        assert_allclose(origin, world_matrix(obj)[:3, 3], atol=1e-5)
        assert degrees_apart(about(axis, angle) * poses[number - 1], poses[number]) < 1e-3
        frame = np.transpose([drawn(f"Step {number} Frame {letter}")[1] for letter in "XYZ"])
        assert_allclose(frame, poses[number].as_matrix(), atol=1e-4)


def test_the_composite_axis_and_its_label(scene):
    scene.camera = add("Camera", rotation=random_rotations(seed=2), data=bpy.data.cameras.new("Camera"))
    animated("FIXED").versor_sequence.drawing = "CONSTRUCTION"
    ops.sequence_to_curves()
    whole, label = TURN["FIXED"], part("Composite Axis Label")
    assert_allclose(drawn("Composite Axis")[1], whole.as_rotvec() / whole.magnitude(), atol=1e-5)
    assert label.data.body == f"{math.degrees(whole.magnitude()):.1f}°"
    assert degrees_apart(orientation(label), orientation(scene.camera)) < 1e-3


def test_curves_are_made_again_in_place_and_leave_nothing_behind():
    def census():
        kinds = (bpy.data.objects, bpy.data.curves, bpy.data.materials, bpy.data.collections)
        return [sorted(kind.keys()) for kind in kinds]

    obj = animated()
    ops.sequence_to_curves(labels=False)
    first, arc = census(), part("Step 1 Arc")
    obj.versor_sequence.text = "z 10, y 20, x 30"
    ops.sequence_to_curves()
    assert part("Step 3 Arc Label").data.body == "30°"
    obj.versor_sequence.text = "z 70, x 5"
    ops.sequence_to_curves(labels=False)
    assert census() == first and part("Step 1 Arc") == arc


@both_axes
def test_the_viewport_drawing_is_reused_until_the_steps_change(axes, scene):
    obj = animated(axes)
    ((drawing, matrix),) = in_viewport(bpy.context)
    obj.location.x += 1
    scene.frame_set(20)
    ((again, moved),) = in_viewport(bpy.context)
    assert again is drawing
    assert_allclose(np.subtract(moved, matrix)[0], (0, 0, 0, 1), atol=1e-6)
    for name, value in (("axis", "Y"), ("angle", 1.0)):
        setattr(obj.versor_sequence.steps[0], name, value)
        ((changed, _),) = in_viewport(bpy.context)
        assert changed is not again
        again = changed
    obj.versor_sequence.show_drawing = False
    assert not list(in_viewport(bpy.context))
    obj.versor_sequence.show_drawing = True
    obj.select_set(False)
    assert not list(in_viewport(bpy.context))
    select(obj)
    assert list(in_viewport(bpy.context))
