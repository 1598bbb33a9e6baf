"""Trigonometry for long arrays, on which one sine costs numpy as much as thirty products."""

import numpy as np

from ._arrays import Floats

# For fewer angles than this, the further calls cost more than they save.
_MANY = 500
# It stands in for a divisor of zero, and a checked quaternion's products divide by it without overflow.
_NEARLY_ZERO = 2.0**-600


def cos_and_sin(angles: Floats) -> tuple[Floats, Floats]:
    """Return the cosines and the sines, within 1e-15. One tangent of the half angle gives both."""
    if angles.size < _MANY:
        return np.cos(angles), np.sin(angles)
    tangent = np.tan(angles * 0.5)
    sine = tangent / (0.5 + 0.5 * tangent * tangent)
    return 1 - tangent * sine, sine


def slope(rise: Floats, run: Floats) -> Floats:
    """Return `rise / run`, which is huge where `run` is zero. Its arctangent is quicker than `np.arctan2`."""
    return rise / (run + _NEARLY_ZERO)
