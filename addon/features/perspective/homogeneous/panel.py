"""The list of transforms, the active step's values, and the product."""

from typing import cast

from bpy.types import Context, EnumProperty, Menu, UILayout, UIList

from ....core._arrays import Floats
from ....core.errors import VersorError
from ....ui.buttons import draw_button
from ....ui.widgets import SidebarPanel, numbers, paragraph, split_layout, warning
from .matrices import product_of
from .operators import VERSOR_OT_apply_homogeneous
from .settings import VersorHomogeneous, VersorTransformStep, settings_of

_FIELDS_BY_KIND = {
    "TRANSLATE": ("offset",),
    "SCALE": ("factors", "point"),
    "SHEAR": ("shear_axes", "shear_factor", "point"),
    "ROTATE": ("angle", "axis", "point"),
    "PARALLEL": ("direction", "normal", "point"),
    "CENTRAL": ("eye", "normal", "point"),
}
# From these sizes on, a number of the matrix is shortened to fit its cell.
_ONE_DECIMAL_FROM = 10
_EXPONENT_FROM = 1e5


class VERSOR_UL_homogeneous(UIList):
    def draw_item(
        self,
        context: Context,
        layout: UILayout,
        settings: VersorHomogeneous,
        step: VersorTransformStep,
        icon: int,
        active_data: VersorHomogeneous,
        active_property: str,
    ) -> None:
        row = layout.row()
        row.active = step.enabled
        kind = cast(EnumProperty, step.bl_rna.properties["kind"]).enum_items[step.kind]
        row.label(text=kind.name, icon=kind.icon)
        layout.prop(step, "enabled", text="")

    def draw_filter(self, context: Context, layout: UILayout) -> None:
        """Draw no filter: sorting would hide the order, which is the point of the list."""


class VERSOR_PT_homogeneous(SidebarPanel):
    bl_label = "4x4 Transform"
    bl_parent_id = "VERSOR_PT_perspective"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 6

    def draw(self, context: Context) -> None:
        layout = self.layout
        try:
            settings = settings_of(context)
        except VersorError as error:
            paragraph(layout, context, str(error), "INFO")
            return
        if not settings.steps:
            paragraph(layout, context, "Shear, mirror or flatten objects with a homogeneous matrix")
            layout.operator_menu_enum("versor.homogeneous_add", "kind", text="Add Step", icon="ADD")
            return
        _draw_steps(layout, settings)
        try:
            _draw_matrix(layout, product_of(settings.steps))
        except VersorError as error:
            warning(layout, context, str(error), alert=True).operator("ed.undo", icon="LOOP_BACK")
            return
        VERSOR_OT_apply_homogeneous.draw_inputs(layout.column(), context)
        draw_button(layout, context, VERSOR_OT_apply_homogeneous, "Apply")


def _draw_steps(layout: UILayout, settings: VersorHomogeneous) -> None:
    row = layout.row()
    row.template_list("VERSOR_UL_homogeneous", "", settings, "steps", settings, "active_index", rows=4)
    buttons = row.column(align=True)
    buttons.operator_menu_enum("versor.homogeneous_add", "kind", text="", icon="ADD")
    buttons.operator("versor.homogeneous_remove", text="", icon="REMOVE")
    buttons.separator()
    buttons.operator("versor.homogeneous_move", text="", icon="TRIA_UP").direction = "UP"
    buttons.operator("versor.homogeneous_move", text="", icon="TRIA_DOWN").direction = "DOWN"
    if settings.active_index < len(settings.steps):
        step = settings.steps[settings.active_index]
        column = split_layout(layout.column())
        for name in _FIELDS_BY_KIND[step.kind]:
            column.prop(step, name)


def _draw_matrix(layout: UILayout, matrix: Floats) -> None:
    table = layout.box().grid_flow(row_major=True, columns=4, even_columns=True, align=True)
    for value in matrix.ravel().tolist():
        cell = table.row()
        cell.alignment = "RIGHT"
        cell.label(text=_cell_text(value), translate=False)


def _cell_text(value: float) -> str:
    if abs(value) >= _EXPONENT_FROM:
        return f"{value:.0e}"
    decimals = 3 if abs(value) < _ONE_DECIMAL_FROM else 1
    return numbers([value], decimals)


class VERSOR_MT_homogeneous(Menu):
    bl_label = "4x4 Transform"

    def draw(self, context: Context) -> None:
        self.layout.operator("versor.apply_homogeneous")
        self.layout.operator_menu_enum("versor.homogeneous_add", "kind")
        self.layout.operator("versor.homogeneous_remove")
        self.layout.operator_menu_enum("versor.homogeneous_move", "direction")


def draw_menu(layout: UILayout) -> None:
    layout.menu("VERSOR_MT_homogeneous")


CLASSES = (VERSOR_UL_homogeneous, VERSOR_PT_homogeneous, VERSOR_MT_homogeneous)
