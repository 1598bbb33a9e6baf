"""What the Rotate subject stores on the scene. Names and enum numbers are part of the stored format."""

from typing import TYPE_CHECKING, Any, cast

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
)
from bpy.types import Context, PropertyGroup

from ...core.notation import Form, Notation
from ...scene.properties import Declaration, not_animatable, vector_property
from ...ui.widgets import ORDER_ITEMS
from . import readout

ROTATE_PROPERTY = "versor_rotate"
ROTATE_VERSION = 1
ALIGN_PROPERTY = "versor_align"
ALIGN_VERSION = 1

SPACE_ITEMS = [
    ("WORLD", "World", "The orientation in the world, whatever the parent does", 0),
    ("LOCAL", "Parent", "The rotation that the channels hold, relative to the parent or the rest pose", 1),
]
SCOPE_ITEMS = [
    ("CURRENT_FRAME", "Current Frame", "Change the present pose. Auto Keying keys it", 0),
    ("ALL_KEYS", "All Keys", "Change the whole animation in the active action", 1),
]
FORM_ITEMS = [
    ("QUATERNION", "Quaternion", "W, X, Y and Z", 0),
    ("AXIS_ANGLE", "Axis and Angle", "The one turn that gives the orientation", 1),
    ("ROTATION_VECTOR", "Rotation Vector", "The axis times the angle", 2),
    ("MATRIX", "Matrix", "Its columns are the turned axes", 3),
    ("DCM", "Direction Cosines", "The frame operator's matrix: its rows are the turned axes", 4),
    ("ANGLES", "Euler Angles", "Three turns about local axes, in any of the twelve orders", 5),
]
KIND_ITEMS = [
    ("POINT", "Standard", "As in Blender, the numbers turn the object: the point operator q v q*", 0),
    ("FRAME", "Inverse", "The numbers give coordinates in turned axes: the frame operator q* v q", 1),
]


def notation_properties(**keywords: Any) -> dict[str, Declaration]:
    """Declare the properties that say how a rotation is written, passing `keywords` to each."""
    return {
        "space": EnumProperty(
            name="Relative To",
            description="What the orientation is measured from",
            items=SPACE_ITEMS,
            **keywords,
        ),
        "form": EnumProperty(name="Form", description="How to write it", items=FORM_ITEMS, **keywords),
        "order": EnumProperty(
            name="Order",
            description="The axes of the three turns",
            items=ORDER_ITEMS,
            default="ZYX",
            **keywords,
        ),
        "w_last": BoolProperty(name="W Last", description="Write a quaternion as X, Y, Z, W", **keywords),
        "radians": BoolProperty(
            name="Radians", description="Write angles in radians, not degrees", **keywords
        ),
        "kind": EnumProperty(
            name="Convention", description="What the numbers turn", items=KIND_ITEMS, **keywords
        ),
    }


class NotationMixin:
    """For a class whose `__annotations__` start from `notation_properties`."""

    if TYPE_CHECKING:  # Blender would take these for properties.
        space: readout.Space
        form: Form
        order: str
        w_last: bool
        radians: bool
        kind: str

    def text_notation(self) -> Notation:
        """Return the notation in which rotations are copied and pasted."""
        return Notation(
            self.form, self.order, w_last=self.w_last, degrees=not self.radians, frame=self.kind == "FRAME"
        )


def _read_numbers(settings: "VersorRotate", form: Form) -> tuple[float, ...]:
    return readout.read_numbers(bpy.context, Notation(form, settings.order, degrees=False), settings.space)


def _write_numbers(settings: "VersorRotate", form: Form, numbers: tuple[float, ...]) -> None:
    notation = Notation(form, settings.order, degrees=False)
    all_keys = settings.scope == "ALL_KEYS"
    readout.write_numbers(bpy.context, notation, settings.space, numbers, all_keys=all_keys)


def _readout_field(form: Form, part: int | slice = slice(None)) -> dict[str, Any]:
    """Return the keywords of a property that shows the active body's orientation, and stores nothing.

    `part` picks the property's share of the form's numbers.
    """

    def get_value(settings: "VersorRotate") -> float | tuple[float, ...]:
        return _read_numbers(settings, form)[part]

    def set_value(settings: "VersorRotate", value: Any) -> None:
        numbers = list(_read_numbers(settings, form))
        numbers[part] = value
        _write_numbers(settings, form, tuple(numbers))

    return {"get": get_value, "set": set_value, "precision": 4, **not_animatable()}


def _stamp_version(settings: "VersorRotate", _context: Context) -> None:
    settings.version = ROTATE_VERSION


class VersorRotate(NotationMixin, PropertyGroup):
    __annotations__ = notation_properties(**not_animatable(_stamp_version))

    version: IntProperty()
    scope: EnumProperty(
        name="Change",
        description="What tools change on an animated object or bone",
        items=SCOPE_ITEMS,
        **not_animatable(_stamp_version),
    )
    quaternion: FloatVectorProperty(
        name="Quaternion",
        description="Of any length",
        size=4,
        subtype="QUATERNION",
        **_readout_field("QUATERNION"),
    )
    axis: FloatVectorProperty(
        name="Axis", description="Of any length", subtype="XYZ", **_readout_field("AXIS_ANGLE", slice(3))
    )
    angle: FloatProperty(
        name="Angle",
        description="The turn about the axis",
        subtype="ANGLE",
        step=100,
        **_readout_field("AXIS_ANGLE", 3),
    )
    rotation_vector: FloatVectorProperty(
        name="Vector",
        description="The axis times the angle",
        subtype="EULER",
        step=100,
        **_readout_field("ROTATION_VECTOR"),
    )
    matrix: FloatVectorProperty(
        name="Matrix",
        description="By rows. An edit gives the nearest rotation",
        size=9,
        **_readout_field("MATRIX"),
    )
    dcm: FloatVectorProperty(
        name="Direction Cosines",
        description="By rows. An edit gives the nearest rotation",
        size=9,
        **_readout_field("DCM"),
    )
    angles: FloatVectorProperty(
        name="Angles",
        description="The first, second and third turn",
        unit="ROTATION",
        step=100,
        **_readout_field("ANGLES"),
    )


class VersorPair(PropertyGroup):
    """Two points in world coordinates."""

    source: vector_property("From", "A point on what is to move", "TRANSLATION", **not_animatable())
    target: vector_property("To", "Where that point should go", "TRANSLATION", **not_animatable())


class VersorAlign(PropertyGroup):
    version: IntProperty()
    pairs: CollectionProperty(type=VersorPair)


def rotate_settings(context: Context) -> VersorRotate:
    return cast(VersorRotate, getattr(context.scene, ROTATE_PROPERTY))


def align_settings(context: Context) -> VersorAlign:
    return cast(VersorAlign, getattr(context.scene, ALIGN_PROPERTY))


CLASSES = (VersorRotate, VersorPair, VersorAlign)
