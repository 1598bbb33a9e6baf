"""The three iterative processes of Kuipers' chapter 13, with the updates of 13.11 corrected.

Each step takes an estimate and gives the next. An estimate is (n, 4) quaternions, or (n, 2, 4) for both.
"""

from collections.abc import Callable

import numpy as np

from . import quaternion
from ._arrays import Floats, Mask

COUPLING = np.diag([2.0, -1.0, -1.0])
_MOST_STEPS, _SETTLED = 50, 1e-12

Step = Callable[[Floats, Floats], Floats]


def transposed(matrices: Floats) -> Floats:
    return matrices.swapaxes(-1, -2)


def _correction(x: Floats, y: Floats, z: Floats) -> Floats:
    return quaternion.normalize(np.stack([np.ones_like(x), x, y, z], axis=-1))


def _seen_along(outer: Floats, pointing: Floats) -> Floats:
    frame = quaternion.to_matrix(pointing)
    return transposed(frame) @ outer @ frame


def direction_step(outer: Floats, pointing: Floats) -> Floats:
    """Process 1: turns the X axis of `pointing` toward u, given u u^T."""
    n = _seen_along(outer, pointing)
    return quaternion.right_quotient(pointing, _correction(np.zeros(len(n)), n[:, 0, 2] / 2, -n[:, 0, 1] / 2))


def direction_found(outer: Floats, pointing: Floats) -> Mask:
    return _seen_along(outer, pointing)[:, 0, 0] > 0.5


def orientation_step(cosines: Floats, turn: Floats) -> Floats:
    """Process 2: toward the orientation with these direction cosines."""
    w = quaternion.to_matrix(turn) @ cosines
    skew = (w - transposed(w)) / 4
    return quaternion.multiply(_correction(skew[:, 1, 2], skew[:, 2, 0], skew[:, 0, 1]), turn)


def orientation_found(cosines: Floats, turn: Floats) -> Mask:
    return np.asarray(np.trace(quaternion.to_matrix(turn) @ cosines, axis1=1, axis2=2) > 1)


def _coupling(scaled: Floats, both: Floats) -> Floats:
    return transposed(quaternion.to_matrix(both[:, 1]) @ scaled @ quaternion.to_matrix(both[:, 0]))


def coupled_step(scaled: Floats, both: Floats) -> Floats:
    """Process 3: the pointing p, and the orientation q as seen from it, from the signals over k."""
    m = np.moveaxis(_coupling(scaled, both), 0, -1)
    d = _correction(np.zeros(len(both)), (2 * m[2, 0] - m[0, 2]) / 6, (m[0, 1] - 2 * m[1, 0]) / 6)
    e = _correction((m[1, 2] - m[2, 1]) / 4, (2 * m[0, 2] - m[2, 0]) / 6, (m[1, 0] - 2 * m[0, 1]) / 6)
    return np.stack([quaternion.right_quotient(both[:, 0], d), quaternion.multiply(e, both[:, 1])], axis=1)


def coupled_found(scaled: Floats, both: Floats) -> Mask:
    # The nearest stall is sqrt(2) away.
    return np.asarray(np.linalg.norm(_coupling(scaled, both) - COUPLING, axis=(1, 2)) < 1)


def _settle(step: Step, given: Floats, start: Floats) -> tuple[Floats, Mask]:
    estimate, moving = start.copy(), np.ones(len(start), dtype=bool)
    for _ in range(_MOST_STEPS):
        if not moving.any():
            break
        before = estimate[moving]
        estimate[moving] = after = quaternion.normalize(step(given[moving], before))
        moving[moving] = np.abs(after - before).reshape(len(after), -1).max(axis=1) > _SETTLED
    return estimate, ~moving


def iterate(step: Step, found: Callable[[Floats, Floats], Mask], given: Floats, seeds: Floats) -> Floats:
    """Run a process from the identity, and again from `seeds` wherever it stalls or does not settle."""
    estimate, settled = _settle(step, given, np.zeros_like(seeds) + quaternion.IDENTITY)
    if (stalled := ~(settled & found(given, estimate))).any():
        estimate[stalled] = _settle(step, given[stalled], seeds[stalled])[0]
    return estimate
