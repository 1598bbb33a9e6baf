"""Quaternion algebra, rotation operators and conversions (Kuipers, chapters 5 to 7).

Quaternions are Hamilton, (w, x, y, z), and turn points. Angles are radians. Every function takes any
leading shape, broadcasts, and returns new float64 arrays. The algebra works on any quaternion; a function
that reads one as a rotation normalizes it, and refuses a zero or non-finite one.
"""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, as_finite, as_floats, by_components, unit_components, unit_vectors
from .errors import VersorError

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


def _checked(q: ArrayLike) -> Floats:
    return as_floats(q, (4,), "A quaternion")


def _unit(q: Floats) -> Floats:
    return unit_components(q, "A quaternion")


def _product(p: Floats | _Components, q: Floats | _Components) -> _Components:
    pw, px, py, pz = p
    qw, qx, qy, qz = q
    return (
        pw * qw - px * qx - py * qy - pz * qz,
        pw * qx + px * qw + py * qz - pz * qy,
        pw * qy - px * qz + py * qw + pz * qx,
        pw * qz + px * qy - py * qx + pz * qw,
    )


def multiply(p: ArrayLike, q: ArrayLike) -> Floats:
    """The product p q. As rotations: p and then q about moving axes, or q and then p about fixed axes."""
    return by_components(_product, 4, _checked(p), _checked(q))


def conjugate(q: ArrayLike) -> Floats:
    """q*, which for a unit quaternion is the opposite turn."""
    return np.multiply(_checked(q), (1.0, -1.0, -1.0, -1.0))


def norm(q: ArrayLike) -> Floats:
    """The length |q|, of shape (...)."""
    return np.asarray(np.linalg.norm(_checked(q), axis=-1))


def normalize(q: ArrayLike) -> Floats:
    """q / |q|."""
    return by_components(_unit, 4, _checked(q))


def inverse(q: ArrayLike) -> Floats:
    """q* / |q|^2."""
    return conjugate(normalize(q)) / norm(q)[..., None]


def left_quotient(p: ArrayLike, q: ArrayLike) -> Floats:
    """q^-1 p, which solves q x = p: the turn from q to p about q's own axes."""
    return multiply(inverse(q), p)


def right_quotient(p: ArrayLike, q: ArrayLike) -> Floats:
    """p q^-1, which solves x q = p: the turn from q to p about the world's axes."""
    return multiply(p, inverse(q))


def rotate(q: ArrayLike, v: ArrayLike) -> Floats:
    """The point operator q v q*: vectors (..., 3) turned by q."""

    def formula(q: Floats, v: Floats) -> _Components:
        w, x, y, z = _unit(q)
        a, b, c = v
        s, t, u = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
        return a + w * s + y * u - z * t, b + w * t + z * s - x * u, c + w * u + x * t - y * s

    return by_components(formula, 3, _checked(q), as_floats(v, (3,), "A vector"))


def rotate_frame(q: ArrayLike, v: ArrayLike) -> Floats:
    """The frame operator q* v q: the coordinates of fixed vectors (..., 3) in the frame turned by q."""
    return rotate(conjugate(q), v)


def to_matrix(q: ArrayLike) -> Floats:
    """Rotation matrices (..., 3, 3) for column vectors. Their columns are the turned axes."""

    def formula(q: Floats) -> _Components:
        w, x, y, z = _unit(q)
        x2, y2, z2 = 2 * x, 2 * y, 2 * z
        xx, yy, zz, xy, xz, yz = x * x2, y * y2, z * z2, x * y2, x * z2, y * z2
        wx, wy, wz = w * x2, w * y2, w * z2
        return (
            *(1 - yy - zz, xy - wz, xz + wy),
            *(xy + wz, 1 - xx - zz, yz - wx),
            *(xz - wy, yz + wx, 1 - xx - yy),
        )

    entries = by_components(formula, 9, _checked(q))
    return entries.reshape(*entries.shape[:-1], 3, 3)


def _nearest_rotations(entries: Floats) -> Floats:
    """Matrix entries (9, n), with those that are far from orthogonal replaced by their polar factor."""
    a, b, c, d, e, f, g, h, i = entries
    if not (g * (b * f - c * e) + h * (c * d - a * f) + i * (a * e - b * d) > 0).all():
        raise VersorError("A rotation matrix must not be mirrored or flat (its determinant is not positive)")
    rows = entries.reshape(3, 3, -1)
    gram = np.einsum("ikn,jkn->ijn", rows, rows) - np.eye(3)[..., None]
    skewed = np.abs(gram).max(axis=(0, 1)) > 1e-6
    if skewed.any():
        left, _, right = np.linalg.svd(entries.T[skewed].reshape(-1, 3, 3))
        entries[:, skewed] = (left @ right).reshape(-1, 9).T
    return entries


def from_matrix(m: ArrayLike) -> Floats:
    """Unit quaternions with w >= 0. A rounded, scaled or sheared matrix gives the nearest rotation."""

    def formula(entries: Floats) -> Floats:
        a, b, c, d, e, f, g, h, i = _nearest_rotations(entries)
        # This is 4 q q^T. Its largest row is safe at a half turn, where the trace alone is not.
        outer = np.array(
            [
                [1 + a + e + i, h - f, c - g, d - b],
                [h - f, 1 + a - e - i, b + d, c + g],
                [c - g, b + d, 1 - a + e - i, f + h],
                [d - b, c + g, f + h, 1 - a - e + i],
            ]
        )
        row = outer[np.diagonal(outer).argmax(axis=1), :, np.arange(len(a))]
        # One step of power iteration squares whatever error the matrix's rounding left.
        q = _unit(np.einsum("ijn,nj->in", outer, row))
        return np.where(q[0] < 0, -q, q)

    matrices = as_finite(m, (3, 3), "A rotation matrix")
    return by_components(formula, 4, matrices.reshape(*matrices.shape[:-2], 9))


def to_dcm(q: ArrayLike) -> Floats:
    """Direction cosine matrices: the frame operator's, as in the book, and `to_matrix` transposed."""
    return to_matrix(conjugate(q))


def from_dcm(m: ArrayLike) -> Floats:
    """The inverse of `to_dcm`."""
    return conjugate(from_matrix(m))


def from_axis_angle(axis: ArrayLike, angle: ArrayLike) -> Floats:
    """The turn by `angle` (...) about `axis` (..., 3) of any length. One whole turn gives -1, two give 1."""

    def formula(axis: Floats, half: Floats) -> _Components:
        return np.cos(half[0]), *(axis * np.sin(half))

    half = as_finite(angle, (), "An angle")[..., None] / 2
    return by_components(formula, 4, unit_vectors(axis, "An axis"), half)


def _axis_angle(q: Floats | _Components) -> _Components:
    w, x, y, z = q
    sine = np.sqrt(x * x + y * y + z * z)
    still = sine == 0
    scale = np.where(w < 0, -1.0, 1.0) / (sine + still)
    return x * scale, y * scale, z * scale + still, 2 * np.arctan2(sine, np.abs(w))


def to_axis_angle(q: ArrayLike) -> tuple[Floats, Floats]:
    """Unit axes (..., 3) and angles (...) in [0, pi]. With no turn the axis is Z."""
    both = by_components(lambda q: _axis_angle(_unit(q)), 4, _checked(q))
    return both[..., :3], both[..., 3]


def from_rotation_vector(v: ArrayLike) -> Floats:
    """The exponential: the turn about v (..., 3) by the angle |v|."""

    def formula(v: Floats) -> _Components:
        half = np.sqrt(np.einsum("in,in->n", v, v)) / 2
        return np.cos(half), *(v * np.sinc(half / np.pi) / 2)

    return by_components(formula, 4, as_finite(v, (3,), "A rotation vector"))


def to_rotation_vector(q: ArrayLike) -> Floats:
    """The logarithm: axis times angle (..., 3), the short way round."""
    axis, angle = to_axis_angle(q)
    return axis * angle[..., None]


def _power(q: Floats | _Components, exponent: Floats) -> _Components:
    x, y, z, angle = _axis_angle(q)
    half = angle * exponent / 2
    sine = np.sin(half)
    return np.cos(half), x * sine, y * sine, z * sine


def power(q: ArrayLike, exponent: ArrayLike) -> Floats:
    """The turn about q's axis by `exponent` (...) times its angle, which is taken the short way round."""
    exponents = as_finite(exponent, (), "An exponent")[..., None]
    return by_components(lambda q, t: _power(_unit(q), t[0]), 4, _checked(q), exponents)


def _transition(unit_p: Floats, unit_q: Floats) -> _Components:
    return _product((unit_p[0], *-unit_p[1:]), unit_q)


def slerp(p: ArrayLike, q: ArrayLike, t: ArrayLike) -> Floats:
    """The fraction t (...) of the short way from p to q, at constant speed. t may pass 0 and 1."""

    def formula(p: Floats, q: Floats, t: Floats) -> _Components:
        start = _unit(p)
        return _product(start, _power(_transition(start, _unit(q)), t[0]))

    return by_components(formula, 4, _checked(p), _checked(q), as_finite(t, (), "A fraction")[..., None])


def angle_between(p: ArrayLike, q: ArrayLike) -> Floats:
    """The angle (...) of the turn from p to q, in [0, pi]."""

    def formula(p: Floats, q: Floats) -> _Components:
        w, x, y, z = _transition(_unit(p), _unit(q))
        return (2 * np.arctan2(np.sqrt(x * x + y * y + z * z), np.abs(w)),)

    return by_components(formula, 1, _checked(p), _checked(q))[..., 0]


def make_continuous(q: ArrayLike) -> Floats:
    """The same rotations (n, 4), signed so that each lies on the side of the one before."""
    series = _checked(q).copy()
    if series.ndim < 2 or len(series) < 2:
        return series
    flips = np.einsum("...i,...i->...", series[1:], series[:-1]) < 0
    series[1:][np.logical_xor.accumulate(flips)] *= -1
    return series


def _running_product(turns: Floats) -> Floats:
    """The products (n, 4) of the first one, two, three and so on. Pairing them keeps the work linear."""
    if len(turns) < 2:
        return turns
    result = turns.copy()
    result[1::2] = _running_product(multiply(turns[:-1:2], turns[1::2]))
    result[2::2] = multiply(result[1:-1:2], turns[2::2])
    return result
