"""The 3D viewport: redrawing it, and looking through the scene's camera with its whole frame in sight."""

import math
from typing import NamedTuple, cast

import bpy
import numpy as np
from bpy.types import Area, Camera, Context, Object, Region, Scene, SpaceView3D, ViewLayer, Window

from ...core._arrays import Floats
from .cameras import camera_data, frame_sides

# In pixels, at an interface scale of 1.
_MARGIN = 14  # around the camera's frame
_VIEW_NAME_HEIGHT = 44
_NAVIGATION_BUTTONS_WIDTH = 36
_NAVIGATION_GIZMO_SIZE = 76

# Blender zooms out no further than to this share of the frame's unzoomed size.
_SMALLEST_SCALE = 0.17
# For a region on each side of the viewport, the axis along which it takes room.
_AXIS_OF_SIDE = {"LEFT": 0, "RIGHT": 0, "TOP": 1, "BOTTOM": 1}


class _Rectangle(NamedTuple):
    """The lower left and upper right corner (2,), in pixels of the viewport's main region."""

    low: Floats
    high: Floats


def redraw_viewports(context: Context) -> None:
    for area in _viewports(context):
        area.tag_redraw()


def redraw_sidebars() -> None:
    """Redraw only the viewports' sidebars. It needs no context, so a timer or a handler may call it."""
    windows = [window for manager in bpy.data.window_managers for window in manager.windows]
    viewports = [area for window in windows for area in window.screen.areas if area.type == "VIEW_3D"]
    for viewport in viewports:
        for region in viewport.regions:
            if region.type == "UI":
                region.tag_redraw()


def show_scene(window: Window, scene: Scene, view_layer: ViewLayer) -> None:
    """Make the window show that scene and view layer, unless it does."""
    if window.scene != scene:
        window.scene = scene
    if window.view_layer != view_layer:
        window.view_layer = view_layer


def look_through_camera(context: Context, camera: Object | None = None) -> None:
    """Show a camera, or else the scene's, in the context's viewport, or else in the window's first."""
    camera = camera or context.scene.camera
    area = _nearest_viewport(context)
    if camera is None or area is None:
        return
    space = _space_of(area)
    if space.region_3d is None:
        return
    if camera != context.scene.camera:
        # Otherwise the viewport would make it the scene's camera.
        space.use_local_camera = True
    space.camera = camera
    space.region_3d.view_perspective = "CAMERA"
    if camera.type == "CAMERA" and not space.region_quadviews:
        _zoom_to_frame(context, area, camera_data(camera))


def _viewports(context: Context) -> list[Area]:
    if context.screen is None:
        return []
    return [area for area in context.screen.areas if area.type == "VIEW_3D"]


def _nearest_viewport(context: Context) -> Area | None:
    if context.area and context.area.type == "VIEW_3D":
        return context.area
    viewports = _viewports(context)
    return viewports[0] if viewports else None


def _space_of(viewport: Area) -> SpaceView3D:
    return cast(SpaceView3D, viewport.spaces.active)


def _zoom_to_frame(context: Context, area: Area, camera: Camera) -> None:
    """Zoom and pan the camera view so that the frame is as large as it can be with nothing covering it."""
    region = next(region for region in area.regions if region.type == "WINDOW")
    region_size = np.array([region.width, region.height], float)
    frame_size = np.maximum(_unzoomed_frame_size(context.scene, camera, region_size), 1)

    def scale_to_fill(rectangle: _Rectangle) -> float:
        return float(((rectangle.high - rectangle.low) / frame_size).min())

    best = max(_free_rectangles(context, area, region), key=scale_to_fill)
    scale = scale_to_fill(best)
    if scale < _SMALLEST_SCALE:
        return
    center = (best.low + best.high) / 2
    view = _space_of(area).region_3d
    # Blender scales the frame by (sqrt(2) + zoom / 50) ** 2 / 4.
    view.view_camera_zoom = 50 * (2 * math.sqrt(scale) - math.sqrt(2))
    view.view_camera_offset = ((0.5 - center / region_size) / (2 * scale)).tolist()


def _unzoomed_frame_size(scene: Scene, camera: Camera, region_size: Floats) -> Floats:
    """Return the frame's size (2,) in pixels when the side that the sensor is fitted to fills the region."""
    sides = frame_sides(scene)
    if camera.sensor_fit == "HORIZONTAL":
        scale = region_size[0] / sides[0]
    elif camera.sensor_fit == "VERTICAL":
        scale = region_size[1] / sides[1]
    else:
        scale = region_size.max() / sides.max()
    return sides * float(scale)


def _free_rectangles(context: Context, area: Area, region: Region) -> list[_Rectangle]:
    """Return the largest rectangles that nothing covers: beside the navigation gizmo, and below it."""
    space = _space_of(area)
    # The room (width, height) that each rectangle leaves at the right and at the top.
    if space.show_gizmo and space.show_gizmo_navigate:
        gizmo = _NAVIGATION_GIZMO_SIZE + _MARGIN
        insets = np.array([(gizmo, _VIEW_NAME_HEIGHT), (_NAVIGATION_BUTTONS_WIDTH, gizmo)])
    else:
        insets = np.array([(0, _VIEW_NAME_HEIGHT)])
    ui_scale = context.preferences.system.ui_scale or 1
    low, high = _uncovered_part(area, region)
    return [_Rectangle(low + _MARGIN * ui_scale, high - (_MARGIN + inset) * ui_scale) for inset in insets]


def _uncovered_part(area: Area, region: Region) -> _Rectangle:
    """Return the part of the main region that the headers, the toolbar and the sidebar leave free."""
    low = np.zeros(2)
    high = np.array([region.width, region.height], float)
    for other in area.regions:
        axis = _AXIS_OF_SIDE.get(other.alignment)
        size = (other.width, other.height)
        is_hidden = min(size) <= 1
        if axis is None or is_hidden or other.type in ("WINDOW", "HUD"):
            continue
        corner = (other.x - region.x, other.y - region.y)
        if other.alignment in ("LEFT", "BOTTOM"):
            low[axis] = max(low[axis], corner[axis] + size[axis])
        else:
            high[axis] = min(high[axis], corner[axis])
    return _Rectangle(low, high)
