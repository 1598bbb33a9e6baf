"""The text for a bug report says what to do, and nothing about who ran it."""

import getpass
import json
import socket
from pathlib import Path

import pytest

from versor.checks.check import Result
from versor.checks.libraries import library_trials
from versor.checks.report import Report
from versor.checks.system import DRAWING, PORT, RECORDER

pytestmark = pytest.mark.once


@pytest.fixture(autouse=True)
def _a_user(monkeypatch):
    monkeypatch.setattr(getpass, "getuser", lambda: "jdoe")
    monkeypatch.setattr(socket, "gethostname", lambda: "stage-7.studio.example")
    monkeypatch.setattr(Path, "home", lambda: Path("/srv/people/Jane Doe").absolute())
    monkeypatch.syspath_prepend(Path("/mnt/Secret Film/libraries").absolute())


@pytest.mark.parametrize(
    ("message", "secret"),
    [
        (f"No file {Path('/srv/people/Jane Doe/lib.so').absolute()}", "Doe"),
        (f"No file {str(Path('/mnt/Secret Film/libraries/lib.so').absolute())!r}", "Secret"),
        (r"No file 'C:\\Users\\JANEDO~1\\AppData\\lib.so'", "JANE"),
        (r"No file c:\users\Zoë Müller\lib.so", "Müller"),
        ("No file /Users/someone/lib.so", "someone"),
        ("No file cache-of-JDoe_1-lib.so", "JDoe"),
        (f"No file {Path('/srv/people/Jane Doe/Secret Film/lib.so').absolute()}", "Secret"),
        (f"No file lib.so in {str(Path('/srv/people/Jane Doe').absolute())!r}", "Doe"),
        ("dlopen(/Volumes/Pat's Secret/a.so, 2): No file '/Volumes/Pat's Secret/lib.so' (tried)", "Secret"),
        (r"No file D:\Jobs\Secret Film (2)\lib.so", "Secret"),
        (r"No file \\secret-server\share\lib.so", "secret"),
        ("No file lib.so\non stage-7.studio.example, or stage-7", "stage"),
        ("No file lib.so at 192.168.1.20:40000", "192"),
    ],
)
def test_a_message_keeps_its_cause_but_names_nobody(message, secret):
    report = Report([Result(RECORDER, "failed", message)], versor="1.0")
    for text in (report.text(), json.dumps(report.to_json(), ensure_ascii=False)):
        assert secret not in text
        assert "No file" in text and "lib.so" in text


def test_a_failure_says_what_it_affects_and_what_to_do():
    numpy, opencv, zstd, *_ = library_trials()
    results = [
        Result(numpy, "passed", "1.26.4"),
        Result(opencv, "passed", "4.11.0.86"),
        Result(zstd, "failed", "Gone (version 1.9.0.1)"),
        Result(PORT, "passed"),
        Result(DRAWING, "not_tried", "Needs a window"),
    ]
    report = Report(results, versor="1.0", blender="4.5.0", graphics="Driver 31.0.101.5")
    assert not report.has_passed
    assert "Graphics:  Driver 31.0.101.5" in report.text()
    assert report.text().splitlines()[7:] == [
        "ok         2 libraries: numpy 1.26.4, opencv-python-headless 4.11.0.86",
        "FAILED     Library backports.zstd: Gone (version 1.9.0.1)",
        "           Affects: ROS bags that are packed with zstd",
        "           What to do: Run pip uninstall backports.zstd, and install Versor again",
        "ok         Local port",
        "not tried  Viewport drawing: Needs a window",
        "",
        "Checks:    1 failed, 3 passed, 1 not tried",
    ]
    assert Report([*results[:2], *results[3:]], versor="1.0").has_passed
