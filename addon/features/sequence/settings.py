"""The sequence as a .blend file stores it. Names and enum numbers are part of that format."""

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)
from bpy.types import Context, PropertyGroup

from ...core.errors import VersorError
from ...scene.animate.layers import BLEND_ITEMS
from ...scene.fcurves.checks import LAST_FRAME
from . import editing
from .step_list import text_of
from .step_settings import EASING_ITEMS, OVERRIDABLE, REBUILDS_KEYS, VersorStep, on_edit

AXES_ITEMS = [
    (
        "MOVING",
        "Local",
        "Turn about the object's own axes, which each step turns: moving, or intrinsic",
        0,
    ),
    ("FIXED", "World", "Turn about the world's axes: fixed or extrinsic axes", 1),
]
DRAWING_ITEMS = [
    ("STEPS", "Steps", "Each step's axis, the arc that it sweeps, and the frame that it leaves", 0),
    ("CONSTRUCTION", "Total Turn", "Euler's construction of the one axis that does all the steps", 1),
]
STAGGER_ITEMS = [
    ("CHAIN", "Chain", "Parents before their children, and otherwise by name", 0),
    ("NAME", "Name", "By name, with Tile 2 before Tile 10", 1),
    ("X", "X", "Along the world's X axis", 2),
    ("Y", "Y", "Along the world's Y axis", 3),
    ("Z", "Z", "Along the world's Z axis", 4),
    ("CURSOR", "Cursor", "By distance from the 3D cursor, nearest first", 5),
    ("RANDOM", "Random", "Shuffled by the seed", 6),
]


def _get_text(settings: "VersorSequence") -> str:
    if settings.draft:
        return str(settings.draft)
    try:
        return text_of(bpy.context, settings)
    except VersorError:
        return ""


def _set_text(settings: "VersorSequence", text: str) -> None:
    if text != _get_text(settings):
        editing.store_text(bpy.context, settings, text)


def _on_text_edit(settings: "VersorSequence", context: Context) -> None:
    if not settings.draft:
        on_edit(settings, context)


class VersorSequence(PropertyGroup):
    steps: CollectionProperty(
        type=VersorStep, options=set(), override={"LIBRARY_OVERRIDABLE", "USE_INSERTION"}
    )
    active_index: IntProperty(name="Step", description="The step whose timing is shown", min=0, **OVERRIDABLE)
    axes: EnumProperty(
        name="Axes", description="Which axes the steps turn about", items=AXES_ITEMS, **REBUILDS_KEYS
    )
    frame_start: IntProperty(
        name="Start Frame",
        description="The frame on which the first step begins",
        default=1,
        min=-LAST_FRAME,
        max=LAST_FRAME,
        **REBUILDS_KEYS,
    )
    delay: FloatProperty(
        name="Delay",
        description="Frames by which this object or bone starts later, which is what a stagger sets",
        min=-LAST_FRAME,
        max=LAST_FRAME,
        step=100,
        **REBUILDS_KEYS,
    )
    easing: EnumProperty(
        name="Overall Easing",
        description="One easing over all the steps together",
        items=EASING_ITEMS,
        **REBUILDS_KEYS,
    )
    loop: BoolProperty(
        name="Loop",
        description="Repeat the steps for ever, each round from where the last ended",
        **REBUILDS_KEYS,
    )
    blend: EnumProperty(
        name="Blend",
        description="What becomes of the motion that is there",
        items=BLEND_ITEMS,
        **REBUILDS_KEYS,
    )
    stagger: FloatProperty(
        name="Stagger",
        description="Frames between one selected object or bone and the next. Below 0, the order is reversed",
        min=-LAST_FRAME,
        max=LAST_FRAME,
        step=100,
        **OVERRIDABLE,
    )
    stagger_order: EnumProperty(
        name="Order",
        description="The order in which the selection starts",
        items=STAGGER_ITEMS,
        **OVERRIDABLE,
    )
    seed: IntProperty(name="Seed", description="Each number gives another random order", min=0, **OVERRIDABLE)
    stagger_together: BoolProperty(
        name="In Rows", description="Those that are level in the order start together", **OVERRIDABLE
    )
    text: StringProperty(
        name="Steps",
        description="The steps as text, in degrees: z 90 about cursor over 2s ease, wait 12, move (0,0,1)",
        get=_get_text,
        set=_set_text,
        update=_on_text_edit,
        options=set(),
    )
    show_drawing: BoolProperty(
        name="Show Drawing", description="Draw the sequence in the viewport", default=True, **OVERRIDABLE
    )
    show_gizmos: BoolProperty(
        name="Gizmos",
        description="Show handles in the viewport for the active step's angle and pivot",
        default=True,
        **OVERRIDABLE,
    )
    drawing: EnumProperty(name="Drawing", description="What to draw", items=DRAWING_ITEMS, **OVERRIDABLE)
    drawing_scale: FloatProperty(
        name="Scale",
        description="The drawing's size, relative to the object or bone",
        default=1,
        min=0.001,
        max=1000,
        soft_min=0.1,
        soft_max=10,
        **OVERRIDABLE,
    )

    version: IntProperty(**OVERRIDABLE)
    # Typed text that could not be read, and the message that the panel shows.
    draft: StringProperty(**OVERRIDABLE)
    problem: StringProperty(**OVERRIDABLE)
    shows_repeats: BoolProperty(**OVERRIDABLE)
    # The start pose: its rotation mode, and the values of that mode's three or four channels.
    start_mode: StringProperty(**OVERRIDABLE)
    start_values: FloatVectorProperty(size=4, **OVERRIDABLE)
    start_location: FloatVectorProperty(**OVERRIDABLE)
    # The fields of `WrittenKeys`. The property is empty while the sequence is not animated.
    built_property: StringProperty(**OVERRIDABLE)
    built_first: IntProperty(**OVERRIDABLE)
    built_last: IntProperty(**OVERRIDABLE)
    built_digest: StringProperty(**OVERRIDABLE)
    built_borrowed: StringProperty(**OVERRIDABLE)
    built_record: StringProperty(**OVERRIDABLE)
    # For fixed axes, the parent's world orientation when the keys were made. All zero if unknown.
    built_space: FloatVectorProperty(size=4, **OVERRIDABLE)


editing.add_selection_fields(
    VersorSequence, ("text", "axes", "frame_start", "easing", "loop", "blend", *editing.STAGGER_SETTINGS)
)

CLASSES = (VersorStep, VersorSequence)
