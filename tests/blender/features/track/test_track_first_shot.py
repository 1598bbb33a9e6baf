"""What stands between an import and a usable picture: the default cube, a far origin and a slow log."""

from types import SimpleNamespace

import bpy
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from support.samples import Poses, text_of
from support.scenes import add, key_frames, matrices_at, refuses, select
from support.vendor_samples import subtitles
from versor.features.track import files
from versor.features.track.guide import panel
from versor.features.track.ui import dialog

ops = bpy.ops.versor


@pytest.fixture
def cube():
    bpy.ops.mesh.primitive_cube_add()
    return bpy.context.active_object


@pytest.fixture
def load(tmp_path):
    def load(tilt=80, **arguments):
        times = np.arange(25) / 24
        turns = Rotation.from_euler("ZX", [(40 + 9 * t, tilt) for t in times], degrees=True)
        (path := tmp_path / "walk.csv").write_text(
            text_of(Poses(times, np.outer(times + 0.1, (3, 1, 0)), turns), "csv")
        )
        ops.import_track(filepath=str(path), **arguments)
        return bpy.context.active_object

    return load


def assert_frames(camera, item):
    scene = bpy.context.scene
    scene.frame_set(1)
    corners = [item.matrix_world @ Vector(corner) for corner in item.bound_box]
    seen = np.array([world_to_camera_view(scene, camera, corner) for corner in corners])
    assert (seen > 0).all() and (seen[:, :2] < 1).all()
    assert np.ptp(seen[:, 1]) > 0.3


@pytest.mark.parametrize("tilt", [0, 80, 120])
def test_a_scripts_camera_without_positions_stays_at_the_origin_until_it_steps_back(cube, load, tilt):
    camera = load(tilt, motion="ROTATION")
    assert not camera.location.length
    ops.step_track_back()
    assert_frames(camera, cube)
    assert not key_frames(camera, "location")
    assert not ops.step_track_back.poll()


def test_it_does_not_back_through_the_floor(cube, load):
    bpy.ops.mesh.primitive_plane_add(size=100, location=(0, 0, -0.5))
    location = load(120, motion="ROTATION").location
    ops.step_track_back()
    assert abs(location.z) < 1e-5 and location.length > 2


@pytest.mark.parametrize("kind", ["lit", "furnished", "inward", "hidden", "wire", "ring"])
def test_a_camera_stays_in_a_room_and_in_what_does_not_hide_the_shot(cube, load, kind):
    cube.hide_render, cube.display_type = kind == "hidden", "WIRE" if kind == "wire" else "SOLID"
    if kind == "lit":
        bpy.ops.object.light_add(location=(0, 0, 0.9))
    elif kind == "furnished":
        bpy.ops.mesh.primitive_cube_add(size=0.2, location=(0.5, 0, 0))
    elif kind == "inward":
        cube.data.flip_normals()
    elif kind == "ring":
        bpy.data.objects.remove(cube)
        bpy.ops.mesh.primitive_torus_add()
    assert not load(motion="ROTATION").location.length
    assert not ops.step_track_back.poll()


@pytest.mark.parametrize("by", ["parent", "delta"])
def test_a_path_that_was_carried_out_of_the_cube_is_not_inside_it(cube, load, by):
    camera = load()
    assert ops.step_track_back.poll()
    if by == "parent":
        camera.parent = bpy.data.objects.new("Dolly", None)
        camera.parent.location.y = -20
    else:
        camera.delta_location.y = -20
    assert not ops.step_track_back.poll()


def test_the_scenerys_sun_does_not_make_the_cube_a_room(cube, load):
    load()
    ops.add_track_scenery()
    ops.apply_track()
    assert ops.step_track_back.poll()


@pytest.mark.parametrize("placed", [False, True])
def test_a_path_stays_as_recorded_until_it_is_stepped_back(cube, load, placed, capfd):
    camera = load()
    assert "starts inside 'Cube'" in "".join(capfd.readouterr())
    assert_allclose(matrices_at(camera, [1])[0, :3, 3], (0.3, 0.1, 0), atol=1e-6)
    settings = camera.versor_refine
    settings.rotation, settings.scale, settings.trim_start, settings.use_placement = (
        (0, 0, 1),
        0.5,
        0.1,
        placed,
    )
    before = matrices_at(camera, [5, 15, 25])
    ops.step_track_back()
    assert_frames(camera, cube)
    moved = matrices_at(camera, [5, 15, 25]) - before
    assert_allclose(moved[:, :3, :3], 0, atol=1e-5)
    assert_allclose(np.ptp(moved, axis=0), 0, atol=1e-5)
    refuses("does not start inside", ops.step_track_back)


def test_the_users_own_camera_moves_only_on_request(cube, load):
    parent = add("Parent", rotation=Rotation.from_rotvec((1, 2, 0)), scale=(2, 2, 2))
    camera = add("Mine", data=bpy.data.cameras.new("Mine"), parent=parent)
    load(motion="ROTATION")
    assert not camera.location.length
    ops.step_track_back()
    assert_frames(camera, cube)


def test_the_warning_goes_with_the_cube(cube, load):
    load()
    assert ops.step_track_back.poll()
    cube.location.x = 5
    bpy.context.view_layer.update()
    assert not ops.step_track_back.poll()
    bpy.data.objects.remove(cube)
    assert not ops.step_track_back.poll()


def flight(folder, longitude=2):
    """A circle of 30 m at 5 m/s, with one fix a second."""
    angles = np.arange(20) / 6
    places = np.c_[np.sin(angles), 1 - np.cos(angles)] * 30 / 111_000 + (1, longitude)
    return str(
        subtitles(
            folder, [f"[latitude: {a:.9f}] [longitude: {b:.9f}] [rel_alt: 9 abs_alt: 9]" for a, b in places]
        )
    )


@pytest.mark.parametrize(("speed", "offset"), [(1, 0), (2, 0.31)])
def test_smoothing_takes_the_corners_out_of_a_slow_log(tmp_path, speed, offset):
    ops.import_track(filepath=flight(tmp_path))
    camera, frames = bpy.context.active_object, range(60, 170)
    camera.versor_refine.speed, camera.versor_refine.time_offset = speed, offset
    rough = matrices_at(camera, frames)
    camera.versor_refine.use_smooth = True
    smooth = matrices_at(camera, frames)

    def acceleration(matrices):
        return np.linalg.norm(np.diff(matrices[:, :3, 3], 2, axis=0), axis=1) * (24 / speed) ** 2

    assert acceleration(rough).max() > 5
    assert_allclose(acceleration(smooth), 5**2 / 30, rtol=0.25)
    assert np.linalg.norm((smooth - rough)[:, :3, 3], axis=1).max() < 0.1


def test_smoothing_keeps_one_key_a_sample_where_that_is_asked(tmp_path):
    ops.import_track(filepath=flight(tmp_path), keys="SAMPLES")
    bpy.context.active_object.versor_refine.use_smooth = True
    assert len(key_frames(bpy.context.active_object, "location")) == 20


def test_smoothing_steadies_a_camera_that_looks_along_its_path(tmp_path):
    texts = [
        f"[latitude: {1 + min(n, 5) / 2e4}] [longitude: {2 + max(n - 5, 0) / 2e4}] [rel_alt: 9 abs_alt: 9]"
        for n in range(11)
    ]
    ops.import_track(filepath=str(subtitles(tmp_path, texts)))
    camera, jolts = bpy.context.active_object, []
    settings = camera.versor_refine
    settings.use_smooth, settings.smooth_location = True, 0
    for settings.smooth_rotation in (0, 4):
        jolts.append(np.abs(np.diff(matrices_at(camera, range(1, 240))[:, :3, 2], 2, axis=0)).max())
    assert jolts[1] < jolts[0] / 2


def test_one_click_fetches_a_flight_from_another_continent(tmp_path):
    for longitude in (2, 80):
        ops.import_track(filepath=flight(tmp_path, longitude), new_camera=True)
        camera = bpy.context.active_object
        assert panel.is_far_away(bpy.context, camera) == (longitude == 80)
    ops.apply_track(internal_own_origin=True)
    assert not panel.is_far_away(bpy.context, camera)
    first, later = matrices_at(camera, [1, 200])
    assert_allclose(first[:3, 3], 0, atol=1e-4)
    assert_allclose([later[2, 3], later[2, 1]], [0, 1], atol=1e-3)


def test_the_dialog_says_that_its_target_has_another_shot(load):
    camera = load()
    select(camera)
    same, other = (
        SimpleNamespace(target=camera.name, filepath=path) for path in (camera.versor_track.filepath, "b.srt")
    )
    assert not dialog._replacement_warning(bpy.context, same)
    assert "walk.csv" in dialog._replacement_warning(bpy.context, other)


@pytest.mark.parametrize("motion", ["ALL", "ROTATION"])
def test_scenery_fills_the_foot_of_the_picture_and_leaves_the_users_sky(load, scene, motion):
    scene.world = world = bpy.data.worlds.new("Mine")
    camera = load(90, motion=motion)
    ops.add_track_scenery()
    assert scene.world == world
    for matrix in matrices_at(camera, [1, 25]):
        ray = matrix[:3, :3] @ (0, -0.1, -1)
        assert scene.ray_cast(bpy.context.evaluated_depsgraph_get(), matrix[:3, 3], ray)[0]
    refuses("delete its Stage collection", ops.add_track_scenery)
    bpy.data.batch_remove(list(bpy.data.collections["Stage"].objects))
    assert ops.add_track_scenery.poll()


@pytest.mark.parametrize("motion", ["ALL", "ROTATION"])
@pytest.mark.parametrize("unit", [0.01, 1000])
def test_scenery_has_the_same_size_in_any_unit(load, scene, motion, unit):
    floors = []
    for scene.unit_settings.scale_length in (1, unit):
        load(motion=motion, new_camera=True)
        ops.add_track_scenery()
        corners = [vertex.co[:] for vertex in bpy.data.objects["Floor"].data.vertices]
        floors.append(np.multiply(corners, scene.unit_settings.scale_length))
        bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes])
    assert_allclose(*floors, atol=1e-3)


def test_drawing_a_track_and_its_shake_does_not_ask_the_drive_each_time(load, tmp_path, monkeypatch):
    camera = load()
    (other := tmp_path / "shake.csv").write_text((tmp_path / "walk.csv").read_text())
    ops.import_track(filepath=str(other), motion="SHAKE")
    shown, asked = (camera, camera.constraints["Shake"].target), []
    stamps = list(map(files.recent_stamp, shown))
    monkeypatch.setattr(files, "stamp", asked.append)
    assert list(map(files.recent_stamp, shown)) == stamps
    assert not asked
