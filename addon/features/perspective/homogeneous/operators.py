"""Editing the list of transforms, and applying a 4x4."""

import numpy as np
from bpy.props import EnumProperty, FloatVectorProperty, IntProperty
from bpy.types import Context

from ....core._arrays import Floats
from ....core.errors import VersorError
from ....ui.form import FormTool
from ....ui.operator import Tool, object_mode_obstacle
from .matrices import product_of
from .mesh import transform_meshes
from .objects import transform_objects
from .settings import KIND_ITEMS, PROPERTY, VERSION, VersorHomogeneous, settings_of

_ACTIVE_STEP = -1


class VERSOR_OT_apply_homogeneous(FormTool):
    bl_idname = "versor.apply_homogeneous"
    bl_label = "Apply 4x4 Transform"
    bl_description = "Transform the selected objects, or their mesh data, by the homogeneous 4x4 matrix"
    fields = ("target", "space")

    matrix: FloatVectorProperty(
        name="Matrix",
        description="Sixteen numbers, row by row. If not given, the panel's list",
        size=16,
        options={"SKIP_SAVE", "HIDDEN"},
    )
    target: EnumProperty(
        name="Apply To",
        description="What takes the transform",
        items=[
            ("OBJECTS", "Objects", "Change where the objects are, and leave their data alone", 0),
            ("MESH", "Mesh Data", "Move the vertices and shape keys, and leave the objects in place", 1),
        ],
    )
    space: EnumProperty(
        name="Axes",
        description="Whose axes and origin the matrix uses",
        items=[("WORLD", "World", "The world's", 0), ("LOCAL", "Local", "Each object's own", 1)],
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if reason := object_mode_obstacle(context):
            return reason
        return None if context.selected_objects else "Select an object"

    def run(self, context: Context) -> list[str]:
        matrix = self._chosen_matrix(context)
        transform = transform_objects if self.target == "OBJECTS" else transform_meshes
        return transform(context, list(context.selected_objects), matrix, local=self.space == "LOCAL")

    def _chosen_matrix(self, context: Context) -> Floats:
        if self.properties.is_property_set("matrix"):
            matrix = np.array(self.matrix[:]).reshape(4, 4)
            if not matrix[3].any():
                raise VersorError("The matrix's last row is zero, which sends every point to infinity")
            return matrix
        steps = settings_of(context).steps
        if not any(step.enabled for step in steps):
            raise VersorError("The list has no step to apply; add one")
        return product_of(steps)


class VERSOR_OT_homogeneous_add(Tool):
    bl_idname = "versor.homogeneous_add"
    bl_label = "Add Transform Step"
    bl_description = "Add a step to the end of the list of homogeneous transforms"

    kind: EnumProperty(name="Kind", description="What the step does", items=KIND_ITEMS)

    def run(self, context: Context) -> None:
        settings = settings_of(context)
        settings.steps.add().kind = self.kind
        settings.version = VERSION
        settings.active_index = len(settings.steps) - 1


class _StepTool(Tool):
    index: IntProperty(
        name="Step",
        description="Which step, from 0. -1 for the active one",
        default=_ACTIVE_STEP,
        options={"SKIP_SAVE"},
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if getattr(context.scene, PROPERTY).steps else "The list has no steps"

    def step_index(self, settings: VersorHomogeneous) -> int:
        index: int = settings.active_index if self.index == _ACTIVE_STEP else self.index
        if not 0 <= index < len(settings.steps):
            raise VersorError(f"There is no step {index}; the list has {len(settings.steps)}")
        return index


class VERSOR_OT_homogeneous_remove(_StepTool):
    bl_idname = "versor.homogeneous_remove"
    bl_label = "Remove Transform Step"
    bl_description = "Remove a step from the list of homogeneous transforms"

    def run(self, context: Context) -> None:
        settings = settings_of(context)
        settings.steps.remove(self.step_index(settings))
        settings.active_index = min(settings.active_index, len(settings.steps) - 1)


class VERSOR_OT_homogeneous_move(_StepTool):
    bl_idname = "versor.homogeneous_move"
    bl_label = "Move Transform Step"
    bl_description = "Do a step earlier or later"

    direction: EnumProperty(
        name="Direction",
        description="Which way the step goes in the list",
        items=[("UP", "Up", "Earlier", 0), ("DOWN", "Down", "Later", 1)],
    )

    def run(self, context: Context) -> None:
        settings = settings_of(context)
        index = self.step_index(settings)
        offset = -1 if self.direction == "UP" else 1
        last_index = len(settings.steps) - 1
        new_index = min(max(index + offset, 0), last_index)
        settings.steps.move(index, new_index)
        settings.active_index = new_index


CLASSES = (
    VERSOR_OT_apply_homogeneous,
    VERSOR_OT_homogeneous_add,
    VERSOR_OT_homogeneous_remove,
    VERSOR_OT_homogeneous_move,
)
