"""Attitude Ephemeris Messages (CCSDS 504.0), versions 1 and 2: quaternions, Euler angles or a spin axis.

A row is the turn that takes the axes of frame A to those of frame B, or with ATTITUDE_DIR = B2A the reverse.
Either may be the spacecraft's. Angles are degrees, about the moving axes.
"""

import math
import re
from typing import cast

import numpy as np

from ...core import euler, quaternion
from ...core._arrays import Floats
from ...core._sky import frames
from ...core._sky.attitude_log import AttitudeLog, AttitudeSegment, with_spin_filled_in
from ...core._sky.frames import EarthFrame
from ...core._sky.time_systems import days_of
from ...core.conventions import Convention
from ...core.track import Track
from .._base.format import Parsed, TextFormat
from .._base.options import RADIANS_PER, given_or
from .._base.quoting import quote
from .._base.text_file import TextFile
from .message import is_message
from .segments import Segment, note_once, read_message

_AXIS_LETTERS = str.maketrans("123", "XYZ", "- ")
_LENGTH_TOLERANCE = 0.1  # of a quaternion


def read_attitudes(file: TextFile) -> AttitudeLog:
    """Return the spacecraft's attitudes, with more samples where it spins fast between two."""
    message = read_message(file, "AEM")
    attitudes = []
    for segment in message.segments:
        attitude = _attitude(file, segment)
        rates = _body_rates(file, segment, attitude.quaternions)
        attitudes.append(attitude if rates is None else with_spin_filled_in(attitude, rates))
    if message.starts_after_gaps():
        file.warnings.append("The attitude has gaps between its segments, across which it turns steadily")
    return AttitudeLog(message.body, attitudes)


def _type_of(segment: Segment) -> str:
    return re.sub(r"[ _/]+", "_", segment.word("ATTITUDE_TYPE"))


def _reference(file: TextFile, segment: Segment) -> tuple[str, bool]:
    """Return the name of the frame that is not the spacecraft's, and whether the rows turn into it."""
    a, b = segment.word("REF_FRAME_A"), segment.word("REF_FRAME_B")
    direction = segment.word("ATTITUDE_DIR", "A2B")
    if direction not in ("A2B", "B2A"):
        raise file.error(f"the ATTITUDE_DIR {quote(direction)} is not A2B or B2A", segment.block.line)
    if frames.frame_named(a) or frames.frame_named(b):
        is_b = not frames.frame_named(a)
    else:
        is_b = a.startswith("SC_BODY") and not b.startswith("SC_BODY")
    return (b, direction == "A2B") if is_b else (a, direction == "B2A")


def _attitude(file: TextFile, segment: Segment) -> AttitudeSegment:
    kind = _type_of(segment)
    if kind.startswith("QUATERNION"):
        turns = _quaternions(file, segment)
    elif kind.startswith("EULER_ANGLE"):
        angles = RADIANS_PER[_angle_unit(file)] * segment.numbers(file, 3, "a set of Euler angles")
        turns = euler.from_angles(angles, _euler_order(file, segment))
    elif kind.startswith("SPIN"):
        ascension, declination, phase, _ = np.radians(segment.numbers(file, 4, "a spin")).T
        angles = np.column_stack([ascension + math.pi / 2, math.pi / 2 - declination, phase])
        turns = euler.from_angles(angles, "ZXZ")
    else:
        cause = f"the ATTITUDE_TYPE {quote(kind)} is not QUATERNION, EULER_ANGLE or SPIN"
        raise file.error(cause, segment.block.line)
    frame, is_inverse = _reference(file, segment)
    return AttitudeSegment(frame, segment.seconds, quaternion.conjugate(turns) if is_inverse else turns)


def _angle_unit(file: TextFile) -> str:
    return given_or(file.options.angle_unit, "DEG")


def _quaternion_order(file: TextFile, segment: Segment) -> str:
    # Version 2 has no such key, and always ends with the scalar.
    place = segment.word("QUATERNION_TYPE", "LAST")
    if place not in ("FIRST", "LAST"):
        raise file.error(f"the QUATERNION_TYPE {quote(place)} is not FIRST or LAST", segment.block.line)
    return given_or(file.options.quaternion_order, "WXYZ" if place == "FIRST" else "XYZW")


def _in_wxyz(file: TextFile, segment: Segment, components: Floats) -> Floats:
    return Convention(quaternion_order=_quaternion_order(file, segment)).to_wxyz(components)


def _quaternions(file: TextFile, segment: Segment) -> Floats:
    written = _in_wxyz(file, segment, segment.numbers(file, 4, "a quaternion"))
    is_wrong = np.abs(quaternion.norm(written) - 1) > _LENGTH_TOLERANCE
    if is_wrong.any():
        raise file.error("the quaternion's length is not 1", int(segment.lines[is_wrong][0]))
    return quaternion.normalize(written)


def _euler_order(file: TextFile, segment: Segment) -> str:
    written = segment.word("EULER_ROT_SEQ")
    order = given_or(file.options.euler_order, written.translate(_AXIS_LETTERS))
    if order not in euler.ORDERS:
        raise file.error(f"the EULER_ROT_SEQ {quote(written)} is not like 321 or ZYX", segment.block.line)
    return order


def _body_rates(file: TextFile, segment: Segment, attitudes: Floats) -> Floats | None:
    """Return the angular velocity (n, 3) in the body's axes and radians a second, if the rows give it."""
    kind, rows = _type_of(segment), segment.rows
    frame, is_inverse = _reference(file, segment)
    if kind.startswith("SPIN") and not is_inverse:
        return np.outer(np.radians(rows[:, 3]), (0, 0, 1))
    if kind == "QUATERNION_DERIVATIVE" and not np.isnan(rows).any():
        derivatives = _in_wxyz(file, segment, rows[:, 4:])
        if is_inverse:
            derivatives = quaternion.conjugate(derivatives)
        return 2 * quaternion.multiply(quaternion.conjugate(attitudes), derivatives)[:, 1:]
    rates = np.radians(rows[:, 4:7] if kind.startswith("QUATERNION") else rows[:, 3:6])
    if not kind.endswith("ANGVEL") or np.isnan(rates).any():
        return None
    # The frame is given by its name, or as REF_FRAME_A or REF_FRAME_B.
    rate_frame = segment.word("ANGVEL_FRAME")
    if segment.word(rate_frame, rate_frame) == frame:
        rates = quaternion.rotate_frame(attitudes, rates)
    return -rates if is_inverse else rates


def _in_frame(file: TextFile, attitude: AttitudeSegment, name: str) -> Floats:
    """Return the quaternions against the frame of that name, or as they are if that would take the orbit."""
    own, wanted = frames.frame_named(attitude.frame), frames.frame_named(name)
    if attitude.frame == name or (own and own == wanted):
        return attitude.quaternions
    if own not in frames.EARTH_FRAMES or wanted not in frames.EARTH_FRAMES:
        note_once(file, f"Some segments are against {quote(attitude.frame)}, and were left so")
        return attitude.quaternions
    days = days_of(attitude.seconds)
    in_teme = quaternion.multiply(frames.earth_frame_axes(cast(EarthFrame, own), days), attitude.quaternions)
    from_teme = quaternion.conjugate(frames.earth_frame_axes(cast(EarthFrame, wanted), days))
    return quaternion.multiply(from_teme, in_teme)


def _parse(file: TextFile) -> Parsed:
    message = read_message(file, "AEM")
    attitudes = [_attitude(file, segment) for segment in message.segments]
    frame, first, seconds = attitudes[0].frame, message.segments[0], message.seconds()
    file.notes.append(f"The attitude is the body's, against {quote(frame)}")
    file.notes.append("Earth & Sky > Satellites > Import gives it to a satellite")
    has_angles = _type_of(first).startswith("EULER_ANGLE")
    has_quaternions = _type_of(first).startswith("QUATERNION")
    return Parsed(
        Track(
            seconds - seconds[0], quaternions=np.vstack([_in_frame(file, each, frame) for each in attitudes])
        ),
        Convention(),
        start_time=float(seconds[0]),
        bodies=message.bodies,
        body=message.body,
        segment_starts=message.starts_after_gaps(),
        quaternion_order=_quaternion_order(file, first) if has_quaternions else "",
        euler_order=_euler_order(file, first) if has_angles else "",
        angle_unit=_angle_unit(file) if has_angles else "",
    )


FORMAT = TextFormat(
    name="aem", label="CCSDS AEM", recognizes=lambda file: is_message(file, "AEM"), parse=_parse
)
