"""A sun light for a place and a time. The root's +Y is north, so turning the root turns the site."""

import math
from datetime import datetime, timedelta
from typing import NamedTuple, cast

import bpy
import numpy as np
from bpy.types import Context, Object, Scene, SunLight

from ....core import earth, quaternion, sun
from ....core._arrays import Floats, unit_vectors
from ....core._sky import civil_time
from ....core.errors import VersorError
from ....scene.rigs import clock
from ....scene.rigs.builder import RigBuilder
from ....scene.rigs.kinds import RigKind
from ....scene.rigs.rig import Rig
from ....scene.rigs.viewpoint import Viewpoint
from . import dome
from .readout import sun_facts
from .settings import SunSettings

_SUN_DIAMETER = math.radians(0.533)
_MOST_FRAMES = 200_000
_FIRST_ACCURATE_YEAR = 1800
_LAST_ACCURATE_YEAR = 2200
# Days from 12:00 to solar noon, beyond which the time zone cannot be the place's own.
_FARTHEST_NOON = 0.2
# What the rig's record holds in place of a strength that is keyed. Files store it.
_KEYED_ENERGY = -1.0


class _Plan(NamedTuple):
    settings: SunSettings
    moment: datetime
    frames: Floats
    toward: Floats
    """Unit vectors (n, 3) to the Sun."""
    daylit: Floats
    """How much of the Sun is up on each frame, from 0 to 1."""
    markers: list[tuple[str, float]]
    warnings: list[str]


def _scene_frames(scene: Scene) -> Floats:
    if not 0 < scene.frame_end - scene.frame_start < _MOST_FRAMES:
        raise VersorError(f"A moving Sun needs a scene of 2 to {_MOST_FRAMES:,} frames")
    return np.arange(scene.frame_start, scene.frame_end + 1, dtype=np.float64)


def plan(context: Context, settings: SunSettings, _rig: Rig | None) -> _Plan:
    scene = context.scene
    if not abs(settings.longitude) <= 360:
        raise VersorError("A longitude must lie between -360° and 360°")
    moment, warnings = civil_time.parse(settings.time, settings.time_zone)
    frames = np.zeros(1) if settings.motion == "STILL" else _scene_frames(scene)
    days = np.full(len(frames), civil_time.to_days(moment))
    longitudes = settings.longitude
    markers = []
    if settings.motion == "DAY":
        days = _midnight_to_midnight(moment, len(frames))
        markers = _sunrises_and_sunsets(days, frames, settings)
    elif settings.motion == "YEAR":
        elapsed = np.linspace(0, 365, len(frames))
        days = days + elapsed
        # Undoing the Earth's daily turns keeps the frames between whole days on the analemma too.
        longitudes = longitudes - 360 * elapsed
    elif settings.motion == "CLOCK":
        if not clock.is_running(scene):
            raise VersorError("The scene has no clock to follow; click Set Clock")
        days = clock.read(scene).days_at(frames)
        start, _ = civil_time.parse(earth.format_time(days[0]))
        moment = start.astimezone(moment.tzinfo)

    toward = sun.local_direction(days, settings.latitude, longitudes, refraction=settings.refraction)
    _, elevations = sun.position(days, settings.latitude, longitudes)
    daylit = np.clip((elevations - sun.HORIZON) / _SUN_DIAMETER, 0, 1)
    if settings.dark_at_night and not daylit.any():
        warnings.append("The Sun is below the horizon, so its light is out")
    if not _FIRST_ACCURATE_YEAR <= moment.year <= _LAST_ACCURATE_YEAR:
        years = f"before {_FIRST_ACCURATE_YEAR} and after {_LAST_ACCURATE_YEAR}"
        warnings.append(f"The Sun may be more than 0.03° off {years}")
    return _Plan(settings, moment, frames, toward, daylit, markers, warnings)


def _midnight_to_midnight(moment: datetime, count: int) -> Floats:
    """Return evenly spaced times over the local date, in days since 2000."""
    midnight = moment.replace(hour=0, minute=0, second=0, microsecond=0, fold=0)
    next_midnight = midnight + timedelta(days=1)
    return np.linspace(civil_time.to_days(midnight), civil_time.to_days(next_midnight), count)


def _sunrises_and_sunsets(days: Floats, frames: Floats, settings: SunSettings) -> list[tuple[str, float]]:
    """Return the name and the frame of each one within `days`, the times that `frames` show."""
    first, last = days[0], days[-1]
    markers = []
    # The solar days before and after can reach into the date.
    for shift in (-0.5, 0.5, 1.5):
        day = sun.daylight(first + shift, settings.latitude, settings.longitude)
        for name, time in (("Sunrise", day.sunrise), ("Sunset", day.sunset)):
            if time is not None and first <= time <= last:
                markers.append((name, float(np.interp(time, days, frames))))
    return markers


def _light_rotations(toward: Floats, latitude: float) -> Floats:
    """Return quaternions with +Z at the Sun and +Y toward the celestial pole.

    The Sun never comes near that pole, as it may the zenith.
    """
    pole = (0, math.cos(math.radians(latitude)), math.sin(math.radians(latitude)))
    side = unit_vectors(np.cross(pole, toward), "The Sun's direction")
    return quaternion.from_matrix(np.stack([side, np.cross(toward, side), toward], axis=-1))


def _add_light(builder: RigBuilder, plan: _Plan) -> Object:
    settings = plan.settings
    old_part = builder.rig.parts().get("light")
    if old_part:
        light = cast(SunLight, old_part.data)
    else:
        light = cast(SunLight, bpy.data.lights.new("Sunlight", "SUN"))
        light.angle = _SUN_DIAMETER
    part = builder.part("light", "Sunlight", light)
    rotations = _light_rotations(plan.toward, settings.latitude)
    builder.key_pose(part, plan.frames, settings.size * plan.toward, rotations)
    _key_energy(builder, plan, light, is_new=not old_part)
    return part


def _key_energy(builder: RigBuilder, plan: _Plan, light: SunLight, is_new: bool) -> None:
    record = builder.rig.record
    shares = plan.daylit if plan.settings.dark_at_night else np.ones(1)
    energies = plan.settings.strength * shares
    if np.ptp(energies) != 0:
        builder.key(light, "energy", plan.frames, energies)
        record["energy"] = _KEYED_ENERGY
        return
    energy = float(energies[0])
    # While the rig's strength is unchanged, one that the user gave the light itself stays.
    if is_new or energy != record.get("energy"):
        builder.key(light, "energy", 0, energy)
    record["energy"] = energy


def _solar_day(moment: datetime, settings: SunSettings) -> sun.Daylight:
    """Return the daylight of the date or, if the zone is far from the place's own, that of the instant."""
    noon = civil_time.to_days(moment.replace(hour=12, minute=0, second=0))
    day = sun.daylight(noon, settings.latitude, settings.longitude)
    if abs(day.noon - noon) < _FARTHEST_NOON:
        return day
    return sun.daylight(civil_time.to_days(moment), settings.latitude, settings.longitude)


def build(_context: Context, builder: RigBuilder, plan: _Plan) -> None:
    settings = plan.settings
    size = settings.size
    day = _solar_day(plan.moment, settings)
    light = _add_light(builder, plan)
    if settings.sun_path:
        dome.add_paths(builder, day.noon, settings)
    if settings.analemma != "NONE":
        dome.add_analemmas(builder, civil_time.to_days(plan.moment), settings)
    if settings.sun_path or settings.analemma != "NONE":
        dome.add_compass(builder, size, read_from_north=settings.latitude >= 0)
        disc = dome.add_disc(builder, light, size)
        builder.key(disc, "scale", plan.frames, np.outer(plan.daylit, np.ones(3)))

    builder.set_markers(plan.markers)
    builder.active = light
    builder.facts = sun_facts(plan.moment, day, settings)
    builder.warnings = plan.warnings
    # From the pole's side, where the paths stand against the sky.
    direction = (0.2, 0.9 if settings.latitude >= 0 else -0.9, 0.33)
    builder.viewpoint = Viewpoint(direction, (0, 0, 0.2 * size), 0.88 * size)


SUN = RigKind("sun", "Sun", SunSettings, plan, build, spans_scene=lambda settings: settings.motion != "STILL")
