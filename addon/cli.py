"""The `versor` command, which is also `blender --command versor`."""

import argparse
import json
import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NoReturn

from . import __version__, formats
from .core.conventions import CAMERA_AXES, WORLD_AXES
from .core.errors import VersorError
from .formats._files import FORMATS, choose_writer
from .formats._source import printable
from .formats._summary import summarize

__all__ = ["main"]

_PREVIEW_SUFFIXES = (".png", ".jpg", ".jpeg", ".mp4")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code: 0, or 2 for bad input."""
    try:
        options = _parser().parse_args(argv)
        options.run(options)
    except VersorError as error:
        print(f"versor: {printable(str(error))}", file=sys.stderr)
        return 2
    except SystemExit as stop:
        # --help ends this way, and Blender wants a code rather than an exception.
        return int(stop.code or 0)
    return 0


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise VersorError(f"{message} (see {self.prog} --help)")


def _parser() -> argparse.ArgumentParser:
    reading = _Parser(add_help=False)
    reading.add_argument("file", type=Path, help="a TUM, KITTI, EuRoC or CSV file")
    for flag, choices, text in (
        ("--format", FORMATS, "the file's format"),
        ("--world-axes", WORLD_AXES, "the file's world axes"),
        ("--camera-axes", CAMERA_AXES, "the file's camera axes"),
    ):
        names = ["auto", *map(str.lower, choices)]
        reading.add_argument(flag, type=str.lower, choices=names, default="auto", help=text)

    parser = _Parser(prog="versor", description="Tracker files to Blender cameras, and to one another.")
    parser.add_argument("--version", action="version", version=f"versor {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    info = commands.add_parser("info", parents=[reading], help="say what a file holds")
    info.add_argument("--json", action="store_true", help="print JSON")
    info.set_defaults(run=_info)

    convert = commands.add_parser("convert", parents=[reading], help="write a file in another format")
    convert.add_argument("output", type=Path, help="ends in .csv, .tum, .txt (TUM) or .kitti; is replaced")
    writable = ["auto", *(name for name, entry in FORMATS.items() if entry.write)]
    convert.add_argument("--to", type=str.lower, choices=writable, default="auto", help="the output's format")
    convert.add_argument("--rate", type=_rate, help="poses a second, for a file without times (default: 24)")
    convert.set_defaults(run=_convert)

    bake = commands.add_parser("bake", parents=[reading], help="make a .blend file with the tracked camera")
    bake.add_argument("-o", "--output", type=Path, required=True, metavar="SHOT.blend", help="is replaced")
    bake.add_argument("--render", type=Path, metavar="OUT", help="a preview: .png or .jpg sheet, or .mp4")
    bake.add_argument("--fps", type=_rate, default=Fraction(24), help="such as 25 or 29.97 (default: 24)")
    bake.add_argument("--frame-start", type=int, default=1, help="the first pose's frame (default: 1)")
    bake.add_argument("--keys", type=str.lower, choices=["frames", "samples"], default="frames")
    bake.set_defaults(run=_bake)
    return parser


def _rate(text: str) -> Fraction:
    try:
        numerator, _, denominator = text.partition("/")
        rate = float(numerator) / float(denominator or 1)
    except (ValueError, ZeroDivisionError):
        rate = math.nan
    if not 0.01 <= rate <= 32_000:
        raise argparse.ArgumentTypeError(f"{text!r} is not a rate from 0.01 to 32000")
    # 23.976, 29.97 and 59.94 are short for the NTSC rates.
    ntsc = Fraction(math.ceil(rate) * 1000, 1001)
    return ntsc if rate > 20 and abs(rate - ntsc) < 0.005 else Fraction(rate)


def _read(options: argparse.Namespace) -> formats.Reading:
    axes = {"world_axes": options.world_axes, "camera_axes": options.camera_axes}
    return formats.read(options.file, options.format, **axes)


def _report(warnings: Sequence[str], notes: Sequence[str]) -> None:
    for label, lines in (("Warning", warnings), ("Note", notes)):
        for line in lines:
            print(f"{label}: {_encodable(line)}")


def _encodable(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return printable(text).encode(encoding, "replace").decode(encoding)


def _info(options: argparse.Namespace) -> None:
    reading = _read(options)
    track = reading.track
    if options.json:
        facts = {
            "format": reading.format,
            "poses": len(track),
            "duration_s": track.duration,
            "path_length_m": track.path_length,
            "total_turn_deg": None if track.total_turn is None else math.degrees(track.total_turn),
            "warnings": reading.warnings,
            "notes": reading.notes,
            "world_axes": reading.convention.world,
            "camera_axes": reading.convention.camera,
        }
        print(json.dumps(facts, indent=2))
        return
    for label, text in summarize(reading):
        print(f"{label + ':':<10}{text}")
    _report(reading.warnings, reading.notes)


def _convert(options: argparse.Namespace) -> None:
    reading = _read(options)
    track, notes = reading.track, list(reading.notes)
    if track.timed and options.rate:
        raise VersorError(f"{options.file.name}: --rate is for files without times, and this one has them")
    writer = choose_writer(options.output, options.to)
    if track.timed and writer.name == "tum":
        # Other tools match poses to images by the original stamps.
        track = replace(track, times=track.times + reading.start_time)
    elif not track.timed and writer.name != "kitti":
        track = replace(track, times=track.times / float(options.rate or 24), timed=True)
        notes += [] if options.rate else ["The file has no times; took 24 poses a second (see --rate)"]
    formats.write(track, options.output, writer.name)
    _report(reading.warnings, notes)
    print(_encodable(f"Wrote {len(track):,} poses to {options.output} as {writer.label}"))


def _bake(options: argparse.Namespace) -> None:
    for path, suffixes in ((options.output, (".blend",)), (options.render, _PREVIEW_SUFFIXES)):
        if path and path.suffix.lower() not in suffixes:
            raise VersorError(f"{path}: the name must end in {' or '.join(suffixes)}")
        if path and (path.is_dir() or not path.absolute().parent.is_dir()):
            raise VersorError(
                f"{path}: {'this is a folder' if path.is_dir() else 'its folder does not exist'}"
            )
    reading = _read(options)
    try:
        from .scene._bake import bake
    except ImportError as error:
        advice = "pip install bpy, or run blender --command versor bake"
        raise VersorError(f"bake needs Blender: {advice} ({error})") from None

    warnings = bake(
        reading,
        options.file.absolute(),
        options.output.absolute(),
        options.render and options.render.absolute(),
        fps=options.fps,
        frame_start=options.frame_start,
        every_sample=options.keys == "samples",
    )
    _report(warnings, reading.notes)
    print(_encodable(f"Wrote {options.output}" + (f" and {options.render}" if options.render else "")))
