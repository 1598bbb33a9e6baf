"""Adding the globe and routes, and setting the clock."""

from contextlib import suppress
from dataclasses import asdict
from typing import cast

from bpy.props import FloatProperty, IntProperty, StringProperty
from bpy.types import Context, Event, UILayout

from ....core.errors import VersorError
from ....scene.objects.viewport import redraw_viewports
from ....scene.rigs import clock, editing
from ....scene.rigs.clock import Clock
from ....scene.rigs.kinds import SettingValues
from ....ui.operator import Tool
from ....ui.rigs import as_argument
from ....ui.widgets import facts, labelled, split_layout, wrapped
from ..operators import AddEarthRig
from . import globe_rig
from .globe_rig import GLOBE
from .route_rig import ROUTE
from .settings import GlobeSettings, RouteSettings

_DIALOG_WIDTH = 340  # pixels
_LETTERS_PER_LINE = 52  # what fits in that width
_STOP_LABEL_SHARE = 0.18


class VERSOR_OT_add_globe(AddEarthRig):
    bl_idname = "versor.add_globe"
    bl_label = "Add Globe"
    bl_description = "Add the Earth at the origin, for routes and orbits to share"
    kind = GLOBE

    continents: as_argument(GLOBE.declared["continents"], default=True)
    coastlines: as_argument(GLOBE.declared["coastlines"], default=True)
    day_and_night: as_argument(GLOBE.declared["day_and_night"], default=True)

    def settings(self, context: Context) -> SettingValues:
        if cast(GlobeSettings, self).image and not self.properties.is_property_set("coastlines"):
            self.coastlines = False  # the map may be of another world
        return super().settings(context)

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if globe_rig.find(context.scene):
            return "The scene has its globe already"
        return super().obstacle(context)


def draw_stops(layout: UILayout, settings: RouteSettings) -> None:
    table = layout.column(align=True)
    table.use_property_split = False
    headings = labelled(table, "", _STOP_LABEL_SHARE).row(align=True)
    headings.label(text="Latitude (°)")
    headings.label(text="Longitude (°)")
    for name in ("start", "end"):
        labelled(table, name.title(), _STOP_LABEL_SHARE).row(align=True).prop(settings, name, text="")
    layout.prop(settings, "waypoints", placeholder="lat, lon; lat, lon")


def draw_timing_and_look(layout: UILayout, settings: RouteSettings) -> None:
    for names in (("frame_start", "frame_end"), ("lift", "size")):
        column = layout.column(align=True)
        for name in names:
            column.prop(settings, name)


class VERSOR_OT_add_route(AddEarthRig):
    bl_idname = "versor.add_route"
    bl_label = "Add Route"
    bl_description = "Add a traveller that follows great circles over the globe, and draws its way"
    kind = ROUTE

    def draw(self, context: Context) -> None:
        for draw_part in (draw_stops, draw_timing_and_look):
            draw_part(split_layout(self.layout), cast(RouteSettings, self))


def _preview(operator: "VERSOR_OT_set_clock", frame: int) -> list[tuple[str, str]]:
    """Return the frame's time by the clock being typed. Raises VersorError if its start is no valid time."""
    typed = Clock.parse(operator.start, operator.seconds_per_frame, operator.frame_start)
    with suppress(VersorError):  # a late frame may lie beyond the calendar
        return [(f"Frame {frame}", typed.text_at(frame))]
    return []


class VERSOR_OT_set_clock(Tool):
    bl_idname = "versor.set_clock"
    bl_label = "Set Clock"
    bl_description = "Say what date and time the frames show. The globe then turns, and orbits follow"

    start: StringProperty(
        name="Start",
        description="The date and time at the start frame, like 2026-06-21T14:00+02:00. Without a zone, UTC",
        options={"SKIP_SAVE"},
    )
    seconds_per_frame: FloatProperty(
        name="Seconds a Frame",
        description="How much time passes from one frame to the next",
        min=1e-6,
        max=1e8,
        default=60,
        options={"SKIP_SAVE"},
    )
    frame_start: IntProperty(
        name="Start Frame",
        description="The frame that shows the start",
        min=-1_000_000,
        max=1_000_000,
        options={"SKIP_SAVE"},
    )

    def _fill_from_clock(self, context: Context) -> None:
        """Give the arguments that were left out the values of the scene's clock."""
        current = clock.read(context.scene)
        values = asdict(current) | {"start": current.text_at(current.frame_start)}
        for name, value in values.items():
            if not self.properties.is_property_set(name):
                setattr(self, name, value)

    def invoke(self, context: Context, _event: Event) -> set[str]:
        self._fill_from_clock(context)
        return set(context.window_manager.invoke_props_dialog(self, width=_DIALOG_WIDTH))

    def draw(self, context: Context) -> None:
        for name in ("start", "seconds_per_frame", "frame_start"):
            split_layout(self.layout).prop(self, name)
        # OK closes the dialog, so a mistake should show before it.
        try:
            facts(self.layout, _preview(self, context.scene.frame_end), split=0.4)
        except VersorError as error:
            wrapped(self.layout, str(error), _LETTERS_PER_LINE, alert=True)

    def run(self, context: Context) -> None:
        self._fill_from_clock(context)
        scene_clock = Clock.parse(self.start, self.seconds_per_frame, self.frame_start)
        with editing.rebuilding_dependents(context):
            clock.set_by_user(context.scene, scene_clock)
        # Without a globe nothing else changes, so the panel would go on showing the old clock.
        redraw_viewports(context)


class VERSOR_OT_clear_clock(Tool):
    bl_idname = "versor.clear_clock"
    bl_label = "Clear Clock"
    bl_description = "Leave the date to the first orbit again. Without one, the globe stops turning"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if clock.is_running(context.scene) else "The clock is not set"

    def run(self, context: Context) -> None:
        with editing.rebuilding_dependents(context):
            clock.set_by_user(context.scene, None)


CLASSES = (VERSOR_OT_add_globe, VERSOR_OT_add_route, VERSOR_OT_set_clock, VERSOR_OT_clear_clock)
