"""Operators that add, refresh, frame and remove annotations."""

from bpy.props import StringProperty
from bpy.types import Context, UILayout

from ...core.errors import VersorError
from ...scene.objects import viewport
from ...scene.objects.body import Body, selected_bodies
from ...scene.objects.poses import find_body
from ...scene.properties import Declaration, declared_on
from ...scene.rigs import camera_and_light
from ...scene.rigs.kinds import SettingValues
from ...scene.rigs.rig import Rig
from ...ui.form import Arguments, FormTool
from ...ui.operator import Tool, object_mode_obstacle
from . import annotation
from .framing import viewpoint_of
from .parts import DRAWINGS
from .settings import VersorAnnotation

_SETTINGS = declared_on(VersorAnnotation)


def _as_argument(setting: Declaration) -> Declaration:
    keywords = {name: value for name, value in setting.keywords.items() if name not in ("attr", "update")}
    return setting.function(**keywords | {"options": {"SKIP_SAVE"}})


class _Arguments:
    """A mixin with an argument for each setting."""

    __annotations__ = {name: _as_argument(setting) for name, setting in _SETTINGS.items()}


class _Target:
    """A mixin with the arguments that name the subject."""

    target: StringProperty(
        name="Object", description="The object's name. If not given, the selection", options={"SKIP_SAVE"}
    )
    bone: StringProperty(name="Bone", description="The name of one of its bones", options={"SKIP_SAVE"})

    def named_body(self, context: Context) -> Body | None:
        if self.bone and not self.target:
            raise VersorError(f"Give the armature of the bone '{self.bone}' as the target")
        return find_body(context.scene, self.target, self.bone) if self.target else None


def draw_switches(layout: UILayout, values: Arguments) -> None:
    """Draw a button for each thing that an annotation can show."""
    grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
    grid.use_property_split = False
    for name in DRAWINGS:
        grid.prop(values, name, toggle=True)


class VERSOR_OT_annotate(_Arguments, _Target, FormTool):
    bl_idname = "versor.annotate"
    bl_label = "Annotate"
    bl_description = "Give the selected objects or bones axes, a trail, angles and live numbers that render"

    fields = tuple(DRAWINGS)

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if reason := object_mode_obstacle(context, "POSE"):
            return reason
        return None if context.scene.objects else "Add an object first"

    @classmethod
    def draw_fields(cls, layout: UILayout, context: Context, values: Arguments) -> None:
        draw_switches(layout, values)

    def run(self, context: Context) -> list[str]:
        scene, given = context.scene, self._given_settings()
        subjects = self._subjects(context)
        for body in subjects:
            annotation.check_settings(scene, body, given)
        plans = [annotation.plan(context, body) for body in subjects]
        rigs, warnings = [], []
        for plan in plans:
            if rig := annotation.annotation_of(scene, plan.body):
                warnings += annotation.refresh(context, rig, plan, given)
            else:
                rig, added = annotation.add(context, plan, given)
                warnings += added
            rigs.append(rig)
        if scene.camera is None:
            camera_and_light.add_missing(scene, viewpoint_of(scene, rigs))
        elif Body(scene.camera) in subjects:
            warnings.append(f"The scene looks through '{scene.camera.name}'; use Frame Path to see it")
        return warnings

    def _given_settings(self) -> SettingValues:
        return {name: getattr(self, name) for name in _SETTINGS if self.properties.is_property_set(name)}

    def _subjects(self, context: Context) -> list[Body]:
        """Return the bodies to annotate. A part of an annotation stands for its subject."""
        named = self.named_body(context)
        bodies = [named] if named else selected_bodies(context)
        if not bodies:
            raise VersorError("Select a bone" if context.mode == "POSE" else "Select an object")
        subjects = []
        for body in bodies:
            rig = annotation.annotation_of(context.scene, body)
            if rig and (reason := annotation.obstacle(rig)):
                raise VersorError(reason)
            subjects.append(annotation.subject_of(rig) if rig else body)
        return list(dict.fromkeys(subjects))


class _AnnotationTool(_Target, Tool):
    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if reason := object_mode_obstacle(context, "POSE"):
            return reason
        return None if Rig.first_in(context.scene, annotation.KIND) else "Annotate an object or a bone first"

    def draw(self, context: Context) -> None:
        """Leave Adjust Last Operation empty."""

    def named_annotation(self, context: Context) -> Rig | None:
        body = self.named_body(context)
        rig = annotation.annotation_of(context.scene, body) if body else None
        if body and not rig:
            raise VersorError(f"'{body.name}' has no annotation")
        return rig

    def named_or_all(self, context: Context) -> list[Rig]:
        rig = self.named_annotation(context)
        return [rig] if rig else Rig.all_in(context.scene, annotation.KIND)


class VERSOR_OT_refresh_annotations(_AnnotationTool):
    bl_idname = "versor.refresh_annotations"
    bl_label = "Refresh Annotations"
    bl_description = "Read the motion again for the trails, ghosts and speeds: of the target, or else of all"

    def run(self, context: Context) -> list[str]:
        plans, warnings = {}, []
        for rig in self.named_or_all(context):
            try:
                plans[rig] = annotation.plan_again(context, rig)
            except VersorError as error:
                warnings.append(str(error))
        if not plans:
            raise VersorError(warnings[0])
        for rig, plan in plans.items():
            warnings += annotation.refresh(context, rig, plan, {})
        return warnings


class VERSOR_OT_frame_annotations(_AnnotationTool):
    bl_idname = "versor.frame_annotations"
    bl_label = "Frame Path"
    bl_description = "Switch to a camera that sees the target's whole path, or all paths. Yours stays put"

    def run(self, context: Context) -> None:
        viewpoint = viewpoint_of(context.scene, self.named_or_all(context))
        camera_and_light.aim(context.scene, viewpoint)
        camera_and_light.add_missing(context.scene, viewpoint)
        viewport.look_through_camera(context)


class VERSOR_OT_remove_annotation(_AnnotationTool):
    bl_idname = "versor.remove_annotation"
    bl_label = "Remove Annotation"
    bl_description = "Delete the annotation of the target, or else of the active object or bone"

    def run(self, context: Context) -> list[str]:
        rig = self.named_annotation(context) or annotation.active_annotation(context)
        if rig is None:
            raise VersorError("Select an object or a bone that has an annotation")
        return annotation.remove(context, rig)


CLASSES = (
    VERSOR_OT_annotate,
    VERSOR_OT_refresh_annotations,
    VERSOR_OT_frame_annotations,
    VERSOR_OT_remove_annotation,
)
