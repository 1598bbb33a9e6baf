"""Smoothing and re-zeroing a whole take, through the clean-up that the Track subject keeps for each part."""

import json
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from bpy.types import Context, Object

from ....core import quaternion
from ....core.errors import VersorError
from ....core.fit import Placement
from ....scene.animate.resume import with_actions_restored
from ....scene.animate.suspend import suspended_action
from ....streams.adjust import Adjustments
from ....streams.protocol import Sample
from ...track import keys as track_keys
from ...track.apply import written_keys
from ...track.files import reading_of
from ...track.refine.fit import before_placement
from ...track.refine.place import apply_placement
from ...track.refine.settings import unchecked_settings
from ...track.refine.updates import change_settings
from ...track.refinement import refine_settings
from ...track.settings import Values
from ...track.source import times_at
from . import copies, state, switch
from .keys import load_part, parents_first
from .settings import (
    VersorTake,
    VersorTakePart,
    VersorTakeTarget,
    has_mark,
    marked_action,
    parts_of,
    present_targets,
)
from .take_list import choose, temporarily_playing


def has_clean_up(take: VersorTake, setting: str) -> bool:
    """Return whether a switch of the clean-up, such as `use_smooth`, is on for the take's first target."""
    for entry in present_targets(take):
        obj = entry.target
        if has_mark(suspended_action(obj) or state.action_of(obj), entry.motion):
            return bool(getattr(unchecked_settings(obj), setting))
        with suppress(ValueError):
            return bool(json.loads(entry.motion.state).get("refine", {}).get(setting))
    return False


def change(context: Context, take: VersorTake, changes: Values) -> list[str]:
    """Choose the take, change the clean-up of all its parts, and return warnings."""
    _check_parts(context, take)
    return _for_each_part(context, take, lambda obj: change_settings(context, obj, changes))


def rezero(context: Context, take: VersorTake, frame: int | None) -> list[str]:
    """Choose the take, and move it as if Zero Here had been pressed on a frame, or else at its first pose.

    Its first part is the one that is zeroed. The others move along, so they stay together.
    """
    _check_parts(context, take)
    entry, part = min(_keyed_parts(take), key=lambda pair: list(take.parts).index(pair[1]))
    with temporarily_playing(context.scene, take, entry):
        load_part(take, part, entry.target)
        placement = _placement_at_zero(context, entry.target, part, frame)
    return _for_each_part(context, take, lambda obj: apply_placement(context, obj, placement, ""))


def _keyed_parts(take: VersorTake) -> list[tuple[VersorTakeTarget, VersorTakePart]]:
    """Return each part that has keys with its target's entry, parents first."""
    pairs = []
    for entry in present_targets(take):
        if marked_action(entry.motion):
            parts = parents_first(entry.target, parts_of(take, entry))
            pairs += [(entry, part) for part in parts if part.state]
    return pairs


def _check_parts(context: Context, take: VersorTake) -> None:
    """Raise VersorError unless every part can be keyed again without a loss."""
    copies.separate(context.scene)
    if not _keyed_parts(take):
        raise VersorError(f"No object in the scene has the keys of {take.name}; click Use Take first")
    for entry, part in _keyed_parts(take):
        obj = entry.target
        switch.check_switchable(obj)
        with temporarily_playing(context.scene, take, entry):
            load_part(take, part, obj)
            if track_keys.was_edited(obj, written_keys(obj)):
                raise VersorError(
                    f"The keys of {take.name} were edited by hand; Apply Source Settings replaces them"
                )
            reading_of(obj)


def _for_each_part(context: Context, take: VersorTake, rekey: Callable[[Object], list[str]]) -> list[str]:
    warnings = choose(context, take)
    for entry, part in _keyed_parts(take):
        obj = entry.target
        with with_actions_restored(obj):
            load_part(take, part, obj)
            warnings += rekey(obj)
            part.state = json.dumps(state.track_settings(obj))
    return warnings


def _placement_at_zero(context: Context, obj: Object, part: VersorTakePart, frame: int | None) -> Placement:
    """Return the placement that brings a pose to where the part's source has its zero, with up staying up."""
    track = before_placement(context, obj)
    pose = track.resample(track.times[0] if frame is None else times_at(context, obj, frame))
    position = np.zeros(3) if pose.positions is None else pose.positions[0]
    heading = quaternion.IDENTITY
    if pose.quaternions is not None:
        sample = Sample(quaternion=tuple(pose.quaternions[0].tolist()))
        heading = np.array(Adjustments().zeroed_at(sample).zero_quaternion)

    recorded = Adjustments.from_json(json.loads(part.corrections or "{}").get("adjustments", {}))
    rotation = quaternion.right_quotient(recorded.world_quaternion, heading)
    settings = refine_settings(obj)
    scale = settings.scale if settings.use_placement else 1.0
    shift = np.array(recorded.world_position) - scale * quaternion.rotate(rotation, position)
    return Placement(rotation, shift, scale)
