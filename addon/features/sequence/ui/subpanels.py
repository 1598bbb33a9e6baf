"""Drawing the Sequence subject's panels."""

import math

from bpy.types import Context

from ....core import quaternion
from ....core.errors import VersorError
from ....scene.objects.body import active_body
from ....ui.widgets import SidebarPanel, facts, numbers, paragraph, split_layout
from ..figure import figure_warnings
from ..step_list import read_sequence, settings_of
from .append import VERSOR_OT_sequence_append
from .fields import draw_field, draw_tool
from .panel import active_step


class _ListSubpanel(SidebarPanel):
    bl_parent_id = "VERSOR_PT_sequence"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        body = active_body(context)
        return body is not None and active_step(settings_of(body)) is not None


class VERSOR_PT_sequence_step(_ListSubpanel):
    bl_label = "Step and Pivot"
    bl_order = 0

    def draw(self, context: Context) -> None:
        layout = split_layout(self.layout)
        settings = settings_of(active_body(context))
        step = active_step(settings)
        draw_field(layout, step, "kind", text=f"Step {settings.active_index + 1}")
        column = layout.column(align=True)
        draw_field(column, step, "duration", text="Frames")
        draw_field(column, step, "hold", text="Hold Frames")
        if step.kind == "WAIT":
            return
        draw_field(layout, step, "easing")
        if step.kind == "TURN":
            draw_field(layout, step, "pivot")
            if step.pivot == "POINT":
                draw_field(layout, step, "pivot_point")
            elif step.pivot == "OBJECT":
                draw_field(layout, step, "pivot_name")
        draw_field(layout, step, "move")
        layout.prop(settings, "show_gizmos")


class VERSOR_PT_sequence_timing(_ListSubpanel):
    bl_label = "Timing and Loop"
    bl_order = 1

    def draw(self, context: Context) -> None:
        layout = split_layout(self.layout)
        settings = settings_of(active_body(context))
        if settings.built_property:
            draw_field(layout, settings, "frame_start", text="Start Frame")
        draw_field(layout, settings, "easing", text="Overall Easing")
        draw_field(layout, settings, "blend")
        draw_field(layout, settings, "loop")
        draw_field(layout, settings, "stagger", text="Stagger Frames")
        if settings.stagger:
            draw_field(layout, settings, "stagger_order")
            if settings.stagger_order == "RANDOM":
                draw_field(layout, settings, "seed")
            elif settings.stagger_order != "NAME":
                draw_field(layout, settings, "stagger_together")
        if settings.built_property:
            draw_tool(layout, "set_start")


class VERSOR_PT_sequence_append(SidebarPanel):
    bl_label = "Add at Playhead"
    bl_order = 2
    bl_parent_id = "VERSOR_PT_sequence"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return active_body(context) is not None

    def draw(self, context: Context) -> None:
        VERSOR_OT_sequence_append.draw_inputs(self.layout.column(), context)
        self.layout.operator("versor.sequence_append", icon="KEYFRAME")


class VERSOR_PT_sequence_total(_ListSubpanel):
    bl_label = "Total Turn"
    bl_order = 3

    def draw(self, context: Context) -> None:
        layout = self.layout
        try:
            sequence = read_sequence(settings_of(active_body(context)))
        except VersorError as error:
            paragraph(layout, context, str(error), "INFO")
            return
        if sequence.is_closed():
            paragraph(layout, context, "It ends in the orientation that it starts in")
        else:
            axis, angle = quaternion.to_axis_angle(sequence.product())
            facts(layout, [("Angle", f"{numbers([math.degrees(angle)])}°"), ("Axis", numbers(axis))], 0.2)
        column = layout.column(align=True)
        if not sequence.is_closed():
            column.operator_menu_enum("versor.sequence_close", "order").selected = True
        if not sequence.travels:
            column.operator_menu_enum("versor.sequence_express", "order").selected = True
        draw_tool(column, "invert", text="Reverse")


class VERSOR_PT_sequence_drawing(_ListSubpanel):
    bl_label = "Drawing"
    bl_order = 4

    def draw_header(self, context: Context) -> None:
        if body := active_body(context):
            self.layout.prop(settings_of(body), "show_drawing", text="")

    def draw(self, context: Context) -> None:
        layout = self.layout
        settings = settings_of(active_body(context))
        layout.row().prop(settings, "drawing", expand=True)
        split_layout(layout.column()).prop(settings, "drawing_scale")
        for warning in figure_warnings(settings, settings.drawing):
            paragraph(layout, context, warning, "INFO")
        layout.operator("versor.sequence_to_curves", text="Make Curves", icon="OUTLINER_OB_CURVE")


CLASSES = (
    VERSOR_PT_sequence_step,
    VERSOR_PT_sequence_timing,
    VERSOR_PT_sequence_append,
    VERSOR_PT_sequence_total,
    VERSOR_PT_sequence_drawing,
)
