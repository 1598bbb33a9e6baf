"""The Perspective panel."""

from bpy.types import Context, UILayout

from ....ui.sidebar import SubjectPanel
from ....ui.widgets import SidebarPanel, facts, numbers, paragraph, split_layout
from .camera import is_projection, settings_of, stored_parameters
from .operators import VERSOR_OT_dolly_zoom, VERSOR_OT_straighten_verticals
from .parameters import AXONOMETRIC, OBLIQUE, PERSPECTIVE, foreshortening
from .settings import KIND_ITEMS, VersorProjection

_LABELS = {kind: label for kind, label, _, _ in KIND_ITEMS}
_BUTTON_ROWS = (AXONOMETRIC, ("CAVALIER", "CABINET"), ("MILITARY", "OBLIQUE"), PERSPECTIVE)


def _scene_projection(context: Context) -> VersorProjection | None:
    camera = context.scene.camera
    return settings_of(camera) if is_projection(camera) else None


class VERSOR_PT_perspective(SubjectPanel):
    bl_label = "Perspective"
    subject = "PERSPECTIVE"

    def draw(self, context: Context) -> None:
        settings = _scene_projection(context)
        column = self.layout.column(align=True)
        for kinds in _BUTTON_ROWS:
            row = column.row(align=True)
            for kind in kinds:
                is_chosen = settings is not None and settings.kind == kind
                row.operator("versor.set_projection", text=_LABELS[kind], depress=is_chosen).kind = kind
        if settings:
            row = self.layout.row(align=True)
            row.operator("versor.frame_projection", text="Frame", icon="ZOOM_SELECTED")
            row.operator("versor.restore_camera", text="Restore", icon="LOOP_BACK")


class _SubPanel(SidebarPanel):
    bl_parent_id = "VERSOR_PT_perspective"
    bl_options = {"DEFAULT_CLOSED"}


def _draw_group(layout: UILayout, settings: VersorProjection, *names: str) -> None:
    column = layout.column(align=True)
    for name in names:
        column.prop(settings, name)


class VERSOR_PT_projection(_SubPanel):
    bl_label = "Projection"
    bl_order = 0
    bl_options = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        return is_projection(context.scene.camera)

    def draw(self, context: Context) -> None:
        layout = split_layout(self.layout)
        settings = settings_of(context.scene.camera)
        if settings.kind in AXONOMETRIC:
            _draw_group(layout, settings, "x_angle", "y_angle")
            layout.prop(settings, "axis_scales")
            layout.prop(settings, "tile_width")
        elif settings.kind in OBLIQUE:
            layout.row().prop(settings, "plane", expand=True)
            _draw_group(layout, settings, "depth_angle", "depth_scale")
        else:
            _draw_group(layout, settings, "lens", "elevation")
        _draw_group(layout, settings, "turn", "margin")
        if settings.problem:
            paragraph(layout, context, settings.problem, "ERROR", alert=True)
        elif settings.kind not in PERSPECTIVE:
            _draw_foreshortening(layout.box(), settings)


def _draw_foreshortening(layout: UILayout, settings: VersorProjection) -> None:
    lengths = [numbers([length], 4) for length in foreshortening(stored_parameters(settings))]
    layout.label(text="Foreshortening")
    facts(layout, zip("XYZ", lengths, strict=True), split=0.38)


class VERSOR_PT_straighten(_SubPanel):
    bl_label = "Straighten Verticals"
    bl_order = 1

    def draw(self, context: Context) -> None:
        VERSOR_OT_straighten_verticals.draw_inputs(self.layout.column(), context)
        self.layout.operator("versor.straighten_verticals", text="Straighten", icon="VIEW_ORTHO")


class VERSOR_PT_dolly_zoom(_SubPanel):
    bl_label = "Dolly Zoom"
    bl_order = 2

    def draw(self, context: Context) -> None:
        VERSOR_OT_dolly_zoom.draw_inputs(self.layout.column(), context)
        self.layout.operator("versor.dolly_zoom", icon="KEYFRAME")


CLASSES = (VERSOR_PT_perspective, VERSOR_PT_projection, VERSOR_PT_straighten, VERSOR_PT_dolly_zoom)
