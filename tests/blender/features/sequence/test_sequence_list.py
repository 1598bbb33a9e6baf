"""The stored list, and whose keys a rebuild may replace."""

import math

import bpy
import numpy as np
import pytest

from support.rotations import about, degrees_apart, random_rotations
from support.scenes import (
    add,
    add_chain,
    curves,
    key_frames,
    orientation,
    orientations_at,
    pose,
    refuses,
    select,
    snapshot,
)
from versor.core.euler import ORDERS
from versor.core.sequence import RotationSequence
from versor.core.step_text import parse_steps
from versor.features.sequence.ui.notes import first_strobing_step, later_scene_end
from versor.features.sequence.ui.writing_help import EXAMPLES

ops = bpy.ops.versor


def assert_at(obj, frame, expected):
    assert degrees_apart(orientations_at(obj, [frame]), expected) < 0.02


@pytest.fixture
def obj():
    obj = add(mode="QUATERNION")
    ops.animate_sequence(steps="z 90, y 45")
    return obj


def test_editing_a_step_updates_the_animation_from_the_start_pose(scene):
    start = random_rotations()
    obj = add(rotation=start)
    ops.animate_sequence(steps="z 90, y 45")
    scene.frame_set(30)
    settings = obj.versor_sequence
    settings.steps[0].angle = math.radians(30)
    settings.steps[1].axis, settings.steps[1].vector = "VECTOR", (1, 1, 0)
    settings.steps[1].duration, settings.steps[0].hold, settings.frame_start = 10, 3, 11
    assert_at(obj, 48, start * about("z", 30) * about((1, 1, 0), 45))
    assert (key_frames(obj)[0], key_frames(obj)[-1]) == (11, 48)
    settings.axes = "FIXED"
    assert_at(obj, 48, about((1, 1, 0), 45) * about("z", 30) * start)


def test_an_edit_shows_without_a_change_of_frame(obj, scene):
    scene.frame_set(25)
    obj.versor_sequence.steps[0].angle = 1
    assert degrees_apart(orientation(obj), about("z", math.degrees(1))) < 1e-3


def test_a_bone_has_its_own_list():
    upper, lower = add_chain()
    start = orientation(lower)
    ops.animate_sequence(steps="z 90")
    lower.versor_sequence.steps[0].axis = "X"
    assert_at(lower, 25, start * about("x", 90))
    assert not upper.versor_sequence.steps


def test_typing_fills_the_list_and_a_slip_is_kept_for_correction(obj):
    settings = obj.versor_sequence
    assert settings.text == "z 90, y 45"
    before = snapshot()
    settings.text = "x 720, w 3"
    assert (snapshot(), settings.text, len(settings.steps)) == (before, "x 720, w 3", 2)
    assert "Step 2" in settings.problem
    refuses("Step 2", ops.sequence_rebuild)
    settings.text = "x 36000.5 over 100 ease"
    assert (settings.text, settings.problem) == ("x 36000.5 over 100 ease", "")
    assert_at(obj, 101, about("x", 0.5))


def test_the_list_is_keyed_only_once_it_is_animated():
    obj = add()
    ops.sequence_add_step()
    ops.sequence_add_step()
    assert not curves(obj)
    ops.animate_sequence(frames_per_step=10)
    assert_at(obj, 21, about("z", 90) * about("y", 90))


def test_moving_and_removing_steps(obj):
    ops.sequence_move_step(direction="DOWN")
    assert_at(obj, 49, about("y", 45) * about("z", 90))
    ops.sequence_remove_step()
    assert key_frames(obj) == [1, 25]
    assert_at(obj, 25, about("y", 45))
    ops.sequence_remove_step()
    assert not curves(obj)
    assert_at(obj, 25, about("z", 0))


@pytest.mark.parametrize(
    ("preset", "axes"),
    [("AEROSPACE", "ZYX"), ("TRACKING", "ZY"), ("ORBIT", "ZXZ"), *zip(ORDERS, ORDERS, strict=True)],
)
def test_presets(obj, preset, axes):
    ops.sequence_preset(preset=preset)
    steps, expected = obj.versor_sequence.steps, about("z", 0)
    assert "".join(step.axis for step in steps) == axes
    for step in steps:
        expected *= about(step.axis.lower(), math.degrees(step.angle))
    assert_at(obj, 500, expected)


def test_a_rebuild_keeps_every_other_key(obj):
    obj.keyframe_insert("location", frame=10)
    obj.keyframe_insert("rotation_quaternion", frame=200)
    curves(obj, "quaternion")[0].keyframe_points[-1].interpolation = "BOUNCE"
    obj.versor_sequence.steps[1].duration = 5
    assert (key_frames(obj, "quaternion"), key_frames(obj, "location")) == ([1, 25, 30, 200], [10])
    assert curves(obj, "quaternion")[0].keyframe_points[-1].interpolation == "BOUNCE"


def _drag_last_key(curve):
    curve.keyframe_points[-1].co_ui.x += 30


@pytest.mark.parametrize(
    "edit",
    [
        lambda curve: setattr(curve.keyframe_points[1].co, "y", 0.5),
        lambda curve: setattr(curve.keyframe_points[1].handle_left, "y", 0.5),
        lambda curve: setattr(curve.keyframe_points[0], "interpolation", "CONSTANT"),
        lambda curve: curve.keyframe_points.insert(10, 0.3),
        lambda curve: curve.keyframe_points.remove(curve.keyframe_points[1]),
        _drag_last_key,
    ],
)
def test_hand_edits_wait_for_rebuild(obj, edit):
    edit(curves(obj)[0])
    before = snapshot()
    obj.versor_sequence.steps[0].angle = math.radians(60)
    assert snapshot() == before
    assert "Rebuild" in obj.versor_sequence.problem
    ops.sequence_rebuild()
    assert (key_frames(obj), obj.versor_sequence.problem) == ([1, 25, 49], "")
    assert_at(obj, 49, about("z", 60) * about("y", 45))


def test_growing_over_other_keys_waits_for_rebuild(obj):
    obj.keyframe_insert("rotation_quaternion", frame=60)
    obj.versor_sequence.steps[1].duration = 50
    assert key_frames(obj) == [1, 25, 49, 60]
    assert "frame 60" in obj.versor_sequence.problem
    ops.sequence_rebuild()
    assert key_frames(obj) == [1, 25, 75]


def test_new_steps_replace_the_old_or_follow_them(obj, scene):
    ops.animate_sequence(steps="x 40")
    assert key_frames(obj) == [1, 25]
    scene.frame_set(25)
    ops.animate_sequence(steps="y 20", frame_start=25)
    obj.versor_sequence.steps[0].angle = math.radians(10)
    assert_at(obj, 13, about("x", 20))
    assert_at(obj, 49, about("x", 40) * about("y", 10))
    ops.sequence_remove_keys()
    assert key_frames(obj) == [1, 25]
    assert_at(obj, 13, about("x", 20))


def test_a_rebuild_follows_a_change_of_mode(obj):
    obj.rotation_mode = "ZXY"
    ops.sequence_rebuild()
    assert not curves(obj, "quaternion")
    assert_at(obj, 49, about("z", 90) * about("y", 45))


def test_a_new_start_pose_and_removing_the_keys(obj):
    pose(obj, about("x", 30))
    ops.sequence_set_start()
    assert_at(obj, 25, about("x", 30) * about("z", 90))
    ops.sequence_remove_keys()
    assert (curves(obj), len(obj.versor_sequence.steps)) == ([], 2)
    assert_at(obj, 25, about("x", 30))


def test_a_zero_axis_keeps_the_keys_and_says_why(obj):
    step = obj.versor_sequence.steps[1]
    step.axis = "VECTOR"
    before = snapshot()
    step.vector = (0, 0, 0)
    assert (snapshot(), obj.versor_sequence.problem) == (before, "Step 2: the axis must not be zero")


def test_a_linked_duplicate_keeps_its_motion(obj, scene):
    twin = obj.copy()
    scene.collection.objects.link(twin)
    assert twin.animation_data.action == obj.animation_data.action
    obj.versor_sequence.steps[0].angle = 0
    assert_at(obj, 25, about("z", 0))
    assert_at(twin, 25, about("z", 90))


def test_the_list_and_its_start_pose_are_saved(tmp_path):
    start = random_rotations()
    add(rotation=start)
    ops.animate_sequence(steps="z 90, y 45")
    bpy.context.scene.frame_set(40)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    obj = bpy.data.objects["Thing"]
    obj.versor_sequence.steps[1].angle = np.radians(10)
    assert_at(obj, 49, start * about("z", 90) * about("y", 10))


def test_linked_objects_need_an_override_and_then_keep_their_list(tmp_path):
    add()
    library, shot = str(tmp_path / "library.blend"), str(tmp_path / "shot.blend")
    bpy.ops.wm.save_as_mainfile(filepath=library)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with bpy.data.libraries.load(library, link=True) as (_, wanted):
        wanted.objects = ["Thing"]
    bpy.context.scene.collection.objects.link(linked := wanted.objects[0])
    select(linked)
    refuses("linked from a library", ops.animate_sequence, steps="z 90")
    select(
        linked.override_hierarchy_create(bpy.context.scene, bpy.context.view_layer, do_fully_editable=True)
    )
    ops.animate_sequence(steps="z 90, y 45")
    bpy.ops.wm.save_as_mainfile(filepath=shot)
    bpy.ops.wm.open_mainfile(filepath=shot)
    obj = bpy.data.objects["Thing", None]
    obj.versor_sequence.steps[0].axis = "X"
    assert_at(obj, 49, about("x", 90) * about("y", 45))


def test_settings_from_a_newer_version_are_left_alone(obj):
    obj.versor_sequence.version = 99
    refuses("newer Versor", ops.sequence_rebuild)


def test_removing_the_keys_spares_the_users_in_the_same_frames(obj):
    for curve in curves(obj):
        for key in reversed(curve.keyframe_points):
            key.co_ui.x += 100
        curve.update()
    for frame in (10, 40):
        obj.keyframe_insert("rotation_quaternion", frame=frame)
    ops.sequence_remove_keys()
    assert key_frames(obj) == [10, 40]


def test_keys_of_another_action_are_not_the_sequences(obj):
    obj.animation_data.action = None
    for frame in (20, 40):
        obj.keyframe_insert("rotation_quaternion", frame=frame)
    ops.animate_sequence(steps="x 10", frames_per_step=5)
    assert key_frames(obj) == [1, 6, 20, 40]


def test_locked_curves_are_not_removed(obj):
    curves(obj)[0].lock = True
    refuses("is locked", ops.sequence_remove_keys)


@pytest.mark.parametrize("interpolation", ["BEZIER", "CONSTANT"])
def test_the_key_that_a_sequence_starts_from_is_given_back(scene, interpolation):
    obj = add()
    for frame, degrees in ((1, 0), (25, 90), (100, 20)):
        pose(obj, about("z", degrees))
        obj.keyframe_insert("rotation_euler", frame=frame)
    curves(obj)[2].keyframe_points[1].interpolation = interpolation
    frames = range(1, 100, 3)
    before = orientations_at(obj, frames)
    scene.frame_set(25)
    ops.animate_sequence(steps="z 90", frame_start=25)
    obj.versor_sequence.steps[0].duration = 10
    assert_at(obj, 30, about("z", 135))
    ops.sequence_remove_keys()
    assert degrees_apart(orientations_at(obj, frames), before) < 1e-4


def test_a_later_start_leaves_the_pose_still_until_then():
    obj = add()
    obj.keyframe_insert("rotation_euler", frame=1)
    ops.animate_sequence(steps="z 90")
    obj.versor_sequence.frame_start = 49
    assert degrees_apart(orientations_at(obj, range(1, 50)), about("z", 0)) < 1e-4


def test_touching_sequences_keep_each_others_turns():
    obj = add()
    ops.animate_sequence(steps="z 90", frame_start=25)
    ops.animate_sequence(steps="x 40 over 12, x -40 over 12", frame_start=1)
    assert_at(obj, 31, about("z", 22.5))
    obj = add()
    ops.animate_sequence(steps="z 90")
    ops.animate_sequence(steps="x 90", frame_start=25)
    assert_at(obj, 49, about("z", 90) * about("x", 90))


def test_poses_that_are_not_keyed_yet_survive():
    parent = add("Parent")
    ops.animate_sequence(steps="z 90")
    other, obj = add("Other"), add(parent=parent)
    for moved in (other, obj):
        moved.keyframe_insert("location")
        bpy.context.view_layer.update()
        moved.location.x = 2
    ops.animate_sequence(steps="z 90", axes="FIXED")
    obj.versor_sequence.steps[0].angle = 1
    bpy.context.view_layer.update()
    assert (other.matrix_world.translation.x, obj.matrix_world.translation.x) == (2, 2)


def test_the_panel_names_a_step_that_is_too_fast_to_see():
    assert first_strobing_step(RotationSequence(parse_steps("z 90, x 720, x 7200 over 250"))) is None
    index, advice = first_strobing_step(RotationSequence(parse_steps("z 90, x -7200")))
    assert index == 1
    assert "Step 2 turns 300° a frame" in advice and "80 frames" in advice


@pytest.mark.parametrize(
    ("last", "loops", "end"), [(251, False, None), (301, False, 301), (300.4, False, 301), (301, True, 300)]
)
def test_the_panel_offers_to_lengthen_a_scene_that_ends_too_soon(last, loops, end):
    assert later_scene_end(last, 250, loops) == end


def test_each_example_of_the_help_can_be_typed(obj):
    for text, _ in sum(EXAMPLES, ()):
        obj.versor_sequence.text = text
        assert not obj.versor_sequence.draft, obj.versor_sequence.problem


@pytest.mark.parametrize(
    ("preset", "frame", "axis", "degrees"),
    [
        ("TURNTABLE", 33, "z", 120),
        ("TURN_OVER", 19, "y", 180),
        ("TUMBLE", 73, "y", 270),
        ("SWING", 37, "x", -30),
    ],
)
def test_everyday_presets(preset, frame, axis, degrees):
    bpy.ops.mesh.primitive_cube_add()
    ops.sequence_preset(preset=preset)
    ops.animate_sequence()
    assert_at(bpy.context.object, frame, about(axis, degrees))
