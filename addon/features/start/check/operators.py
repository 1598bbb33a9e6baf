"""Check This Computer, and copying its report."""

import bpy
from bpy.types import Context, Event

from ....checks.check import Result, attempt
from ....checks.system import DRAWING
from ....ui.operator import Tool
from ....ui.sidebar import open_subject
from . import session
from .overlay import graphics_driver, try_drawing


class VERSOR_OT_check_computer(Tool):
    bl_idname = "versor.check_computer"
    bl_label = "Check This Computer"
    bl_description = (
        "Try Versor's libraries, a local port, the recorder, video and drawing, and make a text for a bug "
        "report. It takes a few seconds, changes nothing, and sends nothing to another computer"
    )
    bl_options = set()
    opens_subject = "START"

    def run(self, context: Context) -> list[str]:
        _start()
        report = session.finish()
        print(report.text())
        self.report({"INFO"}, f"Checks: {report.summary()}")
        return [f"{line.label} failed: {line.detail}" for line in report.lines() if line.status == "failed"]

    def invoke(self, context: Context, _event: Event) -> set[str]:
        if bpy.app.background:
            return self.execute(context)
        _start()
        open_subject(context, "START")
        self.report({"INFO"}, "Checking. The results appear in the sidebar, under Versor > Start")
        return {"FINISHED"}


def _start() -> None:
    if bpy.app.background:
        session.start(Result(DRAWING, "not_tried", "Needs Blender's window"), "")
        return
    _, graphics = attempt(graphics_driver)
    session.start(Result(DRAWING, *attempt(try_drawing)), graphics)


class VERSOR_OT_copy_check_report(Tool):
    bl_idname = "versor.copy_check_report"
    bl_label = "Copy Report"
    bl_description = (
        "Copy what Check This Computer found, to paste into a bug report. "
        "It holds no user name, folder or network address"
    )
    bl_options = set()

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if session.last_report() else "Run Check This Computer first"

    def run(self, context: Context) -> None:
        context.window_manager.clipboard = session.last_report().text()
        self.report({"INFO"}, "Copied the report")


CLASSES = (VERSOR_OT_check_computer, VERSOR_OT_copy_check_report)
