"""The settings of the spherical triangle and polygon. Files store their names and enum numbers."""

import math

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty

from ....scene.properties import Declaration, angle_property

# The settings that hold a triangle's measures, which the interface calls its parts.
SIDES = ("side_a", "side_b", "side_c")
ANGLES = ("angle_a", "angle_b", "angle_c")
MEASURES = (*SIDES, *ANGLES)
POINT_ROLES = ("point_a", "point_b", "point_c")


def _measure(name: str, description: str, degrees: float) -> Declaration:
    # Only soft limits: a value beyond them deserves a message, not a silent change.
    return angle_property(
        name, description, degrees, soft_min=0.01, soft_max=math.pi - 0.01, step=100, precision=3
    )


def _known(label: str, default: bool) -> Declaration:
    return BoolProperty(
        name=f"Use {label}", description=f"{label} is one of the three known parts", default=default
    )


class FigureSettings:
    """What the triangle and the polygon share."""

    radius: FloatProperty(
        name="Radius", description="The sphere's radius", default=1, min=0.001, max=1e5, subtype="DISTANCE"
    )
    show_labels: BoolProperty(
        name="Labels", description="Write the sides, the angles and the area on the sphere", default=True
    )
    frame_start: IntProperty(
        name="Start Frame", description="When the walk round the figure begins", default=1, min=0
    )
    frames_per_step: IntProperty(
        name="Frames a Step",
        description="How many frames each side and each corner of the walk takes",
        default=24,
        min=1,
        max=10_000,
    )


class TriangleSettings(FigureSettings):
    source: EnumProperty(
        name="From",
        description="What fixes the triangle",
        items=[
            ("PARTS", "Numbers", "Any three of its six parts, the sides and angles", 0),
            ("POINTS", "Points", "Three points that you move on the sphere", 1),
        ],
    )
    side_a: _measure("Side a", "The arc from B to C", 60)
    side_b: _measure("Side b", "The arc from C to A", 45)
    side_c: _measure("Side c", "The arc from A to B", 55.736678)
    angle_a: _measure("Angle A", "The interior angle opposite side a", 79.957998)
    angle_b: _measure("Angle B", "The interior angle opposite side b", 53.512635)
    angle_c: _measure("Angle C", "The interior angle opposite side c", 70)
    use_side_a: _known("Side a", True)
    use_side_b: _known("Side b", True)
    use_side_c: _known("Side c", False)
    use_angle_a: _known("Angle A", False)
    use_angle_b: _known("Angle B", False)
    use_angle_c: _known("Angle C", True)


def is_known(settings: TriangleSettings, measure: str) -> bool:
    """Return whether the side or angle of that name is marked as one of the three known ones."""
    return bool(getattr(settings, f"use_{measure}"))


class PolygonSettings(FigureSettings):
    corners: IntProperty(
        name="Corners", description="How many corners and sides it has", default=5, soft_min=3, max=100
    )
    given: EnumProperty(
        name="You Know",
        description="Which measure is known; the other follows",
        items=[("SIDE", "Side", "The arc of each side", 0), ("ANGLE", "Angle", "The interior angle", 1)],
    )
    side: _measure("Side", "The arc of each side: less than 360° divided by the corners", 41.810315)
    angle: _measure("Angle", "The interior angle: more than a flat polygon's", 120)
