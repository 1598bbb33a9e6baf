"""Check This Computer by clicks: on a sound computer, and with a library that crashes and no drawing."""

import sys
from pathlib import Path

import bpy
import gpu
from driver import FOLDER, click_on, open_sidebar, play, screenshot, sidebar, until

manager = bpy.context.window_manager


def copied_report():
    yield from until(lambda: manager.versor_check.report, "the report", seconds=120)
    yield from click_on("copy_check_report")
    assert str(Path.home()) not in manager.clipboard and str(FOLDER) not in manager.clipboard
    return manager.clipboard


def scenario():
    yield from open_sidebar("check")
    yield from click_on("check_computer")
    report = yield from copied_report()
    assert "FAILED" not in report and "not tried" not in report, report
    assert "ok         Viewport drawing" in report and gpu.platform.renderer_get() in report
    yield from screenshot("check_passed", sidebar())

    (FOLDER / "vqf.py").write_text("import faulthandler; faulthandler._sigsegv()")
    sys.path.insert(0, str(FOLDER))
    # Like a driver that cannot size its dots.
    set_size = gpu.state.point_size_set
    gpu.state.point_size_set = lambda _size: set_size(1)
    bpy.ops.versor.check_computer("INVOKE_DEFAULT")
    assert not manager.versor_check.report, "Blender waited for the check"
    report = yield from copied_report()
    assert [line for line in report.splitlines() if line.startswith("FAILED")] == [
        "FAILED     Library vqf: It crashed its process",
        "FAILED     Viewport drawing: A dot was not drawn at its size",
    ], report
    yield from screenshot("check_failed", sidebar())


play(scenario())
