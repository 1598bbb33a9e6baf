"""The Perspective subject, and its panels for projections, straight verticals and the dolly zoom."""

from bpy.types import Context, UILayout

from ....ui.buttons import draw_button, draw_optional_number
from ....ui.sidebar import SubjectPanel
from ....ui.widgets import SidebarPanel, facts, numbers, split_layout, warning
from ...track.camera import real_camera
from ...track.compositor.settings import has_composite
from ..match.ui.panel import draw_match
from .camera import changeable_projection, earlier_camera, is_projection, settings_of, stored_parameters
from .operators import COMPOSITE_WARNING, VERSOR_OT_dolly_zoom, VERSOR_OT_straighten_verticals
from .parameters import AXONOMETRIC, OBLIQUE, PERSPECTIVE, foreshortening
from .settings import KIND_ITEMS, VersorProjection

_LABELS = {kind: label for kind, label, _, _ in KIND_ITEMS}
_BUTTON_ROWS = (AXONOMETRIC, ("CAVALIER", "CABINET"), ("MILITARY", "OBLIQUE"), PERSPECTIVE)


class VERSOR_PT_perspective(SubjectPanel):
    """It opens with Match Photograph, and the other tools are its sub-panels."""

    bl_label = "Perspective"
    subject = "PERSPECTIVE"

    def draw(self, context: Context) -> None:
        draw_match(self.layout, context, earlier_camera(context.scene))


class _SubPanel(SidebarPanel):
    bl_parent_id = "VERSOR_PT_perspective"
    bl_options = {"DEFAULT_CLOSED"}


class VERSOR_PT_projection(_SubPanel):
    bl_label = "Projection"
    bl_order = 1
    bl_options = set()

    def draw(self, context: Context) -> None:
        layout, scene = self.layout, context.scene
        settings = settings_of(scene.camera) if is_projection(scene.camera) else None
        _draw_kinds(layout.column(align=True), settings)
        if settings is None:
            return
        if earlier := earlier_camera(scene):
            text = f"Back to '{real_camera(earlier).name}'"
            layout.operator("versor.restore_camera", text=text, icon="LOOP_BACK", translate=False)
        if has_composite(scene):
            warning(layout, context, COMPOSITE_WARNING).operator("versor.remove_composite", icon="X")
        if changeable_projection(scene):
            layout.operator("versor.frame_projection", icon="ZOOM_SELECTED")
            _draw_settings(layout, context, settings)
        else:
            text = f"'{scene.camera.name}' is animated, parented or otherwise out of these settings' reach"
            box = warning(layout, context, text)
            box.operator("versor.set_projection", text="Add a New Camera", icon="ADD").kind = settings.kind


def _draw_kinds(layout: UILayout, settings: VersorProjection | None) -> None:
    for kinds in _BUTTON_ROWS:
        row = layout.row(align=True)
        for kind in kinds:
            is_chosen = settings is not None and settings.kind == kind
            row.operator("versor.set_projection", text=_LABELS[kind], depress=is_chosen).kind = kind


def _draw_group(layout: UILayout, settings: VersorProjection, *names: str) -> None:
    column = layout.column(align=True)
    for name in names:
        column.prop(settings, name)


def _draw_settings(layout: UILayout, context: Context, settings: VersorProjection) -> None:
    # The settings are what deals with a problem, so they go into its box.
    holder = warning(layout, context, settings.problem, alert=True) if settings.problem else layout
    column = split_layout(holder.column())
    if settings.kind in AXONOMETRIC:
        _draw_group(column, settings, "x_angle", "y_angle")
        column.prop(settings, "axis_scales")
        draw_optional_number(column, settings, "tile_width", "Off")
    elif settings.kind in OBLIQUE:
        column.row().prop(settings, "plane", expand=True)
        _draw_group(column, settings, "depth_angle", "depth_scale")
    else:
        _draw_group(column, settings, "lens", "elevation")
    _draw_group(column, settings, "turn", "margin")
    if not settings.problem and settings.kind not in PERSPECTIVE:
        _draw_foreshortening(layout.box(), settings)


def _draw_foreshortening(layout: UILayout, settings: VersorProjection) -> None:
    shares = [f"{numbers([100 * length], 2)}%" for length in foreshortening(stored_parameters(settings))]
    layout.label(text="Lengths are drawn at")
    facts(layout, zip("XYZ", shares, strict=True), split=0.38)


class VERSOR_PT_straighten(_SubPanel):
    bl_label = "Straighten Verticals"
    bl_order = 3

    def draw(self, context: Context) -> None:
        VERSOR_OT_straighten_verticals.draw_inputs(self.layout.column(), context)
        draw_button(self.layout, context, VERSOR_OT_straighten_verticals, "Straighten", "VIEW_ORTHO")


class VERSOR_PT_dolly_zoom(_SubPanel):
    bl_label = "Dolly Zoom"
    bl_order = 4

    def draw(self, context: Context) -> None:
        VERSOR_OT_dolly_zoom.draw_inputs(self.layout.column(), context)
        draw_button(self.layout, context, VERSOR_OT_dolly_zoom, "Key Dolly Zoom", "KEYFRAME")


CLASSES = (VERSOR_PT_perspective, VERSOR_PT_projection, VERSOR_PT_straighten, VERSOR_PT_dolly_zoom)
