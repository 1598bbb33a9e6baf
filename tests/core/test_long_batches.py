"""Long arrays take other routes than short ones: blocks, and sines by way of a tangent."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from support.rotations import degrees_apart, random_rotations, wxyz
from versor import VersorError
from versor.core import euler
from versor.core import quaternion as Q

COUNT = 13_000
_random = np.random.default_rng(0)
AXES = random_rotations(COUNT, 1).apply((1, 0, 0))
GAPS = 10 ** _random.uniform(-15, -2, COUNT)
ANGLES = {"any": _random.uniform(0, np.pi, COUNT), "tiny": GAPS, "nearly half": np.pi - 10 * GAPS}


def strided(array):
    """The same values, read-only, and contiguous along no axis."""
    view = np.repeat(array, 2, axis=-1)[..., ::2]
    view.flags.writeable = False
    return view


@pytest.mark.parametrize("angles", ANGLES.values(), ids=ANGLES)
def test_every_function_matches_scipy(angles):
    vectors = AXES * angles[:, None]
    start, turn = random_rotations(COUNT, 2), Rotation.from_rotvec(vectors)
    lengths = np.geomspace(1e-4, 1e4, COUNT) * np.resize((1, -1, -1), COUNT)
    p, q, end = (strided(wxyz(each) * lengths[:, None]) for each in (start, turn, start * turn))
    t = np.linspace(-1, 2, COUNT)
    part = Rotation.from_rotvec(vectors * t[:, None])

    assert_allclose(Q.to_matrix(q), turn.as_matrix(), rtol=0, atol=4e-15)
    assert_allclose(Q.rotate(q, AXES[::-1]), turn.apply(AXES[::-1]), rtol=0, atol=4e-15)
    assert_allclose(Q.to_rotation_vector(q), vectors, rtol=4e-15)
    assert_allclose(Q.angle_between(p, end), angles, rtol=0, atol=4e-15)
    for ours, theirs in (
        (Q.normalize(Q.multiply(p, q)), start * turn),
        (Q.from_matrix(strided(turn.as_matrix())), turn),
        (Q.from_rotation_vector(vectors), turn),
        (Q.from_axis_angle(AXES, angles), turn),
        (Q.power(q, t), part),
        (Q.slerp(p, end, t), start * part),
        (euler.from_angles(vectors, "ZYX"), Rotation.from_euler("ZYX", vectors)),
        (euler.from_angles(euler.to_angles(q, "ZYX"), "ZYX"), turn),
    ):
        assert degrees_apart(ours, theirs) < 3e-13


def test_whole_and_many_turns_keep_their_sign_and_length():
    angles = np.concatenate([np.arange(-400, 400) * np.pi, np.geomspace(1e-300, 1e15, 800)])
    q = Q.from_axis_angle((1, 0, 0), angles)
    assert_allclose(q[:, 0], np.cos(angles / 2), rtol=0, atol=1e-15)
    assert_allclose(q[:, 1], np.sin(angles / 2), rtol=2e-15)


@pytest.mark.parametrize(("order", "locks"), [("ZYX", (-np.pi / 2, np.pi / 2)), ("ZXZ", (0, np.pi))])
@pytest.mark.parametrize("intrinsic", [True, False])
def test_angles_keep_the_rotation_at_the_lock_without_a_tolerance(order, locks, intrinsic):
    angles = AXES * 3
    angles[:, 1] = np.resize(locks, COUNT) + GAPS * np.resize((-1, 0, 1), COUNT)
    letters = order if intrinsic else order.lower()
    turn = Rotation.from_euler(letters, angles)
    found = euler.to_angles(wxyz(turn), order, intrinsic=intrinsic, lock_tolerance=0)
    assert degrees_apart(wxyz(Rotation.from_euler(letters, found)), turn) < 3e-13


def test_scaled_and_sheared_matrices_among_rotations():
    matrices = random_rotations(COUNT).as_matrix()
    matrices[5] *= 1e90
    matrices[-1] = matrices[-1] @ np.diag(np.sqrt((0.5, 1, 1.5)))  # its squares still add up to 3
    assert degrees_apart(Q.from_matrix(matrices), random_rotations(COUNT)) < 1e-12


@pytest.mark.parametrize(("factor", "cause"), [(np.nan, "finite"), (np.inf, "finite"), (0, "zero|flat")])
def test_one_bad_row_in_the_last_block_is_refused(factor, cause):
    turns = random_rotations(COUNT)
    q, matrices = wxyz(turns), turns.as_matrix()
    q[-1] *= factor
    matrices[-1] *= factor
    for call in (
        lambda: Q.from_matrix(matrices),
        lambda: Q.to_matrix(q),
        lambda: Q.to_rotation_vector(q),
        lambda: Q.slerp(Q.IDENTITY, q, 0.5),
        lambda: Q.angle_between(q, Q.IDENTITY),
        lambda: euler.to_angles(q, "ZYX"),
    ):
        with pytest.raises(VersorError, match=cause):
            call()
