import bpy
import numpy as np
import pytest

from support.animation import key_values, push_down, share_action
from support.rotations import about, degrees_apart, random_rotations, wxyz
from support.scenes import (
    EULER_MODES,
    add,
    add_chain,
    curves,
    key_frames,
    orientations_at,
    pose,
    refuses,
    select,
    snapshot,
)
from versor.features.rotate.animation.flip_search import FlipSearch, Question
from versor.features.rotate.animation.ui import watching
from versor.scene.objects.body import selected_bodies


def listed(**arguments):
    bpy.ops.versor.find_flips(**arguments)
    return [(flip.name, flip.frame) for flip in bpy.context.window_manager.versor_findings.flips]


def repair(**arguments):
    assert bpy.ops.versor.repair_flips(**arguments) == {"FINISHED"}


def keyed_degrees(body):
    return np.degrees([[key.co.y for key in curve.keyframe_points] for curve in curves(body)]).T


def key_degrees(body, frames, values, **settings):
    return key_values(body, frames, np.radians(values), **settings)


def flipping(body):
    return key_values(body, (1, 3), [(0.08716, 0, 0, 0.99619), (0.08716, 0, 0, -0.99619)])


@pytest.mark.parametrize("kind", ["object", "child", "bone"])
def test_a_quaternion_sign_flip(kind):
    parent = add("Parent", rotation=about((1, 2, 3), 140)) if kind == "child" else None
    body = add_chain(("upper", 'wrist "L"'))[1] if kind == "bone" else add(mode="QUATERNION", parent=parent)
    rest = orientations_at(body, [1])
    flipping(body)
    assert listed() == [(body.name, 3)]
    repair()
    assert degrees_apart(orientations_at(body, [1, 2, 3]), rest * about("z", [170, 180, 190])) < 0.01
    np.testing.assert_allclose(body.rotation_quaternion, (-0.08716, 0, 0, 0.99619), atol=1e-6)
    assert listed() == []


@pytest.mark.parametrize(
    ("keyed", "repaired"),
    [
        ([(80, 0, z) for z in (150, 170, -170, -150)], [(80, 0, z) for z in (150, 170, 190, 210)]),
        ([(10, 80, 20), (-170, 80, -160)], [(10, 80, 20), (10, 100, 20)]),
        ([(10, 80, 20), (10, 100, 20)], [(10, 80, 20), (10, 100, 20)]),
        ([(0, 0, 5), (0, 0, 366), (0, 0, 7)], [(0, 0, 5), (0, 0, 6), (0, 0, 7)]),
    ],
)
def test_euler_jumps(keyed, repaired):
    body = key_degrees(add(), range(1, len(keyed) + 1), keyed)
    repair()
    np.testing.assert_allclose(keyed_degrees(body), repaired, atol=1e-3)


@pytest.mark.parametrize("mode", [*EULER_MODES, "AXIS_ANGLE", "QUATERNION"])
def test_a_bake_that_forgot_continuity_plays_right_between_frames(mode):
    body, frames = add(mode=mode), np.arange(1, 121)

    def motion(frames):
        return about((1, 2, 3), 9 * frames) * about("x", 20)

    for frame in frames.tolist():
        rotation = motion(frame)
        pose(body, rotation)
        body.rotation_quaternion = wxyz(rotation) * np.sign(wxyz(rotation)[0])
        for name in ("rotation_euler", "rotation_quaternion", "rotation_axis_angle"):
            body.keyframe_insert(name, frame=frame)
    between = frames[2:-2] + 0.5
    assert degrees_apart(orientations_at(body, between), motion(between)) > 45
    repair()
    assert degrees_apart(orientations_at(body, frames), motion(frames)) < 1e-3
    assert degrees_apart(orientations_at(body, between), motion(between)) < 3
    before = snapshot()
    repair()
    assert snapshot() == before


def test_a_jump_that_passes_keys_of_other_channels():
    body = key_degrees(add(), (1, 11), (170, -170), index=2)
    key_degrees(body, (1, 4, 6, 11), (0, 5, 10, 0), index=0)
    assert listed() == [("Thing", 11)]
    repair()
    assert degrees_apart(orientations_at(body, [6]), about("z", 180) * about("x", 10)) < 0.01
    assert [len(curve.keyframe_points) for curve in curves(body)] == [2, 4]


def test_a_channel_that_lacks_keys_gets_them():
    turns = wxyz(about((1, 2, 3), [100, 120, 140]) * random_rotations(seed=4)) * [[1], [-1], [-1]]
    body = key_values(add(mode="QUATERNION"), (1, 5, 9), turns)
    curves(body)[1].keyframe_points.remove(curves(body)[1].keyframe_points[2])
    before = orientations_at(body, [1, 5, 9])
    repair()
    assert degrees_apart(orientations_at(body, [1, 5, 9]), before) < 1e-3
    assert degrees_apart(orientations_at(body, [3]), before[0]) < 15


def test_a_spin_is_kept_unless_asked():
    body = key_degrees(add(), (1, 49), (0, 720), index=2)
    assert (listed(), listed(keep_spins=False)) == ([], [("Thing", 49)])
    repair()
    np.testing.assert_allclose(keyed_degrees(body).ravel(), (0, 720), atol=1e-3)
    repair(keep_spins=False)
    np.testing.assert_allclose(keyed_degrees(body).ravel(), (0, 0), atol=1e-3)


@pytest.mark.parametrize("mode", ["XYZ", "QUATERNION", "AXIS_ANGLE"])
def test_a_sequence_has_no_flips(mode):
    add(mode=mode)
    bpy.ops.versor.animate_sequence(steps="z 270 ease, y 200, x 720 over 1")
    assert listed() == []


def test_strips_are_listed_in_scene_time_and_repaired(scene):
    body = flipping(add(mode="QUATERNION"))
    push_down(body, 101).scale = 2.25
    key_values(body, (200, 210), [(1, 0, 0, 0), (-1, 0.1, 0, 0)])
    body.animation_data.action_extrapolation = "NOTHING"
    scene.frame_set(1)
    refuses("Find Flips first", bpy.ops.versor.jump_to_flip)
    assert listed() == [("Thing", 105.5), ("Thing", 210)]
    for index, frame in ((-1, 105.5), (-1, 210), (-1, 105.5), (1, 210)):
        bpy.ops.versor.jump_to_flip(index=index)
        assert scene.frame_current_final == frame
    refuses("only 2 flips", bpy.ops.versor.jump_to_flip, index=2)
    repair()
    assert degrees_apart(orientations_at(body, [103.25]), about("z", 180)) < 0.01
    assert listed() == []


def test_other_players_of_the_action_and_locked_curves_are_left_alone():
    body, other = flipping(add(mode="QUATERNION")), add("Other", "QUATERNION")
    share_action(body, other)
    select(body)
    curves(body)[0].lock = True
    refuses("is locked", bpy.ops.versor.repair_flips)
    curves(body)[0].lock = False
    repair()
    assert degrees_apart(orientations_at(body, [2]), about("z", 180)) < 0.01
    assert degrees_apart(orientations_at(other, [2]), about("z", 0)) < 0.01
    assert key_frames(body) == [1, 3]


def test_a_flip_in_a_bone_that_is_not_selected_is_named_and_repaired_with_all_bones(capfd):
    upper, _ = add_chain()
    flipping(upper)
    before = snapshot()
    assert not listed()
    assert "No flips in 'lower', but the bone 'upper' flips; select it\n" in capfd.readouterr().out
    bpy.ops.object.mode_set(mode="OBJECT")
    repair()
    assert "No flips in 'Rig', but the bone 'upper' flips; select it in Pose Mode" in capfd.readouterr().out
    assert snapshot() == before
    repair(all_bones=True)
    assert [key.co.y > 0 for key in curves(upper)[3].keyframe_points] == [True, True]


def searched(keep_spins=True):
    """What the panel shows, once the timer that it starts has run out."""
    question = Question.of(selected_bodies(bpy.context), keep_spins)
    bpy.context.view_layer.update()
    watching.answer(question)
    while watching.go_on():
        pass
    return watching.answer(question)


def test_the_panels_search_follows_the_keys_and_the_selection():
    bodies = [flipping(add(f"Thing {number}", "QUATERNION")) for number in range(9)]
    findings = bpy.context.window_manager.versor_findings
    select(*bodies)
    assert sorted(searched().in_selection.flips) == [(body.name, 3) for body in bodies]
    assert len(findings.flips) == 9
    select(bodies[0])
    assert searched().in_selection.flips == [("Thing 0", 3)]
    repair()
    found = searched().in_selection
    assert (found.flips, found.is_keyed, findings.repaired) == ([], True, 1)
    flipping(bodies[0])
    assert searched().in_selection.flips == [("Thing 0", 3)]
    assert findings.repaired == 0
    select(add("Still"))
    assert not searched().in_selection.is_keyed


def test_the_panels_search_counts_spins_and_reports_unreadable_keys():
    body = key_degrees(add(mode="XYZ"), (1, 49), [(0, 0, 0), (0, 0, 360)])
    assert searched().in_selection.spin_count == 1
    assert searched(keep_spins=False).in_selection.flips == [("Thing", 49)]
    curves(body)[2].keyframe_points[0].co.x = 60
    assert "not in order" in searched().problem


def test_the_panels_search_goes_on_to_the_other_bones_unless_the_selected_ones_flip():
    upper, lower = add_chain()
    flipping(upper)
    assert searched().in_other_bones.flips == [("upper", 3)]
    flipping(lower)
    search = searched()
    assert (search.in_selection.flips, search.in_other_bones.flips) == ([("lower", 3)], [])
    bpy.ops.object.mode_set(mode="OBJECT")
    assert searched().in_other_bones.flips == [("upper", 3), ("lower", 3)]


def test_a_search_outlives_what_it_searches():
    bodies = [flipping(add(f"Thing {number}", "QUATERNION")) for number in range(9)]
    select(*bodies)
    search = FlipSearch(Question.of(selected_bodies(bpy.context), True))
    assert search.step()
    found = list(search.in_selection.flips)
    bpy.ops.object.delete()
    while search.step():
        pass
    assert found and search.in_selection.flips == found
