"""Keeping the live session right through frame changes, saving, loading and undo."""

from contextlib import ExitStack, suppress
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..core.errors import VersorError
from ..live import _connection
from . import _live_settings
from ._live_session import endings, links, restore_leftovers, stop, stop_all
from ._takes_live import released

_saving = ExitStack()


def _after_frame_change(*_: Any) -> None:
    """NLA strips have just posed the target, and its parents may have moved."""
    for link in links() if not bpy.app.is_job_running("RENDER") else ():
        with suppress(VersorError):
            link.show(*link.find(), _connection.clock(), again=True)


def _before_save(*_: Any) -> None:
    """The file gets the targets' own actions, so it plays without Versor too."""
    if links():
        restore_leftovers()
    for link in links():
        if body := link.body:
            _saving.enter_context(released(body.owner))


def _after_save(*_: Any) -> None:
    _saving.close()


def _before_load(*_: Any) -> None:
    stop_all()
    endings.clear()


def _after_load(*_: Any) -> None:
    restore_leftovers()


def _after_undo(*_: Any) -> None:
    _live_settings.note_edit()
    for link in links():
        try:
            link.find()
        except VersorError as error:
            stop(link, str(error))
    restore_leftovers()


_HANDLERS = {
    "frame_change_post": _after_frame_change,
    "save_pre": _before_save,
    "save_post": _after_save,
    "save_post_fail": _after_save,
    "load_pre": _before_load,
    "load_post": _after_load,
    "undo_post": _after_undo,
    "redo_post": _after_undo,
}


def attach() -> None:
    for name, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, name).append(persistent(handler))
    # The open file may be a recovered one, and cannot be read while an extension is being enabled.
    bpy.app.timers.register(_after_load)


def detach() -> None:
    for name, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, name).remove(handler)
    if bpy.app.timers.is_registered(_after_load):
        bpy.app.timers.unregister(_after_load)
    _before_load()
