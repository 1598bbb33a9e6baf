"""The Roll sub-panel."""

import math
from dataclasses import fields

from bpy.types import Context, UILayout

from .....scene.animate.set_rotation import topmost
from .....scene.objects.body import Body, active_body, selected_bodies
from .....ui.form import Arguments, FormTool, FrameRange
from .....ui.operator import SelectionTool, Tool
from .....ui.widgets import length, paragraph, split_layout
from ...animation.ui.shared import describe_bodies
from ...ui.shared import RotateSubpanel
from .. import fitting
from ..roll import Roll, roll
from ..settings import ROLL_FIELDS, kind_of, mechanism_of, roll_properties

# A third of a millimetre at the rim of a car's wheel.
_TOLERANCE = math.radians(0.05)


def _roll_from(values: Arguments) -> Roll:
    return Roll(**{field.name: getattr(values, field.name) for field in fields(Roll)})


def _rolling_bodies(context: Context) -> list[Body]:
    return [body for body in selected_bodies(context) if kind_of(body) == "ROLL"]


class VERSOR_OT_roll(FrameRange, FormTool, SelectionTool):
    bl_idname = "versor.roll"
    bl_label = "Roll"
    bl_description = "Key the selected wheels or balls to turn by the distance that they travel, without slip"
    fields = ROLL_FIELDS
    opens_subject = "ROTATE"

    __annotations__ = roll_properties(options={"SKIP_SAVE"})

    @classmethod
    def draw_fields(cls, layout: UILayout, context: Context, values: Arguments) -> None:
        layout.prop(values, "shape")
        layout.prop(values, "radius", text="Radius" if values.radius else "Radius (Auto)")
        if values.shape != "BALL":
            layout.prop(values, "axle")
            layout.prop(values, "steer")
        layout.prop(values, "slopes")
        layout.prop_search(values, "ground", context.scene, "objects")

    def draw(self, context: Context) -> None:
        super().draw(context)
        self.draw_range()

    def run(self, context: Context) -> list[str]:
        self.frames(context)  # settles the ends that were not given
        bodies, warnings = topmost(selected_bodies(context), by_place=True)
        warnings += roll(context, dict.fromkeys(bodies, _roll_from(self)), _TOLERANCE)
        self.report({"INFO"}, f"Rolled {describe_bodies(bodies)}")
        return warnings


class _RollingTool(Tool):
    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if _rolling_bodies(context) else "Select something that Roll has keyed"


class VERSOR_OT_roll_update(_RollingTool):
    bl_idname = "versor.roll_update"
    bl_label = "Update Roll"
    bl_description = "Key each selected roll anew with its own settings, after those or its path changed"

    def run(self, context: Context) -> list[str]:
        rolls = {body: _roll_from(mechanism_of(body)) for body in _rolling_bodies(context)}
        return roll(context, rolls, _TOLERANCE)


class VERSOR_OT_roll_remove(_RollingTool):
    bl_idname = "versor.roll_remove"
    bl_label = "Remove Roll"
    bl_description = "Take the roll off the selection, and bring back the rotation that it had before"

    def run(self, context: Context) -> list[str]:
        return fitting.take_off(context, _rolling_bodies(context))


class VERSOR_PT_roll(RotateSubpanel):
    bl_label = "Roll Wheels and Balls"
    bl_order = 3

    def draw(self, context: Context) -> None:
        layout = self.layout
        body = active_body(context)
        if body is None or kind_of(body) != "ROLL":
            paragraph(layout, context, "Animate the travel first. Roll keys the turning that goes with it")
            VERSOR_OT_roll.draw_inputs(layout.column(), context)
            layout.operator("versor.roll", icon="KEYFRAME")
            return
        mechanism = mechanism_of(body)
        radius = length(context, mechanism.measured_radius)
        paragraph(layout, context, f"'{body.name}' rolls with a radius of {radius}")
        VERSOR_OT_roll.draw_fields(split_layout(layout.column()), context, mechanism)
        frames = split_layout(layout.column(align=True))
        frames.prop(mechanism, "frame_start")
        frames.prop(mechanism, "frame_end", text="End")
        row = layout.row(align=True)
        row.operator("versor.roll_update", text="Update", icon="FILE_REFRESH")
        row.operator("versor.roll_remove", text="Remove", icon="X")


CLASSES = (VERSOR_OT_roll, VERSOR_OT_roll_update, VERSOR_OT_roll_remove, VERSOR_PT_roll)
