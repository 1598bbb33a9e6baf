"""Check This Computer from a script. tests/gui/scenario_check.py clicks it, and tries the drawing."""

import sys

import bpy
import pytest

from versor.checks.check import attempt
from versor.features.start.check import movie, session


@pytest.fixture(autouse=True)
def _no_report_stays():
    yield
    session.forget()


def contents():
    return {
        name: len(data) for name in ("objects", "images", "movieclips") if (data := getattr(bpy.data, name))
    }


def test_it_passes_and_leaves_the_file_alone(capsys):
    before = contents()
    assert not bpy.ops.versor.copy_check_report.poll()
    assert bpy.ops.versor.check_computer() == {"FINISHED"}
    report = bpy.context.window_manager.versor_check.report
    assert "FAILED" not in report, report
    assert f"Blender:   {bpy.app.version_string}" in report
    assert "ok         Video in Blender" in report
    assert "not tried  Viewport drawing" in report
    assert report in capsys.readouterr().out
    assert contents() == before
    assert bpy.ops.versor.copy_check_report() == {"FINISHED"}


def test_it_finishes_without_a_python_to_start(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    monkeypatch.setattr(sys, "base_prefix", sys.prefix)
    assert bpy.ops.versor.check_computer("INVOKE_DEFAULT") == {"FINISHED"}
    report = bpy.context.window_manager.versor_check.report
    assert "FAILED     Recorder process: Cannot start Python" in report
    assert "ok         Video in Blender" in report
    assert str(tmp_path) not in report


def test_a_clip_that_blender_cannot_decode_fails(monkeypatch, tmp_path):
    (tmp_path / "clip.mp4").write_bytes(movie.CLIP.read_bytes().replace(b"avc", b"xyz"))
    monkeypatch.setattr(movie, "CLIP", tmp_path / "clip.mp4")
    assert attempt(movie.try_movie_clip) == ("failed", "Blender cannot read the H.264 test clip")
