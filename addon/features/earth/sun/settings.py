"""The settings of the sun light and of the seasons model. Files store their names and enum numbers."""

import math

from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty


class SunSettings:
    # Blender would clamp a hard limit in silence, so the plan checks these two.
    latitude: FloatProperty(
        name="Latitude (°)",
        description="Degrees north of the equator; south is negative",
        soft_min=-90,
        soft_max=90,
        precision=4,
        step=100,
        default=51.4779,
    )
    longitude: FloatProperty(
        name="Longitude (°)",
        description="Degrees east of Greenwich; west is negative",
        soft_min=-180,
        soft_max=180,
        precision=4,
        step=100,
    )
    time: StringProperty(
        name="Time",
        description="The date and time, like 2026-06-21 14:00+02:00. Without an offset or a zone, UTC",
        default="2026-06-21T12:00:00Z",
    )
    time_zone: StringProperty(
        name="Time Zone",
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


class SeasonsSettings:
    tilt: FloatProperty(
        name="Tilt",
        description="How far the Earth's axis leans from that of its orbit",
        subtype="ANGLE",
        soft_min=0,
        soft_max=math.pi / 2,
        precision=4,
        default=math.radians(23.44),
    )
    latitude: FloatProperty(
        name="Latitude (°)",
        description="Degrees north of the place that is ringed, and that the readout is for",
        soft_min=-90,
        soft_max=90,
        step=100,
        default=45,
    )
    season: FloatProperty(
        name="Season",
        description="Where the Earth starts: 0° at the March equinox, 90° at the June solstice",
        subtype="ANGLE",
        min=-100,
        max=100,
        soft_min=0,
        soft_max=math.tau,
        step=100,
    )
    animate: BoolProperty(name="Animate", description="Play a year over the scene's frames", default=True)
    stations: BoolProperty(
        name="Four Seasons", description="Show an Earth at each equinox and solstice", default=True
    )
    # A model from version 0.1 has not stored this, and keeps its look because it defaults to off.
    continents: BoolProperty(name="Continents", description="Show NASA's Blue Marble picture on each Earth")
    size: FloatProperty(
        name="Size",
        description="The radius of the orbit",
        subtype="DISTANCE",
        min=1e-3,
        max=1e6,
        soft_max=100,
        default=5,
    )
