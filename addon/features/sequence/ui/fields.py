"""Drawing fields and buttons that act on the lists of the whole selection."""

from typing import Any

from bpy.types import PropertyGroup, UILayout

from ..editing import field


def draw_field(layout: UILayout, group: PropertyGroup, name: str, **options: Any) -> None:
    """Draw a property of a list or a step so that it sets the whole selection's."""
    layout.prop(group, field(group, name), **options)


def draw_tool(layout: UILayout, name: str, **options: Any) -> Any:
    """Draw the button of a `ListTool` for the whole selection, and return its arguments."""
    arguments = layout.operator(f"versor.sequence_{name}", **options)
    arguments.selected = True
    return arguments
