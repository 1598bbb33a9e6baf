"""Keeping the list of flips up to date while the Repair subject shows it. Otherwise nothing is searched."""

import time

import bpy
from bpy.types import Depsgraph, Scene

from .....scene.objects.viewport import redraw_viewports
from ..flip_search import FlipSearch, Question
from ..settings import findings_of

# In seconds: how long to search before Blender gets a turn, how long that turn is, and how long to wait
# after a change, since a drag makes many.
_SLICE, _PAUSE, _WAIT_AFTER_CHANGE = 0.03, 0.01, 0.2

_running: FlipSearch | None = None
_finished: FlipSearch | None = None
_is_stale = False


def answer(question: Question) -> FlipSearch | None:
    """Return the last finished search for that, if any, and start another if needed. Safe while drawing."""
    global _running
    known = _finished if _finished and _finished.question == question else None
    if known and not _is_stale:
        _running = None
        return known
    if _running is None or _running.question != question:
        _running = FlipSearch(question)
    if not bpy.app.timers.is_registered(go_on):
        bpy.app.timers.register(go_on, first_interval=_WAIT_AFTER_CHANGE if known else 0)
    return known


def go_on() -> float | None:
    """Search for a moment, and list the flips once all are found."""
    global _running, _finished, _is_stale
    if _running is not None:
        deadline = time.monotonic() + _SLICE
        while _running.step():
            if time.monotonic() > deadline:
                return _PAUSE
        _list(_running)
        _running, _finished, _is_stale = None, _running, False
    # Also after a change has dropped the search, since it is the panel that asks for the next.
    for window in bpy.context.window_manager.windows:
        with bpy.context.temp_override(window=window):
            redraw_viewports(bpy.context)
    return None


def _list(search: FlipSearch) -> None:
    findings = findings_of(bpy.context)
    flips = [*search.in_selection.flips, *search.in_other_bones.flips]
    if flips or _finished is None or _finished.question != search.question:
        findings.repaired = 0
    findings.list_flips(flips)


def notice_changes(_scene: Scene, depsgraph: Depsgraph) -> None:
    # An object's update may be a new action, rotation mode or NLA strip.
    if depsgraph.id_type_updated("ACTION") or depsgraph.id_type_updated("OBJECT"):
        mark_stale()


def notice_frame(*_arguments: object) -> None:
    """A tool that writes keys and then sets the frame causes no other update."""
    # Not from the context, since a render calls this from its own thread.
    windows = bpy.data.window_managers[0].windows
    if not any(window.screen.is_animation_playing for window in windows):
        mark_stale()


def mark_stale(*_arguments: object) -> None:
    global _running, _is_stale
    _running, _is_stale = None, True


def forget(*_arguments: object) -> None:
    global _running, _finished
    _running = _finished = None
