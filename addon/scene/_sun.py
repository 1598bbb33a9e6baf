"""A sun light for a place and a time. The root's +Y is north, so turning the root turns the site."""

import math
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty
from bpy.types import Context, Object, Scene

from ..core import _civil_time, earth, quaternion, sun
from ..core._arrays import Floats, unit_vectors
from ..core.errors import VersorError
from . import _clock, _sun_dome
from ._rig import Rig
from ._rig_builder import RigBuilder
from ._rig_kinds import RigKind
from ._studio import View

_DISC = math.radians(0.533)
_MOST_FRAMES = 200_000


class Settings:
    # Blender would clamp a hard limit in silence, so the plan checks these two.
    latitude: FloatProperty(
        name="Latitude",
        description="Degrees north of the equator; south is negative",
        soft_min=-90,
        soft_max=90,
        precision=4,
        step=100,
        default=51.4779,
    )
    longitude: FloatProperty(
        name="Longitude",
        description="Degrees east of Greenwich; west is negative",
        soft_min=-180,
        soft_max=180,
        precision=4,
        step=100,
    )
    time: StringProperty(
        name="Time",
        description="The date and time, like 2026-06-21 14:00+02:00. With no offset and no Zone, it is UTC",
        default="2026-06-21T12:00:00Z",
    )
    time_zone: StringProperty(
        name="Zone",
        description="A name like Europe/Paris, which includes summer time, or an offset like +02:00. "
        "It applies to a time without an offset, and to the readout",
    )
    motion: EnumProperty(
        name="Motion",
        description="What to bake over the scene's frames",
        items=[
            ("STILL", "Still", "The Sun stays at that time", 0),
            ("DAY", "Day", "That date, from midnight to midnight", 1),
            ("YEAR", "Year", "That time of day, for 365 days from that date", 2),
            ("CLOCK", "Clock", "The times of the scene's clock, which the globe and orbits follow", 3),
        ],
    )
    refraction: BoolProperty(
        name="Refraction", description="Lift the Sun as the air does, by half a degree at the horizon"
    )
    strength: FloatProperty(
        name="Strength", description="The light's strength by day", min=0, soft_max=20, default=3.5
    )
    dark_at_night: BoolProperty(
        name="Dark at Night", description="Put the light out while the Sun is down", default=True
    )
    sun_path: BoolProperty(
        name="Sun Path", description="Add a compass, and the Sun's path on that date and at the solstices"
    )
    analemma: EnumProperty(
        name="Analemma",
        description="Add a compass, and the figure that the Sun traces at one time of day over a year",
        items=[
            ("NONE", "None", "No analemma", 0),
            ("SINGLE", "Single", "The figure for that time of day", 1),
            ("HOURLY", "Hourly", "A figure for every hour", 2),
        ],
    )
    size: FloatProperty(
        name="Size",
        description="How far the light and its paths lie from the middle",
        subtype="DISTANCE",
        min=1e-3,
        max=1e6,
        soft_max=100,
        default=5,
    )


class _Plan(NamedTuple):
    settings: Any
    moment: datetime
    frames: Floats
    toward: Floats
    daylit: Floats
    """How much of the Sun is up on each frame, from 0 to 1."""
    markers: list[tuple[str, float]]
    warnings: list[str]


def _frames(scene: Scene) -> Floats:
    if not 0 < scene.frame_end - scene.frame_start < _MOST_FRAMES:
        raise VersorError(f"A moving Sun needs a scene of 2 to {_MOST_FRAMES:,} frames")
    return np.arange(scene.frame_start, scene.frame_end + 1, dtype=np.float64)


def _plan(context: Context, settings: Any, _rig: Rig | None) -> _Plan:
    scene, place = context.scene, (settings.latitude, settings.longitude)
    if not abs(settings.longitude) <= 360:
        raise VersorError("A longitude must lie between -360° and 360°")
    moment, warnings = _civil_time.parse(settings.time, settings.time_zone)
    frames = np.zeros(1) if settings.motion == "STILL" else _frames(scene)
    days, longitudes = np.full(len(frames), _civil_time.to_days(moment)), settings.longitude
    markers = []
    if settings.motion == "DAY":
        midnight = moment.replace(hour=0, minute=0, second=0, microsecond=0, fold=0)
        first, last = (_civil_time.to_days(midnight + timedelta(days=day)) for day in (0, 1))
        days = np.linspace(first, last, len(frames))
        for day in (sun.daylight(first + shift, *place) for shift in (-0.5, 0.5, 1.5)):
            for name, time in (("Sunrise", day.sunrise), ("Sunset", day.sunset)):
                if time is not None and first <= time <= last:
                    markers.append((name, float(np.interp(time, days, frames))))
    elif settings.motion == "YEAR":
        elapsed = np.linspace(0, 365, len(frames))
        # Undoing the Earth's daily turns keeps the frames between whole days on the analemma too.
        days, longitudes = days + elapsed, longitudes - 360 * elapsed
    elif settings.motion == "CLOCK":
        if not _clock.is_running(scene):
            raise VersorError("The scene has no clock to follow; set it in the Clock panel")
        days = _clock.read(scene).days_at(frames)
        moment = _civil_time.parse(earth.format_time(days[0]))[0].astimezone(moment.tzinfo)
    toward = sun.local_direction(days, settings.latitude, longitudes, refraction=settings.refraction)
    daylit = np.clip((sun.position(days, settings.latitude, longitudes)[1] - sun.HORIZON) / _DISC, 0, 1)
    if settings.dark_at_night and not daylit.any():
        warnings.append("The Sun is below the horizon, so its light is out")
    if not 1800 <= moment.year <= 2200:
        warnings.append("The Sun may be more than 0.03° off before 1800 and after 2200")
    return _Plan(settings, moment, frames, toward, daylit, markers, warnings)


def _turns(toward: Floats, latitude: float) -> Floats:
    """+Z at the Sun and +Y toward the celestial pole, which unlike the zenith it never comes near."""
    pole = (0, math.cos(math.radians(latitude)), math.sin(math.radians(latitude)))
    side = unit_vectors(np.cross(pole, toward), "The Sun's direction")
    return quaternion.from_matrix(np.stack([side, np.cross(toward, side), toward], axis=-1))


def _add_light(builder: RigBuilder, plan: _Plan) -> Object:
    settings, old = plan.settings, builder.rig.parts().get("light")
    lamp: Any = old.data if old else bpy.data.lights.new("Sunlight", "SUN")
    if not old:
        lamp.angle = _DISC
    light = builder.part("light", "Sunlight", lamp)
    builder.key_pose(light, plan.frames, settings.size * plan.toward, _turns(plan.toward, settings.latitude))
    energy = settings.strength * (plan.daylit if settings.dark_at_night else np.ones(1))
    steady = float(energy[0]) if np.ptp(energy) == 0 else -1.0
    if steady < 0:
        builder.key(lamp, "energy", plan.frames, energy)
    elif not old or steady != builder.rig.settings.get("energy"):
        # Otherwise a strength that the user gave the light itself stays.
        builder.key(lamp, "energy", 0, steady)
    builder.rig.settings["energy"] = steady
    return light


def _solar_day(moment: datetime, place: tuple[float, float]) -> sun.Daylight:
    """That of the date; or, if the zone is far from the place's own, that of the instant."""
    noon = _civil_time.to_days(moment.replace(hour=12, minute=0, second=0))
    day = sun.daylight(noon, *place)
    return day if abs(day.noon - noon) < 0.2 else sun.daylight(_civil_time.to_days(moment), *place)


def _facts(moment: datetime, day: sun.Daylight, settings: Any) -> list[tuple[str, str]]:
    def on_the_wall(days: float) -> str:
        time = _civil_time.from_days(days + 30 / 86400, moment.tzinfo)
        later = (time.date() - moment.date()).days
        return f"{time:%H:%M}" + (f" ({later:+} day)" if later else "")

    azimuth, elevation = sun.position(
        _civil_time.to_days(moment), settings.latitude, settings.longitude, refraction=settings.refraction
    )
    offset = f"{moment:%z}"
    events = (("Sunrise", day.sunrise), ("Solar Noon", day.noon), ("Sunset", day.sunset))
    return [
        ("At", f"{moment:%H:%M} UTC" + (f"{offset[:3]}:{offset[3:5]}" if moment.utcoffset() else "")),
        ("Azimuth", f"{math.degrees(azimuth):.2f}°"),
        ("Elevation", f"{math.degrees(elevation):.2f}°"),
        *((name, on_the_wall(time)) for name, time in events if time is not None),
        ("Daylight", _civil_time.daylight_text(day.hours)),
    ]


def _build(_context: Context, builder: RigBuilder, plan: _Plan) -> None:
    settings, size = plan.settings, plan.settings.size
    place, days = (settings.latitude, settings.longitude), _civil_time.to_days(plan.moment)
    day = _solar_day(plan.moment, place)
    builder.active = _add_light(builder, plan)
    if settings.sun_path:
        _sun_dome.add_paths(builder, day.noon, place, settings.refraction, size)
    if settings.analemma != "NONE":
        hourly = settings.analemma == "HOURLY"
        _sun_dome.add_analemmas(builder, days, place, settings.refraction, size, hourly)
    if settings.sun_path or settings.analemma != "NONE":
        _sun_dome.add_compass(builder, size, read_from_north=settings.latitude >= 0)
        disc = _sun_dome.add_disc(builder, builder.active, size)
        builder.key(disc, "scale", plan.frames, np.outer(plan.daylit, np.ones(3)))
    builder.set_markers(plan.markers)
    builder.facts, builder.warnings = _facts(plan.moment, day, settings), plan.warnings
    # From the pole's side, where the paths stand against the sky.
    direction = (0.2, 0.9 if settings.latitude >= 0 else -0.9, 0.33)
    builder.view = View(direction, (0, 0, 0.2 * size), 0.88 * size)


KIND = RigKind("sun", "Sun", Settings, _plan, _build, spans_scene=lambda settings: settings.motion != "STILL")
