"""What the import dialog and the Track panel share."""

from typing import Any

from bpy.types import Context, Object, UILayout

from ...scene._track_source import has_source
from .._tool import Tool


def default_target(context: Context) -> Object | None:
    """The selected active camera or empty."""
    item = context.active_object
    return item if item and item.select_get() and item.type in ("CAMERA", "EMPTY") else None


class TrackTool(Tool):
    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if has_source(context.active_object) else "Select an object with an imported track"


def draw_timing(layout: UILayout, settings: Any) -> None:
    row = layout.row()
    row.active = not settings.use_source_frames
    row.prop(settings, "frame_start")
    layout.prop(settings, "use_source_frames", text="From File")
    layout.prop(settings, "start_timecode", placeholder="00:00:00:00")
    layout.prop(settings, "rate")
    layout.row().prop(settings, "keys", expand=True)


def draw_axes(layout: UILayout, settings: Any) -> None:
    for name in ("world_axes", "camera_axes", "unit", "direction", "origin", "aim"):
        layout.prop(settings, name)


def draw_columns(layout: UILayout, settings: Any, found: str = "") -> None:
    layout.prop(settings, "format")
    layout.prop(settings, "columns", placeholder=found or "Automatic")
    for name in ("quaternion_order", "euler_order", "angle_unit", "time_unit", "times_file"):
        layout.prop(settings, name)


def draw_footage(layout: UILayout, settings: Any) -> None:
    layout.prop(settings, "footage")
    row = layout.row()
    row.active = bool(settings.footage)
    row.prop(settings, "footage_offset")
    layout.prop(settings, "resolution")
    layout.prop(settings, "use_resolution")
    layout.prop(settings, "use_points")
