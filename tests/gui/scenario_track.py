"""Dropping a file, changing its settings under Track, applying them, and the file browser."""

import bpy
from driver import (
    FOLDER,
    click_on,
    confirm,
    drop,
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
)


def save_bodies():
    names = ("Crane", "Prop", "Door")
    header = [
        "Objects",
        "10",
        ",," + "".join(f"Global Angle {name}:{name},,,,,," for name in names),
        "Frame,Sub Frame" + ",RX,RY,RZ,TX,TY,TZ" * 3,
        "," + ",rad,rad,rad,mm,mm,mm" * 3,
    ]
    rows = [f"{n},0" + f",0,0,{n / 20},{100 * n},0,1500" * 3 for n in range(1, 22)]
    (FOLDER / "stage.csv").write_text("\n".join(header + rows) + "\n")


def suggested_times():
    scene = bpy.context.scene
    (FOLDER / "00_poses.txt").write_text("".join(f"1 0 0 {n} 0 1 0 0 0 0 1 0\n" for n in range(5)))
    (FOLDER / "00_times.txt").write_text("".join(f"{n}\n" for n in range(5)))
    drop("00_poses.txt")
    yield from settle(10)
    yield from press("RET")
    yield from until(lambda: scene.frame_end == 97, "the dialog's times", 5)
    with in_viewport():
        bpy.ops.versor.import_track(filepath=str(FOLDER / "00_poses.txt"))
    assert scene.frame_end == 5
    yield from screenshot("track_times")
    yield from click_on("apply_track")
    assert scene.frame_end == 97


def export():
    windows, path = bpy.context.window_manager.windows, FOLDER / "Crane_track.csv"
    path.unlink(missing_ok=True)
    with in_viewport():
        bpy.ops.versor.export_track("INVOKE_DEFAULT")
    yield from until(lambda: len(windows) == 2, "the file browser")
    windows[1].screen.areas[0].spaces.active.params.directory = bytes(FOLDER)
    yield from screenshot("track_export")
    # The press closes the window, so no release may be sent to it.
    windows[1].event_simulate("RET", "PRESS", x=400, y=300)
    yield from until(path.exists, "the exported file", 5)
    assert len(path.read_text().splitlines()) == 1 + 97


def scenario():
    scene = bpy.context.scene
    save_bodies()
    yield from open_sidebar("track", "track_timing")
    drop("walk.tum")
    yield from settle(10)
    yield from confirm()
    yield from until(lambda: scene.camera.name == "walk", "the dropped file's camera")
    assert scene.frame_end == 49
    scene.camera.select_set(False)

    drop("stage.csv")
    yield from screenshot("track_dialog")
    yield from press("RET")
    yield from until(lambda: scene.camera.name == "Crane", "the first body's camera")
    assert "Prop" not in scene.objects

    yield from type_into((yield from find("versor_track.frame_start", 0.6)), "101")
    yield from screenshot("track_changed")
    yield from click_on("apply_track")
    assert (scene.frame_start, scene.frame_end) == (101, 149)
    yield from suggested_times()
    yield from export()
    yield from show_only("track_details", "track_file", "track_axes", "track_footage")

    yield from click_on("import_track")
    windows = bpy.context.window_manager.windows
    yield from until(lambda: len(windows) == 2, "the file browser")
    browser = windows[1].screen.areas[0].spaces.active
    assert browser.active_operator.target == "Crane"
    browser.active_operator.internal_has_size = True
    assert browser.active_operator.resolution[:] == (1920, 1080)
    browser.params.directory, browser.params.filter_search = bytes(FOLDER), "stage"
    yield from settle(15)
    files = next(region for region in windows[1].screen.areas[0].regions if region.type == "WINDOW")
    yield from press("LEFTMOUSE", (files.x + 100, files.y + files.height - 40), windows[1])
    yield from until(lambda: len(browser.active_operator.internal_choices) == 3, "the file's bodies", 5)
    yield from screenshot("track_browser")


play(scenario())
