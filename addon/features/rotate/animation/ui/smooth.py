"""The Smooth sub-panel: an exact slerp or a spline through the keys."""

from typing import Self

from bpy.props import BoolProperty, EnumProperty, IntProperty
from bpy.types import Context, UILayout

from .....core.errors import VersorError
from .....core.sequence import AXES
from .....scene.animate.rotation_curves import rotation_playback
from .....scene.fcurves.actions import animation_of
from .....scene.objects.body import selected_bodies
from .....ui.form import FormTool
from .....ui.operator import SelectionTool
from ...axes import AXIS_ITEMS
from ..smooth import Smoothing, plan_smoothing
from .shared import AnimationSubpanel, ToleranceArgument, describe_bodies, draw_bones_hint

_METHOD_ITEMS = [
    ("SPLINE", "Spline", "Pass through the keys with no sudden change of speed or direction"),
    ("SLERP", "Shortest", "Turn about one axis from each key to the next, the shortest way: a slerp"),
]
_EASING_ITEMS = [
    ("LINEAR", "None", "Start and stop at full speed"),
    ("EASE_IN", "Start", "Start from rest"),
    ("EASE_OUT", "End", "Come to rest"),
    ("EASE_IN_OUT", "Both", "Start from rest and come to rest"),
]


class VERSOR_OT_smooth_rotation(ToleranceArgument, FormTool, SelectionTool):
    bl_idname = "versor.smooth_rotation"
    bl_label = "Smooth Rotation"
    bl_description = "Turn smoothly through the rotation keys of the selected objects or bones"
    fields = ("method", "easing", "extra_turns", "turn_axis", "tolerance", "loop")

    method: EnumProperty(
        name="Method", description="The way from key to key", items=_METHOD_ITEMS, options={"SKIP_SAVE"}
    )
    easing: EnumProperty(
        name="Easing",
        description="Where to be at rest: at each key with Shortest, or at the two ends with Spline",
        items=_EASING_ITEMS,
        options={"SKIP_SAVE"},
    )
    loop: BoolProperty(
        name="Loop",
        description="Repeat without a seam. The last key must have the pose of the first",
        options={"SKIP_SAVE"},
    )
    extra_turns: IntProperty(
        name="Extra Turns",
        description="Whole turns to add between each two keys. Negative ones go the other way round",
        soft_min=-10,
        soft_max=10,
        options={"SKIP_SAVE"},
    )
    turn_axis: EnumProperty(
        name="Turn Axis",
        description="The object's or bone's own axis for extra turns between two keys of the same pose",
        items=AXIS_ITEMS,
        default="Z",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def draw_fields(cls, layout: UILayout, context: Context, values: Self) -> None:
        layout.row().prop(values, "method", expand=True)
        row = layout.row()
        row.active = not (values.loop and values.method == "SPLINE")
        row.prop(values, "easing")
        layout.prop(values, "extra_turns")
        if values.extra_turns:
            layout.row().prop(values, "turn_axis", text="Axis", expand=True)
        layout.prop(values, "tolerance")
        layout.prop(values, "loop")

    def run(self, context: Context) -> list[str]:
        tolerance = self.checked_tolerance()
        bodies = selected_bodies(context)
        smoothing = Smoothing(
            self.method, self.easing, self.loop, self.extra_turns, AXES[self.turn_axis], tolerance
        )
        keyed = {}
        for body in bodies:
            playback = rotation_playback(body)
            if playback and len(playback.user_frames) > 1:
                keyed[body] = playback
        if not keyed:
            raise VersorError(
                "Smoothing needs rotation keys on two frames of the active action,"
                f" for {describe_bodies(bodies)}"
            )
        plans = [plan_smoothing(body, playback, smoothing) for body, playback in keyed.items()]
        warnings = [warning for plan in plans for warning in plan.write()]
        if skipped := [body for body in bodies if body not in keyed]:
            warnings.append(f"Skipped {describe_bodies(skipped)} with fewer than two rotation keys")
        return warnings


class VERSOR_PT_smooth(AnimationSubpanel):
    bl_label = "Smooth"
    bl_order = 0

    @classmethod
    def poll(cls, context: Context) -> bool:
        return any(animation_of(body.owner) for body in selected_bodies(context))

    def draw(self, context: Context) -> None:
        draw_bones_hint(self.layout, context)
        VERSOR_OT_smooth_rotation.draw_inputs(self.layout.column(), context)
        self.layout.operator("versor.smooth_rotation", icon="IPO_BEZIER")


CLASSES = (VERSOR_OT_smooth_rotation, VERSOR_PT_smooth)
