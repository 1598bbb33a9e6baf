"""Real IMU logs, against their optical references, their own gravity and VQF run directly."""

import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from vqf import offlineVQF

from support.imu import HEADER
from support.rotations import from_wxyz
from support.samples import save, table_of
from versor import formats
from versor.cli import main

pytestmark = pytest.mark.once

BROAD = ["02_slow_rotation_B", "07_fast_rotation_B", "16_fast_translation_B", "30_stationary_magnet_C"]
# A log, the file and columns of its acceleration with gravity, and the lines above its rows.
GRAVITY = [
    ("euroc/V1_02_imu.csv", "", (4, 5, 6), 1),
    ("phone/phyphox_walk", "Accelerometer.csv", (1, 2, 3), 1),
    ("phone/physics_toolbox.csv", "", (1, 2, 3), 2),
    ("phone/sensorlogger_android", "TotalAcceleration.csv", (4, 3, 2), 1),
    ("xio/fusion_sensor_data.csv", "", (4, 5, 6), 1),
    ("xio/ximu_CalInertialAndMag.csv", "", (4, 5, 6), 1),
]


def errors(found, truth):
    """The root mean square of the whole error and of the inclination's, in degrees."""
    off = found * truth.inv()
    tilts = np.arccos(np.clip(off.apply((0, 0, 1))[:, 2], -1, 1))
    return np.degrees(np.sqrt(np.mean(np.square([off.magnitude(), tilts]), axis=1)))


def test_info_gives_the_expected_figures(data, capsys):
    files = json.loads((data / "expected.json").read_text())["files"]
    logs = {name: each for name, each in files.items() if "samples" in each and "times" not in each["format"]}
    assert len(logs) >= 19
    for name, own in logs.items():
        # One sensor's file stands for its folder, whose poses are at the gyroscope's times.
        expected = own if "gyro_turn_deg" in own else logs[name.rpartition("/")[0] + "/Gyroscope.csv"]
        assert main(["info", str(data / name), "--json"]) == 0
        found = json.loads(capsys.readouterr().out)
        assert (found["format"], found["poses"]) == (own["format"], expected["samples"]), name
        assert found["duration_s"] == pytest.approx(expected["duration_s"], abs=2e-6), name
        assert found["total_turn_deg"] == pytest.approx(expected["gyro_turn_deg"], rel=0.03, abs=2), name
        assert found["path_length_m"] is None


@pytest.mark.parametrize("seed", [None, 1])
@pytest.mark.parametrize("trial", BROAD)
def test_no_worse_than_vqf_however_it_is_mounted(data, tmp_path, trial, seed):
    path = data / f"imu/broad_{trial}.csv"
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    mount = Rotation.identity() if seed is None else Rotation.random(random_state=seed)
    sensors = [np.ascontiguousarray(mount.inv().apply(rows[:, n : n + 3])) for n in (1, 4, 7)]
    if seed is not None:
        path = save(tmp_path, table_of(HEADER, rows[:, 0], *sensors))
    scored = (rows[:, 14] == 1) & np.isfinite(rows[:, 10])
    truth, direct = from_wxyz(rows[scored, 10:14]) * mount, offlineVQF(*sensors, 0.0035)
    for magnetometer, key, measure, margin in ((True, "quat9D", 0, 0), (False, "quat6D", 1, 1e-6)):
        found = formats.read(path, mount="SENSOR", magnetometer=magnetometer).track.quaternions
        ours, theirs = (errors(from_wxyz(each[scored]), truth)[measure] for each in (found, direct[key]))
        assert ours < theirs + margin


@pytest.mark.parametrize(("name", "inside", "columns", "skipped"), GRAVITY)
def test_the_horizon_is_level(data, name, inside, columns, skipped):
    force = np.loadtxt(data / name / inside, delimiter=",", skiprows=skipped, usecols=columns)
    turns = from_wxyz(formats.read(data / name, mount="SENSOR").track.quaternions)
    for quarter in np.array_split(turns.apply(force[-len(turns) :]), 4):
        up = quarter.mean(axis=0)
        assert np.degrees(np.arccos(up[2] / np.linalg.norm(up))) < 1.5


def test_gcsv_gives_back_the_sensor_that_it_was_made_from(data):
    found = from_wxyz(formats.read(data / "gcsv/converted_broad_02.gcsv").track.quaternions)
    rows = np.loadtxt(data / f"imu/broad_{BROAD[0]}.csv", delimiter=",", skiprows=1, max_rows=len(found))
    assert errors(found, from_wxyz(rows[:, 10:14]))[1] < 0.4


def test_euroc_follows_its_ground_truth_despite_a_large_bias(data):
    log, truth = (formats.read(data / f"euroc/V1_02_{name}.csv") for name in ("imu", "groundtruth"))
    times = truth.track.times[truth.track.times < 59]
    found = from_wxyz(log.track.resample(times + truth.start_time - log.start_time).quaternions)
    wanted = from_wxyz(truth.track.resample(times).quaternions)
    heading = Rotation.from_rotvec((wanted[0] * found[0].inv()).as_rotvec() * (0, 0, 1))
    assert (errors(heading * found, wanted) < (3, 1)).all()


def test_a_stuck_magnetometer_is_named(data):
    assert "magnetometer is stuck" in formats.read(data / "xio/ximu_CalInertialAndMag.csv").warnings[0]
