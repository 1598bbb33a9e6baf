"""Animating a selection from the playhead, dragging its gizmos and its keys, and adding at the playhead."""

import math

import bpy
from bpy_extras.view3d_utils import location_3d_to_region_2d
from driver import (
    click,
    find,
    in_viewport,
    open_sidebar,
    play,
    press,
    screenshot,
    settle,
    show_only,
    type_into,
    until,
    viewport,
    window,
)
from mathutils import Quaternion, Vector

# Blender's gizmo size in pixels, times the dial's.
DIAL_RADIUS = 75 * 1.4


def texts():
    return {obj.versor_sequence.text for obj in bpy.data.objects if obj.type == "MESH"}


def on_screen(point):
    region = next(region for region in viewport().regions if region.type == "WINDOW")
    place = location_3d_to_region_2d(region, viewport().spaces.active.region_3d, Vector(point))
    return place + Vector((region.x, region.y))


def drag(*places):
    events = [("MOUSEMOVE", "NOTHING", places[0])] * 2 + [("LEFTMOUSE", "PRESS", places[0])]
    events += [("MOUSEMOVE", "NOTHING", place) for place in places[1:]]
    for kind, value, (x, y) in [*events, ("LEFTMOUSE", "RELEASE", places[-1])]:
        window.event_simulate(kind, value, x=round(x), y=round(y))
        yield from settle(3)
    yield from settle(8)


def gizmos():
    center = on_screen((2, 0, 0))
    yield from drag(*(center + DIAL_RADIUS * Vector((math.cos(a), math.sin(a))) for a in (1, 1.2, 1.5)))
    for name in ("Cube", "Cube.001"):
        angle = bpy.data.objects[name].versor_sequence.steps[0].angle
        assert abs(angle - (math.pi / 2 + 0.5)) < 0.05, angle
    yield from drag(center, on_screen((2, 0.5, 0)), on_screen((3, 1, 0)))
    point = bpy.context.object.versor_sequence.steps[0].pivot_point
    assert (point - Vector((3, 1, 0))).length < 0.1, point
    yield from press("Z", ctrl=True)
    step = bpy.context.object.versor_sequence.steps[0]
    assert step.pivot_point[:] == (2, 0, 0) and step.angle > 2, texts()


def retime():
    """The timeline is a Dope Sheet too."""
    timeline = next(area for area in window.screen.areas if area.type == "DOPESHEET_EDITOR")
    region = next(region for region in timeline.regions if region.type == "WINDOW")
    bpy.context.scene.frame_set(34)
    with bpy.context.temp_override(window=window, area=timeline, region=region):
        bpy.ops.action.select_all(action="DESELECT")
        bpy.ops.action.select_column(mode="CFRA")
    over_timeline = (region.x + 600, region.y + 10)
    yield from press("G", over_timeline)
    for key in ("FIVE", "RET"):
        window.event_simulate(
            key, "PRESS", unicode="5" if key == "FIVE" else "", x=over_timeline[0], y=over_timeline[1]
        )
        yield from settle()
    settings = bpy.context.object.versor_sequence
    yield from until(
        lambda: settings.built_last == 70 and '"followed": []' in settings.built_record, "new keys", 5
    )
    assert [step.duration for step in settings.steps] == [29, 7, 24], settings.text
    assert len(texts()) == 1 and not settings.problem


def scenario():
    view = viewport().spaces.active.region_3d
    view.view_perspective, view.view_rotation, view.view_distance = "ORTHO", Quaternion(), 16
    with in_viewport():
        bpy.ops.mesh.primitive_cube_add(location=(-3, 0, 0))
    bpy.data.objects["Cube"].select_set(True)
    bpy.context.scene.frame_set(10)
    yield from open_sidebar("sequence")
    field = yield from find("versor_sequence.text")
    yield from type_into(field, "z 90 about (2,0,0) bounce, wait 12, move (0,1,0) ease")
    yield from click((yield from find("sequence.axes", 0.35, below=field)))
    yield from click((yield from find("animate_sequence", below=field)))
    assert len(texts()) == 1 and bpy.context.object.versor_sequence.built_first == 10
    yield from show_only("sequence_step")
    yield from screenshot("sequence_gizmos")
    yield from gizmos()
    yield from retime()

    yield from show_only("sequence_timing", "sequence_append")
    bpy.context.scene.frame_set(70)
    x, y = yield from find("versor.sequence_append", below=(0, field[1] - 300))
    # A form's field has no path to find it by.
    yield from type_into((x, y + 115), "x 45")
    yield from click((x, y))
    assert all(text.endswith("x 45") for text in texts()) and bpy.context.scene.frame_current == 94
    yield from screenshot("sequence_append")


play(scenario())
