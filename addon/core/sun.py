"""Where the Sun stands (Kuipers, chapter 9).

Times are days since 2000-01-01 12:00 UT. Latitudes and longitudes are degrees, and other angles radians.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import quaternion
from ._arrays import Floats, as_finite, wrap
from .earth import sidereal_angle
from .errors import VersorError
from .geodesy import _level_turns

__all__ = [
    "HORIZON",
    "Daylight",
    "daylight",
    "daylight_hours",
    "direction",
    "equation_of_time",
    "local_direction",
    "position",
    "season_direction",
]

HORIZON = math.radians(-0.833)
"""The true elevation of the Sun's center when the air lifts its upper edge into view."""


def _ecliptic(days: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """The Sun's mean and true longitude, and the tilt of the Earth's axis."""
    d = as_finite(days, (), "A time")
    mean, anomaly = np.radians(280.460 + 0.9856474 * d), np.radians(357.528 + 0.9856003 * d)
    true = mean + np.radians(1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    return mean, true, np.radians(23.439 - 4e-7 * d)


def direction(days: ArrayLike) -> Floats:
    """Unit vectors (..., 3) toward the Sun in inertial axes: X to the vernal equinox, Z north."""
    _, longitude, tilt = _ecliptic(days)
    return season_direction(longitude, tilt)


def equation_of_time(days: ArrayLike) -> Floats:
    """The minutes (...) by which a sundial is ahead of local mean time."""
    x, y, _ = np.moveaxis(direction(days), -1, 0)
    return 4 * np.degrees(wrap(_ecliptic(days)[0] - np.arctan2(y, x)))


def local_direction(
    days: ArrayLike, latitude: ArrayLike, longitude: ArrayLike, *, refraction: bool = False
) -> Floats:
    """Unit vectors (..., 3) toward the Sun, east, north and up of a place."""
    azimuth, elevation = position(days, latitude, longitude, refraction=refraction)
    level = np.cos(elevation)
    return np.stack([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)], -1)


def position(
    days: ArrayLike, latitude: ArrayLike, longitude: ArrayLike, *, refraction: bool = False
) -> tuple[Floats, Floats]:
    """The Sun's azimuth (...), clockwise from north in [0, 2 pi], and its elevation (...)."""
    north, east = as_finite(latitude, (), "A latitude"), as_finite(longitude, (), "A longitude")
    if (np.abs(north) > 90).any():
        raise VersorError("A latitude must lie between -90° and 90°")
    level = _level_turns(north, east + np.degrees(sidereal_angle(days)))
    x, y, z = np.moveaxis(quaternion.rotate_frame(level, direction(days)), -1, 0)
    elevation = np.arctan2(z, np.hypot(x, y))
    return np.arctan2(x, y) % math.tau, elevation + _lift(elevation) if refraction else elevation


def _lift(elevation: Floats) -> Floats:
    """Saemundsson's refraction at 1010 hPa and 10 °C. As in NREL's algorithm, it ends at sunset."""
    degrees = np.degrees(np.maximum(elevation, HORIZON))
    arc_minutes = 1.02 / np.tan(np.radians(degrees + 10.3 / (degrees + 5.11)))
    return np.where(elevation >= HORIZON, np.radians(np.maximum(arc_minutes, 0) / 60), 0.0)


@dataclass(frozen=True)
class Daylight:
    """One solar day, from midnight to midnight. An event that it lacks is None."""

    noon: float
    sunrise: float | None
    sunset: float | None
    hours: float
    """How long the Sun is up: 24 in polar day, 0 in polar night."""


def daylight(days: float, latitude: float, longitude: float, horizon: float = HORIZON) -> Daylight:
    """The solar day whose noon is nearest to that time. The Sun is up while its center is above `horizon`."""
    mean_noon = round(float(as_finite(days, (), "A time")) + longitude / 360) - longitude / 360
    noon = mean_noon - float(equation_of_time(mean_noon)) / 1440
    # A search, since the sunrise equation holds the declination still, and so fails toward the poles.
    times = noon + np.linspace(-0.5, 0.5, 1441)
    height = position(times, latitude, longitude)[1] - horizon
    up = height > 0
    before = np.flatnonzero(up[:-1] != up[1:])
    crossings = times[before] + height[before] / (height[before] - height[before + 1]) / 1440
    rises, sets = crossings[~up[before]], crossings[up[before]]
    lit = (sets - times[0]).sum() - (rises - times[0]).sum() + up[-1]
    return Daylight(
        noon, float(rises[0]) if rises.size else None, float(sets[-1]) if sets.size else None, 24 * float(lit)
    )


def season_direction(season: ArrayLike, tilt: ArrayLike) -> Floats:
    """As `direction`, for an Earth of any tilt that is `season` along its orbit from the March equinox."""
    along, lean = np.broadcast_arrays(as_finite(season, (), "A season"), as_finite(tilt, (), "A tilt"))
    return np.stack([np.cos(along), np.sin(along) * np.cos(lean), np.sin(along) * np.sin(lean)], -1)


def daylight_hours(latitude: ArrayLike, declination: ArrayLike, horizon: float = 0.0) -> Floats:
    """The sunrise equation: how long (...) a Sun that keeps its declination is above `horizon`."""
    north = np.radians(as_finite(latitude, (), "A latitude"))
    sun = as_finite(declination, (), "A declination")
    cosine = (math.sin(horizon) - np.sin(north) * np.sin(sun)) / (np.cos(north) * np.cos(sun))
    result: Floats = 24 / math.pi * np.arccos(np.clip(cosine, -1, 1))
    return result
