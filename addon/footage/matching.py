"""Checking, syncing and locking a log against its footage, in Blender's axes, seconds and metres."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from ..core import quaternion
from ..core._arrays import Floats, Mask
from ..core._solve.shot import Shot
from ..core._solve.sightings import Pin, Sightings
from ..core._solve.slip import Slip, measure_slip
from ..core._solve.solve import Camera, Lock, Motion, PictureDoesNotFollow, Progress, Solver, Sync, between
from ..core._solve.timing import Timing
from ..core.distortion import Lens
from ..core.errors import VersorError
from ..core.track import Track
from ..streams.child_call import Report
from .clip import Clip
from .following import features_of

Goal: TypeAlias = Literal["SYNC", "LOCK", "SYNC_AND_LOCK"]

FOCAL_CHANNEL = "focal_length_mm"
# Between Blender's camera axes and the solver's, both ways: half a turn about X.
_FLIP = np.diag([1.0, -1.0, -1.0])
_FEWEST_PICTURES = 4
# The share of the progress that following features takes, and of the rest that a sync before a lock does.
_FOLLOWING_SHARE, _SYNC_SHARE = 0.4, 0.6
# A solved focal length is doubted if its standard error is over this share of it.
_UNSURE_FOCAL = 0.01
# In pixels, for each 1,000 of the picture's width: a slip or a pin's miss above this gets a warning.
_POOR_SLIP, _POOR_PIN = 1.5, 6.0


@dataclass(frozen=True, eq=False)
class Optics:
    """What is known of the camera, apart from its poses."""

    lens: Lens
    is_lens_known: bool = False
    zooms: Floats | None = None
    """Each picture's focal length over that of `lens`."""
    readout: float = 0.0
    is_readout_known: bool = False


@dataclass(frozen=True, eq=False)
class Job:
    """A log to sync or lock. If it has focal lengths, the lens of `optics` is that of its first pose."""

    goal: Goal
    clip: Clip
    times: Floats
    """The seconds of each picture, from 0."""
    log: Track
    optics: Optics
    offset: float = 0.0
    """The log's time at the first picture, as things stand."""
    frame_seconds: float | None = None
    """For a log that only counts frames: how long one lasts. It is synced to whole frames."""
    start: Floats = field(default_factory=lambda: np.zeros(3))
    """Where the camera starts, if the log has no positions."""
    is_up_known: bool = True
    """If not, the log is level only by assumption, so a sync must not tip the camera over."""
    pins: Sequence[Pin] = ()
    sightings: Sightings | None = None
    """The clip's features, if another process has them already."""


@dataclass(frozen=True, eq=False)
class Synced:
    """A picture at `time` seconds into the footage was taken at `offset + (1 + drift) * time` of the log."""

    offset: float
    drift: float
    mount: Floats
    """The camera's turn in the log's own axes, as a quaternion."""
    world_turn: Floats | None = None
    """For a log that does not know up, the turn of its world that keeps the first picture's pose."""


@dataclass(frozen=True, eq=False)
class Locked:
    track: Track
    """A pose for each picture. It has no positions if neither the log nor the picture gives any."""
    is_solved: Mask
    points: Floats
    motion: Motion
    pin_misses: Floats


@dataclass(frozen=True, eq=False)
class Match:
    sightings: Sightings
    optics: Optics
    synced: Synced | None
    locked: Locked | None
    before: Slip | None
    """None for a log without angles, as is `after` unless it is locked."""
    after: Slip | None
    doubts: list[str]
    """What may be wrong with the result."""

    @property
    def warnings(self) -> list[str]:
        """The doubts, and what else the user must know of a lock."""
        warnings = list(self.doubts)
        if self.locked is None:
            return warnings
        is_solved = self.locked.is_solved
        if fallen_back := int((~is_solved).sum()):
            warnings.append(
                f"{fallen_back:,} of {len(is_solved):,} pictures show too little, and follow the tracker"
            )
        if self.locked.motion == "UNKNOWN_SCALE":
            warnings.append(
                "No positions were logged, so the path is from the picture, with its scale unknown"
            )
        return warnings


def is_tied_to_pictures(log: Track, pose_names: Sequence[str]) -> bool:
    """Return whether a log says which picture each pose is of, so that it needs no sync.

    A timed log may lag behind the picture even if it has as many poses.
    """
    return len(pose_names) > 0 or not log.timed


def fallback_spans(is_solved: Mask) -> list[list[int]]:
    """Return the first and last index of each run that follows the tracker, for want of features."""
    edges = np.flatnonzero(np.diff(~is_solved, prepend=False, append=False))
    return [[first, after - 1] for first, after in edges.reshape(-1, 2).tolist()]


def picture_seconds(clip: Clip, fps: float) -> Floats:
    """Return when each picture was taken. A sequence has no rate of its own, and is played at `fps`."""
    return clip.times if clip.rate else clip.times / fps


def follow(clip: Clip, report: Report) -> Sightings:
    """Return the clip's features. Raises VersorError if it has too few to measure anything."""
    if len(clip.times) < _FEWEST_PICTURES:
        raise VersorError(f"'{clip.path.name}' has under {_FEWEST_PICTURES} pictures, too few to follow")
    sightings = features_of(clip, partial(report, "Following features"))
    if len(sightings.held_out().seen_at_least(_FEWEST_PICTURES)) == 0:
        raise VersorError(f"'{clip.path.name}' has no details that can be followed from picture to picture")
    return sightings


def check(clip: Clip, sightings: Sightings, poses: Track, optics: Optics) -> Slip:
    """Return the slip of a camera with a pose for each picture, on the features that no solve uses."""
    assert poses.quaternions is not None
    positions = np.zeros((len(poses), 3)) if poses.positions is None else poses.positions
    at_rest = _solver_camera(clip, poses.times, optics).at_rest()
    shot = at_rest.posed(positions, quaternion.to_matrix(poses.quaternions) @ _FLIP)
    return measure_slip(shot, sightings.held_out())


def match(job: Job, report: Report) -> Match:
    """Sync the log, lock it, or both. Raises VersorError if that cannot be done.

    Only for the goal SYNC is it an error that the picture gives no timing.
    """
    sightings = job.sightings
    if sightings is None:
        sightings = follow(job.clip, lambda step, share: report(step, share * _FOLLOWING_SHARE))
    timing = Timing(job.offset)
    optics = _optics_at(job, job.optics, timing)
    before = _log_slip(job, sightings, optics, timing)
    solver = _solver(job, sightings, optics)
    warnings = []

    def progress(step: str, start: float, end: float) -> Progress:
        return between(between(partial(report, step), _FOLLOWING_SHARE, 1), start, end)

    synced = None
    sync_share = {"SYNC": 1.0, "SYNC_AND_LOCK": _SYNC_SHARE, "LOCK": 0.0}[job.goal]
    if job.goal != "LOCK":
        try:
            sync = solver.sync(job.offset, progress("Syncing", 0, sync_share))
        except PictureDoesNotFollow as error:
            if job.goal == "SYNC":
                raise
            warnings.append(f"{error}. The log's timing was left as it is")
        else:
            timing = _usable_timing(job, sync.timing)
            synced = Synced(timing.offset, timing.drift, quaternion.from_matrix(_FLIP @ timing.mount @ _FLIP))
            if not job.is_up_known:
                world_turn = _turn_that_keeps_first_pose(job, synced)
                synced = replace(synced, world_turn=world_turn)
                job = replace(job, log=_turned(job.log, world_turn))
                solver.use_log(_solver_log(job.log))
            optics = _optics_at(job, _synced_optics(optics, sync), timing)
            if FOCAL_CHANNEL in job.log.lens and np.ptp(job.log.lens[FOCAL_CHANNEL]) > 0:
                # The zoom has moved in time with the poses.
                solver = _solver(job, sightings, optics)
    warnings += _coverage_warnings(job, timing)
    if job.goal == "SYNC":
        after = _log_slip(job, sightings, optics, timing)
        return Match(sightings, optics, synced, None, before, after, warnings)

    lock = solver.lock(timing, progress("Locking", sync_share, 1))
    after = measure_slip(lock.shot, sightings.held_out())
    locked = _to_locked(job, lock)
    warnings += _lock_warnings(job, lock, after)
    solved = replace(optics, lens=lock.shot.lens, readout=lock.shot.readout)
    return Match(sightings, solved, synced, locked, before, after, warnings)


def _solver_camera(clip: Clip, times: Floats, optics: Optics) -> Camera:
    return Camera(
        times,
        optics.lens,
        is_lens_known=optics.is_lens_known,
        zooms=optics.zooms,
        readout=optics.readout,
        is_readout_known=optics.is_readout_known,
        scan=clip.scan,
    )


def _solver(job: Job, sightings: Sightings, optics: Optics) -> Solver:
    pins = job.pins
    if job.log.positions is None:
        # The solver starts such a camera at the origin.
        pins = [pin if pin.place is None else replace(pin, place=pin.place - job.start) for pin in pins]
    return Solver(sightings, _solver_camera(job.clip, job.times, optics), _solver_log(job.log), pins)


def _solver_log(log: Track) -> Track:
    if log.quaternions is None:
        return Track(log.times, log.positions)
    return Track(
        log.times, log.positions, quaternion.multiply(log.quaternions, quaternion.from_matrix(_FLIP))
    )


def _turn_that_keeps_first_pose(job: Job, synced: Synced) -> Floats:
    before, after = (job.log.resample([offset]).quaternions for offset in (job.offset, synced.offset))
    assert before is not None and after is not None
    return quaternion.right_quotient(before[0], quaternion.multiply(after[0], synced.mount))


def _turned(log: Track, turn: Floats) -> Track:
    assert log.quaternions is not None
    return replace(log, quaternions=quaternion.multiply(turn, log.quaternions))


def _optics_at(job: Job, optics: Optics, timing: Timing) -> Optics:
    """Return the optics with the log's zoom, if it has one, at this timing."""
    if FOCAL_CHANNEL not in job.log.lens:
        return optics
    focal = job.log.lens[FOCAL_CHANNEL]
    return replace(optics, zooms=np.interp(timing.log_times(job.times), job.log.times, focal) / focal[0])


def _synced_optics(optics: Optics, sync: Sync) -> Optics:
    """A sync is sure of the focal length, and leaves the rest of the lens to the lock."""
    return replace(optics, lens=replace(optics.lens, focal=sync.lens.focal), readout=sync.readout)


def _usable_timing(job: Job, timing: Timing) -> Timing:
    if job.frame_seconds is None:
        return timing
    return replace(timing, offset=round(timing.offset / job.frame_seconds) * job.frame_seconds, drift=0.0)


def _log_slip(job: Job, sightings: Sightings, optics: Optics, timing: Timing) -> Slip | None:
    logged = job.log.resample(timing.log_times(job.times))
    if logged.quaternions is None:
        return None
    turns = quaternion.multiply(logged.quaternions, quaternion.from_matrix(_FLIP @ timing.mount @ _FLIP))
    return check(job.clip, sightings, Track(job.times, logged.positions, turns), optics)


def _to_locked(job: Job, lock: Lock) -> Locked:
    tied_count = sum(pin.place is not None for pin in job.pins)
    shift = np.zeros(3)
    if job.log.positions is None:
        shift = job.start if tied_count else job.start - lock.shot.positions[0]
    stays_where_it_is = job.log.positions is None and lock.motion == "TRIPOD" and not tied_count
    positions = None if stays_where_it_is else lock.shot.positions + shift
    # The distance between two tied pins gives the scale.
    motion = "TRACKED" if lock.motion == "UNKNOWN_SCALE" and tied_count > 1 else lock.motion
    track = Track(job.times, positions, _blender_turns(lock.shot))
    return Locked(track, lock.is_solved, lock.points + shift, motion, lock.pin_misses)


def _blender_turns(shot: Shot) -> Floats:
    return quaternion.from_matrix(shot.orientations @ _FLIP)


def _coverage_warnings(job: Job, timing: Timing) -> list[str]:
    uncovered = int((~timing.covers(job.log, job.times)).sum())
    if uncovered == 0:
        return []
    return [f"The log does not reach {uncovered:,} of the footage's {len(job.times):,} pictures"]


def _lock_warnings(job: Job, lock: Lock, slip: Slip) -> list[str]:
    warnings = []
    per_thousand = max(job.clip.size) / 1000
    if not job.optics.is_lens_known and np.isinf(lock.focal_error):
        warnings.append(
            "This move does not show the focal length, so it was left as it was; "
            "load a lens file, or set the camera's true focal length, and lock again"
        )
    elif not job.optics.is_lens_known and lock.focal_error > _UNSURE_FOCAL:
        warnings.append(
            f"This move shows the focal length only to ± {lock.focal_error:.1%}; load a lens file if you can"
        )
    if slip.median > _POOR_SLIP * max(per_thousand, 1):
        warnings.append(f"The camera still slips by {slip.median:.1f} px; pins may help")
    if len(lock.pin_misses) > 0 and lock.pin_misses.max() > _POOR_PIN * max(per_thousand, 1):
        warnings.append(f"A pin is missed by {lock.pin_misses.max():.0f} px; check its spots and its place")
    return warnings
