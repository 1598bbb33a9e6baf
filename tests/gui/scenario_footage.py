"""Dropping a log that has a phone's upright clip beside it, and the Footage panel."""

import runpy
import sys
from pathlib import Path

import bpy
from driver import FOLDER, click_on, drop, open_sidebar, play, press, screenshot, until, viewport


def scenario():
    sys.path.append(str(Path(__file__).parents[1]))
    from support.numbered_clips import movie

    runpy.run_path(str(Path(__file__).parents[1] / "packaging/bundled_opencv.py"))
    scene = bpy.context.scene
    movie(FOLDER / "walk.mp4", "50", rotation=90)
    bpy.data.objects.remove(scene.objects["Cube"])
    yield from open_sidebar("track", "track_footage")
    yield from screenshot("footage_none")
    drop("walk.tum")
    yield from screenshot("footage_dialog")
    yield from press("RET", (40, 400))
    yield from until(lambda: scene.camera.versor_track.clip, "the footage")
    assert (scene.render.resolution_x, scene.render.resolution_y, scene.render.fps) == (80, 48, 50)
    assert viewport().spaces.active.region_3d.view_perspective == "CAMERA"
    scene.frame_set(6)
    yield from screenshot("footage_panel")

    yield from click_on("remove_footage", 0.82)
    assert not scene.camera.data.background_images
    scene.render.fps = 24
    yield from click_on('set_footage(filepath="")')
    assert (len(scene.camera.data.background_images), scene.render.fps) == (1, 50)


play(scenario())
