"""Bringing the keys in line with the settings: at once where that is quick and safe, else on a click."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, cast

from bpy.types import Context, Object

from ....core.errors import VersorError
from ....scene.properties import UpdatePause
from ..apply import reapply, reapply_quietly
from ..record import applied_settings, has_source, track_record
from ..refinement import VERSION, refine_settings
from ..settings import Values
from ..source import source_track

if TYPE_CHECKING:
    from .settings import VersorRefine

# More poses or frames than this would make a slider stutter.
_MAX_LIVE_POSES = 30_000
_MAX_LIVE_FRAMES = 5_000
# The entry among the applied settings that says why the keys were not updated.
_WAITING = "waiting"

_updates_paused = UpdatePause()


def on_setting_changed(settings: "VersorRefine", context: Context) -> None:
    """Key the track again, or else store why that has to wait."""
    obj = cast(Object, settings.id_data)
    settings.version = settings.version or VERSION
    if _updates_paused or not has_source(obj):
        return
    try:
        if _is_too_long(context, obj):
            _set_waiting_reason(obj, "A track this long is updated on a click")
        else:
            reapply(context, obj)
    except VersorError as error:
        _set_waiting_reason(obj, str(error))


def _is_too_long(context: Context, obj: Object) -> bool:
    record = track_record(obj)
    frame_count = record.last_frame - record.first_frame
    return frame_count > _MAX_LIVE_FRAMES or len(source_track(context, obj)) > _MAX_LIVE_POSES


def _set_waiting_reason(obj: Object, reason: str) -> None:
    # Whatever next writes the keys also replaces the applied settings, and so clears the reason.
    track_record(obj).applied = json.dumps(applied_settings(obj) | {_WAITING: reason})


def waiting_reason(obj: Object) -> str:
    """Return why the keys lag behind the settings, or "" if they do not."""
    return str(applied_settings(obj).get(_WAITING, ""))


def change_settings(context: Context, obj: Object, changes: Values) -> list[str]:
    """Change settings, key the track again once, and return the warnings that are new.

    Raises VersorError if it cannot be keyed, and then leaves the settings and the keys as they were.
    """
    with settings_changed(obj, changes):
        return reapply_quietly(context, obj)


@contextmanager
def settings_changed(obj: Object, changes: Values) -> Iterator[None]:
    """Change settings without keying the track, and change them back if the block raises VersorError."""
    settings = refine_settings(obj)
    before = {name: _copy_of(settings, name) for name in changes}
    with _updates_paused:
        try:
            for name, value in changes.items():
                setattr(settings, name, value)
            yield
        except VersorError:
            for name, value in before.items():
                setattr(settings, name, value)
            raise
    settings.version = VERSION


def _copy_of(settings: "VersorRefine", name: str) -> object:
    value = getattr(settings, name)
    # A vector is a view of the property, and would change with it.
    return value[:] if hasattr(value, "__len__") else value
