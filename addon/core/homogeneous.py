"""Homogeneous transforms: 4x4 matrices that act on columns (x, y, z, 1). Kuipers, chapter 14.

Each function makes one matrix. A plane is given by its normal, of any length, and a point on it.
"""

import numpy as np
from numpy.typing import ArrayLike

from . import quaternion
from ._arrays import Floats, as_finite, unit_vectors
from .errors import VersorError

__all__ = [
    "central_projection",
    "compose",
    "is_affine",
    "parallel_projection",
    "rotation",
    "scaling",
    "shear",
    "transform_points",
    "translation",
]

_ORIGIN = (0.0, 0.0, 0.0)
# Blender holds the inputs in single precision, so anything smaller is rounding.
_SLACK = 1e-6


def _one(values: ArrayLike, shape: tuple[int, ...], what: str) -> Floats:
    array = as_finite(values, shape, what)
    if array.shape != shape:
        raise VersorError(f"{what} cannot be a batch, but its shape is {array.shape}")
    return array


def _direction(vector: ArrayLike, what: str) -> Floats:
    return unit_vectors(_one(vector, (3,), what), what)


def _about(linear: Floats, pivot: ArrayLike) -> Floats:
    fixed, matrix = _one(pivot, (3,), "The point"), np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = linear, fixed - linear @ fixed
    return matrix


def translation(offset: ArrayLike) -> Floats:
    matrix = np.eye(4)
    matrix[:3, 3] = _one(offset, (3,), "The offset")
    return matrix


def scaling(factors: ArrayLike, pivot: ArrayLike = _ORIGIN) -> Floats:
    """Scale along X, Y and Z, keeping `pivot` in place. A negative factor mirrors."""
    return _about(np.diag(_one(factors, (3,), "The scale")), pivot)


def rotation(q: ArrayLike, pivot: ArrayLike = _ORIGIN) -> Floats:
    """Turn by the quaternion (w, x, y, z) about `pivot`."""
    return _about(quaternion.to_matrix(_one(q, (4,), "The quaternion")), pivot)


def shear(direction: ArrayLike, normal: ArrayLike, factor: float, point: ArrayLike = _ORIGIN) -> Floats:
    """Slide points along `direction`, by `factor` times their height above a plane that holds it."""
    along, up = _direction(direction, "The direction"), _direction(normal, "The normal")
    if abs(along @ up) > _SLACK:
        raise VersorError("A shear's direction must lie in its plane")
    return _about(np.eye(3) + _one(factor, (), "The factor") * np.outer(along, up), point)


def parallel_projection(direction: ArrayLike, normal: ArrayLike, point: ArrayLike = _ORIGIN) -> Floats:
    """Project onto a plane along `direction`, as the sun casts a shadow."""
    along, up = _direction(direction, "The direction"), _direction(normal, "The normal")
    if abs(along @ up) < _SLACK:
        raise VersorError("The direction runs along the plane, so it never meets it")
    return _about(np.eye(3) - np.outer(along, up) / (along @ up), point)


def central_projection(eye: ArrayLike, normal: ArrayLike, point: ArrayLike = _ORIGIN) -> Floats:
    """Project onto a plane from `eye`, as a lamp casts a shadow. w is 1 on the plane and 0 beside the eye."""
    centre, up = _one(eye, (3,), "The eye"), _direction(normal, "The normal")
    on_plane = _one(point, (3,), "The point")
    height = up @ (centre - on_plane)
    if abs(height) <= _SLACK * np.linalg.norm(centre - on_plane):
        raise VersorError("The eye lies in the plane; move it off")
    return np.asarray(np.eye(4) - np.outer([*centre, 1], [*up, -up @ on_plane]) / height)


def compose(*matrices: ArrayLike) -> Floats:
    """The one matrix that does them all, the first one first. It is their product from right to left."""
    product = np.eye(4)
    with np.errstate(over="ignore", invalid="ignore"):
        for matrix in matrices:
            product = _one(matrix, (4, 4), "The matrix") @ product
    return as_finite(product, (4, 4), "The product")


def is_affine(matrix: ArrayLike) -> bool:
    """Whether parallel lines stay parallel, which is when the last row is (0, 0, 0, w)."""
    last = _one(matrix, (4, 4), "The matrix")[3]
    return bool(np.abs(last[:3]).max() < 1e-12 * abs(last[3]))


def transform_points(matrix: ArrayLike, points: ArrayLike) -> Floats:
    """Points (..., 3) after the transform, divided by w. Refuses those whose w is not positive."""
    m = _one(matrix, (4, 4), "The matrix")
    moved = as_finite(points, (3,), "The points") @ m[:, :3].T + m[:, 3]
    if (moved[..., 3] <= 1e-12 * np.abs(m[3]).max()).any():
        raise VersorError("Some points lie beside or behind the eye, so their rays never meet the plane")
    return np.asarray(moved[..., :3] / moved[..., 3:])
