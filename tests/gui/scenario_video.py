"""Dropping a GoPro's video, and then a video without motion data."""

import os
import runpy
import shutil
import sys
from pathlib import Path

import bpy
from driver import FOLDER, confirm, drop, open_sidebar, play, press, screenshot, until


def scenario():
    sys.path.append(str(Path(__file__).parents[1]))
    from support.numbered_clips import movie

    runpy.run_path(str(Path(__file__).parents[1] / "packaging/bundled_opencv.py"))
    scene = bpy.context.scene
    bpy.data.objects.remove(scene.objects["Cube"])
    shutil.copyfile(Path(os.environ["VERSOR_DEVICES"]) / "gopro/max_hero_mode.mp4", FOLDER / "GH010001.MP4")
    yield from open_sidebar()
    drop("GH010001.MP4")
    yield from press("I")  # Blender offers its own use of a movie too.
    yield from screenshot("video_dialog")
    yield from confirm()
    yield from until(lambda: scene.camera.versor_track.clip, "the footage")
    assert bpy.context.window_manager.versor_sidebar.subject == "TRACK"
    assert (scene.render.resolution_x, scene.frame_end) == (848, 315)
    yield from screenshot("video_panel")

    movie(FOLDER / "plain.mp4")
    drop("plain.mp4")
    yield from press("I")
    yield from screenshot("video_without_motion")
    yield from confirm()
    record = scene.camera.versor_track
    assert (record.format, record.clip.name) == ("PICTURE", "plain.mp4")


play(scenario())
