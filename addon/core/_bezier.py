"""An animation curve in float64, evaluated for many frames at once as Blender would one at a time."""

import numpy as np

from ._arrays import Floats, Mask
from ._key_fit import segment_of


class BezierCurve:
    """Through `points` (n, 2) of frame and value, and level beyond them.

    The handles are (n, 2) too. `straight` and `held` (n,) mark keys whose next segment is linear or constant.
    """

    def __init__(self, points: Floats, left: Floats, right: Floats, straight: Mask, held: Mask) -> None:
        self.frames, self._last = points[:, 0], points[-1, 1]
        change = np.diff(points, axis=0)
        leaving, arriving = right[:-1] - points[:-1], points[1:] - left[1:]
        for handle in (leaving, arriving):
            # Blender shortens a handle that reaches past the other key.
            handle *= (change[:, 0] / np.maximum(np.abs(handle[:, 0]), change[:, 0]))[:, None]
            handle[straight[:-1]] = change[straight[:-1]] / 3
        cubic = np.array(
            [3 * leaving, 3 * (change - 2 * leaving - arriving), 3 * (leaving + arriving) - 2 * change]
        )
        self._time = cubic[:, :, 0] / change[:, 0]
        self._value = np.vstack([points[:-1, 1], cubic[:, :, 1] * ~held[:-1]])
        self._uneven = np.abs(self._time[1:]).max(axis=0, initial=0) > 1e-9

    def __call__(self, frames: Floats) -> Floats:
        if len(self.frames) == 1:
            return np.full(len(frames), self._last)
        segment = segment_of(self.frames, frames)
        start = self.frames[segment]
        u = np.clip((frames - start) / (self.frames[segment + 1] - start), 0, 1)
        if (uneven := self._uneven[segment]).any():
            u[uneven] = _solve(self._time[:, segment[uneven]], u[uneven])
        d, c, b, a = self._value[:, segment]
        return np.where(frames >= self.frames[-1], self._last, d + u * (c + u * (b + u * a)))


def _solve(cubic: Floats, share: Floats) -> Floats:
    """Where each rising cubic reaches its share: Newton's method, kept inside a shrinking bracket."""
    c, b, a = cubic
    u, low, high = share, np.zeros_like(share), np.ones_like(share)
    for _ in range(60):
        miss = u * (c + u * (b + u * a)) - share
        if (found := np.abs(miss) < 1e-14).all():
            break
        low, high = np.where(miss < 0, u, low), np.where(miss > 0, u, high)
        step = u - miss / np.maximum(c + u * (2 * b + 3 * a * u), 1e-30)
        u = np.where(found, u, np.where((low < step) & (step < high), step, (low + high) / 2))
    return u
