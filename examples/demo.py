"""An object turning through a sequence, filmed by a camera that a tracker file drives. Then the example
Statue in Footage: a camera that is locked to its footage, with an object and its shadow composited in.

Run it with `python3 dev.py demo [FOLDER]`. It leaves the tracker file, demo.blend and preview.png, and then
shot.blend and shot.jpg, with their pictures and log in a folder beside them.
"""

import sys
import tempfile
from pathlib import Path

import bpy
import cv2
import numpy as np

import versor
from versor import formats
from versor.core import euler
from versor.core.track import Track
from versor.features.start.examples import courtyard
from versor.features.track import preview, scenery
from versor.scene.meshes import shapes

SUBJECT = np.array([0.0, 0.0, 1.2])


def handheld_arc(seconds: float = 5.0, rate: float = 100.0) -> Track:
    """Return a walk part of the way round the subject, with the sway of a hand."""
    times = np.arange(round(seconds * rate) + 1) / rate
    bearing = np.radians(-50 + 100 * times / seconds)
    sway = 0.01 * np.sin(times[:, None] * (5.1, 7.3, 3.7))
    positions = np.column_stack([6 * np.sin(bearing), -6 * np.cos(bearing), 2 + 0.03 * np.sin(11 * times)])
    tilt = np.arctan2(6, positions[:, 2] - SUBJECT[2])
    angles = np.column_stack([bearing, tilt, np.zeros_like(times)]) + sway
    return Track(times, positions, euler.from_angles(angles, "ZXZ"))


def make_sequence(folder: Path) -> None:
    tracker_file = folder / "handheld.tum"
    formats.write(handheld_arc(), tracker_file)

    start_empty()
    scene = bpy.context.scene
    bpy.ops.mesh.primitive_monkey_add(size=1.4, location=SUBJECT.tolist())
    bpy.context.object.data.materials.append(shapes.material("Clay", (0.8, 0.3, 0.1)))
    bpy.context.object.rotation_mode = "QUATERNION"
    bpy.ops.versor.animate_sequence(steps="z 90, y 45, (1,1,0) 720 over 72", easing="EASE_IN_OUT")
    bpy.ops.versor.import_track(filepath=str(tracker_file))

    path = preview.camera_poses(scene)[:, :3, 3]
    scenery.add_stage(scene, path, keep_clear=np.vstack([path, SUBJECT]))
    preview.use_quick_render(scene)
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "demo.blend"))
    preview.render_preview(scene, folder / "preview.png")


def make_shot(folder: Path) -> None:
    start_empty()
    empty_scene = bpy.context.scene
    bpy.ops.versor.open_example(example="FOOTAGE", folder=str(folder))
    bpy.data.scenes.remove(empty_scene)
    lens = bpy.context.object.data.lens
    print(f"The lens was {courtyard.FOCAL_MM:g} mm, and the lock has found {lens:.2f} mm")
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "shot.blend"))
    render_ends(bpy.context.scene, folder / "shot.jpg")


def render_ends(scene: bpy.types.Scene, output: Path) -> None:
    """Render the first and the last frame side by side."""
    views = []
    with tempfile.TemporaryDirectory() as scratch:
        view = Path(scratch) / "view.png"
        for frame in (scene.frame_start, scene.frame_end):
            scene.frame_set(frame)
            preview.render_composite(scene, view)
            views.append(cv2.imdecode(np.fromfile(view, np.uint8), cv2.IMREAD_COLOR))
    gap = np.full_like(views[0][:, :4], 255)
    picture = np.hstack([views[0], gap, views[1]])
    output.write_bytes(cv2.imencode(".jpg", picture, (cv2.IMWRITE_JPEG_QUALITY, 85))[1])


def start_empty() -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    bpy.ops.wm.read_factory_settings(use_empty=True)
    versor.register()
    make_sequence(folder)
    make_shot(folder)
    versor.unregister()
    print(f"Wrote demo.blend, preview.png, shot.blend and shot.jpg to {folder}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "build/demo").absolute())
