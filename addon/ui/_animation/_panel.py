"""Drawing the Smooth, Rotation Mode and Flips sub-panels."""

import math
from typing import Any

from bpy.types import Context, UILayout, UIList

from .._widgets import SidebarPanel, numbers, paragraph, split_layout
from ._layout import draw_convert_options, draw_smooth_options
from ._properties import tools_of


def _button(layout: UILayout, context: Context, name: str, **look: Any) -> None:
    """A button for the operator, with the panel's options as its arguments."""
    arguments, tools = layout.operator(f"versor.{name}", **look), tools_of(context)
    for option in arguments.bl_rna.properties:
        if not option.is_readonly:
            setattr(arguments, option.identifier, getattr(tools, option.identifier))


class _ToolPanel(SidebarPanel):
    bl_parent_id = "VERSOR_PT_rotate"
    bl_options = {"DEFAULT_CLOSED"}


class VERSOR_PT_smooth(_ToolPanel):
    bl_label = "Smooth"
    bl_order = 5

    def draw(self, context: Context) -> None:
        draw_smooth_options(self.layout, tools_of(context))
        _button(self.layout, context, "smooth_rotation", icon="IPO_BEZIER")


class VERSOR_PT_rotation_mode(_ToolPanel):
    bl_label = "Rotation Mode"
    bl_order = 6

    def draw(self, context: Context) -> None:
        layout, tools = self.layout, tools_of(context)
        draw_convert_options(layout, context, tools)
        _button(layout, context, "convert_rotation_mode", text="Convert", icon="FILE_REFRESH")
        layout.operator("versor.suggest_euler_order", icon="ORIENTATION_GIMBAL")
        if not tools.clearances:
            return
        box = layout.box()
        paragraph(box, context, f"Distance from gimbal lock for {tools.clearances_subject}")
        column = box.column(align=True)
        for line in tools.clearances:
            text = f"{line.name} Euler   {math.degrees(line.angle):.0f}°"
            column.progress(text=text, factor=line.angle / (math.pi / 2))


class VERSOR_UL_flips(UIList):
    def draw_item(
        self,
        context: Context,
        layout: UILayout,
        data: Any,
        item: Any,
        icon: int,
        active_data: Any,
        active_property: str,
        index: int = 0,
        flt_flag: int = 0,
    ) -> None:
        row = layout.split(factor=0.55)
        row.label(text=item.name, translate=False)
        row.operator("versor.jump_to_flip", text=numbers([item.frame], 2), icon="TIME").index = index


class VERSOR_PT_flips(_ToolPanel):
    bl_label = "Flips"
    bl_order = 7

    def draw(self, context: Context) -> None:
        layout, tools = self.layout, tools_of(context)
        split_layout(layout.column()).prop(tools, "keep_spins")
        row = layout.row(align=True)
        _button(row, context, "find_flips", text="Find", icon="VIEWZOOM")
        _button(row, context, "repair_flips", text="Repair", icon="CHECKMARK")
        if tools.flips_summary:
            paragraph(layout, context, tools.flips_summary, "ERROR" if tools.flips else "INFO")
        if tools.flips:
            rows = min(len(tools.flips), 5)
            layout.template_list("VERSOR_UL_flips", "", tools, "flips", tools, "active_flip", rows=rows)


def draw_menu(layout: UILayout) -> None:
    layout.separator()
    layout.operator("versor.smooth_rotation")
    layout.operator_menu_enum("versor.convert_rotation_mode", "mode")
    layout.operator("versor.suggest_euler_order")
    layout.operator("versor.find_flips")
    layout.operator("versor.jump_to_flip", text="Jump to Next Flip")
    layout.operator("versor.repair_flips")


CLASSES = (VERSOR_UL_flips, VERSOR_PT_smooth, VERSOR_PT_rotation_mode, VERSOR_PT_flips)
