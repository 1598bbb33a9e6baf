import bpy  # noqa: F401  (mathutils comes with it)
import mathutils
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from support.rotations import degrees_apart, random_rotations, wxyz
from versor import VersorError
from versor.core.euler import ORDERS, from_angles, lock_distance, to_angles

angle_sets = arrays(float, (5, 3), elements=st.floats(-10, 10))
every_order = pytest.mark.parametrize("order", ORDERS)
both_kinds = pytest.mark.parametrize("intrinsic", [True, False])


def scipy_name(order, intrinsic):
    return order if intrinsic else order.lower()


def locks(order):
    return (0, np.pi) if order[0] == order[2] else (-np.pi / 2, np.pi / 2)


@every_order
@given(angles=angle_sets, intrinsic=st.booleans())
def test_from_angles_matches_scipy(order, angles, intrinsic):
    expected = Rotation.from_euler(scipy_name(order, intrinsic), angles)
    assert degrees_apart(from_angles(angles, order, intrinsic=intrinsic), expected) < 1e-11


@every_order
@both_kinds
def test_to_angles_matches_scipy_and_so_its_ranges(order, intrinsic):
    rotations = random_rotations(500)
    expected = rotations.as_euler(scipy_name(order, intrinsic))
    assert_allclose(to_angles(-3 * wxyz(rotations), order, intrinsic=intrinsic), expected, atol=1e-11)


@given(angle_sets, st.sampled_from(ORDERS[:6]))
def test_an_order_is_blenders_mode_reversed(angles, order):
    stored = [angles[0][order.index(axis)] for axis in "XYZ"]
    theirs = mathutils.Euler(stored, order[::-1]).to_quaternion()
    assert degrees_apart(from_angles(angles[0], order), theirs) < 1e-3


@every_order
@both_kinds
def test_accurate_to_a_millionth_of_a_degree_at_and_next_to_the_lock(order, intrinsic):
    distances = np.concatenate([[0], np.logspace(-16, -2, 200), -np.logspace(-16, -2, 200)])
    angles = np.random.default_rng(3).uniform(-np.pi, np.pi, (len(distances), 3))
    name, (low, high) = scipy_name(order, intrinsic), locks(order)
    for lock in (low, high):
        angles[:, 1] = lock + distances
        rotations = Rotation.from_euler(name, angles)
        found = to_angles(wxyz(rotations), order, intrinsic=intrinsic)
        assert degrees_apart(Rotation.from_euler(name, found), rotations) < 1e-6
        assert (found[np.abs(distances) < 1e-10, 2] == 0).all()
        assert (np.abs(found[:, ::2]) <= np.pi).all()
        assert ((low <= found[:, 1]) & (found[:, 1] <= high)).all()
        if intrinsic:
            assert_allclose(lock_distance(wxyz(rotations), order), np.abs(distances), atol=1e-14)


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("ZYX", (81.869898, 19.471221, 45)),
        ("XYZ", (-11.309932, 47.166572, 78.690068)),
        ("zxz", (100.304846, 48.189685, -26.565051)),
    ],
)
def test_the_books_angles(order, expected):
    assert_allclose(np.degrees(to_angles((4, 1, 2, 3), order)), expected, atol=1e-6)


@pytest.mark.parametrize(
    ("order", "intrinsic", "expected"),
    [
        ("XYZ", False, (0.8600, 0.0808, 0.4022, 0.3034)),
        ("XYZ", True, (0.7852, 0.3600, 0.1966, 0.4638)),
        ("xyz", True, (0.7852, 0.3600, 0.1966, 0.4638)),
        ("ZXZ", False, (0.7198, 0.3368, 0.0594, 0.6040)),
        ("ZXZ", True, (0.7198, 0.3368, -0.0594, 0.6040)),
    ],
)
def test_fixed_and_moving_axes_are_not_confused(order, intrinsic, expected):
    assert_allclose(from_angles(np.radians([30, 40, 50]), order, intrinsic=intrinsic), expected, atol=1e-4)


@pytest.mark.parametrize(
    ("order", "angles", "expected"),
    [
        ("ZYX", (25, 90, -35), (60, 90, 0)),
        ("ZYX", (25, -90, -35), (-10, -90, 0)),
        ("ZXZ", (25, 0, -35), (-10, 0, 0)),
        ("ZXZ", (25, 180, -35), (60, 180, 0)),
    ],
)
def test_the_first_angle_takes_the_whole_turn_at_the_lock(order, angles, expected):
    assert_allclose(np.degrees(to_angles(from_angles(np.radians(angles), order), order)), expected, atol=1e-9)


def test_bad_input_is_refused():
    with pytest.raises(VersorError, match="Unknown Euler order 'XXY'"):
        from_angles((0, 0, 0), "XXY")
    with pytest.raises(VersorError, match="finite"):
        from_angles((0, np.nan, 0), "ZYX")
    with pytest.raises(VersorError, match="zero"):
        to_angles((0, 0, 0, 0), "ZYX")
