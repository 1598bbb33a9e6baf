"""What the Rotate subject's tools have in common."""

import math

from bpy.props import EnumProperty
from bpy.types import Context, Event, Object, UILayout, bpy_struct

from ....core import quaternion
from ....core._arrays import Floats
from ....scene.objects.body import active_body, selected_bodies
from ....ui.form import FormTool
from ....ui.operator import SelectionTool
from ....ui.widgets import SidebarPanel, numbers
from ..settings import SCOPE_ITEMS, rotate_settings


def has_something_to_turn(context: Context) -> bool:
    return bool(active_body(context) or selected_bodies(context))


class RotateSubpanel(SidebarPanel):
    bl_parent_id = "VERSOR_PT_rotate"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return has_something_to_turn(context)


class ScopedTool(FormTool, SelectionTool):
    """A tool that changes the present pose, or all keys."""

    scope: EnumProperty(
        name="Change", description="What to change on an animated object or bone", items=SCOPE_ITEMS
    )

    @property
    def all_keys(self) -> bool:
        return bool(self.scope == "ALL_KEYS")

    def draw(self, context: Context) -> None:
        super().draw(context)
        self.layout.prop(self, "scope")

    def invoke(self, context: Context, event: Event) -> set[str]:
        self.fill(rotate_settings(context), ["scope"])
        return super().invoke(context, event)


def draw_body_choice(layout: UILayout, context: Context, values: bpy_struct, name: str) -> None:
    """Draw a search for an object in the property `name`, and for an armature's bone in `<name>_bone`."""
    column = layout.column(align=True)
    column.prop_search(values, name, context.scene, "objects")
    obj: Object | None = context.scene.objects.get(getattr(values, name))
    if obj and obj.pose:
        column.prop_search(values, f"{name}_bone", obj.pose, "bones", icon="BONE_DATA")


def describe_turn(turn: Floats) -> str:
    """Return a quaternion in words, such as "90° about 0, 0, 1"."""
    axis, angle = quaternion.to_axis_angle(turn)
    degrees = numbers([math.degrees(angle)], 2)
    return "no turn" if degrees == "0" else f"{degrees}° about {numbers(axis, 2)}"
