"""Splitting a rotation into simpler ones (Kuipers, chapter 8). For three turns, see `euler.to_angles`."""

import math

import numpy as np
from numpy.typing import ArrayLike

from . import quaternion
from ._arrays import Floats, unit_vectors
from .errors import VersorError

__all__ = ["limit_swing_twist", "rest_after", "swing_twist", "twist_angle"]


def twist_angle(q: ArrayLike, axis: ArrayLike) -> Floats:
    """How far (...) q turns about `axis` itself, in [-pi, pi]. After a half turn of swing, taken as 0."""
    turns = quaternion.normalize(q)
    w, along = turns[..., 0], np.einsum("...i,...i->...", turns[..., 1:], unit_vectors(axis, "An axis"))
    angle = 2 * np.arctan2(np.where(w < 0, -along, along), np.abs(w))
    return np.where(np.hypot(w, along) < 1e-12, 0.0, angle)


def rest_after(q: ArrayLike, axis: ArrayLike, angle: ArrayLike, *, turn_first: bool = True) -> Floats:
    """What is left of q without the given turn: q = turn rest, or with `turn_first=False` q = rest turn."""
    divide = quaternion.left_quotient if turn_first else quaternion.right_quotient
    return divide(quaternion.normalize(q), quaternion.from_axis_angle(axis, angle))


def swing_twist(q: ArrayLike, axis: ArrayLike, *, twist_first: bool = False) -> tuple[Floats, Floats]:
    """A swing about a normal of `axis` and a twist about it: q = swing twist, or the book's twist swing."""
    angle = twist_angle(q, axis)
    return rest_after(q, axis, angle, turn_first=twist_first), quaternion.from_axis_angle(axis, angle)


def limit_swing_twist(
    q: ArrayLike,
    axis: ArrayLike,
    max_swing: float = math.pi,
    min_twist: float = -math.pi,
    max_twist: float = math.pi,
) -> Floats:
    """q with its swing held to a cone about `axis`, and its twist to a range. Limits of 0 remove them."""
    if not (max_swing >= 0 and min_twist <= max_twist):
        raise VersorError("The swing limit must not be negative, nor the least twist above the most")
    swing_axis, swing = quaternion.to_axis_angle(swing_twist(q, axis)[0])
    return quaternion.multiply(
        quaternion.from_axis_angle(swing_axis, np.minimum(swing, max_swing)),
        quaternion.from_axis_angle(axis, np.clip(twist_angle(q, axis), min_twist, max_twist)),
    )
