"""The file behind a tracked object, read again with the object's settings."""

from dataclasses import replace

import bpy
from bpy.types import Context, Object
from numpy.typing import ArrayLike

from .. import formats
from ..core._arrays import Floats, as_floats
from ..core.errors import VersorError
from ..core.track import Track
from . import _stored
from ._timeline import frame_rate


def has_source(item: Object | None) -> bool:
    return item is not None and _stored.track_record(item).version > 0


def source_track(context: Context, item: Object) -> Track:
    """The object's track before any clean-up: metres about the scene's origin, and seconds from 0.

    A file without times gets those of the scene's frames. The same Track comes back until something changes.
    """
    track = _reading(item).track
    return track if track.timed else replace(track, times=track.times / frame_rate(context.scene), timed=True)


def frames_at(context: Context, item: Object, times: ArrayLike) -> Floats:
    """The scene's frames for times on the clock of the object's source."""
    return as_floats(times, (), "A time") * frame_rate(context.scene) + int(
        _stored.track_record(item).first_frame
    )


def times_at(context: Context, item: Object, frames: ArrayLike) -> Floats:
    """The inverse of `frames_at`."""
    return (as_floats(frames, (), "A frame") - frames_at(context, item, 0)) / frame_rate(context.scene)


def reapply(context: Context, item: Object) -> list[str]:
    """Key the object again from its source and settings. Returns warnings, or raises before any change."""
    from ._track_import import import_reading

    record = _stored.track_record(item)
    return import_reading(
        context, _reading(item), record.filepath, item, frame_start=int(record.first_frame)
    )[1]


def _reading(item: Object) -> formats.Reading:
    if not has_source(item):
        raise VersorError(f"'{item.name}' has no track; import one first")
    return formats.read(bpy.path.abspath(_stored.track_record(item).filepath))
