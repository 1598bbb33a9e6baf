"""The settings of a track, declared once for the import operator and for the object that keeps them."""

from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    IntVectorProperty,
    StringProperty,
)

from ...core.conventions import CAMERA_AXES, WORLD_AXES
from ...formats._base.options import CHOICES
from ...formats._registry import LABELS
from ...scene.properties import Declaration, enum_number, not_animatable
from .plain_video import LABEL, PICTURE_ONLY
from .sensor_settings import SensorSettings

# Settings by their names, as JSON can hold them.
Values = dict[str, Any]
# An enum item's identifier, label and tooltip.
_Item = tuple[str, str, str]

MAX_RESOLUTION = 65536  # Blender's limit, in pixels

_AXES_LABELS = {"OPENGL": "OpenGL", "OPENCV": "OpenCV", "EUROC": "EuRoC"}
_UNIT_LABELS = {
    "M": "Meters",
    "CM": "Centimeters",
    "MM": "Millimeters",
    "KM": "Kilometers",
    "IN": "Inches",
    "FT": "Feet",
    "DEG": "Degrees",
    "RAD": "Radians",
    "FRAMES": "Frames",
    "S": "Seconds",
    "MS": "Milliseconds",
    "US": "Microseconds",
    "NS": "Nanoseconds",
}

# The `options` of a property that holds a path. Blender's stubs know only one version's flags.
PATH_OPTIONS: set[Any] = {"SKIP_SAVE"}
if bpy.app.version >= (4, 5):
    PATH_OPTIONS.add("PATH_SUPPORTS_BLEND_RELATIVE")


def _choice(
    name: str, description: str, items: Iterable[_Item], automatic: str = "As detected"
) -> Declaration:
    """Declare an enum that starts with Automatic, whose tooltip is `automatic`."""
    numbered = [("AUTO", "Automatic", automatic, 0)]
    for identifier, label, tooltip in items:
        numbered.append((identifier, label, tooltip, enum_number(identifier)))
    return EnumProperty(name=name, description=description, items=numbered, options={"SKIP_SAVE"})


def _path(name: str, description: str) -> Declaration:
    return StringProperty(name=name, description=description, subtype="FILE_PATH", options=PATH_OPTIONS)


def _override(setting: str, first_value: int | tuple[int, ...], name: str, description: str) -> Declaration:
    """Declare a checkbox that is ticked while a setting is not 0, and gives it a value or takes that away."""

    def is_set(settings: bpy.types.bpy_struct) -> bool:
        return bool(np.any(getattr(settings, setting)))

    def turn(settings: bpy.types.bpy_struct, is_on: bool) -> None:
        setattr(settings, setting, np.multiply(first_value, is_on).tolist())

    return BoolProperty(
        name=name, description=description, get=is_set, set=turn, options={"SKIP_SAVE", "HIDDEN"}
    )


def _axes_label(name: str) -> str:
    if name in _AXES_LABELS:
        return _AXES_LABELS[name]
    is_acronym = len(name) == 3  # such as NED
    return name if is_acronym else name.replace("_", " ").title()


def _axes_items(directions_by_name: dict[str, str]) -> Iterable[_Item]:
    for name, directions in directions_by_name.items():
        x, y, z = directions.split()
        yield name, _axes_label(name), f"X {x}, Y {y}, Z {z}"


def _unit_items(option: str) -> Iterable[_Item]:
    for name in CHOICES[option]:
        label = _UNIT_LABELS.get(name, name)
        yield name, label, f"The file's numbers are in {label.lower()}"


def _axis_items() -> Iterable[_Item]:
    for axis in ("X", "Y", "Z"):
        yield axis, f"+{axis}", f"Along the model's own {axis} axis"
        yield f"-{axis}", f"-{axis}", f"Against the model's own {axis} axis"


def _euler_order_items() -> Iterable[_Item]:
    for order in CHOICES["euler_order"]:
        first, second, third = order[0], order[1], order[2]
        # Blender has no order that repeats an axis, and names the others backward.
        label = order if first == third else f"{order} (Blender's {third}{second}{first})"
        yield order, label, f"Turn about {first}, then the new {second}, then the new {third}"


class TrackSettings(SensorSettings):
    # Most settings belong to one file. SKIP_SAVE keeps the next import from inheriting them.
    filepath: _path("File", "The tracker file")
    format: _choice(
        "Format",
        "The file's format",
        [
            *((name.upper(), label, f"Read the file as {label}") for name, label in LABELS.items()),
            (PICTURE_ONLY, LABEL, "Use no motion data. Lock to Footage finds the move in the picture"),
        ],
    )
    world_axes: _choice("World Axes", "How the file's world is laid out", _axes_items(WORLD_AXES))
    camera_axes: _choice(
        "Camera Axes",
        "Which way the file's camera looks, and which way is up in its picture",
        _axes_items(CAMERA_AXES),
    )
    unit: _choice("Length Unit", "The unit of the file's positions", _unit_items("unit"))
    direction: _choice(
        "Direction",
        "Whether the file holds the camera's pose or its inverse",
        [
            ("POSE", "Pose", "Where the camera is in the world: camera to world"),
            ("INVERSE", "Inverse Pose", "Where the world is to the camera: world to camera"),
        ],
    )
    columns: StringProperty(
        name="Columns",
        description="What each column holds, such as time,x,y,z,-,qx,qy,qz,qw. Empty to detect it",
        options={"SKIP_SAVE"},
    )
    quaternion_order: _choice(
        "Quaternion",
        "The order of a quaternion's components",
        [("WXYZ", "W X Y Z", "The scalar comes first"), ("XYZW", "X Y Z W", "The scalar comes last")],
    )
    euler_order: _choice(
        "Euler Order", "The turns about the local axes, first turn first", _euler_order_items()
    )
    angle_unit: _choice("Angle Unit", "The unit of the file's angles", _unit_items("angle_unit"))
    time_unit: _choice("Time Unit", "The unit of the file's times", _unit_items("time_unit"))
    rate: FloatProperty(
        name="Rate",
        description="Frames a second of a file with timecode or without times. With 0, a pose is a frame",
        min=0,
        precision=3,
        options={"SKIP_SAVE"},
    )
    times_file: _path("Times", "A file of one time a pose, for a file without times")
    body: StringProperty(
        name="Body", description="Which of the file's rigid bodies to follow", options={"SKIP_SAVE"}
    )

    motion: EnumProperty(
        name="Use",
        description="What the object takes from the track",
        items=[
            ("ALL", "Whole Track", "All that the file holds", 0),
            ("ROTATION", "Rotation Only", "Turn the object, and leave its location and lens alone", 1),
            (
                "SHAKE",
                "Shake",
                "Lay the quick turns on top of the object's own move, which stays editable",
                2,
            ),
        ],
        options={"SKIP_SAVE"},
    )
    shake_strength: FloatProperty(
        name="Strength",
        description="How strong the shake is: 1 as recorded, 2 twice as much",
        default=1,
        min=0,
        max=100,
        soft_max=3,
        options={"SKIP_SAVE"},
    )
    shake_period: FloatProperty(
        name="Period",
        description="Wobbles quicker than this count as shake. A longer period adds slow sway",
        default=1,
        min=0.01,
        max=1000,
        soft_max=5,
        subtype="TIME_ABSOLUTE",
        unit="TIME_ABSOLUTE",
        options={"SKIP_SAVE"},
    )

    use_model: BoolProperty(
        name="Model",
        description="Turn the object as the logged body, by its nose and top, and not as a camera",
        options={"SKIP_SAVE"},
    )
    nose: _choice(
        "Nose",
        "Which way the model's nose points, in its own axes. That goes where the logged body faces",
        _axis_items(),
        "As the logged body's, so that the model takes the logged rotation. +X for a vehicle",
    )
    top: _choice(
        "Top",
        "Which way the model's top points, in its own axes",
        _axis_items(),
        "As the logged body's while Nose is automatic too. Otherwise +Z, or +Y if the nose lies along Z",
    )

    use_clock: BoolProperty(
        name="Line Up",
        description=(
            "Play the log in step with other logs and with the rigs' clock, "
            "where their dates, timecodes or device clocks overlap"
        ),
        options={"SKIP_SAVE"},
    )
    frame_start: IntProperty(
        name="Start Frame", description="The frame of the first pose", default=1, **not_animatable()
    )
    keys: EnumProperty(
        name="Keys",
        description="Where the keys go",
        items=[
            ("FRAMES", "Frames", "A key on every frame, interpolated between the file's samples", 0),
            ("SAMPLES", "Samples", "A key for every sample of the file, between frames too", 1),
        ],
        **not_animatable(),
    )
    use_source_frames: BoolProperty(
        name="File's Frame Numbers",
        description="Start on the frame that the file gives its first pose, such as 1001",
        options={"SKIP_SAVE"},
    )
    start_timecode: StringProperty(
        name="Timecode",
        description="The moment on the file's clock that lands on the start frame, such as 14:03:10:12",
        options={"SKIP_SAVE"},
    )
    aim: _choice(
        "Aim",
        "How to turn the object if the file has no orientations",
        [
            ("PATH", "Along the Path", "Look where the track goes"),
            ("NONE", "None", "Leave the rotation alone"),
        ],
        "Along the path for a camera or a model that nothing else turns",
    )
    origin: _choice(
        "Origin",
        "Which place is brought to the scene's origin",
        [("START", "First Position", "Where this track starts, whatever the scene's other tracks do")],
        "For geographic and map coordinates, one place for all of the scene's tracks",
    )

    footage: _path(
        "Footage",
        "A movie, the first picture of a sequence, or their folder, to show behind the camera",
    )
    footage_offset: IntProperty(
        name="Offset",
        description="How many frames after the start frame the footage begins",
        options={"SKIP_SAVE"},
    )
    use_footage_rate: BoolProperty(
        name="Set Frame Rate",
        description=(
            "Give the scene the footage's frame rate, and follow a variable rate. "
            "The footage's size then also goes before the file's"
        ),
        options={"SKIP_SAVE"},
    )
    use_resolution: BoolProperty(
        name="Set Resolution",
        description="Give the scene the size of the camera's pictures, if it is known",
        default=True,
        options={"SKIP_SAVE"},
    )
    resolution: IntVectorProperty(
        name="Size",
        description="The pictures' width and height. With 0, the file's or else the footage's",
        size=2,
        min=0,
        max=MAX_RESOLUTION,
        subtype="XYZ",
        options={"SKIP_SAVE"},
    )
    use_points: BoolProperty(
        name="Load Points",
        description="Add the file's point cloud, such as COLMAP's, as a mesh",
        options={"SKIP_SAVE"},
    )

    # These are checkboxes for the two settings in which 0 means automatic. They store nothing.
    internal_has_size: _override("resolution", (1920, 1080), "Custom Size", "Type the pictures' size")
    internal_has_rate: _override(
        "rate", 24, "Custom Rate", "Type the rate of a file with timecode or no times"
    )

    # Only a recorded take sets these: the bone that it moves, and as JSON how its packets are read.
    internal_bone: StringProperty(options={"SKIP_SAVE", "HIDDEN"})
    internal_corrections: StringProperty(options={"SKIP_SAVE", "HIDDEN"})
    # IMU or MAGNETIC, once a log of raw sensors has been applied.
    internal_sensor_kind: StringProperty(options={"SKIP_SAVE", "HIDDEN"})


_DECLARED = (*TrackSettings.__annotations__, *SensorSettings.__annotations__)
# The settings that the user chooses, and those that only a recorded take sets.
NAMES = tuple(name for name in _DECLARED if not name.startswith("internal_"))
TAKE_NAMES = ("internal_bone", "internal_corrections")


def values_of(settings: TrackSettings) -> Values:
    """Return a copy of the settings that the user chooses."""
    values = {name: getattr(settings, name) for name in NAMES}
    values["resolution"] = list(settings.resolution)
    return values


def assign(settings: TrackSettings, values: Values) -> None:
    for name, value in values.items():
        setattr(settings, name, storable(value) if isinstance(value, str) else value)


def storable(text: str) -> str:
    """Return the text with "?" for what Blender cannot store, such as a file name's undecodable bytes."""
    return text.encode(errors="replace").decode()
