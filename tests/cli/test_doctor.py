"""`versor doctor` without Blender, and with a broken one. tests/packaging runs it with a sound one."""

import json
import subprocess
import sys

import pytest

pytestmark = pytest.mark.once


def doctor(preparation, *flags):
    code = f"import sys; {preparation}; import versor.cli; sys.exit(versor.cli.main())"
    return subprocess.run([sys.executable, "-c", code, "doctor", *flags], capture_output=True, text=True)


def test_without_blender_it_passes_and_says_what_needs_that():
    done = doctor("sys.modules['bpy'] = None")
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    untried = [line for line in done.stdout.splitlines() if line.startswith("not tried")]
    assert len(untried) == 2 and all("Needs Blender" in line for line in untried)
    assert "ok         Recorder process" in done.stdout


def test_a_bpy_that_crashes_gives_exit_code_1_and_whole_json(tmp_path):
    (tmp_path / "bpy.py").write_text("import os; os._exit(11)")
    done = doctor(f"sys.path.insert(0, {str(tmp_path)!r})", "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, report["passed"], report["versions"]["blender"]) == (1, False, None)
    [failure] = [check for check in report["checks"] if check["status"] == "failed"]
    assert failure["name"] == "bpy" and "bake" in failure["affects"] and failure["advice"]
