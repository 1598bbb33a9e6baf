"""Drawing the Compare sub-panel."""

from bpy.types import Context, Object, UILayout

from ....core.errors import VersorError
from ....ui.widgets import SidebarPanel, facts, paragraph, split_layout, warning
from ..record import has_source
from ..refine.ui.panel import draw_reference
from ..refinement import refine_settings
from .comparing import is_stale
from .drawing import compared_object
from .settings import compare_settings


class VERSOR_PT_track_compare(SidebarPanel):
    bl_label = "Compare"
    bl_parent_id = "VERSOR_PT_track"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 7

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = compared_object(context.active_object)
        if obj is None:
            return False
        return has_source(obj) or bool(obj.animation_data or obj.constraints or obj.parent)

    def draw(self, context: Context) -> None:
        try:
            _draw(split_layout(self.layout), context, compared_object(context.active_object))
        except VersorError as error:
            paragraph(self.layout, context, str(error), "ERROR")


def _draw(layout: UILayout, context: Context, obj: Object) -> None:
    settings = compare_settings(obj)
    draw_reference(layout, refine_settings(obj))
    column = layout.column(align=True)
    column.prop(settings, "align")
    if settings.align:
        column.prop(settings, "use_scale")
    column.prop(settings, "use_chart")
    layout.row().prop(settings, "color_by", expand=True)
    holder = warning(layout, context, "The track has changed") if settings.lines and is_stale(obj) else layout
    holder.operator("versor.compare_track", text="Compare", icon="GRAPH")
    if not settings.lines:
        return
    facts(layout, [(line.name, line.text) for line in settings.lines], split=0.4)
    row = layout.row(align=True)
    row.operator("versor.show_error_curves", text="Show Curves")
    row.operator("versor.remove_comparison", text="Remove")
