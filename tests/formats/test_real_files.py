import json

import numpy as np
import pytest

from support.rotations import from_wxyz
from versor import VersorError, formats
from versor.cli import main

READ = [
    "euroc/V1_02_groundtruth.csv",
    "kitti/00_groundtruth.txt",
    "kitti/00_orb.txt",
    "tum/fr1_xyz_groundtruth.txt",
    "tum/fr1_xyz_orb_mono_keyframes.txt",
    "tum/fr1_xyz_rgbdslam.txt",
    "tum/fr2_desk_groundtruth.txt",
    "tum/fr2_desk_orb.txt",
    "tum/georeferenced.tum",
]


@pytest.mark.parametrize("name", READ)
def test_info_gives_the_expected_figures(data, name, capsys):
    expected = json.loads((data / "expected.json").read_text())["files"][name]
    assert main(["info", str(data / name), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["format"], found["poses"]) == (expected["format"], expected["poses"])
    for key in ("duration_s", "path_length_m", "total_turn_deg"):
        assert found[key] == (expected[key] and pytest.approx(expected[key], rel=3e-6)), key


@pytest.mark.parametrize("name", READ)
def test_the_camera_is_upright(data, name):
    turns = from_wxyz(formats.read(data / name).track.quaternions)
    assert turns.apply((0, 1, 0))[:, 2].mean() > 0.65
    assert abs(turns.apply((1, 0, 0))[:, 2].mean()) < 0.2


@pytest.mark.parametrize("name", ["kitti/00_groundtruth.txt", "tum/georeferenced.tum"])
def test_vehicles_look_ahead(data, name):
    track = formats.read(data / name).track
    ahead = from_wxyz(track.quaternions[:-1]).apply((0, 0, -1))
    assert (ahead * np.diff(track.positions, axis=0)).sum() > 0.9 * track.path_length


@pytest.mark.parametrize(
    "name",
    [
        "ar/arcore_sensor_pose.txt",
        "chan/converted_nuke_solve.chan",
        "euroc/V1_02_imu.csv",
        "phone/sensorlogger_android/Gravity.csv",
    ],
)
def test_lookalikes_are_refused_rather_than_misread(data, name):
    with pytest.raises(VersorError, match=r"line \d"):
        formats.read(data / name)
