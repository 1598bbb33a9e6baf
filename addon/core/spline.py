"""Smooth rotation through keyed orientations at uneven times."""

import math

import numpy as np
from numpy.typing import ArrayLike

from . import quaternion
from ._arrays import Floats, Mask, as_finite, unit_vectors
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
        A spline with extra turns keeps its velocity continuous, but not its acceleration.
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
        steps = axes * angles[:, None]
        self._extra_axes = np.where(angles[:, None] < 1e-5, unit_vectors(turn_axis, "The axis"), axes)
        turns = np.rint(as_finite(extra_turns, (), "A number of turns"))
        if turns.shape not in ((), angles.shape):
            raise VersorError("Extra turns must be one number, or one for each span")
        # Each span's rotation vector (3) and extra angle (1), and for a spline their slopes at its two ends.
        self._changes = np.column_stack([steps, math.tau * turns + 0 * angles])
        self._ease = EASINGS[easing]
        self._slopes = self._spline_slopes(easing, loop) if method == "SPLINE" else None

    def _spline_slopes(self, easing: str, loop: bool) -> Floats:
        steps, widths, axes = self._changes[:, :3], self._widths[:, None], self._extra_axes
        moving_ends = np.array([[easing in ("LINEAR", "EASE_OUT")], [easing in ("LINEAR", "EASE_IN")]])
        spins = _key_spins(axes * self._changes[:, 3:] / widths, moving_ends, loop)
        rates = _key_rates(steps, self._widths, moving_ends, loop) + spins
        # The extra angle carries what it can of a key's spin, and the rotation vector the rest.
        along = np.sum(np.array([spins[:-1], spins[1:]]) * axes, axis=-1, keepdims=True)
        vectors = [rates[:-1] - along[0] * axes, _vector_rate(steps, rates[1:] - along[1] * axes)]
        return np.asarray(np.concatenate([vectors, along], axis=-1) * widths)

    def __call__(self, times: ArrayLike) -> Floats:
        wanted = as_finite(times, (), "A time")
        span = np.clip(np.searchsorted(self._times, wanted, side="right") - 1, 0, len(self._widths) - 1)
        u = np.clip((wanted - self._times[span]) / self._widths[span], 0, 1)[..., None]
        change = self._changes[span]
        if self._slopes is None:
            done = change * self._ease(u)
        else:
            leaving, arriving = self._slopes[:, span] - change
            done = u * (change + (1 - u) * ((1 - u) * leaving - u * arriving))
        extra = quaternion.from_axis_angle(self._extra_axes[span], done[..., 3])
        turn = quaternion.multiply(extra, quaternion.from_rotation_vector(done[..., :3]))
        return quaternion.multiply(self._keys[span], turn)

    def turn_bounds(self) -> Floats:
        """For each span (n - 1,), an angle that it would not pass even at its top speed throughout."""
        bounds = 2 * (np.linalg.norm(self._changes[:, :3], axis=1) + np.abs(self._changes[:, 3]))
        if self._slopes is not None:
            bounds += np.linalg.norm(self._slopes[..., :3], axis=-1).sum(axis=0)
        return np.asarray(bounds)


def _key_spins(spins: Floats, moving_ends: Mask, loop: bool) -> Floats:
    """What each key (n, 3) passes on of its two spans' spins: all if they agree, none at a right angle."""
    before, after = np.vstack([spins[-1:], spins]), np.vstack([spins, spins[:1]])
    a, b = (np.linalg.norm(side, axis=1, keepdims=True) + 1e-30 for side in (before, after))
    agreement = np.maximum(np.sum(before / a * after / b, axis=1, keepdims=True), 0)
    shared: Floats = agreement * (before * b + after * a) / (a + b)
    if not loop:
        shared[[0, -1]] = spins[[0, -1]] * moving_ends
    return shared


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


def _key_rates(steps: Floats, widths: Floats, moving_ends: Mask, loop: bool) -> Floats:
    """The angular velocity (n, 3) at each key that gives both its spans the same acceleration there."""
    h = widths[:, None]
    ends = steps[[0, -1]] / h[[0, -1]] * moving_ends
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
