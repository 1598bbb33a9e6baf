"""The arguments that say how to read a file, which most commands share."""

import argparse
import math
import re
import sys
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from typing import NoReturn, TypeAlias

from .. import formats
from ..core.errors import VersorError
from ..formats._base.options import CHOICES, SENSOR_CHOICES
from ..formats._guesses import describe_guesses, in_words
from ..formats._registry import FORMATS

# What `add_subparsers` returns. Its class cannot be subscripted at run time.
Commands: TypeAlias = "argparse._SubParsersAction[Parser]"

# The help for each option of `formats.read` that is chosen from `CHOICES`.
_OVERRIDES = {
    "world_axes": "the file's world axes",
    "camera_axes": "the file's camera axes",
    "unit": "the unit of its lengths",
    "quaternion_order": "the order of a quaternion's columns",
    "euler_order": "the turns about the local axes, first turn first",
    "angle_unit": "the unit of its angles",
    "time_unit": "the unit of its times",
    "direction": "inverse if it holds world-to-camera transforms",
}
_SENSOR_OPTIONS = (*SENSOR_CHOICES, "magnetometer", "zero_heading", "strapdown_position", "known_range")

_SLOWEST_RATE = 0.01
_FASTEST_RATE = 32_000
# Above this rate, 23.976, 29.97 and the like are short for the NTSC rate that they are within a tolerance of.
_SLOWEST_NTSC_RATE = 20
_NTSC_TOLERANCE = 0.005
_SIZE = re.compile(r"([1-9][0-9]{0,5})[xX]([1-9][0-9]{0,5})")
_PROGRESS_WIDTH = len("Reading 100%")


class Parser(argparse.ArgumentParser):
    """A parser that raises VersorError for bad arguments, instead of printing its usage and exiting."""

    def error(self, message: str) -> NoReturn:
        raise VersorError(f"{message} (see {self.prog} --help)")


def add_file_arguments(parser: Parser) -> None:
    """Add the file to read, and the flags that `read_file` takes."""
    parser.add_argument("file", type=Path, help="a tracker file, or a folder or ZIP that holds one")

    overrides = parser.add_argument_group("instead of what is detected")
    _add_override(overrides, "format", "the file's format", FORMATS)
    for name, text in _OVERRIDES.items():
        _add_override(overrides, name, text, CHOICES[name])
    overrides.add_argument("--columns", default="", metavar="LIST", help="such as time,x,y,z,-,qx,qy,qz,qw")
    overrides.add_argument("--body", default="", metavar="NAME", help="which of several bodies to read")
    overrides.add_argument(
        "--rate", type=parse_rate, help="frames a second, for a file with timecode or no times"
    )
    overrides.add_argument("--times-file", default="", metavar="FILE", help="a time a line, for each pose")

    imu = parser.add_argument_group("for an IMU log")
    tracker = parser.add_argument_group("for an electromagnetic tracker's signals")
    _add_sensor_choice(imu, "mount", "how the device was held")
    _add_sensor_choice(tracker, "hemisphere", "where the sensor starts, as in --hemisphere=-x")
    _add_sensor_choice(tracker, "solver", "how the poses are found")
    imu.add_argument("--no-magnetometer", dest="magnetometer", action="store_false", help="leave it unused")
    imu.add_argument("--zero-heading", action="store_true", help="start by looking along +Y")
    imu.add_argument("--strapdown-position", action="store_true", help="add a position, which drifts fast")
    tracker.add_argument("--known-range", type=float, metavar="METRES", help="the range at the first sample")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _add_override(group: argparse._ArgumentGroup, name: str, text: str, choices: Iterable[str]) -> None:
    names = [choice.lower() for choice in choices]
    group.add_argument(
        _flag(name),
        type=str.lower,
        choices=["auto", *names],
        default="auto",
        metavar="NAME",
        help=f"{text}: {', '.join(names)}",
    )


def _add_sensor_choice(group: argparse._ArgumentGroup, name: str, text: str) -> None:
    names = [choice.lower() for choice in SENSOR_CHOICES[name]]
    group.add_argument(
        f"--{name}",
        type=str.lower,
        choices=names,
        default=names[0],
        metavar="NAME",
        help=f"{text}: {', '.join(names)}",
    )


def parse_rate(text: str) -> Fraction:
    """Return the exact rate for a text such as 25, 29.97 or 30000/1001."""
    numerator, _, denominator = text.partition("/")
    try:
        rate = float(numerator) / float(denominator or 1)
    except (ValueError, ZeroDivisionError):
        rate = math.nan
    if not _SLOWEST_RATE <= rate <= _FASTEST_RATE:
        raise argparse.ArgumentTypeError(f"{text!r} is not a rate from {_SLOWEST_RATE} to {_FASTEST_RATE}")
    ntsc_rate = Fraction(math.ceil(rate) * 1000, 1001)
    if rate > _SLOWEST_NTSC_RATE and abs(rate - ntsc_rate) < _NTSC_TOLERANCE:
        return ntsc_rate
    return Fraction(rate)


def parse_size(text: str) -> tuple[int, int]:
    match = _SIZE.fullmatch(text)
    if not match:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 1920x1080")
    return int(match[1]), int(match[2])


def given_rate(options: argparse.Namespace) -> float | None:
    return None if options.rate is None else float(options.rate)


def read_file(options: argparse.Namespace) -> formats.Reading:
    """Read the file as the flags of `add_file_arguments` say, showing the progress on a terminal."""
    names = (*_OVERRIDES, *_SENSOR_OPTIONS, "columns", "body", "times_file")
    given = {name: getattr(options, name) for name in names}
    progress = _show_progress if sys.stderr.isatty() else None
    try:
        return formats.read(
            options.file, options.format, **given, rate=given_rate(options), progress=progress
        )
    finally:
        if progress:
            print(" " * _PROGRESS_WIDTH, end="\r", file=sys.stderr, flush=True)


def flag_advice(reading: formats.Reading) -> list[str]:
    """Return warnings that name the flags that cure the reading's faults and settle its guesses."""
    warnings = []
    tries = []
    for suggestion in reading.suggestions:
        flags = [f"{_flag(name)} {value.lower()}" for name, value in suggestion.settings.items()]
        tries.append(" ".join(flags))
    if tries:
        warnings.append(f"Try {', or '.join(tries)}")
    if reading.unsure:
        flags = [_flag(name) for name in reading.unsure]
        warnings.append(f"{describe_guesses(reading)}. To be sure, give {in_words(flags)}")
    return warnings


def _show_progress(fraction: float) -> None:
    print(f"Reading {fraction:4.0%}", end="\r", file=sys.stderr, flush=True)
