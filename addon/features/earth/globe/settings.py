"""The settings of the globe and of a route. Files store their names."""

from bpy.props import (
    BoolProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Image

from ....scene.rigs.kinds import SettingValues
from .surface import NIGHT_BRIGHTNESS

# Those of a new globe.
GLOBE_DEFAULTS: SettingValues = {
    "radius": 2.0,
    "graticule": 15,
    "image": None,
    "continents": True,
    "coastlines": True,
    "day_and_night": True,
    "night": NIGHT_BRIGHTNESS,
}


class GlobeSettings:
    radius: FloatProperty(
        name="Radius",
        description="The Earth's radius in the scene. Routes and orbits follow it",
        subtype="DISTANCE",
        min=1e-3,
        max=1e8,
        soft_max=100,
        default=GLOBE_DEFAULTS["radius"],
    )
    graticule: IntProperty(
        name="Grid Step (°)",
        description="Degrees between the lines of latitude and of longitude (the graticule), or 0 for none",
        min=0,
        max=90,
        default=GLOBE_DEFAULTS["graticule"],
    )
    image: PointerProperty(
        name="Your Own Map", description="An equirectangular map, with Greenwich in the middle", type=Image
    )
    # A globe from version 0.1 has none of these three stored, and keeps its look because they default to off.
    continents: BoolProperty(
        name="Continents", description="Show NASA's Blue Marble picture, unless you choose a map of your own"
    )
    coastlines: BoolProperty(name="Coastlines", description="Draw the coasts of Natural Earth as lines")
    day_and_night: BoolProperty(
        name="Day and Night",
        description="Light the side that faces the Sun at the clock's time. If off, lamps light the globe",
    )
    night: FloatProperty(
        name="Night Light",
        description="How bright the night side is",
        subtype="FACTOR",
        min=0,
        max=1,
        default=GLOBE_DEFAULTS["night"],
    )


class RouteSettings:
    start: FloatVectorProperty(
        name="Start (°)",
        description="Latitude and longitude of the first stop, in degrees north and east",
        size=2,
        precision=4,
        step=100,
        default=(40.7128, -74.006),
    )
    end: FloatVectorProperty(
        name="End (°)",
        description="Latitude and longitude of the last stop, in degrees north and east",
        size=2,
        precision=4,
        step=100,
        default=(51.5074, -0.1278),
    )
    waypoints: StringProperty(
        name="Waypoints", description="Stops on the way, as latitude and longitude: 64.1, -21.9; 55.9, -3.2"
    )
    frame_start: IntProperty(
        name="Depart Frame", description="The frame on which the traveller leaves", default=1
    )
    frame_end: IntProperty(
        name="Arrive Frame", description="The frame on which the traveller arrives", default=121
    )
    lift: FloatProperty(
        name="Arch",
        description="How high each leg arches above the ground, as a share of its length",
        subtype="FACTOR",
        min=0,
        max=1,
        soft_max=0.3,
    )
    size: FloatProperty(
        name="Scale",
        description="Scales the traveller, the pins and the line's width",
        min=1e-4,
        max=100,
        soft_max=3,
        default=1,
    )
