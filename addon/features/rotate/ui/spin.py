"""Spinning from body rates, and showing the rates of any motion."""

import math
from typing import Self

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatVectorProperty
from bpy.types import Context, UILayout

from ....scene.animate import layers, set_rotation
from ....scene.animate.layers import BLEND_ITEMS
from ....scene.animate.range_keys import RangeKeys
from ....scene.fcurves.actions import animation_of
from ....scene.objects.body import Body, active_body, selected_bodies
from ....ui.form import FormTool, FrameRange
from ....ui.operator import SelectionTool
from ....ui.rigs import draw_play_button
from ....ui.widgets import ORDER_ITEMS, facts, numbers
from .. import rates
from ..spin import AddedSpin, plan_added_spin, plan_spin, plan_spin_from_curves
from .shared import RotateSubpanel


class RangeTool(FrameRange, FormTool, SelectionTool):
    def draw(self, context: Context) -> None:
        super().draw(context)
        self.draw_range()


class VERSOR_OT_spin(RangeTool):
    bl_idname = "versor.spin"
    bl_label = "Spin"
    bl_description = "Key the selection turning about its own axes, at steady body rates or by curves"
    fields = ("rate", "use_curves", "blend")

    rate: FloatVectorProperty(
        name="Per Second",
        description="The turn each second about its own X, Y and Z, all at once",
        subtype="EULER",
        default=(0, 0, math.tau),
        step=100,
    )
    use_curves: BoolProperty(
        name="From Curves",
        description="Use the body_rate curves that Measure Speed made, as you have edited them",
    )
    blend: EnumProperty(
        name="Blend", description="What becomes of the motion that is there", items=BLEND_ITEMS
    )

    @classmethod
    def draw_fields(cls, layout: UILayout, context: Context, values: Self) -> None:
        column = layout.column()
        column.active = not values.use_curves
        column.prop(values, "rate")
        body = active_body(context)
        if values.use_curves or (body and rates.has_rate_curves(body)):
            layout.prop(values, "use_curves")
        layout.prop(values, "blend")

    def run(self, context: Context) -> list[str]:
        bodies = selected_bodies(context)
        frames = self.frames(context)
        warnings: list[str] = []
        rate = None if self.use_curves else np.array(self.rate[:])
        if rate is None:
            bodies, warnings = set_rotation.topmost(bodies)
        elif not bodies[0].is_bone:
            # Each bone of a chain spins, but an object only rides with its selected parent.
            bodies = set_rotation.independently_turning(bodies)
        plans: list[AddedSpin] | list[RangeKeys]
        if self.blend == "ADD":
            plans = [plan_added_spin(context, body, rate, frames) for body in bodies]
        elif rate is None:
            plans = [plan_spin_from_curves(context, body, frames) for body in bodies]
        else:
            plans = [plan_spin(context, body, rate, frames) for body in bodies]
        for plan in plans:
            warnings += plan.write()
        return warnings


class VERSOR_OT_show_rates(RangeTool):
    bl_idname = "versor.show_rates"
    bl_label = "Measure Speed"
    bl_description = (
        "Measure the selection's angular velocity and Euler rates, as curves for the Graph Editor"
    )
    fields = ("order",)

    order: EnumProperty(
        name="Euler Order", description="The order of the Euler rates", items=ORDER_ITEMS, default="ZYX"
    )

    def run(self, context: Context) -> list[str]:
        measured = rates.measure(context, selected_bodies(context), self.frames(context), self.order)
        return [warning for body_rates in measured for warning in body_rates.write()]


class VERSOR_OT_remove_rates(SelectionTool):
    bl_idname = "versor.remove_rates"
    bl_label = "Remove Speed Curves"
    bl_description = "Remove the curves that Measure Speed made"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if any(rates.has_rate_curves(body) for body in selected_bodies(context)):
            return None
        return super().obstacle(context) or "The selection has no speed curves"

    def run(self, context: Context) -> None:
        rates.remove(selected_bodies(context))


class VERSOR_PT_spin(RotateSubpanel):
    bl_label = "Spin"
    bl_order = 0

    def draw(self, context: Context) -> None:
        layout = self.layout
        body = active_body(context)
        VERSOR_OT_spin.draw_inputs(layout.column(), context)
        row = layout.row(align=True)
        row.operator("versor.spin", icon="KEYFRAME")
        if body and layers.layer_names(body):
            row.operator("versor.sequence_remove_keys", text="Remove", icon="X").selected = True
        if body and animation_of(body.owner):
            draw_play_button(layout, context)


class VERSOR_PT_rates(RotateSubpanel):
    bl_label = "Speed Curves"
    bl_parent_id = "VERSOR_PT_spin"

    def draw(self, context: Context) -> None:
        layout = self.layout
        body = active_body(context)
        VERSOR_OT_show_rates.draw_inputs(layout.column(), context)
        row = layout.row(align=True)
        row.operator("versor.show_rates", icon="GRAPH")
        if VERSOR_OT_remove_rates.obstacle(context) is None:
            row.operator("versor.remove_rates", text="", icon="X")
        if body and rates.has_rate_curves(body):
            _draw_rates(layout.box(), body)


def _draw_rates(layout: UILayout, body: Body) -> None:
    lines = []
    for prop in rates.RATE_PROPERTIES:
        values = np.ravel(body.holder.get(prop.name, 0))
        lines.append((prop.label, f"{numbers(values, 1)} °/s"))
    facts(layout, lines, split=0.22)


CLASSES = (VERSOR_OT_spin, VERSOR_OT_show_rates, VERSOR_OT_remove_rates, VERSOR_PT_spin, VERSOR_PT_rates)
