import numpy as np
import pytest
from scipy.spatial.transform import Rotation, RotationSpline, Slerp

from support.rotations import about, degrees_apart, from_wxyz, random_rotations, wxyz
from versor.core.errors import VersorError
from versor.core.spline import RotationPath

TIMES = np.array([0, 1, 3.5, 4.2, 7, 9])
BETWEEN = np.linspace(0, 9, 400)


class SettledSpline(RotationSpline):
    """scipy stops after ten rounds, which on turns this large is up to 0.005 degree short of its answer."""

    MAX_ITER = 500


def rate(path, start, end):
    """The body's mean angular velocity."""
    return (from_wxyz(path(start)).inv() * from_wxyz(path(end))).as_rotvec() / (end - start)


@pytest.mark.parametrize("seed", range(20))
def test_the_spline_is_scipys(seed):
    keys = random_rotations(len(TIMES), seed)
    assert degrees_apart(RotationPath(TIMES, wxyz(keys))(BETWEEN), SettledSpline(TIMES, keys)(BETWEEN)) < 1e-4


def test_slerp_is_scipys_whatever_the_signs():
    keys = random_rotations(len(TIMES))
    path = RotationPath(TIMES, wxyz(keys) * [[1], [-1], [-1], [1], [-1], [1]], "SLERP")
    assert degrees_apart(path(BETWEEN), Slerp(TIMES, keys)(BETWEEN)) < 1e-10
    assert degrees_apart(path([-5, 20]), keys[[0, -1]]) < 1e-10


@pytest.mark.parametrize("extra_turns", [0, 2])
@pytest.mark.parametrize("seed", range(10))
def test_velocity_is_continuous_on_very_uneven_times_and_across_a_loop(seed, extra_turns):
    times = np.array([0, 1, 60, 61, 63, 200.0])
    keys = wxyz(random_rotations(5, seed))[[0, 1, 2, 3, 4, 0]]
    path, step = RotationPath(times, keys, loop=True, extra_turns=extra_turns), 1e-6
    assert degrees_apart(path(times), keys) < 1e-9
    for arrival, departure in zip(times[1:], [*times[1:-1], 0], strict=True):
        arriving, leaving = rate(path, arrival - step, arrival), rate(path, departure, departure + step)
        np.testing.assert_allclose(arriving, leaving, atol=1e-4)


@pytest.mark.parametrize("method", ["SLERP", "SPLINE"])
@pytest.mark.parametrize(
    ("easing", "at_rest"),
    [("LINEAR", [0, 0]), ("EASE_IN", [1, 0]), ("EASE_OUT", [0, 1]), ("EASE_IN_OUT", [1, 1])],
)
def test_easing_brings_the_ends_to_rest(method, easing, at_rest):
    path = RotationPath(TIMES, wxyz(random_rotations(len(TIMES))), method, easing=easing)
    speeds = np.linalg.norm([rate(path, 0, 1e-6), rate(path, 9 - 1e-6, 9)], axis=1)
    assert list(speeds < 1e-4) == at_rest


@pytest.mark.parametrize("method", ["SLERP", "SPLINE"])
@pytest.mark.parametrize(("end", "turns"), [(40, 2), (40, -1), (0, 1)])
def test_extra_turns_of_two_keys_are_steady(method, end, turns):
    path = RotationPath([0, 9], wxyz(about("x", [0, end])), method, extra_turns=turns, turn_axis=(1, 0, 0))
    assert degrees_apart(path(BETWEEN), about("x", (end + 360 * turns) * BETWEEN / 9)) < 1e-8


def test_a_looping_spin_never_slows():
    keys = wxyz(about("z", [0, 120, 240, 360]))
    path = RotationPath([0, 3, 6, 9], keys, loop=True, extra_turns=1)
    assert degrees_apart(path(BETWEEN), about("z", 160 * BETWEEN)) < 1e-6


@pytest.mark.parametrize("extra_turns", [0, 3])
@pytest.mark.parametrize("seed", range(5))
def test_no_span_is_faster_than_its_bound(seed, extra_turns):
    path = RotationPath(TIMES, wxyz(random_rotations(len(TIMES), seed)), extra_turns=extra_turns)
    starts = TIMES[:-1] + np.diff(TIMES) * np.linspace(0, 0.999, 50)[:, None]
    for times in starts:
        turned = (from_wxyz(path(times)).inv() * from_wxyz(path(times + 1e-6))).magnitude()
        assert (turned / 1e-6 * np.diff(TIMES) <= path.turn_bounds()).all()


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ([1, 1], {}, "later time"),
        ([1, 2, 3], {}, "two or more"),
        ([1, 2], {"method": "CUBIC"}, "Unknown method"),
        ([1, 2], {"loop": True}, "loop must end"),
        ([1, 2], {"extra_turns": [1, 2, 3]}, "one for each"),
    ],
)
def test_bad_input_is_refused(times, options, message):
    with pytest.raises(VersorError, match=message):
        RotationPath(times, wxyz(Rotation.concatenate([about("x", 0), about("x", 9)])), **options)
