"""An illustrator: trace a photograph to find its camera, then render an isometric and a cabinet view."""

import subprocess
import sys
from pathlib import Path

import bpy
import numpy as np
from bpy_extras.object_utils import world_to_camera_view
from bpy_extras.view3d_utils import location_3d_to_region_2d
from driver import FOLDER, click_on, open_sidebar, play, press, screenshot, settle, sidebar, viewport, window
from mathutils import Vector

sys.path.append(str(Path(__file__).parents[1]))
from support import markers

# The cube's edges under the X and the Y lines. Two of them meet at a corner, and so do the other two.
EDGES = np.array(
    [(-1, -1, -1), (1, -1, -1), (-1, 1, 1), (1, 1, 1), (1, 1, -1), (1, -1, -1), (-1, -1, 1), (-1, 1, 1)]
)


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


def drag_end(line, end, to, fine=False):
    """Take hold of it a little way along its line."""
    at, other = (on_screen(getattr(line, name)) for name in (end, "end" if end == "start" else "start"))
    hold = np.rint(at + 8 * (other - at) / np.linalg.norm(other - at))
    goal = hold + (on_screen(to) - at) * (10 if fine else 1)
    for kind, value, place in (
        ("MOUSEMOVE", "NOTHING", hold),
        ("LEFTMOUSE", "PRESS", hold),
        ("MOUSEMOVE", "NOTHING", goal),
        ("LEFTMOUSE", "RELEASE", goal),
    ):
        window.event_simulate(kind, value, x=round(place[0]), y=round(place[1]), shift=fine and place is goal)
        yield 0.0
    yield 0.0
    assert abs(on_screen(getattr(line, end)) - on_screen(to)).max() < (0.06 if fine else 0.51)


def photograph(scene):
    """Render the cube, and return where its edges' ends are in the picture."""
    camera().data.lens, camera().location = 40, camera().location * 0.5
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 4, False
    scene.render.resolution_x, scene.render.resolution_y = 400, 360
    scene.render.image_settings.file_format, scene.render.filepath = "JPEG", str(FOLDER / "photograph.jpg")
    bpy.ops.render.render(write_still=True)
    return np.array([world_to_camera_view(scene, camera(), Vector(each))[:2] for each in EDGES])


def check_uncovered():
    tools = next(each for each in viewport().regions if each.type == "TOOLS")
    (left, bottom), (right, top) = on_screen((0, 0)), on_screen((1, 1))
    assert tools.x + tools.width < left < right < sidebar().x - 36, "the navigation buttons take 36 px"
    assert sidebar().y < bottom < top < sidebar().y + sidebar().height
    assert (
        right - left > 0.85 * (sidebar().x - tools.x - tools.width) or top - bottom > 0.8 * sidebar().height
    )


def trace(points, truth):
    lines = list(camera().versor_match.lines)
    ends = [(line, end) for line in lines for end in ("start", "end")]
    for (line, end), point in zip(ends, points, strict=True):
        yield from drag_end(line, end, point)
    # The ends that share a corner can each be taken again.
    for index in (5, 1):
        yield from drag_end(*ends[index], points[index], fine=True)
    yield from screenshot("match_traced")
    turn = camera().matrix_world.to_quaternion().rotation_difference(truth.matrix_world.to_quaternion())
    print(f"Traced: {camera().data.lens:.3f} mm, {np.degrees(turn.angle):.3f} degrees off")
    assert abs(camera().data.lens / truth.data.lens - 1) < 0.01
    assert np.degrees(turn.angle) < 0.3


def render_projections(scene):
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    with bpy.context.temp_override(window=window, area=viewport()):
        markers.add_markers(scene)
    scene.render.dither_intensity = 0
    viewport().spaces.active.region_3d.view_perspective = "PERSP"
    viewport().spaces.active.region_3d.view_camera_zoom = 40
    for kind, across in (("ISOMETRIC", 0.2), ("CABINET", 0.7)):
        yield from click_on(f"kind='{kind}'", across)
        check_uncovered()
        found = markers.rendered(scene, FOLDER / "markers.exr")
        assert np.abs(found - markers.expected(scene, kind)).max() < 0.5, kind


def scenario():
    points = photograph(window.scene)
    yield from open_sidebar("match_place")
    with bpy.context.temp_override(window=window, area=viewport()):
        bpy.ops.versor.match_photograph("EXEC_DEFAULT", True, filepath=str(FOLDER / "photograph.jpg"))
    yield from settle()
    check_uncovered()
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

    # The undo has made new objects.
    yield from trace(points, bpy.data.objects["Camera"])
    yield from render_projections(window.scene)


play(scenario())
