"""Operators that simulate a log of signals, and solve one."""

from collections.abc import Iterable

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context, Event, OperatorProperties, PropertyGroup, UILayout

from .....core.errors import VersorError
from .....formats._base.options import Options
from .....scene.objects.body import Body, active_body
from .....scene.objects.poses import find_body
from .....scene.properties import Declaration
from .....scene.rigs.rig import is_part
from .....ui.buttons import draw_optional_number
from .....ui.form import FormTool, FrameRange
from ....track.files import absolute_path
from ....track.sensor_settings import HEMISPHERES, SOLVERS
from ....track.settings import PATH_OPTIONS
from .. import signals
from ..rig import find_tracker

_OBJECT_ARGUMENTS = ("sensor", "reference", "target")
# The arguments of solving that the main panel shows, and those of its Solver sub-panel.
LOG_FIELDS = ("filepath", "reference")
SOLVER_FIELDS = ("target", "hemisphere", "known_range", "solver")


def _object_name(name: str, description: str) -> Declaration:
    return StringProperty(name=name, description=description, options={"SKIP_SAVE"})


def draw_arguments(
    layout: UILayout, context: Context, values: OperatorProperties | PropertyGroup, names: Iterable[str]
) -> None:
    """Draw arguments of either operator, with a search field for those that name an object."""
    for name in names:
        if name in _OBJECT_ARGUMENTS:
            layout.prop_search(values, name, context.scene, "objects")
        elif name == "known_range":
            draw_optional_number(layout, values, name, "From Log", "Meters")
        else:
            layout.prop(values, name)


class _SignalTool(FormTool):
    @classmethod
    def draw_fields(
        cls, layout: UILayout, context: Context, values: OperatorProperties | PropertyGroup
    ) -> None:
        draw_arguments(layout, context, values, cls.fields)

    def open_file_browser(self, context: Context) -> set[str]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}


class VERSOR_OT_magnetic_simulate(FrameRange, _SignalTool):
    bl_idname = "versor.magnetic_simulate"
    bl_label = "Simulate Signals"
    bl_description = "Write what a sensor on a moving object would read from the source, a row a frame"
    bl_options = set()
    fields = ("sensor", "noise")

    filepath: StringProperty(
        name="File", description="The log to write", subtype="FILE_PATH", options=PATH_OPTIONS
    )
    check_existing: BoolProperty(default=True, options={"HIDDEN"})
    sensor: _object_name("Sensor On", "What moves. If empty, the active object, or else the tracker's sensor")
    noise: FloatProperty(
        name="Noise",
        description="The rms error of each value, as a share of a side-on coil's signal at the same range",
        subtype="FACTOR",
        min=0,
        max=0.2,
        step=0.1,
        precision=3,
    )
    seed: IntProperty(name="Seed", description="Another number gives other noise", min=0)

    def invoke(self, context: Context, event: Event) -> set[str]:
        self.fill(self.inputs(context), self.fields)
        self.fill(context.scene, ("frame_start", "frame_end"))
        self.filepath = self.filepath or "signals.csv"
        return self.open_file_browser(context)

    def draw(self, context: Context) -> None:
        super().draw(context)
        self.layout.prop(self, "seed")
        self.draw_range()

    def _moving_body(self, context: Context) -> Body:
        """Return the named object, or else the active one if it is the user's, or else the rig's sensor."""
        if self.sensor:
            return find_body(context.scene, self.sensor)
        body = active_body(context)
        if body and not is_part(body.owner) and not body.owner.get(signals.REPORT):
            return body
        rig = find_tracker(context)
        sensor = rig.parts().get("sensor") if rig else None
        if sensor is None:
            raise VersorError("Choose the object that carries the sensor")
        return Body(sensor)

    def run(self, context: Context) -> None:
        if not self.filepath:
            raise VersorError("Choose a file to write")
        body = self._moving_body(context)
        frames = self.frames(context)
        signals.simulate(context, body, absolute_path(self.filepath), frames, self.noise, self.seed)
        solve_inputs = VERSOR_OT_magnetic_solve.inputs(context)
        solve_inputs.filepath = self.filepath
        solve_inputs.reference = "" if body.is_bone else body.name
        self.report({"INFO"}, f"Wrote {len(frames):,} samples of '{body.name}'")


class VERSOR_OT_magnetic_solve(_SignalTool):
    bl_idname = "versor.magnetic_solve"
    bl_label = "Solve Magnetic Signals"
    bl_description = "Key an object with the poses in a log of signals, and with curves of their quality"
    fields = (*LOG_FIELDS, *SOLVER_FIELDS)

    filepath: StringProperty(
        name="Log", description="The log of signals to solve", subtype="FILE_PATH", options=PATH_OPTIONS
    )
    reference: _object_name("Compare With", "The object whose true motion the errors are measured from")
    target: _object_name("Key Onto", "The object to key. If empty, an empty that each solve uses again")
    hemisphere: EnumProperty(
        name="Starting Side",
        description="The hemisphere of the source where the sensor starts",
        items=HEMISPHERES,
    )
    known_range: FloatProperty(
        name="Distance",
        description="The known range in meters at the first sample. With 0, the log's calibration",
        min=0,
        precision=3,
    )
    solver: EnumProperty(name="Solver", description="How the poses are found", items=SOLVERS)
    frame_start: IntProperty(
        name="Start Frame",
        description="The frame of the first sample. If not given, the log's own or else the scene's first",
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Context, event: Event) -> set[str]:
        self.fill(self.inputs(context), self.fields)
        return self.execute(context) if self.filepath else self.open_file_browser(context)

    def run(self, context: Context) -> list[str]:
        if not self.filepath:
            raise VersorError("Choose a log of signals")
        scene = context.scene
        return signals.solve(
            context,
            absolute_path(self.filepath),
            Options(hemisphere=self.hemisphere, solver=self.solver, known_range=self.known_range or None),
            frame_start=self.frame_start if self.properties.is_property_set("frame_start") else None,
            target=find_body(scene, self.target).owner if self.target else None,
            reference=find_body(scene, self.reference) if self.reference else None,
        )


CLASSES = (VERSOR_OT_magnetic_simulate, VERSOR_OT_magnetic_solve)
