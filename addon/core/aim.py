"""The six tracking sequences: two turns that point an axis at a target (Kuipers, chapters 4 and 8)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from . import quaternion
from ._arrays import Floats, unit_vectors, wrap
from .align import shortest_arc
from .errors import VersorError
from .euler import TRACKING_ORDERS

__all__ = ["TRACKING_ORDERS", "aim_along", "from_tracking_angles", "tracking_angles"]

# Nearer to straight overhead than this, float32 positions cannot tell a heading.
_OVERHEAD = 1e-6


def _axes(order: str) -> tuple[Floats, Floats]:
    if order.upper() not in TRACKING_ORDERS:
        raise VersorError(f"Unknown tracking sequence {order!r}; use one of {' '.join(TRACKING_ORDERS)}")
    first, second = (np.eye(3)["XYZ".index(letter)] for letter in order.upper())
    return first, second


def from_tracking_angles(angles: ArrayLike, order: str = "ZY") -> Floats:
    """Quaternions (..., 4) from a heading about the first axis and an elevation about the new second."""
    turns = quaternion.from_axis_angle(np.array(_axes(order)), angles)
    return quaternion.multiply(turns[..., 0, :], turns[..., 1, :])


def _nose(order: str, pointer: ArrayLike | None) -> Floats:
    first, second = _axes(order)
    nose = np.abs(np.cross(first, second)) if pointer is None else unit_vectors(pointer, "The pointing axis")
    if abs(nose @ second) > 1e-9:
        name = order.upper()
        raise VersorError(f"The {name} sequence keeps {name[1]} level, so that axis cannot point at a target")
    return np.asarray(nose)


def tracking_angles(
    directions: ArrayLike, order: str = "ZY", pointer: ArrayLike | None = None, *, heading: float = 0.0
) -> Floats:
    """Angles (2,) that point the body's axis `pointer` along a direction (3,), or (n, 2) for a series (n, 3).

    The pointer is by default the axis that `order` does not name. The body starts upright. In a series, a
    target that passes overhead is followed over the top rather than by a half turn of the heading. A target
    that is only ever straight overhead leaves the heading at `heading`.
    """
    return _angles(unit_vectors(directions, "The direction to the target"), order, pointer, heading, 0.0)


def aim_along(
    directions: ArrayLike,
    order: str = "ZY",
    pointer: ArrayLike | None = None,
    *,
    heading: float = 0.0,
    overhead: float = math.radians(5),
) -> Floats:
    """The quaternions of `tracking_angles`, but calm where the target narrowly misses the first axis.

    Two turns alone would whip the heading round there. So within `overhead` radians of that axis the heading
    changes evenly, and the body leans by up to that angle to keep pointing exactly.
    """
    aims = unit_vectors(directions, "The direction to the target")
    turns = from_tracking_angles(_angles(aims, order, pointer, heading, overhead), order)
    return quaternion.multiply(shortest_arc(quaternion.rotate(turns, _nose(order, pointer)), aims), turns)


def _angles(aims: Floats, order: str, pointer: ArrayLike | None, heading: float, overhead: float) -> Floats:
    (first, second), nose = _axes(order), _nose(order, pointer)
    # Turning about the second axis takes `ahead` toward the first.
    ahead = np.cross(first, second)
    forward, left, up = (aims.reshape(-1, 3) @ axis for axis in (ahead, -second, first))
    nose_elevation = np.arctan2(nose @ first, nose @ ahead)
    top = first if abs(nose @ first) < abs(nose @ ahead) else np.abs(ahead)
    inverted = quaternion.rotate(quaternion.from_axis_angle(second, -nose_elevation), top) @ first < 0

    level = np.hypot(forward, left)
    clear = level > max(math.sin(overhead), _OVERHEAD)
    clear[[0, -1]] = level[[0, -1]] > _OVERHEAD
    headings = np.full(len(level), heading)
    if clear.any():
        azimuth, elevation = np.arctan2(left, forward)[clear], np.arctan2(up, level)[clear]
        # Of the two ways to the next direction, take the one that turns the two angles less.
        swing = np.abs(wrap(np.diff(azimuth)))
        direct = np.hypot(swing, np.diff(elevation))
        over_top = np.hypot(np.pi - swing, np.pi - np.abs(elevation[1:] + elevation[:-1]))
        over = np.logical_xor.accumulate(np.append(inverted, over_top < direct))
        known = np.unwrap(wrap(azimuth + np.pi * over))
        headings = np.interp(np.arange(len(level)), np.flatnonzero(clear), known)
    elevations = np.arctan2(up, forward * np.cos(headings) + left * np.sin(headings)) - nose_elevation
    return np.column_stack([headings, np.unwrap(wrap(elevations))]).reshape(*aims.shape[:-1], 2)
