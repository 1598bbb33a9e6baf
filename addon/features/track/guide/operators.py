"""Putting an object into the shot, and going back to the camera's track."""

from typing import cast

import bpy
from bpy.props import FloatVectorProperty, StringProperty
from bpy.types import Context, Event, Object, PropertyGroup, SpaceView3D
from bpy_extras.view3d_utils import region_2d_to_vector_3d
from mathutils import Vector

from ....core.errors import VersorError
from ....scene.objects.selection import select_only
from ....scene.objects.viewport import look_through_camera
from ....ui.operator import Tool, object_mode_obstacle
from ..camera import camera_in_use, real_camera
from ..compositor.settings import composite_of, has_composite
from ..lock.ground import clouds_of
from ..record import has_source
from ..ui.clicking import camera_view_under
from .standing import spot_on_ground, stand_at
from .steps import PLACED, shot_state


class VersorPlaced(PropertyGroup):
    shot: StringProperty()


def _objects_to_put(context: Context) -> list[Object]:
    """Return the selected objects, but for those that make up the shot itself."""
    of_shot = clouds_of(camera_in_use(context))
    if has_composite(context.scene):
        of_shot.append(composite_of(context.scene).catcher)
    return [obj for obj in context.selected_objects if obj.type != "CAMERA" and obj not in of_shot]


class VERSOR_OT_put_on_ground(Tool):
    bl_idname = "versor.put_on_ground"
    bl_label = "Put Object on Ground"
    bl_description = "Click the floor in the footage to stand the selected objects there, or else a cube"

    location: FloatVectorProperty(
        name="Location",
        description="Where the objects are to stand. If not given, at the 3D cursor",
        subtype="TRANSLATION",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return object_mode_obstacle(context) if camera_in_use(context) else "The scene has no camera"

    def run(self, context: Context) -> None:
        if not self.properties.is_property_set("location"):
            self.location = context.scene.cursor.location
        camera = camera_in_use(context)
        stand_at(context, camera, _objects_to_put(context), Vector(self.location))
        getattr(context.window_manager, PLACED).shot = shot_state(camera)

    def invoke(self, context: Context, _event: Event) -> set[str]:
        is_in_viewport = not bpy.app.background and context.area and context.area.type == "VIEW_3D"
        if not is_in_viewport or self.properties.is_property_set("location"):
            return self.execute(context)
        camera, shown = camera_in_use(context), context.scene.camera
        view = cast(SpaceView3D, context.space_data).region_3d
        if view.view_perspective != "CAMERA" or not shown or real_camera(shown) != camera:
            look_through_camera(context, camera)
        context.window.cursor_modal_set("CROSSHAIR")
        context.area.header_text_set("Click the floor where the object is to stand. Esc cancels")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
        if event.type in ("ESC", "RIGHTMOUSE") or context.area is None or self.obstacle(context):
            self.cancel(context)
            return {"CANCELLED"}
        region = camera_view_under(context, event)
        if (event.type, event.value) != ("LEFTMOUSE", "PRESS") or region is None:
            # The user may zoom, or go to another frame, before the click.
            return {"PASS_THROUGH"}
        sight = region_2d_to_vector_3d(
            region, region.data, (event.mouse_x - region.x, event.mouse_y - region.y)
        )
        try:
            self.location = spot_on_ground(context, camera_in_use(context), sight)
        except VersorError as error:
            context.area.header_text_set(f"{error}. Esc cancels")
            return {"RUNNING_MODAL"}
        self.cancel(context)
        return self.execute(context)

    def cancel(self, context: Context) -> None:
        context.window.cursor_modal_restore()
        if context.area:
            context.area.header_text_set(None)


class VERSOR_OT_select_tracked_camera(Tool):
    bl_idname = "versor.select_tracked_camera"
    bl_label = "Select Tracked Camera"
    bl_description = "Select the camera that has the track, to clean that up or change its import settings"
    bl_options = {"UNDO"}

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        camera = camera_in_use(context)
        if not has_source(camera):
            return "The scene's camera has no track"
        return object_mode_obstacle(context) if camera.visible_get() else "The camera is hidden"

    def run(self, context: Context) -> None:
        select_only(context, camera_in_use(context))


CLASSES = (VersorPlaced, VERSOR_OT_put_on_ground, VERSOR_OT_select_tracked_camera)
