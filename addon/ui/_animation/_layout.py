"""The tools' options, drawn alike in the sidebar and in Adjust Last Operation."""

from typing import Any

from bpy.types import Context, UILayout

from .._widgets import split_layout


def draw_smooth_options(layout: UILayout, options: Any) -> None:
    layout.row().prop(options, "method", expand=True)
    column = split_layout(layout.column())
    row = column.row()
    row.active = not (options.loop and options.method == "SPLINE")
    row.prop(options, "easing")
    column.prop(options, "extra_turns")
    if options.extra_turns:
        column.row().prop(options, "turn_axis", expand=True)
    column.prop(options, "tolerance")
    column.prop(options, "loop")


def draw_convert_options(layout: UILayout, context: Context, options: Any) -> None:
    column = split_layout(layout.column())
    column.prop(options, "mode")
    column.prop(options, "tolerance")
    if context.mode == "POSE":
        column.prop(options, "all_actions")
