"""Standing objects on a photograph's floor, rendering over it, and going back to its camera."""

import bpy
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector

from support.scenes import add, refuses, select
from versor.features.perspective.match.ui.panel import is_ready_to_render
from versor.ui.cameras import users_camera

ops = bpy.ops.versor
GREEN = (0.2, 0.6, 0.2)


@pytest.fixture
def camera(tmp_path):
    image = bpy.data.images.new("Photograph", 40, 30)
    image.pixels = (*GREEN, 1) * 1200
    image.save(filepath=str(tmp_path / "photograph.png"))
    ops.match_photograph(filepath=str(tmp_path / "photograph.png"))
    return bpy.context.scene.camera


def vertices(item):
    bpy.context.view_layer.update()
    return np.array([item.matrix_world @ vertex.co for vertex in item.data.vertices])


def assert_stands_at(camera, item, point):
    low, high = vertices(item).min(axis=0), vertices(item).max(axis=0)
    foot = Vector((*(low + high)[:2] / 2, low[2]))
    assert foot.z == pytest.approx(0, abs=1e-5)
    assert world_to_camera_view(bpy.context.scene, camera, foot)[:2] == pytest.approx(point, abs=1e-4)


@pytest.mark.parametrize(("distance", "side"), [(10, 1), (0.5, 0.05), (200, 20)])
def test_a_new_cube_has_a_round_size_that_suits_the_picture(camera, distance, side):
    camera.versor_match.distance = distance
    ops.place_in_photograph(point=(0.7, 0.2))
    assert_stands_at(camera, bpy.context.object, (0.7, 0.2))
    assert np.ptp(vertices(bpy.context.object), axis=0) == pytest.approx([side] * 3, rel=1e-4)


def test_a_model_stands_on_its_childrens_underside_whatever_its_parent(camera):
    holder = add("Holder", parent=add("Crane", location=(1, 2, 3), rotation_euler=(0, 0, 1), scale=(2, 2, 2)))
    bpy.ops.mesh.primitive_cube_add(location=(1, 0, 4), rotation=(0.3, 0.2, 0))
    model = bpy.context.object
    model.parent = holder
    select(holder)
    ops.place_in_photograph()
    assert_stands_at(camera, model, camera.versor_match.origin[:])


def test_what_cannot_be_placed_is_refused_and_keys_are_warned_of(camera, capfd):
    refuses("horizon", ops.place_in_photograph, point=(0.5, 0.95))
    thing = add(lock_location=(True, False, False))
    refuses("locked", ops.place_in_photograph, point=(0.8, 0.2))
    thing.lock_location[0] = False
    thing.keyframe_insert("location")
    ops.place_in_photograph(point=(0.8, 0.2))
    assert "will move it away again" in "".join(capfd.readouterr())


def test_render_stays_the_next_step_when_the_lines_of_a_finished_match_show(camera):
    match = camera.versor_match
    ops.place_in_photograph()
    assert is_ready_to_render(bpy.context, match)
    match.show_lines = True
    assert not is_ready_to_render(bpy.context, match)
    ops.set_up_composite(shadow_catcher=True)
    assert is_ready_to_render(bpy.context, match)
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    bpy.context.view_layer.update()
    assert not is_ready_to_render(bpy.context, match)


def test_a_render_shows_the_photograph_even_after_a_projection(scene, camera, tmp_path):
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 2, False
    ops.place_in_photograph()
    ops.render_match()
    scene.view_settings.exposure = 0.01
    ops.render_match()
    assert scene.view_settings.exposure == pytest.approx(0.01), "a composite that is set up is left alone"
    ops.set_projection(kind="ISOMETRIC")
    select(camera)
    ops.render_match()
    assert scene.camera == camera
    bpy.data.images["Render Result"].save_render(str(tmp_path / "render.png"))
    pixels = np.reshape(bpy.data.images.load(str(tmp_path / "render.png")).pixels[:], (30, 40, 4))[..., :3]
    assert np.abs(pixels[20:] - GREEN).max() < 0.01
    assert np.abs(pixels[10, 20] - GREEN).max() > 0.1


def test_a_scripts_projection_names_the_camera_that_it_leaves(scene, camera, capfd):
    ops.set_projection(kind="ISOMETRIC")
    assert "in place of 'photograph'" in "".join(capfd.readouterr())
    scene.render.resolution_x = 500
    ops.use_camera(camera="photograph")
    assert (scene.camera, scene.render.resolution_x) == (camera, 40)
    refuses("no camera 'Nothing'", ops.use_camera, camera="Nothing")


@pytest.mark.parametrize(
    "set_up",
    [
        lambda camera: setattr(camera.data, "lens", 35),
        lambda camera: camera.keyframe_insert("location"),
        lambda camera: camera.constraints.new("TRACK_TO"),
        lambda camera: ops.add_live_source(target=camera.name),
    ],
    ids=["lens", "keys", "constraint", "live"],
)
def test_the_startup_camera_is_the_users_once_it_is_set_up(set_up):
    bpy.ops.wm.read_homefile(use_factory_startup=True)
    scene = bpy.context.scene
    assert users_camera(scene) is None
    set_up(scene.camera)
    assert users_camera(scene) == bpy.data.objects["Camera"]
