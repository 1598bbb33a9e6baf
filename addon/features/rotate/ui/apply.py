"""Turning by typed steps or a quaternion, and an orientation's inverse and powers."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

import bpy
from bpy.props import EnumProperty, FloatProperty, FloatVectorProperty, StringProperty
from bpy.types import Context, Event, UILayout

from ....core import quaternion
from ....core._arrays import Floats
from ....core._curves import reshape
from ....core.errors import VersorError
from ....core.sequence import RotationSequence
from ....core.step_text import parse_steps
from ....scene.animate.set_rotation import Change
from ....scene.properties import Declaration
from ....ui.form import Arguments
from ....ui.widgets import numbers, split_layout
from ..selection import change_orientations, turn_selection
from ..settings import KIND_ITEMS, SPACE_ITEMS, rotate_settings
from .shared import RotateSubpanel, ScopedTool

# Where the panel's inputs keep what was typed, and why that could not be read.
_TYPED, _PROBLEM = "typed", "problem"
# What the panel offers before anything is typed.
_FIRST_TEXT = "z 90"


class TurnTool(ScopedTool):
    """A tool that turns objects, bones or vertices by a quaternion."""

    pivot: EnumProperty(
        name="Pivot",
        description="The point to turn about",
        items=[
            ("ORIGINS", "Origins", "Each one's own origin", "PIVOT_INDIVIDUAL", 0),
            ("MEDIAN", "Median", "The middle of the selection", "PIVOT_MEDIAN", 1),
            ("CURSOR", "3D Cursor", "The 3D cursor", "PIVOT_CURSOR", 2),
        ],
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if context.mode == "EDIT_MESH":
            return None
        if context.mode.startswith("EDIT"):
            return "In Edit Mode, only a mesh's vertices can be turned"
        return super().obstacle(context)


def typing_problem(inputs: Arguments) -> str:
    """Return why the text in the panel is no turn, or ""."""
    return str(inputs.get(_PROBLEM, ""))


def _get_text(inputs: Arguments) -> str:
    return str(inputs.get(_TYPED, _FIRST_TEXT))


def _set_text(inputs: Arguments, text: str) -> None:
    if text == _get_text(inputs):
        return  # The text for an edited quaternion is rounded, and must not change it.
    try:
        inputs.quaternion = _parse_turn(text)
    except VersorError as error:
        inputs[_PROBLEM] = str(error)
    inputs[_TYPED] = text


def _spell_quaternion(inputs: Arguments, _context: Context) -> None:
    """Write the quaternion into the text field, as one step."""
    try:
        axis, angle = quaternion.to_axis_angle(inputs.quaternion[:])
    except VersorError as error:
        inputs[_TYPED], inputs[_PROBLEM] = "", str(error)
    else:
        inputs[_TYPED], inputs[_PROBLEM] = f"({numbers(axis)}) {numbers([math.degrees(angle)])}", ""


def _quaternion_property(default: Sequence[float], **keywords: Any) -> Declaration:
    return FloatVectorProperty(
        name="Quaternion",
        description="The turn, of any length but zero",
        size=4,
        subtype="QUATERNION",
        default=default,
        precision=4,
        **keywords,
    )


def _parse_turn(text: str) -> Floats:
    """Return the quaternion for steps such as `z 90`, or for numbers as Paste would read them."""
    try:
        steps = RotationSequence(parse_steps(text))
    except VersorError as step_error:
        # The operator has its own choice of convention.
        notation = replace(rotate_settings(bpy.context).text_notation(), frame=False)
        try:
            return notation.from_text(text)
        except VersorError:
            if any(map(str.isalpha, text)):
                raise step_error from None
            raise
    if steps.travels:
        raise VersorError("This field takes no 'about' or 'move'; choose the Pivot beneath it")
    return steps.product()


class VERSOR_OT_rotate(TurnTool):
    bl_idname = "versor.rotate"
    bl_label = "Turn"
    bl_description = "Turn the selected objects, bones or vertices by the given rotation"
    fields = ("quaternion", "space", "kind", "pivot")

    quaternion: _quaternion_property((1, 0, 0, 0))
    space: EnumProperty(
        name="Axes",
        description="Which axes to turn about",
        items=[
            ("WORLD", "World", "The world's axes: fixed or extrinsic axes"),
            ("LOCAL", "Local", "Each one's own present axes: moving or intrinsic axes"),
        ],
    )
    kind: EnumProperty(name="Convention", description="What the quaternion turns", items=KIND_ITEMS)
    panel_only = {
        "quaternion": _quaternion_property(
            RotationSequence(parse_steps(_FIRST_TEXT)).product().tolist(), update=_spell_quaternion
        ),
        "text": StringProperty(
            name="Turn by",
            description="An axis and an angle, such as z 90. Or several with commas, or pasted numbers",
            get=_get_text,
            set=_set_text,
        ),
    }

    @classmethod
    def draw_fields(cls, layout: UILayout, context: Context, values: Self) -> None:
        layout.prop(values, "quaternion")
        layout.row().prop(values, "space", expand=True)
        layout.row().prop(values, "kind", expand=True)
        layout.prop(values, "pivot")

    def run(self, context: Context) -> list[str]:
        turn = quaternion.normalize(self.quaternion[:])
        if self.kind == "FRAME":
            turn = quaternion.conjugate(turn)
        return turn_selection(context, turn, self.pivot, world=self.space == "WORLD", all_keys=self.all_keys)


class OrientationTool(ScopedTool):
    """A tool that replaces each orientation by a function of itself."""

    space: EnumProperty(name="Relative To", description="Which orientation to change", items=SPACE_ITEMS)

    def draw(self, context: Context) -> None:
        super().draw(context)
        self.layout.prop(self, "space")

    def invoke(self, context: Context, event: Event) -> set[str]:
        self.fill(rotate_settings(context), ["space"])
        return super().invoke(context, event)

    def change_each(self, context: Context, change: Change) -> list[str]:
        return change_orientations(context, change, world=self.space == "WORLD", all_keys=self.all_keys)


class VERSOR_OT_invert_rotation(OrientationTool):
    bl_idname = "versor.invert_rotation"
    bl_label = "Invert Rotation"
    bl_description = "Replace each selected orientation by the opposite turn"

    def run(self, context: Context) -> list[str]:
        return self.change_each(context, lambda motion: motion.then(quaternion.conjugate))


class VERSOR_OT_power_rotation(OrientationTool):
    bl_idname = "versor.power_rotation"
    bl_label = "Multiply Rotation Angle"
    bl_description = (
        "Multiply the angle of each selected orientation and keep its axis, which raises it to a power"
    )
    fields = ("exponent",)

    exponent: FloatProperty(
        name="Factor", description="0.5 halves the turn, 2 doubles it", default=0.5, min=-100, max=100
    )

    def run(self, context: Context) -> list[str]:
        return self.change_each(context, lambda motion: reshape.scale_angle(motion, self.exponent))


class VERSOR_PT_apply(RotateSubpanel):
    bl_label = "Turn by Quaternion"
    bl_parent_id = "VERSOR_PT_readout"
    bl_order = 0

    def draw(self, context: Context) -> None:
        values = VERSOR_OT_rotate.inputs(context)
        column = split_layout(self.layout.column())
        column.prop(values, "quaternion")
        column.prop(values, "kind")
        column.row().prop(values, "space", expand=True)
        row = self.layout.row()
        row.enabled = not typing_problem(values)
        row.operator("versor.rotate", text="Turn")


CLASSES = (VERSOR_OT_rotate, VERSOR_OT_invert_rotation, VERSOR_OT_power_rotation, VERSOR_PT_apply)
