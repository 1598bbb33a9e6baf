"""Keying a take again from its raw packets, with other settings."""

import json
from contextlib import suppress
from typing import NamedTuple

from bpy.types import Context, Object

from ....core.errors import VersorError
from ....scene.animate.resume import with_actions_restored
from ....streams.take import Take
from ...track import files as track_files
from ...track import keys as track_keys
from ...track import record as track_record
from ...track.apply import prepare, written_keys
from ..sources import configure
from ..sources.settings import VersorLiveSource
from . import copies, state, switch
from .keys import key_part, load_part, parents_first
from .settings import (
    VersorTake,
    VersorTakePart,
    VersorTakeTarget,
    has_mark,
    marked_action,
    name_actions,
    parts_of,
    present_targets,
)
from .take_list import choose, source_of, temporarily_playing


class _Correction(NamedTuple):
    """The checked settings with which a part is to be keyed again."""

    entry: VersorTakeTarget
    part: VersorTakePart
    corrections: str
    delay: float


def was_edited(take: VersorTake) -> bool:
    """Return whether the take's keys were edited by hand, on any target that plays it now."""
    for entry in present_targets(take):
        obj = entry.target
        with with_actions_restored(obj), suppress(VersorError):
            is_playing = has_mark(state.action_of(obj), entry.motion)
            if is_playing and track_keys.was_edited(obj, written_keys(obj)):
                return True
    return False


def correct(context: Context, take: VersorTake, replace_edits: bool) -> list[str]:
    """Choose a take, and key it again from its packets with the present settings of its sources.

    Returns warnings. Every part is checked, and may raise VersorError, before any is keyed.
    """
    copies.separate(context.scene)
    warnings = []
    pending = []
    for entry in present_targets(take):
        if not marked_action(entry.motion):
            continue
        obj = entry.target
        switch.check_switchable(obj)
        with temporarily_playing(context.scene, take, entry):
            for part in parents_first(obj, parts_of(take, entry)):
                if source := source_of(part):
                    corrections = _checked_corrections(context, take, part, source, obj, replace_edits)
                    pending.append(_Correction(entry, part, corrections, source.delay))
                else:
                    warnings.append(f"The source '{part.name}' is gone, so its part stays as it is")
    if not pending:
        raise VersorError(f"The scene has none of the sources and targets of {take.name}")

    warnings += choose(context, take)
    for entry, part, corrections, delay in pending:
        with with_actions_restored(entry.target):
            part.corrections = corrections
            part.delay = delay
            warnings += key_part(context, take, entry, part, is_new=False)
    name_actions(take)
    return warnings


def _checked_corrections(
    context: Context,
    take: VersorTake,
    part: VersorTakePart,
    source: VersorLiveSource,
    obj: Object,
    replace_edits: bool,
) -> str:
    """Return the source's corrections for a part. Raises VersorError if it cannot be keyed with them."""
    load_part(take, part, obj)
    if not replace_edits and track_keys.was_edited(obj, written_keys(obj)):
        raise VersorError(f"The keys of '{obj.name}' were edited by hand; turn on Replace Edited Keys")
    # Reading raises the Track subject's own error if the file is missing or damaged.
    track_files.reading_of(obj)
    recorded_protocol = Take.open(track_files.path_of(obj)).endpoint.protocol
    corrections = corrections_of(source, recorded_protocol)
    track_record.track_record(obj).internal_corrections = corrections
    prepare(context, obj, track_files.reading_of(obj))
    return corrections


def corrections_of(source: VersorLiveSource, recorded_protocol: str = "") -> str:
    """Return, as JSON, the adjustments with which a source would have its packets read.

    Its protocol's options are included only for a take that was recorded in that protocol.
    """
    corrections: dict[str, object] = {"adjustments": configure.adjustments_of(source).to_json()}
    if configure.protocol_of(source).name == recorded_protocol:
        corrections["protocol_options"] = configure.option_values(source)
    return json.dumps(corrections)
