"""The Lab's Spherical Triangle and Spherical Polygon sub-panels."""

from bpy.types import Context, UILayout

from ....scene.rigs.rig import Rig
from ....ui.rigs import RigSubpanel, draw_add_button, draw_play_button, draw_rig
from ....ui.widgets import SidebarPanel
from .operators import (
    VERSOR_OT_add_spherical_polygon,
    VERSOR_OT_add_spherical_triangle,
    draw_polygon,
    draw_triangle,
)
from .polygon import POLYGON
from .settings import FigureSettings
from .triangle import TRIANGLE


class _FigurePanel(SidebarPanel):
    bl_parent_id = "VERSOR_PT_lab"
    bl_options = {"DEFAULT_CLOSED"}


class VERSOR_PT_spherical_triangle(_FigurePanel):
    bl_label = "Spherical Triangle"
    bl_order = 1

    def draw(self, context: Context) -> None:
        about = "A triangle on a sphere, solved from three of its sides and angles"
        draw_add_button(self.layout, context, VERSOR_OT_add_spherical_triangle, "Add Triangle", about=about)
        if draw_rig(self.layout, context, TRIANGLE, draw_triangle):
            draw_play_button(self.layout, context)


class VERSOR_PT_spherical_polygon(_FigurePanel):
    bl_label = "Spherical Polygon"
    bl_order = 2

    def draw(self, context: Context) -> None:
        about = "A regular polygon on a sphere, with arrows that walk round it"
        draw_add_button(self.layout, context, VERSOR_OT_add_spherical_polygon, "Add Polygon", about=about)
        if draw_rig(self.layout, context, POLYGON, draw_polygon):
            draw_play_button(self.layout, context)


class _DisplayPanel(RigSubpanel):
    bl_label = "Display"

    def draw_settings(self, layout: UILayout, context: Context, rig: Rig, settings: FigureSettings) -> None:
        for name in ("radius", "frame_start", "frames_per_step", "show_labels"):
            layout.prop(settings, name)


class VERSOR_PT_spherical_triangle_display(_DisplayPanel):
    bl_parent_id = "VERSOR_PT_spherical_triangle"
    kind = TRIANGLE


class VERSOR_PT_spherical_polygon_display(_DisplayPanel):
    bl_parent_id = "VERSOR_PT_spherical_polygon"
    kind = POLYGON


def draw_menu(layout: UILayout) -> None:
    layout.operator("versor.add_spherical_triangle")
    layout.operator("versor.add_spherical_polygon")


CLASSES = (
    VERSOR_PT_spherical_triangle,
    VERSOR_PT_spherical_triangle_display,
    VERSOR_PT_spherical_polygon,
    VERSOR_PT_spherical_polygon_display,
)
