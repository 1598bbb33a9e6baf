import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.rotations import about, degrees_apart, from_wxyz, wxyz
from support.samples import wander
from versor import VersorError
from versor.core.conventions import CAMERA_AXES, WORLD_AXES, Convention
from versor.core.track import Track


def track_of(poses, **more):
    return Track(poses.times, poses.positions, wxyz(poses.rotations), **more)


def test_resample_is_slerp_and_holds_the_ends():
    poses, times = wander(), np.linspace(-1, 3, 97)
    found = track_of(poses, lens={"focal_length_mm": 20 + poses.times}).resample(times)
    expected = poses.at(times)
    assert degrees_apart(found.quaternions, expected.rotations) < 1e-10
    assert_allclose(found.positions, expected.positions, atol=1e-12)
    assert_allclose(found.lens["focal_length_mm"], 20 + expected.times)


def test_the_later_of_two_poses_at_one_time_counts():
    track = Track([0, 1, 1, 2], [[0, 0, 0], [1, 0, 0], [5, 0, 0], [7, 0, 0]])
    assert track.resample([0.5, 1, 1.5]).positions[:, 0].tolist() == [0.5, 5, 6]


def test_figures():
    track = Track([2, 3, 7], [[0, 0, 0], [3, 4, 0], [3, 4, 2]], wxyz(about("z", [0, 170, 340])))
    assert (len(track), track.duration, track.path_length) == (3, 5, 7)
    assert np.degrees(track.total_turn) == pytest.approx(340)
    assert Track([0], quaternions=[[1, 0, 0, 0]], timed=False).duration is None


def test_a_track_cannot_be_changed_through_its_arrays():
    positions = np.zeros((1, 3))
    track = Track([0], positions)
    positions += 1
    assert not track.positions.any()
    with pytest.raises(ValueError, match="read-only"):
        track.positions[0] = 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([], np.empty((0, 3))), "at least one pose"),
        (([0],), "positions or quaternions"),
        (([1, 0], np.zeros((2, 3))), "backward"),
        (([0, 1], np.zeros((3, 3))), "shape"),
        (([0], [[0, np.nan, 0]]), "finite"),
        (([0], None, [[0, 0, 0, 0]]), "zero"),
        (([0], [[0, 0, 0]], None, {"zoom": [1]}), "lens channel"),
    ],
)
def test_bad_tracks_are_refused(arguments, cause):
    with pytest.raises(VersorError, match=cause):
        Track(*arguments)


def test_y_up_to_z_up_is_a_turn_and_not_a_swap():
    convention = Convention(world="OPENGL", quaternion_order="XYZW")
    track = convention.to_blender(Track([0], [[1, 2, 3]], convention.to_wxyz([[0, 0.6, 0, 0.8]])))
    assert_allclose(track.positions[0], (1, -3, 2))
    assert_allclose(track.quaternions[0], (0.5657, 0.5657, 0.4243, 0.4243), atol=1e-4)


@pytest.mark.parametrize(
    ("name", "turn", "looks", "position"),
    [
        # A quarter turn to the right from straight ahead, at (1, 2, 3), as each system writes it.
        ("NED", about("z", 90), (1, 0, 0), (2, 1, -3)),
        ("ENU", about("z", -90), (1, 0, 0), (1, 2, 3)),
        ("ROS", about("z", -90), (0, -1, 0), (1, 2, 3)),
        ("OPENGL", about("y", -90), (1, 0, 0), (1, -3, 2)),
        ("OPENCV", about("y", 90), (1, 0, 0), (1, 3, -2)),
        ("UNITY", about("y", 90), (1, 0, 0), (1, 3, 2)),
        ("UNREAL", about("z", 90), (1, 0, 0), (2, 1, 3)),
    ],
)
def test_a_level_camera_stays_level_and_turns_right(name, turn, looks, position):
    track = Convention(name, name, "CM").to_blender(Track([0], [[100, 200, 300]], [wxyz(turn)]))
    assert_allclose(
        from_wxyz(track.quaternions[0]).apply([(0, 0, -1), (0, 1, 0)]), [looks, (0, 0, 1)], atol=1e-12
    )
    assert_allclose(track.positions[0], position)


@pytest.mark.parametrize(("world", "camera"), list(itertools.product(WORLD_AXES, CAMERA_AXES)))
def test_every_convention_goes_there_and_back(world, camera):
    if (world in ("UNITY", "UNREAL")) != (camera in ("UNITY", "UNREAL")):
        with pytest.raises(VersorError, match="left-handed"):
            Convention(world, camera)
        return
    convention, track = Convention(world, camera, "FT", "XYZW"), track_of(wander(5))
    back = convention.from_blender(convention.to_blender(track))
    assert_allclose(back.positions, track.positions, atol=1e-12)
    assert (
        degrees_apart(convention.to_wxyz(convention.from_wxyz(back.quaternions)), track.quaternions) < 1e-11
    )
