"""Drawing the Flight sub-panel."""

import math

from bpy.types import Context, Object, UILayout

from .....scene.rigs.rig import Rig
from .....ui.rigs import RigSubpanel, draw_add_button, draw_play_button, draw_rig
from .....ui.widgets import SidebarPanel, facts, length, paragraph, split_layout
from ..controls import CONTROLS, THROTTLE
from ..rig import FLIGHT
from ..settings import FlightSettings
from .operators import CAMERA_ITEMS, VERSOR_OT_add_flight, draw_aircraft


class VERSOR_PT_flight(SidebarPanel):
    bl_label = "Flight"
    bl_parent_id = "VERSOR_PT_lab"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 0

    def draw(self, context: Context) -> None:
        layout = self.layout
        about = "An aircraft that you fly with keyframes or along a curve"
        draw_add_button(layout, context, VERSOR_OT_add_flight, about=about)
        if rig := draw_rig(layout, context, FLIGHT, ["path"]):
            _draw_controls(layout, rig)
            _draw_cameras(layout, context, rig)
            draw_play_button(layout, context)


def _draw_controls(layout: UILayout, rig: Rig) -> None:
    column = split_layout(layout.column(align=True))
    column.use_property_decorate = True
    controls = (THROTTLE,) if FLIGHT.stored(rig).path else CONTROLS
    for control in controls:
        if rig.root.get(control.name) is not None:
            column.prop(rig.root, control.data_path, text=control.label, slider=True)
    layout.operator("versor.rig_rebuild", text="Fly the Keys", icon="FILE_REFRESH").rig = rig.root.name


def _draw_cameras(layout: UILayout, context: Context, rig: Rig) -> None:
    layout.label(text="Look through")
    row = layout.row(align=True)
    parts = rig.parts()
    for identifier, label, *_ in CAMERA_ITEMS:
        if camera := parts.get(identifier.lower()):
            in_use = camera == context.scene.camera
            row.operator("versor.flight_camera", text=label, depress=in_use).view = identifier


class _RigPanel(RigSubpanel):
    bl_parent_id = "VERSOR_PT_flight"
    kind = FLIGHT


class VERSOR_PT_flight_aircraft(_RigPanel):
    bl_label = "Aircraft"

    def draw_settings(self, layout: UILayout, context: Context, rig: Rig, settings: FlightSettings) -> None:
        draw_aircraft(layout, settings)


class VERSOR_PT_flight_helmet(_RigPanel):
    bl_label = "Helmet Sight"

    def draw_header(self, context: Context) -> None:
        if rig := FLIGHT.find(context):
            self.layout.prop(FLIGHT.stored(rig), "use_helmet", text="")

    def draw_settings(self, layout: UILayout, context: Context, rig: Rig, settings: FlightSettings) -> None:
        parts = rig.parts()
        layout.active = settings.use_helmet
        layout.prop(settings, "target")
        if sight := parts.get("sight"):
            _draw_readings(layout.box(), context, sight)
        layout.prop(settings, "use_head_position")
        layout.prop(settings, "use_binocular")
        if head := parts.get("head"):
            paragraph(layout, context, f"Key '{head.name}', or make it the target of a track or live source")


def _draw_readings(layout: UILayout, context: Context, sight: Object) -> None:
    readings = [
        ("To the Right", f"{math.degrees(sight.get('azimuth', 0)):z.2f}°"),
        ("Up", f"{math.degrees(sight.get('elevation', 0)):z.2f}°"),
        ("Distance", length(context, sight.get("range", 0))),
    ]
    facts(layout, readings, split=0.45)


CLASSES = (VERSOR_PT_flight, VERSOR_PT_flight_aircraft, VERSOR_PT_flight_helmet)
