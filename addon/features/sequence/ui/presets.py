"""Sequences to start from: everyday motions, the classical sequences and the Euler orders."""

from typing import NamedTuple, Self

from bpy.props import EnumProperty
from bpy.types import Context, Menu, UILayout

from ....core.step_text import parse_steps
from ....ui.widgets import ORDER_ITEMS
from ..settings import VersorSequence
from ..step_list import store_steps
from .fields import draw_tool
from .operators import ListTool


class Preset(NamedTuple):
    identifier: str
    label: str
    description: str
    number: int
    steps: str


_EVERYDAY = (
    Preset("TURNTABLE", "Turntable", "Once round at a steady speed", 103, "z 360 over 96"),
    Preset("TURN_OVER", "Turn Over", "Half a turn that settles", 104, "y 180 over 18 overshoot"),
    Preset(
        "TUMBLE",
        "Tumble",
        "Over three edges of a mesh, like a die",
        105,
        "y 90 about edge, y 90 about edge, y 90 about edge",
    ),
    Preset(
        "SWING",
        "Swing",
        "To each side and back",
        106,
        "x 30 over 12 ease-out, x -60 ease, x 30 over 12 ease-in",
    ),
)
_CLASSICAL = (
    Preset(
        "AEROSPACE",
        "Aerospace",
        "Heading about Z, elevation about the new Y, bank about the new X",
        100,
        "z 60, y 30, x 45",
    ),
    Preset(
        "TRACKING",
        "Tracking",
        "Heading about Z and elevation about the new Y, which point X at a target",
        101,
        "z 60, y -30",
    ),
    Preset(
        "ORBIT",
        "Orbit",
        "The node about Z, the inclination about the new X, and once round the new Z",
        102,
        "z 40, x 51.6, z 360 over 96",
    ),
)
_ORDERS = tuple(
    Preset(order, label, description, number, f"{order[0]} 60, {order[1]} 30, {order[2]} 45".lower())
    for order, label, description, number in ORDER_ITEMS
)
_PRESETS = {preset.identifier: preset for preset in (*_CLASSICAL, *_ORDERS, *_EVERYDAY)}


class VERSOR_OT_sequence_preset(ListTool):
    bl_idname = "versor.sequence_preset"
    bl_label = "Sequence Preset"
    bl_description = "Replace the list with a ready sequence about local axes"
    opens_subject = "SEQUENCE"

    preset: EnumProperty(
        name="Preset",
        description="The sequence to start from",
        items=[(each.identifier, each.label, each.description, each.number) for each in _PRESETS.values()],
    )

    @classmethod
    def description(cls, context: Context, properties: Self) -> str:
        preset = _PRESETS[properties.preset]
        return f"{preset.description}. Replaces the steps with:\n{preset.steps}"

    def edit(self, settings: VersorSequence) -> None:
        store_steps(settings, parse_steps(_PRESETS[self.preset].steps))
        settings.axes = "MOVING"


def _draw_presets(layout: UILayout, presets: tuple[Preset, ...]) -> None:
    for preset in presets:
        draw_tool(layout, "preset", text=preset.label).preset = preset.identifier


def draw_everyday_presets(layout: UILayout) -> None:
    _draw_presets(layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True), _EVERYDAY)


class VERSOR_MT_sequence_orders(Menu):
    bl_label = "Euler Orders"
    bl_description = "Three turns, in each of the twelve orders"

    def draw(self, context: Context) -> None:
        _draw_presets(self.layout, _ORDERS)


class VERSOR_MT_sequence_presets(Menu):
    bl_label = "Sequence Presets"
    bl_description = "Replace the steps with an everyday motion, a classical sequence or an Euler order"

    def draw(self, context: Context) -> None:
        for group in (_EVERYDAY, _CLASSICAL):
            _draw_presets(self.layout, group)
            self.layout.separator()
        self.layout.menu("VERSOR_MT_sequence_orders")


CLASSES = (VERSOR_OT_sequence_preset, VERSOR_MT_sequence_orders, VERSOR_MT_sequence_presets)
