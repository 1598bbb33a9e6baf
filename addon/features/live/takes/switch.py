"""Which take an object plays. That is read from its action, so it stays true whatever the user assigns."""

import json
import uuid
from typing import Literal, NamedTuple, TypeAlias

import bpy
from bpy.types import Armature, Camera, Object, Scene

from ....core.errors import VersorError
from ....scene.animate import suspend
from ....scene.fcurves.actions import animation_of
from ....scene.objects.body import Body
from ...track import record as track_record
from . import copies, state
from .settings import (
    MARK,
    VersorHeld,
    VersorTake,
    VersorTakeTarget,
    has_mark,
    marked_action,
    parts_of,
    present_targets,
    takes_of,
)
from .state import OWNER_KEY, Owner, action_of

# The property of `VersorTakeTarget` that holds an object's action, or its camera's.
Side: TypeAlias = Literal["motion", "lens"]

# The Track subject's settings that tell which part of a take it shows.
_PART_IDENTITY = ("internal_bone", "body", "filepath")


class Appearance(NamedTuple):
    """A take, and an object's entry among its targets."""

    take: VersorTake
    entry: VersorTakeTarget


def _sides(obj: Object) -> list[tuple[Owner, Side]]:
    sides: list[tuple[Owner, Side]] = [(obj, "motion")]
    if isinstance(obj.data, Camera) and obj.data.is_editable:
        sides.append((obj.data, "lens"))
    return sides


def check_switchable(obj: Object) -> None:
    """Raise VersorError if the actions of the object or its camera cannot be changed."""
    Body(obj).check_editable()
    for owner, _ in _sides(obj):
        animation = animation_of(owner)
        if animation and animation.use_tweak_mode:
            raise VersorError(f"'{obj.name}' is in NLA tweak mode; leave that first")


def is_playing(take: VersorTake) -> bool:
    """Return whether a target plays the take, or will once its source is disconnected."""
    for entry in take.targets:
        if entry.target:
            action = suspend.suspended_action(entry.target) or action_of(entry.target)
            if has_mark(action, entry.motion):
                return True
    return False


def _appearances(scene: Scene, obj: Object) -> list[Appearance]:
    appearances = []
    for take in takes_of(scene).takes:
        appearances += [Appearance(take, entry) for entry in take.targets if entry.target == obj]
    return appearances


def playing(scene: Scene, obj: Object) -> Appearance | None:
    """Return the take that an object plays, or None if it plays its own animation."""
    action = action_of(obj)
    for appearance in _appearances(scene, obj):
        if has_mark(action, appearance.entry.motion):
            return appearance
    return None


def _original(scene: Scene, obj: Object) -> VersorTakeTarget:
    """Return the entry that holds the object's own animation, adding it if there is none."""
    originals = takes_of(scene).originals
    existing = [entry for entry in originals if entry.target == obj]
    entry: VersorTakeTarget = existing[0] if existing else originals.add()
    entry.name = obj.name
    entry.target = obj
    return entry


def save_current(scene: Scene, obj: Object) -> None:
    """Save what the object and its camera have now, with the take that it belongs to or as their own."""
    appearance = playing(scene, obj)
    record = track_record.track_record(obj)
    if appearance:
        for part in parts_of(appearance.take, appearance.entry):
            part_settings = json.loads(part.state or "{}").get("track", {})
            if all(part_settings.get(name) == getattr(record, name) for name in _PART_IDENTITY):
                part.state = json.dumps(state.track_settings(obj))
    for owner, side in _sides(obj):
        save_side(scene, obj, owner, side)


def save_side(scene: Scene, obj: Object, owner: Owner, side: Side) -> None:
    """Do as `save_current` does, for only the object or only its camera."""
    action = action_of(owner)
    for appearance in _appearances(scene, obj):
        saved = getattr(appearance.entry, side)
        if has_mark(action, saved):
            saved.action_name = action.name
            state.save_state(owner, saved)
            return
    original = getattr(_original(scene, obj), side)
    if original.action and original.action != action:
        # It is about to lose what may be its only user.
        original.action.use_fake_user = True
    original.action = action
    state.save_state(owner, original)


def play(scene: Scene, obj: Object, appearance: Appearance | None) -> None:
    """Switch to a take's actions. Where it has none, or with None, switch to the object's own.

    Call `save_current` first, or what the object has now is lost.
    """
    # A part that moves the object itself has no bone, so it gives `OWNER_KEY`.
    moved = {part.bone for take, entry in _appearances(scene, obj) for part in parts_of(take, entry)}
    for owner, side in _sides(obj):
        action = None
        if appearance:
            saved = getattr(appearance.entry, side)
            action = marked_action(saved)
        if action is None:
            saved = getattr(_original(scene, obj), side)
            action = saved.action
            # The pointer would count as a second user of the action.
            saved.action = None
        state.restore_state(owner, saved, action, moved if side == "motion" else {OWNER_KEY})
        saved.clip = None
        saved.points = None
    if appearance:
        _show_active_bone(obj, appearance)


def _show_active_bone(obj: Object, appearance: Appearance) -> None:
    """Load the active bone's part into an armature's Track subject, which shows one bone at a time."""
    if not isinstance(obj.data, Armature) or obj.data.bones.active is None:
        return
    active_name = obj.data.bones.active.name
    record = track_record.track_record(obj)
    for part in parts_of(appearance.take, appearance.entry):
        if part.bone == active_name and part.state and record.internal_bone != active_name:
            state.set_track_settings(obj, json.loads(part.state))


def mark_action(owner: Owner, saved: VersorHeld) -> None:
    """Mark the owner's action as a take's, and keep it in the file while it is not assigned."""
    if action := action_of(owner):
        saved.mark = saved.mark or uuid.uuid4().hex
        action[MARK] = saved.mark
        action.use_fake_user = True
        saved.action_name = action.name


def drop_actions(entry: VersorTakeTarget, *, keep: bool = False) -> None:
    """Remove a take's actions, unless something such as an NLA strip or another scene still has them.

    With `keep` they only cease to be the take's, since they may hold edits by hand.
    """
    for saved in (entry.motion, entry.lens):
        action = marked_action(saved)
        if action and not copies.twins_of(saved):
            del action[MARK]
            action.use_fake_user = keep
            if keep:
                action.name += " Old"
            elif not action.users:
                bpy.data.actions.remove(action)
        saved.mark = ""
        saved.state = ""


def all_targets(scene: Scene) -> list[Object]:
    """Return each object of the scene that is in any take, once."""
    targets = (entry.target for take in takes_of(scene).takes for entry in present_targets(take))
    return list(dict.fromkeys(targets))
