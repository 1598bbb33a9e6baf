"""Driving an object, or a new camera, from a tracker file."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Context, Object, Scene

from ..core._arrays import Floats
from ..core.errors import VersorError
from ..core.track import Track
from ..formats import Reading
from ..formats._summary import summarize
from . import _stored, _track_keys
from ._timeline import last_whole_frame, on_frames

# Beyond this, float32 locations step by a millimetre or more.
_FAR_METRES = 10_000


def import_reading(
    context: Context,
    reading: Reading,
    filepath: str,
    target: Object | None,
    *,
    frame_start: int = 1,
    every_sample: bool = False,
) -> tuple[Object, list[str]]:
    """Key `target`, or a new scene camera, and fit the scene's range. Returns the object and warnings."""
    scene = context.scene
    if target:
        _stored.check_version(_stored.track_record(target).version, _stored.VERSION, f"'{target.name}'")
    track, warnings = on_frames(scene, reading.track, frame_start, every_sample)
    origin = _choose_origin(scene, track)
    if origin is not None and track.positions is not None:
        track = replace(track, positions=track.positions - origin)
        warnings.append("Moved the map position ({:.0f}, {:.0f}, {:.0f}) m to the origin".format(*origin))

    # Nothing can refuse keys on a new camera, so making it first leaves nothing behind on failure.
    item = target or _add_camera(context, Path(filepath).stem)
    record = _stored.track_record(item)
    planned = _track_keys.plan(context, item, track)
    earlier = None
    # Another file at another time is a further take, and leaves the earlier one alone.
    overlaps = track.times[0] <= record.last_frame and record.first_frame <= track.times[-1]
    if record.version and (overlaps or record.filepath == filepath):
        earlier = _track_keys.Written(
            record.first_frame, record.last_frame, tuple(record.keyed_paths.split()), record.digest
        )
    written, more = _track_keys.write(planned, earlier)
    record.keyed_paths, record.digest = " ".join(written.paths), written.digest
    warnings = [*reading.warnings, *warnings, *more]

    if origin is not None:
        stored = _stored.map_origin(scene)
        stored.version, stored.metres = _stored.VERSION, origin.astype(int).tolist()
    _remember(record, reading, filepath, track.times, warnings)
    scene.frame_start, scene.frame_end = max(frame_start, 0), max(last_whole_frame(track.times[-1]), 0)
    return item, warnings


def _choose_origin(scene: Scene, track: Track) -> Floats | None:
    """For map coordinates, the point to bring to the origin: the scene's, so that its tracks line up."""
    if track.positions is None:
        return None
    if np.abs(track.positions).max() > 2e9:
        raise VersorError("The track reaches beyond 2 million km; check its unit")
    start: Floats = track.positions[0]
    if np.abs(start).max() < _FAR_METRES:
        return None
    stored = _stored.map_origin(scene)
    return np.array(stored.metres[:], dtype=np.float64) if stored.version else np.rint(start)


def _add_camera(context: Context, name: str) -> Object:
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    name = name.encode(errors="replace").decode()
    camera = bpy.data.objects.new(name, bpy.data.cameras.new(name))
    camera.rotation_mode = "QUATERNION"
    link_object(context, camera)
    for other in context.selected_objects:
        other.select_set(False)
    camera.select_set(True)
    context.view_layer.objects.active = context.scene.camera = camera
    return camera


def link_object(context: Context, item: Object) -> None:
    """Put a new object in the active collection, or in the scene's if that one cannot show it."""
    layer = context.view_layer.active_layer_collection
    usable = layer.is_visible and layer.collection.is_editable and not layer.collection.override_library
    (layer.collection if usable else context.scene.collection).objects.link(item)


def _remember(
    record: _stored.VersorTrack, reading: Reading, filepath: str, frames: Floats, warnings: list[str]
) -> None:
    record.version, record.filepath = _stored.VERSION, filepath.encode(errors="replace").decode()
    record.first_frame, record.last_frame = frames[0], frames[-1]
    remarks = [("WARNING", text) for text in warnings] + [("NOTE", text) for text in reading.notes]
    for lines, content in ((record.summary, summarize(reading)), (record.remarks, remarks)):
        lines.clear()
        for label, text in content:
            line = lines.add()
            line.name, line.text = label, text
