"""Finding where in the camera view the user has clicked."""

from bpy.types import Context, Event, Region


def camera_view_under(context: Context, event: Event) -> Region | None:
    """Return the region under the mouse if it is a camera view, and no sidebar or header covers it there."""
    under = [
        region
        for region in context.area.regions
        if 0 <= event.mouse_x - region.x < region.width and 0 <= event.mouse_y - region.y < region.height
    ]
    if len(under) == 1 and under[0].type == "WINDOW" and under[0].data.view_perspective == "CAMERA":
        return under[0]
    return None
