"""Quaternion algebra, rotation operators and conversions (Kuipers, chapters 5 to 7).

Quaternions are Hamilton, (w, x, y, z), of shape (..., 4), and turn points. Angles are radians. Every
function takes any leading shape, broadcasts, and returns new float64 arrays. The algebra works on any
quaternion; a function that reads one as a rotation normalizes it, and raises `VersorError` for a zero or
non-finite one. So does a wrong shape.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import (
    TINY,
    Floats,
    as_finite,
    as_floats,
    by_components,
    dot_components,
    in_blocks,
    measure_components,
    toggled,
    unit_components,
    unit_vectors,
)
from ._matrices import nearest_quaternions
from ._trigonometry import cos_and_sin, slope

__all__ = [
    "IDENTITY",
    "angle_between",
    "conjugate",
    "from_axis_angle",
    "from_dcm",
    "from_matrix",
    "from_rotation_vector",
    "inverse",
    "left_quotient",
    "make_continuous",
    "multiply",
    "norm",
    "normalize",
    "power",
    "right_quotient",
    "rotate",
    "rotate_frame",
    "slerp",
    "to_axis_angle",
    "to_dcm",
    "to_matrix",
    "to_rotation_vector",
]

IDENTITY: Floats = np.array([1.0, 0.0, 0.0, 0.0])
IDENTITY.flags.writeable = False

_Components = tuple[Floats, ...]


def _as_quaternions(q: ArrayLike) -> Floats:
    return as_floats(q, (4,), "A quaternion")


def _unit(q: Floats) -> Floats:
    return unit_components(q, "A quaternion")


def _with_scale(q: Floats) -> tuple[Floats, Floats]:
    """Return quaternions and 2 / |q|^2, with which a rotation's formula needs no square root."""
    q, squares = measure_components(q, "A quaternion")
    return q, 2 / squares


def _complex_pairs(rows: Floats) -> NDArray[np.complex128]:
    """Return quaternions (n, 4) as (a, b), where q = a + b j. Contiguous rows share their memory."""
    return np.ascontiguousarray(rows).view(np.complex128).T


def multiply(p: ArrayLike, q: ArrayLike) -> Floats:
    """Return the Hamilton product p q (..., 4), which is not normalized.

    As rotations, it is p and then q about moving axes, or q and then p about fixed axes.

    >>> i, j = (0, 1, 0, 0), (0, 0, 1, 0)
    >>> multiply(i, j).tolist()
    [0.0, 0.0, 0.0, 1.0]
    """

    def fill(out: Floats, p: Floats, q: Floats) -> None:
        # Four complex products take half as long as sixteen real ones.
        (a, b), (c, d) = _complex_pairs(p), _complex_pairs(q)
        first, second = _complex_pairs(out)
        np.subtract(a * c, b * d.conj(), out=first)
        np.add(a * d, b * c.conj(), out=second)

    return in_blocks(fill, 4, _as_quaternions(p), _as_quaternions(q))


def conjugate(q: ArrayLike) -> Floats:
    """Return q* = (w, -x, -y, -z), which for a unit quaternion is the opposite turn."""
    quaternions = _as_quaternions(q)
    result = -quaternions
    result[..., 0] = quaternions[..., 0]
    return result


def norm(q: ArrayLike) -> Floats:
    """Return the length |q|, of shape (...)."""
    return np.asarray(np.linalg.norm(_as_quaternions(q), axis=-1))


def normalize(q: ArrayLike) -> Floats:
    """Return q / |q|. Raises `VersorError` if q is zero or not finite."""
    return by_components(_unit, 4, _as_quaternions(q))


def inverse(q: ArrayLike) -> Floats:
    """Return q^-1 = q* / |q|^2. Raises `VersorError` if q is zero or not finite."""
    return conjugate(normalize(q)) / norm(q)[..., None]


def left_quotient(p: ArrayLike, q: ArrayLike) -> Floats:
    """Return q^-1 p, the x that solves q x = p.

    As a rotation, it is the turn from orientation q to orientation p, about q's own axes. Raises
    `VersorError` if q is zero or not finite.

    >>> start = from_axis_angle((0, 0, 1), np.radians(30))
    >>> end = from_axis_angle((0, 0, 1), np.radians(90))
    >>> axis, angle = to_axis_angle(left_quotient(end, start))
    >>> float(np.degrees(angle).round(6))
    60.0
    """
    return multiply(inverse(q), p)


def right_quotient(p: ArrayLike, q: ArrayLike) -> Floats:
    """Return p q^-1, the x that solves x q = p.

    As a rotation, it is the turn from orientation q to orientation p, about the world's axes. Raises
    `VersorError` if q is zero or not finite.
    """
    return multiply(p, inverse(q))


def rotate(q: ArrayLike, v: ArrayLike) -> Floats:
    """Return the vectors `v` (..., 3) turned by q: the point operator q v q*.

    >>> quarter_turn = from_axis_angle((0, 0, 1), np.radians(90))
    >>> rotate(quarter_turn, (1, 2, 3)).round(6).tolist()
    [-2.0, 1.0, 3.0]
    """

    def formula(q: Floats, v: Floats) -> Iterator[Floats]:
        (w, x, y, z), scale = _with_scale(q)
        a, b, c = v
        s, t, u = scale * (y * c - z * b), scale * (z * a - x * c), scale * (x * b - y * a)
        yield a + w * s + y * u - z * t
        yield b + w * t + z * s - x * u
        yield c + w * u + x * t - y * s

    return by_components(formula, 3, _as_quaternions(q), as_floats(v, (3,), "A vector"))


def rotate_frame(q: ArrayLike, v: ArrayLike) -> Floats:
    """Return the coordinates of fixed vectors `v` (..., 3) in the frame that q has turned.

    This is the frame operator q* v q, and the inverse of `rotate`.
    """
    return rotate(conjugate(q), v)


def to_matrix(q: ArrayLike) -> Floats:
    """Return rotation matrices (..., 3, 3) for column vectors. Their columns are the turned axes.

    >>> to_matrix((0.5, 0.5, 0.5, 0.5)).tolist()
    [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]
    """

    def fill(out: Floats, q: Floats) -> None:
        (w, x, y, z), scale = _with_scale(q.T.copy())
        m = out.reshape(-1, 3, 3)
        x2, y2, z2 = scale * x, scale * y, scale * z
        xx, yy, zz = x * x2, y * y2, z * z2
        m[:, 0, 0], m[:, 1, 1], m[:, 2, 2] = 1 - yy - zz, 1 - xx - zz, 1 - xx - yy
        for i, j, symmetric, skew in ((1, 0, x * y2, w * z2), (0, 2, x * z2, w * y2), (2, 1, y * z2, w * x2)):
            np.add(symmetric, skew, out=m[:, i, j])
            np.subtract(symmetric, skew, out=m[:, j, i])

    entries = in_blocks(fill, 9, _as_quaternions(q))
    return entries.reshape(*entries.shape[:-1], 3, 3)


def from_matrix(m: ArrayLike) -> Floats:
    """Return unit quaternions (..., 4) with w >= 0, from rotation matrices `m` (..., 3, 3).

    A rounded, scaled or sheared matrix gives the nearest rotation. Raises `VersorError` for a mirrored, flat
    or non-finite one.
    """
    matrices = as_floats(m, (3, 3), "A rotation matrix")
    return by_components(nearest_quaternions, 4, matrices.reshape(*matrices.shape[:-2], 9))


def to_dcm(q: ArrayLike) -> Floats:
    """Return direction cosine matrices (..., 3, 3), which take world coordinates to the body's.

    They are the matrices of the frame operator, as in the book, and the transposes of `to_matrix`.
    """
    return to_matrix(conjugate(q))


def from_dcm(m: ArrayLike) -> Floats:
    """Return unit quaternions from direction cosine matrices (..., 3, 3), as `from_matrix` does otherwise."""
    return conjugate(from_matrix(m))


def from_axis_angle(axis: ArrayLike, angle: ArrayLike) -> Floats:
    """Return the turn by `angle` (...) about `axis` (..., 3), which may have any length but zero.

    The angle is not wrapped: one whole turn gives the quaternion -1, and two give 1.

    >>> from_axis_angle((0, 0, 1), np.radians(90)).round(4).tolist()
    [0.7071, 0.0, 0.0, 0.7071]
    """

    def formula(axis: Floats, half: Floats) -> _Components:
        cosine, sine = cos_and_sin(half[0])
        return cosine, *(axis * sine)

    half = as_finite(angle, (), "An angle")[..., None] / 2
    return by_components(formula, 4, unit_vectors(axis, "An axis"), half)


def to_axis_angle(q: ArrayLike) -> tuple[Floats, Floats]:
    """Return unit axes (..., 3) and angles (...) in [0, pi]. With no turn the axis is Z."""

    def formula(q: Floats) -> _Components:
        w, x, y, z = _unit(q)
        sine = np.sqrt(x * x + y * y + z * z)
        angle = 2 * np.arctan2(sine, np.abs(w))
        # Without a turn x, y and z are 0. Adding this avoids a division by zero, and makes the axis Z.
        one_if_no_turn = np.where(sine == 0, 1.0, 0.0)
        scale = np.where(w < 0, -1.0, 1.0) / (sine + one_if_no_turn)
        return x * scale, y * scale, z * scale + one_if_no_turn, angle

    both = by_components(formula, 4, _as_quaternions(q))
    return both[..., :3], both[..., 3]


def from_rotation_vector(v: ArrayLike) -> Floats:
    """Return the turn about `v` (..., 3) by the angle |v|: the exponential map."""

    def formula(v: Floats) -> _Components:
        angle = np.sqrt(dot_components(v, v)) + TINY
        cosine, sine = cos_and_sin(angle * 0.5)
        return cosine, *(v * (sine / angle))

    return by_components(formula, 4, as_finite(v, (3,), "A rotation vector"))


def _half_angle(q: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the vector parts (3, n), their lengths, and half the turn about them, within [-pi/2, pi/2]."""
    q, _ = measure_components(q, "A quaternion")
    length = np.sqrt(dot_components(q[1:], q[1:])) + TINY
    return q[1:], length, np.arctan(slope(length, q[0]))


def to_rotation_vector(q: ArrayLike) -> Floats:
    """Return axis times angle (..., 3), with the angle in [0, pi]: the logarithm."""

    def formula(q: Floats) -> Floats:
        vector, length, half = _half_angle(q)
        vector *= 2 * half / length
        return vector

    return by_components(formula, 3, _as_quaternions(q))


def power(q: ArrayLike, exponent: ArrayLike) -> Floats:
    """Return the turn about q's axis by `exponent` (...) times its angle, which is taken in [0, pi]."""

    def formula(q: Floats, exponent: Floats) -> _Components:
        vector, length, half = _half_angle(q)
        cosine, sine = cos_and_sin(half * exponent[0])
        vector *= sine / length
        return cosine, *vector

    return by_components(formula, 4, _as_quaternions(q), as_finite(exponent, (), "An exponent")[..., None])


def _split(p: Floats, q: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return p and |p|^2, then `along` and `across`, where q = along p + across, at right angles."""
    p, squares = measure_components(p, "A quaternion")
    q, _ = measure_components(q, "A quaternion")
    along = dot_components(p, q) / squares
    q -= along * p
    return p, squares, along, q


def slerp(p: ArrayLike, q: ArrayLike, t: ArrayLike) -> Floats:
    """Return the orientation at the fraction `t` (...) of the short way from p to q, at constant speed.

    A `t` below 0 or above 1 continues the same turn.

    >>> quarter_turn = from_axis_angle((0, 0, 1), np.radians(90))
    >>> between = slerp(IDENTITY, quarter_turn, [0, 0.5, 1])
    >>> np.degrees(angle_between(IDENTITY, between)).round(6).tolist()
    [0.0, 45.0, 90.0]
    """

    def formula(p: Floats, q: Floats, t: Floats) -> Floats:
        # The way is a circle, in the plane of p and of q's part at right angles to it.
        p, squares, along, across = _split(p, q)
        length, width = np.sqrt(squares), np.sqrt(dot_components(across, across)) + TINY
        # Where -q is nearer, the arc is negative.
        arc = np.arctan(slope(width, along * length))
        cosine, sine = cos_and_sin(arc * t[0])
        p *= cosine / length
        across *= sine / width
        p += across
        return p

    return by_components(
        formula, 4, _as_quaternions(p), _as_quaternions(q), as_finite(t, (), "A fraction")[..., None]
    )


def angle_between(p: ArrayLike, q: ArrayLike) -> Floats:
    """Return the angle (...) of the turn from p to q, in [0, pi]. It is 0 between q and -q."""

    def formula(p: Floats, q: Floats) -> _Components:
        _, squares, along, across = _split(p, q)
        # Unlike the arccosine of a dot product, this keeps a small angle exact.
        return (2 * np.arctan(slope(np.sqrt(dot_components(across, across) / squares), np.abs(along))),)

    return by_components(formula, 1, _as_quaternions(p), _as_quaternions(q))[..., 0]


def make_continuous(q: ArrayLike) -> Floats:
    """Return the same series of rotations (n, ..., 4), without jumps between q and -q.

    The first keeps its sign, and each later one takes the sign that lies nearer to the one before. They are
    not normalized.
    """
    series = _as_quaternions(q).copy()
    if series.ndim < 2 or len(series) < 2:
        return series
    flips = np.einsum("...i,...i->...", series[1:], series[:-1]) < 0
    series[1:][toggled(flips)] *= -1
    return series


def running_product(turns: Floats) -> Floats:
    """Return the products (n, 4) of the first one, two, three and so on of `turns` (n, 4)."""
    if len(turns) < 2:
        return turns
    # Multiplying in pairs halves the problem, which keeps the work both vectorized and linear.
    pairs = multiply(turns[:-1:2], turns[1::2])
    result = turns.copy()
    result[1::2] = running_product(pairs)
    result[2::2] = multiply(result[1:-1:2], turns[2::2])
    return result
