"""The twelve Euler orders, both ways (Kuipers, chapters 4 and 7).

An order such as "ZYX" lists turns about the moving axes, first turn first, and the angles come in that
same order. Letter case carries no meaning. Blender calls "ZYX" its "XYZ Euler".
"""

from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, as_finite, as_floats, axis_index, by_components, measure_components
from ._trigonometry import cos_and_sin, slope
from .errors import VersorError

__all__ = ["ORDERS", "from_angles", "lock_distance", "to_angles"]

# Arguments also take `str`, since an order may be in lower case, reversed, or read from a file.
EulerOrder = Literal["XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX", "XYX", "XZX", "YXY", "YZY", "ZXZ", "ZYZ"]
ORDERS: tuple[str, ...] = get_args(EulerOrder)

TrackingOrder = Literal["ZY", "ZX", "YX", "YZ", "XZ", "XY"]
TRACKING_ORDERS: tuple[str, ...] = get_args(TrackingOrder)

# Dropping the third angle costs up to twice this distance from the lock, which stays under 1e-6 degrees.
_LOCK_TOLERANCE = 4e-9


class _Layout(NamedTuple):
    """Where an order's first axis i, second axis j and remaining axis k lie in (w, x, y, z)."""

    i: int
    j: int
    k: int
    parity: float
    """1 if i, j and k are right-handed, and else -1."""
    repeated: bool
    """Whether the third turn is about the first axis again, rather than about k."""


def _layout(order: str, intrinsic: bool = True) -> _Layout:
    # Turns about fixed axes are the same turns, in reverse order, about moving ones.
    moving_order = order if intrinsic else order[::-1]
    name = str(moving_order).upper()
    if name not in ORDERS:
        raise VersorError(f"Unknown Euler order {moving_order!r}; use one of {' '.join(ORDERS)}")
    i = 1 + axis_index(name[0])
    j = 1 + axis_index(name[1])
    parity = 1.0 if (j - i) % 3 == 1 else -1.0
    return _Layout(i, j, 6 - i - j, parity, repeated=name[0] == name[2])


def from_angles(angles: ArrayLike, order: EulerOrder | str, *, intrinsic: bool = True) -> Floats:
    """Return unit quaternions (..., 4) from Euler `angles` (..., 3) in radians.

    `order` is one of `ORDERS`. With `intrinsic=False` the turns are about fixed axes. Raises `VersorError`
    for an unknown order or an angle that is not finite.

    >>> from_angles(np.radians([90, 0, 90]), "ZYX").round(6).tolist()
    [0.5, 0.5, 0.5, 0.5]
    """
    i, j, k, parity, repeated = _layout(order, intrinsic)

    def formula(angles: Floats) -> list[Floats]:
        (c1, c2, c3), (s1, s2, s3) = cos_and_sin((angles if intrinsic else angles[::-1]) * 0.5)
        # The product of the first two turns, as if they were about X and Y.
        w, x, y, z = c1 * c2, s1 * c2, c1 * s2, s1 * s2
        if repeated:
            q = {0: w * c3 - x * s3, i: x * c3 + w * s3, j: y * c3 + z * s3, k: parity * (z * c3 - y * s3)}
        else:
            s3 = parity * s3
            q = {0: w * c3 - z * s3, i: x * c3 + y * s3, j: y * c3 - x * s3, k: parity * (z * c3 + w * s3)}
        return [q[0], q[1], q[2], q[3]]

    return by_components(formula, 4, as_finite(angles, (3,), "A set of Euler angles"))


def to_angles(
    q: ArrayLike, order: EulerOrder | str, *, intrinsic: bool = True, lock_tolerance: float = _LOCK_TOLERANCE
) -> Floats:
    """Return Euler angles (..., 3) in radians from quaternions (..., 4). It is the inverse of `from_angles`.

    The first and third lie in [-pi, pi]. The second lies in [-pi/2, pi/2], or in [0, pi] where the first
    axis repeats. Within `lock_tolerance` radians of gimbal lock, the third is 0 and the first takes the
    whole turn. Raises `VersorError` for an unknown order, or a zero or non-finite quaternion.

    >>> q = from_angles(np.radians([30, 20, 10]), "ZYX")
    >>> np.degrees(to_angles(q, "XYZ", intrinsic=False)).round(6).tolist()
    [10.0, 20.0, 30.0]
    """
    i, j, k, parity, repeated = _layout(order, intrinsic)
    tolerance = max(lock_tolerance, 0.0)

    def formula(components: Floats) -> tuple[Floats, Floats, Floats]:
        # Only ratios count below, so there is no need to normalize.
        q, _ = measure_components(components, "A quaternion")
        a, b, c, d = q[0], q[i], q[j], parity * q[k]
        if not repeated:
            a, b, c, d = a + c, b + d, a - c, b - d
        middle = 2 * np.arctan(np.sqrt(slope(c * c + d * d, a * a + b * b)))
        # The direction (a, b) is half the sum of the other two angles, and (c, d) half their difference.
        # At a lock one of the two is noise. Fixed axes list the turns backward, so the other end gets the 0.
        side = 1.0 if intrinsic else -1.0
        if (locked := middle <= tolerance).any():
            c[locked], d[locked] = a[locked], side * b[locked]
        if (locked := middle >= np.pi - tolerance).any():
            a[locked], b[locked] = c[locked], side * d[locked]
        # The sum and the difference of the directions. Adding zero turns -0.0 into 0.0.
        ac, ad, bc, bd = a * c, a * d, b * c, b * d
        first = np.arctan2(bc + ad, ac - bd) + 0.0
        third = np.arctan2(bc - ad, ac + bd) * (1.0 if repeated else parity) + 0.0
        if not repeated:
            middle = np.pi / 2 - middle
        return (first, middle, third) if intrinsic else (third, middle, first)

    return by_components(formula, 3, as_floats(q, (4,), "A quaternion"))


def lock_distance(q: ArrayLike, order: EulerOrder | str) -> Floats:
    """Return how far (...) the second angle of q is from gimbal lock: 0 at the lock, and at most pi/2.

    >>> q = from_angles(np.radians([30, 80, 10]), "ZYX")
    >>> float(np.degrees(lock_distance(q, "ZYX")).round(6))
    10.0
    """
    middle = to_angles(q, order)[..., 1]
    if _layout(order).repeated:
        middle = middle - np.pi / 2
    return np.asarray(np.pi / 2 - np.abs(middle))
