"""The tools' options, which operators and panels share, and the panels' findings. Files store none of it."""

from typing import Any

from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Context, PropertyGroup

from ...core._key_fit import TOLERANCE
from ...scene._convert import EULER_MODES

PROPERTY = "versor_animation"

_METHODS = [
    ("SPLINE", "Spline", "Pass through the keys with no sudden change of speed or direction"),
    ("SLERP", "Slerp", "Turn about one axis from each key to the next, the shortest way"),
]
_EASINGS = [
    ("LINEAR", "None", "Start and stop at full speed"),
    ("EASE_IN", "Start", "Start from rest"),
    ("EASE_OUT", "End", "Come to rest"),
    ("EASE_IN_OUT", "Both", "Start from rest and come to rest"),
]
_MODES = [
    ("QUATERNION", "Quaternion", "Four channels, with no gimbal lock"),
    *(
        (mode, f"{mode} Euler", f"Three angles: the order {mode[::-1]} about moving axes")
        for mode in EULER_MODES
    ),
    ("AXIS_ANGLE", "Axis Angle", "One angle about an axis"),
    (
        "SAFEST_EULER",
        "Safest Euler",
        "For each object or bone, the order that stays farthest from gimbal lock",
    ),
]


class ToleranceOption:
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


class SmoothOptions:
    method: EnumProperty(
        name="Method", description="The way from key to key", items=_METHODS, options={"SKIP_SAVE"}
    )
    easing: EnumProperty(
        name="Ease",
        description="Where to be at rest: at each key of a slerp, or at the two ends of a spline",
        items=_EASINGS,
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
        items=[(axis, axis, f"Turn about its own {axis} axis") for axis in "XYZ"],
        default="Z",
        options={"SKIP_SAVE"},
    )


class ConvertOptions:
    mode: EnumProperty(name="Mode", description="The new rotation mode", items=_MODES, options={"SKIP_SAVE"})
    all_actions: BoolProperty(
        name="All Actions",
        description="Also convert the actions that key these bones but are not in use, such as poses",
        options={"SKIP_SAVE"},
    )


class FlipOptions:
    keep_spins: BoolProperty(
        name="Keep Spins",
        description="Leave steps that look meant: slow whole turns of one angle, or ones with free handles",
        default=True,
        options={"SKIP_SAVE"},
    )


class VersorFlip(PropertyGroup):
    """Its `name` is that of the object or bone."""

    frame: FloatProperty()


class VersorClearance(PropertyGroup):
    """Its `name` is an Euler mode."""

    angle: FloatProperty()


class VersorAnimationTools(SmoothOptions, ConvertOptions, FlipOptions, ToleranceOption, PropertyGroup):
    flips: CollectionProperty(type=VersorFlip)
    active_flip: IntProperty(name="Flip", description="The highlighted flip")
    flips_summary: StringProperty()
    clearances: CollectionProperty(type=VersorClearance)
    clearances_subject: StringProperty()


def pointer() -> Any:
    return PointerProperty(type=VersorAnimationTools)


def tools_of(context: Context) -> Any:
    return getattr(context.window_manager, PROPERTY)


CLASSES = (VersorFlip, VersorClearance, VersorAnimationTools)
