"""Orbit Ephemeris Messages (CCSDS 502.0): rows of a time, a position in km and a velocity in km/s."""

from typing import cast

import numpy as np

from ...core import quaternion
from ...core._arrays import Floats
from ...core._sky import frames
from ...core._sky.ephemeris import Ephemeris
from ...core._sky.frames import EarthFrame
from ...core._sky.time_systems import days_of
from ...core.conventions import Convention
from ...core.earth import RADIUS_KM
from ...core.track import Track
from .._base.format import Parsed, TextFormat
from .._base.quoting import quote
from .._base.text_file import TextFile
from .message import is_message
from .segments import ELAPSED_SYSTEMS, Message, Segment, read_message

_FIRST_DATE = -4e8  # seconds since 1970: before Sputnik
_LOWEST_KM = 0.9 * RADIUS_KM
_FARTHEST_KM = 1e7
_FASTEST_KM_A_SECOND = 100


def read_ephemeris(file: TextFile) -> Ephemeris:
    """Return the file's orbit in TEME. Raises VersorError unless it is a dated path around the Earth."""
    message = read_message(file, "OEM")
    states = np.vstack([_states_in_teme(file, segment) for segment in message.segments])
    seconds = message.seconds()
    if seconds[0] < _FIRST_DATE or message.segments[0].word("TIME_SYSTEM") in ELAPSED_SYSTEMS:
        raise file.error("the times are not dates, so the path cannot be placed over the turning Earth")
    numbers = np.repeat(np.arange(len(message.segments)), [len(each.seconds) for each in message.segments])
    days = days_of(seconds)
    if days[0] == days[-1]:
        raise file.error("a path needs states at two times or more")
    # An interval of no length has no use at either end.
    kept = slice(np.searchsorted(days, days[0], "right") - 1, np.searchsorted(days, days[-1]) + 1)
    if message.starts_after_gaps():
        file.warnings.append("The path has gaps between its segments, across which the satellite coasts")
    return Ephemeris(message.body, days[kept], states[kept], numbers[kept])


def _states_in_teme(file: TextFile, segment: Segment) -> Floats:
    center = segment.word("CENTER_NAME", "EARTH")
    if center != "EARTH":
        raise file.error(f"the path is around {quote(center)}, and not around the Earth", segment.block.line)
    written = segment.numbers(file, 6, "a state")
    distances = np.linalg.norm(written[:, :3], axis=1)
    speeds = np.linalg.norm(written[:, 3:], axis=1)
    for is_wrong, cause in (
        (distances < _LOWEST_KM, "the position lies deep inside the Earth; an OEM's unit is km"),
        (distances > _FARTHEST_KM, "the position is too far from the Earth; an OEM's unit is km"),
        (speeds > _FASTEST_KM_A_SECOND, "the velocity is too high; an OEM's unit is km/s"),
    ):
        if is_wrong.any():
            raise file.error(cause, int(segment.lines[is_wrong][0]))
    states = frames.states_in_teme(_frame_of(file, segment), days_of(segment.seconds), written)
    if not np.cross(states[:, :3], states[:, 3:]).any(axis=1).all():
        raise file.error("a velocity is zero or straight up, so there is no orbit", segment.block.line)
    return states


def _frame_of(file: TextFile, segment: Segment) -> EarthFrame:
    name = segment.word("REF_FRAME")
    frame = frames.frame_named(name)
    if frame not in frames.EARTH_FRAMES:
        known = "EME2000, GCRF, ICRF, ITRF, TEME, TOD or MOD"
        raise file.error(f"the REF_FRAME {quote(name)} is not {known}", segment.block.line)
    return cast(EarthFrame, frame)


def _positions_in_first_frame(file: TextFile, message: Message) -> Floats:
    first = message.segments[0]
    pieces = []
    for segment in message.segments:
        if segment.word("CENTER_NAME") != first.word("CENTER_NAME"):
            raise file.error("the CENTER_NAME changes, so the segments make no one path", segment.block.line)
        positions = segment.numbers(file, 6, "a state")[:, :3]
        if segment.word("REF_FRAME") != first.word("REF_FRAME"):
            days = days_of(segment.seconds)
            in_teme = quaternion.rotate(frames.earth_frame_axes(_frame_of(file, segment), days), positions)
            positions = quaternion.rotate_frame(
                frames.earth_frame_axes(_frame_of(file, first), days), in_teme
            )
        pieces.append(positions)
    return np.vstack(pieces)


def _parse(file: TextFile) -> Parsed:
    message = read_message(file, "OEM")
    seconds, first = message.seconds(), message.segments[0]
    frame, center = quote(first.word("REF_FRAME")), quote(first.word("CENTER_NAME"))
    file.notes.append(f"The positions are in {frame}, from the center of {center}")
    file.notes.append("Earth & Sky > Satellites > Import flies it around the globe")
    return Parsed(
        Track(seconds - seconds[0], _positions_in_first_frame(file, message)),
        Convention(unit="KM"),
        start_time=float(seconds[0]),
        bodies=message.bodies,
        body=message.body,
        segment_starts=message.starts_after_gaps(),
    )


FORMAT = TextFormat(
    name="oem", label="CCSDS OEM", recognizes=lambda file: is_message(file, "OEM"), parse=_parse
)
