import bpy  # noqa: F401  (mathutils comes with it)
import mathutils
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation, Slerp

from support.rotations import about, degrees_apart, from_wxyz, random_rotations, wxyz
from versor import VersorError
from versor.core import quaternion as Q

any_quaternions = arrays(float, (4, 4), elements=st.floats(-3, 3)).filter(
    lambda q: (np.linalg.norm(q, axis=-1) > 1e-3).all()
)
vectors = arrays(float, (4, 3), elements=st.floats(-100, 100))
BOOK = np.array([4, 1, 2, 3]) / np.sqrt(30)


def oracle(q):
    return Rotation.from_quat(q, scalar_first=True)


def test_the_books_products_and_quotients():
    p, q = (3, 1, -2, 1), (2, -1, 2, 3)
    assert Q.multiply(p, q).tolist() == [8, -9, -2, 11]
    assert Q.multiply(q, p).tolist() == [8, 7, 6, 11]
    assert_allclose(Q.left_quotient(p, q) * 18, (4, -3, -14, -7))
    assert_allclose(Q.right_quotient(p, q) * 18, (4, 13, -6, -7))
    assert_allclose(Q.multiply(q, Q.inverse(q)), Q.IDENTITY, atol=1e-15)


def test_the_books_point_and_frame_operators():
    assert_allclose(Q.rotate((1, 1, 1, 1), (1, 0, 0)), (0, 1, 0), atol=1e-15)
    assert_allclose(Q.rotate_frame((1, 1, 1, 1), (1, 0, 0)), (0, 0, 1), atol=1e-15)


def test_the_books_conversions():
    assert_allclose(Q.to_matrix(BOOK) * 15, [[2, -10, 11], [14, 5, 2], [-5, 10, 10]])
    assert_allclose(Q.to_dcm(BOOK), Q.to_matrix(BOOK).T)
    assert_allclose(Q.to_rotation_vector(BOOK), (0.401982, 0.803965, 1.205947), atol=1e-6)
    axis, angle = Q.to_axis_angle(Q.from_dcm([[0, 1, 0], [0, 0, 1], [1, 0, 0]]))
    assert_allclose([*axis * np.sqrt(3), np.degrees(angle)], (1, 1, 1, 120))
    halfway = Q.slerp(wxyz(about("x", 90)), wxyz(about("y", 90)), 0.25)
    assert_allclose(halfway, (0.788675, 0.577350, 0.211325, 0), atol=1e-6)


@given(any_quaternions, any_quaternions, vectors)
def test_operators_match_scipy(p, q, v):
    assert degrees_apart(Q.normalize(Q.multiply(p, q)), oracle(p) * oracle(q)) < 1e-11
    assert_allclose(Q.norm(Q.multiply(p, q)), Q.norm(p) * Q.norm(q))
    assert_allclose(Q.rotate(q, v), oracle(q).apply(v), atol=1e-12)
    assert_allclose(Q.rotate_frame(q, v), oracle(q).apply(v, inverse=True), atol=1e-12)
    assert_allclose(Q.angle_between(p, q), (oracle(p).inv() * oracle(q)).magnitude(), atol=1e-14)


@given(any_quaternions, vectors)
def test_conversions_match_scipy(q, v):
    assert_allclose(Q.to_matrix(q), oracle(q).as_matrix(), atol=1e-14)
    assert degrees_apart(Q.from_matrix(oracle(q).as_matrix()), oracle(q)) < 1e-11
    assert degrees_apart(Rotation.from_rotvec(Q.to_rotation_vector(q)), oracle(q)) < 1e-11
    assert degrees_apart(Q.from_rotation_vector(v), Rotation.from_rotvec(v)) < 1e-10
    axis, angle = Q.to_axis_angle(q)
    assert_allclose(angle, oracle(q).magnitude(), atol=1e-14)
    assert degrees_apart(Q.from_axis_angle(axis * 7, angle), oracle(q)) < 1e-11


@given(any_quaternions, any_quaternions, vectors)
def test_core_matches_mathutils(p, q, v):
    p, q, v = Q.normalize(p[0]), Q.normalize(q[0]), v[0]
    theirs_p, theirs_q = mathutils.Quaternion(p), mathutils.Quaternion(q)
    assert_allclose(Q.multiply(p, q), theirs_p @ theirs_q, atol=1e-6)
    assert_allclose(Q.rotate(q, v), theirs_q @ mathutils.Vector(v), atol=1e-4)
    assert_allclose(Q.to_matrix(q), theirs_q.to_matrix(), atol=1e-6)
    if abs(p @ q) > 1e-3:
        assert degrees_apart(Q.slerp(p, q, 0.3), theirs_p.slerp(theirs_q, 0.3).normalized()) < 1e-3


@pytest.mark.parametrize("gap", [0, 1e-9, 1e-4, 30, 179.9])
def test_slerp_goes_the_short_way_at_any_distance(gap):
    start = random_rotations(seed=1)
    end, t = start * about((1, 2, 3), gap), np.linspace(0, 1, 7)
    expected = Slerp([0, 1], Rotation.concatenate([start, end]))(t)
    for sign in (1, -1):
        assert degrees_apart(Q.slerp(wxyz(start), sign * wxyz(end), t), expected) < 1e-10


def test_power_scales_the_angle():
    assert (
        degrees_apart(Q.power(-wxyz(about((1, 2, 3), 50)), [-1, 0.5, 9]), about((1, 2, 3), [-50, 25, 450]))
        < 1e-11
    )


@pytest.mark.parametrize("axis", ["x", "y", "z", (1, 1, 0), (1, -2, 3)])
def test_from_matrix_is_safe_at_a_half_turn(axis):
    assert degrees_apart(Q.from_matrix(about(axis, 180).as_matrix()), about(axis, 180)) < 1e-12


@pytest.mark.parametrize("noise", [1e-7, 1e-4, 0.1])
@pytest.mark.parametrize("scale", [1, 0.21])
def test_from_matrix_gives_the_nearest_rotation(noise, scale):
    rough = random_rotations(50).as_matrix() + np.random.default_rng(2).normal(0, noise, (50, 3, 3))
    left, _, right = np.linalg.svd(rough)
    assert degrees_apart(Q.from_matrix(rough * scale), Rotation.from_matrix(left @ right)) < 1e-9


def test_shapes_broadcast_and_inputs_stay():
    q = wxyz(random_rotations(6)).reshape(2, 1, 3, 4).astype(np.float32)
    kept = q.copy()
    assert Q.multiply(q, np.ones((5, 1, 4))).shape == (2, 5, 3, 4)
    assert Q.rotate(q, (1, 2, 3)).shape == (2, 1, 3, 3)
    assert Q.from_matrix(Q.to_matrix(q)).shape == q.shape
    assert Q.slerp(q, Q.IDENTITY, np.zeros((7, 1))).shape == (2, 7, 3, 4)
    assert Q.from_matrix(Q.to_matrix(np.empty((0, 4)))).shape == (0, 4)
    assert Q.slerp(np.empty((0, 4)), Q.IDENTITY, 0.5).shape == (0, 4)
    assert Q.normalize(q).dtype == np.float64
    assert (q == kept).all()


@pytest.mark.parametrize("size", [1e-300, 1e300])
def test_extreme_lengths_still_normalize(size):
    assert_allclose(Q.normalize(BOOK * size), BOOK)


def test_make_continuous_keeps_the_rotations():
    smooth = wxyz(about("z", np.arange(0, 900, 20)))
    mended = Q.make_continuous(smooth * np.random.default_rng(0).choice([-1, 1], (45, 1)))
    assert ((mended[1:] * mended[:-1]).sum(axis=1) > 0).all()
    assert degrees_apart(mended, from_wxyz(smooth)) < 1e-12


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Q.to_matrix((0, 0, 0, 0)), "zero"),
        (lambda: Q.rotate((np.nan, 0, 0, 1), (1, 0, 0)), "finite"),
        (lambda: Q.slerp(BOOK, (np.inf, 0, 0, 0), 0.5), "finite"),
        (lambda: Q.multiply((1, 2, 3), BOOK), "needs 4"),
        (lambda: Q.multiply(np.ones((2, 4)), np.ones((3, 4))), "broadcast"),
        (lambda: Q.normalize("abcd"), "numbers"),
        (lambda: Q.from_matrix(np.diag([1, 1, -1])), "mirrored"),
        (lambda: Q.from_axis_angle((0, 0, 0), 1), "axis must not be zero"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(VersorError, match=cause):
        call()
