"""The Sun and Seasons panels, which show the active or first rig of their kind."""

from functools import partial

from bpy.types import Context, UILayout

from ....scene.rigs import clock
from ....scene.rigs.rig import Rig
from ....ui.rigs import RigSubpanel, draw_rig
from ....ui.widgets import SidebarPanel
from .seasons_rig import SEASONS
from .settings import SunSettings
from .sun_rig import SUN

_LIGHT_AND_PATHS = ("strength", "dark_at_night", "refraction", "sun_path", "analemma", "size")


def _draw_place_and_time(context: Context, layout: UILayout, settings: SunSettings) -> None:
    place = layout.column(align=True)
    place.prop(settings, "latitude")
    place.prop(settings, "longitude")
    # A whole row, since half of one would cut the date off.
    layout.prop(settings, "time", text="", icon="TIME")
    layout.prop(settings, "time_zone", placeholder="Europe/Paris")
    layout.prop(settings, "motion")
    if settings.motion == "CLOCK" and not clock.is_running(context.scene):
        layout.operator("versor.set_clock", text="Set Clock...", icon="TIME")


class VERSOR_PT_sun(SidebarPanel):
    bl_label = "Sun"
    bl_parent_id = "VERSOR_PT_earth"
    bl_order = 4

    def draw(self, context: Context) -> None:
        row = self.layout.row(align=True)
        row.operator("versor.add_sun", icon="LIGHT_SUN")
        row.operator("versor.add_analemma")
        draw_rig(self.layout, context, SUN, partial(_draw_place_and_time, context))


class VERSOR_PT_sun_look(RigSubpanel):
    bl_label = "Light and Paths"
    bl_parent_id = "VERSOR_PT_sun"
    kind = SUN

    def draw_settings(self, layout: UILayout, context: Context, rig: Rig, settings: SunSettings) -> None:
        for name in _LIGHT_AND_PATHS:
            layout.prop(settings, name)


class VERSOR_PT_seasons(SidebarPanel):
    bl_label = "Seasons"
    bl_parent_id = "VERSOR_PT_sun"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 1

    def draw(self, context: Context) -> None:
        self.layout.operator("versor.add_seasons", icon="WORLD")
        draw_rig(self.layout, context, SEASONS)


def draw_menu(layout: UILayout) -> None:
    layout.operator("versor.add_sun")
    layout.operator("versor.add_analemma")
    layout.operator("versor.add_seasons")


CLASSES = (VERSOR_PT_sun, VERSOR_PT_sun_look, VERSOR_PT_seasons)
