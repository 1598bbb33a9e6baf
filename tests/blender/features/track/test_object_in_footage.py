"""The steps from a video to an object on its floor, on footage whose true camera is known."""

import bpy
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from support import filming
from support.filming import Filming, tracker_log
from support.scenes import add, matrices_at, refuses, select
from versor import formats
from versor.features.track.guide.steps import next_step, steps_of
from versor.features.track.lock.checking import is_slip_outdated
from versor.features.track.lock.floor import find_floor

ops = bpy.ops.versor
WALK = Filming(start=1.237)
FRAMES = np.arange(1, 41)


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return str(WALK.write(tmp_path_factory.mktemp("clips") / "yard.mp4"))


def upcoming():
    return next_step(steps_of(bpy.context, bpy.data.objects.get("yard")))


def corners(*objects):
    bpy.context.view_layer.update()
    return np.array([obj.matrix_world @ vertex.co for obj in objects for vertex in obj.data.vertices])


def test_a_video_without_motion_data_leads_to_a_camera_on_its_floor(scene, clip):
    assert upcoming() == "IMPORT"
    ops.import_track(filepath=clip, format="PICTURE")
    camera = scene.camera
    assert (scene.render.fps, scene.frame_end, upcoming()) == (30, 40, "LOCK")
    refuses("no log to sync", ops.sync_to_footage)
    refuses("Set Ground first", ops.set_camera_height)
    # What is put down too early does not stand on the floor that is found later.
    ops.put_on_ground(location=(0, 3, 0))
    ops.lock_to_footage()
    assert upcoming() == "GROUND"
    ops.set_ground(find_floor=True)
    positions, turns = WALK.move(WALK.times)
    scene.frame_set(1)
    ops.set_camera_height(height=positions[0, 2])
    ops.select_tracked_camera()
    ops.apply_track()
    assert camera.versor_lock.slip < 0.3
    assert not is_slip_outdated(camera)

    # Only the heading and the place on the floor are free.
    matrices = matrices_at(camera, FRAMES)
    found = Rotation.from_matrix(matrices[:, :3, :3])
    assert np.allclose(found.inv().apply((0, 0, 1)), turns.inv().apply((0, 0, 1)), atol=0.02)
    travel = (turns[0] * found[0].inv()).apply(matrices[:, :3, 3] - matrices[0, :3, 3])
    assert np.allclose(travel, positions - positions[0], atol=0.06)
    assert camera.data.lens == pytest.approx(36 * WALK.focal, rel=0.05)

    assert upcoming() == "OBJECT"
    ops.put_on_ground(location=(0, 3, 0))
    assert upcoming() == "COMPOSITE"
    ops.set_up_composite()
    assert upcoming() == "RENDER"
    ops.select_tracked_camera()
    assert bpy.context.selected_objects == [camera]

    points = camera.versor_lock.points
    assert not points.visible_get()
    points.hide_viewport = True
    refuses("points are hidden", ops.choose_ground_points)
    points.hide_viewport = False
    ops.choose_ground_points()
    assert points.mode == "EDIT"
    ops.set_ground(find_floor=True)


def test_picture_only_takes_only_a_movie_and_makes_only_a_camera(clip, tmp_path):
    formats.write(tracker_log(filming.walk, 1), tmp_path / "log.csv")
    refuses("log.csv", ops.import_track, filepath=str(tmp_path / "log.csv"), format="PICTURE")
    refuses("only make a camera", ops.import_track, filepath=clip, format="PICTURE", target=add("Prop").name)


def test_a_log_that_comes_later_keeps_the_video_as_its_footage(scene, clip, tmp_path):
    ops.import_track(filepath=clip, format="PICTURE")
    formats.write(tracker_log(filming.walk, 1), tmp_path / "log.csv")
    ops.import_track(filepath=str(tmp_path / "log.csv"), find_footage=True)
    record = scene.camera.versor_track
    assert (record.format, record.clip.filepath) == ("AUTO", clip)


@pytest.mark.parametrize("tilt", [0, 40])
def test_the_floor_is_found_beside_a_fuller_wall_and_under_a_table(tilt):
    random = np.random.default_rng(0)
    floor = random.uniform((-3, 1, 0), (3, 6, 0), (150, 3))
    table = random.uniform((-1, 2, 0.8), (1, 3, 0.8), (200, 3))
    wall = random.uniform((-3, 6, 0.3), (3, 6, 3), (600, 3))
    turn = Rotation.from_euler("x", tilt, degrees=True)
    points = turn.apply(random.normal(np.vstack([floor, table, wall]), 0.005))
    camera = turn.apply((0, 0, 1.6))
    assert np.array_equal(np.flatnonzero(find_floor(points, camera, is_up_known=not tilt)), np.arange(150))
    assert find_floor(points[350:], camera, is_up_known=not tilt) is None


def test_objects_stand_on_the_spot_together_and_keep_their_size(scene):
    scene.camera = add("Camera", data=bpy.data.cameras.new("Camera"))
    bpy.ops.mesh.primitive_cone_add(location=(5, 1, 4), rotation=(0, 0, 1))
    cone = bpy.context.object
    bpy.ops.mesh.primitive_cube_add(location=(0, 0, -2))
    base = bpy.context.object
    base.parent = cone
    cone.select_set(True)
    before = corners(cone, base)
    ops.put_on_ground(location=(1, 2, 0.5))
    assert np.allclose(corners(cone, base), before + (-4, 1, -0.5), atol=1e-5)

    cone.keyframe_insert("location")
    refuses("location keys", ops.put_on_ground)
    select(scene.camera)
    ops.put_on_ground(location=(0, 10, 0))
    assert bpy.context.object not in (cone, base)
    assert np.allclose(corners(bpy.context.object).min(axis=0), (-0.75, 9.25, 0), atol=1e-5)


def test_a_dismissed_warning_stays_a_note_after_apply(scene, tmp_path):
    (tmp_path / "path.csv").write_text("time,x,y,z\n0,0,0,0\n1,1,0,0\n")
    ops.import_track(filepath=str(tmp_path / "path.csv"), use_points=True)
    remarks = scene.camera.versor_track.remarks
    warnings = [line.text for line in remarks if line.name == "WARNING"]
    assert len(warnings) == 2
    ops.dismiss_track_warning(text=warnings[0])
    ops.apply_track()
    assert [line.text for line in remarks if line.name == "WARNING"] == warnings[1:]
    assert warnings[0] in [line.text for line in remarks]
