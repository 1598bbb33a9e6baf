"""The six-degree-of-freedom electromagnetic tracker (Kuipers, chapter 13).

`signals[..., i, j]` is what sensor coil i reads while source coil j is driven. Poses are the sensor's, in the
source's axes. `strength` is the coupling of two parallel coils that stand side by side at a range of 1.
The model is a point dipole's near field, with no metal around.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from . import _magnetic_steps as steps
from . import euler, quaternion
from ._arrays import Floats, Mask, as_finite, unit_vectors
from ._magnetic_steps import transposed
from .errors import VersorError

__all__ = [
    "SOLVERS",
    "Solution",
    "calibrate",
    "distortion",
    "field_line",
    "is_solvable",
    "ranges",
    "simulate",
    "solve",
    "wiring_faults",
]

SOLVERS = ("SVD", "CLOSED", "ITERATIVE_1", "ITERATIVE_2", "ITERATIVE_3")

_EYE = np.eye(3)
_IDEAL = np.array([2.0, 1.0, 1.0])
# A coil that gives less than this share of the whole signal is dead. A sound one gives at least 0.41.
_DEAD = 0.05


@dataclass(frozen=True, eq=False)
class Solution:
    """positions (n, 3) and quaternions (n, 4) in the source's axes, and each sample's `distortion` (n,)."""

    positions: Floats
    quaternions: Floats
    distortion: Floats


def _checked(signals: ArrayLike) -> Floats:
    return as_finite(signals, (3, 3), "A signal matrix")


def _positive(value: float, what: str) -> float:
    if not 0 < value < np.inf:
        raise VersorError(f"{what} must be a positive number, not {value:g}")
    return value


def _outer(vectors: Floats) -> Floats:
    return vectors[..., :, None] * vectors[..., None, :]


def _gain(signals: Floats) -> Floats:
    """The book's k."""
    gain: Floats = np.linalg.norm(signals, axis=(-2, -1)) / np.sqrt(6)
    if not gain.all():
        raise VersorError("A signal matrix must not be zero")
    return gain


def simulate(
    positions: ArrayLike, quaternions: ArrayLike, *, strength: float = 1.0, noise: float = 0.0, seed: int = 0
) -> Floats:
    """The signals (..., 3, 3) of poses. `noise` is each value's rms error, as a share of `strength / r^3`."""
    places = as_finite(positions, (3,), "A position")
    distances = np.linalg.norm(places, axis=-1, keepdims=True)
    if not (distances > 1e-9).all():
        raise VersorError("The sensor must not be at the center of the source, where the field is infinite")
    if not 0 <= noise < np.inf:
        raise VersorError(f"The noise must be a number from 0 up, not {noise:g}")
    scaled = quaternion.to_dcm(quaternions) @ (3 * _outer(places / distances) - _EYE)
    scaled += np.random.default_rng(seed).normal(0, noise, scaled.shape)
    result: Floats = scaled * _positive(strength, "The strength") / distances[..., None] ** 3
    return result


def ranges(signals: ArrayLike, strength: float = 1.0) -> Floats:
    """The distances (...) from the source to the sensor."""
    return np.asarray(np.cbrt(_positive(strength, "The strength") / _gain(_checked(signals))))


def calibrate(signals: ArrayLike, known_range: float) -> float:
    """The strength, from one or more signal matrices that were all taken at that distance."""
    return float(np.median(_gain(_checked(signals))) * _positive(known_range, "The known range") ** 3)


def distortion(signals: ArrayLike) -> Floats:
    """How far each matrix is from all that a dipole can give: 0 if ideal, and in rms as large as `noise`.

    Only three of the nine values are redundant. An error that looks like another pose does not show.
    """
    matrices = _checked(signals)
    values = np.linalg.svd(matrices / _gain(matrices)[..., None, None], compute_uv=False)
    fitted = (values @ _IDEAL / 6)[..., None]
    return np.asarray(np.linalg.norm(values / fitted - _IDEAL, axis=-1) / np.sqrt(3))


def is_solvable(signals: ArrayLike) -> Mask:
    """False for a matrix that is mirrored, by a reversed or swapped coil, or flat, by a dead one."""
    matrices = _checked(signals)
    size = np.linalg.norm(matrices, axis=(-2, -1), keepdims=True)
    # A sound matrix has 0.136, and one with a dead coil at most half of `_DEAD`.
    return np.asarray(np.linalg.det(matrices / np.where(size > 0, size, 1)) > _DEAD / 2)


def wiring_faults(signal: ArrayLike, expected: ArrayLike | None = None) -> list[str]:
    """The faults that could each explain one matrix, such as "the sensor's Y coil is reversed".

    A dead coil shows by itself. A reversed or swapped one can be named only against the `expected` matrix of
    about the same pose, because each such fault gives exactly the signals of another fault at another pose.
    """
    matrix = _checked(signal).reshape(3, 3)
    sides, size = {"sensor": matrix, "source": matrix.T}, np.linalg.norm(matrix)
    dead = [
        f"the {side}'s {name} coil is dead"
        for side, coils in sides.items()
        for name, coil in zip("XYZ", coils, strict=True)
        if np.linalg.norm(coil) <= _DEAD * size
    ]
    if dead or expected is None:
        return dead
    wanted = _checked(expected).reshape(3, 3)
    wanted = wanted / _gain(wanted)
    faults = {f"{name} coil is reversed": _EYE - 2 * _outer(_EYE[i]) for i, name in enumerate("XYZ")}
    for i, j in combinations(range(3), 2):
        faults[f"{'XYZ'[i]} and {'XYZ'[j]} coils are swapped"] = _EYE - _outer(_EYE[i] - _EYE[j])
    misfits = {
        f"the {side}'s {name}": float(np.linalg.norm(undo @ sides[side] / _gain(matrix) - coils))
        for side, coils in (("sensor", wanted), ("source", wanted.T))
        for name, undo in faults.items()
    }
    # A misfit of 1 is a turn of about 25 degrees.
    limit = min(2 * min(misfits.values()) + 0.05, 1.0)
    return [name for name, misfit in misfits.items() if misfit < limit]


def _cosines(scaled: Floats, directions: Floats) -> Floats:
    """The book's M (M^T M - 3 I) / 2, in a form that no noise can mirror."""
    return scaled @ (1.5 * _outer(directions) - _EYE)


def _pointing(directions: Floats) -> Floats:
    x, y, z = directions.T
    angles = np.column_stack([np.arctan2(y, x), -np.arctan2(z, np.hypot(x, y)), np.zeros_like(x)])
    return euler.from_angles(angles, "ZYX")


def _poses(signals: Floats, solver: str) -> tuple[Floats, Floats, Floats]:
    """Gains, directions up to their sign, and orientations."""
    if solver == "SVD":
        left, values, right = np.linalg.svd(signals)
        return values @ _IDEAL / 6, right[:, 0], quaternion.from_dcm(left * (1, -1, -1) @ right)
    gains = _gain(signals)
    scaled = signals / gains[:, None, None]
    outer = (transposed(scaled) @ scaled - _EYE) / 3
    directions = unit_vectors(outer[np.arange(len(outer)), np.einsum("nii->ni", outer).argmax(1)], "A signal")
    if solver == "ITERATIVE_1":
        pointing = steps.iterate(steps.direction_step, steps.direction_found, outer, _pointing(directions))
        directions = quaternion.rotate(pointing, _EYE[0])
    cosines = _cosines(scaled, directions)
    turns = quaternion.from_dcm(cosines)
    if solver == "ITERATIVE_2":
        turns = steps.iterate(steps.orientation_step, steps.orientation_found, cosines, turns)
    if solver == "ITERATIVE_3":
        pointing = _pointing(directions)
        seeds = np.stack([pointing, quaternion.left_quotient(turns, pointing)], axis=1)
        pointing, rest = steps.iterate(steps.coupled_step, steps.coupled_found, scaled, seeds).swapaxes(0, 1)
        directions, turns = quaternion.rotate(pointing, _EYE[0]), quaternion.multiply(pointing, rest)
    return gains, directions, turns


def solve(
    signals: ArrayLike, *, solver: str = "SVD", hemisphere: ArrayLike = (1, 0, 0), strength: float = 1.0
) -> Solution:
    """The poses of signals (n, 3, 3) in time order.

    solver: SVD is the least-squares fit. The book's processes refine the direction (1), the orientation (2)
        or both (3); the rest comes from its closed form, which also reseeds them where they stall.
    hemisphere: opposite positions give the same signals, so the first is taken on this vector's side of the
        source, and each later one on the side of the one before.
    """
    if solver.upper() not in SOLVERS:
        raise VersorError(f"Unknown solver {solver!r}; use one of {' '.join(SOLVERS)}")
    matrices, side = _checked(signals).reshape(-1, 3, 3), unit_vectors(hemisphere, "The hemisphere")
    if not (good := is_solvable(matrices)).all():
        index = int(good.argmin())
        faults = wiring_faults(matrices[index], matrices[index - 1] if index else None)
        cause = " or ".join(faults) or "a coil is reversed, or two are swapped"
        raise VersorError(f"No pose gives signal matrix {index}: {cause}")
    gains, directions, turns = _poses(matrices, solver.upper())
    agreement = np.einsum("ni,ni->n", directions, np.vstack([side, directions])[:-1])
    reach = np.cumprod(np.where(agreement < 0, -1, 1)) * np.cbrt(_positive(strength, "The strength") / gains)
    return Solution(directions * reach[:, None], quaternion.make_continuous(turns), distortion(matrices))


def field_line(axis: ArrayLike, through: ArrayLike, count: int = 96) -> Floats:
    """Points (count, 3) of the line through a point, from the center and back, of a coil along `axis`."""
    along, point = unit_vectors(axis, "A coil's axis"), as_finite(through, (3,), "A point")
    aside = point - (point @ along) * along
    outward = unit_vectors(aside, "A point's distance from the coil's axis")
    angles = np.linspace(0, np.pi, count)[:, None]
    reach = np.linalg.norm(point) ** 3 / (aside @ aside)
    result: Floats = reach * np.sin(angles) ** 2 * (np.cos(angles) * along + np.sin(angles) * outward)
    return result
