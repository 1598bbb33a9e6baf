"""Placing an object in a matched photograph with the mouse."""

from contextlib import suppress
from typing import cast

import numpy as np
from bpy.types import Context, Event, Object, SpaceView3D

from .....core._arrays import Floats
from .....core.errors import VersorError
from .....scene.objects.selection import select_only
from .....scene.properties import vector_property
from .....ui.operator import object_mode_obstacle
from .....ui.widgets import split_layout
from ..camera import match_of
from ..floor import add_cube, floor_position, object_to_place, remove_cube, stand_at
from ..scene_camera import view_photograph
from .operators import MatchTool
from .view import frame_on_screen, matched_camera, shows_photograph

_HINT = "Click where it stands on the floor. Esc cancels"
_ZOOM_EVENTS = ("WHEELUPMOUSE", "WHEELDOWNMOUSE", "TRACKPADZOOM")


class _Preview:
    """The object that follows the mouse, which `end` leaves as it was."""

    def __init__(self, context: Context, camera: Object) -> None:
        chosen = object_to_place(context)
        self.camera = camera
        self.is_new = chosen is None
        self.obj = chosen or add_cube(context, camera)
        self.location = self.obj.location[:]

    def point_under(self, context: Context, event: Event) -> Floats:
        """Return where the mouse is, in fractions of the picture."""
        region = next(region for region in context.area.regions if region.type == "WINDOW")
        with context.temp_override(region=region):
            frame = frame_on_screen(context, cast(SpaceView3D, context.space_data).camera)
        return (np.array([event.mouse_x - region.x, event.mouse_y - region.y]) - frame.corner) / frame.size

    def end(self, context: Context) -> None:
        if self.is_new:
            remove_cube(self.obj)
        else:
            self.obj.location = self.location
        context.window.cursor_modal_restore()
        if context.area:
            context.area.header_text_set(None)


class VERSOR_OT_place_in_photograph(MatchTool):
    bl_idname = "versor.place_in_photograph"
    bl_label = "Place in Photograph"
    bl_description = (
        "Stand the selected object, or else a new cube, where you click on the photograph's floor"
    )
    preview = cast(_Preview, None)  # cast, since Blender would take an annotation for a property

    point: vector_property(
        "Point",
        "Where it stands, in fractions of the picture from its bottom left. If not given, at the origin",
        size=2,
        step=1,
        options={"SKIP_SAVE"},
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return super().obstacle(context) or object_mode_obstacle(context)

    def draw(self, context: Context) -> None:
        column = split_layout(self.layout).column(align=True)
        for index, text in enumerate(("From Left", "From Bottom")):
            column.prop(self, "point", index=index, text=text)

    def invoke(self, context: Context, event: Event) -> set[str]:
        if self.properties.is_property_set("point") or not (context.area and context.area.type == "VIEW_3D"):
            return self.execute(context)
        camera = matched_camera(context)
        if not shows_photograph(context, camera):
            view_photograph(context, camera)
        self.preview = _Preview(context, camera)
        context.window.cursor_modal_set("CROSSHAIR")
        context.area.header_text_set(_HINT)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
        if event.type in _ZOOM_EVENTS:
            return {"PASS_THROUGH"}
        if event.type in ("ESC", "RIGHTMOUSE"):
            self.cancel(context)
            return {"CANCELLED"}
        preview = self.preview
        point = preview.point_under(context, event)
        if not ((point >= 0) & (point <= 1)).all():
            return {"RUNNING_MODAL"}
        try:
            position = floor_position(preview.camera, point)
        except VersorError as error:
            context.area.header_text_set(str(error))
            return {"RUNNING_MODAL"}
        if event.type == "LEFTMOUSE" and event.value == "PRESS":
            preview.end(context)
            self.point = point
            return self.execute(context)
        context.area.header_text_set(_HINT)
        with suppress(VersorError):  # the click says why it cannot move
            stand_at(context, preview.obj, position)
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        self.preview.end(context)

    def run(self, context: Context) -> list[str]:
        camera = matched_camera(context)
        match = match_of(camera)
        if not self.properties.is_property_set("point"):
            self.point = match.origin
        position = floor_position(camera, np.array(self.point[:]))
        obj = object_to_place(context) or add_cube(context, camera)
        warnings = stand_at(context, obj, position)
        select_only(context, obj)
        if camera.is_editable:
            match.show_lines = False  # their handles would catch the clicks that are meant for the object
        return warnings
