"""The `versor` command, which is also `blender --command versor`."""

import argparse
import json
import math
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NoReturn

import numpy as np

from . import __version__, formats
from .core.errors import VersorError
from .core.track import Track
from .formats._files import FORMATS, choose_writer, opened, write_lines
from .formats._imu import orientation_lines, sensor_track
from .formats._imu_logs import LOGGERS
from .formats._options import CHOICES, SENSOR_CHOICES, Options
from .formats._reading import RATE_UNUSED
from .formats._source import printable
from .formats._summary import gap_lengths, pose_rate, summarize
from .formats._table import MOST_ROWS
from .live._commands import add_commands

__all__ = ["main"]

_PREVIEW_SUFFIXES = (".png", ".jpg", ".jpeg", ".mp4")
_OVERRIDES = {
    "world_axes": "the file's world axes",
    "camera_axes": "the file's camera axes",
    "unit": "the unit of its lengths",
    "quaternion_order": "the order of a quaternion's columns",
    "euler_order": "the turns about the moving axes, first turn first",
    "angle_unit": "the unit of its angles",
    "time_unit": "the unit of its times",
    "direction": "inverse if it holds world-to-camera transforms",
}
_SENSOR_OPTIONS = (*SENSOR_CHOICES, "magnetometer", "zero_heading", "strapdown_position", "known_range")
_DETECTED = (
    *("body", "columns", "quaternion_order", "euler_order", "angle_unit", "time_unit", "direction"),
    *("times_file", "suggested_times_file", "image_size", "geo_origin"),
)
# These hold a pose a frame and no times.
_UNTIMED_WRITERS = ("kitti", "chan", "nerf_transforms")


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
    reading.add_argument("file", type=Path, help="a tracker file, or a folder or ZIP that holds one")
    overrides = reading.add_argument_group("instead of what is detected")
    for name, text in {"format": "the file's format", **_OVERRIDES}.items():
        names = [choice.lower() for choice in CHOICES.get(name, FORMATS)]
        overrides.add_argument(
            "--" + name.replace("_", "-"),
            type=str.lower,
            choices=["auto", *names],
            default="auto",
            metavar="NAME",
            help=f"{text}: {', '.join(names)}",
        )
    overrides.add_argument("--columns", default="", metavar="LIST", help="such as time,x,y,z,-,qx,qy,qz,qw")
    overrides.add_argument("--body", default="", metavar="NAME", help="which of several bodies to read")
    overrides.add_argument("--rate", type=_rate, help="frames a second, for a file with timecode or no times")
    overrides.add_argument("--times-file", default="", metavar="FILE", help="a time a line, for each pose")
    _add_sensor_options(reading)

    parser = _Parser(prog="versor", description="Tracker files to Blender cameras, and to one another.")
    parser.add_argument("--version", action="version", version=f"versor {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    info = commands.add_parser("info", parents=[reading], help="say what a file holds")
    info.add_argument("--json", action="store_true", help="print JSON")
    info.set_defaults(run=_info)

    convert = commands.add_parser("convert", parents=[reading], help="write a file in another format")
    endings = ", ".join(suffix for entry in FORMATS.values() for suffix in entry.suffixes)
    convert.add_argument("output", type=Path, help=f"ends in {endings}; is replaced")
    writable = ["auto", *(name for name, entry in FORMATS.items() if entry.write)]
    convert.add_argument("--to", type=str.lower, choices=writable, default="auto", help="the output's format")
    convert.add_argument("--fps", type=_rate, help="resample to a pose a frame at this rate")
    convert.add_argument("--image-size", type=_size, metavar="WxH", help="in pixels, such as 1920x1080")
    convert.set_defaults(run=_convert)

    bake = commands.add_parser("bake", parents=[reading], help="make a .blend file with the tracked camera")
    bake.add_argument("-o", "--output", type=Path, required=True, metavar="SHOT.blend", help="is replaced")
    bake.add_argument("--render", type=Path, metavar="OUT", help="a preview: .png or .jpg sheet, or .mp4")
    bake.add_argument("--fps", type=_rate, default=Fraction(24), help="such as 25 or 29.97 (default: 24)")
    bake.add_argument("--frame-start", type=int, default=1, help="the first pose's frame (default: 1)")
    bake.add_argument("--keys", type=str.lower, choices=["frames", "samples"], default="frames")
    bake.set_defaults(run=_bake)
    _add_fuse(commands.add_parser("fuse", help="turn an IMU log into its sensor's orientation"))
    add_commands(commands, reading, _read)
    return parser


def _add_sensor_options(parser: argparse.ArgumentParser) -> None:
    imu = parser.add_argument_group("for an IMU log")
    tracker = parser.add_argument_group("for an electromagnetic tracker's signals")
    for group, name, text in (
        (imu, "mount", "how the device was held"),
        (tracker, "hemisphere", "where the sensor starts, as in --hemisphere=-x"),
        (tracker, "solver", "how the poses are found"),
    ):
        names = [choice.lower() for choice in SENSOR_CHOICES[name]]
        listed = f"{text}: {', '.join(names)}"
        group.add_argument(
            f"--{name}", type=str.lower, choices=names, default=names[0], metavar="NAME", help=listed
        )
    imu.add_argument("--no-magnetometer", dest="magnetometer", action="store_false", help="leave it unused")
    imu.add_argument("--zero-heading", action="store_true", help="start by looking along +Y")
    imu.add_argument("--strapdown-position", action="store_true", help="add a position, which drifts fast")
    tracker.add_argument("--known-range", type=float, metavar="METRES", help="the range at the first sample")


def _add_fuse(fuse: argparse.ArgumentParser) -> None:
    fuse.add_argument("file", type=Path, metavar="LOG", help="an IMU log: a file, a folder or a ZIP")
    fuse.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.csv", help="is replaced")
    fuse.add_argument("--no-magnetometer", dest="magnetometer", action="store_false", help="leave it unused")
    for name, choices in (
        ("format", [logger.name for logger in LOGGERS]),
        ("angle_unit", CHOICES["angle_unit"]),
        ("time_unit", CHOICES["time_unit"]),
    ):
        names = ["auto", *map(str.lower, choices)]
        flag = "--" + name.replace("_", "-")
        fuse.add_argument(flag, type=str.lower, choices=names, default="auto", help="instead of the detected")
    fuse.add_argument("--columns", default="", metavar="LIST", help="such as time,gx,gy,gz,ax,ay,az")
    fuse.add_argument("--rate", type=_rate, help="rows a second, for a log without times")
    fuse.set_defaults(run=_fuse)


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


def _size(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"([1-9][0-9]{0,5})[xX]([1-9][0-9]{0,5})", text)):
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 1920x1080")
    return int(match[1]), int(match[2])


def _read(options: argparse.Namespace) -> formats.Reading:
    names = (*_OVERRIDES, *_SENSOR_OPTIONS, "columns", "body", "times_file")
    given = {name: getattr(options, name) for name in names}
    rate = options.rate and float(options.rate)
    progress = _show_progress if sys.stderr.isatty() else None
    try:
        return formats.read(options.file, options.format, **given, rate=rate, progress=progress)
    finally:
        if progress:
            print(" " * 12, end="\r", file=sys.stderr, flush=True)


def _show_progress(fraction: float) -> None:
    print(f"Reading {fraction:4.0%}", end="\r", file=sys.stderr, flush=True)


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
        gaps = gap_lengths(reading)
        facts = {
            "format": reading.format,
            "poses": len(track),
            "duration_s": track.duration,
            "path_length_m": reading.path_length,
            "total_turn_deg": None if track.total_turn is None else math.degrees(track.total_turn),
            "warnings": reading.warnings,
            "notes": reading.notes,
            "world_axes": reading.convention.world,
            "camera_axes": reading.convention.camera,
            "unit": reading.convention.unit if reading.scale_known else None,
            "rate_hz": pose_rate(reading),
            "gaps": len(gaps),
            "first_frame": reading.first_frame,
            "bodies": reading.bodies,
            **{name: getattr(reading, name) or None for name in _DETECTED},
        }
        print(json.dumps(facts, indent=2))
        return
    for label, text in summarize(reading):
        print(_encodable(f"{label + ':':<12}{text}"))
    _report(reading.warnings, reading.notes)


def _convert(options: argparse.Namespace) -> None:
    reading = _read(options)
    track, notes = reading.track, list(reading.notes)
    if options.rate and RATE_UNUSED in reading.warnings:
        raise VersorError(f"{options.file.name}: --rate is for files without times, and this one has them")
    writer = choose_writer(options.output, options.to)
    # A .chan file is played a line a frame, so it needs even steps.
    fps = options.fps or (24 if writer.name == "chan" and track.timed and not options.rate else None)
    if fps:
        track = _on_frames(track, float(fps), options.file)
        notes += [] if options.fps else ["Resampled to 24 frames a second (see --fps)"]
    if track.timed and writer.name == "tum":
        # Other tools match poses to images by the original stamps.
        track = replace(track, times=track.times + reading.start_time)
    elif not track.timed and writer.name not in _UNTIMED_WRITERS:
        track = replace(track, times=track.times / 24, timed=True)
        notes.append("The file has no times; took 24 poses a second (see --rate)")
    formats.write(
        track,
        options.output,
        writer.name,
        image_size=options.image_size or reading.image_size,
        sensor_fit=reading.sensor_fit,
        first_frame=reading.first_frame,
        pose_names=() if fps else reading.pose_names,
        distortion=None if fps else reading.distortion,
    )
    _report(reading.warnings, notes)
    print(_encodable(f"Wrote {len(track):,} poses to {options.output} as {writer.label}"))


def _on_frames(track: Track, fps: float, file: Path) -> Track:
    if track.duration is None:
        raise VersorError(f"{file.name}: --fps needs times, and the file has none; give --rate too")
    count = math.floor(track.duration * fps + 1e-4) + 1
    if count > MOST_ROWS:
        raise VersorError(f"{file.name}: {count:,} frames would be over the limit of {MOST_ROWS:,}")
    return track.resample(np.arange(count) / fps)


def _fuse(options: argparse.Namespace) -> None:
    given = {name: getattr(options, name) for name in ("magnetometer", "angle_unit", "time_unit", "columns")}
    with opened(options.file, Options(**given, rate=options.rate and float(options.rate))) as source:
        if options.output.resolve() in (options.file.resolve(), source.path.resolve()):
            raise source.error("the output would replace the log itself")
        track = sensor_track(source, options.format)
    write_lines(options.output, orientation_lines(track))
    _report(source.warnings, source.notes)
    print(_encodable(f"Wrote {len(track):,} orientations to {options.output}"))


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
