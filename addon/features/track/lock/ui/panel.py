"""Drawing the Lock and Ground panel, its Pins, and a lock's warnings."""

from bpy.types import Context, Object, UILayout, UIList

from .....core.errors import VersorError
from .....ui.widgets import SidebarPanel, facts, paragraph, split_layout, warning
from ...camera import camera_in_use
from ...footage.plate import movie_of
from ...plain_video import PICTURE_ONLY
from ...record import has_source, track_record
from ...refine import settings as refine
from ...solution import VERSION, lock_settings
from ...ui.remedies import acting_on, draw_warning
from ..checking import is_slip_outdated
from ..ground import clouds_of
from ..settings import VersorLock, VersorPin, unchecked_settings
from .operators import camera_of_points

# A longer list of frames is cut short. The timeline's markers have them all.
_MOST_LISTED = 8


def _short_list(items: list[str]) -> str:
    listed = ", ".join(items[:_MOST_LISTED])
    return f"{listed} and more" if len(items) > _MOST_LISTED else listed


class VERSOR_PT_track_lock(SidebarPanel):
    bl_parent_id = "VERSOR_PT_track"
    bl_label = "Lock and Ground"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 3

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = camera_of_points(context)
        return obj is not None and (movie_of(obj) is not None or bool(clouds_of(obj)))

    def draw(self, context: Context) -> None:
        layout, obj = self.layout, camera_of_points(context)
        try:
            settings = lock_settings(obj)
        except VersorError as error:
            paragraph(layout, context, str(error), "ERROR")
            return
        if movie_of(obj):
            row = layout.row(align=True)
            row.operator("versor.check_footage")
            if has_source(obj) and track_record(obj).format != PICTURE_ONLY:
                row.operator("versor.sync_to_footage", text="Sync Only")
        if settings.measurement:
            _draw_slip(layout, context, obj, settings)
        if clouds_of(obj):
            layout.operator("versor.choose_ground_points", text="Pick Floor Points...", icon="VERTEXSEL")
        if settings.has_set_ground:
            layout.operator("versor.set_camera_height", text="Set Camera Height...", icon="DRIVER_DISTANCE")


def _draw_slip(layout: UILayout, context: Context, obj: Object, settings: VersorLock) -> None:
    if is_slip_outdated(obj):
        paragraph(layout, context, "The keys have changed since the slip was measured", "INFO")
        return
    lines = [("Slip", f"{settings.slip:.2f} px"), ("95% under", f"{settings.slip_95:.2f} px")]
    if settings.slip_before:
        lines.append(("Before", f"{settings.slip_before:.2f} px"))
    box = layout.box()
    facts(box, lines, split=0.45)
    box.prop(settings, "show_slip")


def draw_lock_warnings(layout: UILayout, context: Context, obj: Object) -> None:
    settings = unchecked_settings(obj)
    if settings.stale_reason:
        actions = acting_on(warning(layout, context, settings.stale_reason), obj).row(align=True)
        actions.operator("versor.lock_to_footage", text="Lock Again")
        actions.operator("versor.reset_track")
    if settings.is_locked:
        for text in settings.warnings.splitlines():
            draw_warning(layout, context, obj, text)
    if settings.fallback_frames:
        frames = _short_list(settings.fallback_frames.split(", "))
        box = warning(layout, context, f"Not locked, for want of detail: frames {frames}")
        box.operator("versor.add_pin", icon="ADD")
    # Until the ground is set there is no height to ask for, and that is the next step anyway.
    if settings.is_scale_unknown and settings.has_set_ground and refine.unchecked_settings(obj).scale == 1:
        box = warning(layout, context, "The shot's scale is a guess")
        box.operator("versor.set_camera_height", text="Set Camera Height...")


class VERSOR_UL_pins(UIList):
    def draw_item(
        self,
        _context: Context,
        layout: UILayout,
        _data: object,
        pin: VersorPin,
        _icon: int,
        _active_data: object,
        _active_property: str,
    ) -> None:
        layout.prop(pin, "name", text="", emboss=False, icon="UNPINNED" if pin.tie == "NONE" else "PINNED")
        row = layout.row()
        row.alignment = "RIGHT"
        row.label(text=f"{pin.miss:.1f} px" if pin.miss >= 0 else f"Spots: {len(pin.spots)}")


class VERSOR_PT_track_pins(SidebarPanel):
    bl_parent_id = "VERSOR_PT_track_lock"
    bl_label = "Pins"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = camera_in_use(context)
        return has_source(obj) and unchecked_settings(obj).version <= VERSION

    def draw(self, context: Context) -> None:
        layout, obj = self.layout, camera_in_use(context)
        settings = unchecked_settings(obj)
        if not settings.pins:
            paragraph(layout, context, "Where the lock fails, mark a spot on two or more frames", "INFO")
            layout.operator("versor.add_pin", icon="ADD")
            return
        row = layout.row()
        row.template_list("VERSOR_UL_pins", "", settings, "pins", settings, "active_pin", rows=3)
        column = row.column(align=True)
        column.operator("versor.add_pin", text="", icon="ADD")
        column.operator("versor.remove_pin", text="", icon="REMOVE")
        if 0 <= settings.active_pin < len(settings.pins):
            _draw_pin(layout, context, obj, settings.pins[settings.active_pin])


def _draw_pin(layout: UILayout, context: Context, obj: Object, pin: VersorPin) -> None:
    row = layout.row(align=True)
    row.operator("versor.mark_pin", text="Mark on This Frame", icon="TRACKER")
    row.operator("versor.unmark_pin", text="", icon="X")
    movie = movie_of(obj)
    if movie and pin.spots:
        frames = sorted(movie.frame_start + spot.frames_in for spot in pin.spots)
        paragraph(layout, context, f"Marked on {_short_list(list(map(str, frames)))}")
    column = split_layout(layout.column())
    row = column.row(align=True)
    row.prop(pin, "tie")
    row.operator("versor.tie_pin", text="", icon="CURSOR")
    if pin.tie == "POINT":
        column.prop(pin, "location")
    elif pin.tie == "OBJECT":
        column.prop(pin, "target")


CLASSES = (VERSOR_UL_pins, VERSOR_PT_track_lock, VERSOR_PT_track_pins)
