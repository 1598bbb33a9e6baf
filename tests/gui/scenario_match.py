"""Dragging a line over a photograph while the camera follows."""

import subprocess

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d
from driver import FOLDER, open_sidebar, play, press, settle, viewport, window


def camera():
    return bpy.context.scene.camera


def on_screen(point):
    region = next(each for each in viewport().regions if each.type == "WINDOW")
    high, _, low, _ = (
        np.array(
            location_3d_to_region_2d(region, viewport().spaces.active.region_3d, camera().matrix_world @ each)
        )
        for each in camera().data.view_frame(scene=bpy.context.scene)
    )
    return low + (high - low) * point + (region.x, region.y)


def send(kind, value, at, **modifiers):
    window.event_simulate(kind, value, x=round(at[0]), y=round(at[1]), **modifiers)
    yield from settle(2)


def grab(at, by, **modifiers):
    yield from send("MOUSEMOVE", "NOTHING", at + 1)
    yield from send("MOUSEMOVE", "NOTHING", at)
    yield from send("LEFTMOUSE", "PRESS", at)
    for share in (0.5, 1):
        yield from send("MOUSEMOVE", "NOTHING", at + share * np.array(by), **modifiers)


def scenario():
    subprocess.run(["import", "-window", "root", FOLDER / "photograph.jpg"], check=True)
    yield from open_sidebar("match_place")
    with bpy.context.temp_override(window=window, area=viewport()):
        bpy.ops.versor.match_photograph("EXEC_DEFAULT", True, filepath=str(FOLDER / "photograph.jpg"))
    yield from settle()
    lens, at = camera().data.lens, on_screen(camera().versor_match.lines[0].start)

    yield from grab(at, (0, 12))
    assert abs(camera().data.lens - lens) > 0.5, "the camera follows before the button is released"
    subprocess.run(["import", "-window", "root", FOLDER / "match_drag.png"], check=True)
    yield from send("LEFTMOUSE", "RELEASE", at + (0, 12))
    assert abs(on_screen(camera().versor_match.lines[0].start) - at - (0, 12)).max() < 0.5
    yield from press("Z", ctrl=True)
    assert camera().data.lens == lens

    yield from grab(at, (0, 40), shift=True)
    assert abs(on_screen(camera().versor_match.lines[0].start) - at - (0, 4)).max() < 0.5
    yield from send("ESC", "PRESS", at)
    yield from send("LEFTMOUSE", "RELEASE", at)
    assert camera().data.lens == lens
    assert abs(on_screen(camera().versor_match.lines[0].start) - at).max() < 0.01


play(scenario())
