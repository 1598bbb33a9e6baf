"""The shake that lies on top of an object's move: its panel, and taking it off."""

from bpy.props import StringProperty
from bpy.types import Context, CopyRotationConstraint, UILayout

from ....ui.operator import Tool
from ....ui.widgets import SidebarPanel, split_layout
from .. import shake
from ..record import track_record
from ..sensor_settings import IMU
from . import fields
from .panel import draw_apply_if_due
from .remedies import draw_warning


class VERSOR_OT_remove_shake(Tool):
    bl_idname = "versor.remove_shake"
    bl_label = "Remove Shake"
    bl_description = "Take imported shake off the active object, which leaves its own move"

    name: StringProperty(
        name="Name", description="The shake's constraint. Empty for all of them", options={"SKIP_SAVE"}
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if shake.constraints_of(context.active_object) else "Select an object with imported shake"

    def run(self, context: Context) -> None:
        shake.remove(context.active_object, self.name)


class VERSOR_PT_track_shake(SidebarPanel):
    bl_label = "Shake"
    bl_parent_id = "VERSOR_PT_track"
    bl_order = 1

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(shake.constraints_of(context.active_object))

    def draw(self, context: Context) -> None:
        for constraint in shake.constraints_of(context.active_object):
            _draw_layer(self.layout.box(), context, constraint)


def _draw_layer(layout: UILayout, context: Context, constraint: CopyRotationConstraint) -> None:
    layer = constraint.target
    record = track_record(layer)
    row = layout.row(align=True)
    row.label(text=fields.file_name(record), icon="FILE", translate=False)
    row.prop(constraint, "enabled", text="", emboss=False)
    row.operator("versor.remove_shake", text="", icon="X", emboss=False).name = constraint.name
    for line in record.remarks:
        if line.name == "WARNING":
            draw_warning(layout, context, layer, line.text)

    column = split_layout(layout.column())
    fields.draw_shake(column, record)
    if record.internal_sensor_kind == IMU:
        column.prop(record, "mount")
    column.prop(record, "frame_start")
    column.prop(constraint, "influence")
    draw_apply_if_due(layout, context, layer)


CLASSES = (VERSOR_OT_remove_shake, VERSOR_PT_track_shake)
