"""Changing the rotation of bodies once: on the current frame, honoring Auto Keying, or on all their keys."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from bpy.types import Context, Object

from ...core import quaternion
from ...core._arrays import Floats, solve_by_columns
from ...core._curves.key_fit import Motion, with_whole_frames
from ...core.errors import VersorError
from ..fcurves.actions import animation_of, plays_path
from ..fcurves.cycles import repeats_like
from ..fcurves.evaluate import Playback
from ..objects.body import Body
from ..objects.space import (
    ParentSamples,
    Space,
    check_evaluated,
    interpolated_space,
    rides_on_geometry,
    space_may_change,
    space_of,
    space_over,
)
from . import autokey
from .location_keys import location_playback, plan_moved_path
from .rotation_curves import Rekey, plan_rekey, rotation_playback, scene_span

# What a tool does to a rotation, as a function from the old motion to the new one.
Change: TypeAlias = Callable[[Motion], Motion]
_SpaceAt: TypeAlias = Callable[[Floats], Space]

# Angles in radians, locations and matrices that differ by no more than this are the same.
_TOLERANCE = 1e-6


def independently_turning(bodies: Sequence[Body]) -> list[Body]:
    """Return the bodies that would not turn with another of them."""
    candidates = set(bodies)
    return [body for body in bodies if not body.turns_with(candidates)]


def topmost(bodies: Sequence[Body], *, by_place: bool = False) -> tuple[list[Body], list[str]]:
    """Return the bodies that no other of them carries, and a warning for each of the rest.

    This is for tools that give each body a goal of its own. Pass `by_place` if that goal depends on where
    the body is, which a parent changes even if it passes on no rotation.
    """
    if by_place:
        candidates = set(bodies)
        chosen = [body for body in bodies if candidates.isdisjoint(body.ancestors())]
        verb = "moves"
    else:
        chosen = independently_turning(bodies)
        verb = "turns"
    kept = set(chosen)
    warnings = [f"'{body.name}' only {verb} with its selected parent" for body in bodies if body not in kept]
    return chosen, warnings


def parents_first(bodies: Sequence[Body]) -> list[Body]:
    return sorted(bodies, key=lambda body: len(list(body.ancestors())))


@contextmanager
def editing_rotations(context: Context, all_keys: bool) -> Iterator["RotationEdit"]:
    """Begin an edit of rotations, whose keys are written when the block ends.

    If the block raises, the channels go back to what they were and nothing is keyed.
    """
    context.view_layer.update()
    edit = RotationEdit(context, all_keys)
    try:
        yield edit
    except BaseException:
        edit.roll_back()
        raise
    edit.commit()


class RotationEdit:
    """An edit of rotations that succeeds or fails as a whole. Begin one with `editing_rotations`.

    Channels are set at once, so that a child sees its parent's new pose. Keys wait for `commit`.
    """

    def __init__(self, context: Context, all_keys: bool) -> None:
        self.warnings: list[str] = []
        self._context = context
        self._all_keys = all_keys
        self._now = np.array([context.scene.frame_current_final])
        # By body and property name: what to roll back to, and the keys to write.
        self._original_values: dict[tuple[Body, str], Sequence[float]] = {}
        self._rekeys: dict[tuple[Body, str], Rekey] = {}
        self._edited: set[Body] = set()
        self._evaluated_parents: set[Object] = set()
        self._parent_samples: ParentSamples = {}

    def change(self, body: Body, change: Change, *, world: bool) -> Floats:
        """Apply a change to the body's world orientation, or else to its local rotation.

        Returns the turn (4,), about the world's axes, that this makes on the current frame.
        """
        playback = self.keyed_rotation(body)
        space = self._current_space(body, warn=world)
        if playback:
            playback, motion = self._changed_playback(body, playback, change, space if world else None)
            old_pose = playback.poses(self._now)[0]
        else:
            motion = _changed(self._standing_still(body), change, _fixed(space) if world else None)
            old_pose = body.local_rotation()
        new_pose = self._set_motion(body, playback, motion)
        return quaternion.multiply(space.to_world(new_pose), quaternion.conjugate(space.to_world(old_pose)))

    def orient(self, body: Body, orientation: Floats, *, world: bool, source: Motion | None = None) -> None:
        """Give the body an orientation (4,) on the current frame: in the world, or else as its local one.

        With all keys, the other frames turn by as much about the parent's axes. `source` is a motion to turn
        in place of the one that the keys play.
        """
        playback = self.keyed_rotation(body)
        space = self._current_space(body, warn=world)
        if source is None:
            source = playback.motion if playback else self._standing_still(body)
        local = space.to_local(orientation) if world else orientation
        turn = quaternion.right_quotient(local, source.at(self._now)[0])
        self._set_motion(body, playback, source.then(lambda poses: quaternion.multiply(turn, poses)))

    def carry(self, body: Body, turn: Floats, shift: Floats) -> None:
        """Move the body's origin from the world position p to `rotate(turn, p) + shift`.

        A body whose ancestor is part of this edit has moved with it already, and is left alone.
        """
        if not self._edited.isdisjoint(body.ancestors()):
            return
        linear, offset = _location_map(self._current_space(body, warn=False), turn, shift)
        playback = location_playback(body) if self._all_keys else None
        before = playback.values(self._now)[0] if playback else np.array(body.holder.location[:])
        after = linear @ before + offset
        if playback is None and np.allclose(after, before, rtol=_TOLERANCE, atol=_TOLERANCE):
            return
        if body.is_connected:
            self.warnings.append(f"'{body.name}' is connected to its parent, so it turned about its head")
            return
        if self._all_keys and self._parent_moves(body, playback):
            raise VersorError(
                f"The parent of '{body.name}' moves, so All Keys can only turn it about its own origin"
            )
        body.check_location_locks(after[None])
        if playback:
            self._rekeys[body, "location"] = plan_moved_path(body, playback, linear, offset)
        self._set_property(body, "location", after)

    def keyed_rotation(self, body: Body) -> Playback | None:
        """Return the curves that a change would rewrite, or None if it would only set the current pose."""
        if not self._all_keys:
            return None
        playback = rotation_playback(body)
        if playback is None and plays_path(body.owner, body.rotation_path):
            raise VersorError(
                f"NLA strips turn '{body.name}', and All Keys changes only the active action; "
                "make the strip's action the active one, or use Current Frame"
            )
        return playback

    def roll_back(self) -> None:
        for (body, property_name), values in self._original_values.items():
            setattr(body.holder, property_name, values)
        self._context.view_layer.update()

    def commit(self) -> None:
        for body, property_name in self._original_values:
            if rekey := self._rekeys.get((body, property_name)):
                self.warnings += rekey.write()
            else:
                self.warnings += autokey.insert(self._context, body, property_name)
        self._context.view_layer.update()

    def _standing_still(self, body: Body) -> Motion:
        pose = body.local_rotation()
        return Motion(lambda frames: np.tile(pose, (len(frames), 1)), self._now)

    def _current_space(self, body: Body, *, warn: bool) -> Space:
        parent = body.owner.parent
        if parent and parent not in self._evaluated_parents:
            check_evaluated(self._context, parent)
            self._evaluated_parents.add(parent)
        # An update takes as long as the scene is large, so one for each body would take its square.
        if self._may_have_moved(body):
            self._context.view_layer.update()
        space = space_of(body)
        if warn:
            self.warnings += space.warnings(body)
        return space

    def _may_have_moved(self, body: Body) -> bool:
        """Return whether the channels set so far may have changed the body's space."""
        ancestors = list(body.ancestors())
        return not self._edited.isdisjoint(ancestors) or any(map(_follows_others, (body, *ancestors)))

    def _parent_moves(self, body: Body, playback: Playback | None) -> bool:
        frames = _frames_of_scene_and(playback)
        placement = space_over(self._context, body, frames, self._parent_samples).placement
        is_sampled = placement.ndim > 2
        return is_sampled and not np.allclose(placement, placement[0], rtol=_TOLERANCE, atol=_TOLERANCE)

    def _changed_playback(
        self, body: Body, old: Playback, change: Change, space: Space | None
    ) -> tuple[Playback, Motion]:
        """Return the old curves over the frames that the changed motion needs, and that motion.

        With the body's current `space`, the change is one of the world orientation.
        """
        # The changed motion may no longer repeat, so follow a cycle over the whole scene at first.
        extended = replace(old, unrolled=True) if old.cycle else old
        space_at = _fixed(space) if space else None
        if space and len(old.motion.corners) > 1 and space_may_change(body):
            frames = _frames_of_scene_and(old)
            moving_space_at = interpolated_space(self._context, body, frames, self._parent_samples)
            if span := _frames_while_parent_turns(frames, moving_space_at(frames).before):
                space_at = moving_space_at
                if not (old.cycle or old.needs_baking):
                    # The change lasts for as long as the parent turns, beyond the body's own keys too.
                    extended = replace(old, span=span, unrolled=True)
                if len(old.motion.holds):
                    self.warnings.append(
                        f"'{body.name}' has constant keys and a turning parent, so only the keys are exact"
                    )
        changed = _changed(extended.motion, change, space_at)
        if old.cycle and repeats_like(old, changed):
            return old, replace(old.motion, at=changed.at)
        return extended, changed

    def _set_motion(self, body: Body, old: Playback | None, motion: Motion) -> Floats:
        """Set the channels to the motion's current pose, and return that. Plan keys to replace `old`."""
        pose: Floats = motion.at(self._now)[0]
        values = body.kind.nearest(pose, body.channels())
        if old:
            self._rekeys[body, body.rotation_property] = plan_rekey(body, old, motion)
        else:
            body.check_rotation_locks(values[None], body.channels())
        self._set_property(body, body.rotation_property, values)
        return pose

    def _set_property(self, body: Body, property_name: str, values: Floats) -> None:
        if (body, property_name) not in self._rekeys:
            self.warnings += autokey.check(self._context, body, property_name)
        self._original_values.setdefault((body, property_name), getattr(body.holder, property_name)[:])
        setattr(body.holder, property_name, values.tolist())
        self._edited.add(body)
        for parent in list(self._parent_samples):
            if parent and body in (parent, *parent.ancestors()):
                del self._parent_samples[parent]


def _follows_others(body: Body) -> bool:
    """Return whether something other than its own channels and its parent's matrix may move the body."""
    animation = animation_of(body.owner)
    return bool(body.holder.constraints or (animation and animation.drivers) or rides_on_geometry(body.owner))


def _fixed(space: Space) -> _SpaceAt:
    return lambda _frames: space


def _changed(motion: Motion, change: Change, space_at: _SpaceAt | None) -> Motion:
    """Return the changed local motion. With `space_at`, the change is one of the world orientation."""
    if space_at is None:
        return change(motion)
    in_world = replace(motion, at=lambda frames: space_at(frames).to_world(motion.at(frames)))
    changed = change(in_world)
    return replace(changed, at=lambda frames: space_at(frames).to_local(changed.at(frames)))


def _frames_of_scene_and(playback: Playback | None) -> Floats:
    """Return frames that cover the scene's range and the keys, closely enough to show their motion."""
    samples = playback.motion.samples() if playback else np.empty(0)
    return with_whole_frames(np.union1d(samples, scene_span()))


def _frames_while_parent_turns(frames: Floats, orientations: Floats) -> tuple[float, float] | None:
    """Return the frames on which a parent with `orientations` (n, 4) starts and stops turning, if it does."""
    away_from_start = np.flatnonzero(quaternion.angle_between(orientations[0], orientations) > _TOLERANCE)
    away_from_end = np.flatnonzero(quaternion.angle_between(orientations[-1], orientations) > _TOLERANCE)
    if not len(away_from_start) or not len(away_from_end):
        return None
    return frames[away_from_start[0] - 1], frames[away_from_end[-1] + 1]


def _location_map(space: Space, turn: Floats, shift: Floats) -> tuple[Floats, Floats]:
    """Return the matrix (3, 3) and offset (3,) by which a turn and a shift in the world change a location."""
    in_world = np.eye(4)
    in_world[:3, :3] = quaternion.to_matrix(turn)
    in_world[:3, 3] = shift
    local = solve_by_columns(space.placement, in_world @ space.placement)
    return local[:3, :3], local[:3, 3]
