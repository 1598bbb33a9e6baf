"""The guides' settings, and what the camera makes of the axes."""

from typing import cast

from bpy.types import Context, SpaceView3D, UILayout

from ....core._arrays import Floats
from ....core._camera.view import CameraModel
from ....core.errors import VersorError
from ....ui.widgets import SidebarPanel, facts, paragraph, split_layout
from .settings import VersorGuides, settings_of
from .view import view_and_axes


class VERSOR_PT_guides(SidebarPanel):
    bl_label = "Guides"
    bl_parent_id = "VERSOR_PT_perspective"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 2

    def draw_header(self, context: Context) -> None:
        self.layout.prop(settings_of(context), "show", text="")

    def draw(self, context: Context) -> None:
        layout = split_layout(self.layout)
        settings = settings_of(context)
        try:
            view, axes = view_and_axes(context)
        except VersorError as error:
            paragraph(layout, context, str(error), "INFO")
        else:
            _draw_perspective(layout, context, view, axes[:3, :3])
            space = cast(SpaceView3D, context.space_data)
            if settings.show and space.region_3d.view_perspective != "CAMERA":
                layout.operator("view3d.view_camera", text="Look Through Camera", icon="VIEW_CAMERA")
        _draw_settings(layout, settings)


def _draw_perspective(layout: UILayout, context: Context, view: CameraModel, directions: Floats) -> None:
    """Draw the kind of perspective in which the columns of `directions` appear, and where they vanish."""
    paragraph(layout, context, view.kind(directions), "VIEW_PERSPECTIVE")
    if view.converges:
        places = [_vanishing_point_text(context, point) for point in view.vanishing_points(directions)]
        facts(layout, zip(("X Lines", "Y Lines", "Z Lines"), places, strict=True))


def _vanishing_point_text(context: Context, point: Floats) -> str:
    """Describe a homogeneous point in rendered pixels from the lower left, as the Image Editor counts."""
    if point[2] == 0:
        return "Stay parallel"
    render = context.scene.render
    in_picture = point[:2] / point[2]
    x, y = in_picture * (render.resolution_x, render.resolution_y) * render.resolution_percentage / 100
    return f"Meet at {round(x)}, {round(y)} px"


def _draw_settings(layout: UILayout, settings: VersorGuides) -> None:
    layout.prop(settings, "reference", placeholder="World")
    body = layout.column()
    body.active = settings.show
    column = body.column(heading="Show", align=True)
    column.prop(settings, "show_horizon")
    column.prop(settings, "show_points", text="Vanishing Points")
    column.prop(settings, "show_rays")
    body.row(align=True).prop(settings, "grid_planes")
    column = body.column(align=True)
    column.prop(settings, "grid_spacing")
    column.prop(settings, "grid_extent")
