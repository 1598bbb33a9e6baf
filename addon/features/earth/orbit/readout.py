"""A satellite's angles, height and speed on the present frame, as the panel shows them."""

import math

from bpy.types import Scene

from ....core import earth, orbit
from ....scene.rigs import clock

_Vector = tuple[float, float, float]

_EQUATORIAL_SINE = 1e-6  # of the inclination, below which an orbit has no node
_POLAR_COSINE = 4e-9  # of the latitude, below which the satellite is over a pole


def _angles(position: _Vector, velocity: _Vector) -> tuple[_Vector, _Vector]:
    """Return `orbit.orbit_angles` and `orbit.ephemeris_angles` of one state.

    This repeats them in plain numbers, because arrays would take most of the panel's drawing time.
    """
    x, y, z = position
    vx, vy, vz = velocity
    # The orbit's normal: the cross product of position and velocity.
    nx = y * vz - z * vy
    ny = z * vx - x * vz
    nz = x * vy - y * vx
    distance = math.hypot(x, y, z)
    momentum = math.hypot(nx, ny, nz)
    climb = nx * y - ny * x  # Z of the direction along the path, times both lengths

    inclination = math.atan2(math.hypot(nx, ny), nz)
    if math.hypot(nx, ny) < _EQUATORIAL_SINE * momentum:
        node = 0.0
        from_node = math.atan2(y * nz, x * momentum)
    else:
        node = math.atan2(nx, -ny)
        from_node = math.atan2(z * momentum, climb)

    latitude = math.atan2(z, math.hypot(x, y))
    if math.hypot(x, y) < _POLAR_COSINE * distance:  # over a pole, the path is taken to lead east
        ascension = math.atan2(-ny * z, -nx * z)
        path = 0.0
    else:
        ascension = math.atan2(y, x)
        path = math.atan2(climb, nz * distance)
    return (node % math.tau, inclination, from_node % math.tau), (ascension % math.tau, latitude, path)


def _in_degrees(angle: float) -> str:
    degrees = round(math.degrees(angle), 3)
    # Rounding noise at the end of an angle's range would make it flicker between both ends.
    if degrees == 360:
        degrees = 0
    elif degrees == -180:
        degrees = 180
    return f"{degrees:z.3f}°"


def readout(scene: Scene, flown: orbit.Orbit) -> dict[str, list[tuple[str, str]]]:
    """Return labels and values for the scene's frame, under their headings."""
    day = float(clock.read(scene).days_at(scene.frame_current_final))
    position, velocity = (vector.tolist() for vector in flown.states(day))
    (node, inclination, from_node), (ascension, latitude, path) = _angles(position, velocity)
    longitude = math.remainder(ascension - earth.sidereal_angle(day), math.tau)
    return {
        "Orbit Angles (Z X Z)": [
            ("Plane Turn", _in_degrees(node)),
            ("Inclination", _in_degrees(inclination)),
            ("From Equator", _in_degrees(from_node)),
        ],
        "Ephemeris Angles (Z -Y X)": [
            ("Ascension", _in_degrees(ascension)),
            ("Latitude", _in_degrees(latitude)),
            ("Path", _in_degrees(path)),
        ],
        earth.format_time(day): [
            ("Longitude", _in_degrees(longitude)),
            ("Height", f"{math.hypot(*position) - earth.RADIUS_KM:,.1f} km"),
            ("Speed", f"{math.hypot(*velocity):.3f} km/s"),
        ],
    }
