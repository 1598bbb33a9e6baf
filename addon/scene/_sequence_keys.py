"""Keying a rotation sequence, and telling its own keys from the user's."""

import hashlib
import math
from dataclasses import dataclass

import numpy as np
from bpy.types import Context

from ..core import _channels, _key_fit, quaternion
from ..core._arrays import Floats, Mask
from ..core.errors import VersorError
from ..core.sequence import RotationSequence
from . import _actions, _keys
from ._body import Body, channel_count
from ._keys import Keys
from ._space import space_over

MOST_TURNS = 20_000


@dataclass(frozen=True)
class Built:
    """Where a sequence's keys were written, and a digest that shows whether they were edited since."""

    property_name: str
    first: int
    last: int
    digest: str = ""

    def owns(self, keys: Keys) -> Mask:
        """The keys that go with the sequence. A key of the user's that it starts from does not."""
        return _is_marked(keys) | (self.covers(keys) & ~_keys.within(keys, self.first, self.first))

    def covers(self, keys: Keys) -> Mask:
        return _keys.within(keys, self.first, self.last)


def _is_marked(keys: Keys) -> Mask:
    """Our keys carry a mark, so they are still known once the user has dragged them out of their range."""
    return np.asarray((keys["type"] == _keys.GENERATED) & (keys["handle_right_type"] == _keys.FREE))


def _holds_start(keys: Keys, new: Keys) -> Mask:
    """The user's key, such as the end of an earlier sequence, from which the new keys go on."""
    return np.asarray((np.abs(keys["co"] - new["co"][0]).max(axis=1) < 1e-5) & ~_is_marked(keys))


@dataclass(frozen=True)
class Plan:
    """Keys that are checked and ready to be written."""

    body: Body
    start: Floats
    channels: list[Keys]
    first: int
    last: int
    warnings: list[str]


def plan(context: Context, body: Body, sequence: RotationSequence, start: Floats, frame_start: int) -> Plan:
    """The keys that turn `body` from the channel values `start`. Changes nothing."""
    if not sequence.steps:
        raise VersorError("The sequence has no steps; type some, or choose a preset")
    last = frame_start + sequence.length
    _keys.check_frames(frame_start, last, "The sequence")
    warnings = body.check_keyable(body.rotation_property)
    pose = _channels.to_quaternions(start, body.mode)
    to_world = quaternion.IDENTITY
    if not sequence.intrinsic:
        space = space_over(context, body, np.array([float(frame_start)]))
        to_world, warnings = space.before.reshape(4), warnings + space.warnings(body)

    def motion(frames: Floats) -> Floats:
        turned = sequence.evaluate(frames - frame_start, quaternion.multiply(to_world, pose))
        return quaternion.multiply(quaternion.conjugate(to_world), turned)

    starts = frame_start + sequence.starts()
    corners = [*starts, *(starts + [step.duration for step in sequence.steps]), last]
    fit = _key_fit.fit_keys(motion, corners, body.mode, start, also_look_at=_subframes(sequence, starts))
    body.check_rotation_locks(
        fit.evaluate(np.union1d(fit.frames, np.linspace(frame_start, last, 101))), start
    )
    return Plan(body, start, _keys.bezier_keys(fit, _keys.GENERATED), frame_start, last, warnings)


def _subframes(sequence: RotationSequence, starts: Floats) -> Floats:
    """Frames between whole ones, close enough that no fast step passes for a slower one."""
    if sum(abs(step.angle) for step in sequence.steps) > MOST_TURNS * math.tau:
        raise VersorError(f"The steps add up to more than the limit of {MOST_TURNS:,} turns")
    frames = [np.empty(0)]
    for number, (step, start) in enumerate(zip(sequence.steps, starts, strict=True), start=1):
        finest = max(_key_fit.FINEST_SPACING, float(np.spacing(np.float32(abs(start) + step.duration))))
        strides = 2 * abs(step.angle) / step.duration / _key_fit.LARGEST_STRIDE
        if strides * finest > 1:
            needed = math.ceil(step.duration * strides * finest)
            raise VersorError(f"Step {number} turns faster than keys can follow; give it {needed:,} frames")
        if strides > 1:
            frames.append(start + np.arange(0, step.duration, 0.5 ** math.ceil(math.log2(strides))))
    return np.concatenate(frames)


def write(planned: Plan, previous: Built | None) -> tuple[Built, list[str]]:
    """Write the keys in place of the previous ones, and of others in their range. Returns warnings too."""
    body = planned.body
    warnings = planned.warnings + _actions.make_action_private(body.owner)
    if frames := foreign_frames(planned, previous):
        warnings.append(f"Replaced other rotation keys of '{body.name}' on {describe_frames(frames)}")
    built = Built(body.rotation_property, planned.first, planned.last)
    same_curves = previous is not None and previous.property_name == built.property_name
    if previous and not same_curves:
        remove(body, previous)

    for old, new in zip(_read(body, built.property_name), planned.channels, strict=True):
        for start in old[_holds_start(old, new)]:
            for name in ("handle_left", "handle_left_type", "type"):
                new[name][0] = start[name]

    def replaced(keys: Keys) -> Mask:
        return built.covers(keys) | (previous.owns(keys) if previous and same_curves else False)

    _keys.replace_keys(body.owner, body.path(built.property_name), body.group, planned.channels, replaced)
    return Built(built.property_name, built.first, built.last, _digest(body, built)), warnings


def remove(body: Body, built: Built) -> None:
    _actions.make_action_private(body.owner)
    name = built.property_name
    _keys.remove_keys(body.owner, body.path(name), channel_count(name), built.owns)


def release(body: Body, built: Built) -> None:
    """Hand the keys over to the user, so that no later sequence takes them for its own."""
    _actions.make_action_private(body.owner)
    for index, keys in enumerate(_read(body, built.property_name)):
        if curve := _actions.find_curve(body.owner, body.path(built.property_name), index):
            keys["type"][_is_marked(keys)] = _keys.KEYFRAME
            _keys.write_keys(curve, keys)


def was_edited(body: Body, built: Built) -> bool:
    return _digest(body, built) != built.digest


def foreign_frames(planned: Plan, previous: Built | None) -> list[float]:
    """The frames of the user's own keys that the plan would replace or cut off."""
    name, found = planned.body.rotation_property, set()
    for keys, new in zip(_read(planned.body, name), planned.channels, strict=True):
        foreign = _keys.within(keys, planned.first, planned.last)
        if previous and previous.property_name == name:
            foreign &= ~previous.owns(keys)
        found.update(_keys.frames_of(keys[foreign & ~_holds_start(keys, new)]).tolist())
    return sorted(found)


def describe_frames(frames: list[float]) -> str:
    return f"frame {frames[0]:g}" if len(frames) == 1 else f"frames {frames[0]:g} to {frames[-1]:g}"


def _read(body: Body, name: str) -> list[Keys]:
    return _keys.read_channels(body.owner, body.path(name), channel_count(name))


def _digest(body: Body, built: Built) -> str:
    """Stored in files, so what goes into it must not change without a new version of the settings."""
    digest = hashlib.sha256()
    for keys in _read(body, built.property_name):
        own = keys[built.owns(keys) | built.covers(keys)]
        # The outermost handles belong to the way in from other keys, and out to them.
        for part in (own["co"], own["handle_left"][1:], own["handle_right"][:-1], own["interpolation"]):
            digest.update(np.ascontiguousarray(part, dtype="<f4").tobytes() + b"|")
    return digest.hexdigest()[:32]
