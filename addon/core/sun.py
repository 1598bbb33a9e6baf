"""Where the Sun stands (Kuipers, chapter 9). Times are days since 2000-01-01 12:00 UT; angles are radians."""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, as_finite

__all__ = ["direction"]


def _ecliptic(days: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """The Sun's mean and true longitude, and the tilt of the Earth's axis."""
    d = as_finite(days, (), "A time")
    mean, anomaly = np.radians(280.460 + 0.9856474 * d), np.radians(357.528 + 0.9856003 * d)
    true = mean + np.radians(1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    return mean, true, np.radians(23.439 - 4e-7 * d)


def direction(days: ArrayLike) -> Floats:
    """Unit vectors (..., 3) toward the Sun in inertial axes: X to the vernal equinox, Z north."""
    _, longitude, tilt = _ecliptic(days)
    return np.stack(
        [np.cos(longitude), np.sin(longitude) * np.cos(tilt), np.sin(longitude) * np.sin(tilt)], -1
    )
