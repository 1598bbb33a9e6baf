"""Aiming at a target, and following one by the attitude-control law."""

import math
from typing import Self

from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty
from bpy.types import Context, Event, UILayout, bpy_struct

from ....core.errors import VersorError
from ....core.euler import TRACKING_ORDERS
from ....scene.animate import aim, set_rotation
from ....scene.objects.body import Body, active_body, selected_bodies
from ....scene.objects.poses import find_body
from ....ui.form import FormTool, FrameRange
from ....ui.operator import SelectionTool
from ....ui.widgets import paragraph, split_layout
from ..axes import SIGNED_AXIS_ITEMS
from .shared import RotateSubpanel, ScopedTool, draw_body_choice

_SIGHT_FIELDS = ("order", "pointer", "space")
_ORDER_ITEMS = [
    (order, order, f"Heading about {order[0]}, then elevation about {order[1]}, which stays level")
    for order in TRACKING_ORDERS
]


class TargetChoice(FrameRange):
    """The arguments of a tool that turns the selection toward a target."""

    target: StringProperty(
        name="Target",
        description="The object to turn toward. Empty for the active one of several, or else the 3D cursor",
    )
    target_bone: StringProperty(name="Bone", description="A bone of the target instead")

    def bodies_and_target(self, context: Context) -> tuple[list[Body], Body | None]:
        """Return the bodies to turn, and their target, which is None for the 3D cursor."""
        selected = selected_bodies(context)
        active = active_body(context)
        target = None
        if self.target:
            target = find_body(context.scene, self.target, self.target_bone)
        elif len(selected) > 1 and active in selected:
            target = active
        bodies = [body for body in selected if body != target]
        if not bodies:
            raise VersorError("Only the target is selected; select what should turn toward it")
        aim.check_independent(target, bodies)
        return bodies, target


class Targeting(TargetChoice):
    """Those arguments, and the ones that say how a body points."""

    order: EnumProperty(
        name="Turn About",
        description="The tracking sequence: a heading about the first axis, an elevation about the second",
        items=[
            ("AUTO", "Automatic", "Heading about Z, with cameras, lights and bones kept upright"),
            *_ORDER_ITEMS,
        ],
    )
    pointer: EnumProperty(
        name="Pointer",
        description="The axis that points at the target",
        items=[
            (
                "AUTO",
                "Automatic",
                "-Z for a camera or light, Y for a bone, else the axis not in the order",
            ),
            *SIGNED_AXIS_ITEMS,
        ],
    )
    space: EnumProperty(
        name="Level With",
        description="Whose axes the heading and elevation are about",
        items=[("WORLD", "World", "The world's"), ("LOCAL", "Parent", "The parent's, as a turret on a ship")],
    )

    def sight(self) -> aim.AimAxes:
        return aim.AimAxes(self.order, self.pointer, self.space == "WORLD")


class VERSOR_OT_aim(Targeting, ScopedTool):
    bl_idname = "versor.aim"
    bl_label = "Aim at Target"
    bl_description = "Point the selected objects or bones at a target, by a heading and an elevation"
    fields = ("target", "target_bone", *_SIGHT_FIELDS)

    bake: BoolProperty(
        name="Every Frame", description="Key it on every frame of the range", options={"SKIP_SAVE"}
    )

    @classmethod
    def description(cls, context: Context, properties: Self) -> str:
        return f"{cls.bl_description}, on every frame" if properties.bake else cls.bl_description

    @classmethod
    def draw_fields(cls, layout: UILayout, context: Context, values: bpy_struct) -> None:
        draw_body_choice(layout, context, values, "target")
        for name in _SIGHT_FIELDS:
            layout.prop(values, name)

    def draw(self, context: Context) -> None:
        FormTool.draw(self, context)  # without the scope, which a bake ignores
        self.layout.prop(self, "bake")
        if self.bake:
            self.draw_range()
        else:
            self.layout.prop(self, "scope")

    def run(self, context: Context) -> list[str]:
        bodies, target = self.bodies_and_target(context)
        if self.bake:
            bodies, warnings = set_rotation.topmost(bodies, by_place=True)
            plans = aim.plan_aim(context, bodies, target, self.sight(), self.frames(context))
            for plan in plans:
                warnings += plan.write()
            return warnings
        with set_rotation.editing_rotations(context, self.all_keys) as edit:
            for body in set_rotation.parents_first(bodies):
                aim.aim_now(context, edit, body, target, self.sight())
        return edit.warnings


class VERSOR_OT_follow_target(Targeting, FormTool, SelectionTool):
    bl_idname = "versor.follow_target"
    bl_label = "Follow Target"
    bl_description = "Key the selection as it is steered toward a target from rest, like a damped spring"
    fields = ("goal", "frequency", "damping")

    goal: EnumProperty(
        name="Follow",
        description="What to steer toward",
        items=[
            ("ORIENTATION", "Orientation", "The target's own orientation"),
            ("DIRECTION", "Direction", "Pointing at the target"),
        ],
    )
    frequency: FloatProperty(
        name="Frequency",
        description="The natural frequency, in radians a second. Higher follows more tightly",
        default=math.tau,
        min=0.001,
        max=60,
    )
    damping: FloatProperty(
        name="Damping",
        description="The damping ratio. 1 is the quickest that does not overshoot",
        default=1,
        min=0,
        max=4,
    )

    @classmethod
    def draw_fields(cls, layout: UILayout, context: Context, values: bpy_struct) -> None:
        layout.prop(values, "goal")
        column = layout.column(align=True)
        column.use_property_split = False  # which leaves no room for the unit
        column.prop(values, "frequency", text="Frequency (rad/s)")
        column.prop(values, "damping", text="Damping Ratio")

    def draw(self, context: Context) -> None:
        VERSOR_OT_aim.draw_fields(split_layout(self.layout), context, self.properties)
        super().draw(context)
        self.draw_range()

    def invoke(self, context: Context, event: Event) -> set[str]:
        self.fill(VERSOR_OT_aim.inputs(context), VERSOR_OT_aim.fields)
        return super().invoke(context, event)

    def run(self, context: Context) -> list[str]:
        bodies, target = self.bodies_and_target(context)
        sight = self.sight() if self.goal == "DIRECTION" else None
        bodies, warnings = set_rotation.topmost(bodies, by_place=sight is not None)
        frames = self.frames(context)
        plans = aim.plan_follow(context, bodies, target, sight, frames, self.frequency, self.damping)
        for plan in plans:
            warnings += plan.write()
        return warnings


class VERSOR_PT_aim(RotateSubpanel):
    bl_label = "Aim"
    bl_order = 1

    def draw(self, context: Context) -> None:
        layout = self.layout
        values = VERSOR_OT_aim.draw_inputs(layout.column(), context)
        if not values.target:
            selected, active = selected_bodies(context), active_body(context)
            target = "the 3D cursor until you choose a Target"
            if len(selected) > 1 and active in selected:
                target = f"'{active.name}', selected last"
            paragraph(layout, context, f"Aims at {target}", "INFO")
        row = layout.row(align=True)
        row.operator("versor.aim", text="Aim")
        row.operator("versor.aim", text="Every Frame", icon="KEYFRAME").bake = True


class VERSOR_PT_follow(RotateSubpanel):
    bl_label = "Follow with a Lag"
    bl_parent_id = "VERSOR_PT_aim"

    def draw(self, context: Context) -> None:
        VERSOR_OT_follow_target.draw_inputs(self.layout.column(), context)
        self.layout.operator("versor.follow_target", text="Follow", icon="KEYFRAME")


CLASSES = (VERSOR_OT_aim, VERSOR_OT_follow_target, VERSOR_PT_aim, VERSOR_PT_follow)
