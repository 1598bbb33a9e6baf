"""The link's QR code in the viewport, large enough to scan from a chair, until a phone has the page open."""

from functools import lru_cache

import blf
import bpy
import gpu
from gpu_extras.batch import batch_for_shader

from ....core.errors import VersorError
from ....scene.objects.viewport import redraw_viewports
from ....streams.phone import pairing
from ..takes import overlay as takes_overlay
from ..takes import recording
from . import remote

_Point = tuple[float, float]

_FONT = 0
_WHITE = (1.0, 1.0, 1.0, 1.0)
_BLACK = (0.0, 0.0, 0.0, 1.0)
# In pixels, at an interface scale of 1.
_LARGEST_CODE = 360
_CORNER_CODE = 170
_TEXT_SIZE = 14
_LINE_HEIGHT = 22
# The shares of the viewport that the code may fill, and of the code's width that a line may.
_MOST_SHARE = 0.6
_WIDEST_LINE = 0.92

_was_shown = False


def _rectangle(left: float, bottom: float, right: float, top: float) -> list[_Point]:
    """Return the corners of its two triangles."""
    return [(left, bottom), (right, bottom), (right, top), (left, bottom), (right, top), (left, top)]


@lru_cache(maxsize=1)
def _dark_modules(link: str) -> tuple[int, list[_Point]]:
    """Return the code's side, and the triangles of its dark modules, both in modules."""
    rows = pairing.qr_code(link)
    corners = []
    for y, row in enumerate(reversed(rows)):
        for x, is_dark in enumerate(row):
            if is_dark:
                corners += _rectangle(x, y, x + 1, y + 1)
    return len(rows), corners


def _fill(corners: list[_Point], color: tuple[float, float, float, float]) -> None:
    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    shader.uniform_float("color", color)
    batch_for_shader(shader, "TRIS", {"pos": corners}).draw(shader)


def _draw_line(text: str, size: float, middle: float, y: float, room: float) -> None:
    blf.size(_FONT, size)
    full_width, _ = blf.dimensions(_FONT, text)
    blf.size(_FONT, size * min(1, room / full_width))
    width, _ = blf.dimensions(_FONT, text)
    blf.position(_FONT, middle - width / 2, y, 0)
    blf.color(_FONT, *_BLACK)
    blf.draw(_FONT, text)


def _is_waiting() -> bool:
    running = remote.shown_phone(bpy.context.scene)
    return running is not None and not running.connection.status.has_page and not recording.current


def _draw_card(link: str, lines: list[str], middle: _Point, room: float) -> None:
    """Draw the code, at most `room` pixels wide, with lines of text under it."""
    try:
        side, corners = _dark_modules(link)
    except VersorError as error:
        side, corners, lines = 1, [], [str(error), link]
    scale = bpy.context.preferences.system.ui_scale
    # Modules of whole pixels have sharp edges.
    module = max(int(room / side), 1)
    size = module * side
    left, bottom = (round(coordinate - size / 2) for coordinate in middle)
    line_height = _LINE_HEIGHT * scale

    _fill(_rectangle(left, bottom - line_height * len(lines), left + size, bottom + size), _WHITE)
    gpu.matrix.push()
    gpu.matrix.translate((left, bottom))
    gpu.matrix.scale((module, module))
    _fill(corners, _BLACK)
    gpu.matrix.pop()
    for index, line in enumerate(lines):
        y = bottom - line_height * (index + 0.5)
        _draw_line(line, _TEXT_SIZE * scale, left + size / 2, y, _WIDEST_LINE * size)


def draw() -> None:
    if not _is_waiting():
        return
    context = bpy.context
    connection = remote.shown_phone(context.scene).connection
    link = connection.status.link
    scale = context.preferences.system.ui_scale
    if connection.status.samples:
        # Once a phone has filmed, the code steps aside for whoever works on at the computer.
        room = _CORNER_CODE * scale
        _draw_card(link, [], (room / 2, room / 2), room)
        return
    if not connection.endpoint.network:
        # No phone could open this link, so its code would only mislead.
        takes_overlay.draw_notice("For the phone's QR code, follow the step in the sidebar")
        return
    sidebar_width = sum(region.width for region in context.area.regions if region.type == "UI")
    width, height = context.region.width - sidebar_width, context.region.height
    room = min(_LARGEST_CODE * scale, _MOST_SHARE * width, _MOST_SHARE * height)
    _draw_card(link, ["Scan this with a phone on the same Wi-Fi", link], (width / 2, height / 2), room)


def refresh(*_: object) -> None:
    """Redraw the viewports when the code comes or goes, and through a take that a phone has started."""
    global _was_shown
    if bpy.app.background:
        return
    if recording.current:
        takes_overlay.keep_drawing()
    if _was_shown != _is_waiting():
        _was_shown = not _was_shown
        for window in bpy.context.window_manager.windows:
            with bpy.context.temp_override(window=window):
                redraw_viewports(bpy.context)
