"""Loading a lens, setting up the composite from the sidebar, and its following a changed lens."""

import bpy
import numpy as np
from driver import FOLDER, click_on, in_viewport, open_sidebar, play, screenshot, until

WIDTH, HEIGHT = 640, 360
LENS = """image_width: 640
image_height: 360
camera_matrix: {rows: 3, cols: 3, data: [460, 0, 331.5, 0, 460, 171.5, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients: {rows: 1, cols: 5, data: [-0.22, 0, 0, 0, 0]}
"""


def save_plate():
    """The floor's metre tiles, as that lens sees them from 3 m up and 6 m back."""
    rows, columns = np.indices((HEIGHT, WIDTH)) + 0.5
    seen = np.array([columns - 332, HEIGHT - rows - 172]) / 460
    ideal = seen
    for _ in range(60):
        ideal = seen / (1 - 0.22 * np.minimum((ideal**2).sum(axis=0), 1.5))
    sine, cosine = np.array([3, 6]) / np.hypot(3, 6)
    distance = 3 / np.maximum(sine + cosine * ideal[1], 0.05)
    tiles = np.floor(distance * ideal[0]) + np.floor(distance * (cosine - sine * ideal[1]))
    pixels = np.ones((HEIGHT, WIDTH, 4), np.float32)
    pixels[..., :3] = (0.4 + 0.2 * (tiles % 2))[..., None]
    image = bpy.data.images.new("Plate", WIDTH, HEIGHT)
    image.pixels.foreach_set(pixels.ravel())
    image.save(filepath=str(FOLDER / "tiles_0001.png"))


def scenario():
    scene = bpy.context.scene
    save_plate()
    (FOLDER / "lens.yaml").write_text(LENS)
    rows = [f"{time},0,-6,3,0.8506508,0.5257311,0,0" for time in (0, 1)]
    (FOLDER / "tiles.csv").write_text("\n".join(["time,x,y,z,qw,qx,qy,qz", *rows]))
    yield from open_sidebar("track_composite")
    with in_viewport():
        bpy.ops.versor.import_track(
            filepath=str(FOLDER / "tiles.csv"), footage=str(FOLDER / "tiles_0001.png")
        )
        bpy.ops.versor.load_lens(filepath=str(FOLDER / "lens.yaml"))
        bpy.context.region_data.view_perspective = "CAMERA"
        bpy.ops.view3d.view_center_camera()
    camera = scene.camera
    yield from click_on("set_up_composite")
    assert scene.camera.parent == camera
    yield from screenshot("composite")

    widening = scene.versor_composite.widening
    camera.data.lens *= 1.5
    yield from until(lambda: scene.versor_composite.widening < widening, "the new lens's map")
    yield from click_on("remove_composite")
    assert scene.camera == camera


play(scenario())
