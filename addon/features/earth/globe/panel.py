"""The Earth & Sky panel and its Route, Globe and Clock sub-panels."""

from contextlib import suppress

from bpy.types import Context, UILayout

from ....core.errors import VersorError
from ....scene.rigs import clock
from ....ui.rigs import draw_rig
from ....ui.sidebar import SubjectPanel
from ....ui.widgets import SidebarPanel, facts, numbers, paragraph
from .globe_rig import GLOBE
from .route_rig import ROUTE
from .settings import GlobeSettings, RouteSettings


class VERSOR_PT_earth(SubjectPanel):
    bl_label = "Earth & Sky"
    subject = "EARTH"

    def draw(self, context: Context) -> None:
        pass


class _Subpanel(SidebarPanel):
    bl_parent_id = "VERSOR_PT_earth"
    bl_options = {"DEFAULT_CLOSED"}


class VERSOR_PT_route(_Subpanel):
    bl_label = "Route"
    bl_options = set()

    def draw(self, context: Context) -> None:
        self.layout.operator("versor.add_route", icon="CURVE_PATH")
        draw_rig(self.layout, context, ROUTE, _draw_route)


def _draw_route(layout: UILayout, settings: RouteSettings) -> None:
    for name in ("start", "end"):
        column = layout.column(align=True)
        column.prop(settings, name, index=0, text=f"{name.title()} Lat")
        column.prop(settings, name, index=1, text="Lon")
    layout.prop(settings, "waypoints", placeholder="lat, lon; lat, lon")
    column = layout.column(align=True)
    column.prop(settings, "frame_start")
    column.prop(settings, "frame_end")
    column = layout.column(align=True)
    column.prop(settings, "lift")
    column.prop(settings, "size")


class VERSOR_PT_globe(_Subpanel):
    bl_label = "Globe"
    bl_order = 20

    def draw(self, context: Context) -> None:
        if not draw_rig(self.layout, context, GLOBE, _draw_globe):
            self.layout.operator("versor.add_globe", icon="WORLD")


def _draw_globe(layout: UILayout, settings: GlobeSettings) -> None:
    layout.prop(settings, "radius")
    layout.prop(settings, "graticule")
    column = layout.column(align=True)
    for name in ("continents", "coastlines", "day_and_night"):
        column.prop(settings, name)
    if settings.day_and_night:
        layout.prop(settings, "night")
    layout.label(text="Your Map (Equirectangular)")
    layout.template_ID(settings, "image", open="image.open")


class VERSOR_PT_clock(_Subpanel):
    bl_label = "Clock"
    bl_order = 21

    def draw(self, context: Context) -> None:
        layout = self.layout
        scene = context.scene
        row = layout.row(align=True)
        row.operator("versor.set_clock", icon="TIME")
        row.operator("versor.clear_clock", text="", icon="X")
        if not clock.is_running(scene):
            paragraph(
                layout,
                context,
                "The globe stands still at noon UTC on 21 June, until you set the clock or add an orbit",
            )
            return
        scene_clock = clock.read(scene)
        lines = [("Set By", "You" if clock.is_set_by_user(scene) else "An orbit")]
        with suppress(VersorError):  # a late frame may lie beyond the calendar
            date, _, time = scene_clock.text_at(scene.frame_current_final).partition("T")
            lines += [("Date", date), ("Time", time.replace("Z", " UTC"))]
        lines.append(("A Frame", f"{numbers([scene_clock.seconds_per_frame])} s"))
        facts(layout, lines, split=0.4)


def draw_menu(layout: UILayout) -> None:
    for name in ("add_globe", "add_route", "set_clock", "clear_clock"):
        layout.operator(f"versor.{name}")


CLASSES = (VERSOR_PT_earth, VERSOR_PT_route, VERSOR_PT_globe, VERSOR_PT_clock)
