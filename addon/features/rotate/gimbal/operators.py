"""Operators that add, rebuild and remove a gimbal, make it follow something, and build lessons."""

from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty
from bpy.types import Context, Event

from ....core.errors import VersorError
from ....scene.objects import viewport
from ....scene.objects.poses import find_body
from ....scene.objects.selection import select_only
from ....scene.properties import Declaration
from ....scene.rigs.parts import remove_copy
from ....ui.operator import Tool, object_mode_obstacle
from ....ui.widgets import ORDER_ITEMS, split_layout
from . import follow
from .lessons import LESSONS, add_lesson
from .rig import (
    MAX_SIZE,
    MIN_SIZE,
    VERSION,
    active_gimbal,
    add_around,
    add_with_aircraft,
    objects_to_carry,
    rebuild,
    remove,
    set_labels,
)

# A float32 property rounds the limit itself to a little less.
_MIN_SIZE_ACCEPTED = 0.999 * MIN_SIZE


def _order_property(**keywords: Any) -> Declaration:
    return EnumProperty(
        name="Order",
        description="The rings' axes, from the outside in",
        items=ORDER_ITEMS,
        default="ZYX",
        **keywords,
    )


def _size_property(description: str) -> Declaration:
    return FloatProperty(
        name="Size", description=description, subtype="DISTANCE", min=0, max=MAX_SIZE, options={"SKIP_SAVE"}
    )


def _check_size(size: float) -> None:
    if 0 < size < _MIN_SIZE_ACCEPTED:
        raise VersorError(f"The size must be at least {MIN_SIZE:g}")


class VERSOR_OT_add_gimbal(Tool):
    bl_idname = "versor.add_gimbal"
    bl_label = "Add Gimbal"
    bl_description = "Hang each selected object in three rings with angles to key, or else a model aircraft"
    opens_subject = "ROTATE"

    order: _order_property()
    size: _size_property("The radius that the inner ring leaves free. 0 fits the object")
    carry: BoolProperty(
        name="Carry Selected",
        description="Build around the selected objects, rather than around an aircraft at the 3D cursor",
        default=True,
        options={"SKIP_SAVE"},
    )
    follow: BoolProperty(
        name="Follow",
        description="Leave the objects as they are, and key the rings to their motion. A click turns it on"
        " for an animated object",
        options={"SKIP_SAVE"},
    )
    labels: BoolProperty(
        name="Labels",
        description="Write each ring's axis and angle beside its pin. A click turns it on",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if context.mode != "OBJECT":
            return "Switch to Object Mode; a gimbal carries whole objects, not bones or vertices"
        return None

    def invoke(self, context: Context, event: Event) -> set[str]:
        if not self.properties.is_property_set("follow"):
            self.follow = any(map(follow.is_moving, objects_to_carry(context)))
        if not self.properties.is_property_set("labels"):
            self.labels = True
        return self.execute(context)

    def run(self, context: Context) -> None:
        _check_size(self.size)
        objects = objects_to_carry(context) if self.carry else []
        if objects and self.follow:
            rigs = follow.add_following(context, objects, self.order, self.size)
        elif objects:
            rigs = add_around(context, objects, self.order, self.size)
        else:
            rigs = [add_with_aircraft(context, self.order, self.size)]
        if self.labels:
            for rig in rigs:
                set_labels(rig, True)
        context.view_layer.update()
        select_only(context, *(rig.root for rig in rigs))


class GimbalTool(Tool):
    """A tool for the gimbal that the active object is a part of, or rides in."""

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if reason := object_mode_obstacle(context):
            return reason
        return None if active_gimbal(context) else "Select a gimbal, or the object in it"


class VERSOR_OT_gimbal_rebuild(GimbalTool):
    bl_idname = "versor.gimbal_rebuild"
    bl_label = "Rebuild Gimbal"
    bl_description = "Build the rings again, in this order or another. The present pose and keyed poses stay"

    order: _order_property(options={"SKIP_SAVE"})
    size: _size_property("The radius that the inner ring leaves free. 0 keeps it")

    def run(self, context: Context) -> list[str]:
        rig = active_gimbal(context)
        assert rig
        rig.check_changeable(VERSION)
        if not self.properties.is_property_set("order"):
            self.order = rig.record["order"]
        _check_size(self.size)
        return rebuild(context, rig, self.order, self.size or rig.record["size"])


class VERSOR_OT_gimbal_remove(GimbalTool):
    bl_idname = "versor.gimbal_remove"
    bl_label = "Remove Gimbal"
    bl_description = "Delete the gimbal and its keys. What it carries stays in the present pose"

    def run(self, context: Context) -> list[str]:
        rig = active_gimbal(context)
        assert rig
        if rig.is_copied_part(context.active_object):
            return remove_copy(context, rig, context.active_object)
        carried = rig.user_objects()
        warnings = remove(context, rig)
        context.view_layer.update()
        if visible := [obj for obj in carried if obj.visible_get()]:
            select_only(context, *visible)
        return warnings


class VERSOR_OT_gimbal_follow(GimbalTool):
    bl_idname = "versor.gimbal_follow"
    bl_label = "Follow with Gimbal"
    bl_description = "Key the rings to the orientation of an object or a bone, on each of the scene's frames"

    source: StringProperty(
        name="Object",
        description="The name of the object to follow. If not given, the one that it follows already",
        options={"SKIP_SAVE"},
    )
    bone: StringProperty(name="Bone", description="The name of one of its bones", options={"SKIP_SAVE"})
    go_along: BoolProperty(
        name="Go Along",
        description="Move the gimbal with it, rather than leave it where it stands. If not given, as before",
        options={"SKIP_SAVE"},
    )

    def _fill_from_gimbal(self, context: Context) -> None:
        rig = active_gimbal(context)
        assert rig
        if not self.source:
            self.source, bone = follow.source_of(rig)
            self.bone = self.bone or bone
        if not self.properties.is_property_set("go_along"):
            self.go_along = follow.goes_along(rig)

    def invoke(self, context: Context, event: Event) -> set[str]:
        self._fill_from_gimbal(context)
        return set(context.window_manager.invoke_props_dialog(self))

    def draw(self, context: Context) -> None:
        layout = split_layout(self.layout)
        layout.prop_search(self, "source", context.scene, "objects")
        source = context.scene.objects.get(self.source) if self.source else None
        if source and source.pose:
            layout.prop_search(self, "bone", source.pose, "bones")
        elif self.bone:
            layout.prop(self, "bone")
        layout.prop(self, "go_along")

    def run(self, context: Context) -> list[str]:
        rig = active_gimbal(context)
        assert rig
        self._fill_from_gimbal(context)
        if not self.source:
            raise VersorError("Choose the object to follow")
        return follow.follow(context, rig, find_body(context.scene, self.source, self.bone), self.go_along)


class VERSOR_OT_add_lesson(Tool):
    bl_idname = "versor.add_lesson"
    bl_label = "Add Lesson"
    bl_description = "Build a ten-second lesson, ready to render. If this scene holds work, it gets a new one"

    preset: EnumProperty(
        name="Lesson",
        description="What it teaches",
        items=[(name, lesson.title, lesson.description) for name, lesson in LESSONS.items()],
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return object_mode_obstacle(context)

    def run(self, context: Context) -> None:
        scene = add_lesson(context, LESSONS[self.preset])
        scene.view_layers[0].update()
        if scene != context.scene:
            self.report({"INFO"}, f"The lesson is in the new scene '{scene.name}'")
            if context.window:
                context.window.scene = scene
        viewport.look_through_camera(context)


CLASSES = (
    VERSOR_OT_add_gimbal,
    VERSOR_OT_gimbal_rebuild,
    VERSOR_OT_gimbal_remove,
    VERSOR_OT_gimbal_follow,
    VERSOR_OT_add_lesson,
)
