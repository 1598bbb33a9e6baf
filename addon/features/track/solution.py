"""What syncing and locking to footage have found, in the form that an object stores.

`lock/` declares the group that holds it, and does the work. That calls `apply`, which needs this, so this
lies outside.
"""

import base64
import json
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from bpy.types import Object

from ...core._arrays import Floats
from ...core.distortion import Distortion, Lens
from ...core.fit import Placement
from ...core.track import Track
from ...scene.stored import check_version, settings_on
from .settings import Values

if TYPE_CHECKING:
    from .lock.settings import VersorLock

# The name of the group on an object, and its version.
LOCK = "versor_lock"
VERSION = 1

_FINGERPRINT_POSES = 8
# Fusing sensors gives slightly different poses on another computer, so a fingerprint need not be exact.
_FINGERPRINT_TOLERANCE = 1e-3
_STORED_FLOAT = "<f8"
# A frame, a quaternion and a position.
_POSE_COLUMNS = 8


@dataclass(frozen=True)
class StoredLock:
    poses: str
    """As `encode_poses` gives them: in the world as it was placed then, and on frames from the footage's."""
    placement: Placement
    """The track's placement then, from which a later one is measured."""
    has_path: bool
    own_start: list[float] | None
    """For a log without positions, where in the world the camera was, in metres."""
    own_location: list[float]
    """The object's location, which Reset Track gives back if the log has no positions."""
    units_per_metre: float
    is_scale_known: bool
    fallback_frames: list[list[int]]
    """The first and last frame of each run that follows the tracker, counted as those of `poses` are."""
    settings: Values
    """The settings that the lock started from, and that have no effect while it lasts."""


@dataclass(frozen=True)
class Solution:
    recording: list[float]
    """The `fingerprint` of the file's track. The solution holds for no other."""
    synced_footage: str
    """The name of the footage that the track was synced to, if it was."""
    lens: Lens | None
    """The solved lens, or None if it was known."""
    readout: float
    focal_ratio: float
    """The solved focal length over the one in the file."""
    own_keys_ratio: float
    """What the user's own keys of the focal length have been multiplied by."""
    recorded_lens: Lens
    recorded_readout: float
    lock: StoredLock | None


def lock_settings(obj: Object) -> "VersorLock":
    """Return the object's group. Raises VersorError if a newer Versor saved it."""
    settings = cast("VersorLock", settings_on(obj, LOCK))
    check_version(settings.version, VERSION, f"The lock of '{obj.name}'")
    return settings


def stored_solution(obj: Object) -> Solution | None:
    """Return the object's solution, whichever recording it is of. Raises as `lock_settings` does."""
    text = lock_settings(obj).solution
    if not text:
        return None
    fields = json.loads(text)
    lock = fields["lock"]
    if lock:
        rotation, shift, scale = (lock["placement"][name] for name in ("rotation", "shift", "scale"))
        fields["lock"] = StoredLock(
            **lock | {"placement": Placement(np.array(rotation), np.array(shift), scale)}
        )
    for name in ("lens", "recorded_lens"):
        fields[name] = _to_lens(fields[name]) if fields[name] else None
    return Solution(**fields)


def solution_text(solution: Solution) -> str:
    return json.dumps(asdict(solution), default=lambda array: array.tolist())


def _to_lens(fields: dict[str, Any]) -> Lens:
    distortion = Distortion(**fields["distortion"]) if fields["distortion"] else None
    return Lens(tuple(fields["size"]), tuple(fields["focal"]), tuple(fields["center"]), distortion)


def encode_poses(track: Track) -> str:
    """Return a track's times and poses as text, with every digit."""
    positions = np.zeros((len(track), 3)) if track.positions is None else track.positions
    assert track.quaternions is not None
    rows = np.column_stack([track.times, track.quaternions, positions])
    return base64.b64encode(rows.astype(_STORED_FLOAT).tobytes()).decode()


def decode_poses(lock: StoredLock) -> Track:
    rows: Floats = np.frombuffer(base64.b64decode(lock.poses), _STORED_FLOAT).reshape(-1, _POSE_COLUMNS)
    return Track(rows[:, 0], rows[:, 5:] if lock.has_path else None, rows[:, 1:5], timed=False)


def fingerprint(recording: Track) -> list[float]:
    """Return a few of a track's numbers, which change with its file, its axes and its unit."""
    rows = np.linspace(0, len(recording) - 1, _FINGERPRINT_POSES).astype(np.intp)
    numbers = [float(len(recording))]
    if recording.positions is not None:
        numbers += (recording.positions[rows] - recording.positions[0]).ravel().tolist()
    if recording.quaternions is not None:
        numbers += recording.quaternions[rows].ravel().tolist()
    return numbers


def is_of_recording(solution: Solution, recording: Track) -> bool:
    found = fingerprint(recording)
    if len(found) != len(solution.recording):
        return False
    return bool(np.abs(np.subtract(found, solution.recording)).max() < _FINGERPRINT_TOLERANCE)
