"""Keying a take from its files, through the code that keys an imported track."""

import json

from bpy.types import Camera, Context, Object

from ....core.errors import VersorError
from ....formats import Reading
from ....scene.animate.suspend import TRANSFORM_PROPERTIES
from ....scene.fcurves import actions
from ....scene.objects.body import Body, channel_count
from ...track import files as track_files
from ...track import keys as track_keys
from ...track import record as track_record
from ...track.apply import commit, prepare, written_keys
from ...track.source import clock_text
from . import state, switch
from .settings import VersorTake, VersorTakePart, VersorTakeTarget, has_mark, parts_of


def key_new_actions(
    context: Context, take: VersorTake, entry: VersorTakeTarget, previous: switch.Appearance | None
) -> list[str]:
    """Key all of a target's parts into new actions, and return warnings.

    If no part can be keyed, the target goes back to `previous`, which is what it played before.
    """
    obj = entry.target
    scene = context.scene
    animation = actions.animation_of(obj)
    switch.drop_actions(entry)
    played_curves = actions.ActionCurves.played_by(animation) if obj.pose else None
    if played_curves:
        # An armature's other bones play on, as they did while recording.
        played_curves.copy_for([animation])
        switch.mark_action(obj, entry.motion)
    else:
        switch.play(scene, obj, None)
        switch.save_current(scene, obj)
        state.set_action(obj, None)
    record = track_record.track_record(obj)
    record.clip = None
    record.points = None

    warnings = []
    keyed = False
    for part in parents_first(obj, parts_of(take, entry)):
        try:
            warnings += key_part(context, take, entry, part, is_new=True)
            keyed = True
        except VersorError as error:
            warnings.append(f"'{part.name}' was not keyed: {error}")
    if not keyed:
        state.set_action(obj, None)
        switch.play(scene, obj, previous)
        switch.drop_actions(entry)
    return warnings


def parents_first(obj: Object, parts: list[VersorTakePart]) -> list[VersorTakePart]:
    """Sort parts so that the object's own comes first, and each bone's after its parent's."""

    def depth(part: VersorTakePart) -> int:
        bone = obj.pose.bones.get(part.bone) if obj.pose else None
        return 1 + len(bone.parent_recursive) if bone else 0

    return sorted(parts, key=depth)


def load_part(take: VersorTake, part: VersorTakePart, obj: Object) -> None:
    """Load a part into the object's Track subject: as it was left, or else set up to read the part's file."""
    if part.state:
        settings = json.loads(part.state)
    else:
        settings = {
            "track": {
                "version": track_record.VERSION,
                "filepath": part.filepath,
                "frame_start": take.frame_start,
                "body": part.stream,
                "internal_bone": part.bone,
                "aim": "NONE",
            }
        }
    settings["track"]["internal_corrections"] = part.corrections
    state.set_track_settings(obj, settings)


def key_part(
    context: Context, take: VersorTake, entry: VersorTakeTarget, part: VersorTakePart, *, is_new: bool
) -> list[str]:
    """Key one part from its file, and return warnings. Unless `is_new`, this replaces its earlier keys."""
    obj = entry.target
    load_part(take, part, obj)
    reading = track_files.reading_of(obj)
    track_record.track_record(obj).delay = part.lead + part.delay + reading.start_time
    if is_new and obj.pose:
        _remove_transform_curves(track_keys.tracked_body(obj))
    prepared = prepare(context, obj, reading)
    if prepared.keys.lens and not has_mark(state.action_of(obj.data), entry.lens):
        track_keys.make_camera_single_user(obj)
        switch.save_side(context.scene, obj, obj.data, "lens")
        state.set_action(obj.data, None)
    replaced_keys = None if is_new else written_keys(obj)
    warnings = commit(context, prepared, replaced_keys, is_import=True)
    switch.mark_action(obj, entry.motion)
    if prepared.keys.lens and isinstance(obj.data, Camera):
        switch.mark_action(obj.data, entry.lens)
    part.state = json.dumps(state.track_settings(obj))
    _update_length_and_timecode(take, part, reading)
    return warnings


def _remove_transform_curves(body: Body) -> None:
    for name in TRANSFORM_PROPERTIES:
        for index in range(channel_count(name)):
            if fcurve := actions.find_fcurve(body.owner, body.path(name), index):
                actions.remove_fcurve(body.owner, fcurve)


def _update_length_and_timecode(take: VersorTake, part: VersorTakePart, reading: Reading) -> None:
    part_end = part.lead + reading.start_time + (reading.track.duration or 0)
    take.seconds = max(take.seconds, part_end)
    if reading.track.timecode is not None and not take.timecode:
        start = reading.track.timecode[0]
        milliseconds = int(start % 1 * 1000)
        take.timecode = f"{clock_text(start)}.{milliseconds:03}"
