"""A step as a .blend file stores it. Names and enum numbers are part of that format."""

import math
from typing import cast

import bpy
from bpy.props import (
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Context, Object, PropertyGroup

from ...scene.fcurves.checks import LAST_FRAME
from ...scene.properties import not_animatable
from . import editing
from .step_list import updates_paused

EASING_ITEMS = [
    ("LINEAR", "Linear", "Turn at constant speed", "IPO_LINEAR", 0),
    ("EASE_IN", "Ease In", "Start from rest", "IPO_EASE_IN", 1),
    ("EASE_OUT", "Ease Out", "Come to rest", "IPO_EASE_OUT", 2),
    ("EASE_IN_OUT", "Ease In and Out", "Start from rest and come to rest", "IPO_EASE_IN_OUT", 3),
    ("OVERSHOOT", "Overshoot", "Go a tenth past the end, and settle back", "IPO_BACK", 4),
    ("BOUNCE", "Bounce", "Fall on to the end, and rebound from it three times", "IPO_BOUNCE", 5),
]


def on_edit(group: PropertyGroup, context: Context) -> None:
    if not updates_paused:
        editing.refresh(context, [editing.body_holding(group)])


def _on_duration_edit(step: "VersorStep", context: Context) -> None:
    step.duration_fraction = 0
    on_edit(step, context)


def _on_hold_edit(step: "VersorStep", context: Context) -> None:
    step.hold_fraction = 0
    on_edit(step, context)


def _on_pivot_edit(step: "VersorStep", context: Context) -> None:
    if step.pivot == "CURSOR":
        step.cursor_point = context.scene.cursor.location
    on_edit(step, context)


def _get_pivot_name(step: "VersorStep") -> str:
    return str(step.pivot_object.name if step.pivot_object else step.pivot_text)


def _set_pivot_name(step: "VersorStep", name: str) -> None:
    step.pivot_text = name
    step.pivot_object = None if name in _bone_names(step) else bpy.data.objects.get(name)


def _bone_names(step: "VersorStep") -> list[str]:
    """Return the names of the bones beside the one that has this step, or none for an object's step."""
    pose = cast(Object, step.id_data).pose
    return list(pose.bones.keys()) if pose and editing.body_holding(step).is_bone else []


def _pivot_names(step: "VersorStep", context: Context, _typed: str) -> list[str]:
    return [*_bone_names(step), *context.scene.objects.keys()]


OVERRIDABLE = not_animatable(overridable=True)
REBUILDS_KEYS = not_animatable(on_edit, overridable=True)


class VersorStep(PropertyGroup):
    kind: EnumProperty(
        name="Kind",
        description="What the step does",
        items=[
            ("TURN", "Turn", "Turn, and slide meanwhile if there is a move", 0),
            ("MOVE", "Move", "Slide in a straight line", 1),
            ("WAIT", "Wait", "Stand still", 2),
        ],
        **REBUILDS_KEYS,
    )
    axis: EnumProperty(
        name="Axis",
        description="The axis to turn about",
        items=[
            ("X", "X", "The X axis", 0),
            ("Y", "Y", "The Y axis", 1),
            ("Z", "Z", "The Z axis", 2),
            ("VECTOR", "Vector", "Any direction", 3),
        ],
        default="Z",
        **REBUILDS_KEYS,
    )
    vector: FloatVectorProperty(
        name="Vector",
        description="The axis's direction, of any length",
        subtype="XYZ",
        default=(0, 0, 1),
        **REBUILDS_KEYS,
    )
    angle: FloatProperty(
        name="Angle",
        description="How far to turn, by the right-hand rule. 720° spins twice",
        subtype="ANGLE",
        default=math.pi / 2,
        step=100,
        **REBUILDS_KEYS,
    )
    duration: IntProperty(
        name="Duration",
        description="Frames that the turn takes",
        default=24,
        min=1,
        max=LAST_FRAME,
        **not_animatable(_on_duration_edit, overridable=True),
    )
    hold: IntProperty(
        name="Hold",
        description="Frames to wait after the turn",
        min=0,
        max=LAST_FRAME,
        **not_animatable(_on_hold_edit, overridable=True),
    )
    easing: EnumProperty(
        name="Easing", description="How the turn starts and stops", items=EASING_ITEMS, **REBUILDS_KEYS
    )
    pivot: EnumProperty(
        name="Pivot",
        description="What the step turns about",
        items=[
            ("ORIGIN", "Origin", "The object's own origin, or the bone's head", "OBJECT_ORIGIN", 0),
            ("POINT", "Point", "A point in the step's axes", "EMPTY_AXIS", 1),
            ("CURSOR", "Cursor", "Where the 3D cursor is as you choose this", "PIVOT_CURSOR", 2),
            ("OBJECT", "Object", "Where an object or a bone is as the step begins", "OBJECT_DATA", 3),
            (
                "EDGE",
                "Edge",
                "The lowest edge on the side to which it falls, and then the next",
                "EDGESEL",
                4,
            ),
        ],
        **not_animatable(_on_pivot_edit, overridable=True),
    )
    pivot_point: FloatVectorProperty(
        name="Point",
        description="The pivot: in the world with World axes, and from the origin with Local ones",
        subtype="TRANSLATION",
        **REBUILDS_KEYS,
    )
    pivot_name: StringProperty(
        name="Object",
        description="The name of the object or bone to turn about",
        get=_get_pivot_name,
        set=_set_pivot_name,
        search=_pivot_names,
        **not_animatable(on_edit),
    )
    move: FloatVectorProperty(
        name="Move",
        description="How far to slide, along the step's axes as they lie when it begins",
        subtype="TRANSLATION",
        **REBUILDS_KEYS,
    )

    # What seconds or a speed leave over beside the whole frames, from -0.5 to 0.5.
    duration_fraction: FloatProperty(**OVERRIDABLE)
    hold_fraction: FloatProperty(**OVERRIDABLE)
    cursor_point: FloatVectorProperty(**OVERRIDABLE)
    # The pivot's name, and its object, which is still found after it is renamed.
    pivot_text: StringProperty(**OVERRIDABLE)
    pivot_object: PointerProperty(type=Object, **OVERRIDABLE)


editing.add_selection_fields(
    VersorStep,
    (
        "kind",
        "axis",
        "vector",
        "angle",
        "duration",
        "hold",
        "easing",
        "pivot",
        "pivot_point",
        "pivot_name",
        "move",
    ),
)
