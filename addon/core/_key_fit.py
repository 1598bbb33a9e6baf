"""Few Bezier keys that play a given rotation, between frames too.

Blender interpolates each channel alone. With handles a third of the way along the true derivative, a
segment is the cubic Hermite curve, which follows a turn of 90 degrees to 0.01 degree. Segments that miss
the tolerance are halved, on whole frames as long as that is possible.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _channels, quaternion
from ._arrays import Floats, Indices, Mask

TOLERANCE = math.radians(0.02)
# Blender merges keys that are closer than 0.01 frame.
FINEST_SPACING = 1 / 64
# A motion must not turn more than this between the frames that the fit is told to look at.
LARGEST_STRIDE = math.radians(60)

# The error is only probed, and Blender plays the keys in float32.
_SAFETY = 0.8
_PROBES = np.array([0.25, 0.5, 0.75])
_SLOPE_STEP = 2.0**-20
_CHANNEL_JUMP = 0.7

Motion = Callable[[Floats], Floats]


@dataclass(frozen=True)
class BezierKeys:
    """Keys at `frames` (n,), with values and slopes per frame (n, channels) on either side."""

    frames: Floats
    values: Floats
    slopes_in: Floats
    slopes_out: Floats

    def evaluate(self, frames: Floats) -> Floats:
        left = _segment_of(self.frames, frames)
        width = (self.frames[left + 1] - self.frames[left])[:, None]
        u = (frames - self.frames[left])[:, None] / width
        start, change = self.values[left], self.values[left + 1] - self.values[left]
        bend = (1 - u) * (self.slopes_out[left] * width - change) - u * (
            self.slopes_in[left + 1] * width - change
        )
        result: Floats = start + u * (change + (1 - u) * bend)
        return result


def fit_keys(
    motion: Motion,
    corners: ArrayLike,
    mode: str,
    reference: ArrayLike,
    *,
    also_look_at: ArrayLike = (),
    tolerance: float = TOLERANCE,
) -> BezierKeys:
    """Keys in rotation mode `mode` that play `motion`, a function from frames (n,) to quaternions (n, 4).

    corners: frames that get a key. They span the motion, and include every sudden change of its velocity.
    reference: channel values near which the keys start.
    also_look_at: frames between whole ones, where the motion would else pass `LARGEST_STRIDE`.
    """
    frames = np.unique(np.asarray(corners, dtype=np.float64))
    whole = np.arange(math.ceil(frames[0]), frames[-1], dtype=np.float64)
    guide = _Guide(motion, np.union1d(np.union1d(frames, whole), also_look_at), mode, reference)
    keys = guide.keys_at(_with_spaced(frames, guide.jumps()))
    unchecked = np.ones(len(keys.frames) - 1, dtype=bool)
    while unchecked.any():
        missed = _misses(keys, unchecked, guide, tolerance * _SAFETY)
        left, right = keys.frames[missed], keys.frames[missed + 1]
        middle, fits = _halve(left, right)
        _straighten(keys, missed[~fits])
        keys = _merge(keys, guide.keys_at(middle[fits]))
        unchecked = np.isin(keys.frames[:-1], np.concatenate([left[fits], middle[fits]]))
    return keys


class _Guide:
    """The motion's channel values, sampled closely enough to say which form of a rotation is meant."""

    def __init__(self, motion: Motion, frames: Floats, mode: str, reference: ArrayLike) -> None:
        self.motion, self.mode = motion, mode
        self.frames, self.turns = frames, motion(frames)
        while True:
            self.values = _channels.continuous(self.turns, mode, reference)
            steep = np.flatnonzero(self._steep())
            middle, fits = _halve(self.frames[steep], self.frames[steep + 1])
            if not fits.any():
                break
            self.frames = np.insert(self.frames, steep[fits] + 1, middle[fits])
            self.turns = np.insert(self.turns, steep[fits] + 1, motion(middle[fits]), axis=0)

    def _steep(self) -> Mask:
        return np.asarray(np.abs(np.diff(self.values, axis=0)).max(axis=1) > _CHANNEL_JUMP)

    def jumps(self) -> Floats:
        """The frames around each place where channels must leap though the pose does not, as at a lock."""
        steep = np.flatnonzero(self._steep())
        return np.union1d(self.frames[steep], self.frames[steep + 1])

    def keys_at(self, frames: Floats) -> BezierKeys:
        rough = np.column_stack([np.interp(frames, self.frames, channel) for channel in self.values.T])
        turns = self.motion(np.concatenate([frames, frames - _SLOPE_STEP, frames + _SLOPE_STEP]))
        turns = turns.reshape(3, len(frames), 4)
        values = _channels.nearest(turns[0], self.mode, rough)
        before, after = _channels.nearest(turns[1:], self.mode, values)
        return BezierKeys(frames, values, (values - before) / _SLOPE_STEP, (after - values) / _SLOPE_STEP)


def _segment_of(key_frames: Floats, frames: Floats) -> Indices:
    return np.clip(np.searchsorted(key_frames, frames, side="right") - 1, 0, len(key_frames) - 2)


def _with_spaced(frames: Floats, extra: Floats) -> Floats:
    """`frames`, and those of `extra` that keep their distance from them."""
    if len(frames) < 2:
        return frames
    left = _segment_of(frames, extra)
    room = np.minimum(extra - frames[left], frames[left + 1] - extra)
    return np.union1d(frames, extra[room >= FINEST_SPACING])


def _halve(left: Floats, right: Floats) -> tuple[Floats, Mask]:
    """A round frame near the middle of each span, and whether a key there would keep its distance."""
    grain = np.clip(2.0 ** np.floor(np.log2((right - left) / 2)), FINEST_SPACING, 1)
    middle = (np.rint((left + right) / 2 / grain) * grain).astype(np.float32).astype(np.float64)
    return middle, np.minimum(middle - left, right - middle) >= FINEST_SPACING


def _misses(keys: BezierKeys, unchecked: Mask, guide: _Guide, tolerance: float) -> Indices:
    """Those of the unchecked segments that stray from the motion."""
    left, right = keys.frames[:-1][unchecked, None], keys.frames[1:][unchecked, None]
    probes = (left + (right - left) * _PROBES).ravel()
    known = unchecked[_segment_of(keys.frames, guide.frames)]
    frames = np.concatenate([probes, guide.frames[known]])
    wanted = np.concatenate([guide.motion(probes), guide.turns[known]])
    errors = quaternion.angle_between(_channels.to_quaternions(keys.evaluate(frames), guide.mode), wanted)
    return np.unique(_segment_of(keys.frames, frames[errors > tolerance]))


def _straighten(keys: BezierKeys, segments: Indices) -> None:
    """Make straight lines of segments too short to halve, whose slopes are of no use."""
    widths = (keys.frames[segments + 1] - keys.frames[segments])[:, None]
    slopes = (keys.values[segments + 1] - keys.values[segments]) / widths
    keys.slopes_out[segments] = keys.slopes_in[segments + 1] = slopes


def _merge(a: BezierKeys, b: BezierKeys) -> BezierKeys:
    places = np.searchsorted(a.frames, b.frames)
    return BezierKeys(
        **{name: np.insert(old, places, getattr(b, name), axis=0) for name, old in vars(a).items()}
    )
