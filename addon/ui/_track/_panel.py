"""Drawing the Track panel."""

import bpy
from bpy.types import Context

from ...scene._stored import track_record
from .._widgets import SidebarPanel, facts, paragraph
from ._operators import default_target


class VERSOR_PT_track(SidebarPanel):
    bl_label = "Track"
    bl_order = 3

    def draw(self, context: Context) -> None:
        layout, target = self.layout, default_target(context)
        row = layout.row()
        row.scale_y = 1.3
        row.operator("versor.import_track", text="Import Track...", icon="IMPORT")
        record = track_record(context.active_object) if context.active_object else None
        if not record or not record.version:
            paragraph(
                layout, context, f"Onto '{target.name}'" if target else "Onto a new camera", "CAMERA_DATA"
            )
            return
        box = layout.box()
        box.label(text=bpy.path.basename(record.filepath), icon="FILE", translate=False)
        facts(box, ((line.name, line.text) for line in record.summary))
        for line in record.remarks:
            paragraph(box, context, line.text, "ERROR" if line.name == "WARNING" else "INFO")


CLASSES = (VERSOR_PT_track,)
