"""Applying quaternions and setting orientations, against the pose that Blender evaluates."""

import bmesh
import bpy
import numpy as np
import pytest
from mathutils import Matrix
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from support.animation import key_values, tumble
from support.hard_cases import key_turns
from support.rotations import about, degrees_apart, random_rotations, wxyz
from support.scenes import (
    MODES,
    add,
    add_chain,
    curves,
    key_frames,
    matrices_at,
    orientation,
    orientations_at,
    pose,
    refuses,
    select,
    select_bones,
    world_matrix,
)
from versor.core.euler import ORDERS
from versor.features.rotate.ui.apply import typing_problem

ops = bpy.ops.versor
TURN = about((1, -2, 2), 75)
FRAMES = np.arange(1, 21.1, 0.25)


@pytest.mark.parametrize("space", ["WORLD", "LOCAL"])
@pytest.mark.parametrize("kind", ["POINT", "FRAME"])
def test_rotate(awkward, space, kind):
    before, spot = orientation(awkward), world_matrix(awkward)[:, 3]
    ops.rotate(quaternion=3 * wxyz(TURN), space=space, kind=kind)
    turn = TURN if kind == "POINT" else TURN.inv()
    assert degrees_apart(orientation(awkward), turn * before if space == "WORLD" else before * turn) < 1e-3
    assert_allclose(world_matrix(awkward)[:, 3], spot, atol=1e-5)


def test_about_the_cursor(awkward, scene):
    scene.cursor.location = centre = np.array([2.0, -1, 0.5])
    before, spot = orientation(awkward), world_matrix(awkward)[:3, 3]
    ops.rotate(quaternion=wxyz(TURN), space="LOCAL", pivot="CURSOR")
    expected = (before * TURN * before.inv()).apply(spot - centre) + centre
    assert_allclose(world_matrix(awkward)[:3, 3], expected, atol=1e-4)


def test_about_the_median_a_selected_child_turns_once():
    parent, other = add("Parent", location=(3, 0, 0)), add("Other", location=(0, 3, 0))
    child = add("Child", parent=parent, location=(0, 0, 3))
    select(child, parent, other)
    ops.rotate(quaternion=wxyz(TURN), pivot="MEDIAN")
    for body, offset in ((parent, (1, -1, -1)), (other, (-2, 2, -1)), (child, (1, -1, 2))):
        assert degrees_apart(orientation(body), TURN) < 1e-3
        assert_allclose(world_matrix(body)[:3, 3], TURN.apply(offset) + (2, 1, 1), atol=1e-5)


def test_a_connected_bone_says_that_it_cannot_move(capfd):
    _, lower = add_chain()
    bpy.ops.object.mode_set(mode="EDIT")
    lower.id_data.data.edit_bones["lower"].use_connect = True
    bpy.ops.object.mode_set(mode="POSE")
    ops.rotate(quaternion=wxyz(TURN), pivot="CURSOR")
    assert "connected to its parent" in capfd.readouterr().out
    assert bpy.context.active_pose_bone.location[:] == (0, 0, 0)


@pytest.mark.parametrize("pivot", ["ORIGINS", "MEDIAN", "CURSOR"])
@pytest.mark.parametrize("space", ["WORLD", "LOCAL"])
def test_selected_vertices_turn_rigidly_in_the_world(pivot, space):
    bpy.ops.mesh.primitive_cube_add(location=(1, 2, 3), rotation=(0.3, 0.2, 0.9))
    body = bpy.context.object
    body.scale = (1, -2, 3)
    matrix, axes = world_matrix(body), orientation(body)
    bpy.ops.object.mode_set(mode="EDIT")
    mesh = bmesh.from_edit_mesh(body.data)
    for vertex in mesh.verts:
        vertex.select = vertex.index < 3

    def points():
        return np.array([vertex.co[:] for vertex in mesh.verts]) @ matrix[:3, :3].T + matrix[:3, 3]

    expected = points()
    centre = {"ORIGINS": (1, 2, 3), "MEDIAN": expected[:3].mean(axis=0), "CURSOR": (0, 0, 0)}[pivot]
    turn = TURN if space == "WORLD" else axes * TURN * axes.inv()
    expected[:3] = turn.apply(expected[:3] - centre) + centre
    ops.rotate(quaternion=wxyz(TURN), pivot=pivot, space=space)
    assert_allclose(points(), expected, atol=1e-5)
    assert (world_matrix(body) == matrix).all()
    bpy.ops.mesh.select_all(action="DESELECT")
    refuses("Select some vertices", ops.rotate)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("mode", MODES)
def test_set_angles(order, mode):
    body = add(mode=mode, parent=add("Parent", rotation=random_rotations()))
    ops.set_angles(order=order, angles=(0.5, 0.7, -2.5))
    assert degrees_apart(orientation(body), Rotation.from_euler(order, (0.5, 0.7, -2.5))) < 1e-3


def test_set_angles_on_awkward_bodies(awkward):
    ops.set_angles(order="ZXZ", angles=(0.5, 0.7, -2.5))
    assert degrees_apart(orientation(awkward), Rotation.from_euler("ZXZ", (0.5, 0.7, -2.5))) < 1e-3


def test_set_angles_orients_a_parent_and_its_child_alike():
    bones = add_chain(["a", "b", "c"])
    select_bones(*bones)
    ops.set_angles(angles=(1, 0, 0))
    assert max(degrees_apart(orientation(bone), about("z", np.degrees(1))) for bone in bones) < 1e-3


def test_the_parent_inverse_is_applied_once():
    parent = add("Parent", rotation=about("z", 90), location=(2, 0, 0))
    child = add(parent=parent, location=(3, 0, 0), matrix_parent_inverse=parent.matrix_world.inverted())
    pose(parent, about("z", 120))
    ops.set_angles(order="XYZ", angles=(np.radians(40), 0, 0))
    assert_allclose(np.degrees(child.rotation_euler), (40, 0, -30), atol=1e-3)


def test_whole_turns_in_the_channels_stay():
    body = add(rotation_euler=(0, 0, 4 * np.pi + 3))
    ops.rotate(quaternion=wxyz(about("z", 30)))
    assert_allclose(body.rotation_euler, (0, 0, 4 * np.pi + 3 + np.pi / 6), atol=1e-5)


def test_inverse_and_power(awkward):
    before = orientation(awkward)
    ops.invert_rotation()
    assert degrees_apart(orientation(awkward), before.inv()) < 1e-3
    ops.power_rotation(exponent=-0.3)
    assert degrees_apart(orientation(awkward), before**0.3) < 1e-3


def test_half_of_a_keyed_spin_is_half_a_spin():
    body = add(mode="QUATERNION")
    ops.animate_sequence(steps="(1,1,0) 720", frames_per_step=20)
    ops.power_rotation(exponent=0.5, space="LOCAL", scope="ALL_KEYS")
    assert degrees_apart(orientations_at(body, FRAMES), about((1, 1, 0), 18 * (FRAMES - 1))) < 0.03


@pytest.mark.parametrize("side", ["LEFT", "RIGHT"])
def test_the_transition_takes_one_to_the_other(side):
    p, q, r = random_rotations(3)
    add("End", rotation=q, scale=(-1, 1, 1))
    start, bystander = add("Start", rotation=p), add("Bystander", rotation=r)
    select(start, bystander)
    ops.apply_transition(start="Start", end="End", side=side)
    assert degrees_apart(orientation(start), q) < 1e-3
    assert (
        degrees_apart(orientation(bystander), r * p.inv() * q if side == "LEFT" else q * p.inv() * r) < 1e-3
    )
    refuses("no object named 'Nobody'", ops.apply_transition, start="Start", end="Nobody")


@pytest.mark.parametrize("space", ["WORLD", "LOCAL"])
def test_all_keys(awkward, space):
    key_turns(awkward)
    before = orientations_at(awkward, FRAMES)
    ops.rotate(quaternion=wxyz(TURN), space=space, scope="ALL_KEYS")
    expected = TURN * before if space == "WORLD" else before * TURN
    assert degrees_apart(orientations_at(awkward, FRAMES), expected) < 0.02
    assert awkward.rotation_mode != "QUATERNION" or key_frames(awkward) == [1, 9, 21]


def test_all_keys_about_the_worlds_axes_under_a_turning_parent():
    key_turns(parent := add("Parent"), (1, 14, 21))
    key_turns(body := add(mode="QUATERNION", parent=parent))
    before = orientations_at(body, range(1, 22))
    ops.rotate(quaternion=wxyz(TURN), scope="ALL_KEYS")
    assert degrees_apart(orientations_at(body, range(1, 22)), TURN * before) < 0.02
    body.location.x = 1
    refuses(
        "only turn it about its own origin",
        ops.rotate,
        quaternion=wxyz(TURN),
        scope="ALL_KEYS",
        pivot="CURSOR",
    )


@pytest.mark.parametrize("staggered", [False, True])
def test_all_keys_about_a_pivot_turn_the_path(staggered):
    key_turns(body := add())
    for index in range(3):
        for frame, value in ((1, 0), (8 + index * staggered, 2 + index), (21, -1)):
            body.location[index] = value
            body.keyframe_insert("location", index=index, frame=frame)
    before = matrices_at(body, FRAMES)
    ops.rotate(quaternion=wxyz(TURN), pivot="CURSOR", scope="ALL_KEYS")
    assert_allclose(matrices_at(body, FRAMES)[:, :3], TURN.as_matrix() @ before[:, :3], atol=4e-4)


def test_setting_all_keys_offsets_the_motion(scene):
    key_turns(body := add())
    before = orientations_at(body, FRAMES)
    scene.frame_set(9)
    offset = about("z", 90) * orientation(body).inv()
    ops.set_angles(angles=(np.pi / 2, 0, 0), scope="ALL_KEYS")
    assert degrees_apart(orientation(body), about("z", 90)) < 1e-3
    assert degrees_apart(orientations_at(body, FRAMES), offset * before) < 0.02


def test_without_auto_keying_the_change_shows_and_says_that_it_will_not_last(capfd):
    key_turns(body := add())
    before = orientation(body)
    ops.rotate(quaternion=wxyz(TURN))
    assert degrees_apart(orientation(body), TURN * before) < 1e-3
    assert key_frames(body) == [1, 9, 21]
    assert "not keyed" in capfd.readouterr().out


def test_auto_keying(awkward, scene):
    key_turns(awkward)
    before = orientation(awkward)
    scene.tool_settings.use_keyframe_insert_auto = True
    ops.rotate(quaternion=wxyz(TURN))
    assert key_frames(awkward) == [1, 5, 9, 21]
    assert degrees_apart(orientations_at(awkward, [9, 5])[1], TURN * before) < 1e-3


def test_auto_keying_that_only_replaces(scene):
    key_turns(body := add())
    scene.tool_settings.use_keyframe_insert_auto, scene.tool_settings.auto_keying_mode = True, "REPLACE_KEYS"
    ops.set_angles(angles=(0, 0, 0))
    scene.frame_set(9)
    ops.set_angles(angles=(1, 0, 0))
    assert key_frames(body) == [1, 9, 21]
    assert curves(body)[2].evaluate(9) == pytest.approx(1)


@pytest.mark.parametrize("scope", ["CURRENT_FRAME", "ALL_KEYS"])
def test_a_shared_action_keeps_its_other_user(scene, scope):
    key_turns(body := add())
    scene.collection.objects.link(twin := body.copy())
    bpy.context.view_layer.update()
    select(body)
    before = orientations_at(twin, FRAMES)
    scene.tool_settings.use_keyframe_insert_auto = True
    ops.rotate(quaternion=wxyz(TURN), scope=scope)
    assert degrees_apart(orientations_at(twin, FRAMES), before) == 0
    assert degrees_apart(orientations_at(body, [21]), TURN * before[-1]) < 1e-3


@pytest.fixture
def preferences():
    edit = bpy.context.preferences.edit
    before = edit.use_keyframe_insert_available
    yield edit
    edit.use_keyframe_insert_available = before


@pytest.mark.parametrize("only_available", [False, True])
def test_auto_keying_a_first_key_follows_the_preferences(scene, preferences, only_available, capfd):
    body, scene.tool_settings.use_keyframe_insert_auto = add(), True
    preferences.use_keyframe_insert_available = only_available
    ops.rotate(quaternion=wxyz(TURN))
    assert key_frames(body) == ([] if only_available else [1])
    assert ("Only Insert Available" in capfd.readouterr().out) == only_available


def test_nla_strips(scene, preferences):
    preferences.use_keyframe_insert_available = False
    key_turns(body := add())
    animation = body.animation_data
    animation.nla_tracks.new().strips.new("Strip", 1, animation.action)
    animation.action = None
    refuses("NLA strips turn 'Thing'", ops.rotate, quaternion=wxyz(TURN), scope="ALL_KEYS")
    scene.frame_set(7)
    before, scene.tool_settings.use_keyframe_insert_auto = orientation(body), True
    ops.rotate(quaternion=wxyz(TURN))
    assert degrees_apart(orientations_at(body, [1, 7])[1], TURN * before) < 1e-3


@pytest.mark.parametrize(
    ("quaternion", "cause"),
    [((0, 0, 0, 0), "must not be zero"), ((1, np.nan, 0, 0), "finite"), ((np.inf, 0, 1, 0), "finite")],
)
def test_a_bad_quaternion_is_refused(quaternion, cause):
    add()
    refuses(cause, ops.rotate, quaternion=quaternion)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda body: setattr(body, "lock_rotation", (True, False, False)), "X rotation of 'Z' is locked"),
        (lambda body: setattr(body, "lock_location", (True, True, True)), "location of 'Z' is locked"),
        (lambda body: body.driver_add("rotation_euler", 1), "driver controls"),
    ],
)
def test_one_that_cannot_turn_stops_all(spoil, cause):
    good, bad = add("A", location=(1, 0, 0)), add("Z", location=(0, 1, 0))
    spoil(bad)
    select(good, bad)
    bpy.context.view_layer.update()
    refuses(cause, ops.rotate, quaternion=wxyz(TURN), pivot="CURSOR")


def test_all_keys_turns_each_child_of_one_turning_parent_about_the_worlds_axes():
    bpy.context.scene.frame_end = 41
    parent = key_values(add("Parent"), (1, 41), [(0, 0, 0), (0.5, 0.3, 1)])
    children = [tumble(add(parent=parent, delta_rotation_euler=(seed, 0, 0)), seed) for seed in range(3)]
    children[1].matrix_parent_inverse = Matrix.Rotation(1, 4, "Y")
    # This one needs the parent on frames that the others do not.
    children.append(key_values(add(parent=parent), (3.3, 6.6, 30), [(0, 0, 0), (2, 1, -3), (0, 1, 0)]))
    frames = np.arange(1, 41, 1.7)
    before = [orientations_at(child, frames) for child in children]
    select(*children)
    bpy.ops.versor.rotate(quaternion=wxyz(about("x", 40)), scope="ALL_KEYS")
    for child, old in zip(children, before, strict=True):
        assert degrees_apart(orientations_at(child, frames), about("x", 40) * old) < 0.05


def test_the_panels_text_and_quaternion_follow_each_other():
    inputs = bpy.context.window_manager.versor_inputs_rotate
    inputs.text = "z 90, y 45"
    inputs.text = "z 90, w 45"
    assert inputs.text == "z 90, w 45" and "Step 2" in typing_problem(inputs)
    assert_allclose(inputs.quaternion, wxyz(about("z", 90) * about("y", 45)), atol=1e-6)
    inputs.text = "z 90 about cursor"
    assert "choose the Pivot" in typing_problem(inputs)
    inputs.quaternion = (3, 0, 1, 0)
    assert inputs.text == "(0, 1, 0) 36.87" and not typing_problem(inputs)
    inputs.text = inputs.text
    assert inputs.quaternion[:] == (3, 0, 1, 0)
    inputs.text = "0, 1, 0, 0"
    assert inputs.quaternion[:] == (0, 1, 0, 0)
