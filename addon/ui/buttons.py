"""A tool's button that says why it is greyed out, which Blender tells only in the tooltip."""

from bpy.types import Context, UILayout

from .operator import Tool
from .widgets import Icon, main_action, paragraph


def draw_button(
    layout: UILayout,
    context: Context,
    tool: type[Tool],
    text: str = "",
    icon: Icon = "NONE",
    is_main: bool = False,
) -> None:
    row = main_action(layout) if is_main else layout
    row.operator(tool.bl_idname, text=text or tool.bl_label, icon=icon)
    if reason := tool.obstacle(context):
        paragraph(layout, context, reason, "INFO")
