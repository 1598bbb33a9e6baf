"""The operators that add, mark, tie and remove pins."""

from typing import cast

import bpy
import numpy as np
from bpy.props import FloatVectorProperty, IntProperty, StringProperty
from bpy.types import Context, Event, Object, Region, SpaceView3D
from bpy_extras.view3d_utils import region_2d_to_vector_3d

from .....core.errors import VersorError
from .....scene.objects.poses import find_body
from ...adoption import adopt_footage
from ...camera import real_camera
from ...footage.plate import footage_of, movie_of
from ...refine.reference import check_independent
from ...ui.clicking import camera_view_under
from .. import pins
from ..settings import VersorPin, unchecked_settings
from ..work import lens_for
from .base import CameraTool


class _PinArgument:
    pin: StringProperty(
        name="Pin", description="The pin's name. If empty, the active one", options={"SKIP_SAVE"}
    )


class _PinTool(CameraTool):
    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if reason := super().obstacle(context):
            return reason
        return None if unchecked_settings(cls.camera(context)).pins else "Add a pin first"


class _SpotTool(CameraTool):
    """A tool that marks a spot: the one that its arguments give, or else the one that is clicked."""

    frame: IntProperty(name="Frame", description="If not given, the present frame", options={"SKIP_SAVE"})
    pixel: FloatVectorProperty(
        name="Pixel",
        description="The spot in the footage's pixels, from its top left corner",
        size=2,
        subtype="XYZ",
        options={"SKIP_SAVE"},
    )

    def pin_to_mark(self, obj: Object) -> VersorPin:
        raise NotImplementedError

    def run(self, context: Context) -> list[str]:
        if not self.properties.is_property_set("pixel"):
            raise VersorError("Give the pixel of the spot")
        if not self.properties.is_property_set("frame"):
            self.frame = context.scene.frame_current
        obj = self.camera(context)
        if movie_of(obj):
            self._mark(obj)
            return []
        with adopt_footage(context, obj) as adoption:
            self._mark(obj)
        return adoption.warnings

    def _mark(self, obj: Object) -> None:
        footage, pixel = footage_of(obj), np.array(self.pixel)
        pins.check_spot(footage, self.frame, pixel)
        pins.set_spot(self.pin_to_mark(obj), footage, self.frame, pixel)

    def invoke(self, context: Context, _event: Event) -> set[str]:
        if bpy.app.background or self.properties.is_property_set("pixel"):
            return self.execute(context)
        if reason := self._why_no_click(context):
            self.report({"ERROR"}, reason)
            return {"CANCELLED"}
        cast(SpaceView3D, context.space_data).region_3d.view_perspective = "CAMERA"
        context.window.cursor_modal_set("CROSSHAIR")
        context.workspace.status_text_set("Click the spot in the footage. Esc cancels")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def _why_no_click(self, context: Context) -> str | None:
        obj = self.camera(context)
        if context.area is None or context.area.type != "VIEW_3D":
            return "Use this in the 3D viewport"
        if movie_of(obj) is None:
            return f"'{obj.name}' shows no footage; choose a clip under Track > Footage"
        if context.scene.camera is None or real_camera(context.scene.camera) != obj:
            return f"Make '{obj.name}' the scene's camera first"
        return None

    def modal(self, context: Context, event: Event) -> set[str]:
        if event.type in ("ESC", "RIGHTMOUSE") or self.obstacle(context) or self._why_no_click(context):
            self.cancel(context)
            return {"CANCELLED"}
        region = camera_view_under(context, event)
        if (event.type, event.value) != ("LEFTMOUSE", "PRESS") or region is None:
            # The user may zoom, or go to another frame, before the click.
            return {"PASS_THROUGH"}
        self.cancel(context)
        try:
            self.pixel = self._pixel_under(context, region, event)
        except VersorError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        context.area.tag_redraw()
        return self.execute(context)

    def cancel(self, context: Context) -> None:
        context.window.cursor_modal_restore()
        context.workspace.status_text_set(None)

    def _pixel_under(self, context: Context, region: Region, event: Event) -> list[float]:
        obj = self.camera(context)
        ray = region_2d_to_vector_3d(
            region, region.data, (event.mouse_x - region.x, event.mouse_y - region.y)
        )
        x, y, z = (obj.matrix_world.to_quaternion().inverted() @ ray)[:]
        lens = lens_for(context.scene, obj, footage_of(obj).clip.size)
        return list(lens.to_pixels((x / -z, y / z)))


class VERSOR_OT_add_pin(_SpotTool):
    bl_idname = "versor.add_pin"
    bl_label = "Add Pin"
    bl_description = "Click a spot in the footage for the lock to hold on to"

    pin: StringProperty(
        name="Name", description="The new pin's name. If empty, a number", options={"SKIP_SAVE"}
    )

    def pin_to_mark(self, obj: Object) -> VersorPin:
        return pins.add_pin(obj, self.pin)


class VERSOR_OT_mark_pin(_PinArgument, _PinTool, _SpotTool):
    bl_idname = "versor.mark_pin"
    bl_label = "Mark Pin"
    bl_description = "Click where the pin's spot is on this frame"

    def pin_to_mark(self, obj: Object) -> VersorPin:
        return pins.find_pin(obj, self.pin)


class VERSOR_OT_tie_pin(_PinArgument, _PinTool):
    bl_idname = "versor.tie_pin"
    bl_label = "Tie Pin"
    bl_description = "Say that the pin's spot is at the 3D cursor"

    target: StringProperty(
        name="Object", description="The object to tie it to, in place of a point", options={"SKIP_SAVE"}
    )
    location: FloatVectorProperty(
        name="Location",
        description="The point in the world. If not given, the 3D cursor's",
        subtype="TRANSLATION",
        options={"SKIP_SAVE"},
    )

    def run(self, context: Context) -> None:
        obj = self.camera(context)
        pin = pins.find_pin(obj, self.pin)
        if self.target:
            target = find_body(context.scene, self.target).owner
            check_independent(obj, target)
            pin.target = target
            pin.tie = "OBJECT"
            return
        if not self.properties.is_property_set("location"):
            self.location = context.scene.cursor.location
        pin.location = self.location
        pin.tie = "POINT"


class VERSOR_OT_unmark_pin(_PinArgument, _PinTool):
    bl_idname = "versor.unmark_pin"
    bl_label = "Unmark Pin"
    bl_description = "Remove the pin's spot on this frame"

    frame: IntProperty(name="Frame", description="If not given, the present frame", options={"SKIP_SAVE"})

    def run(self, context: Context) -> None:
        if not self.properties.is_property_set("frame"):
            self.frame = context.scene.frame_current
        obj = self.camera(context)
        pin = pins.find_pin(obj, self.pin)
        movie = movie_of(obj)
        index = pins.spot_index(pin, self.frame - movie.frame_start) if movie else None
        if index is None:
            raise VersorError(f"'{pin.name}' is not marked on frame {self.frame}")
        pin.spots.remove(index)


class VERSOR_OT_remove_pin(_PinArgument, _PinTool):
    bl_idname = "versor.remove_pin"
    bl_label = "Remove Pin"
    bl_description = "Remove the pin with all its spots"

    def run(self, context: Context) -> None:
        obj = self.camera(context)
        pins.remove_pin(obj, pins.pin_index(obj, self.pin))


CLASSES = (
    VERSOR_OT_add_pin,
    VERSOR_OT_mark_pin,
    VERSOR_OT_tie_pin,
    VERSOR_OT_unmark_pin,
    VERSOR_OT_remove_pin,
)
