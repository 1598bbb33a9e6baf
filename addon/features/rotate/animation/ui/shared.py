"""What the tools of Repair have in common."""

import math
from collections.abc import Sequence

from bpy.props import FloatProperty
from bpy.types import Context, UILayout

from .....core._curves.key_fit import TOLERANCE
from .....core.errors import VersorError
from .....scene.objects.body import Body
from .....ui.widgets import SidebarPanel, paragraph

# From 0.001° to 45°, with room for a float32 property's rounding.
# Any finer, and the rounding of Blender's keys would count as error.
_MIN_TOLERANCE = 0.999 * math.radians(0.001)
_MAX_TOLERANCE = math.radians(45.001)


class AnimationSubpanel(SidebarPanel):
    bl_parent_id = "VERSOR_PT_animation"
    bl_options = {"DEFAULT_CLOSED"}


class ToleranceArgument:
    """The argument of a tool that fits keys."""

    tolerance: FloatProperty(
        name="Tolerance",
        description="Add keys wherever the rotation would stray by more than this angle",
        default=TOLERANCE,
        soft_min=TOLERANCE / 20,
        soft_max=TOLERANCE * 250,
        step=1,
        precision=3,
        subtype="ANGLE",
        options={"SKIP_SAVE"},
    )

    def checked_tolerance(self) -> float:
        angle = float(self.tolerance)
        if not _MIN_TOLERANCE <= angle <= _MAX_TOLERANCE:
            raise VersorError(
                f"The tolerance must lie between 0.001° and 45°, not {math.degrees(angle):.3g}°"
            )
        return angle


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def describe_bodies(bodies: Sequence[Body]) -> str:
    """Return the quoted name of a single body, or else how many there are."""
    if len(bodies) == 1:
        return f"'{bodies[0].name}'"
    return counted(len(bodies), "bone" if bodies[0].is_bone else "object")


def draw_bones_hint(layout: UILayout, context: Context) -> None:
    """Say that a tool would change an armature as a whole, where the user may well mean its bones."""
    if context.mode == "OBJECT" and context.active_object and context.active_object.pose:
        paragraph(layout, context, "For bones, select them in Pose Mode", "INFO")
