import itertools
import math

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic
from numpy.testing import assert_allclose

from versor import VersorError
from versor.core.spherical import regular_polygon, solve_triangle, triangle_through

pytestmark = pytest.mark.once
SPHERE = Geodesic(1, 0)


def solve(**degrees):
    parts = [math.radians(degrees[name]) if name in degrees else None for name in "abcABC"]
    return solve_triangle(parts[:3], parts[3:])


def parts_of(triangle):
    return np.array([*triangle.sides, *triangle.angles])


def surveyed(points):
    """Edges, interior angles and area, by geographiclib."""
    places = [np.degrees([math.atan2(z, math.hypot(x, y)), math.atan2(y, x)]) for x, y, z in points]
    outline, edges, angles = SPHERE.Polygon(), [], []
    for index, here in enumerate(places):
        ahead, behind = (SPHERE.Inverse(*here, *places[(index + k) % len(places)]) for k in (1, -1))
        edges.append(ahead["s12"])
        angles.append(math.radians(abs(math.remainder(ahead["azi1"] - behind["azi1"], 360))))
        outline.AddPoint(*here)
    return edges, angles, abs(outline.Compute()[2])


def test_the_worked_example():
    (triangle,) = solve(a=60, b=45, C=70)
    assert_allclose(np.degrees(parts_of(triangle)), (60, 45, 55.736678, 79.957998, 53.512635, 70), atol=5e-7)
    assert triangle.area == pytest.approx(0.409640, abs=5e-7)
    # The book prints +1.
    assert_allclose(triangle.sequence().product(), (-1, 0, 0, 0), atol=1e-14)


def test_any_three_parts_give_back_a_triangle_that_geographiclib_measured():
    doubles = 0
    for points in np.random.default_rng(1).normal(size=(30, 3, 3)):
        (c, a, b), angles, area = surveyed(points)
        truth = [a, b, c, *angles]
        measured = triangle_through(points)
        assert_allclose([*parts_of(measured), measured.area], [*truth, area], atol=1e-11)
        for known in itertools.combinations(range(6), 3):
            given = [part if index in known else None for index, part in enumerate(truth)]
            found = solve_triangle(given[:3], given[3:])
            doubles += len(found) == 2
            assert min(np.abs(parts_of(each) - truth).max() for each in found) < 1e-8
            for each in found:
                edges, angles, _ = surveyed(each.corners())
                assert_allclose([*each.edges, *each.angles], [*edges, *angles], atol=1e-8)
                assert_allclose(parts_of(each)[list(known)], np.take(truth, known), atol=1e-9)
    assert doubles > 50


@pytest.mark.parametrize(
    ("parts", "count"),
    [
        ({"a": 40, "b": 60, "A": 35}, 2),
        ({"A": 40, "B": 60, "a": 35}, 2),
        ({"a": 60, "b": 60, "A": 35}, 1),
        ({"a": 120, "b": 60, "A": 120}, 1),
        ({"a": 30, "b": 90, "A": 30}, 1),
    ],
)
def test_the_ambiguous_cases(parts, count):
    assert len(solve(**parts)) == count


def test_a_tiny_triangle_is_a_plane_one():
    (triangle,) = solve(a=3e-6, b=4e-6, c=5e-6)
    assert_allclose(triangle.angles, (math.atan2(3, 4), math.atan2(4, 3), math.pi / 2), atol=1e-12)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"a": 10, "b": 20, "c": 30}, "shorter than the other two"),
        ({"a": 120, "b": 120, "c": 120}, "less than 360"),
        ({"A": 60, "B": 60, "C": 60}, "more than 180"),
        ({"A": 170, "B": 170, "C": 20}, "plus the third"),
        ({"c": 20, "b": 90, "C": 30}, "side c must lie between 30° and 150°"),
        ({"B": 20, "A": 90, "b": 30}, "angle B must lie between 30° and 150°"),
        ({"a": 40, "b": 60, "A": 145}, "cannot lie opposite"),
        ({"a": 90, "b": 90, "A": 90}, "Endlessly many"),
        ({"a": 180, "b": 20, "C": 30}, "Side a must lie between"),
        ({"a": 10, "b": 20, "C": math.nan}, "Angle C must lie between"),
        ({"a": 10, "b": 20}, "exactly three"),
    ],
)
def test_impossible_triangles(parts, message):
    with pytest.raises(VersorError, match=message):
        solve(**parts)


@pytest.mark.parametrize(
    ("count", "angle", "side", "area"),
    [(3, 90, 90, 1 / 2), (4, 120, 70.528779, 2 / 3), (5, 120, 41.810315, 1 / 3), (3, 72, 63.434949, 1 / 5)],
)
def test_regular_polygons(count, angle, side, area):
    polygon = regular_polygon(count, angle=math.radians(angle))
    edges, angles, measured = surveyed(polygon.corners())
    assert_allclose(np.degrees([edges, angles]), [[side] * count, [angle] * count], atol=5e-7)
    assert_allclose([polygon.area, measured], area * math.pi)
    assert_allclose(polygon.sequence().product(), (-1, 0, 0, 0), atol=1e-14)
    assert_allclose(regular_polygon(count, side=edges[0]).angles, angles)
