"""Drawing the Annotate panel."""

from bpy.types import Context, UILayout

from ...scene.objects.body import Body, selected_bodies
from ...scene.rigs.camera_and_light import is_camera_free
from ...scene.rigs.rig import Rig
from ...ui.buttons import draw_optional_number
from ...ui.cameras import draw_way_back, users_camera
from ...ui.operator import object_mode_obstacle
from ...ui.sidebar import SubjectPanel
from ...ui.widgets import SidebarPanel, main_action, paragraph, split_layout, warning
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
    layout.label(text="Show motion in the render")
    VERSOR_OT_annotate.draw_inputs(layout, context)
    reason = VERSOR_OT_annotate.obstacle(context)
    if not (reason or selected_bodies(context)):
        reason = "Select an object or a bone"
    row = main_action(layout)
    row.enabled = not reason
    row.operator("versor.annotate", icon="EMPTY_ARROWS")
    if reason:
        paragraph(layout, context, reason, "INFO")


def _draw_remove_button(layout: UILayout, rig: Rig, text: str) -> None:
    layout.operator("versor.remove_annotation", text=text, icon="X").target = rig.root.name


def _draw_annotation(layout: UILayout, context: Context, rig: Rig) -> None:
    row = layout.row(align=True)
    row.label(text=rig.root.name, icon="EMPTY_ARROWS", translate=False)
    row.operator("versor.refresh_annotations", text="", icon="FILE_REFRESH")
    _draw_remove_button(row, rig, "")
    if reason := annotation.obstacle(rig):
        _draw_remove_button(warning(layout, context, reason), rig, "Remove")
        return
    draw_switches(layout, annotation.settings_of(rig))
    if reason := object_mode_obstacle(context, "POSE"):
        paragraph(layout, context, reason, "INFO")
    elif annotation.is_outdated(context.scene, rig):
        box = warning(layout, context, "The trail, ghosts and speeds show an earlier motion")
        main_action(box).operator("versor.refresh_annotations", text="Refresh", icon="FILE_REFRESH")
    else:
        _draw_camera_and_render(layout, context, rig)


def _draw_camera_and_render(layout: UILayout, context: Context, rig: Rig) -> None:
    scene = context.scene
    is_inside = scene.camera is not None and Body(scene.camera) == annotation.subject_of(rig)
    is_aimed = scene.camera is not None and bool(is_camera_free(scene) or users_camera(scene))
    is_ready = is_aimed and not is_inside
    if is_inside:
        paragraph(layout, context, "The scene looks through it. Frame Path shows it from outside", "INFO")
    (layout if is_ready else main_action(layout)).operator("versor.frame_annotations", icon="VIEW_CAMERA")
    draw_way_back(layout, context)
    if scene.camera:
        row = main_action(layout) if is_ready else layout
        row.operator("render.render", text="Render", icon="RENDER_STILL")


def _draw_orphans(layout: UILayout, context: Context, active: Rig | None) -> None:
    """List the annotations whose subjects are gone, since those cannot be selected any more."""
    for rig in Rig.all_in(context.scene, annotation.KIND):
        if rig != active and annotation.subject_of(rig) is None:
            box = warning(layout, context, f"What '{rig.root.name}' showed has been deleted")
            _draw_remove_button(box, rig, "Remove")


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
    bl_label = "Size and Color"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_settings(self, layout: UILayout, context: Context, settings: VersorAnnotation) -> None:
        column = layout.column(align=True)
        draw_optional_number(column, settings, "size", "Automatic")
        for name in ("text_size", "line_width"):
            column.prop(settings, name)
        layout.prop(settings, "color")


class VERSOR_PT_annotate_trail(_SettingsPanel):
    bl_label = "Trail and Ghosts"
    needs = ("trail", "ghosts")

    def draw_settings(self, layout: UILayout, context: Context, settings: VersorAnnotation) -> None:
        layout.prop(settings, "grow")
        row = layout.row()
        row.active = settings.grow
        draw_optional_number(row, settings, "trail_length", "All Frames", "Frames")
        if settings.ghosts:
            draw_optional_number(layout, settings, "ghost_interval", "Automatic", "Frames")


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
        layout.prop(settings, "indicator_place")
        if settings.nose[-1] == settings.top[-1]:
            layout = warning(layout, context, "The nose and the top must lie along different axes")
        layout.prop(settings, "nose")
        layout.prop(settings, "top")


def draw_menu(layout: UILayout) -> None:
    for name in ("annotate", "refresh_annotations", "frame_annotations", "remove_annotation"):
        layout.operator(f"versor.{name}")


CLASSES = (
    VERSOR_PT_annotate,
    VERSOR_PT_annotate_trail,
    VERSOR_PT_annotate_numbers,
    VERSOR_PT_annotate_indicator,
    VERSOR_PT_annotate_look,
)
