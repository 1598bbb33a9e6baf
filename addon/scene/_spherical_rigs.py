"""The rigs of a spherical triangle and of a regular spherical polygon."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty
from bpy.types import Context, Object

from ..core import spherical
from ..core._arrays import Floats
from . import _keys, _rig_kinds, _shapes, _spherical_figure
from ._rig import Rig
from ._rig_builder import RigBuilder
from ._rig_kinds import RigKind
from ._studio import View

PARTS = ("side_a", "side_b", "side_c", "angle_a", "angle_b", "angle_c")
POINTS = ("point_a", "point_b", "point_c")


def _arc(name: str, description: str, degrees: float) -> Any:
    # Only soft limits: a value beyond them deserves a message, not a silent change.
    return FloatProperty(
        name=name,
        description=description,
        default=math.radians(degrees),
        subtype="ANGLE",
        soft_min=0.01,
        soft_max=math.pi - 0.01,
        step=100,
        precision=3,
    )


def _known(part: str, default: bool) -> Any:
    return BoolProperty(
        name=f"Use {part}", description=f"{part} is one of the three known parts", default=default
    )


class _Shared:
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
        name="Step Frames",
        description="How many frames each side and each corner of the walk takes",
        default=24,
        min=1,
        max=10_000,
    )


class TriangleSettings(_Shared):
    source: EnumProperty(
        name="From",
        description="What fixes the triangle",
        items=[
            ("PARTS", "Parts", "Any three of the sides and angles", 0),
            ("POINTS", "Points", "Three points that you move on the sphere", 1),
        ],
    )
    side_a: _arc("Side a", "The arc from B to C", 60)
    side_b: _arc("Side b", "The arc from C to A", 45)
    side_c: _arc("Side c", "The arc from A to B", 55.736678)
    angle_a: _arc("Angle A", "The interior angle opposite side a", 79.957998)
    angle_b: _arc("Angle B", "The interior angle opposite side b", 53.512635)
    angle_c: _arc("Angle C", "The interior angle opposite side c", 70)
    use_side_a: _known("Side a", True)
    use_side_b: _known("Side b", True)
    use_side_c: _known("Side c", False)
    use_angle_a: _known("Angle A", False)
    use_angle_b: _known("Angle B", False)
    use_angle_c: _known("Angle C", True)


class PolygonSettings(_Shared):
    corners: IntProperty(
        name="Corners", description="How many corners and sides it has", default=5, soft_min=3, max=100
    )
    given: EnumProperty(
        name="Given",
        description="Which measure is known; the other follows",
        items=[("SIDE", "Side", "The arc of each side", 0), ("ANGLE", "Angle", "The interior angle", 1)],
    )
    side: _arc("Side", "The arc of each side: less than 360° divided by the corners", 41.810315)
    angle: _arc("Angle", "The interior angle: more than a flat polygon's", 120)


@dataclass(frozen=True)
class _Plan:
    settings: Any
    figures: "list[_spherical_figure.Figure]"

    def __post_init__(self) -> None:
        _keys.check_frames(self.settings.frame_start, self.last_frame, "The walk")

    @property
    def last_frame(self) -> int:
        steps = 2 * len(self.figures[0].polygon.edges)
        return int(self.settings.frame_start + steps * self.settings.frames_per_step)


def _build_figures(context: Context, builder: RigBuilder, plan: _Plan) -> None:
    settings, figures = plan.settings, plan.figures
    if builder.is_new:
        builder.root.location = context.scene.cursor.location
    for index, figure in enumerate(figures):
        offset = 1.15 * settings.radius * (2 * index + 1 - len(figures))
        walker = _spherical_figure.draw(
            builder, index + 1, figure, settings.radius, offset, settings.show_labels
        )
        _spherical_figure.key_walk(builder, walker, figure, settings.frame_start, settings.frames_per_step)
    builder.set_range(settings.frame_start, plan.last_frame)
    builder.view = View((0, -1, 0.3), (0, 0, 0), settings.radius * (0.7 + 0.35 * len(figures)))
    areas = [figure.polygon.area for figure in figures]
    builder.facts += [
        ("Excess", " or ".join(f"{math.degrees(area):.5g}°" for area in areas)),
        ("Area", " or ".join(f"{area:.4g}" for area in areas) + " r²"),
    ]


def point_places(rig: Rig) -> Floats | None:
    """Where the triangle's movable points are (3, 3), if it has all three."""
    parts = rig.parts()
    return np.array([parts[role].location[:] for role in POINTS]) if set(POINTS) <= set(parts) else None


def _plan_triangle(_context: Context, settings: Any, rig: Rig | None) -> _Plan:
    movable = settings.source == "POINTS"
    if movable and rig and (points := point_places(rig)) is not None:
        return _Plan(settings, [_spherical_figure.Figure.through(spherical.triangle_through(points), points)])
    parts = [getattr(settings, name) if getattr(settings, f"use_{name}") else None for name in PARTS]
    figures = [
        _spherical_figure.Figure.facing_front(each) for each in spherical.solve_triangle(parts[:3], parts[3:])
    ]
    return _Plan(settings, figures[:1] if movable else figures)


def _build_triangle(context: Context, builder: RigBuilder, plan: _Plan) -> None:
    settings, movable = plan.settings, plan.settings.source == "POINTS"
    measures = np.array([each.polygon.sides + each.polygon.angles for each in plan.figures]).T
    solved = {
        name: values
        for name, values in zip(PARTS, measures, strict=True)
        if movable or not getattr(settings, f"use_{name}")
    }
    # So that any other three parts can be ticked, and still give this triangle.
    _rig_kinds.store(builder.rig, {name: values[0] for name, values in solved.items()})
    for name, values in solved.items() if len(plan.figures) > 1 else ():
        label = TRIANGLE.declared[name].keywords["name"]
        builder.facts.append((label, " or ".join(f"{value:.2f}°" for value in np.degrees(values))))
    _build_figures(context, builder, plan)
    if movable:
        white = builder.material("Point", (1, 1, 1), glow=0.6)
        points: list[float] = []
        for role, corner in zip(POINTS, plan.figures[0].corners(), strict=True):
            name = f"Point {role[-1].upper()}"
            point = builder.part(
                role, name, _shapes.solids(name, [(_shapes.ball(0.035 * settings.radius, 12), white)])
            )
            point.location = (settings.radius * corner).tolist()
            _keep_on_sphere(point, builder.root, settings.radius)
            points += point.location[:]
        builder.rig.settings["points"] = points


def _keep_on_sphere(point: Object, center: Object, radius: float) -> None:
    leash: Any = point.constraints.get("On Sphere") or point.constraints.new("LIMIT_DISTANCE")
    leash.name, leash.target, leash.distance = "On Sphere", center, radius
    leash.limit_mode, leash.use_transform_limit = "LIMITDIST_ONSURFACE", True
    leash.owner_space = leash.target_space = "CUSTOM"
    leash.space_object = center


def follow_points(context: Context) -> None:
    """Rebuild the triangles whose points have moved."""
    for rig in Rig.all_in(context.scene, TRIANGLE.name):
        points = point_places(rig)
        if points is not None and points.ravel().tolist() != list(rig.settings.get("points", ())):
            # Noted first, so that points which make no triangle are tried only once.
            rig.settings["points"] = points.ravel().tolist()
            _rig_kinds.follow_edit(context, rig)


def _plan_polygon(_context: Context, settings: Any, _rig: Rig | None) -> _Plan:
    name = settings.given.lower()
    polygon = spherical.regular_polygon(settings.corners, **{name: getattr(settings, name)})
    return _Plan(settings, [_spherical_figure.Figure.facing_front(polygon)])


def _build_polygon(context: Context, builder: RigBuilder, plan: _Plan) -> None:
    polygon = plan.figures[0].polygon
    _rig_kinds.store(builder.rig, {"side": polygon.edges[0], "angle": polygon.angles[0]})
    _build_figures(context, builder, plan)


TRIANGLE = RigKind(
    "spherical_triangle", "Spherical Triangle", TriangleSettings, _plan_triangle, _build_triangle
)
POLYGON = RigKind("spherical_polygon", "Spherical Polygon", PolygonSettings, _plan_polygon, _build_polygon)
