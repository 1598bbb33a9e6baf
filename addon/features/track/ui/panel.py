"""Drawing the Track panel."""

from typing import NamedTuple, cast

import bpy
from bpy.types import Context, Object, UILayout

from ....scene.objects.timeline import units_per_metre
from ....ui.sidebar import SubjectPanel
from ....ui.widgets import SidebarPanel, facts, paragraph, split_layout
from .. import files, model, shake, step_back
from ..apply import NO_LENS, current_settings, has_default_lens
from ..clock.lining import note_of
from ..origin import FAR_METRES
from ..record import VERSION, VersorTrack, applied_settings, has_path, has_source, track_record
from ..sensor_settings import IMU, MAGNETIC
from . import fields
from .target import is_taken_for_model, offered_target

# The lines of the file's summary that the main panel shows. The others are under Details.
_HEADLINES = ("Format", "Poses", "Duration")


class Notice(NamedTuple):
    text: str
    is_error: bool = False
    """Whether it is something that Apply cannot repair."""


def stale_reason(context: Context, obj: Object) -> Notice | None:
    """Return why the object's keys may be out of date, or None if they match its file and settings."""
    record = track_record(obj)
    if record.version > VERSION:
        return Notice("A newer Versor saved this track", is_error=True)
    stamp = files.recent_stamp(obj)
    if not stamp:
        return Notice("The file is missing. The keys still play", is_error=True)
    if applied_settings(obj) != current_settings(context, obj):
        return Notice("The settings have changed")
    if stamp != record.stamp:
        return Notice("The file has changed")
    return None


def draw_apply(layout: UILayout, context: Context, obj: Object) -> UILayout:
    """Draw the Apply button below any reason to press it, and return the button's row."""
    notice = stale_reason(context, obj)
    if notice:
        paragraph(layout, context, notice.text, "ERROR" if notice.is_error else "INFO", alert=notice.is_error)
    is_due = notice is not None and not notice.is_error
    row = layout.row(align=True)
    row.operator("versor.apply_track", text="Apply", icon="FILE_REFRESH", depress=is_due)
    return row


def draw_warnings(layout: UILayout, context: Context, record: VersorTrack) -> None:
    for line in record.remarks:
        if line.name == "WARNING":
            paragraph(layout, context, line.text, "ERROR")


def _is_far_away(context: Context, obj: Object) -> bool:
    if track_record(obj).origin != "AUTO" or not has_path(obj):
        return False
    return step_back.start_position(obj).length > FAR_METRES * units_per_metre(context.scene)


def _draw_suggestions(layout: UILayout, context: Context, obj: Object) -> None:
    """Draw a button for each common problem that the track has."""
    record = track_record(obj)
    if record.suggested_times_file and not record.times_file:
        text = f"Use {bpy.path.basename(record.suggested_times_file)}"
        button = layout.operator("versor.apply_track", text=text, icon="TIME", translate=False)
        button.internal_times_file = record.suggested_times_file
    if _is_far_away(context, obj):
        button = layout.operator("versor.apply_track", text="Start at the Origin", icon="OBJECT_ORIGIN")
        button.internal_own_origin = True
    if blocker := step_back.blocker_of(context, obj):
        paragraph(layout, context, step_back.describe_blocker(blocker), "ERROR")
        layout.operator("versor.step_track_back", text="Step Back", icon="VIEW_CAMERA")


def _draw_target(layout: UILayout, context: Context) -> None:
    """Say what an import will drive."""
    target = offered_target(context)
    if target is None:
        paragraph(layout, context, "Import onto a new camera", "CAMERA_DATA")
    elif is_taken_for_model(target):
        paragraph(layout, context, f"Import onto '{target.name}', or a new camera", "OBJECT_DATA")
    else:
        paragraph(layout, context, f"Import onto '{target.name}'", "CAMERA_DATA")


class VERSOR_PT_track(SubjectPanel):
    bl_label = "Track"
    subject = "TRACK"

    def draw(self, context: Context) -> None:
        layout = self.layout
        column = layout.column(align=True)
        row = column.row(align=True)
        row.scale_y = 1.3
        row.operator("versor.import_track", text="Import...", icon="IMPORT")
        row.operator("versor.export_track", text="Export...", icon="EXPORT")
        column.menu("VERSOR_MT_send_to", icon="OUTLINER_OB_CAMERA")

        obj = context.active_object
        if not has_source(obj):
            _draw_target(layout, context)
            return

        record = track_record(obj)
        box = layout.box()
        box.label(text=fields.file_name(record), icon="FILE", translate=False)
        facts(box, [(line.name, line.text) for line in record.summary if line.name in _HEADLINES])
        if note := note_of(obj):
            paragraph(box, context, note, "TIME")
        draw_warnings(box, context, record)
        if record.lacks_lens and has_default_lens(obj):
            paragraph(box, context, NO_LENS, "INFO")
        _draw_suggestions(box, context, obj)
        row = draw_apply(layout, context, obj)
        if obj.type == "CAMERA":
            row.operator("versor.add_track_scenery", icon="MESH_GRID")


class _SubPanel(SidebarPanel):
    bl_parent_id = "VERSOR_PT_track"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return has_source(context.active_object)

    def draw(self, context: Context) -> None:
        self.draw_settings(split_layout(self.layout), track_record(context.active_object))

    def draw_settings(self, layout: UILayout, record: VersorTrack) -> None:
        raise NotImplementedError


class VERSOR_PT_track_details(_SubPanel):
    bl_label = "Details"
    bl_order = 0

    def draw(self, context: Context) -> None:
        record = track_record(context.active_object)
        facts(self.layout, ((line.name, line.text) for line in record.summary if line.name not in _HEADLINES))
        for line in record.remarks:
            if line.name != "WARNING":
                paragraph(self.layout, context, line.text, "INFO")


class VERSOR_PT_track_file(_SubPanel):
    bl_label = "File"
    bl_order = 1

    def draw_settings(self, layout: UILayout, record: VersorTrack) -> None:
        layout.prop(record, "filepath", text="")
        if shake.is_layer(cast(Object, record.id_data)):
            fields.draw_shake(layout, record)
        else:
            # Shake needs an object of its own, which only an import makes.
            row = layout.row(align=True)
            row.use_property_split = False
            row.prop_enum(record, "motion", "ALL")
            row.prop_enum(record, "motion", "ROTATION")
        if len(record.bodies) > 1 or record.body:
            layout.prop_search(record, "body", record, "bodies", results_are_suggestions=True)
        fields.draw_columns(layout, record)
        layout.prop(record, "use_points")
        row = layout.row(align=True)
        row.operator("versor.save_track_preset", text="Save Preset...", icon="PRESET_NEW")
        row.operator("versor.remove_track_preset", text="", icon="TRASH")


class VERSOR_PT_track_model(_SubPanel):
    bl_label = "Model"
    bl_order = 0
    bl_options = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = context.active_object
        return super().poll(context) and obj.type != "CAMERA" and not shake.is_layer(obj)

    def draw_header(self, context: Context) -> None:
        self.layout.prop(track_record(context.active_object), "use_model", text="")

    def draw_settings(self, layout: UILayout, record: VersorTrack) -> None:
        obj = cast(Object, record.id_data)
        fields.draw_model(layout, record)
        if applied_settings(obj).get("use_model") and (axes := model.keyed_axes(obj)):
            layout.label(text=f"Keyed with {axes.describe()}")


class _SensorPanel(_SubPanel):
    bl_order = 1
    kind = ""

    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and track_record(context.active_object).internal_sensor_kind == cls.kind

    def draw(self, context: Context) -> None:
        record = track_record(context.active_object)
        kind = record.internal_sensor_kind
        fields.draw_sensors(split_layout(self.layout), record, kind)
        if warning := fields.sensor_warning(record, kind):
            paragraph(self.layout, context, warning, "ERROR")


class VERSOR_PT_track_imu(_SensorPanel):
    bl_label = fields.SENSOR_TITLES[IMU]
    kind = IMU


class VERSOR_PT_track_magnetic(_SensorPanel):
    bl_label = fields.SENSOR_TITLES[MAGNETIC]
    kind = MAGNETIC


class VERSOR_PT_track_timing(_SubPanel):
    bl_label = "Timing"
    bl_order = 2

    def draw_settings(self, layout: UILayout, record: VersorTrack) -> None:
        fields.draw_timing(layout, record)


class VERSOR_PT_track_axes(_SubPanel):
    bl_label = "Axes and Units"
    bl_order = 3

    def draw_settings(self, layout: UILayout, record: VersorTrack) -> None:
        fields.draw_axes(layout, record)


CLASSES = (
    VERSOR_PT_track,
    VERSOR_PT_track_model,
    VERSOR_PT_track_details,
    VERSOR_PT_track_file,
    VERSOR_PT_track_imu,
    VERSOR_PT_track_magnetic,
    VERSOR_PT_track_timing,
    VERSOR_PT_track_axes,
)
