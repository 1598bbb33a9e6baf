"""Applying a stored sync and lock to a track, so that they survive Apply."""

import json
from dataclasses import replace
from pathlib import PureWindowsPath

import bpy
import numpy as np
from bpy.types import Context, FCurve, Object, Scene
from mathutils import Matrix, Quaternion

from ...core import quaternion
from ...core.fit import Placement
from ...core.track import Track
from ...footage.matching import FOCAL_CHANNEL
from ...scene.fcurves.actions import find_fcurve, make_action_single_user
from ...scene.fcurves.checks import check_frames
from ...scene.objects.cameras import camera_data
from ...scene.objects.timeline import units_per_metre
from .files import reading_of
from .footage.lens import store_lens
from .record import has_path, lens_record, track_record
from .refinement import STEPS_OFF, STORED_ANGLES, pivot_of, refine_settings
from .settings import Values
from .solution import (
    LOCK,
    Solution,
    StoredLock,
    decode_poses,
    is_of_recording,
    lock_settings,
    stored_solution,
)
from .source import source_track, start_frame

# The locked poses replace what these settings do.
_OVERRULED = (*(name for name in STEPS_OFF if name not in ("use_placement", "use_reduce")), "mount_rotation")
_OVERRULED_IN_RECORD = ("motion", "start_timecode", "rate")
_SHIFT_CHANNELS = ("shift_x", "shift_y")
_OTHER_RECORDING = "The lock is of another recording, or of other axes or units, so it is not used"


def solution_of(obj: Object) -> Solution | None:
    """Return the camera's solution, if it has one for its file as that is now read."""
    solution = stored_solution(obj)
    if solution and obj.type == "CAMERA" and is_of_recording(solution, reading_of(obj).track):
        return solution
    return None


def has_positions(obj: Object) -> bool:
    """Return whether the track moves the object, by the file's positions or by those of a lock."""
    return has_path(obj) or bool(getattr(obj, LOCK).has_path)


def has_set_ground(obj: Object) -> bool:
    """Return whether Set Ground has put the floor of the camera's shot on Z = 0."""
    return bool(getattr(obj, LOCK).has_set_ground)


def footage_name(obj: Object) -> str:
    # This kind of path takes both slashes.
    return PureWindowsPath(track_record(obj).footage.removeprefix("//")).name


def footage_start(obj: Object) -> int:
    """Return the frame that the footage moves with, and from which a lock counts its own."""
    return start_frame(obj) + int(track_record(obj).footage_offset)


def overruled_settings(obj: Object) -> Values:
    """Return the settings that a lock starts from, as JSON holds them."""
    values = {name: getattr(refine_settings(obj), name) for name in _OVERRULED}
    values |= {name: getattr(track_record(obj), name) for name in _OVERRULED_IN_RECORD}
    values["footage"] = footage_name(obj)
    return dict(json.loads(json.dumps(values, default=list)))


def present_placement(context: Context, obj: Object, own_start: list[float] | None) -> Placement:
    """Return the move that takes the origin to the track's start, and turns and scales it as it is placed."""
    settings = refine_settings(obj)
    if settings.use_placement:
        location = np.array(settings.location) / units_per_metre(context.scene)
        return Placement(STORED_ANGLES.to_poses(settings.rotation[:]), location, settings.scale)
    start = pivot_of(source_track(context, obj)) if own_start is None else np.array(own_start)
    return Placement(quaternion.IDENTITY, start)


def _move_since(context: Context, obj: Object, lock: StoredLock) -> Placement:
    """Return how the track has been moved since it was locked."""
    then, now = lock.placement, present_placement(context, obj, lock.own_start)
    turn = quaternion.right_quotient(now.rotation, then.rotation)
    unshifted = Placement(turn, np.zeros(3), now.scale / then.scale)
    return replace(unshifted, shift=now.shift - unshifted.move(then.shift))


def with_lock(context: Context, obj: Object, track: Track) -> Track:
    """Return the locked poses in place of the track's. Times are frames, and positions metres."""
    solution = solution_of(obj)
    if solution is None:
        return track
    if _has_solved_lens(obj, solution):
        lens = {name: values for name, values in track.lens.items() if name not in _SHIFT_CHANNELS}
        if FOCAL_CHANNEL in lens:
            lens[FOCAL_CHANNEL] = lens[FOCAL_CHANNEL] * solution.focal_ratio
        track = replace(track, lens=lens)
    if solution.lock is None:
        return track

    poses = _move_since(context, obj, solution.lock).apply(decode_poses(solution.lock))
    frames = footage_start(obj) + poses.times
    check_frames(frames[0], frames[-1], "The lock")
    return replace(track.resample(frames), positions=poses.positions, quaternions=poses.quaternions)


def _has_solved_lens(obj: Object, solution: Solution) -> bool:
    """A lens that the user has since called exact overrules the solved one."""
    return solution.lens is not None and not lens_record(camera_data(obj)).is_calibrated


def restore_locked_lens(context: Context, obj: Object) -> list[str]:
    """Give the camera its solved lens, bring the lock's points and markers along, and return warnings."""
    stored = stored_solution(obj)
    if stored is None:
        return []
    solution = solution_of(obj)
    lock = solution.lock if solution else None
    if solution and solution.lens and _has_solved_lens(obj, solution):
        reading = reading_of(obj)
        # After a sync alone, the lens is the user's to change, unless the file has just replaced it.
        if lock or reading.track.lens or reading.distortion:
            store_lens(context.scene, obj, solution.lens)

    settings = lock_settings(obj)
    settings.is_locked = lock is not None
    settings.has_path = lock is not None and lock.has_path
    settings.is_scale_unknown = lock is not None and not lock.is_scale_known
    settings.stale_reason = ""
    mark_fallbacks(context.scene, obj, lock)
    if solution and lock:
        settings.stale_reason = _stale_reason(obj, solution, lock)
        _move_points(context, obj, lock)
    elif stored.lock:
        settings.stale_reason = _OTHER_RECORDING
    return [settings.stale_reason] if settings.stale_reason else []


def _stale_reason(obj: Object, solution: Solution, lock: StoredLock) -> str:
    present = overruled_settings(obj)
    changed = [name for name, value in lock.settings.items() if present.get(name) != value]
    if "footage" in changed:
        return f"The camera was locked to {lock.settings['footage']}; lock again if this is another shot"
    if changed:
        holder = track_record(obj) if changed[0] in _OVERRULED_IN_RECORD else refine_settings(obj)
        label = "Mount" if changed[0] == "mount_rotation" else holder.bl_rna.properties[changed[0]].name
        return f"{label} has changed since the lock, and has no effect on a locked camera"
    if solution.lens and not _has_solved_lens(obj, solution):
        return "The lens has changed since the lock; lock again"
    if refine_settings(obj).use_reduce:
        return "Reduce Keys lets a locked camera slip again"
    return ""


def _move_points(context: Context, obj: Object, lock: StoredLock) -> None:
    """Move the points' object, and so keep whatever the user has selected or deleted in its mesh."""
    cloud = lock_settings(obj).points
    if cloud is None or shares_points(obj):
        return
    move = _move_since(context, obj, lock)
    units = units_per_metre(context.scene)
    scale = move.scale * units / lock.units_per_metre
    cloud.matrix_world = Matrix.LocRotScale(
        (move.shift * units).tolist(), Quaternion(move.rotation.tolist()), (scale, scale, scale)
    )


def shares_points(obj: Object) -> bool:
    """Return whether another camera has the same points, as a duplicate does."""
    cloud = lock_settings(obj).points
    return any(other != obj and getattr(other, LOCK).points == cloud for other in bpy.data.objects)


def mark_fallbacks(scene: Scene, obj: Object, lock: StoredLock | None) -> None:
    """Put a marker on the timeline where each run that follows the tracker begins, in place of the old."""
    settings = lock_settings(obj)
    earlier = json.loads(settings.markers or "[]")
    for marker in list(scene.timeline_markers):
        if [marker.name, marker.frame] in earlier:
            scene.timeline_markers.remove(marker)
    markers, spans = [], []
    if lock:
        start = footage_start(obj)
        for span in lock.fallback_frames:
            first, last = (start + frame for frame in span)
            spans.append(str(first) if first == last else f"{first}-{last}")
            marker = scene.timeline_markers.new(f"Not locked {spans[-1]}", frame=first)
            marker.select = False
            markers.append([marker.name, marker.frame])
    settings.markers = json.dumps(markers)
    settings.fallback_frames = ", ".join(spans)


def remove_lock_traces(context: Context, obj: Object, solution: Solution) -> None:
    """Remove what a lock has left, once the object has been keyed without it."""
    if solution.lock:
        restore_own_location(obj, solution.lock)
    mark_fallbacks(context.scene, obj, None)
    remove_points(obj)
    for name in ("is_locked", "has_path", "is_scale_unknown", "stale_reason"):
        lock_settings(obj).property_unset(name)


def restore_own_location(obj: Object, lock: StoredLock) -> None:
    """Put the object back where it stood, if only the lock gave it a path."""
    if lock.own_start is not None and lock.has_path:
        obj.location = lock.own_location


def remove_points(obj: Object) -> None:
    settings = lock_settings(obj)
    cloud = None if shares_points(obj) else settings.points
    settings.points = None
    if cloud:
        mesh = cloud.data
        bpy.data.objects.remove(cloud)
        if not mesh.users:
            bpy.data.meshes.remove(mesh)


def own_focal_curve(obj: Object) -> FCurve | None:
    """Return the F-curve of the camera's focal length, if the user keyed that and not the track."""
    if "lens" in track_record(obj).keyed_paths.split():
        return None
    return find_fcurve(obj.data, "lens", 0)


def scale_own_focal_keys(obj: Object, factor: float) -> None:
    if factor == 1 or own_focal_curve(obj) is None:
        return
    make_action_single_user(obj.data)
    fcurve = own_focal_curve(obj)
    for key in fcurve.keyframe_points:
        for point in (key.co, key.handle_left, key.handle_right):
            point.y *= factor
    fcurve.update()
