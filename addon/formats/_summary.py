"""A reading in words, for the panel and the command line."""

import math
from pathlib import Path

import numpy as np

from ..core._arrays import Floats
from ..core._tracks.sampling import gaps_in, usual_interval
from ..core.track import Track
from ._base.quoting import printable
from ._reading import Reading
from ._registry import FORMATS, IMU_LABELS

# What rounds to 1.0 Hz. Below it one decimal says too little, and the time between poses is easier to read.
_SLOWEST_RATE_IN_HERTZ = 0.95


def summarize(reading: Reading) -> list[tuple[str, str]]:
    """Return a label and a value for each thing that was found in a file."""
    track, convention = reading.track, reading.convention
    length = reading.path_length
    turn = track.total_turn
    lines = {
        "Format": FORMATS[reading.format].label,
        "Device": reading.device,
        "Body": _describe_body(reading),
        "Poses": f"{len(track):,}",
        "Duration": _describe_duration(track),
        "Rate": _describe_rate(pose_rate(reading)),
        "Gaps": _describe_gaps(reading),
        "Frames": "" if reading.first_frame is None else f"from {reading.first_frame}",
        "Path": "" if length is None else _describe_length(reading, length),
        "Turn": "" if turn is None else f"{math.degrees(turn):,.1f} deg",
        "World": convention.describe_world(),
        "Camera": "" if turn is None else convention.describe_camera(),
        "Unit": "" if length is None else _describe_unit(reading),
        "Direction": "" if turn is None else reading.direction.lower(),
        "Columns": reading.columns,
        "Rotation": _describe_rotation(reading),
        "Times": Path(reading.times_file).name or reading.time_unit.lower(),
        "Lens": _describe_lens(track),
        "Image": "{} x {}".format(*reading.image_size) if reading.image_size else "",
        "Video": f"{reading.picture_rate:.5g} fps" if reading.picture_rate else "",
        "Distortion": reading.distortion.model if reading.distortion else "",
        "Points": "" if reading.points is None else f"{len(reading.points):,}",
        "Origin": "{:.5f}, {:.5f}".format(*reading.geo_origin) if reading.geo_origin else "",
        "Ground": _describe_ground(reading.first_height),
    }
    return [(label, printable(text)) for label, text in lines.items() if text]


def gap_lengths(reading: Reading) -> Floats:
    """Return the length of each gap in seconds, or in frames for a track without times."""
    times = reading.track.times
    segment_times = times[list(reading.segment_starts)]
    return np.diff(times)[gaps_in(times, segment_times)]


def pose_rate(reading: Reading) -> float | None:
    """Return the poses a second, leaving the gaps aside, or None for a track without a duration."""
    track = reading.track
    if not track.duration:
        return None
    gaps = gap_lengths(reading)
    steps = len(track) - 1 - len(gaps)
    recorded_seconds = track.duration - float(gaps.sum())
    return steps / max(recorded_seconds, usual_interval(track.times))


def _describe_body(reading: Reading) -> str:
    if reading.body and len(reading.bodies) > 1:
        return f"{reading.body} (1 of {len(reading.bodies)})"
    return reading.body


def _describe_duration(track: Track) -> str:
    if track.duration is None:
        return "no times"
    return f"{track.duration:,.2f} s" if track.duration else ""


def _describe_rate(rate: float | None) -> str:
    if rate is None:
        return ""
    if rate >= _SLOWEST_RATE_IN_HERTZ:
        return f"{rate:,.1f} Hz"
    return f"one every {1 / rate:,.1f} s"


def _describe_gaps(reading: Reading) -> str:
    gaps = gap_lengths(reading)
    if len(gaps) == 0:
        return "none"
    longest = f"{gaps.max():,.2f} s" if reading.track.timed else f"{gaps.max():,.0f} frames"
    return f"{len(gaps):,}, up to {longest}"


def _describe_length(reading: Reading, length: float) -> str:
    return f"{length:,.2f} m" if reading.scale_known else f"{length:,.2f} units"


def _describe_ground(first_height: float | None) -> str:
    if first_height is None:
        return ""
    return f"{abs(first_height):,.1f} m {'above' if first_height < 0 else 'below'} the start"


def _describe_unit(reading: Reading) -> str:
    return reading.convention.unit.lower() if reading.scale_known else "unknown"


def _describe_rotation(reading: Reading) -> str:
    if reading.quaternion_order:
        return f"quaternion {reading.quaternion_order}"
    unit = reading.angle_unit.lower()
    if not unit:
        return ""
    if reading.format in IMU_LABELS:
        return f"gyroscope, {unit}/s"
    return f"{reading.euler_order or 'vector'}, {unit}"


def _describe_lens(track: Track) -> str:
    focal_lengths = track.lens.get("focal_length_mm")
    if focal_lengths is None:
        return ""
    shortest = f"{focal_lengths.min():.1f}"
    longest = f"{focal_lengths.max():.1f}"
    return f"{shortest} mm" if shortest == longest else f"{shortest} to {longest} mm"
