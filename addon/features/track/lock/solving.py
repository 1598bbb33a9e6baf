"""Planning a sync or a lock from a tracked camera, and storing its result."""

import json
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple, TypeAlias

import bpy
import numpy as np
from bpy.types import Context, Object

from ....core import quaternion
from ....core._arrays import Floats
from ....core.errors import VersorError
from ....core.track import Track
from ....footage import matching
from ....footage.following import remember_features, remembered_features
from ....footage.matching import FOCAL_CHANNEL, Goal, Job, Locked, Match, Optics, Synced
from ....scene.animate.resume import with_actions_restored
from ....scene.objects.body import Body
from ....scene.objects.cameras import camera_data
from ....scene.objects.poses import world_position
from ....scene.objects.selection import link_object
from ....scene.objects.timeline import frame_rate, units_per_metre
from .. import keys, locked, refinement, shake
from ..apply import frame_range, reapply_quietly, written_keys
from ..camera import varying_distortion
from ..compositor.updates import follow_lens
from ..files import reading_of
from ..footage.lens import store_lens
from ..footage.plate import Footage, footage_of
from ..plain_video import is_plain_video
from ..points import point_mesh
from ..record import lens_record, track_record
from ..refine.settings import stored_angles
from ..refine.updates import settings_changed
from ..settings import Values
from ..solution import VERSION, Solution, StoredLock, encode_poses, fingerprint, lock_settings, solution_text
from ..source import segment_breaks, source_track, start_frame
from .checking import check_perspective, describe_slip, store_slip
from .picture_only import match_picture
from .pins import UsablePins, store_misses, usable_pins
from .work import Outcome, Work, lens_for

SyncFirst: TypeAlias = Literal["AUTO", "ALWAYS", "NEVER"]


class _Plan(NamedTuple):
    obj: Object
    footage: Footage
    job: Job
    earlier: Solution | None
    pins: UsablePins


def plan_sync(context: Context, obj: Object) -> Work[Job, Match]:
    if is_plain_video(reading_of(obj)):
        raise VersorError(f"'{obj.name}' has no log to sync; use Lock to Footage")
    return _plan(context, obj, "SYNC")


def plan_lock(context: Context, obj: Object, sync_first: SyncFirst) -> Work[Job, Match]:
    if is_plain_video(reading_of(obj)):
        return replace(_plan(context, obj, "LOCK"), function=match_picture)
    needs_sync = not _is_tied_to_pictures(obj) if sync_first == "AUTO" else sync_first == "ALWAYS"
    return _plan(context, obj, "SYNC_AND_LOCK" if needs_sync else "LOCK")


def _is_tied_to_pictures(obj: Object) -> bool:
    solution = locked.solution_of(obj)
    if solution and solution.synced_footage == locked.footage_name(obj):
        return True
    reading = reading_of(obj)
    return matching.is_tied_to_pictures(reading.track, reading.pose_names)


def _plan(context: Context, obj: Object, goal: Goal) -> Work[Job, Match]:
    check_perspective(obj)
    with with_actions_restored(obj):
        if keys.was_edited(obj, written_keys(obj)):
            raise VersorError(
                f"The keys of '{obj.name}' were edited by hand; use Import Settings > Apply to replace them"
            )
    context.view_layer.update()
    fps = frame_rate(context.scene)
    footage = footage_of(obj)
    earlier = locked.solution_of(obj)
    log = _log_in_world(context, obj)
    time_offset = refinement.time_offset_of(refinement.refine_settings(obj))
    pins = UsablePins([], [], []) if goal == "SYNC" else usable_pins(context, obj, footage)
    job = Job(
        goal,
        footage.clip,
        matching.picture_seconds(footage.clip, fps),
        log,
        _known_optics(context, obj, footage, log, earlier),
        offset=(footage.frames[0] - start_frame(obj)) / fps - time_offset,
        frame_seconds=None if reading_of(obj).track.timed else 1 / fps,
        start=_own_start(context, obj, earlier),
        is_up_known=reading_of(obj).up_known,
        pins=pins.pins,
        sightings=remembered_features(footage.clip),
    )
    finish = partial(_finish, context, _Plan(obj, footage, job, earlier, pins))
    return Work(matching.match, job, finish, _inputs_of(job))


def _inputs_of(job: Job) -> str:
    pins = [(pin.pictures, pin.pixels, pin.place) for pin in job.pins]
    start = None if job.log.positions is None else job.log.positions[0]
    facts = job.goal, str(job.clip.path), len(job.times), job.offset, job.optics.is_lens_known
    return json.dumps([facts, fingerprint(job.log), start, pins], default=lambda array: array.tolist())


def _log_in_world(context: Context, obj: Object) -> Track:
    """Return the poses that were measured, mounted and placed, but without the time offset.

    Smoothing, a level horizon and a look along the path are left out, since the real camera had none.
    """
    settings = refinement.refine_settings(obj)
    source = source_track(context, obj)
    breaks = segment_breaks(source, reading_of(obj))
    track = refinement.clean_up(context, settings, source, breaks, filters=False).track
    track = refinement.apply_mount(settings, track)
    if settings.use_placement:
        track = refinement.placement_of(context, settings, source).apply(track)
    return shake.select_motion(obj, track)


def _known_optics(
    context: Context, obj: Object, footage: Footage, log: Track, earlier: Solution | None
) -> Optics:
    camera = camera_data(obj)
    record = lens_record(camera)
    lens = lens_for(context.scene, obj, footage.clip.size)
    zooms = None
    if FOCAL_CHANNEL in log.lens and "lens" in written_keys(obj).paths:
        first_focal = log.lens[FOCAL_CHANNEL][0]
        if earlier and not record.is_calibrated:
            first_focal *= earlier.focal_ratio
        across, down = np.array(lens.focal) * first_focal / camera.lens
        lens = replace(lens, focal=(across, down))
    elif fcurve := locked.own_focal_curve(obj):
        zooms = np.array([fcurve.evaluate(frame) for frame in footage.frames]) / camera.lens
    # A readout that an earlier solve has left may be solved again.
    is_given = earlier is None or record.readout == earlier.recorded_readout
    is_typed_in = earlier is not None and record.readout != float(np.float32(earlier.readout))
    return Optics(
        lens,
        is_lens_known=record.is_calibrated or bool(varying_distortion(reading_of(obj))),
        zooms=zooms,
        readout=record.readout,
        is_readout_known=record.readout != 0 and (is_given or is_typed_in),
    )


def _own_start(context: Context, obj: Object, earlier: Solution | None) -> Floats:
    """Return where a camera whose log has no positions starts, in metres."""
    if earlier and earlier.lock and earlier.lock.has_path:
        return locked.present_placement(context, obj, earlier.lock.own_start).shift
    return world_position(Body(obj)) / units_per_metre(context.scene)


def _finish(context: Context, plan: _Plan, found: Match) -> Outcome:
    obj, job, earlier = plan.obj, plan.job, plan.earlier
    remember_features(job.clip, found.sightings)
    warnings = [*plan.pins.warnings, *found.warnings, *_key_again(context, plan, found)]

    if earlier and earlier.lock and not (found.locked and found.locked.track.positions is not None):
        locked.restore_own_location(obj, earlier.lock)
    if found.locked:
        _leave_points(context, obj, found.locked.points)
        lock_settings(obj).warnings = "\n".join([*plan.pins.warnings, *found.doubts])
        store_misses(obj, plan.pins, found.locked.pin_misses)
    elif earlier and earlier.lock:
        locked.remove_points(obj)
        warnings.append("The sync has replaced the lock; lock again")
    if not job.optics.is_lens_known:
        store_lens(context.scene, obj, found.optics.lens)
        locked.scale_own_focal_keys(obj, _focal_gain(job, found))
    lens_record(camera_data(obj)).readout = found.optics.readout
    warnings += follow_lens(context, obj)

    footage = footage_of(obj)
    context.scene.frame_start, context.scene.frame_end = frame_range(footage.frames[0], footage.frames[-1])
    parts = [_describe_sync(found.synced)] if found.synced else []
    if found.after:
        warnings += store_slip(obj, footage, found.after, found.before)
        parts.append(describe_slip(found.after, found.before))
    return Outcome(". ".join(parts), warnings)


def _key_again(context: Context, plan: _Plan, found: Match) -> list[str]:
    """Store the solution and its settings, and key the track. Raises VersorError with nothing changed."""
    obj = plan.obj
    settings, record = lock_settings(obj), track_record(obj)
    changes: Values = {}
    text_before, offset_before = settings.solution, record.footage_offset
    # The locked poses count their frames from the footage's, wherever a sync moves that.
    frames_in = plan.footage.frames - locked.footage_start(obj)
    if found.synced:
        changes |= _synced_settings(obj, found.synced, has_angles=plan.job.log.quaternions is not None)
        if found.synced.world_turn is not None:
            changes |= _turned_placement(context, plan, found.synced.world_turn)
        record.footage_offset -= int(plan.footage.frames[0]) - start_frame(obj)
    if found.locked:
        changes["use_reduce"] = False
        if plan.job.log.positions is None:
            # Until now the placement's start had no effect.
            changes["location"] = (plan.job.start * units_per_metre(context.scene)).tolist()
    try:
        with settings_changed(obj, changes):
            lock = _stored_lock(context, plan, found.locked, frames_in) if found.locked else None
            settings.solution = solution_text(_solution(plan, found, lock))
            warnings = reapply_quietly(context, obj)
    except VersorError:
        settings.solution = text_before
        record.footage_offset = offset_before
        raise
    settings.version = VERSION
    return warnings


def _synced_settings(obj: Object, synced: Synced, *, has_angles: bool) -> Values:
    """Return the settings that put the first picture's pose on the start frame, and the rest in step."""
    settings = refinement.refine_settings(obj)
    speed = float(np.float32(settings.speed * (1 + synced.drift)))
    offset = float(-synced.offset * settings.speed / speed)
    changes: Values = {
        "speed": speed,
        "time_offset": offset,
        "exact_time_offset": repr(offset),
        "offset_report": "Found from the footage",
    }
    if has_angles:
        mount = synced.mount
        if settings.use_mount:
            mount = quaternion.multiply(refinement.STORED_ANGLES.to_poses(settings.mount_rotation[:]), mount)
        else:
            changes["mount_offset_mm"] = (0, 0, 0)
        changes |= {"use_mount": True, "mount_rotation": stored_angles(mount)}
        changes["mount_report"] = "The rotation was found from the footage"
    return changes


def _turned_placement(context: Context, plan: _Plan, turn: Floats) -> Values:
    """Return the settings that turn the track's world about where the camera starts."""
    present = locked.present_placement(context, plan.obj, plan.job.start.tolist())
    return {
        "use_placement": True,
        "location": (plan.job.start * units_per_metre(context.scene)).tolist(),
        "rotation": stored_angles(quaternion.multiply(turn, present.rotation)),
        "scale": present.scale,
    }


def _describe_sync(synced: Synced) -> str:
    return f"The footage begins {synced.offset:z,.3f} s into the log"


def _focal_gain(job: Job, found: Match) -> float:
    return float(found.optics.lens.focal[0] / job.optics.lens.focal[0])


def _solution(plan: _Plan, found: Match, lock: StoredLock | None) -> Solution:
    obj, job = plan.obj, plan.job
    earlier = plan.earlier or Solution(
        recording=fingerprint(reading_of(obj).track),
        synced_footage="",
        lens=None,
        readout=job.optics.readout,
        focal_ratio=1.0,
        own_keys_ratio=1.0,
        recorded_lens=job.optics.lens,
        recorded_readout=job.optics.readout,
        lock=None,
    )
    solution = replace(earlier, readout=float(found.optics.readout), lock=lock, lens=None)
    if found.synced:
        solution = replace(solution, synced_footage=locked.footage_name(obj))
    if job.optics.is_lens_known:
        return solution
    gain = _focal_gain(job, found)
    return replace(
        solution,
        lens=found.optics.lens,
        focal_ratio=earlier.focal_ratio * gain,
        own_keys_ratio=earlier.own_keys_ratio * (gain if locked.own_focal_curve(obj) else 1),
    )


def _stored_lock(context: Context, plan: _Plan, found: Locked, frames_in: Floats) -> StoredLock:
    obj, footage = plan.obj, plan.footage
    steps = np.arange(np.ceil(footage.frames[-1]) - footage.frames[0] + 1)
    pictures = footage.pictures_on(footage.frames[0] + steps)
    # A movie holds a picture until the next is due, and so must the pose. A sequence's gaps show nothing.
    times = found.track.times[pictures] if footage.clip.rate else steps / frame_rate(context.scene)
    frames = frames_in[0] + steps
    own_start = plan.job.start.tolist() if plan.job.log.positions is None else None
    earlier = plan.earlier.lock if plan.earlier else None
    return StoredLock(
        poses=encode_poses(replace(found.track.resample(times), times=frames)),
        placement=locked.present_placement(context, obj, own_start),
        has_path=found.track.positions is not None,
        own_start=own_start,
        own_location=earlier.own_location if earlier and earlier.has_path else list(obj.location[:]),
        units_per_metre=units_per_metre(context.scene),
        is_scale_known=found.motion != "UNKNOWN_SCALE",
        fallback_frames=[
            [int(frames[first]), int(frames[last])]
            for first, last in matching.fallback_spans(found.is_solved[pictures])
        ],
        settings=locked.overruled_settings(obj),
    )


def _leave_points(context: Context, obj: Object, points: Floats) -> None:
    locked.remove_points(obj)
    if len(points) == 0:
        return
    name = f"{obj.name} Features"
    mesh = point_mesh(name, points * units_per_metre(context.scene))
    mesh.vertices.foreach_set("select", np.zeros(len(points), dtype=bool))
    cloud = bpy.data.objects.new(name, mesh)
    cloud.hide_render = True
    link_object(context, cloud)
    lock_settings(obj).points = cloud
