"""An engineer: add a magnetic tracker, simulate its signals with noise, and solve them back."""

from pathlib import Path

import bpy
from driver import click_on, open_sidebar, play, screenshot, viewport


def scenario():
    bpy.data.batch_remove(list(bpy.data.objects))
    yield from open_sidebar("magnetic", "magnetic_solver")
    yield from click_on("versor.add_magnetic_tracker")
    bpy.ops.versor.magnetic_simulate(filepath=str(Path(bpy.app.tempdir, "signals.csv")), noise=0.01)
    view = viewport().spaces.active.region_3d
    view.view_distance, view.view_location = 3.6, (0, 0, 0)
    yield 0.2
    yield from click_on("versor.magnetic_solve")
    assert 1 < bpy.data.objects["Solved Sensor"]["versor_magnetic_solve"]["magnetic_angle_error"][0] < 1.4
    inputs = bpy.context.window_manager.versor_inputs_magnetic_solve
    inputs.filepath = "signals.csv"
    bpy.context.window_manager.versor_inputs_magnetic_simulate.noise = 0.01
    bpy.context.scene.frame_set(235)
    yield from screenshot("magnetic")


play(scenario())
