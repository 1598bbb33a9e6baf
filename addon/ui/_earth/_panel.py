"""The Earth & Sky panel and its Route, Globe and Clock sub-panels."""

from bpy.types import Context, UILayout

from .._widgets import SidebarPanel


class VERSOR_PT_earth(SidebarPanel):
    bl_label = "Earth & Sky"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 6

    def draw(self, context: Context) -> None:
        self.layout.operator("versor.add_globe", icon="WORLD")


def draw_menu(layout: UILayout) -> None:
    layout.operator("versor.add_globe")


CLASSES = (VERSOR_PT_earth,)
