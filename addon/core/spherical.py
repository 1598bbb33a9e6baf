"""Triangles and regular polygons on the unit sphere (Kuipers, chapter 10). Sides are arcs, in radians."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import quaternion
from ._arrays import Floats, as_finite, unit_vectors
from .errors import VersorError
from .sequence import AXES, RotationSequence, Step

__all__ = ["Polygon", "regular_polygon", "solve_triangle", "triangle_through"]

_PARTS = ("Side a", "Side b", "Side c", "Angle A", "Angle B", "Angle C")
# Blender holds angles in single precision, so a right angle is only this nearly right.
_ROUNDING = 3e-7

_Parts = tuple[float, float, float, float, float, float]


@dataclass(frozen=True)
class Polygon:
    """A convex polygon, counterclockwise from outside. Edge k runs from corner k to corner k + 1."""

    edges: tuple[float, ...]
    angles: tuple[float, ...]
    """The interior angle at each corner. A triangle's are A, B and C."""

    @property
    def sides(self) -> tuple[float, ...]:
        """The edges from the second on. A triangle's are a, b and c, each opposite its angle."""
        return self.edges[1:] + self.edges[:1]

    @property
    def area(self) -> float:
        """The spherical excess. On a radius r the area is r squared times this."""
        return math.fsum(self.angles) - (len(self.angles) - 2) * math.pi

    def sequence(self, frames_per_step: int = 24) -> RotationSequence:
        """The walk round it, whose product is -1: about Z along each edge, and about X at each corner."""
        steps = []
        for edge, angle in zip(self.edges, self.angles[1:] + self.angles[:1], strict=True):
            steps += [
                Step(AXES["Z"], edge, frames_per_step),
                Step(AXES["X"], math.pi - angle, frames_per_step),
            ]
        return RotationSequence(tuple(steps))

    def corners(self) -> Floats:
        """Unit vectors (n, 3). The first is X, and the first edge runs toward Y."""
        return quaternion.rotate(self.sequence().partial_products()[:-1:2], AXES["X"])


def _triangle(parts: Sequence[float]) -> Polygon:
    a, b, c, *angles = map(float, parts)
    return Polygon((c, a, b), tuple(angles))


def triangle_through(points: ArrayLike) -> Polygon:
    """The triangle whose corners A, B and C lie in three directions (3, 3) from the center."""
    here = unit_vectors(as_finite(points, (3, 3), "A triangle"), "A corner's distance from the center")
    ahead, behind = np.roll(here, -1, axis=0), np.roll(here, 1, axis=0)
    sines = np.linalg.norm(np.cross(ahead, behind), axis=1)
    if sines.min() < _ROUNDING:
        raise VersorError("Two of the points coincide or are opposite each other, so no one side joins them")
    volume = abs(np.linalg.det(here))
    if volume < _ROUNDING * sines.max():
        raise VersorError("The three points lie on one great circle, so they make no triangle")
    cosines = (np.cross(here, ahead) * np.cross(here, behind)).sum(axis=1)
    return _triangle([*np.arctan2(sines, (ahead * behind).sum(axis=1)), *np.arctan2(volume, cosines)])


def solve_triangle(sides: Sequence[float | None], angles: Sequence[float | None]) -> list[Polygon]:
    """The one or two triangles with three given parts, the smaller first.

    `sides` are a, b and c, and `angles` the opposite A, B and C, with None for each unknown.
    """
    if len(sides) != 3 or len(angles) != 3:
        raise VersorError("A triangle has three sides and three angles; give None for each unknown")
    given = {index: part for index, part in enumerate((*sides, *angles)) if part is not None}
    if len(given) != 3:
        raise VersorError(f"A triangle needs exactly three of its six parts, not {len(given)}")
    for index, part in given.items():
        if not 0 < part < math.pi - _ROUNDING:
            raise VersorError(f"{_PARTS[index]} must lie between 0° and 180°, not {math.degrees(part):g}°")
    # The polar triangle has the supplements of the angles for sides, and the other way round.
    polar = sum(index < 3 for index in given) < 2
    if polar:
        given = {(index + 3) % 6: math.pi - part for index, part in given.items()}
    # Rename the corners, so that a and b are known, and A rather than B.
    order = sorted(range(3), key=lambda corner: (corner not in given, corner + 3 not in given))
    places = order + [corner + 3 for corner in order]
    names = [_PARTS[(place + 3 * polar) % 6] for place in places]
    a, b = given[places[0]], given[places[1]]
    if places[2] in given:
        found = [_from_sides(a, b, given[places[2]], polar)]
    elif places[5] in given:
        found = [_from_included_angle(a, b, given[places[5]])]
    else:
        found = _from_opposite_angle(a, b, given[places[3]], names)
    solutions = np.array(found)[:, np.argsort(places)]
    if polar:
        solutions = math.pi - np.roll(solutions, 3, axis=1)
    return sorted(map(_triangle, solutions), key=lambda triangle: triangle.area)


def _from_sides(a: float, b: float, c: float, polar: bool) -> _Parts:
    half = (a + b + c) / 2
    if half > math.pi - _ROUNDING:
        cause = "angles must add up to more than 180°" if polar else "sides must add up to less than 360°"
        raise VersorError(f"No such triangle: the {cause}")
    if max(a, b, c) > half * (1 - _ROUNDING):
        raise VersorError(
            "No such triangle: any two angles must add up to less than 180° plus the third"
            if polar
            else "No such triangle: each side must be shorter than the other two together"
        )
    # The half-angle formulas keep their digits on small triangles, where the cosine law loses them.
    sines = [math.sin(half - side) for side in (a, b, c)]
    tangent = math.sqrt(math.prod(sines) / math.sin(half))
    at_a, at_b, at_c = (2 * math.atan2(tangent, sine) for sine in sines)
    return a, b, c, at_a, at_b, at_c


def _from_included_angle(a: float, b: float, at_c: float) -> _Parts:
    """By Delambre's four equations."""
    sine, cosine = math.sin(at_c / 2), math.cos(at_c / 2)
    total = cosine * math.cos((a - b) / 2), sine * math.cos((a + b) / 2)
    difference = cosine * math.sin((a - b) / 2), sine * math.sin((a + b) / 2)
    mean, spread = math.atan2(*total), math.atan2(*difference)
    return (
        a,
        b,
        2 * math.atan2(math.hypot(*difference), math.hypot(*total)),
        mean + spread,
        mean - spread,
        at_c,
    )


def _from_opposite_angle(a: float, b: float, at_a: float, names: Sequence[str]) -> list[_Parts]:
    first, second, third = (name[0].lower() + name[1:] for name in (names[0], names[1], names[3]))
    if max(abs(math.cos(part)) for part in (a, b, at_a)) < _ROUNDING:
        raise VersorError(f"Endlessly many triangles have {first}, {second} and {third} all 90°")
    # The sine of the altitude from C, and how far along c its foot lies.
    height, foot = math.sin(b) * math.sin(at_a), math.atan2(math.sin(b) * math.cos(at_a), math.cos(b))
    slack = math.sin(a) / height - 1
    if slack < -_ROUNDING:
        least = math.degrees(math.asin(height))
        raise VersorError(
            f"No such triangle: with this {second} and {third}, "
            f"{first} must lie between {least:.6g}° and {180 - least:.6g}°"
        )
    touches = slack < _ROUNDING
    reach = math.atan2(0 if touches else math.sqrt(math.sin(a) ** 2 - height**2), math.cos(a))
    margin = 30 * _ROUNDING * max(a, b)
    lengths = [(foot + sign * reach) % math.tau for sign in ((1,) if touches else (-1, 1))]
    found = [_from_included_angle(b, c, at_a) for c in lengths if margin < c < math.pi - margin]
    if not found:
        raise VersorError(f"No such triangle: {first} cannot lie opposite this {third} with this {second}")
    return [(a, b, c, at_a, at_b, at_c) for _, c, _, at_b, at_c, _ in found]


def regular_polygon(count: int, *, side: float | None = None, angle: float | None = None) -> Polygon:
    """The regular polygon of `count` corners with either that side or that interior angle."""
    if count < 3:
        raise VersorError(f"A polygon needs at least 3 corners, not {count}")
    # cos(side / 2) sin(angle / 2) is this, since `count` equal steps must close.
    product = math.cos(math.pi / count)
    if side is not None and angle is None:
        if not 0 < side < math.tau / count * (1 - _ROUNDING):
            raise VersorError(f"With {count} corners the side must lie between 0° and {360 / count:g}°")
        angle = 2 * math.asin(product / math.cos(side / 2))
    elif angle is not None and side is None:
        if not math.pi - math.tau / count + _ROUNDING < angle < math.pi - _ROUNDING:
            raise VersorError(
                f"With {count} corners the angle must lie between {180 - 360 / count:g}° and 180°"
            )
        side = 2 * math.acos(product / math.sin(angle / 2))
    else:
        raise VersorError("Give a regular polygon either its side or its angle")
    return Polygon((side,) * count, (angle,) * count)
