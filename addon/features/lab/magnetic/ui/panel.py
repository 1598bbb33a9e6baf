"""Drawing the Magnetic Tracker sub-panel."""

from bpy.types import Context, Object, UILayout

from .....core.errors import VersorError
from .....scene.rigs.rig import Rig
from .....ui.cameras import draw_way_back
from .....ui.widgets import SidebarPanel, facts, main_action, paragraph, split_layout
from .. import signals
from ..rig import MAGNETIC, find_tracker
from .signal_operators import (
    LOG_FIELDS,
    SOLVER_FIELDS,
    VERSOR_OT_magnetic_simulate,
    VERSOR_OT_magnetic_solve,
    draw_arguments,
)

# The entries of a solved object's report, each with its label and unit.
_REPORT_ROWS = {
    signals.POSITION_ERROR: ("Position", " mm"),
    signals.ANGLE_ERROR: ("Angle", "°"),
    signals.DISTORTION: ("Distortion", "%"),
}


class VERSOR_PT_magnetic(SidebarPanel):
    bl_label = "Magnetic Tracker"
    bl_parent_id = "VERSOR_PT_lab"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 4

    def draw(self, context: Context) -> None:
        layout = self.layout
        if rig := find_tracker(context):
            _draw_rig(layout, context, rig)
        else:
            paragraph(layout, context, "A sensor that finds its pose from the field of three coils")
            main_action(layout).operator("versor.add_magnetic_tracker", icon="ADD")
        solve_inputs = VERSOR_OT_magnetic_solve.inputs(context)
        if rig:
            layout.separator()
            VERSOR_OT_magnetic_simulate.draw_inputs(layout.column(), context)
            row = layout if solve_inputs.filepath else main_action(layout)
            row.operator("versor.magnetic_simulate", text="Simulate Signals...", icon="EXPORT")
        layout.separator()
        draw_arguments(split_layout(layout.column()), context, solve_inputs, LOG_FIELDS)
        row = main_action(layout) if rig and solve_inputs.filepath else layout
        row.operator("versor.magnetic_solve", text="Solve Signals", icon="IMPORT")
        if solved := signals.last_solved(context):
            _draw_report(layout.box(), solved)


def _draw_report(layout: UILayout, solved: Object) -> None:
    report = solved[signals.REPORT]
    layout.label(text=f"Errors of {solved.name}", translate=False)
    rows = []
    for name, (label, unit) in _REPORT_ROWS.items():
        if name in report:
            rms, worst = report[name]
            rows.append((label, f"{rms:.2f}{unit} rms"))
            rows.append(("", f"{worst:.2f}{unit} at worst"))
    facts(layout, rows, split=0.35)


def _draw_rig(layout: UILayout, context: Context, rig: Rig) -> None:
    row = layout.row(align=True)
    row.label(text=rig.root.name, icon="FORCE_MAGNETIC", translate=False)
    row.operator("versor.rig_frame", text="", icon="VIEW_CAMERA").rig = rig.root.name
    row.operator("versor.magnetic_rebuild", text="", icon="FILE_REFRESH")
    row.operator("versor.magnetic_remove", text="", icon="X")
    draw_way_back(layout, context)
    try:
        rig.check_changeable(MAGNETIC.version)
    except VersorError as error:
        paragraph(layout, context, str(error), "INFO")
        return
    column = split_layout(layout.column())
    for name in ("coil", "lines", "size"):
        column.prop(MAGNETIC.stored(rig), name)


class VERSOR_PT_magnetic_solver(SidebarPanel):
    bl_label = "Solver"
    bl_parent_id = "VERSOR_PT_magnetic"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        solve_inputs = VERSOR_OT_magnetic_solve.inputs(context)
        draw_arguments(split_layout(self.layout), context, solve_inputs, SOLVER_FIELDS)


def draw_menu(layout: UILayout) -> None:
    layout.operator("versor.add_magnetic_tracker")
    layout.operator("versor.magnetic_rebuild")
    layout.operator("versor.magnetic_remove")
    layout.operator("versor.magnetic_simulate", text="Simulate Magnetic Signals...")
    layout.operator("versor.magnetic_solve")


CLASSES = (VERSOR_PT_magnetic, VERSOR_PT_magnetic_solver)
