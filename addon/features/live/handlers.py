"""Keeping the live session and its recording right through frame changes, saving, loading and undo."""

from collections.abc import Callable
from contextlib import ExitStack, suppress

import bpy

from ...core.errors import VersorError
from ...scene.animate.live_edits import note_edit
from ...scene.animate.resume import with_actions_restored
from ...streams.ports import clock
from ..track import files as track_files
from .sources import session
from .sources.settings import stream_finders
from .takes import recording

# Keeps the live targets' own actions assigned from the start of a save to its end.
_saving = ExitStack()


def _after_frame_change(*_: object) -> None:
    """Pose the targets again: NLA strips have just posed them, and their parents may have moved."""
    # A render reads the scene from another thread.
    if bpy.app.is_job_running("RENDER"):
        return
    for running in session.running_sources():
        with suppress(VersorError):
            source, body = running.resolve()
            running.pose_target(source, body, clock(), force=True)


def _before_save(blend_path: str, *_: object) -> None:
    """Give the targets their own actions while the file is written, so that it plays without Versor too."""
    track_files.note_homes(blend_path)
    if session.running_sources():
        session.restore_leftovers()
    for running in session.running_sources():
        if body := running.body:
            _saving.enter_context(with_actions_restored(body.owner))


def _after_save(blend_path: str, *_: object) -> None:
    _saving.close()
    if blend_path == bpy.data.filepath:  # and not a copy
        track_files.follow_project()
    recording.after_save()


def _after_failed_save(*_: object) -> None:
    _saving.close()


def _before_load(*_: object) -> None:
    # Before the sources stop, which would key the take into the file that is being closed.
    recording.before_load()
    session.stop_all()
    session.stop_reasons.clear()


def after_load(*_: object) -> None:
    session.restore_leftovers()


def _after_file_load(*_: object) -> None:
    after_load()
    track_files.follow_project()


def _after_undo(*_: object) -> None:
    note_edit()
    for running in session.running_sources():
        try:
            running.resolve()
        except VersorError as error:
            session.stop(running, str(error))
    session.restore_leftovers()


HANDLERS: dict[str, Callable[..., None]] = {
    "frame_change_post": _after_frame_change,
    "save_pre": _before_save,
    "save_post": _after_save,
    "save_post_fail": _after_failed_save,
    "load_pre": _before_load,
    "load_post": _after_file_load,
    "undo_post": _after_undo,
    "redo_post": _after_undo,
}


def on_enable() -> None:
    stream_finders.append(session.streams_of)
    session.tick_hooks.append(recording.on_tick)
    session.stop_hooks.append(recording.on_source_stop)
    # The open file may be a recovered one, and cannot be read while an extension is being enabled.
    bpy.app.timers.register(after_load)


def on_disable() -> None:
    _before_load()
    session.stop_hooks.remove(recording.on_source_stop)
    session.tick_hooks.remove(recording.on_tick)
    stream_finders.remove(session.streams_of)
