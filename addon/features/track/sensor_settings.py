"""The settings of a track that only logs of raw sensors have."""

from typing import Any, Final, Literal

from bpy.props import BoolProperty, EnumProperty, FloatProperty

from ...formats._base.options import SENSOR_CHOICES, Options
from ...formats._registry import IMU_LABELS

SensorKind = Literal["IMU", "MAGNETIC"]
IMU: Final = "IMU"
MAGNETIC: Final = "MAGNETIC"

_IMU_NAMES = ("mount", "use_magnetometer", "zero_heading", "strapdown_position")
_MAGNETIC_NAMES = ("hemisphere", "solver", "known_range")

# Each axis is labelled with its sign, such as +X.
HEMISPHERES = [
    ("AUTO", "Automatic", "As the log states, or else +X", 0),
    *(
        (name, name.rjust(2, "+"), f"The sensor starts on the source's {name} side", number)
        for number, name in enumerate(SENSOR_CHOICES["hemisphere"][1:], start=1)
    ),
]

SOLVERS = [
    ("SVD", "Best Fit", "The least-squares fit by SVD, which is best under noise", 0),
    ("CLOSED", "Direct", "The book's closed form", 1),
    ("ITERATIVE_1", "Iterate Direction", "The book's first process, which corrects the previous pose", 2),
    ("ITERATIVE_2", "Iterate Orientation", "The book's second process, which corrects the previous pose", 3),
    ("ITERATIVE_3", "Iterate Both", "The book's third process, which corrects the previous pose", 4),
]


class SensorSettings:
    mount: EnumProperty(
        name="Mount",
        description="How the phone or sensor was held. Camera Axes overrides it",
        items=[
            ("AUTO", "Automatic", "As the file and gravity suggest", 0),
            ("PORTRAIT", "Portrait", "An upright phone that films with its rear camera", 1),
            ("LANDSCAPE_LEFT", "Landscape Left", "A phone with its top to the left", 2),
            ("LANDSCAPE_RIGHT", "Landscape Right", "A phone with its top to the right", 3),
            ("UPSIDE_DOWN", "Upside Down", "A phone with its top toward the ground", 4),
            ("SENSOR", "Sensor Axes", "The object's axes are the sensor's own", 5),
        ],
        options={"SKIP_SAVE"},
    )
    use_magnetometer: BoolProperty(
        name="Magnetometer",
        description="Hold the heading with the log's magnetometer. Turn it off near steel or motors",
        default=True,
        options={"SKIP_SAVE"},
    )
    zero_heading: BoolProperty(
        name="Zero Heading", description="Start by looking along +Y, wherever north is", options={"SKIP_SAVE"}
    )
    strapdown_position: BoolProperty(
        name="Position",
        description="Integrate the acceleration into a position, which drifts by meters within seconds",
        options={"SKIP_SAVE"},
    )

    hemisphere: EnumProperty(
        name="Starting Side",
        description="The hemisphere of the source in which the sensor starts, which its signals cannot tell",
        items=HEMISPHERES,
        options={"SKIP_SAVE"},
    )
    solver: EnumProperty(
        name="Solver",
        description="How a pose is found from the signals",
        items=SOLVERS,
        options={"SKIP_SAVE"},
    )
    known_range: FloatProperty(
        name="Distance (m)",
        description="Meters from the source to the sensor at the start, for the scale. 0 if unknown",
        min=0,
        max=1e6,
        soft_max=10,
        precision=3,
        options={"SKIP_SAVE"},
    )


def without_float32_error(value: float) -> float:
    """Return the number that was typed into a float property, such as 29.97 for 29.969999313."""
    return float(f"{value:.7g}")


def sensor_options(settings: SensorSettings) -> dict[str, Any]:
    """Return the settings as keywords for `formats.read`."""
    options = {name: getattr(settings, name) for name in (*_IMU_NAMES, *_MAGNETIC_NAMES)}
    options["magnetometer"] = options.pop("use_magnetometer")
    options["known_range"] = without_float32_error(settings.known_range) or None
    return options


def sensor_kind_of(format: str) -> SensorKind | None:
    """Return the kind of sensor that a format logs, or None for a file of poses."""
    if format in IMU_LABELS:
        return IMU
    if format == "magnetic":
        return MAGNETIC
    return None


def customized_sensor_kind(settings: SensorSettings) -> SensorKind | None:
    """Return the kind whose settings are not at their defaults, and so may be why a file cannot be read."""
    changed = {name for name, value in sensor_options(settings).items() if value != getattr(Options, name)}
    if not changed:
        return None
    return MAGNETIC if changed.intersection(_MAGNETIC_NAMES) else IMU
