"""The Lab subject: Relative Motion, and then the demonstrations, whose packages register after it."""

from bpy.types import Context

from ...ui.buttons import draw_button
from ...ui.sidebar import SubjectPanel
from ...ui.widgets import paragraph
from .relative_motion.operators import VERSOR_OT_bake_relative_motion


class VERSOR_PT_lab(SubjectPanel):
    bl_label = "Lab"
    subject = "LAB"

    def draw(self, context: Context) -> None:
        box = self.layout.box()
        box.label(text="Relative Motion")
        paragraph(box, context, "Key a copy of an object with its motion as seen from another")
        VERSOR_OT_bake_relative_motion.draw_inputs(box.column(), context)
        draw_button(box, context, VERSOR_OT_bake_relative_motion, icon="ORIENTATION_PARENT", is_main=True)
        self.layout.separator()
        self.layout.label(text="Demonstrations")
