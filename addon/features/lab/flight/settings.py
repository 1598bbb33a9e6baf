"""The settings of the flight rig. Files store their names and enum numbers."""

import math

from bpy.props import BoolProperty, EnumProperty, FloatProperty, PointerProperty
from bpy.types import Object, PropertyGroup

from ....scene.properties import Declaration, angle_property


def _is_curve(_settings: PropertyGroup, obj: Object) -> bool:
    return obj.type == "CURVE"


def _limited_angle(name: str, description: str, degrees: float, limits: tuple[float, float]) -> Declaration:
    """Return an angle whose default and limits are both given in degrees."""
    least, most = map(math.radians, limits)
    return angle_property(name, description, degrees, min=least, max=most, step=100)


class FlightSettings:
    path: PointerProperty(
        type=Object, name="Path", description="A curve to fly along, in place of the stick", poll=_is_curve
    )
    top_speed: FloatProperty(
        name="Top Speed",
        description="The speed at full throttle, in meters a second",
        default=100,
        min=0,
        max=10_000,
        step=100,
    )
    law: EnumProperty(
        name="Turns",
        description="The law by which banking turns the aircraft",
        items=[
            ("COORDINATED", "Realistic", "A coordinated turn: g tan(bank) / speed, up to 9 g", 0),
            ("LINEAR", "Simple", "The book's linear law: g bank / speed, up to a bank of 45°", 1),
        ],
    )
    roll_rate: _limited_angle("Roll Rate", "How far full stick rolls in a second", 60, limits=(0, 720))
    pitch_rate: _limited_angle("Pitch Rate", "How far full stick pitches in a second", 30, limits=(0, 720))
    heading: _limited_angle("Heading", "At the start, clockwise from north, +Y", 0, limits=(-360, 360))
    bank: _limited_angle("Bank", "At the start, with the right wing down", 0, limits=(-180, 180))
    altitude: FloatProperty(
        name="Altitude",
        description="At the start, above the rig's origin",
        subtype="DISTANCE",
        default=60,
        min=-1e6,
        max=1e6,
    )
    size: FloatProperty(
        name="Size",
        description="The aircraft's length. It also places the cameras",
        subtype="DISTANCE",
        default=10,
        min=0.01,
        max=1e5,
    )
    use_trail: BoolProperty(name="Trail", description="Draw a line behind the aircraft", default=True)
    use_ground: BoolProperty(name="Ground", description="Lay fields under the flight", default=True)
    use_helmet: BoolProperty(
        name="Helmet Sight", description="Add a camera that the Head object turns in the cockpit"
    )
    target: PointerProperty(
        type=Object, name="Target", description="What the sight measures. Without one, a balloon is added"
    )
    use_head_position: BoolProperty(
        name="Head Position",
        description="Let the head move the helmet as well as turn it. The world's origin stands for the seat",
        default=True,
    )
    use_binocular: BoolProperty(
        name="Stereo Pair",
        description="Give the helmet two eyes, converged on its reticle: a binocular sight",
    )
