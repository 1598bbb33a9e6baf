"""The book's worked examples, and projections against their geometry."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from support.rotations import wxyz
from versor import VersorError
from versor.core import homogeneous as h

POINTS = np.random.default_rng(5).uniform(-1, 1, (20, 3))


def turn(axis, degrees):
    return wxyz(Rotation.from_rotvec(np.divide(axis, np.linalg.norm(axis)) * degrees, degrees=True))


def test_scale_and_turn_about_a_point():
    matrix = h.compose(h.scaling((1, 1, 3), (4, 2, 3)), h.rotation(turn((1, 1, 1), 60), (4, 2, 3)))
    assert np.allclose(h.transform_points(matrix, (5, 3, 4)), np.divide((19, 7, 16), 3))


def test_a_chain_in_the_plane():
    steps = h.translation((-1, 0, 0)), h.scaling((2, 1, 1)), h.rotation(turn((0, 0, 1), -30))
    matrix = h.compose(*steps, h.translation((2, 1, 0)))
    assert np.allclose(h.transform_points(matrix, (0, 1, 0)), (0.767949, 2.866025, 0))


def test_shear_slides_by_height():
    matrix = h.shear((2, 0, 0), (0, 0, 5), 0.5, (0, 0, 1))
    assert np.allclose(h.transform_points(matrix, [(1, 2, 1), (1, 2, 5)]), [(1, 2, 1), (3, 2, 5)])


@pytest.mark.parametrize("normal", [(1, 2, 3), (-1, -2, -3)])
def test_projections_land_on_the_plane_along_their_rays(normal):
    source, point = np.array([2, 1, 7]), (0, 1, -2)
    for make, rays in ((h.parallel_projection, source), (h.central_projection, POINTS - source)):
        matrix = make(source, normal, point)
        images = h.transform_points(matrix, POINTS)
        assert np.allclose((images - point) @ normal, 0)
        assert np.allclose(np.cross(images - POINTS, rays), 0)
        assert h.is_affine(matrix) == (make is h.parallel_projection)


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("along the plane", lambda: h.parallel_projection((1, 0, 0), (0, 0, 1))),
        ("in the plane", lambda: h.central_projection((1, 0, 0), (0, 0, 1))),
        ("behind the eye", lambda: h.transform_points(h.central_projection((0, 0, 0.5), (0, 0, 1)), POINTS)),
        ("in its plane", lambda: h.shear((1, 0, 1), (0, 0, 1), 1)),
        ("not be zero", lambda: h.parallel_projection((0, 0, 1), (0, 0, 0))),
        ("finite", lambda: h.translation((0, np.nan, 0))),
        ("finite", lambda: h.compose(*[h.scaling((1e200, 1, 1))] * 2)),
        ("batch", lambda: h.translation(POINTS)),
    ],
)
def test_refusals(message, call):
    with pytest.raises(VersorError, match=message):
        call()
