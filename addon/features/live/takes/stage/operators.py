"""Smoothing, re-zeroing and sending a take."""

from bpy.props import BoolProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context, Event, Menu, OperatorProperties

from .....core.errors import VersorError
from .....scene.properties import Declaration
from .....ui.operator import Tool
from ....track.send.operators import SendingTool, draw_destinations
from ....track.settings import Values
from ...sources.ui.operators import ONCE
from .. import clean_up, recording
from ..settings import find_take, takes_of
from . import sending


def _take_argument() -> Declaration:
    return StringProperty(name="Take", description="The take's name. If empty, the active one", options=ONCE)


class _StageTool(Tool):
    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if recording.current:
            return "Stop the recording first"
        return None if takes_of(context.scene).takes else "Record a take first"


class VERSOR_OT_smooth_take(_StageTool):
    bl_idname = "versor.smooth_take"
    bl_label = "Smooth Take"
    bl_description = "Use the take, and remove its jitter without lag. Its file stays as recorded"

    take: _take_argument()
    seconds: FloatProperty(
        name="Period",
        description="A wobble this long is halved, and quicker ones go. If not given, the take's own",
        default=0.25,
        min=0,
        max=3600,
        soft_max=5,
        subtype="TIME_ABSOLUTE",
        unit="TIME_ABSOLUTE",
        options=ONCE,
    )
    clear: BoolProperty(name="Clear", description="Go back to the motion as recorded", options=ONCE)

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return "Go back to the motion as recorded" if properties.clear else cls.bl_description

    def run(self, context: Context) -> list[str]:
        changes: Values = {"use_smooth": not self.clear}
        if self.properties.is_property_set("seconds"):
            changes |= {"smooth_location": self.seconds, "smooth_rotation": self.seconds}
        return clean_up.change(context, find_take(context.scene, self.take), changes)


class VERSOR_OT_rezero_take(_StageTool):
    bl_idname = "versor.rezero_take"
    bl_label = "Zero Take at Start"
    bl_description = "Use the take, and move and turn it as if Zero Here had been pressed at its start"

    take: _take_argument()
    frame: IntProperty(
        name="Frame",
        description="The frame whose pose is zero. If not given, the take's first",
        options=ONCE,
    )
    clear: BoolProperty(name="Clear", description="Go back to where it was recorded", options=ONCE)

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return "Go back to where the take was recorded" if properties.clear else cls.bl_description

    def run(self, context: Context) -> list[str]:
        take = find_take(context.scene, self.take)
        if self.clear:
            return clean_up.change(context, take, {"use_placement": False})
        return clean_up.rezero(
            context, take, self.frame if self.properties.is_property_set("frame") else None
        )


class VERSOR_OT_send_take(SendingTool, _StageTool):
    bl_idname = "versor.send_take"
    bl_label = "Send Take"
    bl_description = "Write the take's camera, over the take's frames and with its slate, for another program"

    take: _take_argument()

    def invoke(self, context: Context, event: Event) -> set[str]:
        scene = context.scene
        try:
            take = find_take(scene, self.take)
            _, lead = sending.camera_and_lead(scene, take)
            with sending.playing(scene, take):
                self.propose(context, lead)
        except VersorError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        # Another take may become the active one while the file browser is open.
        self.take = take.name
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def run(self, context: Context) -> list[str]:
        scene = context.scene
        take = find_take(scene, self.take)
        camera, lead = sending.camera_and_lead(scene, take)
        with sending.playing(scene, take):
            return self.send(context, camera, lead)


class VERSOR_MT_send_take(Menu):
    """Write the highlighted take for another program"""

    bl_label = "Send Take To"

    def draw(self, context: Context) -> None:
        draw_destinations(self.layout, VERSOR_OT_send_take.bl_idname)


CLASSES = (VERSOR_OT_smooth_take, VERSOR_OT_rezero_take, VERSOR_OT_send_take, VERSOR_MT_send_take)
