"""Keying an object from a reading: `prepare` works out the result and may refuse, and `commit` writes it."""

import json
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from bpy.types import Camera, Context, Object, Scene

from ...core._arrays import Floats
from ...core._tracks.path import thin_path
from ...core.errors import VersorError
from ...core.track import Track
from ...formats import Reading
from ...scene.animate.resume import with_actions_restored
from ...scene.fcurves import actions
from ...scene.objects.selection import link_object
from ...scene.objects.timeline import (
    first_whole_frame,
    frame_rate,
    last_whole_frame,
    track_on_frames,
    units_per_metre,
)
from ...scene.stored import check_version
from . import aim, files, keys, locked, model, refinement, shake
from .camera import (
    describe_distortion,
    varying_distortion,
)
from .camera_setup import CALIBRATED_CHANNELS, keeps_calibrated_lens, lacks_lens, set_up_camera
from .clock import lining
from .compositor.updates import follow_lens
from .footage.loading import Plate, load_plate
from .footage.timing import track_on_pictures
from .guesses import store_questions
from .keys import Plan, WrittenKeys
from .origin import Origin
from .plain_video import summarize_reading
from .points import place_points, update_point_cloud
from .record import VERSION, lens_record, set_lines, track_record
from .sensor_settings import sensor_kind_of
from .settings import Values, storable, values_of
from .source import segment_breaks, start_frame, to_source_track
from .step_back import store_start


@dataclass(frozen=True)
class Prepared:
    """All that `commit` is about to give an object."""

    obj: Object
    reading: Reading
    track: Track
    """The world poses to key, in metres. Its times are frames."""
    origin: Origin
    keys: Plan
    drawn_path: str
    """The path for the viewport, as `Path.to_text` encodes it. Empty for a track without positions."""
    points: Floats | None
    """The point cloud (n, 3) in scene units, if one is to be shown."""
    plate: Plate | None
    keeps_lens: bool
    """Whether the camera's calibrated lens stays, in place of the file's."""
    warnings: list[str]
    notes: list[str]


def prepare(
    context: Context,
    obj: Object,
    reading: Reading,
    *,
    is_import: bool = False,
    is_placed: bool = False,
    undo: ExitStack | None = None,
) -> Prepared:
    """Work out what the reading gives the object, with the settings that are stored on it.

    is_placed: whether its place on the clock has been stored already.

    Raises VersorError, with nothing changed, if it cannot be keyed. Otherwise the footage is now loaded, and
    the scene may have taken its rate. Closing `undo` takes both back.
    """
    with ExitStack() as loading:
        plate = load_plate(context.scene, obj, reading, loading, is_new=is_import)
        if not is_placed:
            lining.place_track(
                context.scene, obj, reading, loading, is_import=is_import, can_rekey=_can_rekey
            )
        prepared = _prepare(context, obj, reading, plate, is_import)
        loaded = loading.pop_all()
    if undo is not None:
        undo.push(loaded)
    return prepared


def _prepare(
    context: Context, obj: Object, reading: Reading, plate: Plate | None, is_import: bool
) -> Prepared:
    record = track_record(obj)
    source, origin = to_source_track(context, obj, reading)
    if model.is_model(obj):
        reading = model.without_camera_doubts(reading, record)
    warnings = list(reading.warnings)
    if source.positions is not None:
        warnings += origin.warnings(source.positions[0])
    distortion = varying_distortion(reading)
    if distortion:
        # The timecode goes through trimming and retiming, so it can tell where each pose came from.
        source = replace(source, timecode=source.times)

    track, gaps, refine_warnings = refinement.refine(context, obj, source, segment_breaks(source, reading))
    lacks_turns = track.quaternions is None and record.motion != "SHAKE"
    if lacks_turns and aim.aims_along_path(obj, written_keys(obj).paths):
        track = refinement.smooth_aim(context, obj, aim.along_path(obj, track, reading), source)
        solution = locked.solution_of(obj)
        if solution is None or solution.lock is None:
            warnings.append(aim.describe_aim(obj))
    track = shake.select_motion(obj, track)
    drawn_path = _drawn_path(context, track, gaps)

    frames = start_frame(obj, reading) + track.times * frame_rate(context.scene)
    if plate and plate.moments is not None:
        track = track_on_pictures(track, frames, start_frame(obj, reading) + plate.offset, plate.moments)
        frames = track.times
    track, frame_warnings = track_on_frames(
        track, frames, record.keys == "SAMPLES", numbered=not reading.track.timed
    )
    keeps_lens = not is_import and keeps_calibrated_lens(obj, reading)
    if keeps_lens:
        lens = {name: values for name, values in track.lens.items() if name not in CALIBRATED_CHANNELS}
        track = replace(track, lens=lens)
    track = locked.with_lock(context, obj, track)
    custom = {}
    if distortion and track.timecode is not None and len(source) == len(reading.track):
        custom = {
            path: np.interp(track.timecode, source.times, values) for path, values in distortion.items()
        }
    tolerance = refinement.reduce_tolerance(obj)
    plan = keys.plan_keys(
        context, obj, track, tolerance=tolerance, sensor_fit=reading.sensor_fit, custom=custom
    )

    if isinstance(obj.data, Camera):
        check_version(lens_record(obj.data).version, VERSION, f"'{obj.data.name}'")
    warnings += _settings_warnings(obj, reading) + lining.early_start_warnings(obj)
    points = place_points(context, obj, reading, source, origin) if record.use_points else None
    if plate:
        warnings += plate.warnings
    return Prepared(
        obj=obj,
        reading=reading,
        track=track,
        origin=origin,
        keys=plan,
        drawn_path=drawn_path,
        points=points,
        plate=plate,
        keeps_lens=keeps_lens,
        warnings=warnings + refine_warnings + frame_warnings,
        notes=[*reading.notes, *origin.notes()],
    )


def _drawn_path(context: Context, track: Track, gaps: Floats) -> str:
    if track.positions is None:
        return ""
    in_scene_units = Track(track.times, track.positions * units_per_metre(context.scene))
    return thin_path(in_scene_units, gaps).to_text()


def _settings_warnings(obj: Object, reading: Reading) -> list[str]:
    """Return warnings about what is only stored, or what the settings ask for and the file lacks."""
    record = track_record(obj)
    warnings = model.camera_axes_warnings(obj, reading)
    if isinstance(obj.data, Camera) and reading.distortion:
        warnings.append(describe_distortion(reading.distortion))
    if record.use_source_frames and reading.first_frame is None:
        warnings.append(f"The file has no frame numbers, so the track starts on frame {record.frame_start}")
    if record.use_points and reading.points is None:
        warnings.append("The file has no points to load")
    return warnings


def commit(context: Context, prepared: Prepared, stale: WrittenKeys | None, *, is_import: bool) -> list[str]:
    """Write what was prepared, and return all warnings.

    stale: the keys of an earlier track, which are removed.
    is_import: whether this is an import. Only that overrules the user's depth of field and resolution.
    """
    obj = prepared.obj
    warnings = list(prepared.warnings)
    if isinstance(obj.data, Camera):
        set_up_camera(context, prepared, is_import)
        warnings += locked.restore_locked_lens(context, obj)
    written, key_warnings = keys.write_keys(prepared.keys, stale)
    cloud = update_point_cloud(obj, prepared.points, prepared.reading.point_colors)
    if cloud and not cloud.users_collection:
        link_object(context, cloud)
    prepared.origin.store(context.scene)

    warnings += key_warnings
    if isinstance(obj.data, Camera):
        warnings += follow_lens(context, obj)
    _record_inputs(context, obj)
    _record_keys(context, prepared, written)
    _record_findings(prepared, warnings)
    return warnings


def _record_inputs(context: Context, obj: Object) -> None:
    """Store which file and settings the keys come from, so that the panel can tell when they change."""
    record = track_record(obj)
    path = files.path_of(obj)
    if path == files.absolute_path(record.filepath, obj):
        record.other_path = storable(files.other_form(record.filepath, path))
    record.stamp = files.stamp(path)
    record.applied = json.dumps(current_settings(context, obj))


def _record_keys(context: Context, prepared: Prepared, written: WrittenKeys) -> None:
    record = track_record(prepared.obj)
    record.first_frame = written.first
    record.last_frame = written.last
    record.keyed_paths = " ".join(written.paths)
    record.digest = written.digest
    record.keyed_axes = " ".join(model.axes_for(prepared.obj, prepared.reading))
    record.drawn_path = prepared.drawn_path
    store_start(context, prepared.obj, prepared.track)


def _record_findings(prepared: Prepared, warnings: list[str]) -> None:
    """Store what the panel says about the file, so that drawing it needs no reading."""
    record = track_record(prepared.obj)
    reading = prepared.reading
    record.internal_sensor_kind = sensor_kind_of(reading.format) or ""
    record.suggested_times_file = storable(reading.suggested_times_file)
    # A warning that the user has dismissed stays a note.
    notes = {line.text for line in record.remarks if line.name == "NOTE"}
    if reading.distortion:
        notes.add(describe_distortion(reading.distortion))
    remarks = [("NOTE" if text in notes else "WARNING", text) for text in warnings]
    remarks += [("NOTE", text) for text in prepared.notes]
    record.lacks_lens = lacks_lens(reading)
    set_lines(record.summary, summarize_reading(reading))
    set_lines(record.remarks, remarks)
    set_lines(record.bodies, [(name, "") for name in reading.bodies])
    store_questions(prepared.obj, reading)


def reapply(context: Context, obj: Object, *, replace_edits: bool = False) -> list[str]:
    """Key the object again from its file and its settings, and return warnings.

    The tracks that are lined up with it follow.
    Raises VersorError before any change, also if the keys were edited and `replace_edits` is false.
    """
    scene = context.scene
    # A range that the user has chosen stays.
    range_follows_track = _plays_just(scene, [obj]) or _plays_just(scene, lining.lined_up_with(scene, obj))
    warnings = _rekey(context, obj, replace_edits=replace_edits)
    warnings += move_followers(context, obj)
    if range_follows_track and not shake.is_layer(obj):
        fit_range(scene, [obj])
    return warnings


def reapply_quietly(context: Context, obj: Object) -> list[str]:
    """As `reapply`, for a tool that need not repeat the warnings that the track had already."""
    known = {line.text for line in track_record(obj).remarks}
    return [warning for warning in reapply(context, obj) if warning not in known]


def _rekey(
    context: Context, obj: Object, *, replace_edits: bool = False, is_placed: bool = False
) -> list[str]:
    with with_actions_restored(obj):
        reading = files.reading_of(obj)
        earlier = written_keys(obj)
        if not replace_edits and keys.was_edited(obj, earlier):
            raise VersorError(
                f"The keys of '{obj.name}' were edited by hand; use Import Settings > Apply to replace them"
            )
        prepared = prepare(context, obj, reading, is_placed=is_placed)
        return commit(context, prepared, earlier, is_import=False)


def _can_rekey(obj: Object) -> bool:
    try:
        files.reading_of(obj)
        with with_actions_restored(obj):
            return not keys.was_edited(obj, written_keys(obj))
    except VersorError:
        return False


def move_followers(context: Context, leader: Object | None = None) -> list[str]:
    """Bring the scene's tracks in line with `leader` and with the rigs' clock, and return warnings."""
    return lining.move_followers(context, leader, partial(_rekey, context, is_placed=True))


def fit_range(scene: Scene, objects: list[Object]) -> None:
    """Make the scene play these objects' tracks, and those that are lined up with the first."""
    if not lining.leaves_range_to_rigs(scene, objects[0]):
        scene.frame_start, scene.frame_end = _range_of(objects + lining.lined_up_with(scene, objects[0]))


def _plays_just(scene: Scene, objects: list[Object]) -> bool:
    return (scene.frame_start, scene.frame_end) == _range_of(objects)


def _range_of(objects: list[Object]) -> tuple[int, int]:
    records = [track_record(obj) for obj in objects]
    first = min(record.first_frame for record in records)
    return frame_range(first, max(record.last_frame for record in records))


def written_keys(obj: Object) -> WrittenKeys:
    """Return where the keys of the object's track are, according to its record."""
    record = track_record(obj)
    body = keys.tracked_body(obj)
    paths = []
    for path in record.keyed_paths.split():
        # Converting the rotation mode moves the track's keys to another property.
        was_converted = path.startswith("rotation_") and actions.find_fcurve(obj, body.path(path), 0) is None
        paths.append(body.rotation_property if was_converted else path)
    return WrittenKeys(record.first_frame, record.last_frame, tuple(paths), record.digest)


def current_settings(context: Context, obj: Object) -> Values:
    """Return what the keys depend on, besides the file and the clean-up."""
    scene_settings = {"fps": frame_rate(context.scene), "scale": units_per_metre(context.scene)}
    return values_of(track_record(obj)) | scene_settings


def frame_range(first: float, last: float) -> tuple[int, int]:
    """Return the scene's start and end frames for keys in that range. Blender allows none below 0."""
    return max(first_whole_frame(first), 0), max(last_whole_frame(last), 0)
