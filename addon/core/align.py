"""Finding the rotation that takes vectors, or points, onto others."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import quaternion
from ._arrays import Floats, as_finite, unit_vectors
from .errors import VersorError

__all__ = ["Alignment", "align_points", "shortest_arc"]


def shortest_arc(a: ArrayLike, b: ArrayLike) -> Floats:
    """The least turn from direction a to direction b (..., 3). For opposites, a half turn about a normal."""
    start, end = np.broadcast_arrays(unit_vectors(a, "A direction"), unit_vectors(b, "A direction"))
    halfway = start + end
    normal = np.cross(start, np.eye(3)[np.abs(start).argmin(axis=-1)])
    halfway = np.where(np.linalg.norm(halfway, axis=-1, keepdims=True) < 1e-8, normal, halfway)
    w = np.einsum("...i,...i->...", start, halfway)[..., None]
    return quaternion.normalize(np.concatenate([w, np.cross(start, halfway)], axis=-1))


@dataclass(frozen=True)
class Alignment:
    """target = scale * rotate(rotation, source) + shift, but for `residuals` (n,), the distances left.

    roll_is_free: the points lie on a line, and of all rotations that fit them this is the least.
    """

    rotation: Floats
    shift: Floats
    scale: float
    residuals: Floats
    roll_is_free: bool

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2)))

    def apply(self, points: ArrayLike) -> Floats:
        return self.scale * quaternion.rotate(self.rotation, points) + self.shift


def align_points(
    source: ArrayLike, target: ArrayLike, *, shift: bool = True, scale: bool = False
) -> Alignment:
    """The least-squares fit of points (n, 3) to others. Without `shift` they turn about the origin."""
    a, b = (as_finite(points, (3,), "A point").reshape(-1, 3) for points in (source, target))
    if len(a) != len(b) or len(a) < 1 + shift:
        raise VersorError(f"Aligning needs {1 + shift} or more pairs of points")
    centre_a, centre_b = (points.mean(axis=0) * shift for points in (a, b))
    spread_a, spread_b = a - centre_a, b - centre_b
    left, sizes, right = np.linalg.svd(spread_b.T @ spread_a)
    if sizes[0] <= 1e-13 * len(a) * np.abs(a).max() * np.abs(b).max():
        raise VersorError("The points lie on one spot, so they show no direction")
    on_a_line = bool(sizes[1] < 1e-6 * sizes[0])
    if on_a_line:
        rotation = shortest_arc(right[0], left[:, 0])
    else:
        rotation = quaternion.from_matrix(left * (1, 1, np.linalg.det(left @ right)) @ right)
    turned = quaternion.rotate(rotation, spread_a)
    factor = float((turned * spread_b).sum() / (turned**2).sum()) if scale else 1.0
    offset = centre_b - factor * quaternion.rotate(rotation, centre_a)
    return Alignment(rotation, offset, factor, np.linalg.norm(factor * turned - spread_b, axis=1), on_a_line)
