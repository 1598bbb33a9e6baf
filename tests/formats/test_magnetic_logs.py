"""Logs of an electromagnetic tracker's signals."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from support.magnetic import HEADER, log, signals_of
from support.rotations import from_wxyz
from support.samples import wander
from versor.cli import main
from versor.core.errors import VersorError
from versor.formats import read

pytestmark = pytest.mark.once
POSES = wander(120)
SIGNALS = signals_of(POSES.positions, POSES.rotations, 37.0)
RANGE = np.linalg.norm(POSES.positions[0])


@pytest.mark.parametrize("header", [HEADER, "", "t,a,b,c,d,e,f,g,h,i", HEADER.replace("s", "r")])
def test_a_log_is_recognized_and_calibrated(tmp_path, header):
    reading = read(log(tmp_path, POSES.times, SIGNALS, header), known_range=RANGE)
    assert (reading.format, reading.warnings, reading.scale_known) == ("magnetic", (), True)
    assert np.allclose(reading.track.times, POSES.times)
    assert np.allclose(reading.track.positions, POSES.positions, atol=1e-9)
    assert (from_wxyz(reading.track.quaternions) * POSES.rotations.inv()).magnitude().max() < 1e-9


@pytest.mark.parametrize("header", ["", HEADER.replace("s", "r")])
def test_rotation_matrices_are_not_signals(tmp_path, header):
    assert read(log(tmp_path, POSES.times, POSES.rotations.as_matrix(), header)).format in ("csv", "table")


def test_guesses_are_reported(tmp_path):
    path = log(tmp_path, POSES.times, SIGNALS)
    reading = read(path, hemisphere="-x")
    assert not reading.scale_known
    assert "arbitrary units" in reading.warnings[0]
    assert np.allclose(reading.track.positions, -POSES.positions / RANGE)
    assert "edge of the Y hemisphere; choose X or -X" in read(path, hemisphere="Y").warnings[1]


def test_distortion_and_a_coil_that_reverses_midway_are_reported(tmp_path):
    signals = SIGNALS.copy()
    signals[30:40, 0] *= 1.6
    signals[100:, :, 1] *= -1
    reading = read(log(tmp_path, POSES.times, signals), known_range=RANGE)
    assert len(reading.track) == 100
    assert (
        "20 rows (from line 102) that no pose can give: the source's Y coil is reversed"
        in reading.warnings[0]
    )
    assert "over 5% in 10 rows (from line 32)" in reading.warnings[1]


def test_refusals(tmp_path):
    lined_up = signals_of(POSES.positions, Rotation.identity())
    for message, signals, header in [
        ("line 2: a coil is reversed: the sensor's or the source's Z", lined_up * (1, 1, -1), HEADER),
        ("line 1: a coil is reversed, or two are swapped", SIGNALS * (1, 1, -1), ""),
        ("the source's X coil is dead", SIGNALS * (0, 1, 1), HEADER),
        ("newer Versor", SIGNALS, f"# Versor magnetic signals: 2\n{HEADER}"),
        ("line 1: cannot use 'MUCH'", SIGNALS, f"# strength: much\n{HEADER}"),
    ]:
        with pytest.raises(VersorError, match=message):
            read(log(tmp_path, POSES.times, signals, header))


@pytest.mark.parametrize(("given", "side"), [("", -1), ("auto", -1), ("x", 1)])
def test_a_chosen_hemisphere_overrides_the_logs_own(tmp_path, given, side):
    path = log(tmp_path, POSES.times, SIGNALS, f"# strength: 37\n# hemisphere: -X\n{HEADER}")
    reading = read(path, **({"hemisphere": given} if given else {}))
    assert np.allclose(reading.track.positions, side * POSES.positions)
    assert main(["convert", str(path), str(tmp_path / "a.csv"), *["--hemisphere", given] * bool(given)]) == 0
    assert np.allclose(read(tmp_path / "a.csv").track.positions, side * POSES.positions)
