"""Each example is what it claims to be, and leaves the user's own work alone."""

import shutil
from pathlib import Path

import bpy
import cv2
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from support.scenes import matrices_at
from versor.core.errors import VersorError
from versor.features.start.examples import courtyard, phone, photograph, props
from versor.features.start.examples.catalog import EXAMPLES, example_in


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "Prises été #1"


def open_example(name, folder):
    assert bpy.ops.versor.open_example(example=name, folder=str(folder)) == {"FINISHED"}
    return bpy.context.scene


def save_and_reopen(tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    return bpy.context.scene


def poses_at(obj, frames):
    matrices = np.array(matrices_at(obj, frames))
    return matrices[:, :3, 3], Rotation.from_matrix(matrices[:, :3, :3])


def degrees_between(first, second):
    return np.degrees((first.inv() * second).magnitude())


def all_data():
    kinds = [prop.identifier for prop in bpy.data.bl_rna.properties if prop.type == "COLLECTION"]
    return {block.session_uid: block.name for kind in kinds for block in getattr(bpy.data, kind)}


def users_work():
    """Open the default scene in the middle of an edit, and return a function that describes it."""
    bpy.ops.wm.read_homefile(use_factory_startup=True)
    scene, cube = bpy.context.scene, bpy.context.object
    scene.render.fps, scene.frame_current = 30, 7
    cube.keyframe_insert("location")
    cube.location.x = 5  # not keyed
    bpy.ops.object.mode_set(mode="EDIT")

    def describe():
        objects = [
            (obj.name, obj.location[:], obj.select_get(view_layer=scene.view_layers[0]))
            for obj in scene.objects
        ]
        render = scene.render
        settings = (render.engine, render.fps, render.resolution_x, scene.frame_current, scene.frame_end)
        return objects, settings, scene.camera, scene.world

    return describe


def is_in_view(scene, point):
    x, y, depth = world_to_camera_view(scene, scene.camera, Vector(point))
    return 0 < x < 1 and 0 < y < 1 and depth > 0


def render(scene, path):
    """Return a small render in red, green and blue."""
    scene.render.resolution_percentage = 25
    scene.cycles.samples, scene.cycles.use_denoising = 4, False
    bpy.ops.render.render()
    bpy.data.images["Render Result"].save_render(str(path))
    return cv2.imread(str(path))[..., ::-1].astype(float)


def color_at(picture, scene, point):
    x, y, _ = world_to_camera_view(scene, scene.camera, Vector(point))
    return picture[int((1 - y) * len(picture)), int(x * picture.shape[1])]


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_opens_beside_the_users_work(name, folder):
    describe = users_work()
    own_scene, before, data = bpy.context.scene, describe(), all_data()
    scene = open_example(name, folder)
    assert describe() == before
    assert data.items() <= all_data().items()
    assert not set(scene.objects) & set(own_scene.objects)
    assert example_in(own_scene) is None
    assert example_in(scene) is EXAMPLES[name]
    assert bpy.context.window_manager.versor_sidebar.subject == EXAMPLES[name].subject
    assert scene.camera and scene.frame_start <= scene.frame_current <= scene.frame_end
    assert bpy.context.object in bpy.context.selected_objects


@pytest.mark.parametrize("name", ["SEQUENCE", "PHONE", "PHOTOGRAPH", "FLIP", "EARTH", "ANNOTATE"])
def test_a_second_copy_plays_alike_and_shares_only_the_files(name, folder):
    def opened():
        scene = open_example(name, folder)
        scene.frame_set(30)
        places = sorted(obj.matrix_world.translation.to_tuple(4) for obj in scene.objects)
        return set(scene.objects), places, set(folder.rglob("*"))

    (first_objects, *first), (second_objects, *second) = opened(), opened()
    assert first == second
    assert not first_objects & second_objects


def test_the_die_tips_from_tile_to_tile_and_lands(folder):
    scene = open_example("SEQUENCE", folder)
    places, turns = poses_at(bpy.context.object, [17, 33, 49, 65, scene.frame_end])
    # A rolling die travels a quarter of its outline, whose corners have a radius of 0.06.
    quarter = 1 - 2 * 0.06 + np.pi / 2 * 0.06
    tiles = np.array([(-1, 0), (0, 0), (0, -1), (1, -1), (1, -1)])
    assert_allclose(places[:, :2], quarter * tiles, atol=0.005)
    assert_allclose(places[:, 2], 0.6, atol=1e-4)
    tipped = Rotation.from_euler("yxy", (180, 90, 90), degrees=True)
    assert degrees_between(turns[-1], tipped) < 0.01
    way, _ = poses_at(bpy.context.object, range(1, scene.frame_end, 4))
    assert all(is_in_view(scene, place + np.array((0, 0, 0.5))) for place in way)


def test_the_lock_finds_the_camera_that_filmed_the_footage(folder, tmp_path):
    open_example("FOOTAGE", folder)
    scene = save_and_reopen(tmp_path)
    camera, frames = bpy.context.object, np.arange(courtyard.FRAMES)
    assert (scene.frame_start, scene.frame_end) == (1, courtyard.FRAMES)
    assert camera.data.lens == pytest.approx(courtyard.FOCAL_MM, rel=0.01)

    true = courtyard.true_move(courtyard.LEAD_SECONDS + frames / courtyard.FPS)
    true_turns = Rotation.from_quat(true.quaternions, scalar_first=True)
    places, turns = poses_at(camera, frames + 1)
    assert np.linalg.norm(places - true.positions, axis=1).max() < 0.015  # the log is up to 0.03 off
    assert degrees_between(turns, true_turns).max() < 0.5

    def foot_in_pixels(places, turns, focal_mm):
        seen = turns.inv().apply(-places)
        return seen[:, :2] / -seen[:, 2:] * focal_mm / 36 * courtyard.SIZE[0]

    offsets = foot_in_pixels(places, turns, camera.data.lens)
    offsets -= foot_in_pixels(true.positions, true_turns, courtyard.FOCAL_MM)
    assert np.ptp(offsets, axis=0).max() < 1

    picture = render(scene, tmp_path / "render.png")
    red, green, blue = color_at(picture, scene, (0, 0, 1.1))
    assert min(green, blue) > 1.5 * red, "the statue is teal"
    red, _, blue = picture[2].mean(axis=0)
    assert blue > 200 > red > 100, "the footage's sky is behind it"


def test_the_match_finds_the_camera_that_took_the_photograph(folder, tmp_path):
    open_example("PHOTOGRAPH", folder)
    shutil.rmtree(folder)  # The photograph is packed.
    scene = save_and_reopen(tmp_path)
    camera = bpy.context.object
    places, turns = poses_at(camera, [1])
    assert_allclose(places[0], photograph.POSITION, atol=0.01)
    assert degrees_between(turns[0], Rotation.from_euler("ZXZ", photograph.ANGLES, degrees=True)) < 0.01
    assert camera.data.lens == pytest.approx(photograph.FOCAL_MM, abs=0.01)

    picture = render(scene, tmp_path / "render.png")
    red, green, blue = color_at(picture, scene, (1, -2.7, 1.75))
    assert red > 2 * max(green, blue), "the pawn is red"
    red, green, blue = color_at(picture, scene, (0, 3, 3.7))
    assert red > green > 1.1 * blue, "the photograph has the yellow wall where the scene expects it"


def test_the_takes_switch_and_keep_their_files_after_reopening(folder, tmp_path):
    open_example("PHONE", folder)
    scene = save_and_reopen(tmp_path)
    camera = scene.camera
    for move in phone.MOVES:
        bpy.ops.versor.choose_take(take=move.name)
        assert Path(bpy.path.abspath(scene.versor_takes.takes[move.name].parts[0].filepath)).is_file()
        places, turns = poses_at(camera, [scene.frame_start, scene.frame_end])
        assert_allclose(np.hypot(*places.T[:2]), move.distance, atol=0.01)
        assert_allclose(places[:, 2], move.height, atol=0.02)
        toward = phone.SUBJECT - places
        assert_allclose(turns.apply((0, 0, -1)), toward / np.linalg.norm(toward, axis=1)[:, None], atol=0.02)
        scene.frame_set(scene.frame_end)
        assert camera.data.lens == pytest.approx(move.focal_mm[1], abs=0.01)


def test_one_arm_flips_until_it_is_repaired(folder):
    scene = open_example("FLIP", folder)

    def degrees_turned(name):
        """By the forearm against the upper arm, on the way between the first two keys."""
        _, upper = poses_at(scene.objects[f"{name} Shoulder"], range(1, 42))
        _, fore = poses_at(scene.objects[f"{name} Elbow"], range(1, 42))
        bends = upper.inv() * fore
        return degrees_between(bends[:-1], bends[1:]).sum()

    assert degrees_turned("Repaired") == pytest.approx(100, abs=0.1)
    assert degrees_turned("Flipping") == pytest.approx(260, abs=0.1)
    bpy.ops.versor.repair_flips()
    assert degrees_turned("Flipping") == pytest.approx(100, abs=0.1)


@pytest.mark.parametrize("name", ["EARTH", "ANNOTATE"])
def test_what_flies_stays_in_view(name, folder):
    scene = open_example(name, folder)
    places, _ = poses_at(bpy.context.object, range(1, scene.frame_end, 6))
    assert np.ptp(places, axis=0).max() > 2
    assert all(is_in_view(scene, place) for place in places)


def test_a_late_failure_leaves_nothing_behind(folder, monkeypatch):
    def refuse(*_):
        raise VersorError("No pawn")

    describe = users_work()
    scene, before, data = bpy.context.scene, describe(), all_data()
    bpy.ops.versor.open_subject(subject="LAB")
    monkeypatch.setattr(props, "pawn", refuse)
    with pytest.raises(RuntimeError, match="No pawn"):
        open_example("PHOTOGRAPH", folder)
    assert (bpy.context.scene, describe(), all_data()) == (scene, before, data)
    assert bpy.context.mode == "EDIT_MESH"
    assert bpy.context.window_manager.versor_sidebar.subject == "LAB"
    assert not list(folder.iterdir())


def test_a_folder_that_cannot_be_written_is_named(folder):
    folder.write_text("a file")
    data = all_data()
    with pytest.raises(RuntimeError, match=f"Cannot keep the example's files in .*{folder.name}"):
        open_example("PHONE", folder)
    assert all_data() == data


def test_a_file_that_the_user_changed_is_neither_used_nor_replaced(folder):
    open_example("PHONE", folder)
    changed = next(folder.rglob("*.take"))
    changed.write_text("mine")
    open_example("PHONE", folder)
    assert changed.read_text() == "mine"
    assert len(list(folder.rglob("*.take"))) == 2 * len(phone.MOVES)


def test_the_way_back_leads_past_other_examples_to_the_scene_that_was_left(folder):
    window = bpy.context.window_manager.windows[0]
    shot = window.scene = bpy.data.scenes.new("Shot 2")
    window.view_layer = shot.view_layers.new("Foreground")
    assert not bpy.ops.versor.leave_example.poll()
    open_example("SEQUENCE", folder)
    open_example("FLIP", folder)
    assert bpy.ops.versor.leave_example() == {"FINISHED"}
    assert (window.scene.name, window.view_layer.name) == ("Shot 2", "Foreground")

    open_example("SEQUENCE", folder)
    bpy.data.scenes.remove(shot)
    bpy.ops.versor.leave_example()
    assert window.scene.name == "Scene"
