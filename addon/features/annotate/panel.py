"""Drawing the Annotate panel."""

from bpy.types import Context, UILayout

from ...scene.objects.body import Body, selected_bodies
from ...scene.rigs.rig import Rig
from ...ui.sidebar import SubjectPanel
from ...ui.widgets import SidebarPanel, paragraph, split_layout
from . import annotation
from .operators import VERSOR_OT_annotate, draw_switches
from .parts import DRAWINGS
from .settings import VersorAnnotation


class VERSOR_PT_annotate(SubjectPanel):
    bl_label = "Annotate"
    subject = "ANNOTATE"

    def draw(self, context: Context) -> None:
        if rig := annotation.active_annotation(context):
            _draw_annotation(self.layout, context, rig)
        else:
            _draw_form(self.layout, context)
        _draw_orphans(self.layout, context, rig)


def _draw_form(layout: UILayout, context: Context) -> None:
    VERSOR_OT_annotate.draw_inputs(layout, context)
    has_selection = bool(selected_bodies(context))
    row = layout.row()
    row.enabled = has_selection
    row.operator("versor.annotate", icon="EMPTY_ARROWS")
    if not has_selection:
        paragraph(layout, context, "Select an object or a bone", "INFO")


def _draw_heading(layout: UILayout, rig: Rig) -> None:
    row = layout.row(align=True)
    row.label(text=rig.root.name, icon="EMPTY_ARROWS", translate=False)
    row.operator("versor.remove_annotation", text="", icon="X").target = rig.root.name


def _draw_annotation(layout: UILayout, context: Context, rig: Rig) -> None:
    _draw_heading(layout, rig)
    if reason := annotation.obstacle(rig):
        paragraph(layout.box(), context, reason, "ERROR")
        return
    draw_switches(layout, annotation.settings_of(rig))
    row = layout.row(align=True)
    row.operator("versor.refresh_annotations", text="Refresh", icon="FILE_REFRESH")
    row.operator("versor.frame_annotations", icon="VIEW_CAMERA")
    camera = context.scene.camera
    if annotation.is_outdated(context.scene, rig):
        paragraph(layout, context, "The motion has changed. Refresh the trail, ghosts and speeds", "ERROR")
    elif camera and Body(camera) == annotation.subject_of(rig):
        paragraph(layout, context, "The scene looks through it. Frame Path shows it from outside", "INFO")


def _draw_orphans(layout: UILayout, context: Context, active: Rig | None) -> None:
    """List the annotations whose subjects are gone, since those cannot be selected any more."""
    for rig in Rig.all_in(context.scene, annotation.KIND):
        if rig != active and annotation.subject_of(rig) is None:
            box = layout.box()
            _draw_heading(box, rig)
            box.label(text="Its subject was deleted", icon="ERROR")


class _SettingsPanel(SidebarPanel):
    """A sub-panel that is there while one of the things that it sets is shown."""

    bl_parent_id = "VERSOR_PT_annotate"
    needs = tuple(DRAWINGS)

    @classmethod
    def poll(cls, context: Context) -> bool:
        rig = annotation.active_annotation(context)
        if rig is None or annotation.obstacle(rig):
            return False
        return any(getattr(annotation.settings_of(rig), name) for name in cls.needs)

    def draw(self, context: Context) -> None:
        settings = annotation.settings_of(annotation.active_annotation(context))
        self.draw_settings(split_layout(self.layout), context, settings)

    def draw_settings(self, layout: UILayout, context: Context, settings: VersorAnnotation) -> None:
        raise NotImplementedError


class VERSOR_PT_annotate_look(_SettingsPanel):
    bl_label = "Look"

    def draw_settings(self, layout: UILayout, context: Context, settings: VersorAnnotation) -> None:
        column = layout.column(align=True)
        for name in ("size", "text_size", "line_width"):
            column.prop(settings, name)
        layout.prop(settings, "color")


class VERSOR_PT_annotate_trail(_SettingsPanel):
    bl_label = "Trail and Ghosts"
    needs = ("trail", "ghosts")

    def draw_settings(self, layout: UILayout, context: Context, settings: VersorAnnotation) -> None:
        layout.prop(settings, "grow")
        row = layout.row()
        row.active = settings.grow
        row.prop(settings, "trail_length", text="Last Frames")
        if settings.ghosts:
            layout.prop(settings, "ghost_interval")


class VERSOR_PT_annotate_numbers(_SettingsPanel):
    bl_label = "Numbers"
    needs = ("readout", "arcs", "angular_velocity", "indicator")

    def draw_settings(self, layout: UILayout, context: Context, settings: VersorAnnotation) -> None:
        layout.prop(settings, "order")
        layout.prop(settings, "decimals")
        if not settings.readout:
            return
        layout.prop(settings, "title")
        layout.prop(settings, "readout_place")
        column = layout.column(heading="Readout", align=True)
        for name in ("show_time", "show_angles", "show_quaternion", "show_speed"):
            column.prop(settings, name)


class VERSOR_PT_annotate_indicator(_SettingsPanel):
    bl_label = "Horizon"
    needs = ("indicator",)

    def draw_settings(self, layout: UILayout, context: Context, settings: VersorAnnotation) -> None:
        for name in ("nose", "top", "indicator_place"):
            layout.prop(settings, name)
        if settings.nose[-1] == settings.top[-1]:
            paragraph(layout, context, "The nose and the top must lie along different axes", "ERROR")


def draw_menu(layout: UILayout) -> None:
    for name in ("annotate", "refresh_annotations", "frame_annotations", "remove_annotation"):
        layout.operator(f"versor.{name}")


CLASSES = (
    VERSOR_PT_annotate,
    VERSOR_PT_annotate_look,
    VERSOR_PT_annotate_trail,
    VERSOR_PT_annotate_numbers,
    VERSOR_PT_annotate_indicator,
)
