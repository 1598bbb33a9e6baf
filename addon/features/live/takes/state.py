"""What is switched along with an action: unkeyed values, and the Track subject's settings."""

import json
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, TypeAlias

from bpy.types import ID, Action, Camera, Object, PoseBone, PropertyGroup

from ....scene.animate import suspend
from ....scene.fcurves.actions import animation_of, assign_action, slot_identifier_of
from ...track import record as track_record
from ...track import refinement as track_refine
from .settings import VersorHeld

# What has an action of its own.
Owner: TypeAlias = Object | Camera
JsonObject: TypeAlias = dict[str, Any]

# Stands for the object or camera itself, among the names of bones.
OWNER_KEY = ""


def _dump(group: PropertyGroup) -> JsonObject:
    """Return the properties of a group that have been set, except for pointers."""
    values = {}
    for prop in group.bl_rna.properties:
        name = prop.identifier
        if prop.type == "POINTER" or not group.is_property_set(name):
            continue
        value = getattr(group, name)
        if prop.type == "COLLECTION":
            value = [_dump(element) for element in value]
        elif getattr(prop, "is_array", False):
            value = value[:]
        values[name] = value
    return values


def _load(group: PropertyGroup, values: JsonObject) -> None:
    """Set a group to what `_dump` gave. What that lacks goes back to its default, except for pointers."""
    for prop in group.bl_rna.properties:
        name = prop.identifier
        if prop.type == "COLLECTION":
            collection = getattr(group, name)
            collection.clear()
            for element in values.get(name, ()):
                _load(collection.add(), element)
        elif name in values:
            with suppress(TypeError):  # a choice that only another version has
                setattr(group, name, values[name])
        elif prop.type != "POINTER":
            group.property_unset(name)


def track_settings(obj: Object) -> JsonObject:
    return {
        "track": _dump(track_record.track_record(obj)),
        "refine": _dump(track_refine.refine_settings(obj)),
    }


def set_track_settings(obj: Object, settings: JsonObject) -> None:
    """Load what `track_settings` gave, but key nothing. Empty settings mean that there is no track."""
    record = track_record.track_record(obj)
    # Without a track, a change of the clean-up keys nothing.
    record.version = 0
    _load(track_refine.refine_settings(obj), settings.get("refine", {}))
    _load(record, settings.get("track", {}))


def action_of(owner: ID) -> Action | None:
    animation = animation_of(owner)
    return animation.action if animation else None


def set_action(owner: Owner, action: Action | None, slot: str = "") -> None:
    if action is None and animation_of(owner) is None:
        return
    assign_action(animation_of(owner) or owner.animation_data_create(), action, slot)
    owner.update_tag(refresh={"TIME"} if isinstance(owner, Object) else set())


def _unkeyed_values(holder: Owner | PoseBone) -> JsonObject:
    """Return the pose or the lens, by data path."""
    if isinstance(holder, Camera):
        return suspend.values_of(holder) | {"dof.use_dof": holder.dof.use_dof}
    return {"rotation_mode": holder.rotation_mode} | suspend.values_of(holder)


def _set_unkeyed_values(holder: Owner | PoseBone, values: JsonObject) -> None:
    known_paths = _unkeyed_values(holder)
    for path, value in values.items():
        if path in known_paths:
            suspend.set_path(holder, path, value)


def save_state(owner: Owner, saved: VersorHeld) -> None:
    """Save an object's or a camera's action slot, pose or lens, and track settings, but not its action."""
    saved.slot = slot_identifier_of(owner)
    values = {OWNER_KEY: _unkeyed_values(owner)}
    state: JsonObject = {"values": values}
    if isinstance(owner, Object):
        if owner.pose:
            values.update({bone.name: _unkeyed_values(bone) for bone in owner.pose.bones})
        state |= track_settings(owner)
        record = track_record.track_record(owner)
        saved.clip = record.clip
        saved.points = record.points
    saved.state = json.dumps(state)


def restore_state(owner: Owner, saved: VersorHeld, action: Action | None, names: Iterable[str]) -> None:
    """Assign the action, and restore what `save_state` saved.

    `names` are the bones whose poses come back, and `OWNER_KEY` for the owner's own pose or lens.
    """
    state = json.loads(saved.state or "{}")
    values = state.get("values", {})
    set_action(owner, action, saved.slot)
    for name in names:
        if name == OWNER_KEY:
            _set_unkeyed_values(owner, values.get(name, {}))
        elif isinstance(owner, Object) and name in owner.pose.bones:
            _set_unkeyed_values(owner.pose.bones[name], values.get(name, {}))
    if isinstance(owner, Object):
        set_track_settings(owner, state)
        record = track_record.track_record(owner)
        record.clip = saved.clip
        record.points = saved.points
