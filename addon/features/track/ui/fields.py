"""The rows of settings that the import dialog and Track's panels both draw."""

import bpy
from bpy.types import UILayout

from ..sensor_settings import IMU, MAGNETIC, SensorKind
from ..settings import TrackSettings

SENSOR_TITLES = {IMU: "Motion Sensors", MAGNETIC: "Magnetic Tracker"}


def file_name(settings: TrackSettings) -> str:
    return str(bpy.path.basename(settings.filepath.rstrip("/\\")))


def draw_shake(layout: UILayout, settings: TrackSettings) -> None:
    column = layout.column(align=True)
    column.prop(settings, "shake_strength")
    column.prop(settings, "shake_period")


def draw_sensors(layout: UILayout, settings: TrackSettings, kind: SensorKind) -> None:
    if kind == MAGNETIC:
        for name in ("hemisphere", "known_range", "solver"):
            layout.prop(settings, name)
        return
    row = layout.row()
    row.active = settings.camera_axes == "AUTO"
    row.prop(settings, "mount")
    column = layout.column(align=True)
    column.prop(settings, "use_magnetometer")
    if settings.motion != "SHAKE":
        column.prop(settings, "zero_heading")
    if settings.motion == "ALL" or settings.strapdown_position:
        column.prop(settings, "strapdown_position")


def sensor_warning(settings: TrackSettings, kind: SensorKind) -> str | None:
    if kind == IMU and settings.strapdown_position:
        return "The position drifts by meters within seconds"
    return None


def draw_model(layout: UILayout, settings: TrackSettings) -> None:
    column = layout.column(align=True)
    column.active = settings.use_model
    column.prop(settings, "nose")
    column.prop(settings, "top")


def draw_timing(layout: UILayout, settings: TrackSettings) -> None:
    row = layout.row()
    row.active = not (settings.use_source_frames or settings.start_timecode)
    row.prop(settings, "use_clock")
    row = layout.row()
    row.active = not settings.use_source_frames
    row.prop(settings, "frame_start")
    layout.prop(settings, "use_source_frames", text="File's Frames")
    layout.prop(settings, "start_timecode", placeholder="00:00:00:00")
    layout.prop(settings, "internal_has_rate")
    if settings.rate:
        layout.prop(settings, "rate", text="Rate (fps)")
    layout.row().prop(settings, "keys", expand=True)


def draw_axes(layout: UILayout, settings: TrackSettings) -> None:
    for name in ("world_axes", "camera_axes", "unit", "direction", "origin", "aim"):
        layout.prop(settings, name)


def draw_columns(layout: UILayout, settings: TrackSettings, detected: str = "") -> None:
    """Draw how the file is parsed. The `detected` columns show while none are given."""
    layout.prop(settings, "format")
    layout.prop(settings, "columns", placeholder=detected or "Automatic")
    for name in ("quaternion_order", "euler_order", "angle_unit", "time_unit", "times_file"):
        layout.prop(settings, name)


def draw_footage(layout: UILayout, settings: TrackSettings) -> None:
    layout.prop(settings, "footage")
    draw_plate(layout, settings)
    layout.prop(settings, "use_points")


def draw_plate(layout: UILayout, settings: TrackSettings) -> None:
    row = layout.row()
    row.active = bool(settings.footage)
    row.prop(settings, "footage_offset", text="Delay (frames)")
    column = layout.column(align=True)
    column.prop(settings, "use_footage_rate")
    column.prop(settings, "use_resolution")
    column.prop(settings, "internal_has_size")
    if any(settings.resolution):
        column.prop(settings, "resolution", index=0, text="Width (px)")
        column.prop(settings, "resolution", index=1, text="Height (px)")
