"""`versor doctor`, which tries what Versor needs of this computer."""

import argparse
import importlib.util
import json
import sys
from contextlib import suppress
from pathlib import Path

from .. import __version__
from ..checks.check import Check, Result, attempt
from ..checks.checkup import Checkup
from ..checks.report import Report
from ..checks.system import BLENDER_VIDEO, DRAWING
from ._arguments import Commands
from ._printing import print_line

_FAILED = 1
_BPY = Check(
    name="bpy",
    label="Blender's module",
    affects="versor bake, and versor convert to FBX, USD, glTF or Alembic",
    advice="Install bpy again. On Linux it also needs the system libraries that CONTRIBUTING.md lists",
)
_NO_DRAWING = Result(DRAWING, "not_tried", "Needs Blender's window. Click Check This Computer there")
_NO_BLENDER = Result(
    BLENDER_VIDEO, "not_tried", "Needs Blender. Install bpy, or run blender --command versor doctor"
)


def add_doctor(commands: Commands) -> None:
    parser = commands.add_parser("doctor", help="try what Versor needs, and print a text for a bug report")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.set_defaults(run=_doctor)


def _doctor(options: argparse.Namespace) -> int:
    results, blender = _check_all()
    report = Report([*results, _NO_DRAWING], versor=__version__, blender=blender)
    if options.json:
        print(json.dumps(report.to_json(), indent=2))
    else:
        for line in report.text().splitlines():
            print_line(line)
    return 0 if report.has_passed else _FAILED


def _check_all() -> tuple[list[Result], str]:
    """Return the results, and Blender's version if there is one."""
    if sys.modules.get("bpy"):
        return [*Checkup().wait(), Result(BLENDER_VIDEO, *attempt(_try_movie_clip))], _try_bpy()
    if not importlib.util.find_spec("bpy"):
        return [*Checkup().wait(), _NO_BLENDER], ""
    # Importing bpy may crash, so a child does it.
    *results, bpy_result, video_result = Checkup({_BPY: _try_bpy, BLENDER_VIDEO: _try_movie_clip}).wait()
    if bpy_result.status != "passed":
        return [*results, bpy_result, _NO_BLENDER], ""
    return [*results, bpy_result, video_result], bpy_result.detail


def _try_bpy() -> str:
    """Return Blender's version."""
    is_ours = "bpy" not in sys.modules
    import bpy

    if is_ours:
        # A child is ended before Blender can remove its empty temporary folder.
        with suppress(OSError):
            Path(bpy.app.tempdir).rmdir()
    return str(bpy.app.version_string)


def _try_movie_clip() -> str:
    from ..features.start.check.movie import try_movie_clip

    return try_movie_clip()
