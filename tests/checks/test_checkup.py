"""Each check can fail, and one that hangs or crashes takes no other with it."""

import math
import sys
import time
from importlib import metadata
from types import ModuleType

import pytest

from support.numbered_clips import ffmpeg
from support.processes import run_python
from support.systems import not_on_windows
from versor.checks import system, worker
from versor.checks.check import attempt
from versor.checks.checkup import Checkup
from versor.checks.libraries import library_trials
from versor.streams.protocol import Sample

pytestmark = pytest.mark.once


@pytest.fixture
def shadow(tmp_path, monkeypatch):
    """Puts other code in a library's place, for the children."""
    monkeypatch.syspath_prepend(tmp_path)
    return lambda module, code: (tmp_path / f"{module}.py").write_text(code)


def failures(results):
    return {result.check.name: result.detail for result in results if result.status == "failed"}


def test_broken_libraries_fail_with_what_needs_them_and_the_rest_pass(shadow, tmp_path, monkeypatch):
    shadow("cv2", "raise ImportError('libavcodec is missing')")
    shadow("cryptography", "import faulthandler; faulthandler._sigsegv()")
    shadow("cbor2", "def loads(data): return {}")
    shadow("pynmea2", "raise SystemExit('Goodbye')")
    # Another add-on has loaded its own copy, from a folder that is not on the path.
    (tmp_path / "other add-on").mkdir()
    (tmp_path / "other add-on/segno.py").write_text("import os\ndef __getattr__(name): os._exit(11)")
    other_copy = ModuleType("segno")
    other_copy.__file__ = str(tmp_path / "other add-on/segno.py")
    monkeypatch.setitem(sys.modules, "segno", other_copy)
    for name in ("cv2", "cryptography", "cbor2", "pynmea2"):
        monkeypatch.delitem(sys.modules, name, raising=False)
    results = Checkup().wait()
    failed = failures(results)
    assert set(failed) == {
        *("opencv-python-headless", "video", "cryptography", "phone_page", "cbor2", "pynmea2", "segno")
    }
    assert "libavcodec is missing" in failed["opencv-python-headless"]
    assert "libavcodec is missing" in failed["video"]
    assert "crashed" in failed["cryptography"]
    assert f"wrong answer (version {metadata.version('cbor2')})" in failed["cbor2"]
    assert "Goodbye" in failed["pynmea2"]
    assert "crashed" in failed["segno"]
    assert [result.check.name for result in results if "another add-on" in result.detail] == ["segno"]
    assert [result.check for result in results] == [*library_trials(), *system.system_trials()]
    assert all(result.status == "passed" for result in results if result.check.name not in failed)


def test_a_trial_that_hangs_is_ended_and_the_next_one_runs(shadow, tmp_path, monkeypatch):
    sign = tmp_path / "hanging"
    shadow("segno", f"import time; open({str(sign)!r}, 'w').close(); time.sleep(600)")
    trials = [each for each in library_trials().items() if each[0].name in ("segno", "sgp4")]
    subject = worker.Worker(trials)
    while not sign.exists():
        assert not subject.poll()
        time.sleep(0.02)
    assert not subject.poll()
    with monkeypatch.context() as later:
        later.setattr(worker, "clock", lambda: math.inf)
        assert failures(subject.poll()) == {"segno": "It did not answer within 60 s"}
    while not (results := subject.poll()):
        time.sleep(0.02)
    assert [(result.check.name, result.status) for result in results] == [("sgp4", "passed")]


@pytest.mark.parametrize(
    ("program", "cause"),
    [
        (None, "Cannot start Python"),
        pytest.param("#!/bin/sh\necho No encodings >&2; exit 1", "No encodings", marks=not_on_windows("sh")),
    ],
)
def test_a_python_that_does_not_start_fails_the_recorder(program, cause, tmp_path, monkeypatch):
    python = tmp_path / "python"
    if program:
        python.write_text(program)
        python.chmod(0o700)
    monkeypatch.setattr(sys, "executable", str(python))
    monkeypatch.setattr(sys, "base_prefix", sys.prefix)
    results = Checkup().wait()
    assert list(failures(results)) == ["recorder"]
    assert cause in failures(results)["recorder"]
    assert {result.status for result in results} == {"failed", "not_tried"}


@pytest.mark.parametrize("trial", [system.try_port, system.try_recorder])
def test_a_packet_that_is_dropped_fails(trial, monkeypatch):
    monkeypatch.setattr(system, "_send", lambda packet, port: None)
    monkeypatch.setattr(system, "_ANSWER_SECONDS", 0.05)
    status, cause = attempt(trial)
    assert status == "failed" and "did not" in cause


@not_on_windows("a limit on open files")
@pytest.mark.parametrize("trial", ["try_port", "try_recorder"])
def test_a_system_that_gives_no_socket_fails(trial):
    output = run_python(
        "import resource; from versor.checks import check, system;"
        "resource.setrlimit(resource.RLIMIT_NOFILE, (3, 3));"
        f"print(*check.attempt(system.{trial}))"
    )
    assert output.startswith("failed") and "Too many open files" in output


def test_a_pose_that_changes_on_its_way_fails(monkeypatch):
    send = system._send
    [other] = system.protocols.find("freed").encoder().encode(Sample("", (1, 2, 4), (0.5, 0.5, 0.5, 0.5)))
    monkeypatch.setattr(system, "_send", lambda packet, port: send(other, port))
    assert attempt(system.try_recorder) == ("failed", "The recorder gave back another pose")


def test_a_clip_that_does_not_decode_fails(monkeypatch, tmp_path):
    assert attempt(system.try_video) == ("passed", "H.264")
    (tmp_path / "clip.mp4").write_bytes(system.CLIP.read_bytes().replace(b"avc", b"xyz"))
    monkeypatch.setattr(system, "CLIP", tmp_path / "clip.mp4")
    status, cause = attempt(system.try_video)
    assert status == "failed" and cause.startswith("The H.264 test clip failed")


def test_pictures_in_the_wrong_order_fail(monkeypatch, tmp_path):
    ffmpeg("-i", system.CLIP, "-vf", "reverse", tmp_path / "clip.mp4")
    monkeypatch.setattr(system, "CLIP", tmp_path / "clip.mp4")
    assert attempt(system.try_video) == ("failed", "The H.264 test clip decodes to the wrong pictures")
