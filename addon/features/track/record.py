"""What a track import leaves in the .blend file, beside the keys."""

import json
from collections.abc import Iterable
from typing import Any, Literal, cast

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    IntVectorProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Camera, MovieClip, Object, PropertyGroup, Scene

from ...scene.stored import settings_on
from .settings import NAMES, TrackSettings, Values

VERSION = 1

# The names of the groups on an object, a camera and the scene.
TRACK = "versor_track"
LENS = "versor_lens"
MAP_ORIGIN = "versor_map_origin"
GEO_ORIGIN = "versor_geo_origin"


class VersorLine(PropertyGroup):
    """A labelled line of text. Its `name` is the label."""

    text: StringProperty()


class VersorTrack(TrackSettings, PropertyGroup):
    """The file that drives an object. Version 0 means that none does."""

    version: IntProperty()
    delay: FloatProperty(description="Seconds from the start frame to the first pose, for a body seen late")
    applied: StringProperty(description="The settings that the keys were made with, as JSON")
    stamp: StringProperty(description="The file's size and time when the keys were made")
    other_path: StringProperty(description="The file's path in its other form, relative or absolute")
    is_at_home: BoolProperty(description="When saved, the relative path led to the file of the keys")
    keyed_origin: StringProperty(description="The shared origin that the keys were made about, as JSON")
    keyed_axes: StringProperty(description="The object's axes that were keyed forward and up, such as X Z")
    timing: StringProperty(description="When the log was recorded, and where it plays, as JSON")
    clip: PointerProperty(type=MovieClip)
    points: PointerProperty(type=Object)
    bodies: CollectionProperty(type=VersorLine)
    # The fields of `keys.WrittenKeys`, with the paths separated by spaces.
    first_frame: FloatProperty()
    last_frame: FloatProperty()
    keyed_paths: StringProperty()
    digest: StringProperty()
    drawn_path: StringProperty(description="The keyed path in few points, so that drawing it needs no file")
    suggested_times_file: StringProperty(description="A file of times that lies beside this one, unused")
    guesses: StringProperty(description="What was guessed about the file, with the alternatives, as JSON")
    # What the panel says of the file. A remark's label is WARNING or NOTE.
    summary: CollectionProperty(type=VersorLine)
    remarks: CollectionProperty(type=VersorLine)
    lacks_lens: BoolProperty(description="The file has no focal length")
    internal_start: FloatVectorProperty(description="The first keyed position, in the world")
    internal_sight: FloatVectorProperty(description="Which way a camera first looks, in the world")
    internal_inside: StringProperty(description="The object that the camera starts inside")


class VersorMapOrigin(PropertyGroup):
    """Where on a map the scene's origin lies, in whole metres, which integers hold exactly."""

    version: IntProperty()
    metres: IntVectorProperty(size=3)


class VersorGeoOrigin(PropertyGroup):
    """Where on Earth the scene's origin lies: latitude, longitude and height, as text to keep every digit."""

    version: IntProperty()
    place: StringProperty()


class VersorLens(PropertyGroup):
    """What Blender's camera has no place for. The model's coefficients are custom properties beside it."""

    version: IntProperty()
    image_size: IntVectorProperty(size=2)
    distortion_model: StringProperty(
        name="Distortion", description="The model of the lens's distortion, by its name in COLMAP"
    )
    is_calibrated: BoolProperty(
        name="Calibrated", description="The lens is known exactly, so Lock to Footage leaves it as it is"
    )
    readout: FloatProperty(
        name="Rolling Shutter",
        description="The seconds that the sensor takes to read a picture, from its first row to its last",
        min=-1,
        max=1,
        subtype="TIME_ABSOLUTE",
        unit="TIME_ABSOLUTE",
        precision=4,
        step=0.1,
    )


CLASSES = (VersorLine, VersorTrack, VersorMapOrigin, VersorGeoOrigin, VersorLens)


def track_record(obj: Object) -> VersorTrack:
    return cast(VersorTrack, settings_on(obj, TRACK))


def has_source(obj: Object | None) -> bool:
    """Return whether a file drives the object."""
    return obj is not None and track_record(obj).version > 0


def has_path(obj: Object) -> bool:
    """Return whether the object's track has positions, and not only orientations."""
    return bool(track_record(obj).drawn_path)


def applied_settings(obj: Object) -> Values:
    """Return the settings that the object's keys were made with, or none if it was never keyed."""
    record = track_record(obj)
    try:
        applied = dict(json.loads(record.applied))
    except ValueError:
        return {}
    # The keys may be older than a setting, which then had its default.
    declared: Any = record.bl_rna.properties
    newer = {name: declared[name].default for name in NAMES if name not in applied}
    return newer | applied


def is_shared(obj: Object, pointer: Literal["clip", "points"]) -> bool:
    """Return whether another object's track points to the same data, as a duplicate's does."""
    own = getattr(track_record(obj), pointer)
    return any(other != obj and getattr(track_record(other), pointer) == own for other in bpy.data.objects)


def set_lines(
    lines: "bpy.types.bpy_prop_collection_idprop[VersorLine]", content: Iterable[tuple[str, str]]
) -> None:
    """Replace the lines with these labels and texts."""
    lines.clear()
    for label, text in content:
        line = lines.add()
        line.name = label
        line.text = text


def map_origin(scene: Scene) -> VersorMapOrigin:
    return cast(VersorMapOrigin, getattr(scene, MAP_ORIGIN))


def geo_origin(scene: Scene) -> VersorGeoOrigin:
    return cast(VersorGeoOrigin, getattr(scene, GEO_ORIGIN))


def lens_record(camera: Camera) -> VersorLens:
    return cast(VersorLens, settings_on(camera, LENS))
