"""Going to a wrist's flip, then smoothing its keys and moving it to the safest Euler order."""

import bpy
from driver import click_on, in_viewport, open_sidebar, play, press, screenshot, show_only, until
from wrist import add_wrist, degrees_off, wrist


def scenario():
    add_wrist()
    with in_viewport():
        bpy.ops.ed.undo_push()
    findings = bpy.context.window_manager.versor_findings
    yield from open_sidebar("animation")
    yield from until(lambda: findings.flips, "the list of flips")
    yield from click_on("jump_to_flip", 0.7)
    assert bpy.context.scene.frame_current == 60
    yield from click_on("repair_flips")
    assert degrees_off(5) > 1

    yield from show_only("smooth")
    yield from click_on("smooth_rotation(")
    assert max(map(degrees_off, (5, 50, 133))) < 0.02

    yield from show_only("rotation_mode")
    yield from click_on("suggest_euler_order")
    yield from screenshot("animation_orders")
    yield from click_on("convert_rotation_mode(")
    assert wrist().rotation_mode == findings.clearances[0].name
    assert max(map(degrees_off, (5, 50, 133))) < 0.04
    yield from press("Z", ctrl=True)
    assert wrist().rotation_mode == "QUATERNION"


play(scenario())
