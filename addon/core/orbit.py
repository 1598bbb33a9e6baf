"""Orbits, and the orbit and ephemeris sequences (Kuipers, chapters 4 and 9).

Axes are inertial: X to the vernal equinox, Z north. Times are days since 2000-01-01 12:00 UT, lengths are
kilometres, and angles are radians. The orbit frame has X toward the satellite and Z along the orbit's normal.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from . import euler, quaternion
from ._arrays import Floats, as_finite, unit_vectors, wrap
from .earth import _YEAR_DAYS, RADIUS_KM
from .errors import VersorError

__all__ = [
    "Kepler",
    "Orbit",
    "eccentric_anomaly",
    "ephemeris_angles",
    "orbit_angles",
    "orbit_frame",
    "sun_synchronous",
]


_MU, _J2 = 398600.4418, 1.08262668e-3
_DAY = 86400.0
# Farther out, the Sun takes a satellite from the Earth.
_FARTHEST = 1.5e6


class Orbit(Protocol):
    @property
    def epoch(self) -> float:
        """The time for which the elements were given."""

    @property
    def period(self) -> float:
        """The days that one revolution takes."""

    def states(self, days: ArrayLike) -> tuple[Floats, Floats]:
        """Positions and velocities (..., 3), in km and km/s, at times (...)."""


def eccentric_anomaly(mean_anomaly: ArrayLike, eccentricity: float) -> Floats:
    """The E in [-pi, pi] that solves Kepler's equation E - e sin E = M."""
    mean = wrap(as_finite(mean_anomaly, (), "The mean anomaly"))
    # From here Newton's method converges for every ellipse.
    anomaly = math.pi * np.sign(mean)
    for _ in range(60):
        step = (anomaly - eccentricity * np.sin(anomaly) - mean) / (1 - eccentricity * np.cos(anomaly))
        anomaly = anomaly - step
        if (np.abs(step) < 1e-12).all():
            break
    return np.asarray(anomaly)


@dataclass(frozen=True)
class Kepler:
    """An ellipse, whose plane may turn about Z at `node_rate` radians a day."""

    semi_major_axis: float
    eccentricity: float = 0.0
    inclination: float = 0.0
    node: float = 0.0
    perigee: float = 0.0
    mean_anomaly: float = 0.0
    epoch: float = 0.0
    node_rate: float = 0.0

    def __post_init__(self) -> None:
        as_finite(list(vars(self).values()), (), "The elements of an orbit")
        if not 0 <= self.eccentricity < 1:
            raise VersorError(f"The eccentricity must be at least 0 and under 1, not {self.eccentricity:g}")
        if not 0 <= self.inclination <= math.pi + 1e-6:
            degrees = math.degrees(self.inclination)
            raise VersorError(f"The inclination must lie between 0° and 180°, not {degrees:g}°")
        if (depth := RADIUS_KM - self.semi_major_axis * (1 - self.eccentricity)) > 0:
            raise VersorError(
                f"The perigee lies {depth:,.0f} km under the ground; "
                "raise the semi-major axis or lower the eccentricity"
            )
        if self.semi_major_axis * (1 + self.eccentricity) > _FARTHEST:
            raise VersorError(f"The apogee lies beyond {_FARTHEST:,.0f} km, where nothing orbits the Earth")

    @property
    def period(self) -> float:
        return math.tau * math.sqrt(self.semi_major_axis**3 / _MU) / _DAY

    def plane(self, days: ArrayLike) -> Floats:
        """Quaternions (..., 4) whose X is toward the ascending node, and whose Z is the orbit's normal."""
        node = self.node + self.node_rate * (as_finite(days, (), "A time") - self.epoch)
        return euler.from_angles(np.stack(np.broadcast_arrays(node, self.inclination, 0.0), -1), "ZXZ")

    def states(self, days: ArrayLike) -> tuple[Floats, Floats]:
        """The velocity is that within the plane, without the plane's own turning."""
        a, e = self.semi_major_axis, self.eccentricity
        revolutions = (as_finite(days, (), "A time") - self.epoch) / self.period
        anomaly = eccentric_anomaly(self.mean_anomaly + math.tau * revolutions, e)
        cos, sin, squash = np.cos(anomaly), np.sin(anomaly), math.sqrt(1 - e * e)
        place = a * np.stack([cos - e, squash * sin, 0 * sin], -1)
        speed = math.sqrt(_MU / a) * np.stack([-sin, squash * cos, 0 * sin] / (1 - e * cos), -1)
        to_perigee = math.cos(self.perigee / 2), 0, 0, math.sin(self.perigee / 2)
        axes = quaternion.multiply(self.plane(days), to_perigee)
        return quaternion.rotate(axes, place), quaternion.rotate(axes, speed)


def sun_synchronous(height: float, node: float = 0.0, epoch: float = 0.0) -> Kepler:
    """The circular orbit at that height whose plane the Earth's bulge turns once a year."""
    rate = math.tau / _YEAR_DAYS
    # The cosine of the inclination grows with the radius to the power 3.5.
    at_ground = rate / _DAY / (1.5 * _J2 * math.sqrt(_MU / RADIUS_KM**3))
    highest = RADIUS_KM * (at_ground ** (-1 / 3.5) - 1)
    if not 100 <= height <= highest:
        raise VersorError(
            f"A sun-synchronous orbit needs a height from 100 to {int(highest):,} km, not {height:,g} km"
        )
    inclination = math.acos(max(-at_ground * (1 + height / RADIUS_KM) ** 3.5, -1))
    return Kepler(RADIUS_KM + height, 0.0, inclination, node, epoch=epoch, node_rate=rate)


def orbit_frame(positions: ArrayLike, velocities: ArrayLike) -> Floats:
    """The orbit frame's quaternions (..., 4)."""
    up = unit_vectors(positions, "A satellite's position")
    normal = unit_vectors(np.cross(up, as_finite(velocities, (3,), "A velocity")), "The angular momentum")
    return quaternion.from_matrix(np.stack([up, np.cross(normal, up), normal], -1))


def orbit_angles(frame: ArrayLike) -> Floats:
    """Node, inclination and angle from the node (..., 3): Z X Z. An equatorial orbit has its node at 0."""
    node, inclination, along = np.moveaxis(euler.to_angles(frame, "ZXZ"), -1, 0)
    flat = np.sin(inclination) < 1e-6
    along = along + flat * np.cos(inclination) * node
    return np.stack([np.where(flat, 0.0, node) % math.tau, inclination, along % math.tau], -1)


def ephemeris_angles(frame: ArrayLike) -> Floats:
    """Right ascension, latitude and the path's angle from east toward north (..., 3): Z, -Y, X."""
    ascension, dip, path = np.moveaxis(euler.to_angles(frame, "ZYX"), -1, 0)
    return np.stack([ascension % math.tau, -dip, path], -1)
