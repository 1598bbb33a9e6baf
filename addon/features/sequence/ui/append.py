"""The operator that adds steps at the playhead."""

import math
from typing import Self

from bpy.props import BoolProperty, EnumProperty, IntProperty, StringProperty
from bpy.types import Context, Event, UILayout

from ....core.errors import VersorError
from ....scene.objects.body import Body, selected_bodies
from ....ui.form import FormTool
from ....ui.operator import SelectionTool
from ..appending import append
from ..settings import AXES_ITEMS
from ..step_list import settings_of, typed_steps
from ..step_settings import EASING_ITEMS
from ..sync import is_animated
from .animate import bodies_to_key

# Rounding must not take the playhead a frame further.
_FRAME_SLACK = 1e-3


class VERSOR_OT_sequence_append(FormTool, SelectionTool):
    bl_idname = "versor.sequence_append"
    bl_label = "Add at Playhead"
    bl_description = "Key steps that go on from the present frame and pose, for all that is selected"
    opens_subject = "SEQUENCE"
    fields = ("steps", "axes", "frames_per_step", "easing", "advance")

    steps: StringProperty(name="Steps", description="The steps to add, such as x -90 about cursor")
    axes: EnumProperty(
        name="Axes",
        description="Which axes the steps turn about",
        items=[
            (
                "AUTO",
                "As Before",
                "Local if all the selection's sequences have those axes, and otherwise World",
                2,
            ),
            *AXES_ITEMS,
        ],
        default="AUTO",
    )
    frames_per_step: IntProperty(
        name="Frames", description="Frames that each step takes", default=24, soft_min=1
    )
    easing: EnumProperty(name="Easing", description="How each step starts and stops", items=EASING_ITEMS)
    advance: BoolProperty(
        name="Go to End", description="Move the playhead to the end of the new steps", default=True
    )

    @classmethod
    def draw_fields(cls, layout: UILayout, context: Context, values: Self) -> None:
        layout.prop(values, "steps", text="", placeholder="Steps to add, such as x -90")
        for name in cls.fields[1:]:
            layout.prop(values, name)

    def invoke(self, context: Context, event: Event) -> set[str]:
        self.fill(self.inputs(context), self.fields)
        if self.steps:
            return self.execute(context)
        return set(context.window_manager.invoke_props_dialog(self))

    def execute(self, context: Context) -> set[str]:
        result = super().execute(context)
        # Only now, since the poses that were kept for this frame must not follow to the next.
        if "FINISHED" in result and self.advance:
            context.scene.frame_set(self._end_frame)
        return result

    def run(self, context: Context) -> list[str]:
        if self.frames_per_step < 1:
            raise VersorError("Frames must be at least 1")
        steps = typed_steps(context, self.steps, self.frames_per_step, self.easing)
        selected = selected_bodies(context)
        intrinsic = _all_have_moving_axes(selected) if self.axes == "AUTO" else self.axes == "MOVING"
        bodies, warnings = bodies_to_key(selected, each_turns=selected[0].is_bone and intrinsic)
        length = sum(step.duration + step.hold for step in steps)
        self._end_frame = context.scene.frame_current + math.ceil(length - _FRAME_SLACK)
        return warnings + append(context, bodies, steps, intrinsic)


def _all_have_moving_axes(bodies: list[Body]) -> bool:
    return {settings_of(body).axes for body in bodies if is_animated(body)} == {"MOVING"}


CLASSES = (VERSOR_OT_sequence_append,)
