"""The six tracking sequences: two turns that point an axis at a target (Kuipers, chapters 4 and 8)."""

import numpy as np
from numpy.typing import ArrayLike

from . import quaternion
from ._arrays import Floats, unit_vectors, wrap
from .errors import VersorError

__all__ = ["TRACKING_ORDERS", "from_tracking_angles", "tracking_angles"]

TRACKING_ORDERS = ("ZY", "ZX", "YX", "YZ", "XZ", "XY")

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


def tracking_angles(
    directions: ArrayLike, order: str = "ZY", pointer: ArrayLike | None = None, *, heading: float = 0.0
) -> Floats:
    """Angles (2,) that point the body's axis `pointer` along a direction (3,), or (n, 2) for a series (n, 3).

    The pointer is by default the axis that `order` does not name. The body starts upright. In a series, a
    target that passes overhead is followed over the top rather than by a half turn of the heading. Straight
    overhead the heading stays what it was, at first `heading`.
    """
    first, second = _axes(order)
    third = np.abs(np.cross(first, second))
    nose = third if pointer is None else unit_vectors(pointer, "The pointing axis")
    if abs(nose @ second) > 1e-9:
        raise VersorError(
            f"The {order.upper()} sequence keeps {order.upper()[1]} level, so that axis cannot aim"
        )
    aims = unit_vectors(directions, "The direction to the target")
    series = aims.reshape(-1, 3)

    # Turning about the second axis takes `ahead` toward the first.
    ahead = np.cross(first, second)
    level = np.hypot(series @ ahead, series @ second)
    azimuth = np.arctan2(-(series @ second), series @ ahead)
    elevation = np.arctan2(series @ first, level)
    nose_elevation = np.arctan2(nose @ first, nose @ ahead)

    top = first if abs(nose @ first) < abs(nose @ third) else third
    starts_inverted = quaternion.rotate(quaternion.from_axis_angle(second, -nose_elevation), top) @ first < 0
    known = np.flatnonzero(level > _OVERHEAD)
    if len(known):
        azimuth = azimuth[known[np.maximum(np.searchsorted(known, np.arange(len(series)), "right") - 1, 0)]]
    else:
        azimuth = np.full(len(series), heading - np.pi * starts_inverted)
    # Of the two ways to the next direction, take the one that turns the two angles less.
    swing = np.abs(wrap(np.diff(azimuth)))
    direct = np.hypot(swing, np.diff(elevation))
    over_top = np.hypot(np.pi - swing, np.pi - np.abs(elevation[1:] + elevation[:-1]))
    over = np.logical_xor.accumulate(np.append(starts_inverted, over_top < direct))
    angles = np.column_stack(
        [azimuth + np.pi * over, np.where(over, np.pi - elevation, elevation) - nose_elevation]
    )
    return np.asarray(np.unwrap(wrap(angles), axis=0), dtype=np.float64).reshape(*aims.shape[:-1], 2)
