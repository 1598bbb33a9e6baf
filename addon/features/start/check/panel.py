"""The panel of Check This Computer."""

import textwrap

from bpy.props import StringProperty
from bpy.types import Context, PropertyGroup, UILayout

from ....checks.report import Line
from ....ui.widgets import SidebarPanel, paragraph, warning
from . import session

_LONGEST_CAUSE = 150


def _report_text(_group: PropertyGroup) -> str:
    report = session.last_report()
    return report.text() if report else ""


class VersorCheck(PropertyGroup):
    report: StringProperty(
        name="Report",
        description="What Check This Computer last found, as a text for a bug report",
        get=_report_text,
    )


class VERSOR_PT_check(SidebarPanel):
    bl_label = "This Computer"
    bl_parent_id = "VERSOR_PT_start"
    bl_order = 10  # after the examples

    def draw(self, context: Context) -> None:
        layout = self.layout
        share = session.progress()
        if share is not None:
            layout.progress(text="Checking", factor=share)
            return
        report = session.last_report()
        if report is None:
            layout.operator("versor.check_computer", icon="SYSTEM")
            return
        row = layout.row(align=True)
        row.operator("versor.copy_check_report", icon="COPYDOWN")
        row.operator("versor.check_computer", text="", icon="FILE_REFRESH")
        lines = report.lines()
        for line in lines:
            if line.status == "failed":
                _draw_failure(layout, context, line)
        column = layout.column(align=True)
        for line in lines:
            if line.status == "passed":
                column.label(text=line.label, icon="CHECKMARK")
            elif line.status == "not_tried":
                column.label(text=f"{line.label}: not tried", icon="REMOVE")


def _draw_failure(layout: UILayout, context: Context, line: Line) -> None:
    box = warning(layout, context, f"{line.label} failed", alert=True)
    paragraph(
        box, context, textwrap.shorten(line.detail, _LONGEST_CAUSE, placeholder=" (more in the report)")
    )
    paragraph(box, context, f"Affects: {line.affects}.")
    paragraph(box, context, f"{line.advice}.")


CLASSES = (VersorCheck, VERSOR_PT_check)
