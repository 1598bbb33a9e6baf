"""Buttons and fields that show what Blender would tell only in their tooltips."""

from bpy.types import Context, UILayout, bpy_struct

from .operator import Tool
from .widgets import Icon, labelled, main_action, paragraph

_LABEL_SPLIT = 0.4  # as Blender splits a property from its label


def draw_button(
    layout: UILayout,
    context: Context,
    tool: type[Tool],
    text: str = "",
    icon: Icon = "NONE",
    is_main: bool = False,
) -> None:
    """Draw a tool's button, and under it why it is greyed out, if it is."""
    row = main_action(layout) if is_main else layout
    row.operator(tool.bl_idname, text=text or tool.bl_label, icon=icon)
    if reason := tool.obstacle(context):
        paragraph(layout, context, reason, "INFO")


def draw_optional_number(layout: UILayout, data: bpy_struct, name: str, at_zero: str, unit: str = "") -> None:
    """Draw a number for which 0 has a meaning of its own. Its field names that, or else the unit."""
    row = labelled(layout, data.bl_rna.properties[name].name, _LABEL_SPLIT)
    row.use_property_split = False
    row.prop(data, name, text=unit if getattr(data, name) else at_zero)
