"""Baking the motion of one body as another sees it."""

from bpy.props import StringProperty
from bpy.types import Context, Object, OperatorProperties, PropertyGroup, UILayout

from ....core.errors import VersorError
from ....scene.objects.body import active_body
from ....scene.objects.poses import find_body
from ....scene.objects.selection import select_only
from ....scene.properties import Declaration
from ....ui.form import FormTool, FrameRange
from ....ui.operator import object_mode_obstacle
from .baking import bake


def _name_property(label: str, description: str) -> Declaration:
    return StringProperty(name=label, description=description, options={"SKIP_SAVE"})


class VERSOR_OT_bake_relative_motion(FrameRange, FormTool):
    bl_idname = "versor.bake_relative_motion"
    bl_label = "Bake Relative Motion"
    bl_description = (
        "Add a copy of an object or bone, which moves as if the observer stood still at the origin"
    )
    fields = ("body", "body_bone", "observer", "observer_bone")

    body: _name_property("Object", "The body that is seen. Empty for the active object or bone")
    body_bone: _name_property("Bone", "The bone that is seen, if the object is an armature")
    observer: _name_property("Seen From", "The observer: the object that sees it")
    observer_bone: _name_property("Bone", "The bone that sees it, if the observer is an armature")

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return object_mode_obstacle(context, "POSE")

    @classmethod
    def draw_fields(
        cls, layout: UILayout, context: Context, values: OperatorProperties | PropertyGroup
    ) -> None:
        for name in ("body", "observer"):
            layout.prop_search(values, name, context.scene, "objects")
            obj: Object | None = context.scene.objects.get(getattr(values, name))
            if obj and obj.pose:
                layout.prop_search(values, f"{name}_bone", obj.pose, "bones")
            elif getattr(values, f"{name}_bone"):  # a leftover name, which the user must be able to clear
                layout.prop(values, f"{name}_bone")

    def draw(self, context: Context) -> None:
        super().draw(context)
        self.draw_range()

    def run(self, context: Context) -> None:
        scene = context.scene
        body = find_body(scene, self.body, self.body_bone) if self.body else active_body(context)
        if body is None:
            raise VersorError("Choose the object that is seen, or select it")
        if not self.observer:
            raise VersorError(f"Choose what '{body.name}' is seen from")
        observer = find_body(scene, self.observer, self.observer_bone)
        double = bake(context, body, observer, self.frames(context))
        context.view_layer.update()
        if context.mode == "OBJECT":
            select_only(context, double)
