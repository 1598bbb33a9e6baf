"""Factoring a rotation, and limiting its swing and twist."""

import math
from typing import Self

import numpy as np
from bpy.props import BoolProperty, EnumProperty
from bpy.types import Context, Event, UILayout

from ....core.errors import VersorError
from ....core.sequence import AXES
from ....scene.objects.body import Body, active_body, selected_bodies
from ....scene.properties import angle_property
from ....ui.form import FormTool, FrameRange
from ....ui.operator import SelectionTool
from ....ui.widgets import ORDER_ITEMS, facts, numbers, warning
from ..axes import AXIS_ITEMS
from ..factors import Factor, Factoring, add_empties, factors_of
from ..readout import orientation_of
from ..selection import SwingTwistLimits, limit_swing_twist
from ..settings import SPACE_ITEMS, rotate_settings
from .shared import RotateSubpanel, ScopedTool, describe_turn

_REMOVE_DESCRIPTIONS = {
    "SWING": "Remove the selection's swing from rest, and keep its twist",
    "TWIST": "Remove the selection's twist from rest, and keep its swing",
}


class VERSOR_OT_factor_rotation(FrameRange, FormTool, SelectionTool):
    bl_idname = "versor.factor_rotation"
    bl_label = "Split Rotation"
    bl_description = "Add a chain of empties, one for each factor of the rotation; the last equals the whole"
    fields = ("method", "axis", "angle", "order", "turn_first")

    method: EnumProperty(
        name="Into",
        description="The kind of parts",
        items=[
            ("SWING_TWIST", "Swing and Twist", "A twist about an axis, and the least swing of that axis"),
            ("PRINCIPAL", "Turn and Rest", "A given turn about a principal axis, and what is left"),
            ("THREE_TURNS", "Three Turns", "Euler angles in any order"),
        ],
    )
    axis: EnumProperty(
        name="Axis", description="The axis of the twist or turn", items=AXIS_ITEMS, default="Y"
    )
    angle: angle_property("Angle", "The turn to take out", 90, step=100)
    order: EnumProperty(name="Order", description="The axes of the turns", items=ORDER_ITEMS, default="ZYX")
    turn_first: BoolProperty(
        name="Turn First", description="Put the twist or turn before the rest, rather than after it"
    )
    space: EnumProperty(name="Relative To", description="Which orientation to split", items=SPACE_ITEMS)
    animation: BoolProperty(
        name="Animation", description="Key the parts on every frame of the range", options={"SKIP_SAVE"}
    )

    @classmethod
    def description(cls, context: Context, properties: Self) -> str:
        return f"{cls.bl_description}, on every frame" if properties.animation else cls.bl_description

    @classmethod
    def draw_fields(cls, layout: UILayout, context: Context, values: Self) -> None:
        layout.prop(values, "method")
        if values.method == "THREE_TURNS":
            layout.prop(values, "order")
            return
        layout.row().prop(values, "axis", expand=True)
        if values.method == "PRINCIPAL":
            layout.prop(values, "angle")
            layout.prop(values, "turn_first", text="Turn First")
        else:
            layout.prop(values, "turn_first", text="Twist First")

    def draw(self, context: Context) -> None:
        super().draw(context)
        self.layout.prop(self, "space")
        self.layout.prop(self, "animation")
        if self.animation:
            self.draw_range()

    def invoke(self, context: Context, event: Event) -> set[str]:
        self.fill(rotate_settings(context), ["space"])
        return super().invoke(context, event)

    def run(self, context: Context) -> None:
        frames = self.frames(context) if self.animation else None
        world = self.space == "WORLD"
        # Factor all before adding any, so that an error leaves nothing behind.
        factored = {
            body: factors_of(context, body, _factoring(self), frames, world=world)
            for body in selected_bodies(context)
        }
        for body, factors in factored.items():
            add_empties(context, body, factors, frames)


def _factoring(values: VERSOR_OT_factor_rotation) -> Factoring:
    return Factoring(values.method, values.axis, values.angle, values.order, values.turn_first)


class VERSOR_OT_limit_swing_twist(ScopedTool):
    bl_idname = "versor.limit_swing_twist"
    bl_label = "Limit Swing and Twist"
    bl_description = "Hold the selection's swing from rest to a cone, and its twist to a range"
    fields = ("axis", "max_swing", "min_twist", "max_twist")

    axis: EnumProperty(
        name="Axis", description="The axis of the twist: Y runs along a bone", items=AXIS_ITEMS, default="Y"
    )
    max_swing: angle_property(
        "Swing Max", "How far the axis may swing from rest", 90, min=0, max=math.pi, step=100
    )
    min_twist: angle_property("Twist Min", "The least twist", -90, step=100)
    max_twist: angle_property("Twist Max", "The most twist", 90, step=100)
    remove: EnumProperty(
        name="Remove",
        description="Take one part away whole and keep the other, rather than limit both",
        items=[
            ("NONE", "Neither", "Limit both"),
            ("SWING", "Swing", _REMOVE_DESCRIPTIONS["SWING"]),
            ("TWIST", "Twist", _REMOVE_DESCRIPTIONS["TWIST"]),
        ],
        options={"SKIP_SAVE"},
    )

    @classmethod
    def description(cls, context: Context, properties: Self) -> str:
        if properties.remove == "NONE":
            return cls.bl_description
        return _REMOVE_DESCRIPTIONS[properties.remove]

    @classmethod
    def draw_fields(cls, layout: UILayout, context: Context, values: Self) -> None:
        layout.row().prop(values, "axis", expand=True)
        # The panel's copy of the arguments has no `remove`.
        if getattr(values, "remove", "NONE") == "NONE":
            layout.prop(values, "max_swing")
            column = layout.column(align=True)
            column.prop(values, "min_twist")
            column.prop(values, "max_twist", text="Max")

    def run(self, context: Context) -> list[str]:
        if self.remove == "SWING":
            limits = SwingTwistLimits(max_swing=0)
        elif self.remove == "TWIST":
            limits = SwingTwistLimits(min_twist=0, max_twist=0)
        else:
            limits = SwingTwistLimits(self.max_swing, self.min_twist, self.max_twist)
        return limit_swing_twist(context, np.array(AXES[self.axis]), limits, all_keys=self.all_keys)


class VERSOR_PT_limit(RotateSubpanel):
    bl_label = "Limit Swing and Twist"
    bl_order = 6

    def draw(self, context: Context) -> None:
        VERSOR_OT_limit_swing_twist.draw_inputs(self.layout.column(), context)
        column = self.layout.column(align=True)
        column.operator("versor.limit_swing_twist", text="Limit")
        row = column.row(align=True)
        for part in ("Swing", "Twist"):
            row.operator("versor.limit_swing_twist", text=f"Remove {part}").remove = part.upper()


class VERSOR_PT_factor(RotateSubpanel):
    bl_label = "Split into Parts"
    bl_parent_id = "VERSOR_PT_readout"
    bl_order = 2

    def draw(self, context: Context) -> None:
        layout = self.layout
        values = VERSOR_OT_factor_rotation.draw_inputs(layout.column(), context)
        if body := active_body(context):
            _draw_factors(layout, context, body, _factoring(values))
        column = layout.column(align=True)
        column.label(text="Add the parts as empties:")
        row = column.row(align=True)
        row.operator("versor.factor_rotation", text="This Pose", icon="EMPTY_ARROWS")
        row.operator("versor.factor_rotation", text="Animation", icon="KEYFRAME").animation = True


def _draw_factors(layout: UILayout, context: Context, body: Body, factoring: Factoring) -> None:
    try:
        orientation = orientation_of(body, rotate_settings(context).space)
        factors = factoring.split(orientation[None])
        facts(layout.box(), [(factor.name, _describe(factor)) for factor in factors], split=0.2)
    except VersorError as error:
        warning(layout, context, str(error))


def _describe(factor: Factor) -> str:
    if factor.axis:
        return f"{numbers(np.degrees(factor.values), 2)}°"
    return describe_turn(factor.values[0])


CLASSES = (VERSOR_OT_factor_rotation, VERSOR_OT_limit_swing_twist, VERSOR_PT_limit, VERSOR_PT_factor)
