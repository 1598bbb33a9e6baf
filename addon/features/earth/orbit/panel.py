"""The Satellites panel, with its constellation and its weather satellite."""

from bpy.types import Context, UILayout

from ....core.errors import VersorError
from ....scene.rigs.rig import Rig
from ....ui.rigs import RigSubpanel, draw_rig
from ....ui.widgets import SidebarPanel, facts, paragraph
from .constellation_rig import CONSTELLATION
from .operators import draw_path, draw_pointing, draw_timing_and_look
from .orbit_rig import ORBIT, built_orbit
from .readout import readout
from .settings import OrbitSettings, WeatherSettings
from .weather_rig import WEATHER


class VERSOR_PT_orbit(SidebarPanel):
    bl_label = "Satellites"
    bl_parent_id = "VERSOR_PT_earth"
    bl_order = 3

    def draw(self, context: Context) -> None:
        column = self.layout.column(align=True)
        row = column.row(align=True)
        row.operator("versor.add_orbit")
        row.operator("versor.add_orbit", text="Paste TLE").paste = True
        column.operator("versor.import_orbit", text="Import Orbit or Attitude...", icon="FILEBROWSER")
        draw_rig(self.layout, context, ORBIT, draw_pointing)


class _OrbitSubpanel(RigSubpanel):
    bl_parent_id = "VERSOR_PT_orbit"
    kind = ORBIT


class VERSOR_PT_orbit_path(_OrbitSubpanel):
    bl_label = "Orbit"

    def draw_settings(self, layout: UILayout, context: Context, rig: Rig, settings: OrbitSettings) -> None:
        draw_path(layout, settings)


class VERSOR_PT_orbit_timing(_OrbitSubpanel):
    bl_label = "Timing and Look"

    def draw_settings(self, layout: UILayout, context: Context, rig: Rig, settings: OrbitSettings) -> None:
        draw_timing_and_look(layout, settings)


class VERSOR_PT_orbit_readout(_OrbitSubpanel):
    bl_label = "Angles, Height and Speed"

    def draw_settings(self, layout: UILayout, context: Context, rig: Rig, settings: OrbitSettings) -> None:
        if rig.record.get("problem"):
            paragraph(layout, context, "Repair the orbit first")
            return
        try:
            groups = readout(context.scene, built_orbit(context.scene, rig))
        except VersorError as error:
            paragraph(layout, context, str(error), "INFO")
            return
        for heading, lines in groups.items():
            layout.label(text=heading)
            facts(layout, lines, split=0.45)


class VERSOR_PT_constellation(SidebarPanel):
    bl_label = "Constellation"
    bl_parent_id = "VERSOR_PT_orbit"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 1

    def draw(self, context: Context) -> None:
        self.layout.operator("versor.add_constellation", text="Add Constellation...", icon="FILEBROWSER")
        fields = ("filepath", "revolutions", "frames", "size", "orbit_lines")
        draw_rig(self.layout, context, CONSTELLATION, fields)


def _draw_weather(layout: UILayout, settings: WeatherSettings) -> None:
    layout.row().prop(settings, "span", expand=True)
    layout.prop(settings, "height")
    layout.prop(settings, "node_time")
    if settings.span == "STARS":
        layout.prop(settings, "stars")
        layout.prop(settings, "revolutions")
    layout.prop(settings, "frames")
    layout.prop(settings, "size")


class VERSOR_PT_weather(SidebarPanel):
    bl_label = "Weather Satellite"
    bl_parent_id = "VERSOR_PT_orbit"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 2

    def draw(self, context: Context) -> None:
        self.layout.operator("versor.add_weather_satellite", icon="OUTLINER_DATA_VOLUME")
        draw_rig(self.layout, context, WEATHER, _draw_weather)


def draw_menu(layout: UILayout) -> None:
    layout.operator("versor.add_orbit")
    layout.operator("versor.import_orbit", text="Import Orbit or Attitude...")
    layout.operator("versor.add_constellation", text="Add Constellation...")
    layout.operator("versor.add_weather_satellite")


CLASSES = (
    VERSOR_PT_orbit,
    VERSOR_PT_orbit_path,
    VERSOR_PT_orbit_timing,
    VERSOR_PT_orbit_readout,
    VERSOR_PT_constellation,
    VERSOR_PT_weather,
)
