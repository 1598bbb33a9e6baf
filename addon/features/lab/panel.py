"""The Lab panel. It only holds sub-panels, whose packages register after it."""

from bpy.types import Context

from ...ui.sidebar import SubjectPanel


class VERSOR_PT_lab(SubjectPanel):
    bl_label = "Lab"
    subject = "LAB"

    def draw(self, context: Context) -> None:
        pass
