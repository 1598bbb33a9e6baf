"""The check that is under way, and the last report. Neither is saved, nor undone."""

from collections.abc import Sequence
from dataclasses import dataclass

import bpy

from .... import __version__
from ....checks.check import Result, attempt
from ....checks.checkup import Checkup
from ....checks.report import Report
from ....checks.system import BLENDER_VIDEO
from ....scene.objects.viewport import redraw_sidebars
from .movie import try_movie_clip

_POLL_SECONDS = 0.1


@dataclass
class _Run:
    checkup: Checkup
    own_results: Sequence[Result]
    """Of the checks that try Blender's own process."""
    graphics: str


_run: _Run | None = None
_report: Report | None = None


def last_report() -> Report | None:
    return _report


def progress() -> float | None:
    """Return the share of the check that is done, or None if none is under way."""
    return _run.checkup.share if _run else None


def start(drawing: Result, graphics: str) -> None:
    """Begin a check, in place of any other. A timer ends it, unless `finish` does so first."""
    global _run
    forget()
    _run = _Run(Checkup(), [Result(BLENDER_VIDEO, *attempt(try_movie_clip)), drawing], graphics)
    if not bpy.app.timers.is_registered(tick):
        bpy.app.timers.register(tick, persistent=True)
    redraw_sidebars()


def finish() -> Report:
    """Wait for the check that is under way, and return its report."""
    global _run, _report
    run, _run = _run, None
    results = [*run.checkup.wait(), *run.own_results]
    _report = Report(results, versor=__version__, blender=bpy.app.version_string, graphics=run.graphics)
    redraw_sidebars()
    return _report


def tick() -> float | None:
    if _run is None:
        return None
    if _run.checkup.is_done():
        finish()
        return None
    redraw_sidebars()
    return _POLL_SECONDS


def forget() -> None:
    """End any check that is under way, and drop the last report."""
    global _run, _report
    if _run:
        _run.checkup.close()
    _run = _report = None
