"""Places on the WGS84 ellipsoid, and the flat east-north-up frame that touches it at an origin.

Latitudes and longitudes are degrees, heights and lengths metres. An origin is (latitude, longitude, height).
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from . import quaternion
from ._arrays import Floats, as_finite
from .errors import VersorError
from .track import Track

__all__ = ["from_enu", "move_origin", "to_enu"]

_EQUATOR_RADIUS = 6_378_137.0
_FLATTENING = 1 / 298.257223563
_ECCENTRICITY_SQUARED = _FLATTENING * (2 - _FLATTENING)


def to_enu(latitude: ArrayLike, longitude: ArrayLike, height: ArrayLike, origin: ArrayLike) -> Floats:
    """Places (...) as points (..., 3) east, north and up of the origin."""
    center, axes = _frame(origin)
    return (_to_earth(latitude, longitude, height) - center) @ axes


def from_enu(points: ArrayLike, origin: ArrayLike) -> Floats:
    """The inverse of `to_enu`: points (..., 3) as latitude, longitude and height (..., 3)."""
    center, axes = _frame(origin)
    x, y, z = np.moveaxis(as_finite(points, (3,), "A point") @ axes.T + center, -1, 0)
    from_axis = np.hypot(x, y)
    latitude = np.arctan2(z, from_axis * (1 - _ECCENTRICITY_SQUARED))
    # Each round divides the error by about 150, and the first guess is exact on the surface.
    for _ in range(6):
        sine = np.sin(latitude)
        latitude = np.arctan2(z + _ECCENTRICITY_SQUARED * _normal_radius(sine) * sine, from_axis)
    sine = np.sin(latitude)
    height = from_axis * np.cos(latitude) + z * sine - _EQUATOR_RADIUS**2 / _normal_radius(sine)
    return np.stack([np.degrees(latitude), np.degrees(np.arctan2(y, x)), height], axis=-1)


def move_origin(track: Track, old_origin: ArrayLike, new_origin: ArrayLike) -> Track:
    """A track in one origin's frame as the same motion in another's, turned by the Earth's curve between."""
    (old_center, old_axes), (new_center, new_axes) = _frame(old_origin), _frame(new_origin)
    turn = new_axes.T @ old_axes
    positions, turns = track.positions, track.quaternions
    return replace(
        track,
        positions=None if positions is None else positions @ turn.T + (old_center - new_center) @ new_axes,
        quaternions=None if turns is None else quaternion.multiply(quaternion.from_matrix(turn), turns),
    )


def _level_turns(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """Quaternions (..., 4) from each place's east, north and up to the Earth's axes."""
    return quaternion.multiply(
        quaternion.from_axis_angle((0, 0, 1), np.radians(np.add(longitude, 90.0))),
        quaternion.from_axis_angle((1, 0, 0), np.radians(np.subtract(90.0, latitude))),
    )


def _frame(origin: ArrayLike) -> tuple[Floats, Floats]:
    """The origin in the Earth's axes, and its east, north and up as columns."""
    place = as_finite(origin, (3,), "An origin")
    if place.ndim != 1:
        raise VersorError("An origin is one latitude, longitude and height")
    return _to_earth(*place), quaternion.to_matrix(_level_turns(place[0], place[1]))


def _normal_radius(sine: Floats) -> Floats:
    result: Floats = _EQUATOR_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    return result


def _to_earth(latitude: ArrayLike, longitude: ArrayLike, height: ArrayLike) -> Floats:
    north, east, up = (as_finite(part, (), "A place") for part in (latitude, longitude, height))
    if (np.abs(north) > 90).any():
        raise VersorError("A latitude must lie between -90° and 90°")
    north, east, up = np.broadcast_arrays(np.radians(north), np.radians(east), up)
    sine = np.sin(north)
    radius = _normal_radius(sine)
    from_axis = (radius + up) * np.cos(north)
    above_equator = (radius * (1 - _ECCENTRICITY_SQUARED) + up) * sine
    return np.stack([from_axis * np.cos(east), from_axis * np.sin(east), above_equator], axis=-1)
