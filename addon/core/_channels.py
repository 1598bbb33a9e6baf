"""Rotations as the channel values of Blender's rotation modes, without jumps.

A mode is "QUATERNION", "AXIS_ANGLE" (angle, x, y, z), or one of Blender's Euler modes. Those name fixed
axes and store (x, y, z) whatever the order, so mode "XYZ" is our order "ZYX".
"""

import numpy as np
from numpy.typing import ArrayLike

from . import euler, quaternion
from ._arrays import Floats, Mask, wrap

# This near a singularity one channel is only the noise of float32 poses, so it keeps a neighbor's value.
_SINGULAR = 5e-6


def euler_slots(mode: str) -> list[int]:
    """Which channel holds the first, second and third turn about moving axes."""
    return ["XYZ".index(letter) for letter in reversed(mode)]


def to_quaternions(values: ArrayLike, mode: str) -> Floats:
    """Unit quaternions (..., 4) as Blender evaluates the channels, degenerate ones included."""
    channels = np.asarray(values, dtype=np.float64)
    if mode == "QUATERNION":
        return quaternion.normalize(np.where(channels.any(axis=-1, keepdims=True), channels, (0, 1, 0, 0)))
    if mode == "AXIS_ANGLE":
        has_axis = channels[..., 1:].any(axis=-1, keepdims=True)
        channels = np.where(has_axis, channels, (0, 0, 0, 1))
        return quaternion.from_axis_angle(channels[..., 1:], channels[..., 0])
    return euler.from_angles(channels[..., euler_slots(mode)], mode[::-1])


def nearest(q: ArrayLike, mode: str, reference: ArrayLike) -> Floats:
    """For each rotation (..., 4), the channel values that lie nearest to `reference`."""
    turns, near = quaternion.normalize(q), np.asarray(reference, dtype=np.float64)
    if mode == "QUATERNION":
        return np.where(_dot(turns, near) < 0, -turns, turns)
    values, singular = _principal(turns, mode)
    if singular.any():
        values = np.where(singular[..., None], _settle(values, mode, near), values)
    first, second = _unwind(values, mode, near), _unwind(_twin(values, mode), mode, near)
    return np.where(_distance(second, near, mode) < _distance(first, near, mode), second, first)


def continuous(q: ArrayLike, mode: str, reference: ArrayLike) -> Floats:
    """Channel values for a series (n, 4), each nearest to the one before and the first to `reference`."""
    turns, near = quaternion.normalize(q), np.asarray(reference, dtype=np.float64)
    if mode == "QUATERNION":
        turns[0] = nearest(turns[0], mode, near)
        return quaternion.make_continuous(turns)
    values, singular = _principal(turns, mode)
    if singular.all():
        values = _settle(values, mode, near)
    elif singular.any():
        regular = np.flatnonzero(~singular)
        neighbor = regular[np.maximum(np.searchsorted(regular, np.flatnonzero(singular)) - 1, 0)]
        values[singular] = _settle(values[singular], mode, values[neighbor])

    twins, previous = _twin(values, mode), np.vstack([near, values[:-1]])
    plain, other = (_distance(_unwind(v, mode, previous), previous, mode) for v in (values, twins))
    values = np.where(np.logical_xor.accumulate(other < plain), twins, values)
    angles = _angle_channels(mode)
    values[:, angles] = np.unwrap(np.vstack([near, values])[:, angles], axis=0)[1:]
    return values


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", a, b))[..., None]


def _angle_channels(mode: str) -> slice:
    return slice(0, 1 if mode == "AXIS_ANGLE" else 3)


def _principal(turns: Floats, mode: str) -> tuple[Floats, Mask]:
    """Values in the usual ranges, and where they are singular: at gimbal lock, or with no axis."""
    if mode == "AXIS_ANGLE":
        axis, angle = quaternion.to_axis_angle(turns)
        return np.concatenate([angle[..., None], axis], axis=-1), angle < _SINGULAR
    angles = euler.to_angles(turns, mode[::-1])
    return angles[..., np.argsort(euler_slots(mode))], np.pi / 2 - np.abs(angles[..., 1]) < _SINGULAR


def _settle(values: Floats, mode: str, neighbor: Floats) -> Floats:
    """Singular values, with their free channels taken from `neighbor`."""
    settled, neighbor = (array.copy() for array in np.broadcast_arrays(values, neighbor))
    if mode == "AXIS_ANGLE":
        axis = np.where(neighbor[..., 1:].any(axis=-1, keepdims=True), neighbor[..., 1:], (0.0, 0.0, 1.0))
        settled[..., 1:] = axis / np.sqrt(_dot(axis, axis))
        settled[..., :1] *= _dot(values[..., 1:], settled[..., 1:])
        return settled
    first, second, third = euler_slots(mode)
    aligned = np.sign(settled[..., second]) * (1 if (second - first) % 3 == 1 else -1)
    settled[..., first] += aligned * (settled[..., third] - neighbor[..., third])
    settled[..., third] = neighbor[..., third]
    return settled


def _twin(values: Floats, mode: str) -> Floats:
    """The other values that give the same rotation, whole turns aside."""
    if mode == "AXIS_ANGLE":
        return -values
    return np.where(np.arange(3) == euler_slots(mode)[1], np.pi - values, values + np.pi)


def _unwind(values: Floats, mode: str, reference: Floats) -> Floats:
    """`values` with whole turns added to come nearest to `reference`."""
    result, reference = (array.copy() for array in np.broadcast_arrays(values, reference))
    angles = _angle_channels(mode)
    result[..., angles] = reference[..., angles] + wrap(result[..., angles] - reference[..., angles])
    return result


def _distance(a: Floats, b: Floats, mode: str) -> Floats:
    difference = a - b
    if mode == "AXIS_ANGLE":
        # An axis that reverses passes through zero, which is worse than any change of the angle.
        difference[..., 0] *= 0.1
    return _dot(difference, difference)
