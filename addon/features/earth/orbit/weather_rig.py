"""A sun-synchronous weather satellite, whose telescope watches stars set through the air."""

import math
from typing import NamedTuple, cast

import bpy
import numpy as np
from bpy.types import Context, Object, Scene, SunLight

from ....core import orbit, quaternion, sun
from ....core._arrays import Floats, unit_vectors
from ....core._curves.key_fit import BezierKeys
from ....core._sky.occultation import ObservingPlan, star_field
from ....core._sky.satellite import attitude
from ....core.earth import DAYS_PER_YEAR, MINUTES_PER_DAY
from ....scene.meshes.shapes import balls, lathe, solids, tubes
from ....scene.rigs import clock
from ....scene.rigs.builder import RigBuilder
from ....scene.rigs.kinds import RigKind
from ....scene.rigs.rig import Rig
from . import shapes
from .orbit_rig import viewpoint_of
from .settings import WeatherSettings
from .time_span import TimeSpan

# Stars are infinitely far. Their marks stand this far from the Earth's center, in radii of the orbit.
_STAR_DISTANCE = 1.3
_DAYS_PER_SUN_KEY = 2


class _Observation(NamedTuple):
    """The stars that the telescope follows, and the keys that show it."""

    schedule: ObservingPlan
    path: BezierKeys
    satellite_rotations: BezierKeys
    telescope_rotations: BezierKeys


class _Plan(NamedTuple):
    settings: WeatherSettings
    orbit: orbit.Kepler
    span: TimeSpan
    observation: _Observation | None
    """None if the rig shows a year."""


def _orbit_of(scene: Scene, settings: WeatherSettings) -> orbit.Kepler:
    start = clock.read(scene).start
    x, y, _ = sun.direction(start)
    node = math.atan2(y, x) + math.tau * (settings.node_time - 12) / 24
    return orbit.sun_synchronous(settings.height, node, start)


def plan(context: Context, settings: WeatherSettings, rig: Rig | None) -> _Plan:
    scene = context.scene
    circle = _orbit_of(scene, settings)
    if settings.span == "YEAR":
        # With whole revolutions between frames, the satellite seems to ride on its plane.
        revolutions_per_frame = max(round(DAYS_PER_YEAR / settings.frames / circle.period), 1)
        days_per_frame = revolutions_per_frame * circle.period
        frames = math.ceil(DAYS_PER_YEAR / days_per_frame)
        year = TimeSpan.plan(scene, rig, circle.epoch, frames * days_per_frame, frames)
        return _Plan(settings, circle, year, None)
    revolutions = settings.revolutions
    span = TimeSpan.plan(scene, rig, circle.epoch, revolutions * circle.period, revolutions * settings.frames)
    return _Plan(settings, circle, span, _plan_observation(circle, span, settings.stars))


def _plan_observation(circle: orbit.Kepler, span: TimeSpan, stars: int) -> _Observation:
    path = span.location_keys(circle)
    schedule = ObservingPlan.plan(circle, star_field(circle, 2 * stars), span.days)
    satellite_rotations = span.rotation_keys(lambda days: attitude(circle, days, "NADIR"), path)
    corners = np.append(schedule.found, schedule.lost)
    telescope_rotations = span.rotation_keys(schedule.telescope, path, corners)
    return _Observation(schedule, path, satellite_rotations, telescope_rotations)


def build(context: Context, builder: RigBuilder, plan: _Plan) -> None:
    settings, circle, span, observation = plan
    span.set_up(context, builder)
    reach = circle.semi_major_axis * span.units_per_km
    size = settings.size * span.globe_radius / 2
    satellite = builder.part("satellite", "Weather Satellite", shapes.satellite(builder, size))
    telescope = builder.part("telescope", "Telescope", shapes.telescope(builder, size), satellite)
    _add_plane(builder, plan, reach)
    _add_sun(builder, span, reach)
    builder.facts = [
        ("Inclination", f"{math.degrees(circle.inclination):.3f}°"),
        ("Period", f"{MINUTES_PER_DAY * circle.period:.2f} min"),
        ("Plane Turns", f"{math.degrees(circle.node_rate):.4f}° a day"),
    ]
    if observation:
        builder.key_fitted(satellite, "location", observation.path)
        builder.key_fitted(satellite, "rotation_quaternion", observation.satellite_rotations)
        builder.key_fitted(telescope, "rotation_quaternion", observation.telescope_rotations)
        _add_stars(builder, span, observation.schedule, telescope, reach)
    else:
        _key_every_frame(builder, satellite, circle, span)
        builder.key_pose(telescope, 0, rotations=(1, 0, 0, 0))
        builder.set_markers(())
    for part in (satellite, telescope):
        part.visible_shadow = False  # it is drawn as large as a country
    builder.active = satellite
    position, velocity = circle.states(circle.epoch)
    builder.viewpoint = viewpoint_of(position, velocity, 1.25 * reach, ahead=1.2, aside=2.6)


def _key_every_frame(builder: RigBuilder, satellite: Object, circle: orbit.Kepler, span: TimeSpan) -> None:
    frames = span.clock.frame_start + np.arange(span.length + 1)
    positions, velocities = circle.states(span.clock.days_at(frames))
    rotations = orbit.orbit_frame(positions, velocities)
    builder.key_pose(satellite, frames, positions * span.units_per_km, rotations)


def _add_plane(builder: RigBuilder, plan: _Plan, reach: float) -> None:
    """Add the orbit and its line of nodes. Its Euler angles are the inclination and the node."""
    around = np.linspace(0, math.tau, 193)
    ring = reach * np.column_stack([np.cos(around), np.sin(around), np.zeros_like(around)])
    line_of_nodes = np.array([(-reach, 0, 0), (reach, 0, 0)])
    curve = shapes.orbit_line(builder, "Orbit Plane", [ring, line_of_nodes], reach)
    plane = builder.part("plane", "Orbit Plane", curve)
    circle, span = plan.orbit, plan.span
    nodes = circle.node + circle.node_rate * np.array([0, span.days])
    frames = span.clock.frame_start + np.array([0, span.length])
    builder.key(plane, "rotation_euler", frames, [(circle.inclination, 0, node) for node in nodes])


def _add_sun(builder: RigBuilder, span: TimeSpan, reach: float) -> None:
    """Add a light, and an arrow toward it."""
    old_part = builder.rig.parts().get("sun")
    if old_part and old_part.data:
        light = cast(SunLight, old_part.data)
    else:
        light = cast(SunLight, bpy.data.lights.new("Sunlight", "SUN"))
        light.energy = 4
    sunlight = builder.part("sun", "Sunlight", light)
    key_count = 2 + int(span.days / _DAYS_PER_SUN_KEY)
    frames = span.clock.frame_start + np.linspace(0, span.length, key_count)
    toward = sun.direction(span.clock.days_at(frames))
    east = unit_vectors(np.cross((0, 0, 1), toward), "East")
    upright = quaternion.from_matrix(np.stack([east, np.cross(toward, east), toward], -1))
    builder.key_pose(sunlight, frames, rotations=upright)
    shape = lathe([(0.008, 1.08), (0.008, 1.26), (0.028, 1.26), (0.001, 1.35)], (0, 0, 1), 16)
    arrow = solids("To the Sun", [(shape, builder.material("To the Sun", (1.0, 0.9, 0.4), glow=1.2))], reach)
    builder.part("arrow", "To the Sun", arrow, sunlight).visible_shadow = False


def _add_stars(
    builder: RigBuilder, span: TimeSpan, schedule: ObservingPlan, telescope: Object, reach: float
) -> None:
    """Add a marker for each occultation, a mark for each star, and the line of sight while one is held."""
    found, lost = span.frames_at(schedule.found), span.frames_at(schedule.lost)
    builder.set_markers(
        (f"Star {star + 1} sets", frame) for star, frame in zip(schedule.which, lost, strict=True)
    )
    builder.facts.append(("Stars That Set", f"{len(lost):,}"))
    if not len(lost):
        builder.warnings.append("No star sets while the satellite is over the night side")
        return
    marks, distances = _star_marks(schedule, span, reach)
    white = builder.material("Stars", (1.0, 1.0, 1.0), glow=3.0)
    builder.part("stars", "Stars", balls("Stars", marks, 0.016 * reach, white))

    cyan = builder.material("Line of Sight", (0.45, 1.0, 0.9), glow=1.5)
    ends = np.outer((0, -distances.mean()), (0, 1, 0))
    line = tubes("Line of Sight", [ends], 0.003 * reach, cyan)
    sight = builder.part("sight", "Line of Sight", line, telescope)
    # It starts hidden, and then shows as each star is found and hides as it is lost.
    switches = np.append(span.clock.frame_start - 1, np.column_stack([found, lost]))
    is_hidden = np.arange(len(switches)) % 2 == 0
    for data_path in ("hide_render", "hide_viewport"):
        builder.key(sight, data_path, switches, is_hidden, stepped=True)


def _star_marks(schedule: ObservingPlan, span: TimeSpan, reach: float) -> tuple[Floats, Floats]:
    """Return where to mark each star (n, 3), and how far that is from the satellite as the star first sets.

    Each mark lies on the ray that grazes the limb, so the line of sight meets it then.
    """
    stars, first_sightings = np.unique(schedule.which, return_index=True)
    rays = schedule.stars[stars]
    positions, _ = schedule.orbit.states(schedule.lost[first_sightings])
    origins = positions * span.units_per_km
    along_ray = np.einsum("ij,ij->i", origins, rays)
    distances = np.sqrt(along_ray**2 + (_STAR_DISTANCE**2 - 1) * reach**2) - along_ray
    return origins + distances[:, None] * rays, distances


WEATHER = RigKind(
    "weather_satellite", "Weather Orbit", WeatherSettings, plan, build, on_globe=True, on_clock=True
)
