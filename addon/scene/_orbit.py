"""One satellite on its orbit, with the orbit's line and its track over the ground."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Context, Object, Scene

from ..core import _satellite, _tle, earth, orbit, quaternion
from ..core._arrays import Floats
from ..core._key_fit import BezierKeys
from ..core.errors import VersorError
from . import _clock, _globe, _journey, _satellite_shapes
from ._journey import Journey
from ._orbit_settings import ELEMENTS
from ._rig import Rig
from ._rig_builder import RigBuilder
from ._shapes import balls, tubes
from ._studio import View

_Vector = tuple[float, float, float]

_read_tle = lru_cache(maxsize=16)(_tle.read_one)


class _Plan(NamedTuple):
    settings: Any
    orbit: orbit.Orbit
    journey: Journey
    path: BezierKeys
    turns: BezierKeys


def orbit_of(scene: Scene, settings: Any) -> orbit.Orbit:
    if settings.tle.strip():
        return _read_tle(settings.tle)
    axis, eccentricity, inclination, node, perigee, anomaly = (getattr(settings, name) for name in ELEMENTS)
    return orbit.Kepler(axis, eccentricity, inclination, node, perigee, anomaly, _clock.read(scene).start)


def _earth_turn(days: Floats) -> Floats:
    return quaternion.from_axis_angle((0, 0, 1), earth.sidereal_angle(days))


def _target(settings: Any) -> Floats:
    """A unit vector in the Earth's axes."""
    if abs(settings.target[0]) > 90:
        raise VersorError(f"The target's latitude must lie between -90° and 90°, not {settings.target[0]:g}°")
    return earth._up(*np.radians(settings.target))


def plan(context: Context, settings: Any, rig: Rig | None) -> _Plan:
    flown, laps = orbit_of(context.scene, settings), settings.revolutions
    journey = Journey.plan(context.scene, rig, flown.epoch, laps * flown.period, laps * settings.frames)
    if isinstance(flown, _tle.Tle):
        flown.check_alive(journey.clock.start)
    path, target = journey.path(flown), earth.RADIUS_KM * _target(settings)

    def attitude(days: Floats) -> Floats:
        return _satellite.attitude(
            flown, days, settings.attitude, quaternion.rotate(_earth_turn(days), target)
        )

    return _Plan(settings, flown, journey, path, journey.turns(attitude, path))


def _ground(context: Context, builder: RigBuilder) -> Object:
    """A part that turns with the Earth. Under the globe it would be one of the globe's parts."""
    ground = builder.part("ground", "Ground", None)
    ground.empty_display_size = 0.01
    follow: Any = ground.constraints.get("Earth") or ground.constraints.new("COPY_ROTATION")
    follow.name, follow.target = "Earth", _globe.earth_fixed(context)
    return ground


def build(context: Context, builder: RigBuilder, plan: _Plan) -> None:
    settings, journey, radius = plan.settings, plan.journey, plan.journey.radius
    journey.begin(context, builder)
    name = plan.orbit.name if isinstance(plan.orbit, _tle.Tle) else "Satellite"
    body = _satellite_shapes.satellite(builder, settings.size * radius / 2)
    builder.active = builder.part("satellite", name, body)
    builder.active.visible_shadow = False  # it is drawn as large as a country
    _journey.write(builder.active, "location", plan.path)
    _journey.write(builder.active, "rotation_quaternion", plan.turns)

    frames = _satellite.times_along(plan.path, 8)
    places = plan.path.evaluate(frames)
    distances = np.linalg.norm(places, axis=1)
    reach = float(distances.max())
    if settings.orbit_line:
        gold = builder.material("Orbit Line", (1.0, 0.78, 0.35), glow=1.0)
        builder.part("line", "Orbit Line", tubes("Orbit Line", [places], 0.003 * reach, gold))
    ground, coral = _ground(context, builder), (1.0, 0.42, 0.35)
    if settings.ground_track:
        fixed = quaternion.rotate_frame(_earth_turn(journey.clock.days_at(frames)), places)
        line = radius * fixed / distances[:, None]
        track = tubes(
            "Ground Track", [line], 0.005 * radius, builder.material("Ground Track", coral, glow=0.8)
        )
        builder.part("track", "Ground Track", track, ground)
    if settings.attitude == "TARGET":
        pale = builder.material("Ground Target", (1.0, 0.95, 0.85), glow=1.5)
        dot = balls("Ground Target", np.zeros((1, 3)), 0.02 * radius, pale)
        builder.part("target", "Ground Target", dot, ground).location = (radius * _target(settings)).tolist()

    builder.view = view_of(places[0], plan.path.slopes_out[0], reach + settings.size * radius / 4)
    heights = distances / journey.units_per_km - earth.RADIUS_KM
    builder.facts = [
        ("Period", f"{1440 * plan.orbit.period:,.2f} min"),
        ("Lowest", f"{heights.min():,.0f} km"),
        ("Highest", f"{heights.max():,.0f} km"),
    ]
    builder.warnings = journey.staleness(plan.orbit.epoch)


def view_of(place: Floats, velocity: Floats, reach: float, ahead: float = 0.6, aside: float = 0.9) -> View:
    """From a little ahead of the satellite and well off its plane, on the northern side."""
    axes = quaternion.to_matrix(orbit.orbit_frame(place, velocity))
    direction = axes @ (math.cos(ahead), math.sin(ahead), math.copysign(aside, axes[2, 2]))
    return View(direction, (0, 0, 0), reach)


def _angles(position: _Vector, velocity: _Vector) -> tuple[_Vector, _Vector]:
    """`orbit.orbit_angles` and `ephemeris_angles` of one state. Arrays would be most of the panel's time."""
    (x, y, z), (u, v, w) = position, velocity
    a, b, c = y * w - z * v, z * u - x * w, x * v - y * u  # the orbit's normal
    distance, momentum = math.hypot(x, y, z), math.hypot(a, b, c)
    climb = a * y - b * x  # Z of the direction along the path, times both lengths
    if math.hypot(a, b) < 1e-6 * momentum:
        node, along = 0.0, math.atan2(y * c, x * momentum)
    else:
        node, along = math.atan2(a, -b), math.atan2(z * momentum, climb)
    if math.hypot(x, y) < 4e-9 * distance:  # over a pole, the path is taken to lead east
        ascension, path = math.atan2(-b * z, -a * z), 0.0
    else:
        ascension, path = math.atan2(y, x), math.atan2(climb, c * distance)
    inclination, latitude = math.atan2(math.hypot(a, b), c), math.atan2(z, math.hypot(x, y))
    return (node % math.tau, inclination, along % math.tau), (ascension % math.tau, latitude, path)


def _in_degrees(angle: float) -> str:
    """Rounding noise at the end of an angle's range would make it flicker between both ends."""
    degrees = round(math.degrees(angle), 3) + 0.0
    return f"{abs(degrees) % 360 if degrees in (360, -180) else degrees:.3f}°"


def readout(scene: Scene, flown: orbit.Orbit) -> dict[str, list[tuple[str, str]]]:
    """Labels and values on the scene's frame, under their headings."""
    day = float(_clock.read(scene).days_at(scene.frame_current_final))
    position, velocity = (vector.tolist() for vector in flown.states(day))
    in_orbit, ephemeris = _angles(position, velocity)
    longitude = math.remainder(ephemeris[0] - earth.sidereal_angle(day), math.tau)

    def degrees(labels: tuple[str, ...], angles: Any) -> list[tuple[str, str]]:
        return list(zip(labels, map(_in_degrees, angles), strict=True))

    return {
        "Orbit Angles (Z X Z)": degrees(("Node", "Inclination", "From Node"), in_orbit),
        "Ephemeris Angles (Z -Y X)": degrees(("Ascension", "Latitude", "Path"), ephemeris),
        earth.format_time(day): [
            *degrees(("Longitude",), [longitude]),
            ("Height", f"{math.hypot(*position) - earth.RADIUS_KM:,.1f} km"),
            ("Speed", f"{math.hypot(*velocity):.3f} km/s"),
        ],
    }
