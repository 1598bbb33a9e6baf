"""Listing and repairing the flips of bodies, in their active actions and their NLA strips."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from bpy.types import AnimData, NlaStrip

from ....core._arrays import Floats
from ....core.errors import VersorError
from ....scene.animate import shared_actions
from ....scene.animate.rotation_curves import scene_span
from ....scene.animate.shared_actions import ActionEdit
from ....scene.fcurves.actions import ActionCurves
from ....scene.fcurves.checks import check_fcurves_editable
from ....scene.fcurves.evaluate import Playback
from ....scene.fcurves.rewrite import NewCurve
from ....scene.objects.body import Body
from .flip_keys import Repair, plan_repair
from .rotation_channels import RotationChannels, actions_by_owner


class Flip(NamedTuple):
    name: str
    """Of the object or bone."""
    frame: float
    """The scene frame of the key that the flip leads to."""


@dataclass
class Survey:
    """What was found in the rotation keys of some bodies. It holds nothing that an undo may free."""

    flips: list[Flip] = field(default_factory=list)
    spin_count: int = 0
    """The long steps that look meant, which a repair would leave."""
    is_keyed: bool = False

    def add(self, other: "Survey") -> None:
        self.flips += other.flips
        self.spin_count += other.spin_count
        self.is_keyed |= other.is_keyed


class _Inspection(NamedTuple):
    """What was found in one action of a body. `user` is the first thing that plays the action."""

    body: Body
    action: ActionCurves
    user: AnimData | NlaStrip
    playback: Playback
    repair: Repair


def survey(bodies: Sequence[Body], keep_spins: bool) -> Survey:
    found = Survey()
    for inspection in _inspect(bodies, keep_spins):
        frames = _scene_frames(inspection.user, inspection.repair.flip_frames)
        found.flips += [Flip(inspection.body.name, frame) for frame in frames]
        found.spin_count += len(inspection.repair.spin_frames)
        found.is_keyed = True
    return found


def other_bones(bodies: Sequence[Body]) -> list[Body]:
    """Return the bones of the bodies' armatures that are not among the bodies."""
    armatures = dict.fromkeys(body.owner for body in bodies if body.owner.pose)
    bones = [Body(bone) for armature in armatures for bone in armature.pose.bones]
    given = set(bodies)
    return [bone for bone in bones if bone not in given]


def other_flipping_bones(bodies: Sequence[Body], keep_spins: bool) -> list[str]:
    """Return the names of the `other_bones` that flip, or none if their keys cannot be read."""
    try:
        flips = survey(other_bones(bodies), keep_spins).flips
    except VersorError:
        return []
    return list(dict.fromkeys(flip.name for flip in flips))


def repair_flips(bodies: Sequence[Body], keep_spins: bool) -> tuple[int, list[str]]:
    """Remove the flips. Returns how many there were, and warnings."""
    edits = []
    warnings = []
    count = 0
    for found in _inspect(bodies, keep_spins):
        if len(found.repair.spin_frames):
            frame = _scene_frames(found.user, found.repair.spin_frames)[0]
            warnings.append(
                f"Kept the spin of '{found.body.name}' to frame {frame:g}; turn off Keep Spins to remove it"
            )
        if len(found.repair.flip_frames):
            edits.append(_checked_edit(found))
            count += len(found.repair.flip_frames)
    return count, warnings + shared_actions.write_edits(edits)


def _inspect(bodies: Sequence[Body], keep_spins: bool) -> Iterator[_Inspection]:
    played = actions_by_owner(bodies)
    for body in bodies:
        for action, users in played[body.owner].items():
            fcurves = RotationChannels(body).fcurves(action, body.mode)
            playback = Playback.of(fcurves, body.kind, body.channels(), scene_span())
            user = users[0]
            if playback and isinstance(user, AnimData | NlaStrip):
                yield _Inspection(body, action, user, playback, plan_repair(playback, keep_spins))


def _checked_edit(found: _Inspection) -> ActionEdit:
    """Return the edit that makes the repair. Raises VersorError if the curves may not be changed."""
    body, channels = found.body, found.playback.channels
    shared_actions.check_changeable(body)
    check_fcurves_editable([channel.fcurve for channel in channels], body.name)
    curves = [
        None if keys is None else NewCurve(keys, channel.extrapolation, channel.modifiers)
        for keys, channel in zip(found.repair.new_keys, channels, strict=True)
    ]
    basis = (body.mode, *(channel.first_value for channel in channels))
    return ActionEdit(body, found.action, body.rotation_property, body.rotation_property, curves, basis)


def _scene_frames(user: AnimData | NlaStrip, frames: Floats) -> list[float]:
    """Return the scene frames on which these frames of an action first play."""
    if isinstance(user, NlaStrip):
        elapsed = user.action_frame_end - frames if user.use_reverse else frames - user.action_frame_start
        frames = np.clip(user.frame_start + elapsed * user.scale, user.frame_start, user.frame_end)
    elif user.use_tweak_mode:
        return [user.nla_tweak_strip_time_to_scene(frame) for frame in frames.tolist()]
    return list(frames.tolist())
