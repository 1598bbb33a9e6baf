"""Drawing the Clean Up, Reduce Keys, Place, and Sync and Mount sub-panels."""

from bpy.types import Context, UILayout

from .....core.errors import VersorError
from .....scene.fcurves.actions import find_fcurve
from .....scene.objects.body import Body
from .....ui.widgets import SidebarPanel, facts, paragraph, split_layout
from ...locked import has_positions
from ...record import has_path, has_source
from ...refinement import refine_settings
from ..settings import VersorMark, VersorRefine, unchecked_settings
from ..updates import waiting_reason


class RefinePanel(SidebarPanel):
    bl_parent_id = "VERSOR_PT_track_clean"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return has_source(context.active_object)

    def draw(self, context: Context) -> None:
        try:
            settings = refine_settings(context.active_object)
        except VersorError as error:
            paragraph(self.layout, context, str(error), "ERROR")
            return
        self.draw_settings(split_layout(self.layout), context, settings)
        if reason := waiting_reason(context.active_object):
            box = self.layout.box()
            paragraph(box, context, reason, "INFO")
            box.operator("versor.apply_track", text="Apply", icon="FILE_REFRESH")

    def draw_settings(self, layout: UILayout, context: Context, settings: VersorRefine) -> None:
        raise NotImplementedError


def _draw_step(layout: UILayout, settings: VersorRefine, switch: str, labels: dict[str, str]) -> None:
    """Draw a step's checkbox and, if it is on, the settings that `labels` names."""
    column = layout.column(align=True)
    column.prop(settings, switch)
    if getattr(settings, switch):
        for name, label in labels.items():
            column.prop(settings, name, text=label)


def draw_reference(layout: UILayout, settings: VersorRefine) -> None:
    column = layout.column()
    column.row().prop(settings, "reference_kind", expand=True)
    column.prop(settings, "reference" if settings.reference_kind == "OBJECT" else "reference_filepath")


def _draw_report(layout: UILayout, context: Context, text: str) -> None:
    if text:
        paragraph(layout, context, text, "INFO")


class VERSOR_PT_track_clean(RefinePanel):
    bl_label = "Clean Up"
    bl_parent_id = "VERSOR_PT_track"
    bl_order = 5

    def draw_settings(self, layout: UILayout, context: Context, settings: VersorRefine) -> None:
        periods = {}
        if has_path(context.active_object):
            layout.prop(settings, "show_path")
            periods["smooth_location"] = "Location"
        periods["smooth_rotation"] = "Rotation"
        _draw_step(layout, settings, "use_smooth", periods)
        _draw_step(layout, settings, "use_drop_spikes", {"spike_threshold": "Threshold"})
        _draw_step(layout, settings, "use_bridge_gaps", {"longest_gap": "Up To"})
        layout.prop(settings, "horizon")
        column = layout.column(align=True)
        column.prop(settings, "shake")
        if settings.shake != 1:
            column.prop(settings, "shake_period", text="Period")
        column = layout.column(align=True)
        column.prop(settings, "trim_start")
        column.prop(settings, "trim_end", text="End")
        layout.prop(settings, "speed")
        layout.operator("versor.reset_track", icon="LOOP_BACK")


class VERSOR_PT_track_reduce(RefinePanel):
    bl_label = "Reduce Keys"
    bl_order = 3

    def draw_header(self, context: Context) -> None:
        self.layout.prop(unchecked_settings(context.active_object), "use_reduce", text="")

    def draw_settings(self, layout: UILayout, context: Context, settings: VersorRefine) -> None:
        column = layout.column(align=True)
        column.active = settings.use_reduce
        column.prop(settings, "reduce_angle", text="Angle")
        column.prop(settings, "reduce_distance_mm", text="Distance (mm)")
        obj = context.active_object
        key_counts = []
        for label, path in (("Location", "location"), ("Rotation", Body(obj).rotation_property)):
            if fcurve := find_fcurve(obj, path, 0):
                key_counts.append((label, f"{len(fcurve.keyframe_points):,} keys"))
        facts(layout, key_counts, split=0.4)


class VERSOR_PT_track_place(RefinePanel):
    bl_label = "Place"
    bl_order = 1

    def draw_header(self, context: Context) -> None:
        self.layout.prop(unchecked_settings(context.active_object), "use_placement", text="")

    def draw_settings(self, layout: UILayout, context: Context, settings: VersorRefine) -> None:
        draw_reference(layout, settings)
        layout.prop(settings, "use_fit_scale")
        row = layout.row(align=True)
        if settings.reference_kind == "OBJECT":
            row.operator("versor.start_track_at", text="Start There")
        row.operator("versor.fit_track", text="Fit to Path")
        row = layout.row(align=True)
        row.operator("versor.add_track_mark", text="Add Mark")
        row.operator("versor.fit_track_to_marks", text="Fit to Marks")
        for index, mark in enumerate(settings.marks):
            _draw_mark(layout, mark, index)
        if settings.use_placement:
            _draw_placement(layout, context, settings)


def _draw_mark(layout: UILayout, mark: VersorMark, index: int) -> None:
    column = layout.column(align=True)
    column.use_property_split = False
    row = column.row(align=True)
    row.prop(mark, "frame")
    row.operator("versor.remove_track_mark", text="", icon="X").index = index
    row = column.row(align=True)
    for axis in range(3):
        row.prop(mark, "location", index=axis, text="")


def _draw_placement(layout: UILayout, context: Context, settings: VersorRefine) -> None:
    _draw_report(layout, context, settings.fit_report)
    if has_positions(context.active_object):
        for name in ("location", "rotation", "scale"):
            layout.column().prop(settings, name)
    else:
        layout.column().prop(settings, "rotation")
        paragraph(layout, context, "The track only turns, so move the object itself", "INFO")


class VERSOR_PT_track_calibrate(RefinePanel):
    bl_label = "Sync and Mount"
    bl_order = 2

    def draw_settings(self, layout: UILayout, context: Context, settings: VersorRefine) -> None:
        draw_reference(layout, settings)
        layout.operator("versor.find_time_offset", icon="TIME")
        layout.prop(settings, "time_offset")
        _draw_report(layout, context, settings.offset_report)
        layout.operator("versor.find_mount", icon="CON_CAMERASOLVER")
        layout.prop(settings, "use_mount")
        if settings.use_mount:
            layout.column().prop(settings, "mount_rotation")
            layout.column().prop(settings, "mount_offset_mm", text="Offset (mm)")
            _draw_report(layout, context, settings.mount_report)


CLASSES = (
    VERSOR_PT_track_clean,
    VERSOR_PT_track_reduce,
    VERSOR_PT_track_place,
    VERSOR_PT_track_calibrate,
)
