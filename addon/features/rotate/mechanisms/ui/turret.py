"""The Turret sub-panel."""

import math

from bpy.props import EnumProperty, FloatProperty
from bpy.types import Context, UILayout

from .....core._curves.key_fit import TOLERANCE
from .....core._turret import Limits
from .....core.errors import VersorError
from .....scene.objects.body import Body, active_body, selected_bodies
from .....scene.properties import Declaration, angle_property
from .....ui.form import Arguments, FormTool
from .....ui.operator import SelectionTool, Tool
from .....ui.widgets import paragraph
from ...axes import SIGNED_AXIS_ITEMS
from ...ui.aim import TargetChoice
from ...ui.shared import RotateSubpanel, draw_body_choice
from .. import fitting
from ..settings import kind_of
from ..turret import Aiming, find_turrets
from ..turret_constraints import add_constraints, plan_joints
from ..turret_keys import Keying, plan_turret_keys


def _limit(name: str, description: str, degrees: float, lowest: float, highest: float) -> Declaration:
    low, high = math.radians(lowest), math.radians(highest)
    return angle_property(name, description, degrees, min=low, max=high, step=100, options={"SKIP_SAVE"})


def _aimed_bodies(context: Context) -> list[Body]:
    return [body for body in selected_bodies(context) if kind_of(body) == "TURRET"]


class VERSOR_OT_aim_turret(TargetChoice, FormTool, SelectionTool):
    bl_idname = "versor.aim_turret"
    bl_label = "Aim Turret"
    bl_description = (
        "Turn each selected base toward a target about one axis, and raise its barrel if that is selected too"
    )
    fields = (
        *("target", "target_bone", "axis", "pointer", "result", "top_speed"),
        *("heading_min", "heading_max", "elevation_min", "elevation_max"),
    )

    axis: EnumProperty(
        name="Axis",
        description="The base's own axis that it turns about",
        items=[("AUTO", "Automatic", "The one that is nearest to straight up"), *SIGNED_AXIS_ITEMS],
    )
    pointer: EnumProperty(
        name="Pointer",
        description="The barrel's own axis that points at the target, or without a barrel the base's",
        items=[
            ("AUTO", "Automatic", "-Z for a camera or light, Y for a bone, else where its mesh sticks out"),
            *SIGNED_AXIS_ITEMS,
        ],
    )
    heading_min: _limit("Heading Min", "How far right it turns, as a negative angle", -180, -360, 360)
    heading_max: _limit(
        "Heading Max",
        "How far left it turns from rest. A range of 360° is endless",
        180,
        -360,
        360,
    )
    elevation_min: _limit("Elevation Min", "How far the barrel dips, as a negative angle", -90, -90, 180)
    elevation_max: _limit("Elevation Max", "How far the barrel rises above the base's level", 90, -90, 180)
    result: EnumProperty(
        name="Result",
        description="What aims the turret",
        items=[
            ("CONSTRAINTS", "Live", "Constraints, which follow the target wherever you move it"),
            ("KEYS", "Keys", "Few keys over the range of frames"),
        ],
    )
    top_speed: FloatProperty(
        name="Top Speed",
        description="The most that keys turn a part in a second. At 0 it keeps up with any target",
        min=0,
        step=1000,
        precision=0,
        subtype="ANGLE",
    )

    @classmethod
    def draw_fields(cls, layout: UILayout, context: Context, values: Arguments) -> None:
        draw_body_choice(layout, context, values, "target")
        layout.prop(values, "axis")
        layout.prop(values, "pointer")
        for joint in ("heading", "elevation"):
            row = layout.row(align=True)
            row.prop(values, f"{joint}_min", text=joint.title())
            row.prop(values, f"{joint}_max", text="")
        layout.row().prop(values, "result", expand=True)
        if values.result == "KEYS":
            layout.prop(values, "top_speed", text="Top Speed /s")

    def draw(self, context: Context) -> None:
        super().draw(context)
        if self.result == "KEYS":
            self.draw_range()

    def bodies_and_target(self, context: Context) -> tuple[list[Body], Body | None]:
        selected, active = selected_bodies(context), active_body(context)
        if self.target or active is None:
            return super().bodies_and_target(context)
        # An active base or barrel is a part of the turret, not its target.
        if any(active in body.ancestors() or body in active.ancestors() for body in selected):
            return selected, None
        return super().bodies_and_target(context)

    def run(self, context: Context) -> list[str]:
        bodies, target = self.bodies_and_target(context)
        heading = Limits(self.heading_min, self.heading_max)
        aiming = Aiming(self.axis, self.pointer, heading, Limits(self.elevation_min, self.elevation_max))
        if self.result == "KEYS":
            return self._key(context, bodies, target, aiming)
        if target is None:
            raise VersorError("Constraints cannot follow the 3D cursor; choose a Target, or use Keys")
        joints = []
        with fitting.taking_off(context, bodies) as warnings:
            for turret in find_turrets(context, bodies, aiming):
                its_joints, its_warnings = plan_joints(turret, aiming)
                joints += its_joints
                warnings += its_warnings
        add_constraints(context, joints, target)
        return warnings

    def _key(self, context: Context, bodies: list[Body], target: Body | None, aiming: Aiming) -> list[str]:
        keying = Keying(self.frames(context), self.top_speed, TOLERANCE)
        with fitting.taking_off(context, bodies) as warnings:
            plans = plan_turret_keys(context, find_turrets(context, bodies, aiming), target, aiming, keying)
        for plan in plans:
            warnings += fitting.write(plan, "TURRET")
        return warnings


class VERSOR_OT_aim_turret_remove(Tool):
    bl_idname = "versor.aim_turret_remove"
    bl_label = "Remove Turret Aim"
    bl_description = "Take the turret's constraints or keys off the selection, and bring back what it had"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if _aimed_bodies(context) else "Select the parts of an aimed turret"

    def run(self, context: Context) -> list[str]:
        return fitting.take_off(context, _aimed_bodies(context))


class VERSOR_PT_turret(RotateSubpanel):
    bl_label = "Aim a Turret"
    bl_order = 2

    def draw(self, context: Context) -> None:
        layout = self.layout
        paragraph(layout, context, "Select a base alone, or with its barrel")
        VERSOR_OT_aim_turret.draw_inputs(layout.column(), context)
        row = layout.row(align=True)
        row.operator("versor.aim_turret", text="Aim", icon="CON_LOCKTRACK")
        if _aimed_bodies(context):
            row.operator("versor.aim_turret_remove", text="Remove", icon="X")


CLASSES = (VERSOR_OT_aim_turret, VERSOR_OT_aim_turret_remove, VERSOR_PT_turret)
