"""What an annotation shows, and how. Its root stores these, and they are the arguments that add one."""

from typing import Any, cast

from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)
from bpy.types import Context, Object, PropertyGroup

from ...scene.properties import Declaration, not_animatable
from ...scene.rigs.rig import Rig
from ...ui.widgets import ORDER_ITEMS
from . import annotation

_PLACE_ITEMS = [
    ("TOP_LEFT", "Top Left", "In the picture's top left corner", 0),
    ("TOP_RIGHT", "Top Right", "In the picture's top right corner", 1),
    ("BOTTOM_LEFT", "Bottom Left", "In the picture's bottom left corner", 2),
    ("BOTTOM_RIGHT", "Bottom Right", "In the picture's bottom right corner", 3),
    ("LEFT", "Left of It", "To the left of the object, and moving with it", 4),
    ("RIGHT", "Right of It", "To the right of the object, and moving with it", 5),
]
_DIRECTION_ITEMS = [
    (name, name, f"Along the object's local {name} axis", number)
    for number, name in enumerate(("X", "Y", "Z", "-X", "-Y", "-Z"))
]


def _redraw(settings: PropertyGroup, context: Context) -> None:
    annotation.follow_settings(context, Rig(cast(Object, settings.id_data)))


def _setting(kind: Any, name: str, description: str, **keywords: Any) -> Declaration:
    return kind(name=name, description=description, **keywords, **not_animatable(_redraw))


def _switch(name: str, description: str, default: bool = False) -> Declaration:
    return _setting(BoolProperty, name, description, default=default)


def _factor(name: str, description: str) -> Declaration:
    return _setting(FloatProperty, name, description, default=1, min=0.01, max=100, soft_min=0.3, soft_max=3)


class VersorAnnotation(PropertyGroup):
    axes: _switch("Axes", "Draw the object's local axes, with labels", True)
    trail: _switch("Trail", "Draw the path of the object's origin", True)
    ghosts: _switch("Ghosts", "Draw translucent copies of the object where it was, at even intervals")
    angular_velocity: _switch("Spin Axis", "Draw the angular velocity: an arrow along the axis of the turn")
    arcs: _switch("Angle Arcs", "Draw the three Euler angles as arcs, from the world's axes to the object's")
    indicator: _switch("Horizon", "Draw an attitude indicator, with the heading, the pitch and the bank")
    readout: _switch("Readout", "Write a table of live numbers", True)

    show_time: _switch("Time", "Write the seconds since the scene's first frame", True)
    show_angles: _switch("Angles", "Write the Euler angles in the world, in the chosen order", True)
    show_quaternion: _switch("Quaternion", "Write the orientation in the world as a quaternion", True)
    show_speed: _switch("Speed", "Write the speed and the angular speed", True)
    title: _setting(StringProperty, "Title", "The readout's first line. At first, the object's name")
    readout_place: _setting(
        EnumProperty, "Place", "Where the readout is. At first, in a free corner", items=_PLACE_ITEMS
    )
    order: _setting(
        EnumProperty,
        "Euler Order",
        "The order of the arcs and the readout's angles",
        items=ORDER_ITEMS,
        default="ZYX",
    )
    decimals: _setting(
        IntProperty, "Decimals", "How many digits follow an angle's point", default=1, min=0, max=3
    )

    indicator_place: _setting(
        EnumProperty,
        "Place",
        "Where the attitude indicator is. At first, in a free corner",
        items=_PLACE_ITEMS,
        default="BOTTOM_RIGHT",
    )
    nose: _setting(
        EnumProperty,
        "Nose",
        "Where the object's nose points. At first as its log has it, or X, a camera's view or along a bone",
        items=_DIRECTION_ITEMS,
    )
    top: _setting(EnumProperty, "Top", "Where the object's top points", items=_DIRECTION_ITEMS, default="Z")

    grow: _switch("Only So Far", "Let the trail and the ghosts grow, up to the current frame", True)
    trail_length: _setting(
        IntProperty, "Keep", "For how many frames the trail and the ghosts stay. 0 is for ever", min=0
    )
    ghost_interval: _setting(
        IntProperty,
        "Ghost Every",
        "The frames between ghosts. 0 spreads eight over the scene",
        min=0,
    )
    color: _setting(
        FloatVectorProperty,
        "Color",
        "The color of the trail, the ghosts and the title. At first, one that is not in use",
        subtype="COLOR",
        min=0,
        max=1,
    )

    size: _setting(
        FloatProperty,
        "Size",
        "The length of the axes, which the arcs follow. 0 fits the object and the view",
        subtype="DISTANCE",
        min=0,
        max=1e9,
    )
    text_size: _factor("Text Scale", "The size of the text and the instruments, relative to the usual")
    line_width: _factor("Line Scale", "The width of the lines, relative to the usual")


CLASSES = (VersorAnnotation,)
