"""A track on a model: which of the model's axes take the logged body's forward and up.

A reading has a camera's axes. The source track of a model has the model's, and so has all that follows it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from bpy.types import Object

from ...core import quaternion
from ...core._arrays import Floats
from ...core.conventions import CAMERA_AXES, WORLD_AXES
from ...core.errors import VersorError
from ...core.track import Track
from ...formats import Reading, _take
from .record import has_source, track_record
from .settings import TrackSettings

# The formats that do not say which way their body faces: a table from anywhere, and a spacecraft's attitude.
_GENERIC_FORMATS = ("csv", "table", "aem")
# A body whose Y is this near the vertical on average (a cosine) is an upright camera.
_UPRIGHT_CAMERA = 0.8
_POSES_TO_JUDGE_BY = 1000
_VIEW_FAULTS = ("The camera stares", "The camera is upside down", "The camera lies", "The horizon is")
_COURSE_FAULTS = ("The vehicle moves", "The vehicle slides")


class Axes(NamedTuple):
    """Which of a body's axes point forward and up, each such as "X" or "-Z"."""

    nose: str
    top: str

    @property
    def to_camera(self) -> Floats:
        """The rotation (4,) from these axes to those of a camera that looks along the nose."""
        nose, top = _vector(self.nose), _vector(self.top)
        return quaternion.from_matrix(np.array([np.cross(nose, top), top, -nose]))

    def describe(self) -> str:
        return f"nose {_signed(self.nose)}, top {_signed(self.top)}"


CAMERA = Axes("-Z", "Y")
_VEHICLE = Axes("X", "Z")
_FACING_NORTH = Axes("Y", "Z")


def _vector(axis: str) -> Floats:
    unit: Floats = np.eye(3)["XYZ".index(axis[-1])]
    return -unit if axis.startswith("-") else unit


def _signed(axis: str) -> str:
    return axis if axis.startswith("-") else f"+{axis}"


def _are_parallel(first: str, second: str) -> bool:
    return first[-1] == second[-1]


def _axes_named(name: str) -> Axes:
    """Return the axes of a key of `CAMERA_AXES`."""
    axis_toward = dict(zip(CAMERA_AXES[name.upper()].split(), "XYZ", strict=True))
    nose = axis_toward.get("forward") or f"-{axis_toward['back']}"
    top = axis_toward.get("up") or f"-{axis_toward['down']}"
    return Axes(nose, top)


def turned(track: Track, old: Axes, new: Axes) -> Track:
    """Return the track of a body with `new` axes that faces as one with `old` axes does."""
    if track.quaternions is None or old == new:
        return track
    turn = quaternion.multiply(quaternion.conjugate(old.to_camera), new.to_camera)
    return replace(track, quaternions=quaternion.multiply(track.quaternions, turn))


def is_model(obj: Object) -> bool:
    """Return whether the object's settings have it follow its track as a model."""
    record = track_record(obj)
    return bool(record.use_model and record.motion != "SHAKE" and obj.type != "CAMERA")


def looks_like_model(obj: Object) -> bool:
    """Return whether the object is something to look at. An empty is, if it carries such and no camera."""
    if obj.type != "EMPTY":
        return obj.type not in ("CAMERA", "LIGHT", "LIGHT_PROBE", "SPEAKER")
    if obj.instance_collection:
        return True
    carried = {child.type for child in obj.children_recursive}
    return "CAMERA" not in carried and bool(carried - {"EMPTY"})


def is_filmed(reading: Reading) -> bool:
    """Return whether the file is a video or a solve, whose poses are those of pictures."""
    return bool(reading.clips or reading.picture_rate or reading.image_size)


def _has_z_up_world(reading: Reading) -> bool:
    return WORLD_AXES[reading.convention.world.upper()] == WORLD_AXES["BLENDER"]


def _has_unnamed_body(reading: Reading, settings: TrackSettings | None) -> bool:
    """Return whether the body has a camera's axes only because neither the file nor the user names any."""
    turns = reading.track.quaternions
    if turns is None or reading.convention.camera != "BLENDER" or reading.track.lens:
        return False
    if settings and settings.camera_axes != "AUTO":
        return False
    is_bare_sensor = settings is not None and settings.mount == "SENSOR"
    if not (reading.format in _GENERIC_FORMATS or "camera_axes" in reading.unsure or is_bare_sensor):
        return False
    sample = turns[:: len(turns) // _POSES_TO_JUDGE_BY + 1]
    return bool(quaternion.rotate(sample, (0, 1, 0))[:, 2].mean() < _UPRIGHT_CAMERA)


def reading_axes(reading: Reading, settings: TrackSettings | None = None) -> Axes:
    """Return the forward and up of the body whose orientations are those of the reading's track."""
    if not _has_unnamed_body(reading, settings):
        return CAMERA
    # Robots and vehicles have axes like those of their world.
    return _VEHICLE if _has_z_up_world(reading) else _axes_named(reading.convention.world)


def _usual_axes(reading: Reading, settings: TrackSettings) -> Axes:
    """Return the file's own axes if the model then takes the logged quaternions, and else upright ones."""
    if reading.track.quaternions is None:
        return _VEHICLE
    own = _axes_named(reading.convention.camera)
    if _has_unnamed_body(reading, settings):
        own = reading_axes(reading, settings)
    if own.nose == "X":
        return _VEHICLE
    return own if _has_z_up_world(reading) and not is_filmed(reading) else _FACING_NORTH


def model_axes(reading: Reading, settings: TrackSettings) -> Axes:
    """Return the chosen nose and top, with Automatic filled in. Raises VersorError if they share an axis."""
    usual = _usual_axes(reading, settings)
    nose, top = settings.nose, settings.top
    if nose == "AUTO" and top == "AUTO":
        return usual
    if top == "AUTO":
        top = "Y" if _are_parallel(nose, "Z") else "Z"
    if nose == "AUTO":
        nose = next(axis for axis in (usual.nose, "X", "Y") if not _are_parallel(axis, top))
    if _are_parallel(nose, top):
        raise VersorError(f"The model's nose and top cannot both lie along its {nose[-1]} axis")
    return Axes(nose, top)


def axes_for(obj: Object, reading: Reading) -> Axes:
    """Return the axes that the object's source track has."""
    record = track_record(obj)
    return model_axes(reading, record) if is_model(obj) else reading_axes(reading, record)


def in_axes_of(obj: Object, track: Track, reading: Reading) -> Track:
    """Return a track of the object's own reading in the object's axes. A model takes no lens."""
    if not is_model(obj):
        return track
    track = turned(track, reading_axes(reading, track_record(obj)), axes_for(obj, reading))
    return replace(track, lens={})


def keyed_axes(obj: Object) -> Axes | None:
    """Return the forward and up of a camera, or of an object that a track has keyed."""
    stored = track_record(obj).keyed_axes
    if has_source(obj) and stored:
        return Axes(*stored.split())
    return CAMERA if has_source(obj) or obj.type == "CAMERA" else None


def facing_like(obj: Object, other: Object, track: Track) -> Track:
    """Return the track of `other` in the axes of `obj`, if either is a model and both have a known nose."""
    ours, theirs = keyed_axes(obj), keyed_axes(other)
    if ours and theirs and (is_model(obj) or is_model(other)):
        return turned(track, theirs, ours)
    return track


def without_camera_doubts(reading: Reading, settings: TrackSettings) -> Reading:
    """Return the reading of a model, less the faults that come from taking its body for a camera."""
    if not (settings.use_model and _has_unnamed_body(reading, settings)):
        return reading
    faults = _VIEW_FAULTS + _COURSE_FAULTS
    return replace(
        reading,
        warnings=tuple(text for text in reading.warnings if not text.startswith(faults)),
        suggestions=tuple(cure for cure in reading.suggestions if not cure.reason.startswith(faults)),
        unsure=tuple(name for name in reading.unsure if name != "camera_axes"),
    )


def camera_axes_warnings(obj: Object, reading: Reading) -> list[str]:
    """Return a warning if the object looks like a model, and the track turns it otherwise than one."""
    record = track_record(obj)
    if is_model(obj) or reading.track.quaternions is None or not looks_like_model(obj):
        return []
    if reading.format == _take.FORMAT.name:  # A live source has settings of its own for this.
        return []
    given, usual = reading_axes(reading, record), _usual_axes(reading, record)
    if given == usual:
        return []
    degrees = np.degrees(quaternion.angle_between(given.to_camera, usual.to_camera))
    return [
        f"'{obj.name}' is turned like a camera, {degrees:.0f}° from the logged body's axes. "
        "To drive it as a model, tick Model under Track, or import with use_model=True"
    ]
