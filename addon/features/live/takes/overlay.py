"""The countdown, the running take and its faults, large enough to read from behind the camera."""

import math

import blf
import bpy

from ....streams.ports import clock
from . import recording

_FONT = 0
_WHITE = (1.0, 1.0, 1.0, 1.0)
_RED = (1.0, 0.25, 0.2, 1.0)
# The shadow level that blf draws as an outline.
_OUTLINE = 6
_FAULT_SECONDS = 8.0
_REDRAW_SECONDS = 0.1
# The share of the free width that a line may fill.
_WIDEST_LINE = 0.8

# In pixels. Names and faults also follow the interface's scale.
_LARGEST_COUNTDOWN_SIZE = 250
_NAME_SIZE = 30
_NAME_Y = 70
_FAULT_SIZE = 24
_FAULT_Y = 120


def elapsed_text(seconds: float) -> str:
    minutes, whole_seconds = divmod(int(seconds), 60)
    return f"{minutes}:{whole_seconds:02}"


def _draw_line(text: str, size: float, y: float, color: tuple[float, float, float, float]) -> None:
    """Draw text centered in the width that the sidebar leaves, and shrunk to fit there."""
    context = bpy.context
    sidebar_width = sum(region.width for region in context.area.regions if region.type == "UI")
    free_width = context.region.width - sidebar_width
    blf.size(_FONT, size)
    full_width, _ = blf.dimensions(_FONT, text)
    blf.size(_FONT, size * min(1, _WIDEST_LINE * free_width / full_width))
    width, height = blf.dimensions(_FONT, text)
    blf.position(_FONT, (free_width - width) / 2, y - height / 2, 0)
    blf.color(_FONT, *color)
    blf.draw(_FONT, text)


def _turn_on_outline() -> None:
    blf.enable(_FONT, blf.SHADOW)
    blf.shadow(_FONT, _OUTLINE, 0, 0, 0, 0.8)
    blf.shadow_offset(_FONT, 0, 0)


def draw_notice(text: str) -> None:
    """Draw a line where the name of a running take would be."""
    scale = bpy.context.preferences.system.ui_scale
    _turn_on_outline()
    _draw_line(text, _FAULT_SIZE * scale, _NAME_Y * scale, _WHITE)
    blf.disable(_FONT, blf.SHADOW)


def _shows_fault() -> bool:
    outcome = recording.outcome
    return bool(outcome.fault) and clock() < outcome.fault_time + _FAULT_SECONDS


def draw() -> None:
    current = recording.current
    if not (current or _shows_fault()):
        return
    height = bpy.context.region.height
    scale = bpy.context.preferences.system.ui_scale
    _turn_on_outline()
    if current and current.is_counting_down:
        seconds_left = max(math.ceil(-current.elapsed), 1)
        _draw_line(str(seconds_left), min(height / 3, _LARGEST_COUNTDOWN_SIZE), height / 2, _WHITE)
        _draw_line(current.note.name, _NAME_SIZE * scale, _NAME_Y * scale, _WHITE)
    elif current and current.awaits_phone:
        text = f"Waiting for the phone to send the rest of {current.note.name}"
        _draw_line(text, _NAME_SIZE * scale, _NAME_Y * scale, _WHITE)
    elif current:
        text = f"● {current.note.name}   {elapsed_text(current.elapsed)}"
        _draw_line(text, _NAME_SIZE * scale, _NAME_Y * scale, _RED)
    if _shows_fault():
        _draw_line(recording.outcome.fault, _FAULT_SIZE * scale, _FAULT_Y * scale, _RED)
    blf.disable(_FONT, blf.SHADOW)


def redraw_while_shown() -> float | None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                area.tag_redraw()
    return _REDRAW_SECONDS if recording.current or _shows_fault() else None


def keep_drawing() -> None:
    """Redraw the viewports until the take is over, even if nothing moves."""
    if not bpy.app.timers.is_registered(redraw_while_shown):
        bpy.app.timers.register(redraw_while_shown)
