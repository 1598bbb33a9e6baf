"""From Blender's startup scene to the render of an object that stays put in the footage, by clicks alone."""

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d
from driver import (
    FOLDER,
    choose_file,
    click,
    click_on,
    clicks,
    open_sidebar,
    play,
    screenshot,
    until,
    viewport,
    window,
)
from mathutils import Vector

WIDTH, HEIGHT, FOCAL, K1 = 320, 180, 240, -0.1


def undistorted(pixel):
    """Return where the filmed lens's pixel lies on the plane one unit ahead, with Y up."""
    seen = (pixel - (WIDTH / 2, HEIGHT / 2)) / (FOCAL, -FOCAL)
    ideal = seen
    for _ in range(20):
        ideal = seen / (1 + K1 * ideal @ ideal)
    return ideal


def on_screen(camera, pixel):
    """Return where the camera view shows a pixel of the footage."""
    region = next(region for region in viewport().regions if region.type == "WINDOW")
    ahead = camera.matrix_world @ Vector((*undistorted(pixel), -depth(camera)))
    x, y = location_3d_to_region_2d(region, region.data, ahead)
    return round(region.x + x), round(region.y + y)


def depth(camera):
    """The solved focal length over the true one."""
    return camera.data.lens / camera.data.sensor_width * WIDTH / FOCAL


def scenario():
    scene = bpy.context.scene
    spots = np.loadtxt(FOLDER / "spot.txt")
    # EEVEE is slow without a graphics card.
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 8, False
    yield from open_sidebar()
    yield from click_on("subject='TRACK'", 0.7)
    yield from click_on("import_track")
    yield from choose_file(FOLDER / "yard.mp4")
    camera = scene.camera
    assert camera.versor_track.filepath.endswith("yard.csv")
    yield from screenshot("job_footage_imported")

    yield from click_on("lock_to_footage")
    yield from until(lambda: camera.versor_lock.is_locked and not window.modal_operators, "the lock", 300)
    yield from click_on("set_ground")
    yield from click_on("put_on_ground")
    yield from click(on_screen(camera, spots[0]))
    cube = bpy.context.view_layer.objects.active
    foot = cube.matrix_world @ Vector((0, 0, -1))
    assert abs(foot.z) < 1e-4
    # Its place in the world is only as good as the wandering log. In the picture it must be exact.
    assert (foot - Vector((1, 1, 0))).length < 0.5, foot
    for frame, spot in enumerate(spots, start=1):
        scene.frame_set(frame)
        x, y, z = camera.matrix_world.inverted() @ foot
        miss = FOCAL * np.linalg.norm(depth(camera) * np.array([x, y]) / -z - undistorted(spot))
        assert miss < 1, (frame, miss)

    yield from click_on("set_up_composite")
    yield from screenshot("job_footage")
    cube.data.materials.append(red := bpy.data.materials.new("Red"))
    red.diffuse_color = (1, 0, 0, 1)
    has_rendered = []
    bpy.app.handlers.render_complete.append(lambda *_: has_rendered.append(True))
    yield from click_on("render.render", 0.25)
    yield from until(lambda: has_rendered and not bpy.app.is_job_running("RENDER"), "the render", 120)
    bpy.data.images["Render Result"].save_render(str(FOLDER / "job_footage_render.png"))
    image = bpy.data.images.load(str(FOLDER / "job_footage_render.png"))
    pixels = np.reshape(image.pixels[:], (HEIGHT, WIDTH, 4))[::-1]
    # The footage is gray, and the cube stands on the last picture's spot.
    rows, columns = np.nonzero(pixels[..., 0] - pixels[..., 1] > 0.15)
    assert abs(columns.mean() - spots[-1, 0]) < 4
    assert spots[-1, 1] < rows.max() < spots[-1, 1] + 12
    assert pixels[:40, :, 1].std() > 0.1
    assert len(clicks) <= 10


play(scenario())
