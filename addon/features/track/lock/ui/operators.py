"""The operators that check, sync and lock a camera, and set its ground."""

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty
from bpy.types import Context, Event, Object

from .....core.errors import VersorError
from .....scene.objects.selection import select_only
from .....ui.operator import object_mode_obstacle
from ...camera import camera_in_use
from ...locked import has_set_ground
from ...record import has_source
from ..checking import plan_check
from ..ground import clouds_of, find_ground, knows_up, set_camera_height, set_ground
from ..solving import plan_lock, plan_sync
from ..work import AnyWork
from .base import CameraTool, FootageTool


class VERSOR_OT_check_footage(FootageTool):
    bl_idname = "versor.check_footage"
    bl_label = "Measure Slip"
    bl_description = "Measure how far the scene slides against the camera's footage"

    def plan(self, context: Context, obj: Object) -> AnyWork:
        return plan_check(context, obj)


class _SolvingTool(FootageTool):
    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if reason := super().obstacle(context):
            return reason
        return None if has_source(cls.camera(context)) else "Import a track onto the camera first"


class VERSOR_OT_sync_to_footage(_SolvingTool):
    bl_idname = "versor.sync_to_footage"
    bl_label = "Sync to Footage"
    bl_description = "Find the track's time offset, mount and focal length from the picture"

    def plan(self, context: Context, obj: Object) -> AnyWork:
        return plan_sync(context, obj)


class VERSOR_OT_lock_to_footage(_SolvingTool):
    bl_idname = "versor.lock_to_footage"
    bl_label = "Lock to Footage"
    bl_description = (
        "Refine every pose, and the lens unless it is known, until the scene sticks to the footage"
    )

    sync: EnumProperty(
        name="Sync First",
        description="Whether to find the time offset and the mount first",
        items=[
            ("AUTO", "Automatic", "Unless the log has no times, names its pictures, or is synced already", 0),
            ("ALWAYS", "Always", "Also if the log seems to be in step with the pictures", 1),
            ("NEVER", "Never", "Keep the time offset and the mount as they are", 2),
        ],
        options={"SKIP_SAVE"},
    )

    def plan(self, context: Context, obj: Object) -> AnyWork:
        return plan_lock(context, obj, self.sync)


def camera_of_points(context: Context) -> Object | None:
    """Return the camera whose points are the active object, or else the one in use."""
    active = context.active_object
    if active and active.type == "MESH":
        for obj in context.scene.objects:
            if obj.type == "CAMERA" and active in clouds_of(obj):
                return obj
    return camera_in_use(context)


class _PointsTool(CameraTool):
    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        obj = camera_of_points(context)
        if obj is None or not clouds_of(obj):
            return "The camera has no points; lock it to footage in which it moves"
        if not obj.is_editable:
            return "The camera is linked from a library"
        return object_mode_obstacle(context, "EDIT_MESH")


class VERSOR_OT_choose_ground_points(_PointsTool):
    bl_idname = "versor.choose_ground_points"
    bl_label = "Pick Floor Points"
    bl_description = "Open the camera's points in Edit Mode, to select those on the floor"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return super().obstacle(context) or object_mode_obstacle(context)

    def run(self, context: Context) -> None:
        cloud = clouds_of(camera_of_points(context))[0]
        if cloud.name in context.view_layer.objects:
            cloud.hide_set(False)
        if not cloud.visible_get():
            raise VersorError(f"The points are hidden; show '{cloud.name}' in the Outliner")
        select_only(context, cloud)
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_mode(type="VERT")


class VERSOR_OT_set_ground(_PointsTool):
    bl_idname = "versor.set_ground"
    bl_label = "Set Ground"
    bl_description = "Move the camera and its points together, until the floor lies on Z = 0"

    find_floor: BoolProperty(
        name="Find the Floor",
        description="Take the points that look like a floor, in place of the selected ones",
        options={"SKIP_SAVE"},
    )
    use_level: BoolProperty(
        name="Level",
        description="Also tilt the track until the points are level. Otherwise the tracker's up is kept",
        options={"SKIP_SAVE"},
    )

    def run(self, context: Context) -> list[str]:
        obj = camera_of_points(context)
        if self.find_floor:
            if not self.properties.is_property_set("use_level"):
                self.use_level = not knows_up(obj)
            outcome = find_ground(context, obj, level=self.use_level)
        else:
            outcome = set_ground(context, obj, level=self.use_level)
        if context.mode == "EDIT_MESH":
            # An undo step in Edit Mode would hold only the mesh.
            bpy.ops.object.mode_set(mode="OBJECT")
            if obj.visible_get():
                select_only(context, obj)
        self.report({"INFO"}, outcome.summary)
        return outcome.warnings


class VERSOR_OT_set_camera_height(CameraTool):
    bl_idname = "versor.set_camera_height"
    bl_label = "Set Camera Height"
    bl_description = "Give a shot its scale, by how high above the ground the camera was on this frame"

    height: FloatProperty(
        name="Height",
        description="How high above the ground the real camera was on this frame",
        default=1.5,
        min=1e-4,
        subtype="DISTANCE",
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if reason := super().obstacle(context) or object_mode_obstacle(context):
            return reason
        return None if has_set_ground(cls.camera(context)) else "Use Set Ground first"

    def invoke(self, context: Context, _event: Event) -> set[str]:
        return set(context.window_manager.invoke_props_dialog(self))

    def run(self, context: Context) -> list[str]:
        return set_camera_height(context, self.camera(context), self.height)


CLASSES = (
    VERSOR_OT_check_footage,
    VERSOR_OT_sync_to_footage,
    VERSOR_OT_lock_to_footage,
    VERSOR_OT_choose_ground_points,
    VERSOR_OT_set_ground,
    VERSOR_OT_set_camera_height,
)
