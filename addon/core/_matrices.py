"""The rotations nearest to matrices. Each array holds components (k, n), as `by_components` gives them."""

import numpy as np

from ._arrays import Floats, as_finite, dot_components
from .errors import VersorError

# A matrix that lies farther than this from a rotation is skewed, and not merely rounded.
_ROUNDING = 2e-6


def nearest_quaternions(entries: Floats) -> Floats:
    """Return unit quaternions (4, n) with w >= 0, for matrices (9, n).

    Raises VersorError for a mirrored, flat or non-finite one.
    """
    squares = dot_components(entries, entries)
    # A rotation's squares add up to 3. If every matrix is scaled, none is worth trying as it is.
    if (np.abs(squares - 3) > 4 * _ROUNDING).all():
        _, q = _estimate(_polar_factors(entries))
    else:
        with np.errstate(over="ignore", invalid="ignore"):
            row, q = _estimate(entries)
            # For the row's rotation R, this is 1 + trace(R^T M), which gives |M - R|^2 without making R.
            agreement = dot_components(row, q) / dot_components(row, row)
            is_rotation = squares + 5 - 2 * agreement < _ROUNDING**2
        if not is_rotation.all():
            _, q[:, ~is_rotation] = _estimate(_polar_factors(entries[:, ~is_rotation]))
    q /= np.copysign(np.sqrt(dot_components(q, q)), q[0])
    return q


def _estimate(entries: Floats) -> tuple[Floats, Floats]:
    """Return a rough and a refined quaternion (4, n), of any length, for matrices close to rotations."""
    outer = _outer_products(entries)
    row = _large_row(outer)
    # One step of power iteration squares whatever error the matrix's rounding left.
    return row, np.einsum("ijn,jn->in", outer, row)


def _outer_products(entries: Floats) -> Floats:
    """Return the matrices (4, 4, n) that for a rotation are 4 q q^T."""
    a, b, c, d, e, f, g, h, i = entries
    wx, wy, wz = h - f, c - g, d - b
    xy, xz, yz = b + d, c + g, f + h
    w_and_x, w_less_x = 1 + a, e + i
    y_and_z, y_less_z = 1 - a, e - i
    return np.array(
        [
            [w_and_x + w_less_x, wx, wy, wz],
            [wx, w_and_x - w_less_x, xy, xz],
            [wy, xy, y_and_z + y_less_z, yz],
            [wz, xz, yz, y_and_z - y_less_z],
        ]
    )


def _large_row(outer: Floats) -> Floats:
    """Return the first row (4, n) whose diagonal entry is at least 1. Row 0 vanishes at a half turn."""
    # The diagonal adds up to 4, so if the first three entries are small, the last is not.
    past_w = outer[0, 0] < 1
    past_x = past_w & (outer[1, 1] < 1)
    past_y = past_x & (outer[2, 2] < 1)
    chosen = past_w.astype(np.intp) + past_x + past_y
    # The matrices are symmetric, and taking a column from the flat rows is quicker than indexing.
    count = len(chosen)
    row: Floats = outer.reshape(4, -1).take(chosen * count + np.arange(count), axis=1)
    return row


def _polar_factors(entries: Floats) -> Floats:
    """Return the rotations (9, n) nearest to scaled or sheared matrices (9, n)."""
    a, b, c, d, e, f, g, h, i = as_finite(entries, (), "A rotation matrix")
    determinants = g * (b * f - c * e) + h * (c * d - a * f) + i * (a * e - b * d)
    if not (determinants > 0).all():
        raise VersorError("A rotation matrix must not be mirrored or flat (its determinant is not positive)")
    left, _, right = np.linalg.svd(entries.T.reshape(-1, 3, 3))
    return np.asarray((left @ right).reshape(-1, 9).T)
