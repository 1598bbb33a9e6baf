import json
import shutil

import numpy as np
import pytest

from support.rotations import from_wxyz
from versor import formats
from versor.cli import main

READ = [
    "ar/arcore_sensor_pose.txt",
    "ar/arkit_camera_pose.txt",
    "phone/sensorlogger_orientation/Orientation.csv",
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
# Why each kind of file that holds no poses is refused.
REFUSED = {
    "fspy_project": "Import fSpy",
    "fspy_json": "Import fSpy",
    "kitti_times": "give this as the times file",
    "motive": "marker",
}


def assert_figures(found, expected, name):
    assert found["poses"] == expected["poses"], name
    for key in ("duration_s", "path_length_m", "total_turn_deg"):
        digits = 6e-4 if key == "total_turn_deg" or found["format"] == "gpx" else 2e-6
        wanted = None if expected[key] is None else pytest.approx(expected[key], rel=1e-6, abs=digits)
        assert found[key] == wanted, (name, key)


def test_every_file_gives_the_expected_figures_or_a_true_reason(data, capsys):
    files, checked = json.loads((data / "expected.json").read_text())["files"], 0
    for name, expected in files.items():
        if "samples" in expected and expected["format"] not in REFUSED:
            # test_imu_real_files.py has these.
            continue
        if expected["format"] in ("colmap_cameras", "colmap_points"):
            # Each stands for its whole model.
            expected = files[name.rpartition("/")[0] + "/images.txt"]
        for body, figures in (expected.get("bodies") or {"": expected}).items():
            code = main(["info", str(data / name), "--json", "--body", body])
            out, error = capsys.readouterr()
            if not figures.get("poses"):
                assert code == 2, name
                assert REFUSED[expected["format"]] in error, name
                continue
            assert code == 0, error
            assert json.loads(out)["format"] == expected["format"], name
            assert_figures(json.loads(out), figures, name)
            checked += 1
    assert checked >= 30


def test_kitti_offers_the_times_beside_it(data):
    path = data / "kitti/00_orb.txt"
    reading = formats.read(path, times_file=formats.read(path).suggested_times_file)
    assert reading.track.times.tolist() == np.loadtxt(data / "kitti/00_times.txt").tolist()


@pytest.mark.parametrize("zipped", [False, True])
def test_a_recording_without_a_gyroscope_gives_its_orientations(data, tmp_path, zipped):
    folder = shutil.copytree(data / "phone/sensorlogger_orientation", tmp_path / "recording")
    shutil.copy(data / "phone/sensorlogger_android/Gravity.csv", folder)
    found = formats.read(shutil.make_archive(folder, "zip", folder) if zipped else folder).track
    assert found.quaternions.tolist() == formats.read(folder / "Orientation.csv").track.quaternions.tolist()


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
