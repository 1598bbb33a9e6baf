"""The top of the Earth & Sky subject, and its Globe, Clock and Routes panels."""

from contextlib import suppress

from bpy.types import Context, UILayout

from ....core.errors import VersorError
from ....scene.rigs import clock
from ....scene.rigs.kinds import is_on_globe
from ....scene.rigs.rig import Rig
from ....ui.rigs import RigSubpanel, draw_play_button, draw_rig
from ....ui.sidebar import SubjectPanel
from ....ui.widgets import SidebarPanel, main_action, numbers, paragraph
from .globe_rig import GLOBE
from .operators import draw_stops, draw_timing_and_look
from .route_rig import ROUTE
from .settings import GlobeSettings, RouteSettings


def _is_bare(context: Context) -> bool:
    """Return whether the scene has a globe on which nothing travels yet."""
    return bool(GLOBE.find(context)) and not any(map(is_on_globe, Rig.all_in(context.scene)))


class VERSOR_PT_earth(SubjectPanel):
    bl_label = "Earth & Sky"
    subject = "EARTH"

    def draw(self, context: Context) -> None:
        if not GLOBE.find(context):
            main_action(self.layout).operator("versor.add_globe", icon="WORLD")
        elif _is_bare(context):
            paragraph(self.layout, context, "Next, add a route or a satellite", "INFO")
        else:
            draw_play_button(self.layout, context)


class VERSOR_PT_globe(SidebarPanel):
    bl_label = "Globe"
    bl_parent_id = "VERSOR_PT_earth"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 0

    @classmethod
    def poll(cls, context: Context) -> bool:
        return GLOBE.find(context) is not None

    def draw(self, context: Context) -> None:
        draw_rig(self.layout, context, GLOBE, _draw_globe)


def _draw_globe(layout: UILayout, settings: GlobeSettings) -> None:
    layout.prop(settings, "radius")
    layout.prop(settings, "graticule")
    column = layout.column(align=True)
    for name in ("continents", "coastlines", "day_and_night"):
        column.prop(settings, name)
    if settings.day_and_night:
        layout.prop(settings, "night")
    layout.label(text="Your Own Map")
    layout.template_ID(settings, "image", open="image.open")


class VERSOR_PT_clock(SidebarPanel):
    bl_label = "Clock"
    bl_parent_id = "VERSOR_PT_earth"
    bl_order = 1

    def draw(self, context: Context) -> None:
        layout = self.layout
        scene = context.scene
        row = layout.row(align=True)
        row.operator("versor.set_clock", text="Set Clock...", icon="TIME")
        if not clock.is_running(scene):
            if GLOBE.find(context):
                paragraph(layout, context, "Without a clock the globe stands still, at noon UTC on 21 June")
            return
        row.operator("versor.clear_clock", text="", icon="X")
        scene_clock = clock.read(scene)
        column = layout.column(align=True)
        with suppress(VersorError):  # a late frame may lie beyond the calendar
            moment = scene_clock.text_at(scene.frame_current_final)
            column.label(text=moment.replace("T", "  ").replace("Z", " UTC"), translate=False)
        setter = "you" if clock.is_set_by_user(scene) else "an orbit"
        paragraph(column, context, f"{numbers([scene_clock.seconds_per_frame])} s a frame, set by {setter}")


class VERSOR_PT_route(SidebarPanel):
    bl_label = "Routes"
    bl_parent_id = "VERSOR_PT_earth"
    bl_order = 2

    def draw(self, context: Context) -> None:
        row = main_action(self.layout) if _is_bare(context) else self.layout
        row.operator("versor.add_route", icon="CURVE_PATH")
        draw_rig(self.layout, context, ROUTE, draw_stops)


class VERSOR_PT_route_timing(RigSubpanel):
    bl_label = "Timing and Look"
    bl_parent_id = "VERSOR_PT_route"
    kind = ROUTE

    def draw_settings(self, layout: UILayout, context: Context, rig: Rig, settings: RouteSettings) -> None:
        draw_timing_and_look(layout, settings)


def draw_menu(layout: UILayout) -> None:
    for name in ("add_globe", "add_route", "set_clock", "clear_clock"):
        layout.operator(f"versor.{name}")


CLASSES = (VERSOR_PT_earth, VERSOR_PT_globe, VERSOR_PT_clock, VERSOR_PT_route, VERSOR_PT_route_timing)
