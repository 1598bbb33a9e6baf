"""Trackers: the simulator, NatNet from the menu to a silent port with a changed setting, and every panel."""

import bpy
from bl_ext.user_default.versor.addon.features.live.sources.session import running_source_of
from driver import (
    click,
    click_on,
    find,
    in_viewport,
    open_sidebar,
    play,
    press,
    screenshot,
    show_only,
    until,
    viewport,
)


def scenario():
    scene = bpy.context.scene
    camera, home = scene.camera, scene.camera.location.copy()
    yield from open_sidebar("live")
    x, y = yield from find("versor.simulate_live")
    yield from click((x, y + 26))  # Add Tracker, which is a menu and so has no name to find
    yield from press("N", (x, y + 26))  # the menu's key for NatNet
    source = scene.versor_live.sources[0]
    assert (source.protocol, source.port, source.target) == ("NATNET", 1511, camera)

    source.port = 0
    yield from click_on("versor.start_live")
    source.options.up_axis = "Z"
    yield from until(lambda: running_source_of(source).connection.status.hint, "the hint on silence")
    yield from screenshot("live_silent")
    reconnect = yield from find("versor.reconnect_live")
    yield from click(reconnect)
    assert running_source_of(source).connection.endpoint.options["up_axis"] == "Z"
    # A second source for the same camera offers to disconnect the first.
    bpy.ops.versor.add_live_source(name="Second", protocol="MAVLINK")
    yield from click_on("versor.stop_live", 0.7)
    assert not bpy.ops.versor.stop_live.poll()
    bpy.ops.versor.remove_live_source(source="Second")
    source = scene.versor_live.sources[0]

    yield from click_on("versor.simulate_live", 0.25)
    yield from until(lambda: camera.location != home, "the camera to follow NatNet")
    assert viewport().spaces.active.region_3d.view_perspective == "CAMERA"
    # Searching for a button is slow while the viewport redraws in software.
    bpy.ops.versor.zero_live()
    assert any(source.zero_position)
    yield from show_only("live_connection", "live_statistics")
    yield from screenshot("live_natnet")
    bpy.ops.versor.stop_live()
    assert camera.location == home

    source.protocol = "MAVLINK"
    yield from show_only("live_world", "live_mount", "live_simulator")
    yield from screenshot("live_mavlink")
    source.protocol = "FREED"
    with in_viewport():
        bpy.ops.versor.set_lens_preset("INVOKE_DEFAULT", preset="SONY")
    yield from screenshot("live_lens_preset")
    yield from press("RET")
    assert source.zoom_table[-1].count == 0x7AC0
    yield from show_only("live_axes", "live_timing", "live_lens")
    yield from screenshot("live_lens")


play(scenario())
