"""Pieces that the panels share."""

import math
import textwrap
from collections.abc import Iterable
from typing import Any, TypeAlias

import bpy
from bpy.types import Context, Panel, UILayout

from ..core import euler

# The name of one of Blender's icons. The stubs list them all in a type that they do not export.
Icon: TypeAlias = Any

# At an interface scale of 1, in pixels: what a label cannot use of the sidebar, and an average letter.
_MARGINS, _ICON_WIDTH, _LETTER_WIDTH = 70, 25, 5.9
_FEWEST_LETTERS = 12
_LINE_HEIGHT = 0.8
_MAIN_ACTION_HEIGHT = 1.4
# Degrees from gimbal lock, below which the gauge says so, and below which it warns.
_LOCKED, _NEAR_LOCK = 0.05, 10


class SidebarPanel(Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Versor"


def split_layout(layout: UILayout) -> UILayout:
    """Make the layout show labels beside their fields, without the dots for keying, and return it."""
    layout.use_property_split = True
    layout.use_property_decorate = False
    return layout


def paragraph(
    layout: UILayout, context: Context, text: str, icon: Icon = "NONE", alert: bool = False
) -> None:
    """Draw text wrapped to the region's width, which a label would cut off instead."""
    scale = context.preferences.system.ui_scale or 1  # it is 0 in background mode
    room = context.region.width / scale - _MARGINS
    if icon != "NONE":
        room -= _ICON_WIDTH
    wrapped(layout, text, max(int(room / _LETTER_WIDTH), _FEWEST_LETTERS), icon, alert)


def wrapped(layout: UILayout, text: str, letters: int, icon: Icon = "NONE", alert: bool = False) -> None:
    """Draw text in lines of at most that many letters, with the icon before the first."""
    column = layout.column(align=True)
    column.alert = alert
    column.scale_y = _LINE_HEIGHT
    for line in textwrap.wrap(text, letters):
        column.label(text=line, icon=icon, translate=False)
        if icon != "NONE":
            icon = "BLANK1"  # keeps the further lines under the first


def main_action(layout: UILayout) -> UILayout:
    """Return a tall row, for the button that does the next step of the work."""
    row = layout.row(align=True)
    row.scale_y = _MAIN_ACTION_HEIGHT
    return row


def warning(layout: UILayout, context: Context, text: str, alert: bool = False) -> UILayout:
    """Draw a warning in a box, and return the box, for the button or the setting that deals with it."""
    box = layout.box()
    paragraph(box, context, text, "ERROR", alert)
    return box


def labelled(layout: UILayout, label: str, split: float) -> UILayout:
    """Return a row with a label on the left, as a property has. The next item goes beside it."""
    row = layout.split(factor=split)
    left = row.row()
    left.alignment = "RIGHT"
    left.label(text=label)
    return row


def facts(layout: UILayout, lines: Iterable[tuple[str, str]], split: float = 0.3) -> None:
    """Draw read-only values, each beside its label."""
    column = layout.column(align=True)
    for label, text in lines:
        labelled(column, label, split).label(text=text, translate=False)


def lock_gauge(layout: UILayout, distance: float) -> None:
    """Draw a bar that fills as an Euler order nears gimbal lock, which is `distance` radians away."""
    degrees = math.degrees(distance)
    row = layout.row(align=True)
    text = "In gimbal lock" if degrees < _LOCKED else f"{degrees:.1f}° from gimbal lock"
    row.progress(text=text, factor=1 - degrees / 90)
    if degrees < _NEAR_LOCK:
        row.alert = True
        row.label(text="", icon="ERROR")


def numbers(values: Iterable[float], digits: int = 3) -> str:
    """Return the values with commas between them, and without trailing zeros."""
    rounded = (round(value, digits) + 0.0 for value in values)  # adding 0.0 turns -0.0 into 0.0
    return ", ".join(f"{value:.{digits}f}".rstrip("0").rstrip(".") for value in rounded)


def length(context: Context, value: float) -> str:
    """Return a length as text in the scene's units, to three digits."""
    units = context.scene.unit_settings
    if units.system == "NONE":
        return numbers([value], 5)
    metres = round(value * units.scale_length, 6)
    return str(bpy.utils.units.to_string(units.system, "LENGTH", metres, precision=3))


def _is_blender_mode(order: str) -> bool:
    """Blender lacks the six orders that turn twice about one axis."""
    return order[0] != order[2]


def order_label(order: str) -> str:
    """Return an Euler order's name, with Blender's for it where it has one."""
    return f"{order} ({order[::-1]} Euler)" if _is_blender_mode(order) else order


def _order_tooltip(order: str) -> str:
    tooltip = f"Turn about {order[0]}, then the new {order[1]}, then the new {order[2]}"
    if _is_blender_mode(order):
        tooltip += f". Blender calls this {order[::-1]} Euler"
    return tooltip


ORDER_ITEMS = [
    (order, order_label(order), _order_tooltip(order), index) for index, order in enumerate(euler.ORDERS)
]
