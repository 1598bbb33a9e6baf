"""The Windows ZIP in the Windows build of bpy, with spaces and non-ASCII letters in every path."""

import json
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import dev
from support import videos
from support.filming import Filming
from support.imu import handheld, texts
from support.numbered_clips import ffmpeg
from support.processes import ROOT, run
from support.takes import freed
from versor.streams.take import Take

pytestmark = pytest.mark.once
# No code page of Windows has all of these letters.
FOLDER_NAME = "Tournage été Съёмка 撮影"
ZIP, VIDEO, IMU = "versor (é 1).zip", "Prise é 映像.mp4", "Gyro é ジャイロ.csv"
SHOT = Filming(lambda times: (np.tile((0.5, -3.0, 1.5), (len(times), 1)), videos.pose(times)), count=60)
LOG = handheld(4, rate=96)
FRAME_STEP = 4  # of the log's samples, at 24 frames a second
PACKETS = [freed(1)] * 75 + [freed(4)] * 75


def write_gopro_video(folder):
    """Film the yard, and put a GoPro's gyroscope and accelerometer in the file."""
    pictures = SHOT.write(folder / "pictures.mp4")
    motion = videos.write_gopro(folder / "motion.mp4", seconds=2)
    streams = ("-map", "0:v", "-map", "1:d", "-c", "copy", "-copy_unknown", "-tag:d", "gpmd")
    ffmpeg("-i", pictures, "-i", motion, *streams, folder / VIDEO)


@pytest.fixture(scope="module")
def folder(windows_python, tmp_path_factory):
    """The folder after `first_day.py` has worked in it."""
    folder = tmp_path_factory.mktemp("windows") / FOLDER_NAME
    folder.mkdir()
    dev.build_zip(Path(sys.executable), "windows-x64", folder / ZIP)
    write_gopro_video(folder)
    (folder / IMU).write_text(texts(LOG)["xio"])
    job = {
        "zip": ZIP,
        "video": VIDEO,
        "imu": IMU,
        "imu_frames": len(LOG.times[::FRAME_STEP]),
        "packets": [packet.hex() for packet in PACKETS],
    }
    (folder / "job.json").write_text(json.dumps(job))
    script = shutil.copy(Path(__file__).with_name("first_day.py"), folder)
    # Wine reads file names in the locale's encoding.
    run(windows_python, "-I", "-X", "utf8", Path(script).name, cwd=folder, LC_ALL="C.UTF-8")
    return folder


def result_of(folder, step):
    result = json.loads((folder / "results.json").read_text())[step]
    assert "traceback" not in result, result["traceback"]
    return result["value"]


def turns_of(matrices):
    return Rotation.from_matrix(np.array(matrices)[:, :3, :3])


def degrees_off(matrices, truth):
    """The worst error of the turn since the first frame."""
    found = turns_of(matrices)
    return np.degrees(((found[0].inv() * found).inv() * (truth[0].inv() * truth)).magnitude().max())


def test_it_installs_and_loads_its_own_libraries(folder):
    result = result_of(folder, "install")
    assert result["platform"] == "win32"
    assert all(FOLDER_NAME in file for file in result["files"])


def test_the_note_on_the_firewall_names_python(folder):
    assert "firewall asks about Python" in result_of(folder, "install")["firewall_note"]


def test_a_video_is_imported_and_locked(folder):
    result, truth = result_of(folder, "video"), videos.pose(SHOT.times)
    assert result["size"] == list(SHOT.size)
    assert degrees_off(result["imported"], truth) < 1
    assert degrees_off(result["locked"], truth) < 0.5
    assert result["focal"] == pytest.approx(SHOT.focal, rel=0.02)
    assert 0 < result["slip"] < 0.6


def test_an_imu_log_is_fused(folder):
    found, truth = turns_of(result_of(folder, "imu")), LOG.rotations[::FRAME_STEP]
    # The angle of a turn is the same in the sensor's axes and the camera's.
    angles = [np.degrees((turns[0].inv() * turns).magnitude()) for turns in (found, truth)]
    assert_allclose(*angles, atol=1)
    assert angles[0].max() > 30


def test_a_take_is_recorded_whole_and_keyed(folder):
    assert_allclose(np.array(result_of(folder, "take")["ends"])[:, 0, 3], (1, 4), atol=1e-3)
    [path] = (folder / "takes").glob("Scène_一_*.take")
    take = Take.open(path)
    assert take.closed
    assert [packet.data for packet in take.packets()] == PACKETS


def test_a_busy_port_is_named(folder):
    assert "in use by another program" in result_of(folder, "take")["refusal"]


def test_the_phone_page_is_served_and_heard(folder):
    result = result_of(folder, "phone")
    assert result["page"] == (ROOT / "addon/streams/phone/page/index.html").read_text(encoding="utf-8")
    assert result["samples"] == 1
    assert list(folder.glob("*/extensions/.user/user_default/versor/phone/*.pem"))


def test_check_this_computer_finds_only_what_wine_lacks(folder):
    report = result_of(folder, "check")
    failed = set(re.findall(r"^FAILED +(?:Library )?([^:\n]+)", report, re.MULTILINE))
    assert failed <= {"cryptography", "pyserial"}, report
    assert re.search(r"^ok +Recorder", report, re.MULTILINE), report
    assert "Windows" in report
    assert FOLDER_NAME not in report
