"""Starring, smoothing and sending a take from its list, and sending its camera from Track."""

import bpy
from driver import (
    FOLDER,
    click,
    find,
    in_viewport,
    open_sidebar,
    play,
    press,
    screenshot,
    settle,
    until,
    window,
)


def record_take():
    scene = bpy.context.scene
    scene.versor_takes.folder = str(FOLDER / "takes")
    bpy.ops.versor.add_live_source(protocol="OPENTRACKIO", port=0)
    bpy.ops.versor.simulate_live()
    yield from until(bpy.ops.versor.record_take.poll, "the simulator")
    bpy.ops.versor.record_take(seconds=1)
    yield from until(lambda: scene.versor_takes.takes, "the take")
    bpy.ops.versor.stop_live()
    return scene.versor_takes.takes[0]


def accept_file_browser(name):
    """Check the proposed name, and write the file into the scenario's folder."""
    windows = bpy.context.window_manager.windows
    yield from until(lambda: len(windows) > 1, "the file browser")
    browser = windows[-1]
    area = browser.screen.areas[0]
    yield from until(lambda: area.spaces.active.params, "its settings")
    assert area.spaces.active.params.filename == name
    area.spaces.active.params.directory = bytes(FOLDER)
    yield from screenshot("send_to_browser")
    with bpy.context.temp_override(window=browser, area=area):
        bpy.ops.file.execute()
    yield from until((FOLDER / name).exists, name)


def scenario():
    scene = bpy.context.scene
    yield from open_sidebar("takes", "track")
    take = yield from record_take()
    take.slate, take.note, take.star = "12A", "Good, but for the end", True
    yield from settle()
    smooth = yield from find("smooth_take", 0.3)
    yield from click(smooth)
    assert scene.camera.versor_refine.use_smooth
    yield from screenshot("take_list")

    yield from click((smooth[0], smooth[1] - 22))
    yield from press("G", (smooth[0], smooth[1] - 22))  # the menu's key for glTF
    yield from accept_file_browser("12A_Take_1.glb")
    assert (window.scene, len(bpy.data.scenes), scene.camera.name) == (scene, 1, "Camera")

    with in_viewport():
        bpy.ops.versor.send_to("INVOKE_DEFAULT", format="FBX")
    yield from accept_file_browser("12A_Take_1.fbx")


play(scenario())
