import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from support.rotations import from_wxyz
from versor import VersorError
from versor.core.phase_space import Equation, classify, eigen_cone, kyperplane_angle, plane_pose, roots

pytestmark = pytest.mark.once


@pytest.mark.parametrize(
    ("a", "m", "kind", "state", "angle"),
    [
        ((2, 3, 1), (-1, -2), "stable node", (0.600424, -0.465088, 0.194418), -67.3139),
        ((-2, 1, 1), (1, -2), "saddle", (1.857300, 1.721964, 1.992635), 40.8324),
        ((10, 2, 1), (-1 + 3j, -1 - 3j), "stable focus", (-0.346893, -0.173050, 3.815029), -2.5972),
    ],
)
def test_the_books_equations(a, m, kind, state, angle):
    states = Equation(*a).solve((1, 0), (0, 1))
    assert_allclose(states[1], state, atol=6e-7)
    assert np.degrees(kyperplane_angle(states[1:])) == pytest.approx(angle, abs=5e-5)
    assert_allclose(roots(a), m)
    assert classify(a) == classify(np.negative(a)) == kind


def test_stability_goes_by_the_damping():
    found = [classify(a) for a in ((2, -3, 1), (10, -2, 1), (1, 0, 1), (0, 1, 1), (1, 2, 1))]
    assert found == ["unstable node", "unstable focus", "center", "degenerate", "stable node"]


def test_van_der_pols_limit_cycle():
    equation = Equation(1, -1, nonlinear=1)
    assert_allclose(equation.solve((2, 0), (0, 1))[1], (1.508144, -0.780218, -0.513757), atol=6e-7)
    assert_allclose(equation.solve((2.008620, 0), (0, 6.663287))[1, :2], (2.008620, 0), atol=2e-6)


def test_a_forced_stiff_equation_against_scipy():
    def slope(t, s):
        return s[1], (3 * np.cos(1.7 * t) - 2 * s[0] - 10 * (s[0] ** 2 - 1) * s[1]) / 0.5

    equation, times = Equation(2, -10, 0.5, nonlinear=10, force=3, frequency=1.7), np.linspace(0, 8, 20)
    truth = solve_ivp(slope, (0, 8), (1, 1), "DOP853", dense_output=True, rtol=1e-12, atol=1e-12).sol
    before, now, after = (
        np.vstack([truth(t), slope(t, truth(t))[1]]).T for t in (times - 1e-5, times, times + 1e-5)
    )
    states = equation.solve((1, 1), times)
    assert_allclose(states, now, rtol=1e-5, atol=1e-5)
    assert_allclose(equation.rates(times, states), (after - before) / 2e-5, rtol=1e-3, atol=1e-3)
    points, turns = plane_pose(equation.coefficients(states[:, 0]), equation.forcing(times))
    assert_allclose(from_wxyz(turns).inv().apply(states - points)[:, 1], 0, atol=1e-10)


def test_the_kyperplanes_meet_on_the_cone_and_keep_still_at_rest():
    x, y, z = eigen_cone(np.linspace(0, 3, 9)).T
    assert_allclose(y * y, x * z)
    assert_allclose(
        kyperplane_angle([(1, 0, 0), (1, 1, 1), (1, 0, 0), (0, 1, 0)]), np.radians([45, 45, 45, 90])
    )


@pytest.mark.parametrize(
    ("numbers", "message"),
    [
        ((-2, 1, 1), "diverges"),
        ((1, 1e7, 1), "too fast"),
        ((1, 1, 0), "first order"),
        ((np.nan, 1), "finite"),
    ],
)
def test_refusals(numbers, message):
    with pytest.raises(VersorError, match=message):
        Equation(*numbers).solve((1, 0), (0, 100))
