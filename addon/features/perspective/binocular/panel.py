"""The Stereo Pair sub-panel, which shows how far the eyes' pictures differ."""

from typing import cast

from bpy.types import Camera, Context, Object, UILayout

from ....core.errors import VersorError
from ....ui.buttons import draw_button
from ....ui.widgets import SidebarPanel, facts, length, paragraph, warning
from . import stereo
from .disparity import disparities
from .operators import VERSOR_OT_add_binocular


class VERSOR_PT_binocular(SidebarPanel):
    bl_label = "Stereo Pair"
    bl_parent_id = "VERSOR_PT_perspective"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 5

    def draw(self, context: Context) -> None:
        layout = self.layout
        camera = context.scene.camera
        VERSOR_OT_add_binocular.draw_inputs(layout, context)
        if not stereo.is_binocular(camera):
            draw_button(layout, context, VERSOR_OT_add_binocular, icon="CAMERA_STEREO")
            return
        row = layout.row(align=True)
        row.operator("versor.add_binocular", text="Converge Again", icon="CAMERA_STEREO")
        row.operator("versor.remove_binocular", text="", icon="X")
        layout.prop(cast(Camera, camera.data).stereo, "interocular_distance", text="Eye Distance")
        try:
            _draw_depths(layout, context, camera)
        except VersorError as error:
            warning(layout, context, str(error)).operator("versor.remove_binocular", icon="X")


def _draw_depths(layout: UILayout, context: Context, camera: Object) -> None:
    nearest_and_farthest = disparities(context, camera)
    target = stereo.target_of(camera)
    target_name = target.name if target else "No target"
    facts(layout, [("Screen", f"{target_name}, {length(context, stereo.screen_depth(camera))}")])
    if stereo.sensor_changed(camera):
        box = warning(layout, context, "The sensor has changed")
        box.operator("versor.add_binocular", text="Converge Again").target = target.name if target else ""
    if not nearest_and_farthest:
        paragraph(layout, context, "No object is in view", "INFO")
        return
    for label, disparity in zip(("Nearest", "Farthest"), nearest_and_farthest, strict=True):
        place = f"{disparity.name}, {length(context, disparity.depth)}"
        amount = f"{disparity.pixels:+.1f} px, {disparity.share_of_width:+.2%}"
        facts(layout, [(label, place), ("", amount)])


def draw_menu(layout: UILayout) -> None:
    layout.operator("versor.add_binocular")
    layout.operator("versor.remove_binocular")
