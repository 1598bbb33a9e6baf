"""The list of takes: adding, choosing and removing them."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from typing import cast

import bpy
from bpy.types import Context, Object, Scene

from .... import formats
from ....core.errors import VersorError
from ....scene.animate.resume import with_actions_restored
from ....scene.objects.timeline import frame_rate
from ...track.apply import frame_range
from ...track.importing import add_object
from ..sources.settings import VersorLiveSource, live_settings, scene_of
from . import copies, journal, switch
from .journal import Note
from .keys import key_new_actions
from .settings import (
    VERSION,
    VersorTake,
    VersorTakePart,
    VersorTakeTarget,
    check_version,
    marked_action,
    name_actions,
    parts_of,
    present_targets,
    takes_of,
)

OVERRUN = "past the scene's end"


def add(context: Context, note: Note, targets: dict[str, Object | None]) -> list[str]:
    """List a recording and play it, and return warnings. Raises VersorError if it is empty.

    `targets` are the objects, by the names that its parts have for them.
    """
    scene = context.scene
    check_version(scene)
    settings = takes_of(scene)
    # On a stage, the slate stays until the next set-up.
    last_slate = settings.takes[-1].slate if settings.takes else ""
    take = settings.takes.add()
    _fill_take(take, note, targets)
    take.slate = last_slate if note.slate is None else note.slate
    warnings = choose(context, take)
    if not take.seconds and (problem := _why_empty(note)):
        remove(context, take)
        raise VersorError(f"{note.name} is empty; check that the tracker is sending ({problem})")
    settings.version = VERSION
    settings.last_number += 1
    if overrun := overrun_warning(take):
        warnings.append(overrun)
    return warnings


def last_frame(take: VersorTake) -> int:
    _, last = frame_range(0, take.frame_start + take.seconds * frame_rate(scene_of(take)))
    return last


def overrun_warning(take: VersorTake) -> str:
    """Return a warning if the take outlasts the scene, or else "". Less than a second is not worth one."""
    scene = scene_of(take)
    if last_frame(take) > scene.frame_end + frame_rate(scene):
        return f"{take.name} runs to frame {last_frame(take)}, {OVERRUN}"
    return ""


def _fill_take(take: VersorTake, note: Note, targets: dict[str, Object | None]) -> None:
    take.uid = note.uid
    take.name = note.name
    take.frame_start = note.frame_start
    take.note = note.note
    take.star = note.star
    for part in note.parts:
        stored_part = take.parts.add()
        for name, value in asdict(part).items():
            setattr(stored_part, name, value)
    for name in dict.fromkeys(part.target_name for part in note.parts):
        entry = take.targets.add()
        entry.name = name
        entry.target = targets.get(name)


def recover(context: Context, note: Note) -> list[str]:
    """List a recording of an earlier session. A target that was never saved becomes a new camera."""
    scene = context.scene
    targets: dict[str, Object | None] = {
        part.target_name: scene.objects.get(part.target_name) for part in note.parts
    }
    armature_names = {part.target_name for part in note.parts if part.bone}
    missing_names = [name for name, obj in targets.items() if obj is None and name not in armature_names]
    with ExitStack() as undo:
        for name in missing_names:
            targets[name] = add_object(context, undo, name, bpy.data.cameras.new(name))
        warnings = add(context, note, targets)
        undo.pop_all()
    return warnings


def _why_empty(note: Note) -> str:
    """Return why the last of the files cannot be read, or "" if any of them can."""
    problem = ""
    for path in dict.fromkeys(part.filepath for part in note.parts):
        try:
            formats.read(path)
        except VersorError as error:
            problem = str(error)
        else:
            return ""
    return problem


def choose(context: Context, take: VersorTake) -> list[str]:
    """Have its targets play the take, and return warnings. One with no action for it is keyed anew."""
    scene = context.scene
    copies.separate(scene)
    warnings = _replace_lost_targets(take)
    settings = takes_of(scene)
    settings.active_index = list(settings.takes).index(take)
    for entry in present_targets(take):
        obj = entry.target
        try:
            switch.check_switchable(obj)
        except VersorError as error:
            warnings.append(str(error))
            continue
        with with_actions_restored(obj):
            previous = switch.playing(scene, obj)
            switch.save_current(scene, obj)
            if marked_action(entry.motion):
                switch.play(scene, obj, switch.Appearance(take, entry))
            else:
                warnings += key_new_actions(context, take, entry, previous)
    name_actions(take)
    return warnings


@contextmanager
def temporarily_playing(scene: Scene, take: VersorTake, entry: VersorTakeTarget) -> Iterator[None]:
    """Have a target play the take within the block. Changes to its track settings there are dropped."""
    obj = entry.target
    with with_actions_restored(obj):
        previous = switch.playing(scene, obj)
        switch.save_current(scene, obj)
        switch.play(scene, obj, switch.Appearance(take, entry))
        switch.save_current(scene, obj)
        try:
            yield
        finally:
            switch.play(scene, obj, previous)


def _replace_lost_targets(take: VersorTake) -> list[str]:
    """Find objects in place of the take's deleted ones. Return a warning for each that has none."""
    present = present_targets(take)
    warnings = []
    for entry in take.targets:
        if entry in present:
            continue
        if replacement := _replacement_for(take, entry):
            switch.drop_actions(entry, keep=True)
            entry.target = replacement
        else:
            warnings.append(f"'{entry.name}' is gone; give its source a target, and use {take.name} again")
    return warnings


def _replacement_for(take: VersorTake, entry: VersorTakeTarget) -> Object | None:
    """Return the object of the same name, or else what its source moves now, unless the take uses it."""
    scene = scene_of(take)
    sources = [source_of(part) for part in parts_of(take, entry)]
    candidates: list[Object | None] = [scene.objects.get(entry.name)]
    candidates += [source.target for source in sources if source]
    used = [other.target for other in present_targets(take)]
    for obj in candidates:
        if obj and scene in obj.users_scene and obj not in used:
            return obj
    return None


def source_of(part: VersorTakePart) -> VersorLiveSource | None:
    """Return the source that recorded a part, or else the one that has its name now."""
    sources = live_settings(scene_of(part)).sources
    source: VersorLiveSource
    for source in sources:
        if source.uid == part.source_uid:
            return source
    return cast(VersorLiveSource | None, sources.get(part.name))


def choose_own(context: Context, objects: list[Object]) -> None:
    """Give the objects back what they had before they played a take."""
    for obj in objects:
        switch.check_switchable(obj)
    copies.separate(context.scene)
    for obj in objects:
        with with_actions_restored(obj):
            switch.save_current(context.scene, obj)
            switch.play(context.scene, obj, None)


def remove(context: Context, take: VersorTake) -> None:
    """Remove a take and its actions. Its files stay, and so does what another scene has of it."""
    copies.separate(context.scene)
    settings = takes_of(context.scene)
    for entry in take.targets:
        if not entry.target or copies.is_linked(entry):
            continue
        with with_actions_restored(entry.target):
            appearance = switch.playing(context.scene, entry.target)
            if appearance and appearance.take == take:
                choose_own(context, [entry.target])
    for entry in take.targets:
        switch.drop_actions(entry)
    uid = take.uid
    settings.takes.remove(list(settings.takes).index(take))
    if uid not in journal.listed_uids():
        journal.forget(uid)
    last_index = max(len(settings.takes) - 1, 0)
    settings.active_index = min(settings.active_index, last_index)
