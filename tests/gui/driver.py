"""Drives the full Blender program with simulated mouse and keyboard. Runs inside Blender.

Blender handles events only between timer calls, so a scenario is a generator, and each `yield` hands
control back.
"""

import os
import subprocess
import sys
import time
import traceback
from pathlib import Path

import bpy

FOLDER = Path(sys.argv[-1])
window = bpy.context.window_manager.windows[0]
clicks = []  # so that a job can count them


def viewport():
    return next(area for area in window.screen.areas if area.type == "VIEW_3D")


def sidebar():
    return next(region for region in viewport().regions if region.type == "UI")


def settle(rounds=4):
    for _ in range(rounds):
        yield 0.03


def until(condition, what, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        yield 0.1
    yield from settle()


def press(key, at=None, target=None, **modifiers):
    x, y = at or (viewport().x + 300, viewport().y + 300)
    for kind, value in (("MOUSEMOVE", "NOTHING"), (key, "PRESS"), (key, "RELEASE")):
        (target or window).event_simulate(kind, value, x=x, y=y, **({} if kind == "MOUSEMOVE" else modifiers))
        yield from settle(2)
    yield from settle()


def confirm():
    """Accept the open dialog. The mouse goes to the window's top edge, since Return edits a field."""
    yield from press("RET", (window.width // 2, window.height - 3))
    window.event_simulate("MOUSEMOVE", "NOTHING", x=viewport().x + 300, y=viewport().y + 300)
    yield from settle(2)


def click(at, target=None):
    clicks.append(at)
    yield from press("LEFTMOUSE", at, target)


def type_into(at, text):
    yield from click(at)
    for letter in text:
        window.event_simulate("A", "PRESS", unicode=letter, x=at[0], y=at[1])
        window.event_simulate("A", "RELEASE", x=at[0], y=at[1])
    yield from press("RET", at)


def in_viewport():
    main = next(region for region in viewport().regions if region.type == "WINDOW")
    return bpy.context.temp_override(window=window, area=viewport(), region=main)


def drop(name):
    """Blender cannot simulate a drop, so call what a drop calls."""
    with in_viewport():
        bpy.ops.wm.drop_import_file("INVOKE_DEFAULT", directory=str(FOLDER), files=[{"name": name}])


def _under_mouse():
    """The Python for the operator under the mouse, or the name of the property there."""
    with bpy.context.temp_override(window=window, area=viewport(), region=sidebar()):
        for copy in (bpy.ops.ui.copy_python_command_button, bpy.ops.ui.copy_data_path_button):
            if copy.poll():
                copy()
                return bpy.context.window_manager.clipboard
    return ""


def find(name, across=0.4, below=None):
    """Where in the sidebar the button lies whose operator or property has that in its name.

    The search is slow, so it may start `below` a known place.
    """
    region = sidebar()
    x = region.x + int(region.width * across)
    seen = []
    for y in range(below[1] if below else region.y + region.height - 30, region.y, -18):
        window.event_simulate("MOUSEMOVE", "NOTHING", x=x, y=y)
        yield 0.0
        yield 0.0
        seen.append(_under_mouse())
        if name in seen[-1]:
            return x, y
    raise AssertionError(f"the sidebar has no button for {name}, only {set(seen)}")


def click_on(name, across=0.4):
    yield from click((yield from find(name, across)))


def open_subject(subject):
    """Click the subject's button, at the top of the sidebar."""
    in_right_column = subject in ("SEQUENCE", "REPAIR", "LIVE", "ANNOTATE", "LAB")
    yield from click_on(f"subject='{subject}'", 0.7 if in_right_column else 0.25)


def choose_file(path):
    """Choose a file in the file browser that has just opened. That counts as two clicks."""
    windows = bpy.context.window_manager.windows
    yield from until(lambda: len(windows) > 1, "the file browser")
    browser = windows[-1]
    space = browser.screen.areas[0].spaces.active
    yield from until(lambda: space.params is not None, "the file browser's list")
    space.params.directory, space.params.filename = os.fsencode(Path(path).parent), Path(path).name
    clicks.append("the file")
    yield from settle(10)
    clicks.append("the browser's button")
    with bpy.context.temp_override(window=browser, area=browser.screen.areas[0]):
        bpy.ops.file.execute()
    yield from until(lambda: len(windows) == 1, "the file browser to close", seconds=120)


def _panels():
    panels = [getattr(bpy.types, name) for name in dir(bpy.types) if name.startswith("VERSOR_PT_")]
    return [panel for panel in panels if panel.bl_region_type == "UI"]


_shown = set()


def show_only(*names):
    """Unfold these panels, of whatever subjects, and hide the others.

    A header cannot be found under the mouse, as a button can.
    """
    if not _shown:
        panels = sorted(_panels(), key=lambda panel: len(list(_lineage(panel.__name__))))
        for panel in reversed(panels):
            bpy.utils.unregister_class(panel)
        for panel in panels:
            own_poll = bool if hasattr(panel, "subject") else getattr(panel, "poll", bool)
            panel.poll = _poll_if_shown(own_poll)
            panel.bl_options = getattr(panel, "bl_options", set()) - {"DEFAULT_CLOSED"}
            bpy.utils.register_class(panel)
    _shown.clear()
    _shown.update(each for name in names for each in _lineage(f"VERSOR_PT_{name}"))
    sidebar().tag_redraw()
    yield from settle()


def _poll_if_shown(own):
    return classmethod(lambda cls, context: cls.__name__ in _shown and own(context))


def _lineage(name):
    while name:
        yield name
        name = getattr(getattr(bpy.types, name), "bl_parent_id", None)


def open_sidebar(*only):
    """Blender remembers a folded panel, so a scenario that uses `show_only` must begin with it."""
    if only:
        yield from show_only(*only)
    bpy.context.preferences.view.show_tooltips = False
    bpy.context.preferences.view.smooth_view = 0
    yield from press("ESC")  # closes the splash screen
    viewport().spaces.active.show_region_ui = True
    # A tab can be chosen only after the sidebar has been drawn once.
    yield from until(lambda: sidebar().active_panel_category not in ("", "UNSUPPORTED"), "the sidebar")
    sidebar().active_panel_category = "Versor"
    sidebar().tag_redraw()
    yield from settle(10)


def screenshot(name, region=None):
    """Save a picture of the screen, or of one region or area."""
    window.event_simulate("MOUSEMOVE", "NOTHING", x=viewport().x + 300, y=viewport().y + 300)
    yield from settle(15)
    crop = []
    if region:
        top = window.height - region.y - region.height
        crop = ["-crop", f"{region.width}x{region.height}+{region.x}+{top}", "+repage"]
    subprocess.run(["import", "-window", "root", *crop, FOLDER / f"{name}.png"], check=True)


def play(scenario, smooth_edges=False):
    if not smooth_edges:
        # In software, anti-aliasing triples the time of every redraw.
        bpy.context.preferences.system.viewport_aa = "OFF"

    def advance():
        try:
            return next(scenario)
        except StopIteration:
            print("SCENARIO PASSED", flush=True)
            os._exit(0)
        except BaseException:
            traceback.print_exc()
            subprocess.run(["import", "-window", "root", FOLDER / "failure.png"])
            os._exit(1)  # an exception in a timer would leave Blender running

    bpy.app.timers.register(advance, first_interval=1.0, persistent=True)
