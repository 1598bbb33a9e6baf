"""Drawing the panels of what a track was imported with."""

from typing import NamedTuple

from bpy.types import Context, Object, UILayout

from ....ui.widgets import SidebarPanel, facts, paragraph, split_layout, warning
from .. import files, model, shake
from ..apply import current_settings
from ..record import VERSION, VersorTrack, applied_settings, has_source, track_record
from ..sensor_settings import IMU, MAGNETIC
from . import fields
from .remedies import acting_on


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


def draw_apply_if_due(layout: UILayout, context: Context, obj: Object) -> None:
    """If the keys are out of date, say why, beside the button or the setting that deals with it."""
    notice = stale_reason(context, obj)
    if notice is None:
        return
    record = track_record(obj)
    box = warning(layout, context, notice.text, alert=notice.is_error)
    if not notice.is_error:
        acting_on(box, obj).operator("versor.apply_track", text="Apply", icon="FILE_REFRESH")
    elif record.version <= VERSION:
        box.prop(record, "filepath", text="")


class _SettingsPanel(SidebarPanel):
    bl_parent_id = "VERSOR_PT_track_import"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return has_source(context.active_object)

    def draw(self, context: Context) -> None:
        obj = context.active_object
        self.draw_settings(split_layout(self.layout.column()), context, track_record(obj))
        draw_apply_if_due(self.layout, context, obj)

    def draw_settings(self, layout: UILayout, context: Context, record: VersorTrack) -> None:
        raise NotImplementedError


class VERSOR_PT_track_model(_SettingsPanel):
    bl_label = "Model"
    bl_parent_id = "VERSOR_PT_track"
    bl_options = set()
    bl_order = 1

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = context.active_object
        return super().poll(context) and obj.type != "CAMERA" and not shake.is_layer(obj)

    def draw_header(self, context: Context) -> None:
        self.layout.prop(track_record(context.active_object), "use_model", text="")

    def draw(self, context: Context) -> None:
        # This panel is open, and so near the subject's own Apply.
        obj = context.active_object
        fields.draw_model(split_layout(self.layout), track_record(obj))
        if applied_settings(obj).get("use_model") and (axes := model.keyed_axes(obj)):
            paragraph(self.layout, context, f"Keyed with {axes.describe()}")


class VERSOR_PT_track_import(_SettingsPanel):
    bl_label = "Import Settings"
    bl_parent_id = "VERSOR_PT_track"
    bl_order = 9

    def draw(self, context: Context) -> None:
        self.layout.operator("versor.apply_track", text="Apply", icon="FILE_REFRESH")


class VERSOR_PT_track_axes(_SettingsPanel):
    bl_label = "Axes and Units"

    def draw_settings(self, layout: UILayout, context: Context, record: VersorTrack) -> None:
        fields.draw_axes(layout, record)


class VERSOR_PT_track_timing(_SettingsPanel):
    bl_label = "Timing"

    def draw_settings(self, layout: UILayout, context: Context, record: VersorTrack) -> None:
        fields.draw_timing(layout, record)


class _SensorPanel(_SettingsPanel):
    kind = ""

    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and track_record(context.active_object).internal_sensor_kind == cls.kind

    def draw_settings(self, layout: UILayout, context: Context, record: VersorTrack) -> None:
        kind = record.internal_sensor_kind
        fields.draw_sensors(layout, record, kind)
        if text := fields.sensor_warning(record, kind):
            paragraph(layout, context, text, "ERROR")


class VERSOR_PT_track_imu(_SensorPanel):
    bl_label = fields.SENSOR_TITLES[IMU]
    kind = IMU


class VERSOR_PT_track_magnetic(_SensorPanel):
    bl_label = fields.SENSOR_TITLES[MAGNETIC]
    kind = MAGNETIC


class VERSOR_PT_track_file(_SettingsPanel):
    bl_label = "File"

    def draw_settings(self, layout: UILayout, context: Context, record: VersorTrack) -> None:
        layout.prop(record, "filepath", text="")
        if shake.is_layer(context.active_object):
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


class VERSOR_PT_track_details(_SettingsPanel):
    bl_label = "Details"

    def draw(self, context: Context) -> None:
        record = track_record(context.active_object)
        facts(self.layout, ((line.name, line.text) for line in record.summary))
        for line in record.remarks:
            if line.name != "WARNING":
                paragraph(self.layout, context, line.text, "INFO")


CLASSES = (
    VERSOR_PT_track_model,
    VERSOR_PT_track_import,
    VERSOR_PT_track_axes,
    VERSOR_PT_track_timing,
    VERSOR_PT_track_imu,
    VERSOR_PT_track_magnetic,
    VERSOR_PT_track_file,
    VERSOR_PT_track_details,
)
