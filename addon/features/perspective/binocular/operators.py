"""Giving the scene camera two eyes, and one again."""

from typing import cast

from bpy.props import FloatProperty, StringProperty
from bpy.types import Camera, Context, OperatorProperties, PropertyGroup, Scene, UILayout

from ....core.errors import VersorError
from ....scene.objects.poses import find_body
from ....scene.objects.timeline import units_per_metre
from ....ui.form import FormTool
from ....ui.operator import Tool
from . import stereo


class VERSOR_OT_add_binocular(FormTool):
    bl_idname = "versor.add_binocular"
    bl_label = "Make Stereo Pair"
    bl_description = "Make the scene camera an off-axis binocular pair that stays converged on an object"
    fields = ("target",)

    target: StringProperty(
        name="Converge On",
        description="The object whose origin appears at the screen. Empty for the active object",
        options={"SKIP_SAVE"},
    )
    eye_distance: FloatProperty(
        name="Eye Distance",
        description="How far apart the eyes are. If not given, the pair's present distance, or else 64 mm",
        subtype="DISTANCE",
        default=stereo.EYE_DISTANCE,
        min=0,
        options={"SKIP_SAVE"},
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        camera = context.scene.camera
        return None if camera and camera.type == "CAMERA" else "The scene has no camera"

    @classmethod
    def draw_fields(
        cls, layout: UILayout, context: Context, values: OperatorProperties | PropertyGroup
    ) -> None:
        layout.prop_search(values, "target", context.scene, "objects")

    def draw(self, context: Context) -> None:
        super().draw(context)
        self.layout.prop(self, "eye_distance")

    def run(self, context: Context) -> list[str]:
        scene = context.scene
        camera = scene.camera
        target = find_body(scene, self.target).owner if self.target else context.active_object
        if target in (None, camera):
            raise VersorError("Choose an object for the eyes to converge on")
        if not self.properties.is_property_set("eye_distance"):
            self.eye_distance = _default_eye_distance(scene)
        return stereo.make_binocular(context, camera, target, self.eye_distance)


def _default_eye_distance(scene: Scene) -> float:
    if stereo.is_binocular(scene.camera):
        return cast(Camera, scene.camera.data).stereo.interocular_distance
    return stereo.EYE_DISTANCE * units_per_metre(scene)


class VERSOR_OT_remove_binocular(Tool):
    bl_idname = "versor.remove_binocular"
    bl_label = "Remove Stereo Pair"
    bl_description = "Give the scene camera one eye again"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if stereo.is_binocular(context.scene.camera) else "The camera is no stereo pair"

    def run(self, context: Context) -> None:
        stereo.remove_binocular(context.scene, context.scene.camera)


CLASSES = (VERSOR_OT_add_binocular, VERSOR_OT_remove_binocular)
