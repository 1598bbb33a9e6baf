"""The control law against scipy's integrator, and banking against the forces on the aircraft."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from versor.core import flight
from versor.core.errors import VersorError
from versor.core.track import Track

pytestmark = pytest.mark.once
G = 9.80665
TIMES = np.linspace(0, 20, 2001)


def rotations(track):
    return Rotation.from_quat(track.quaternions[:, [1, 2, 3, 0]])


def test_a_steady_turn_closes_after_its_period():
    track = flight.fly(np.linspace(0, 110.9736, 9), 100, start=(0, 0, np.radians(30)))
    assert track.positions[4] == pytest.approx((0, 2 * 1766.2, 0), abs=0.01)
    assert track.positions[8] == pytest.approx((0, 0, 0), abs=0.01)


def test_the_law_matches_an_integrator():
    def change(t, state):
        heading, pitch, bank = state[3:]
        speed = 60 + 2 * t
        velocity = Rotation.from_euler("ZYX", (heading, pitch, bank)).apply((speed, 0, 0))
        return [*velocity, G / speed * np.tan(bank), 0.1 * np.sin(t), 0.5 * np.cos(t / 2)]

    true = solve_ivp(change, (0, 20), np.zeros(6), t_eval=TIMES, rtol=1e-10, atol=1e-10).y.T
    t = (TIMES[1:] + TIMES[:-1]) / 2
    track = flight.fly(TIMES, 60 + 2 * t, np.column_stack([0.5 * np.cos(t / 2), 0.1 * np.sin(t)]))
    assert np.abs(track.positions - true[:, :3]).max() < 0.005
    assert (rotations(track) * Rotation.from_euler("ZYX", true[:, 3:]).inv()).magnitude().max() < 1e-5


def test_a_full_roll_and_a_standstill_stay_finite():
    assert np.abs(flight.turn_rate(100, np.radians([89, 90, 91]))).max() < 9 * G / 100
    assert not flight.fly(TIMES, 0, (1, 0)).positions.any()


def test_no_force_acts_along_the_wings():
    u = np.linspace(0, 15, 20000)
    line = np.column_stack([100 * u, 90 * np.sin(u), 25 * np.sin(0.7 * u)])
    track = flight.fly_along(TIMES, 50, line, ease=0)
    places = track.positions[::10]
    felt = np.diff(places, 2, axis=0) / 0.1**2 - (0, 0, G)
    felt = rotations(track)[10:-10:10].inv().apply(felt)
    assert np.abs(felt[:, 1]).max() < 0.03
    assert felt[:, 2].max() < -5


def test_a_loop_goes_over_on_its_back_and_a_crest_does_not():
    u = np.linspace(0, 2 * np.pi, 4000, endpoint=False)
    loop = 100 * np.column_stack([np.sin(u), 0 * u, np.cos(u)])
    crest = np.column_stack([200 * u, 0 * u, 60 * np.sin(3 * u)])
    for line, closed in ((loop, True), (crest, False)):
        wings = rotations(flight.fly_along(TIMES, 60, line, closed=closed)).apply((0, 1, 0))
        assert np.allclose(wings, (0, 1, 0), atol=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: flight.fly([0], 1), "two times"),
        (lambda: flight.fly([0, 1], -1), "negative"),
        (lambda: flight.fly([0, 1], 1, law="x"), "Unknown control law"),
        (lambda: flight.fly_along([0, 1], 1, np.zeros((2, 3))), "no length"),
        (lambda: flight.fly_along([0, 1], 1, np.eye(3)[[0, 1, 0]]), "doubles back"),
        (lambda: flight.seen_from(Track([0], [[0, 0, 0]]), Track([0], [[0, 0, 0]])), "orientations"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(VersorError, match=message):
        call()
