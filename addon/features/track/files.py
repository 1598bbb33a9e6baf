"""Finding and reading the file that a track's settings name, without reading it twice."""

import filecmp
import json
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import bpy
from bpy.types import Object

from ... import formats
from ...core.errors import VersorError
from ...formats import Reading, _take
from ...formats._base.input_file import InputFile
from ...formats._base.options import CHOICES, Options
from ...formats._reading import to_reading
from ...scene.stored import check_version
from ...streams.adjust import Adjustments
from ...streams.take import SUFFIX
from .plain_video import PICTURE_ONLY, read_plain_video
from .record import TRACK, VERSION, applied_settings, track_record
from .sensor_settings import sensor_options, without_float32_error
from .settings import TrackSettings, Values, storable

_MAX_CACHED_READINGS = 8
_MAX_CACHED_POSES = 6_000_000
# A stamp is trusted for this long, or for this many times as long as the drive took to answer.
_MIN_STAMP_SECONDS = 1
_STAMP_WAIT_FACTOR = 100


class ReadingKey(NamedTuple):
    """All that a reading depends on."""

    path: str
    stamp: str
    times_stamp: str
    options: str
    corrections: str


class _CachedStamp(NamedTuple):
    stamp: str
    expires: float


# The least recently used comes first.
_readings: dict[ReadingKey, Reading] = {}
_stamps: dict[tuple[str, ...], _CachedStamp] = {}


def stamp(path: str) -> str:
    """Return a text that changes when the file does. It is empty if there is no such file."""
    try:
        status = Path(path).stat()
    except (OSError, ValueError):
        return ""
    return f"{status.st_size} {status.st_mtime_ns}"


def absolute_path(path: str, obj: Object | None = None) -> str:
    """Return the path made absolute, or "" for "". For a linked `obj`, "//" is its library's folder."""
    if not path:
        return ""
    library = obj.library if obj else None
    return str(Path(bpy.path.abspath(path, library=library)).absolute())


def other_form(filepath: str, resolved: str) -> str:
    """Return `resolved` as it is if `filepath` is relative, or else made relative where possible."""
    if bpy.data.filepath and not filepath.startswith("//"):
        with suppress(ValueError):  # on another drive
            return str(bpy.path.relpath(resolved))
    return resolved


def path_of(obj: Object) -> str:
    """Return the absolute path of the object's file.

    After a Save As, or when the project has moved, the stored path's other form finds it. The absolute form
    comes first: from another folder, the relative one may lead to another file of the same name.
    """
    record = track_record(obj)
    path = absolute_path(record.filepath, obj)
    other_path = absolute_path(record.other_path, obj)
    follows_library = obj.library and record.is_at_home
    is_certain = not record.filepath.startswith("//") or path == other_path or follows_library
    if is_certain and stamp(path):
        return path
    if other_path and stamp(other_path) and applied_settings(obj).get("filepath") == record.filepath:
        return other_path
    return path


def recent_stamp(obj: Object) -> str:
    """Return the stamp of the object's file for drawing, without asking a slow drive on every redraw."""
    record = track_record(obj)
    key = (bpy.data.filepath, record.filepath, record.other_path, record.stamp)
    now = time.monotonic()
    if key not in _stamps or _stamps[key].expires < now:
        found = stamp(path_of(obj))
        waited = time.monotonic() - now
        _drop_expired_stamps(now)
        _stamps[key] = _CachedStamp(found, now + max(_MIN_STAMP_SECONDS, _STAMP_WAIT_FACTOR * waited))
    return _stamps[key].stamp


def _drop_expired_stamps(now: float) -> None:
    # The others stay, since one panel shows the files of a track and of its shakes.
    for key, cached in list(_stamps.items()):
        if cached.expires < now:
            del _stamps[key]


def read_options(path: str, settings: TrackSettings, obj: Object | None = None) -> Values:
    """Return the keywords with which `formats.read` reads the file as the settings say."""
    options = {name: getattr(settings, name) for name in ("format", "columns", "body", *CHOICES)}
    options |= sensor_options(settings)
    # A float32's 29.97 would drift against the scene's.
    options["rate"] = without_float32_error(settings.rate) or None
    options["times_file"] = _times_path(path, settings, obj)
    return options


def _times_path(track_path: str, settings: TrackSettings, obj: Object | None) -> str:
    path = absolute_path(settings.times_file, obj)
    if obj and path and not stamp(path):
        # The times may have moved with their track's file.
        beside_track = str(Path(track_path).parent / Path(path).name)
        if stamp(beside_track):
            return beside_track
    return path


def reading_key(path: str, options: Values, corrections: str = "") -> ReadingKey:
    return ReadingKey(path, stamp(path), stamp(options["times_file"]), repr(options), corrections)


def reading_of(obj: Object) -> Reading:
    """Return the object's file as its settings read it.

    Raises VersorError if it has no track, or if the file is missing or cannot be read.
    """
    record = track_record(obj)
    check_version(record.version, VERSION, f"'{obj.name}'")
    if not record.version:
        raise VersorError(f"'{obj.name}' has no track; import one first")
    path = path_of(obj)
    if not stamp(path):
        raise VersorError(f"The file of '{obj.name}' is missing: {record.filepath}")
    return read(path, record, obj)


def read(
    path: str, settings: TrackSettings, obj: Object | None = None, *, body: str | None = None
) -> Reading:
    """Return the file as the settings read it, from the cache if neither has changed.

    obj: the object that stores the settings, if one does.
    body: the body to read in place of the one that the settings name.
    """
    options = read_options(path, settings, obj)
    if body is not None:
        options["body"] = body
    corrections = settings.internal_corrections
    key = reading_key(path, options, corrections)
    if key in _readings:
        reading = _readings.pop(key)
    elif settings.format == PICTURE_ONLY:
        reading = read_plain_video(path)
    elif corrections and Path(path).suffix == SUFFIX:
        reading = _read_corrected_take(path, options, json.loads(corrections))
    else:
        reading = _read_with_progress(path, options)
    _readings[key] = reading
    while len(_readings) > 1 and _is_cache_too_large():
        oldest = next(iter(_readings))
        del _readings[oldest]
    return reading


def _is_cache_too_large() -> bool:
    poses = sum(len(reading.track) for reading in _readings.values())
    return len(_readings) > _MAX_CACHED_READINGS or poses > _MAX_CACHED_POSES


def _read_with_progress(path: str, options: Values) -> Reading:
    window_manager = bpy.context.window_manager

    def show_progress(share: float) -> None:
        window_manager.progress_update(100 * share)

    window_manager.progress_begin(0, 100)
    try:
        return formats.read(path, progress=show_progress, **options)
    finally:
        window_manager.progress_end()


def _read_corrected_take(path: str, options: Values, corrections: Values) -> Reading:
    """Read a take's packets with other adjustments than those that it was recorded with."""
    source = InputFile(path, Options(**{name: value for name, value in options.items() if name != "format"}))
    adjustments = Adjustments.from_json(corrections["adjustments"])
    parsed = _take.parse(source, adjustments, corrections.get("protocol_options"))
    return to_reading(source, _take.FORMAT.name, parsed)


def forget(path: str) -> None:
    """Drop the file from the cache, since files beside it, which no stamp covers, may have changed."""
    _stamps.clear()
    for key in list(_readings):
        if key.path == path:
            del _readings[key]


def _objects_with_relative_paths() -> list[Object]:
    tracked = (obj for obj in bpy.data.objects if obj.is_editable and obj.is_property_set(TRACK))
    return [obj for obj in tracked if track_record(obj).filepath.startswith("//")]


def note_homes(blend_path: str) -> None:
    """Before a save, note which relative paths will lead from that .blend file to their tracks' files."""
    for obj in _objects_with_relative_paths():
        record = track_record(obj)
        from_there = bpy.path.abspath(record.filepath, start=str(Path(blend_path).parent))
        record.is_at_home = _are_alike(from_there, path_of(obj))


def follow_project() -> None:
    """After a load, point the tracks at the files that were moved or copied along with the .blend file.

    Appending loads no file, so an appended track keeps to the one that it came from.
    """
    for obj in _objects_with_relative_paths():
        record = track_record(obj)
        path = absolute_path(record.filepath)
        if path == record.other_path or not stamp(path):
            continue
        if applied_settings(obj).get("filepath") != record.filepath:
            continue
        if record.is_at_home or _are_alike(path, absolute_path(record.other_path)):
            record.other_path = storable(path)


def _are_alike(path: str, other_path: str) -> bool:
    """Return whether both are files with the same content."""
    try:
        return Path(path).samefile(other_path) or filecmp.cmp(path, other_path)
    except (OSError, ValueError):
        return False
