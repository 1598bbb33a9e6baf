"""Cleaning up a jittery tracker, and matching it to a solved camera."""

import bpy
import numpy as np
from driver import FOLDER, click_on, open_sidebar, play, press, screenshot, show_only, viewport, window
from mathutils import Euler, Quaternion

DELAY, MOUNT = 0.4, Quaternion((0, 1, 0), 0.3)


def load(name, times, mount, noise):
    random, rows = np.random.default_rng(0), []
    for t in times:
        angles = (1.4 + 0.3 * np.sin(1.7 * t), 0.2 * np.sin(t * t / 5), t + np.sin(2.3 * t))
        sweep = 0.9 * t + 0.5 * np.sin(1.3 * t)
        place = np.array([(2 + t / 3) * np.cos(sweep), (2 + t / 3) * np.sin(sweep), 0.5 + t / 6])
        rows.append([t, *random.normal(place, noise), *(Euler(angles).to_quaternion() @ mount.inverted())])
    np.savetxt(FOLDER / name, rows, delimiter=",", header="time,x,y,z,qw,qx,qy,qz", comments="")
    with bpy.context.temp_override(window=window, area=viewport()):
        bpy.ops.versor.import_track(filepath=str(FOLDER / name), new_camera=True)
    return bpy.context.view_layer.objects.active


def settings():
    return bpy.data.objects["tracker"].versor_refine


def key_count():
    return len(bpy.data.objects["tracker"].animation_data.action.fcurves[0].keyframe_points)


def scenario():
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    solve = load("solve.csv", np.arange(240) / 24, Quaternion(), 0)
    load("tracker.csv", np.delete(np.arange(960) / 100 + DELAY, np.r_[500:560]), MOUNT, 0.004)
    settings().reference, settings().show_path, settings().use_reduce = solve, True, True
    settings().use_bridge_gaps = True
    yield from open_sidebar("track_clean", "track_reduce")
    jittery = key_count()
    yield from click_on("use_smooth", 0.5)
    assert key_count() < jittery / 2
    yield from screenshot("refine_clean")

    yield from show_only("track_calibrate")
    yield from click_on("find_time_offset")
    assert abs(settings().time_offset - DELAY) < 0.004
    yield from click_on("find_mount")
    assert settings().mount_rotation.to_quaternion().rotation_difference(MOUNT).angle < 0.003
    yield from screenshot("refine_calibrate")

    yield from show_only("track_place")
    yield from click_on("add_track_mark", 0.3)
    yield from click_on("fit_track(", 0.7)
    assert "RMS" in settings().fit_report
    yield from screenshot("refine_place")
    yield from press("Z", ctrl=True)
    assert not settings().use_placement


play(scenario())
