"""The Rotation Mode sub-panel: converting between modes, and choosing an Euler order."""

import math
from typing import Self

from bpy.props import BoolProperty, EnumProperty
from bpy.types import Context, UILayout

from .....scene.objects.body import Body, active_body, selected_bodies
from .....ui.form import FormTool
from .....ui.operator import SelectionTool
from .....ui.widgets import paragraph
from ..convert_mode import convert
from ..euler_order import lock_clearances, safest_mode
from ..rotation_channels import EULER_MODES
from ..settings import VersorFindings, findings_of
from .shared import AnimationSubpanel, ToleranceArgument, describe_bodies, draw_bones_hint

_MAX_CLEARANCE = math.pi / 2
_MODE_ITEMS = [
    ("QUATERNION", "Quaternion", "Four channels, with no gimbal lock"),
    *(
        (mode, f"{mode} Euler", f"Three angles: the order {mode[::-1]} about local axes")
        for mode in EULER_MODES
    ),
    ("AXIS_ANGLE", "Axis Angle", "One angle about an axis"),
    (
        "SAFEST_EULER",
        "Safest Euler",
        "For each object or bone, the order that stays farthest from gimbal lock",
    ),
]


class VERSOR_OT_convert_rotation_mode(ToleranceArgument, FormTool, SelectionTool):
    bl_idname = "versor.convert_rotation_mode"
    bl_label = "Convert Rotation Mode"
    bl_description = "Change the rotation mode of the selected objects or bones, and keep their motion"
    fields = ("mode", "keys_only", "tolerance", "all_actions")
    opens_subject = "REPAIR"

    mode: EnumProperty(
        name="New Mode", description="The new rotation mode", items=_MODE_ITEMS, options={"SKIP_SAVE"}
    )
    all_actions: BoolProperty(
        name="All Actions",
        description="Also convert the actions that key these bones but are not in use, such as poses",
        options={"SKIP_SAVE"},
    )
    keys_only: BoolProperty(
        name="Keep My Keys Only",
        description="Add no keys. The keyed poses stay, and Versor says how far the motion strays between",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def draw_fields(cls, layout: UILayout, context: Context, values: Self) -> None:
        layout.prop(values, "mode")
        row = layout.row()
        row.active = not values.keys_only
        row.prop(values, "tolerance")
        column = layout.column()
        column.use_property_split = False
        column.prop(values, "keys_only")
        if context.mode == "POSE":
            column.prop(values, "all_actions")

    def run(self, context: Context) -> list[str]:
        tolerance = self.checked_tolerance()
        bodies = selected_bodies(context)
        modes = {body: self._mode_for(body) for body in bodies}
        changed = [body for body in bodies if body.mode != modes[body]]
        warnings, stray = convert(modes, tolerance, self.all_actions, self.keys_only)
        summary = f"Converted {describe_bodies(changed)}" if changed else "Already in that mode"
        findings_of(context).stray = stray.describe(tolerance) if stray else ""
        if stray:
            summary += f". {stray.describe(tolerance)}"
        self.report({"INFO"}, summary)
        return warnings

    def _mode_for(self, body: Body) -> str:
        if self.mode == "SAFEST_EULER":
            return safest_mode(lock_clearances([body]), body.mode)
        return str(self.mode)


class VERSOR_OT_suggest_euler_order(SelectionTool):
    bl_idname = "versor.suggest_euler_order"
    bl_label = "Suggest Euler Order"
    bl_description = "Find the Euler order in which the selection's motion stays farthest from gimbal lock"
    opens_subject = "REPAIR"

    def run(self, context: Context) -> None:
        bodies = selected_bodies(context)
        findings = findings_of(context)
        clearances = lock_clearances(bodies)
        best = safest_mode(clearances, (active_body(context) or bodies[0]).mode)
        VERSOR_OT_convert_rotation_mode.inputs(context).mode = best
        findings.clearances_subject = describe_bodies(bodies)
        findings.clearances.clear()
        others = [mode for mode in clearances if mode != best]
        others.sort(key=lambda mode: clearances[mode], reverse=True)
        for mode in (best, *others):
            line = findings.clearances.add()
            line.name = mode
            line.angle = clearances[mode]
        self.report({"INFO"}, f"{best} Euler stays {math.degrees(clearances[best]):.0f}° from gimbal lock")


class VERSOR_PT_rotation_mode(AnimationSubpanel):
    bl_label = "Gimbal Lock and Rotation Mode"
    bl_order = 1

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(selected_bodies(context))

    def draw(self, context: Context) -> None:
        layout = self.layout
        findings = findings_of(context)
        draw_bones_hint(layout, context)
        layout.operator("versor.suggest_euler_order", icon="ORIENTATION_GIMBAL")
        if findings.clearances:
            _draw_clearances(layout.box(), context, findings)
        VERSOR_OT_convert_rotation_mode.draw_inputs(layout.column(), context)
        layout.operator("versor.convert_rotation_mode", text="Convert", icon="FILE_REFRESH")
        if findings.stray:
            paragraph(layout, context, findings.stray, icon="INFO")


def _draw_clearances(layout: UILayout, context: Context, findings: VersorFindings) -> None:
    paragraph(layout, context, f"Distance from gimbal lock for {findings.clearances_subject}")
    column = layout.column(align=True)
    for line in findings.clearances:
        text = f"{line.name} Euler   {math.degrees(line.angle):.0f}°"
        column.progress(text=text, factor=line.angle / _MAX_CLEARANCE)


CLASSES = (VERSOR_OT_convert_rotation_mode, VERSOR_OT_suggest_euler_order, VERSOR_PT_rotation_mode)
