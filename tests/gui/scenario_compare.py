"""Comparing a drifting track with the true one."""

import bpy
import numpy as np
from driver import FOLDER, click_on, open_sidebar, play, screenshot, viewport, window


def load(name, drift):
    t = np.arange(300) / 30
    wobble = drift * (t + 2 * np.sin(2 * t))
    rows = [
        t,
        4 * np.cos(t * 0.6) + wobble,
        3 * np.sin(t * 1.2),
        t / 5,
        np.cos(t / 3 + wobble / 9),
        0 * t,
        0 * t,
    ]
    table = np.column_stack([*rows, np.sin(t / 3 + wobble / 9)])
    np.savetxt(FOLDER / name, table, delimiter=",", header="time,x,y,z,qw,qx,qy,qz", comments="")
    with bpy.context.temp_override(window=window, area=viewport()):
        bpy.ops.versor.import_track(filepath=str(FOLDER / name), new_camera=True)
    return bpy.context.view_layer.objects.active


def scenario():
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    truth = load("truth.csv", 0)
    load("odometry.csv", 0.04).versor_refine.reference = truth
    bpy.context.scene.camera = bpy.data.objects["Camera"]
    bpy.context.scene.camera.data.lens = 28
    bpy.context.scene.frame_set(150)
    yield from open_sidebar("track_compare")
    viewport().spaces.active.region_3d.view_perspective = "CAMERA"
    yield from click_on("compare_track")
    yield from click_on("show_error_curves", 0.25)
    assert bpy.context.view_layer.objects.active.name == "odometry Error"
    [editor] = [area for area in window.screen.areas if area.ui_type == "FCURVES"]
    assert editor.height > 200 and editor.y < viewport().y
    yield from screenshot("compare")


play(scenario())
