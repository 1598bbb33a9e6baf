"""The settings of the rigs of satellites. Files store their names and enum numbers."""

import math

from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)

from ....scene.properties import Declaration, angle_property
from ...track.settings import PATH_OPTIONS

# The Kepler elements, in the order that the panel shows them.
ELEMENTS = ("semi_major_axis", "eccentricity", "inclination", "node", "perigee", "mean_anomaly")


def _element(name: str, description: str, degrees: float, **limits: float) -> Declaration:
    return angle_property(name, description, degrees, precision=4, **limits)


class _Timing:
    revolutions: FloatProperty(
        name="Revolutions", description="How many times to go around the Earth", min=0.01, max=100, default=1
    )
    frames: IntProperty(
        name="Frames Each",
        description="How many frames a revolution takes, unless you or another rig have set the clock",
        min=8,
        max=100_000,
        default=240,
    )


class OrbitSettings(_Timing):
    tle: StringProperty(
        name="TLE",
        description="A two-line element set, with or without a name, or an OMM. If empty, the elements count",
    )
    # The limits are soft, so that a script's bad value gets a message and is not clamped in silence.
    semi_major_axis: FloatProperty(
        name="Radius (km)",
        description="The semi-major axis in kilometers: for a circle, the height plus 6378.137",
        soft_min=6500,
        soft_max=50_000,
        step=1000,
        precision=1,
        default=8000,
    )
    eccentricity: FloatProperty(
        name="Eccentricity",
        description="0 for a circle, and nearer to 1 for a longer ellipse",
        soft_min=0,
        soft_max=0.95,
        step=1,
        precision=4,
    )
    inclination: _element(
        "Inclination", "The plane's tilt to the equator", 51.6, soft_min=0, soft_max=math.pi
    )
    node: _element("Plane Turn", "The right ascension of the node, where it crosses the equator northward", 0)
    perigee: _element(
        "Lowest Point", "The argument of perigee: the angle from the node to the lowest point", 0
    )
    mean_anomaly: _element("Start Angle", "The mean anomaly on the first frame, which is 0 at the perigee", 0)
    attitude: EnumProperty(
        name="Pointing",
        description="The attitude: where the satellite points its dish, which is its -X axis",
        items=[
            ("NADIR", "Straight Down", "At the nadir, with Z along the orbit's normal", 0),
            ("VELOCITY", "Along the Path", "Along the velocity, with Z along the orbit's normal", 1),
            ("SUN", "At the Sun", "At the Sun, with Z to the north of the ecliptic", 2),
            ("TARGET", "At a Place", "At a place on the globe", 3),
            (
                "FILE",
                "From File",
                "As a CCSDS AEM file or a log has it. The satellite's axes are the body's",
                4,
            ),
        ],
    )
    target: FloatVectorProperty(
        name="Place (°)",
        description="The ground target's latitude and longitude, in degrees",
        size=2,
        precision=3,
        step=100,
    )
    path_file: StringProperty(
        name="Path File",
        description="A CCSDS OEM file, as KVN or XML. It takes the place of the TLE and of the elements",
        subtype="FILE_PATH",
        options=PATH_OPTIONS,
    )
    attitude_file: StringProperty(
        name="File",
        description="The attitude: a CCSDS AEM file, or any log with orientations that Import Track reads",
        subtype="FILE_PATH",
        options=PATH_OPTIONS,
    )
    attitude_frame: EnumProperty(
        name="Axes",
        description="The reference frame against which the file gives the attitude",
        items=[
            ("AUTO", "Automatic", "The frame that an AEM names. For a log, the globe's inertial axes", 0),
            ("TEME", "Inertial (TEME)", "The globe's axes: X to the equinox of the date, Z north", 1),
            ("EME2000", "Inertial (J2000)", "EME2000, GCRF or ICRF: the equator and the equinox of 2000", 2),
            ("ITRF", "Earth-Fixed", "ITRF, which turns with the Earth: X through Greenwich, Z north", 3),
            ("LVLH", "Orbit (LVLH)", "X ahead, Y against the orbit's normal, Z down", 4),
            ("RTN", "Orbit (RTN)", "X up, Y ahead, Z along the orbit's normal. Also RSW, RIC or QSW", 5),
            ("TNW", "Orbit (TNW)", "X along the velocity, Y inward, Z along the orbit's normal", 6),
            ("NTW", "Orbit (NTW)", "X outward, Y along the velocity, Z along the orbit's normal", 7),
            ("VNC", "Orbit (VNC)", "X along the velocity, Y along the orbit's normal, Z outward", 8),
        ],
    )
    quaternion_order: EnumProperty(
        name="Quaternion",
        description="Where the attitude file has the scalar part of its quaternions",
        items=[
            ("AUTO", "Automatic", "As the file says, or as its numbers suggest", 0),
            ("WXYZ", "Scalar First", "W, X, Y, Z", 1),
            ("XYZW", "Scalar Last", "X, Y, Z, W", 2),
        ],
    )
    delay: FloatProperty(
        name="Delay (s)",
        description="Plays the attitude later than its dates say, or if it has none, than the orbit's start",
        min=-1e8,
        max=1e8,
        step=100,
        precision=3,
    )
    whole_file: BoolProperty(
        name="Whole File",
        description="Fly for as long as the path or attitude file lasts, and not for a number of revolutions",
        default=True,
    )
    size: FloatProperty(
        name="Size (radii)",
        description="The satellite's span, in Earth radii",
        min=1e-6,
        max=10,
        step=1,
        default=0.36,
    )
    orbit_line: BoolProperty(name="Orbit Line", description="Draw the path through space", default=True)
    ground_track: BoolProperty(name="Ground Track", description="Draw the path over the ground", default=True)


class ConstellationSettings(_Timing):
    filepath: StringProperty(
        name="File",
        description="A file of two-line element sets, or of OMMs as CSV, JSON, XML or KVN",
        subtype="FILE_PATH",
    )
    size: FloatProperty(
        name="Size (radii)",
        description="Each satellite's width, in Earth radii",
        min=1e-6,
        max=10,
        step=0.1,
        precision=3,
        default=0.024,
    )
    orbit_lines: BoolProperty(name="Orbit Lines", description="Draw each satellite's path through space")


class WeatherSettings(_Timing):
    height: FloatProperty(
        name="Height (km)",
        description="The circular orbit's height in kilometers, which fixes its inclination",
        soft_min=200,
        soft_max=5900,
        step=1000,
        precision=1,
        default=800,
    )
    node_time: FloatProperty(
        name="Crossing (h)",
        description="The solar time of its northward equator crossing. 12 keeps the Sun near the plane",
        min=0,
        max=24,
        step=25,
        default=12,
    )
    span: EnumProperty(
        name="Show",
        description="What the animation is about",
        items=[
            ("STARS", "Stars", "The telescope at work, for some revolutions", 0),
            ("YEAR", "Year", "The plane keeping pace with the Sun for a year", 1),
        ],
    )
    stars: IntProperty(
        name="Stars", description="About how many stars it follows in a revolution", min=2, max=24, default=6
    )
    size: FloatProperty(
        name="Size (radii)",
        description="The satellite's span, in Earth radii",
        min=1e-6,
        max=10,
        step=1,
        default=0.3,
    )
