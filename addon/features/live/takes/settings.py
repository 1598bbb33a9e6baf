"""The takes that a scene stores, in `Scene.versor_takes`."""

from collections.abc import Callable
from typing import cast

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Action, Context, MovieClip, Object, PropertyGroup, Scene

from ....core.errors import VersorError
from ....scene import stored
from ...track.settings import PATH_OPTIONS
from ..sources.settings import scene_of

VERSION = 1
NAME = "versor_takes"
# The custom property that ties an action to a take.
MARK = "versor_take"

slate_listeners: list[Callable[["VersorTake"], None]] = []
"""Each is called when a take's slate, note or star changes. The journal, which needs this module, is one."""


class VersorHeld(PropertyGroup):
    """What an object or its camera had when it last played a take, or its own animation.

    A take's action is found by its `mark`: in Blender 4.2 a pointer would make it seem shared.
    """

    mark: StringProperty()
    action_name: StringProperty()
    action: PointerProperty(type=Action)
    slot: StringProperty()
    state: StringProperty(description="As JSON, the pose or lens, and the Track subject's settings")
    clip: PointerProperty(type=MovieClip)
    points: PointerProperty(type=Object)


class VersorTakeTarget(PropertyGroup):
    """One object. Its `name` is what it was called when it was recorded."""

    target: PointerProperty(type=Object)
    motion: PointerProperty(type=VersorHeld)
    lens: PointerProperty(type=VersorHeld)


class VersorTakePart(PropertyGroup):
    """What one source gave to a take. Its `name` is the source's."""

    source_uid: StringProperty()
    target_name: StringProperty(description="Which of the take's targets it moves")
    bone: StringProperty()
    filepath: StringProperty()
    stream: StringProperty()
    lead: FloatProperty(description="Seconds from the take's start frame to the file's time 0")
    delay: FloatProperty()
    corrections: StringProperty(description="As JSON, the adjustments and options that the file is read with")
    state: StringProperty(description="As JSON, the Track subject's settings")


def has_mark(action: Action | None, saved: VersorHeld) -> bool:
    return action is not None and bool(saved.mark) and action.get(MARK) == saved.mark


def marked_action(saved: VersorHeld) -> Action | None:
    """Return a take's action, also after it was renamed. Among copies, the one with the saved name wins."""
    marked = [action for action in bpy.data.actions if has_mark(action, saved)]
    for action in marked:
        if action.name == saved.action_name:
            return action
    return marked[0] if marked else None


def name_actions(take: "VersorTake", _context: Context | None = None) -> None:
    """Name a take's actions after it. First make its own name unique, since scripts find it by that."""
    name = free_name(scene_of(take), take.name or "Take", take.uid)
    if name != take.name:
        take.name = name
    for entry in take.targets:
        for saved, suffix in ((entry.motion, ""), (entry.lens, " Lens")):
            if action := marked_action(saved):
                action.name = f"{take.name} {entry.name}{suffix}"
                saved.action_name = action.name


def _on_slate_changed(take: "VersorTake", _context: Context) -> None:
    for listen in slate_listeners:
        listen(take)


class VersorTake(PropertyGroup):
    name: StringProperty(name="Name", description="The name of the take and its actions", update=name_actions)
    uid: StringProperty()
    frame_start: IntProperty(name="Start Frame", description="The frame on which the recording began")
    seconds: FloatProperty(name="Length", description="How long the take is, in seconds")
    timecode: StringProperty(name="Timecode", description="The sender's timecode at the first pose")
    slate: StringProperty(
        name="Slate",
        description="The scene and shot, such as 12A. The next take starts with the same one",
        update=_on_slate_changed,
    )
    note: StringProperty(
        name="Note", description="A remark on the take, which Send To passes on", update=_on_slate_changed
    )
    star: BoolProperty(
        name="Star", description="Mark the take as a good one", options=set(), update=_on_slate_changed
    )
    parts: CollectionProperty(type=VersorTakePart)
    targets: CollectionProperty(type=VersorTakeTarget)


class VersorTakes(PropertyGroup):
    """A scene's takes. Version 0 means that it has never had one.

    `originals` holds each target's own animation while it plays a take.
    """

    version: IntProperty()
    takes: CollectionProperty(type=VersorTake)
    originals: CollectionProperty(type=VersorTakeTarget)
    active_index: IntProperty(name="Take", description="The take whose details are shown", min=0)
    last_number: IntProperty()
    folder: StringProperty(
        name="Folder",
        description="Where the take files go. If empty, 'takes' beside the .blend file, or your user folder",
        subtype="DIR_PATH",
        options=PATH_OPTIONS - {"SKIP_SAVE"},
    )
    countdown: IntProperty(
        name="Countdown (s)",
        description="Seconds from a click on Record to the start of the take",
        default=3,
        min=0,
        max=60,
        options=set(),
    )
    use_stop_at_end: BoolProperty(
        name="Stop at End", description="End the take on the last frame of the scene's range", options=set()
    )


CLASSES = (VersorHeld, VersorTakeTarget, VersorTakePart, VersorTake, VersorTakes)


def takes_of(scene: Scene) -> VersorTakes:
    return cast(VersorTakes, stored.settings_on(scene, NAME))


def check_version(scene: Scene) -> None:
    stored.check_version(takes_of(scene).version, VERSION, "The list of takes")


def free_name(scene: Scene, name: str, uid: str = "") -> str:
    """Return the name, with a number if a take other than the one with this uid has it."""
    taken = {take.name for take in takes_of(scene).takes if take.uid != uid}
    candidate = name
    number = 0
    while candidate in taken:
        number += 1
        candidate = f"{name}.{number:03}"
    return candidate


def active_take(scene: Scene) -> VersorTake | None:
    settings = takes_of(scene)
    if not settings.takes:
        return None
    index = min(settings.active_index, len(settings.takes) - 1)
    return cast(VersorTake, settings.takes[index])


def find_take(scene: Scene, name: str) -> VersorTake:
    """Return the take of that name, or the active one if the name is empty. Raises VersorError if none."""
    check_version(scene)
    take: VersorTake | None = takes_of(scene).takes.get(name) if name else active_take(scene)
    if take is None:
        raise VersorError(f"The scene has no take named '{name}'" if name else "Record a take first")
    return take


def present_targets(take: VersorTake) -> list[VersorTakeTarget]:
    """Return the take's entries whose objects are still in the scene, parents first."""
    scene = scene_of(take)
    # The pointer keeps a deleted object in the file.
    present = [entry for entry in take.targets if entry.target and scene in entry.target.users_scene]
    return sorted(present, key=lambda entry: len(entry.target.children_recursive), reverse=True)


def parts_of(take: VersorTake, entry: VersorTakeTarget) -> list[VersorTakePart]:
    """Return the parts that move one object: one, or for an armature one for each bone."""
    return [part for part in take.parts if part.target_name == entry.name]
