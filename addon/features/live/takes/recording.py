"""The one recording that may run: its countdown, its files, and how it ends.

It keeps no Blender data, which undo would free. However it ends, the files and the journal's note remain.
"""

import time
import uuid
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path

import bpy
from bpy.types import Scene

from ....core.errors import VersorError
from ....scene.objects.timeline import frame_rate
from ....streams.connection import Connection
from ....streams.endpoint import PHONE
from ....streams.ports import clock
from ..sources import session
from ..sources.running import RunningSource, scene_with_uid
from . import correct, journal, playback, take_list
from .journal import Note, Part
from .settings import check_version, free_name, takes_of

# A phone that is in touch sends a take's last poses well within this time.
_LAST_POSES_SECONDS = 0.5


@dataclass
class Recording:
    """A take that is counting down or being recorded.

    start: the `clock` of the first frame. It lies ahead during the countdown.
    seconds: the length after which it ends by itself, or 0.
    sources: in the order of the note's parts.
    target_uids: each target's `session_uid`, by the name that it had at the start.
    changed_sync_mode: whether frame dropping was turned on for it.
    awaits_phone: whether it is over, but a phone whose link is down has yet to send the rest.
    """

    note: Note
    scene_uid: int
    start: float
    seconds: float
    sources: list[RunningSource] = field(default_factory=list)
    files: dict[Connection, Path] = field(default_factory=dict)
    target_uids: dict[str, int] = field(default_factory=dict)
    changed_sync_mode: bool = False
    awaits_phone: bool = False

    @property
    def scene(self) -> Scene | None:
        return scene_with_uid(self.scene_uid)

    @property
    def is_counting_down(self) -> bool:
        return not self.files

    @property
    def elapsed(self) -> float:
        """The seconds since the first frame, which are negative during the countdown."""
        return clock() - self.start


@dataclass
class Outcome:
    """How the last recording went. A `fault` spoiled it or cut it short, at the `clock` of `fault_time`."""

    fault: str = ""
    fault_time: float = 0.0
    is_disk_fault: bool = False
    warnings: list[str] = field(default_factory=list)


current: Recording | None = None
outcome = Outcome()


def _report_fault(fault: str) -> None:
    """Note a fault. The first one stays, since later ones tend to follow from it."""
    outcome.fault = outcome.fault or fault
    outcome.fault_time = clock()


def begin(scene: Scene, name: str, countdown: float, seconds: float, stop_at_end: bool) -> None:
    """Record from the current frame, after the countdown. With 0 `seconds`, until `finish`."""
    global current, outcome
    check_version(scene)
    journal.make_folder(scene)
    frame = playback.first_frame(scene)
    if stop_at_end:
        _, last_frame = playback.playing_range(scene)
        seconds_left = max(last_frame - frame, 1) / frame_rate(scene)
        seconds = min(seconds, seconds_left) if seconds else seconds_left
    name = free_name(scene, name.strip() or f"Take {takes_of(scene).last_number + 1}")
    playback.pause_at(scene, frame)
    note = Note(uid=uuid.uuid4().hex, name=name, blend=bpy.data.filepath, frame_start=frame, parts=[])
    current = Recording(note, scene.session_uid, clock() + countdown, seconds)
    outcome = Outcome()
    if not countdown:
        _start_take(current)


def _start_take(recording: Recording) -> None:
    """Start the playback and the files. If that fails, the recording is over."""
    with ExitStack() as undo:
        undo.callback(abandon)
        scene = recording.scene
        in_scene = session.running_sources_in(scene) if scene else []
        sources = [running for running in in_scene if running.body]
        if not sources:
            raise VersorError("No source is connected any more")
        folder = journal.make_folder(scene)
        playback.pause_at(scene, recording.note.frame_start)
        recording.changed_sync_mode = playback.play_in_real_time(scene)
        recording.start = clock()
        recording.sources = sources
        parts = _open_files(recording, scene, folder)
        undo.pop_all()
    recording.note = replace(recording.note, parts=parts)
    outcome.warnings += journal.write(recording.note)


def _open_files(recording: Recording, scene: Scene, folder: Path) -> list[Part]:
    """Start a take file for each connection, and return a part for each source."""
    blend_name = Path(bpy.data.filepath).stem
    parts = {}
    for connection in dict.fromkeys(running.connection for running in recording.sources):
        sharing = [running for running in recording.sources if running.connection is connection]
        path = journal.free_path(folder, blend_name, recording.note.name, sharing[0].name)
        connection.start_take(path, _metadata(recording.note, scene, sharing))
        recording.files[connection] = path
        lead = recording.elapsed
        for running in sharing:
            source, body = running.resolve()
            recording.target_uids[body.owner.name] = body.owner.session_uid
            parts[running] = Part(
                name=running.name,
                source_uid=running.uid,
                target_name=body.owner.name,
                bone=body.name if body.is_bone else "",
                filepath=str(path),
                stream=running.stream or "",
                lead=lead,
                delay=source.delay,
                corrections=correct.corrections_of(source),
            )
    return [parts[running] for running in recording.sources]


def _metadata(note: Note, scene: Scene, sharing: list[RunningSource]) -> dict[str, object]:
    """Return the header of the file that some sources share. Readers apply the first one's settings."""
    first, *others = sharing
    # The packets of raw sensors do not tell their heading.
    samples = [running.sample for running in sharing if running.sample]
    fused_start = {
        sample.stream: sample.quaternion for sample in samples if sample.gyroscope and sample.quaternion
    }
    return {
        "name": note.name,
        "frame_start": note.frame_start,
        "fps": frame_rate(scene),
        **_source_metadata(first),
        "other_sources": [_source_metadata(running) for running in others],
        "fused_start": fused_start,
    }


def _source_metadata(running: RunningSource) -> dict[str, object]:
    source = running.source
    return {
        "source": running.name,
        "stream": running.stream or "",
        "adjustments": running.adjustments.to_json(),
        "delay": source.delay,
        "target": source.target.name,
        "bone": source.bone,
    }


def abandon() -> None:
    """Close the files and stop the playback. Without `finish`, the take is offered for recovery."""
    global current
    recording = current
    current = None
    if recording is None:
        return
    for connection in recording.files:
        connection.stop_take()
    for connection in recording.files:
        connection.wait(lambda status: not status.recording)
        if error := connection.status.take_error:
            _report_fault(error)
            outcome.is_disk_fault = True
    if scene := recording.scene:
        playback.pause_at(scene, recording.note.frame_start)
        if recording.changed_sync_mode:
            scene.sync_mode = "NONE"


def finish() -> None:
    """End the recording and key its take. `outcome` tells how that went."""
    recording = current
    abandon()
    if recording is None or recording.is_counting_down:
        return
    scene = recording.scene
    if scene is None:
        return
    # A source that was silent at the start has since found its stream.
    pairs = zip(recording.note.parts, recording.sources, strict=True)
    parts = [replace(part, stream=part.stream or running.stream or "") for part, running in pairs]
    objects = {obj.session_uid: obj for obj in scene.objects}
    targets = {name: objects.get(uid) for name, uid in recording.target_uids.items()}
    layer = bpy.context.view_layer if bpy.context.scene == scene else scene.view_layers[0]
    with bpy.context.temp_override(scene=scene, view_layer=layer):
        try:
            outcome.warnings += take_list.add(bpy.context, replace(recording.note, parts=parts), targets)
        except VersorError as error:
            _report_fault(str(error))


def stop() -> None:
    """Do as `finish`, but leave the keying to a later tick if a phone has yet to send poses."""
    if current is None or current.awaits_phone:
        return
    for connection in current.files:
        connection.stop_take()
    phones = [connection for connection in current.files if connection.endpoint.protocol == PHONE]
    if all(phone.wait(lambda status: not status.recording, _LAST_POSES_SECONDS) for phone in phones):
        finish()
        return
    current.awaits_phone = True
    if scene := current.scene:
        playback.pause_at(scene, current.note.frame_start)


def wait() -> None:
    """Block through the countdown and a take of a set length. For background mode, where no timer runs."""
    while current and (current.seconds or current.is_counting_down):
        time.sleep(session.TICK_SECONDS)
        session.update()


def on_tick() -> None:
    """Start the take when its countdown is over, and finish it when its time is up or a file fails."""
    if current is None:
        return
    if current.is_counting_down:
        if current.elapsed >= 0:
            try:
                _start_take(current)
            except VersorError as error:
                _report_fault(str(error))
        return
    time_is_up = 0 < current.seconds <= current.elapsed
    statuses = [connection.status for connection in current.files]
    if current.awaits_phone:
        if not any(status.recording for status in statuses):
            finish()
    elif time_is_up or any(status.take_error for status in statuses):
        stop()
    if current is None and not bpy.app.background:
        bpy.ops.ed.undo_push(message="Record Take")


def on_source_stop(stopped: RunningSource) -> None:
    """Finish the recording if this was its last source. Otherwise the others record on."""
    if current is None:
        return
    reason = session.stop_reasons.get(stopped.uid)
    if reason and stopped in current.sources:
        _report_fault(f"'{stopped.name}' stopped early: {reason}")
    if current.is_counting_down:
        remaining = session.running_sources_in(current.scene)
    else:
        remaining = [running for running in session.running_sources() if running in current.sources]
    if not remaining:
        finish()


def recoverable() -> list[Note]:
    """Return the takes that were recorded but never saved, except for the one being recorded."""
    return [note for note in journal.unlisted_notes() if not current or note.uid != current.note.uid]


def before_load() -> None:
    global outcome
    abandon()
    outcome = Outcome()
    journal.refresh()


def after_save() -> None:
    for uid in journal.listed_uids():
        journal.forget(uid)
    # After Save As, it is the new file that will be opened after a crash.
    if current and current.note.blend != bpy.data.filepath:
        current.note = replace(current.note, blend=bpy.data.filepath)
        if not current.is_counting_down:
            outcome.warnings += journal.write(current.note)
