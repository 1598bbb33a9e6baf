"""Real cameras' files, against telemetry-parser, ffprobe, their own pictures and the collection's values."""

import json
import shutil
import subprocess
from fractions import Fraction

import cv2
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from support.systems import program
from versor import formats
from versor.formats._base.input_file import InputFile
from versor.formats._video import gopro, insta360, vendor

pytestmark = pytest.mark.once

FILES = {
    "gopro": ("hero5_karma.mp4", "hero7.mp4", "max_hero_mode.mp4", "hero11.gpmf", "hero13.gpmf"),
    "camm": ("vr180_pan.mp4", "vr180_short.mp4"),
    "dji": ("osmo_action5.djmd",),
    "insta360": ("one_r.insv", "one_rs.insv"),
    "sony": ("fx3_one_sample.mp4",),
    "gyroflow": ("v0_hero7.gyroflow", "v2_insta360.gyroflow"),
}


@pytest.fixture(scope="module")
def expected(devices):
    return json.loads((devices / "expected.json").read_text())


def turns_of(track):
    return Rotation.from_quat(np.roll(track.quaternions, -1, axis=1))


@pytest.mark.parametrize(("name", "file"), [(name, file) for name, files in FILES.items() for file in files])
def test_each_is_known_by_its_content_and_stands_upright(devices, tmp_path, name, file):
    reading = formats.read(shutil.copyfile(devices / name / file, tmp_path / "nameless"))
    assert reading.format == name
    assert turns_of(reading.track).apply([0, 1, 0])[:, 2].mean() > 0.7
    assert not reading.suggestions


@pytest.mark.parametrize("file", ["gopro/hero5_karma.mp4", "gopro/hero7.mp4", "camm/vr180_pan.mp4"])
def test_size_rate_and_timecode_are_ffprobes(devices, file):
    command = [
        program("ffprobe"),
        "-v",
        "error",
        "-select_streams",
        "v",
        "-show_streams",
        "-of",
        "json",
        devices / file,
    ]
    (video,) = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["streams"]
    reading = formats.read(devices / file)
    assert reading.image_size == (video["width"], video["height"])
    assert reading.picture_rate == pytest.approx(float(Fraction(video["r_frame_rate"])))
    if timecode := video["tags"].get("timecode"):
        seconds = np.dot([int(part) for part in timecode.split(":")], [3600, 60, 1, 1 / 30])
        assert reading.track.timecode[0] == pytest.approx(seconds, abs=1e-6)


@pytest.mark.parametrize("file", ["gopro/hero5_karma.mp4", "gopro/hero7.mp4", "insta360/one_rs.insv"])
def test_the_gyroscope_is_telemetry_parsers(devices, monkeypatch, file):
    telemetry_parser = pytest.importorskip("telemetry_parser")
    rows = telemetry_parser.Parser(str(devices / file)).normalized_imu()
    for module in (vendor, insta360):
        monkeypatch.setattr(module, "assemble", lambda file, recording: list(recording.parts))
    parts = (gopro if "gopro" in file else insta360).FORMAT.parse(InputFile(devices / file))
    times, rates = map(np.concatenate, zip(*(part.gyroscope for part in parts), strict=True))
    theirs = np.radians([row["gyro"] for row in rows])
    # It has other axes for some models, so the speeds are compared.
    assert np.linalg.norm(rates, axis=1) == pytest.approx(np.linalg.norm(theirs, axis=1), abs=1e-6)
    assert times == pytest.approx(np.array([row["timestamp_ms"] for row in rows]) / 1000, abs=0.1)


def picture_steps(path, focal, rows, numbers):
    """Return the turn from each picture to the next, which OpenCV's optical flow sees through a fisheye."""
    capture = cv2.VideoCapture(str(path))
    capture.set(cv2.CAP_PROP_POS_FRAMES, numbers[0])
    pictures = [cv2.cvtColor(capture.read()[1][:rows], cv2.COLOR_BGR2GRAY) for _ in numbers]
    capture.release()

    def rays(points):
        offsets = (points - np.array(pictures[0].shape[::-1]) / 2) / focal * (1, -1)
        angles = np.linalg.norm(offsets, axis=1, keepdims=True)
        return np.hstack([offsets * np.sinc(angles / np.pi), -np.cos(angles)])

    steps = []
    for before, after in zip(pictures, pictures[1:], strict=False):  # noqa: RUF007
        starts = cv2.goodFeaturesToTrack(before, 150, 0.01, 10)
        ends, is_found, _ = cv2.calcOpticalFlowPyrLK(before, after, starts, None)
        first, second = rays(starts[is_found == 1]), rays(ends[is_found == 1])
        weights = np.ones(len(first))
        for _ in range(4):
            turn, _ = Rotation.align_vectors(first, second, weights)
            misses = np.linalg.norm(first - turn.apply(second), axis=1)
            weights = 1 / (misses**2 + np.median(misses) ** 2 / 4)
        steps.append(turn.as_rotvec())
    return np.array(steps)


@pytest.mark.parametrize(
    ("file", "focal", "rows", "first"),
    [("gopro/max_hero_mode.mp4", 406, 480, 255), ("camm/vr180_pan.mp4", 500, 752, 20)],
)
def test_the_camera_turns_as_the_picture_does(devices, file, focal, rows, first):
    # A walk's parallax hides small turns, so this is a stretch in which the camera swings.
    numbers = first + np.arange(45)
    seen = picture_steps(devices / file, focal, rows, numbers)
    reading = formats.read(devices / file)

    def agreement(frames_late):
        turns = turns_of(reading.track.resample((numbers + frames_late) / reading.picture_rate))
        steps = (turns[:-1].inv() * turns[1:]).as_rotvec()
        return np.array([np.corrcoef(steps[:, axis], seen[:, axis])[0, 1] for axis in range(3)])

    assert agreement(0).min() > 0.9
    assert agreement(0).mean() > max(agreement(-1).mean(), agreement(1).mean())


def test_stabilised_clips_and_time_lapses_warn(devices):
    for file in ("gopro/hero7.mp4", "dji/osmo_action5.djmd"):
        assert "stabilised in the camera" in formats.read(devices / file).warnings[0]
    assert "time lapse" in formats.read(devices / "gopro/hero13.gpmf").warnings[0]


def test_the_collections_values(devices, expected):
    def read(file):
        return formats.read(devices / file), expected[file]

    reading, right = read("camm/vr180_pan.mp4")
    assert np.degrees(reading.track.total_turn) == pytest.approx(right["total_turn_deg"], abs=0.01)
    reading, right = read("dji/osmo_action5.djmd")
    assert len(reading.track) == right["samples"]
    assert reading.geo_origin == pytest.approx(right["first_fix"])
    reading, right = read("sony/fx3_one_sample.mp4")
    assert len(reading.track) == right["samples"]
    assert reading.track.lens["focal_length_mm"][0] == pytest.approx(58)
    reading, right = read("gyroflow/v0_hero7.gyroflow")
    assert len(reading.track) == right["orientations"]


def test_gyroflows_fixed_camera_stands_still(devices):
    assert formats.read(devices / "gyroflow/v2_insta360.gyroflow", body="stabilised").track.total_turn < 1e-6


def test_a_real_recording_without_its_index(devices, tmp_path):
    path = tmp_path / "cut.mp4"
    path.write_bytes((devices / "gopro/hero5_karma.mp4").read_bytes()[:3_000_000])
    cut, whole = formats.read(path), formats.read(devices / "gopro/hero5_karma.mp4")
    assert "cut off" in cut.warnings[0]
    assert cut.track.duration == pytest.approx(8, abs=1.1)
    # The shorter run finds another bias, so each second's turn is compared.
    first, second = (turns_of(reading.track.resample(np.arange(7))) for reading in (cut, whole))
    apart = (first[:-1].inv() * first[1:]).inv() * (second[:-1].inv() * second[1:])
    assert np.degrees(apart.magnitude().max()) < 0.5


@pytest.mark.parametrize("file", ["gopro/hero11.gpmf", "dji/osmo_action5.djmd"])
def test_a_bare_track_says_when_it_is_cut_off(devices, tmp_path, file):
    content = (devices / file).read_bytes()
    (tmp_path / "cut").write_bytes(content[: len(content) * 2 // 3])
    assert "cut off" in " ".join(formats.read(tmp_path / "cut").warnings)
    assert "cut off" not in " ".join(formats.read(devices / file).warnings)


def test_sonys_timecode_is_the_one_that_ffprobe_shows(devices):
    reading = formats.read(devices / "sony/fx3_one_sample.mp4")
    (first_picture,) = reading.clips.values()
    assert reading.track.timecode[0] + first_picture == pytest.approx(16 * 3600 + 56 * 60 + 7, abs=1e-6)
