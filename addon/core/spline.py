"""Smooth rotation through keyed orientations at uneven times."""

import math

import numpy as np
from numpy.typing import ArrayLike

from . import quaternion
from ._arrays import Floats, as_finite, unit_vectors
from .errors import VersorError
from .sequence import EASINGS

__all__ = ["RotationPath"]


class RotationPath:
    """A function from times (...) to quaternions (..., 4) that passes through every key, and holds beyond.

    method: "SLERP" turns about one axis from key to key. "SPLINE" has continuous angular velocity and
        acceleration: in each span the rotation vector from its first key is a cubic.
    easing: a key of `EASINGS`. It shapes every span of a slerp, and the two ends of a spline.
    loop: the spline leaves the first key as it arrives at the last, which must be the same orientation.
    extra_turns: whole turns to add to every span, or a number (n - 1,) for each. Negative ones go back.
    turn_axis: the body's axis for extra turns between equal orientations. Others use their own.
    """

    def __init__(
        self,
        times: ArrayLike,
        quaternions: ArrayLike,
        method: str = "SPLINE",
        *,
        easing: str = "LINEAR",
        loop: bool = False,
        extra_turns: ArrayLike = 0,
        turn_axis: ArrayLike = (0, 0, 1),
    ) -> None:
        self._times, self._keys = as_finite(times, (), "A time").ravel(), quaternion.normalize(quaternions)
        self._widths = np.diff(self._times)
        if self._keys.shape != (len(self._times), 4) or not len(self._widths) or (self._widths <= 0).any():
            raise VersorError("A path needs two or more orientations, each at a later time")
        if method not in ("SLERP", "SPLINE") or easing not in EASINGS:
            raise VersorError(f"Unknown method {method!r} or easing {easing!r}")
        if loop and quaternion.angle_between(self._keys[0], self._keys[-1]) > 1e-4:
            raise VersorError("A loop must end on the orientation that it starts from")
        axes, angles = quaternion.to_axis_angle(quaternion.left_quotient(self._keys[1:], self._keys[:-1]))
        self._steps = axes * angles[:, None]
        self._extra_axes = np.where(angles[:, None] < 1e-5, unit_vectors(turn_axis, "The axis"), axes)
        self._extra_angles = math.tau * np.rint(as_finite(extra_turns, (), "A number of turns")) + 0 * angles
        # A spline's extra turns start and end at rest, which keeps its velocity continuous.
        self._ease = EASINGS[easing if method == "SLERP" else "EASE_IN_OUT"]
        self._rates = _key_rates(self._steps, self._widths, easing, loop) if method == "SPLINE" else None

    def __call__(self, times: ArrayLike) -> Floats:
        wanted = as_finite(times, (), "A time")
        span = np.clip(np.searchsorted(self._times, wanted, side="right") - 1, 0, len(self._widths) - 1)
        share = np.clip((wanted - self._times[span]) / self._widths[span], 0, 1)
        step, u, width = self._steps[span], share[..., None], self._widths[span][..., None]
        if self._rates is None:
            vector = step * self._ease(u)
        else:
            leaving, arriving = self._rates[span] * width, _vector_rate(step, self._rates[span + 1]) * width
            vector = u * (step + (1 - u) * ((1 - u) * (leaving - step) - u * (arriving - step)))
        extra = quaternion.from_axis_angle(
            self._extra_axes[span], self._extra_angles[span] * self._ease(share)
        )
        turn = quaternion.multiply(extra, quaternion.from_rotation_vector(vector))
        return quaternion.multiply(self._keys[span], turn)

    def turn_bounds(self) -> Floats:
        """For each span (n - 1,), an angle that it would not pass even at its top speed throughout."""
        lengths = np.linalg.norm(self._steps, axis=1) + np.abs(self._extra_angles)
        if self._rates is not None:
            speeds = np.linalg.norm(self._rates, axis=1)
            lengths += (speeds[:-1] + speeds[1:]) * self._widths
        return np.asarray(2 * lengths)


def _angles(vectors: Floats) -> Floats:
    # Below this the series' limits are met to rounding, and the quotients would lose their digits.
    return np.asarray(np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-4))


def _body_rate(vector: Floats, rate: Floats) -> Floats:
    """The angular velocity of a body whose rotation vector changes at `rate`."""
    angle, once = _angles(vector), np.cross(vector, rate)
    first, second = 2 * (np.sin(angle / 2) / angle) ** 2, (angle - np.sin(angle)) / angle**3
    return np.asarray(rate - first * once + second * np.cross(vector, once))


def _vector_rate(vector: Floats, rate: Floats) -> Floats:
    """The inverse of `_body_rate`."""
    angle, once = _angles(vector), np.cross(vector, rate)
    return np.asarray(
        rate + once / 2 + (1 - angle / 2 / np.tan(angle / 2)) / angle**2 * np.cross(vector, once)
    )


def _key_rates(steps: Floats, widths: Floats, easing: str, loop: bool) -> Floats:
    """The angular velocity (n, 3) at each key that gives both its spans the same acceleration there."""
    h = widths[:, None]
    ends = steps[[0, -1]] / h[[0, -1]]
    ends *= [[easing in ("LINEAR", "EASE_OUT")], [easing in ("LINEAR", "EASE_IN")]]
    stiffness = 4 / h + np.roll(4 / h, 1, axis=0)

    def solve(with_drift: bool) -> tuple[Floats, bool]:
        rates = np.zeros((len(steps) + 1, 3))
        for _ in range(400):
            rates[[0, -1]] = rates[0] if loop else ends
            arriving = _vector_rate(steps, rates[1:])
            at_start = (6 * steps / h - 4 * rates[:-1] - 2 * arriving) / h
            at_end = _body_rate(steps, (2 * rates[:-1] + 4 * arriving - 6 * steps / h) / h)
            if with_drift:
                # Even a steady rotation vector's rate gives a changing angular velocity.
                dt = 1e-4 / _angles(arriving)
                later, earlier = (_body_rate(steps + side * dt * arriving, arriving) for side in (1, -1))
                at_end += (later - earlier) / (2 * dt)
            correction = (at_start - np.roll(at_end, 1, axis=0)) / stiffness
            correction[0] *= loop
            if not 1e-11 < (size := np.abs(correction).max() / (np.abs(steps / h).max() + 1e-300)) < 1e3:
                break
            rates[:-1] += 0.9 * correction
        rates[[0, -1]] = rates[0] if loop else ends
        return rates, bool(size < 1e-6)

    rates, settled = solve(with_drift=True)
    # The linear part alone always settles, and still gives continuous velocity.
    return rates if settled else solve(with_drift=False)[0]
