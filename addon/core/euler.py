"""The twelve Euler orders, both ways (Kuipers, chapters 4 and 7).

An order such as "ZYX" lists turns about the moving axes, first turn first, and the angles come in that
same order. Letter case carries no meaning. Blender calls "ZYX" its "XYZ Euler".
"""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, as_finite, as_floats, by_components, unit_components, wrap
from .errors import VersorError

__all__ = ["ORDERS", "from_angles", "lock_distance", "to_angles"]

TRACKING_ORDERS = ("ZY", "ZX", "YX", "YZ", "XZ", "XY")
ORDERS = ("XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX", "XYX", "XZX", "YXY", "YZY", "ZXZ", "ZYZ")

# Dropping the third angle costs up to twice this distance from the lock, which stays under 1e-6 degrees.
_LOCK_TOLERANCE = 4e-9


def _layout(order: str) -> tuple[int, int, int, float, bool]:
    """Quaternion indices of the first, second and remaining axis; their parity; whether the first repeats."""
    name = str(order).upper()
    if name not in ORDERS:
        raise VersorError(f"Unknown Euler order {order!r}; use one of {' '.join(ORDERS)}")
    i, j = ("WXYZ".index(letter) for letter in name[:2])
    return i, j, 6 - i - j, 1.0 if (j - i) % 3 == 1 else -1.0, name[0] == name[2]


def from_angles(angles: ArrayLike, order: str, *, intrinsic: bool = True) -> Floats:
    """Unit quaternions (..., 4) from angles (..., 3) in radians. `intrinsic=False` turns about fixed axes."""
    i, j, k, parity, repeated = _layout(order if intrinsic else order[::-1])

    def formula(angles: Floats) -> list[Floats]:
        half = (angles if intrinsic else angles[::-1]) / 2
        (c1, c2, c3), (s1, s2, s3) = np.cos(half), np.sin(half)
        w, x, y, z = c1 * c2, s1 * c2, c1 * s2, s1 * s2
        if repeated:
            parts = w * c3 - x * s3, x * c3 + w * s3, y * c3 + z * s3, parity * (z * c3 - y * s3)
        else:
            s3 = parity * s3
            parts = w * c3 - z * s3, x * c3 + y * s3, y * c3 - x * s3, parity * (z * c3 + w * s3)
        return [parts[(0, i, j, k).index(component)] for component in range(4)]

    return by_components(formula, 4, as_finite(angles, (3,), "A set of Euler angles"))


def to_angles(
    q: ArrayLike, order: str, *, intrinsic: bool = True, lock_tolerance: float = _LOCK_TOLERANCE
) -> Floats:
    """Angles (..., 3) in radians from quaternions (..., 4).

    The first and third lie in [-pi, pi]. The second lies in [-pi/2, pi/2], or in [0, pi] where the first
    axis repeats. Within `lock_tolerance` of gimbal lock the third is 0 and the first takes the whole turn.
    """
    i, j, k, parity, repeated = _layout(order if intrinsic else order[::-1])

    def formula(components: Floats) -> tuple[Floats, Floats, Floats]:
        q = unit_components(components, "A quaternion")
        a, b, c, d = q[0], q[i], q[j], parity * q[k]
        if not repeated:
            a, b, c, d = a + c, b + d, a - c, b - d
        middle = 2 * np.arctan2(np.sqrt(c * c + d * d), np.sqrt(a * a + b * b))
        half_sum, half_difference = np.arctan2(b, a), np.arctan2(d, c)
        # At a lock one of the two is noise. Fixed axes list the turns backward, so the other end gets the 0.
        side = 1.0 if intrinsic else -1.0
        half_difference = np.where(middle < lock_tolerance, side * half_sum, half_difference)
        half_sum = np.where(middle > np.pi - lock_tolerance, side * half_difference, half_sum)
        first, third = wrap(half_sum + half_difference), wrap(half_sum - half_difference)
        if not repeated:
            middle, third = np.pi / 2 - middle, parity * third + 0.0
        return (first, middle, third) if intrinsic else (third, middle, first)

    return by_components(formula, 3, as_floats(q, (4,), "A quaternion"))


def lock_distance(q: ArrayLike, order: str) -> Floats:
    """How far (...) the second angle is from gimbal lock: 0 at the lock, and at most pi/2."""
    middle = to_angles(q, order)[..., 1]
    *_, repeated = _layout(order)
    return np.asarray(np.pi / 2 - np.abs(middle - np.pi / 2 if repeated else middle))
