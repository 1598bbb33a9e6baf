"""The job of repairing a flip: an armature is selected in Object Mode, and its wrist whips round."""

import bpy
from driver import click_on, clicks, in_viewport, open_sidebar, play, press, screenshot, until
from wrist import add_wrist, degrees_off


def listed():
    return [(flip.name, flip.frame) for flip in bpy.context.window_manager.versor_findings.flips]


def scenario():
    add_wrist()
    with in_viewport():
        bpy.ops.object.mode_set(mode="OBJECT")
        bpy.ops.ed.undo_push()
    assert degrees_off(50) > 170 and degrees_off(130) > 170
    flips = [("wrist.L", 60), ("wrist.L", 140)]

    yield from open_sidebar()
    yield from click_on("subject='REPAIR'", 0.25)  # the job's button, since the subject's is on the right
    yield from until(lambda: listed() == flips, "the list of flips")
    yield from screenshot("job_flip_found")
    yield from click_on("repair_flips")
    yield from screenshot("job_flip_repaired")
    assert not listed()
    assert max(map(degrees_off, range(0, 161, 20))) < 0.001
    assert max(map(degrees_off, range(20, 141, 5))) < 5

    yield from press("Z", ctrl=True)
    yield from until(lambda: listed() == flips, "the list to follow the undo")
    assert len(clicks) <= 2


play(scenario())
