"""A film maker: add a route, edit it into a mistake and back, and set the clock."""

import bpy
from driver import click_on, open_sidebar, play, screenshot, show_only, viewport


def scenario():
    bpy.data.batch_remove(list(bpy.data.objects))
    yield from open_sidebar("route")
    yield from click_on("versor.add_route")
    route = bpy.context.active_object.parent
    route.versor_route.waypoints = "-40.7128, 105.994"
    assert "antipodes" in route["versor_rig"]["problem"]
    space = viewport().spaces.active
    space.region_3d.view_perspective, space.overlay.show_overlays = "CAMERA", False
    route.versor_route.waypoints = "64.1, -21.9"
    assert not route["versor_rig"]["problem"]
    bpy.context.scene.frame_set(95)
    yield from screenshot("earth_route")
    bpy.ops.versor.set_clock(start="2026-03-20T18:00+01:00")
    yield from show_only("globe", "clock")
    yield from screenshot("earth_globe")


play(scenario())
