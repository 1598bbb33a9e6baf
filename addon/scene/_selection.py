"""Selecting what a tool has made."""

from bpy.types import Context, Object


def select_only(context: Context, *items: Object) -> None:
    """The last becomes active."""
    for item in context.selected_objects:
        item.select_set(False)
    for item in items:
        item.select_set(True)
    context.view_layer.objects.active = items[-1]
