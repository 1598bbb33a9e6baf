"""Aiming, aligning, factoring, rates and notation, against scipy and the book's figures."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from support.rotations import about, degrees_apart, from_wxyz, random_rotations, wxyz
from versor import VersorError
from versor.core import aim, align, euler, factor, quaternion, rates
from versor.core.notation import FORMS, Notation

BOOK = np.array([4, 1, 2, 3]) / np.sqrt(30)
UNIT = dict(zip("XYZ", np.eye(3), strict=True))


def test_the_books_tracking_sequence():
    turn = aim.from_tracking_angles(np.radians([30, 20]))
    assert_allclose(turn, (0.951251, -0.044943, 0.167731, 0.254887), atol=1e-6)
    assert_allclose(np.degrees(aim.tracking_angles(from_wxyz(turn).apply((1, 0, 0)))), (30, 20))


@pytest.mark.parametrize("order", aim.TRACKING_ORDERS)
def test_each_tracking_sequence_points_and_keeps_its_second_axis_level(order):
    first, second = (UNIT[letter] for letter in order)
    third = 1 - first - second
    for direction in random_rotations(20).apply((1, 0, 0)):
        for pointer in (None, -third, first, -first):
            turn = from_wxyz(aim.aim_along(direction, order, pointer))
            assert_allclose(turn.apply(third if pointer is None else pointer), direction, atol=1e-12)
            assert abs(turn.apply(second) @ first) < 1e-12
            assert turn.apply(first if pointer is None or pointer @ first == 0 else third) @ first > 0


@pytest.mark.parametrize("miss", [0, 1e-9, 1e-3, 0.02, 0.05])
def test_a_pass_overhead_neither_flips_nor_misses(miss):
    ahead = np.linspace(-1, 1, 201)
    directions = np.column_stack([ahead, np.full_like(ahead, miss), np.ones_like(ahead)])
    turns = from_wxyz(aim.aim_along(directions))
    assert_allclose(
        turns.apply((1, 0, 0)) * np.linalg.norm(directions, axis=1)[:, None], directions, atol=1e-9
    )
    assert degrees_apart(turns[1:], turns[:-1]) < 8
    assert np.abs(turns.apply((0, 1, 0))[:, 2]).max() < np.sin(np.radians(5))


def test_straight_overhead_keeps_the_heading():
    assert_allclose(aim.tracking_angles((0, 0, 2), heading=0.7), (0.7, -np.pi / 2), atol=1e-12)


def test_the_books_vector_pairs():
    fit = align.align_points(np.eye(3)[:2], np.eye(3)[1:], shift=False)
    assert_allclose(fit.rotation, [0.5] * 4)


@pytest.mark.parametrize("seed", range(5))
def test_alignment_matches_scipy(seed):
    random = np.random.default_rng(seed)
    source = random.normal(size=(7, 3))
    target = random_rotations(seed=seed).apply(source) + (1, 2, 3) + random.normal(size=(7, 3)) * 0.1
    expected, misfit = Rotation.align_vectors(target - target.mean(0), source - source.mean(0))
    fit = align.align_points(source, target)
    assert degrees_apart(fit.rotation, expected) < 1e-9
    assert fit.rms == pytest.approx(misfit / np.sqrt(7))
    assert align.align_points(source, 2.5 * expected.apply(source), scale=True).scale == pytest.approx(2.5)


def test_the_shortest_arc_between_opposites_is_a_half_turn():
    turn = from_wxyz(align.shortest_arc((1, 2, 3), (-1, -2, -3)))
    assert_allclose(turn.apply((1, 2, 3)), (-1, -2, -3))


def test_the_books_swing_and_twist():
    swing, twist = factor.swing_twist(BOOK, (0, 0, 1), twist_first=True)
    assert_allclose(twist, (0.8, 0, 0, 0.6), atol=1e-12)
    assert_allclose(swing, (0.912871, 0.365148, 0.182574, 0), atol=1e-6)
    assert_allclose(factor.swing_twist(BOOK, (0, 0, 1))[0], (0.912871, -0.073030, 0.401663, 0), atol=1e-6)
    assert_allclose(factor.swing_twist((0, 1, 0, 0), (0, 0, 1))[1], (1, 0, 0, 0))
    assert_allclose(np.degrees(euler.to_angles(BOOK, "ZYZ")), (10.304846, 48.189685, 63.434949), atol=1e-6)


def test_the_books_euler_rates():
    found = rates.euler_rates(np.radians([10, 30, 45]), (0.1, 0.2, 0.3), "ZYX")
    assert_allclose(found, (0.408248, -0.070711, 0.304124), atol=1e-6)


@pytest.mark.parametrize("order", euler.ORDERS)
def test_euler_rates_match_scipys_differences(order):
    angles, change = np.array([0.3, 0.9, -1.2]), np.array([0.5, -0.2, 0.7])
    earlier, later = (Rotation.from_euler(order, angles + side * 1e-6 * change) for side in (-1, 1))
    rate = rates.body_rate(wxyz(earlier), wxyz(later), 2e-6)
    assert_allclose(rates.euler_rates(angles, rate, order), change, atol=1e-5)


def test_the_books_steady_rate_and_coning():
    steady = rates.integrate((1, 0, 0, 0), lambda t: np.tile((0.1, 0.2, 0.3), (len(t), 1)), np.arange(11))
    assert_allclose(steady(np.array([10.0]))[0], (-0.295551, 0.255322, 0.510644, 0.765966), atol=1e-6)

    def cone(t):
        return about("z", 360 * t) * about("x", 10) * about("z", -360 * t)

    def rate(t):
        return (cone(t - 1e-6).inv() * cone(t + 1e-6)).as_rotvec() / 2e-6

    times = np.linspace(0, 10, 1001)
    assert degrees_apart(rates.integrate(wxyz(cone(0.0)), rate, times)(times), cone(times)) < 1e-4


def test_the_books_attitude_control():
    path = rates.follow(wxyz(about("z", 90)), np.tile((1.0, 0, 0, 0), (25, 1)), 1 / 24, 2)
    assert np.degrees(quaternion.angle_between(path[-1], (1, 0, 0, 0))) == pytest.approx(36.5405, abs=1e-4)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("options", [{}, {"w_last": True, "degrees": False, "frame": True, "order": "YXY"}])
def test_text_reads_back(form, options):
    notation = Notation(form, **options)
    assert degrees_apart(notation.from_text(notation.to_text(BOOK)), BOOK) < 1e-4


@pytest.mark.parametrize(
    ("notation", "text"),
    [
        (Notation(), "Quaternion((4.0, 1.0, 2.0, 3.0))"),
        (Notation(w_last=True), "[1 2 3 4]"),
        (Notation(), 'orientation: {"x": 1, "y": 2, "z": 3, "w": 4}'),
        (Notation(frame=True), "4; -1; \N{MINUS SIGN}2; -3e0"),
        (Notation(), "2 -10 11\n14 5 2\n-5 10 10"),
        (Notation("DCM"), "2 14 -5; -10 5 10; 11 2 10"),
        (Notation("ANGLES"), "yaw 81.869898°, pitch 19.471221°, roll 45°"),
        (Notation("ROTATION_VECTOR", degrees=False), "(0.401982, 0.803965, 1.205947)"),
    ],
)
def test_text_as_people_paste_it(notation, text):
    assert degrees_apart(notation.from_text(text), BOOK) < 1e-4


@pytest.mark.parametrize(
    ("text", "cause"),
    [("0 0 0 0", "zero"), ("1 nan 0 0", "finite"), ("1 2", "2 numbers"), ("1 0 0 0 1 0 0 0 -1", "mirrored")],
)
def test_bad_text_is_refused(text, cause):
    with pytest.raises(VersorError, match=cause):
        Notation().from_text(text)
