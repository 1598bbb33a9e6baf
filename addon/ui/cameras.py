"""Telling when a tool takes the scene away from the user's camera, and the way back to it."""

from bpy.props import StringProperty
from bpy.types import Context, Object, Scene, UILayout

from ..core.errors import VersorError
from ..scene.objects.viewport import look_through_camera
from ..scene.rigs.camera_and_light import is_camera_free
from ..scene.rigs.rig import is_part
from ..scene.rigs.startup_scene import is_default_object
from .operator import Tool


def _is_set_up(camera: Object) -> bool:
    """Return whether it is anything but the startup camera, untouched and unused."""
    # A live source that has not moved its camera yet is still one of its users.
    return not is_default_object(camera) or camera.users > 1


def users_camera(scene: Scene) -> Object | None:
    """Return the scene's camera, unless it is the startup camera or one that only frames a rig."""
    return scene.camera if not is_camera_free(scene) and _is_set_up(scene.camera) else None


class VERSOR_OT_use_camera(Tool):
    bl_idname = "versor.use_camera"
    bl_label = "Use Camera"
    bl_description = "Make this camera the scene's, and look through it"

    camera: StringProperty(
        name="Camera", description="The camera's name. If not given, the active object", options={"SKIP_SAVE"}
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if context.scene.is_editable else "The scene is linked from a library"

    def draw(self, context: Context) -> None:
        """Leave Adjust Last Operation empty."""

    def run(self, context: Context) -> None:
        camera = context.scene.objects.get(self.camera) if self.camera else context.active_object
        if camera is None or camera.type != "CAMERA":
            raise VersorError(
                f"The scene has no camera '{self.camera}'" if self.camera else "Select a camera"
            )
        context.scene.camera = camera
        context.view_layer.update()  # a matched camera brings its picture's size
        look_through_camera(context)


def draw_way_back(layout: UILayout, context: Context) -> None:
    """While the scene looks through a camera that Versor made for a rig, offer the user's own."""
    scene = context.scene
    if scene.camera is None or not (is_camera_free(scene) or is_part(scene.camera)):
        return
    others = [obj for obj in scene.objects if obj.type == "CAMERA" and obj != scene.camera]
    own = [camera for camera in others if not is_part(camera) and _is_set_up(camera)]
    if len(own) > 1:
        layout.prop(scene, "camera")
    elif own:
        name = own[0].name
        button = layout.operator("versor.use_camera", text=f"Use '{name}'", icon="LOOP_BACK", translate=False)
        button.camera = name
