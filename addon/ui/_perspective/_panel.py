"""The Perspective panel."""

from bpy.types import Context

from .._widgets import SidebarPanel


class VERSOR_PT_perspective(SidebarPanel):
    bl_label = "Perspective"
    bl_order = 5
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        pass


CLASSES = (VERSOR_PT_perspective,)
