from dataclasses import replace

import numpy as np
import pytest
from evo.core.geometry import umeyama_alignment
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from support.handheld import as_track, elsewhere, handheld, noisy, tracker_on
from support.rotations import about, degrees_apart, from_wxyz, random_rotations, wxyz
from support.samples import Poses
from versor import formats
from versor.core import calibrate, clean, fit
from versor.core.errors import VersorError

FRAME = 1 / 30
FRAMES, SAMPLES = np.arange(450) * FRAME, np.arange(-200, 1800) / 100
MOUNT, ARM = Rotation.from_rotvec((1.2, -0.4, 2.1)), np.array([0.05, -0.12, 0.2])
STILL = Poses(FRAMES, np.zeros((450, 3)), about("x", np.full(450, 90)))


@pytest.mark.parametrize("scale", [False, True])
def test_a_fit_agrees_with_evo(scale):
    ours, theirs = handheld(FRAMES), noisy(elsewhere(handheld(FRAMES), 1.3), metres=0.01)
    placement = fit.fit_to_reference(as_track(ours), as_track(theirs), scale=scale)
    matrix, shift, size = umeyama_alignment(ours.positions.T, theirs.positions.T, scale)
    expected, placed = size * ours.positions @ matrix.T + shift, placement.apply(as_track(ours))
    assert_allclose(placed.positions, expected, atol=1e-9)
    assert degrees_apart(placed.quaternions, Rotation.from_matrix(matrix) * ours.rotations) < 1e-6
    assert_allclose(placement.distances, np.linalg.norm(expected - theirs.positions, axis=1), atol=1e-9)


@pytest.mark.parametrize("travel", [0, 1], ids=["tripod", "dolly"])
def test_orientations_decide_what_a_path_cannot(travel):
    truth = replace(handheld(FRAMES), positions=np.outer(FRAMES, (travel, 0, 0)))
    track = as_track(noisy(elsewhere(truth)))
    placed = fit.fit_to_reference(track, as_track(noisy(truth, seed=2)), scale=True).apply(track)
    assert degrees_apart(placed.quaternions, truth.rotations) < 0.3
    assert_allclose(placed.positions, truth.positions, atol=0.01)


def test_marks_in_any_order_place_a_track_from_map_coordinates():
    truth = handheld(FRAMES)
    moved = elsewhere(truth, 2)
    track, rows = as_track(replace(moved, positions=moved.positions + 5e6)), [300, 20, 140]
    placed = fit.fit_to_points(track, FRAMES[rows], truth.positions[rows], scale=True).apply(track)
    assert_allclose(placed.positions, truth.positions, atol=1e-6)
    assert fit.fit_to_points(track, FRAMES[rows[:2]], truth.positions[rows[:2]]).roll_is_free
    with pytest.raises(VersorError, match="after it ends"):
        fit.fit_to_points(track, [99], [(0, 0, 0)])


def test_a_level_start_keeps_heights():
    track, turn = as_track(handheld(FRAMES)), random_rotations()
    assert degrees_apart(fit.start_at(track, (1, 2, 3), wxyz(turn)).apply(track).quaternions[0], turn) < 1e-9
    level = fit.start_at(track, (1, 2, 3), wxyz(turn), keep_level=True).apply(track)
    assert_allclose(level.positions[0], (1, 2, 3))
    assert_allclose(level.positions[:, 2] - 3, track.positions[:, 2] - track.positions[0, 2], atol=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_a_known_offset_and_mount_come_back(seed):
    delay = np.random.default_rng(seed).uniform(-40, 40)
    samples = np.delete(SAMPLES, np.r_[700:760]) if seed % 2 else SAMPLES[::4]
    tracker = noisy(tracker_on(handheld(samples, seed), MOUNT, ARM), degrees=0.1)
    track = as_track(replace(tracker, times=samples - delay))
    camera = as_track(elsewhere(noisy(handheld(FRAMES, seed), seed=5), scale=0.37))
    offset = calibrate.find_time_offset(track, camera).seconds
    assert abs(offset - delay) < 0.1 * FRAME
    assert abs(calibrate.find_time_offset(camera, track).seconds + delay) < 0.1 * FRAME
    mount = calibrate.find_mount(clean.retime(track, offset=offset), camera)
    assert degrees_apart(mount.rotation, MOUNT) < 0.2
    assert_allclose(mount.lever_arm, ARM, atol=0.005)


def test_a_tripod_shows_the_mount_but_not_the_lever_arm():
    head = replace(handheld(FRAMES), positions=STILL.positions)
    camera = tracker_on(head, Rotation.identity(), (0, 0.1, 0.2))
    mount = calibrate.find_mount(
        as_track(noisy(tracker_on(camera, MOUNT, ARM))), as_track(noisy(camera, seed=2))
    )
    assert degrees_apart(mount.rotation, MOUNT) < 0.2
    assert mount.lever_arm is None


@pytest.mark.parametrize(
    ("find", "rotations", "message"),
    [
        (calibrate.find_time_offset, STILL.rotations, "too little"),
        (calibrate.find_time_offset, about("z", 20 * FRAMES), "too little"),
        (calibrate.find_time_offset, about("z", 30 * np.sin(3 * FRAMES)), "repeats itself"),
        (calibrate.find_mount, STILL.rotations, "too little"),
        (calibrate.find_mount, about("z", 40 * np.sin(FRAMES)), "one axis only"),
    ],
)
@pytest.mark.parametrize("degrees", [0, 0.05])
def test_motion_that_cannot_tell_gets_a_message(find, rotations, message, degrees):
    poses = replace(STILL, rotations=rotations)
    with pytest.raises(VersorError, match=message):
        find(*(as_track(noisy(poses, degrees, seed=seed)) for seed in (1, 2)))


@pytest.mark.parametrize("find", [calibrate.find_time_offset, calibrate.find_mount])
@pytest.mark.parametrize("seed", range(1, 6))
def test_different_moves_are_refused(find, seed):
    with pytest.raises(VersorError, match="do not turn alike"):
        find(as_track(handheld(FRAMES)), as_track(handheld(FRAMES, seed)))


def test_a_slow_drift_is_too_little_for_a_time_offset():
    poses = replace(
        STILL, rotations=about("z", 1.5 * np.sin(FRAMES / 3)) * about("x", np.sin(FRAMES**2 / 60))
    )
    with pytest.raises(VersorError, match="too little"):
        calibrate.find_time_offset(*(as_track(noisy(poses, 0.02, seed=seed)) for seed in (1, 2)))


@pytest.mark.parametrize(
    "pair", [("fr1_xyz_groundtruth", "fr1_xyz_rgbdslam"), ("fr2_desk_groundtruth", "fr2_desk_orb")]
)
def test_real_pairs_give_back_what_is_added(data, pair):
    mocap, solve = (formats.read(data / "tum" / f"{name}.txt") for name in pair)
    offset = calibrate.find_time_offset(mocap.track, solve.track).seconds
    # The data set's own clocks and axes agree only roughly.
    assert abs(offset - (mocap.start_time - solve.start_time)) < 0.5 * FRAME
    own = from_wxyz(calibrate.find_mount(clean.retime(mocap.track, offset=offset), solve.track).rotation)
    assert np.degrees(own.magnitude()) < 2

    poses = Poses(mocap.track.times, mocap.track.positions, from_wxyz(mocap.track.quaternions))
    track = as_track(elsewhere(noisy(tracker_on(poses, MOUNT, ARM)), delay=1.234))
    found = calibrate.find_time_offset(track, solve.track).seconds
    assert abs(found + 1.234 - offset) < 0.1 * FRAME
    mount = calibrate.find_mount(clean.retime(track, offset=found), solve.track)
    assert degrees_apart(mount.rotation, MOUNT * own) < 0.2
