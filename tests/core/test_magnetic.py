"""The electromagnetic tracker's mathematics."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from support.magnetic import signals_of
from support.rotations import about, from_wxyz, random_rotations, wxyz
from versor.core import _magnetic_steps as steps
from versor.core import magnetic
from versor.core.errors import VersorError

pytestmark = pytest.mark.once
every_solver = pytest.mark.parametrize("solver", magnetic.SOLVERS)

PLACE, TURN = np.array([1.627595, 0.939693, -0.684040]), np.array([0.899907, 0.245231, -0.046354, 0.357604])
SIGNAL = [
    [0.153283, 0.064288, -0.135646],
    [-0.035336, -0.146487, -0.001170],
    [-0.148069, -0.019535, -0.052030],
]


def scattered(count):
    return np.random.default_rng(1).normal(size=(count, 3)), random_rotations(count, 2)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def degrees_between_lines(a, b):
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), np.abs((a * b).sum(axis=-1))))


def test_the_forward_model_gives_the_worked_example_and_a_dipoles_field():
    assert np.allclose(magnetic.simulate([PLACE, -PLACE], TURN), SIGNAL, atol=1e-6)
    assert np.allclose(magnetic.simulate((2, 0, 0), (1, 0, 0, 0)), np.diag([2, -1, -1]) / 8)
    places, turns = scattered(50)
    assert np.allclose(magnetic.simulate(places, wxyz(turns), strength=3), signals_of(places, turns, 3))
    assert magnetic.ranges(SIGNAL) == pytest.approx(2, abs=1e-5)
    assert magnetic.calibrate(SIGNAL, 4) == pytest.approx(8, abs=1e-4)


@every_solver
def test_the_worked_example_is_solved_in_either_hemisphere(solver):
    for side in (1, -1):
        found = magnetic.solve(SIGNAL, solver=solver, hemisphere=(side, 0, 0))
        assert np.allclose(found.positions, side * PLACE, atol=2e-5)
        assert np.allclose(found.quaternions, TURN, atol=1e-5)


@every_solver
def test_random_poses_and_those_that_stall_a_process_come_back(solver):
    places, turns = scattered(1000)
    square = Rotation.create_group("O").as_quat()
    places = np.vstack([places, np.repeat(np.eye(3), len(square), axis=0)])
    turns = Rotation.from_quat(np.vstack([turns.as_quat(), *[square] * 3]))
    found = magnetic.solve(signals_of(places, turns), solver=solver)
    assert np.minimum(*(np.abs(found.positions + s * places).max(axis=1) for s in (1, -1))).max() < 1e-9
    assert (from_wxyz(found.quaternions) * turns.inv()).magnitude().max() < 1e-9
    assert found.distortion.max() < 1e-12


def test_the_processes_converge_step_by_step_as_published():
    turn, direction = Rotation.from_euler("ZYX", [40, -15, 25], degrees=True), PLACE / np.linalg.norm(PLACE)
    scaled, start = signals_of(direction[None], turn), np.array([[1.0, 0, 0, 0]])

    def errors(step, given, estimate, error, count):
        return [error(estimate := step(given, estimate)) for _ in range(count)]

    def off_direction(p):
        return degrees_between_lines(from_wxyz(p[0]).apply((1, 0, 0)), direction)

    def off_turn(*factors):
        product = from_wxyz(factors[0]) * from_wxyz(factors[1] if factors[1:] else start[0])
        return np.degrees((product * turn.inv()).magnitude())

    first = errors(steps.direction_step, np.outer(direction, direction)[None], start, off_direction, 3)
    second = errors(steps.orientation_step, turn.inv().as_matrix()[None], start, lambda a: off_turn(a[0]), 3)
    third = errors(
        steps.coupled_step, scaled, np.stack([start, start], 1), lambda both: off_turn(*both[0]), 4
    )
    assert first == pytest.approx([8.92, 0.161, 9.5e-7], rel=0.05)
    assert second == pytest.approx([8.86, 0.0526, 1.1e-8], rel=0.05)
    assert third == pytest.approx([24.2, 3.47, 0.0381, 2.8e-6], rel=0.05)


@every_solver
def test_errors_under_noise(solver):
    places, turns = scattered(4000)
    found = magnetic.solve(magnetic.simulate(places, wxyz(turns), noise=0.01), solver=solver)
    direction = rms(degrees_between_lines(found.positions, places))
    orientation = rms(np.degrees((from_wxyz(found.quaternions) * turns.inv()).magnitude()))
    reach = rms(np.linalg.norm(found.positions, axis=1) / np.linalg.norm(places, axis=1) - 1)
    # The closed form takes its direction from one column, where the others use all three.
    slack = 0.2 if solver in ("CLOSED", "ITERATIVE_2") else 0.05
    assert (direction, orientation, reach) == pytest.approx((0.60, 1.2, 0.0014), rel=slack)
    assert rms(found.distortion) == pytest.approx(0.01, rel=0.05)


@every_solver
def test_the_hemisphere_is_followed_around_the_source(solver):
    turns = Rotation.from_rotvec(np.outer(np.linspace(0, 13, 100), (0, 0.6, 0.8)))
    places = turns.apply((-1, 0, 0.1))
    found = magnetic.solve(signals_of(places, turns), solver=solver, hemisphere=(-1, 0, 0))
    assert np.allclose(found.positions, places, atol=1e-9)


@pytest.mark.parametrize("coil", range(3))
@pytest.mark.parametrize("side", ["sensor", "source"])
def test_a_faulty_coil_is_named(side, coil):
    near = signals_of(PLACE[None] + 0.02, about("y", 2) * from_wxyz(TURN))[0]
    for fault, factor in (("reversed", -1), ("dead", 0)):
        broken = np.array(SIGNAL)
        (broken if side == "sensor" else broken.T)[coil] *= factor
        name = f"the {side}'s {'XYZ'[coil]} coil is {fault}"
        assert magnetic.wiring_faults(broken, near) == [name]
        with pytest.raises(VersorError, match=f"matrix 1: {name}"):
            magnetic.solve([near, broken])


def test_what_the_signals_cannot_tell():
    signal = np.array(SIGNAL)
    assert magnetic.wiring_faults(signal[[1, 0, 2]], signal) == ["the sensor's X and Y coils are swapped"]
    assert magnetic.wiring_faults(signal * (1, -1, 1)) == []
    assert magnetic.solve(signal * (1, -1, -1)).distortion < 1e-4


def test_field_lines_follow_the_field():
    line = magnetic.field_line((0, 0, 1), (0.3, 0.4, 0.5), 2001)
    field = signals_of(line[100:-100], Rotation.identity())[:, :, 2]
    assert degrees_between_lines(np.gradient(line, axis=0)[100:-100], field).max() < 0.01
    assert np.linalg.norm(line - (0.3, 0.4, 0.5), axis=1).min() < 2e-3


def test_bad_arguments_are_named():
    for message, call in {
        "center of the source": lambda: magnetic.simulate((0, 0, 0), TURN),
        "noise": lambda: magnetic.simulate(PLACE, TURN, noise=-1),
        "Unknown solver": lambda: magnetic.solve(SIGNAL, solver="best"),
        "hemisphere must not be zero": lambda: magnetic.solve(SIGNAL, hemisphere=(0, 0, 0)),
        "known range": lambda: magnetic.calibrate(SIGNAL, 0),
    }.items():
        with pytest.raises(VersorError, match=message):
            call()
