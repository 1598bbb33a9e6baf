"""Adding sources, and connecting them."""

from contextlib import ExitStack
from itertools import chain
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty, StringProperty
from bpy.types import Context, OperatorProperties

from ..... import formats
from .....core.errors import VersorError
from .....scene.objects.body import Body, active_body
from .....scene.objects.poses import find_body
from .....scene.objects.selection import default_target, link_object
from .....scene.objects.viewport import look_through_camera
from .....scene.properties import Declaration
from .....streams import protocols
from .....streams.endpoint import LAST_PORT
from .....ui.operator import Tool
from ....track import files as track_files
from ....track.settings import PATH_OPTIONS
from .. import configure, session
from ..choices import PROTOCOL_TOOLTIPS
from ..settings import PROTOCOL_ITEMS, VersorLiveSource, active_source, live_settings

ONCE: Any = {"SKIP_SAVE"}


def source_argument(otherwise: str = "the active one") -> Declaration:
    return StringProperty(
        name="Source", description=f"The source's name. If empty, {otherwise}", options=ONCE
    )


class SourceTool(Tool):
    # Adjust Last Operation would undo and connect again at every change.
    bl_options = {"UNDO"}

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if active_source(context.scene) else "Add a live source first"


def add_source_for(context: Context, name: str, body: Body | None) -> VersorLiveSource:
    """Add a source that moves the body, if there is one."""
    source = configure.add_source(context.scene, name)
    if body:
        source.target = body.owner
        source.bone = body.name if body.is_bone else ""
    return source


def usual_target(context: Context) -> Body | None:
    """Return the active bone, the selected camera or empty, or the scene's camera."""
    if context.mode == "POSE":
        return active_body(context)
    obj = default_target(context) or context.scene.camera
    return Body(obj) if obj else None


def add_target_camera(context: Context, source: VersorLiveSource, undo: ExitStack) -> None:
    """Give the source a new camera as its target. `undo` removes it."""
    camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    source.target = camera
    undo.callback(bpy.data.batch_remove, [camera, camera.data])
    link_object(context, camera)
    context.scene.camera = context.scene.camera or camera


def enter_camera_view(context: Context, source: VersorLiveSource) -> None:
    """Look through the camera that the source moves. Any other target is better seen from where we are."""
    if camera := configure.camera_moved_by(source):
        look_through_camera(context, camera)


class VERSOR_OT_add_live_source(Tool):
    bl_idname = "versor.add_live_source"
    bl_label = "Add Source"
    bl_description = (
        "Add a tracker that moves the active bone, the selected camera or empty, or the scene's camera"
    )
    bl_options = {"UNDO"}
    opens_subject = "LIVE"

    name: StringProperty(name="Name", description="What to call the source", default="Tracker", options=ONCE)
    protocol: EnumProperty(
        name="Protocol",
        description="What the tracker sends",
        items=PROTOCOL_ITEMS,
        default="AUTO",
        options=ONCE,
    )
    port: IntProperty(
        name="Port",
        description="The port. If left out, the protocol's usual one",
        min=0,
        max=LAST_PORT,
        options=ONCE,
    )
    device: StringProperty(name="Device", description="A serial device, in place of a port", options=ONCE)
    stream: StringProperty(name="Stream", description="The camera id, device or bone to follow", options=ONCE)
    target: StringProperty(name="Target", description="The name of the object to move", options=ONCE)
    bone: StringProperty(name="Bone", description="The name of the target's bone to move", options=ONCE)

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        if properties.is_property_set("protocol"):
            return PROTOCOL_TOOLTIPS[properties.protocol.lower()]
        return cls.bl_description

    def run(self, context: Context) -> None:
        if self.bone and not self.target:
            raise VersorError(f"Name the target that has the bone '{self.bone}'")
        body = find_body(context.scene, self.target, self.bone) if self.target else usual_target(context)
        if self.device and not protocols.find(self.protocol).serial:
            raise VersorError("Choose a serial protocol for the device")
        source = add_source_for(context, self.name or "Tracker", body)
        source.protocol = self.protocol
        source.stream = self.stream
        source.device = self.device
        source.transport = "SERIAL" if self.device else "UDP"
        if self.properties.is_property_set("port"):
            source.port = self.port


class VERSOR_OT_remove_live_source(SourceTool):
    bl_idname = "versor.remove_live_source"
    bl_label = "Remove Source"
    bl_description = "Stop the source and remove it. Its takes stay"

    source: source_argument()

    def run(self, context: Context) -> None:
        source = configure.find_source(context.scene, self.source)
        if running := session.running_source_of(source):
            session.stop(running)
        configure.remove_source(context.scene, source)


class VERSOR_OT_start_live(SourceTool):
    bl_idname = "versor.start_live"
    bl_label = "Connect"
    bl_description = "Listen to the tracker and let it move the target, whose own action rests meanwhile"

    source: source_argument()
    all: BoolProperty(name="All", description="Connect every source that is not live yet", options=ONCE)

    def run(self, context: Context) -> list[str]:
        chosen = [configure.find_source(context.scene, self.source)]
        if self.all:
            sources = live_settings(context.scene).sources
            chosen = [source for source in sources if not session.running_source_of(source)]
        context.view_layer.update()
        warnings = []
        with ExitStack() as undo:
            for source in chosen:
                running, source_warnings = session.start(source)
                undo.callback(session.stop, running)
                warnings += source_warnings
            undo.pop_all()
        return warnings


class VERSOR_OT_simulate_live(Tool):
    bl_idname = "versor.simulate_live"
    bl_label = "Simulate"
    bl_description = (
        "Go live with a simulated tracker, in the camera view. Adds a source and a camera if needed"
    )
    bl_options = {"UNDO"}
    opens_subject = "LIVE"

    source: source_argument()
    filepath: StringProperty(
        name="File",
        description="The track file to play. If empty, the source's own, or else a built-in crane move",
        subtype="FILE_PATH",
        options=PATH_OPTIONS,
    )

    def run(self, context: Context) -> list[str]:
        scene = context.scene
        source = None
        path = self.filepath
        if self.source or active_source(scene):
            source = configure.find_source(scene, self.source)
            path = path or source.simulator_file
        track = formats.read(track_files.absolute_path(path)).track if path else None
        with ExitStack() as undo:
            if source is None:
                source = add_source_for(context, "Tracker", usual_target(context))
                undo.callback(configure.remove_source, scene, source)
            if source.target is None:
                add_target_camera(context, source, undo)
            context.view_layer.update()
            _, warnings = session.start(source, simulate=True, track=track)
            undo.pop_all()
        enter_camera_view(context, source)
        return warnings


class _RunningTool(Tool):
    bl_options = {"UNDO"}

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if session.running_sources() else "No source is live"


class VERSOR_OT_stop_live(_RunningTool):
    bl_idname = "versor.stop_live"
    bl_label = "Disconnect"
    bl_description = "Stop listening, keep any running take, and give the target its action back"

    source: source_argument("all of them")

    def run(self, context: Context) -> list[str]:
        # Stopping unassigns the actions that the warnings are about, so they are gathered first.
        warnings = {running: running.stray_key_warnings() for running in session.running_sources()}
        if not self.source:
            session.stop_all()
        elif running := session.running_source_of(configure.find_source(context.scene, self.source)):
            session.stop(running)
        context.view_layer.update()
        for running in session.running_sources():
            del warnings[running]
        return list(chain.from_iterable(warnings.values()))


class VERSOR_OT_reconnect_live(_RunningTool):
    bl_idname = "versor.reconnect_live"
    bl_label = "Reconnect"
    bl_description = "Disconnect the source, and connect it again with the settings that it has now"

    source: source_argument()

    def run(self, context: Context) -> list[str]:
        source = configure.find_source(context.scene, self.source)
        running = session.running_source_of(source)
        if running is None:
            raise VersorError(f"Connect '{source.name}' first")
        if running.connection.status.recording:
            raise VersorError("Stop the recording first")
        endpoint = configure.endpoint_of(source)
        configure.check_online_access(endpoint)
        session.check_shareable(endpoint, running)
        warnings = running.stray_key_warnings()
        session.stop(running)
        context.view_layer.update()
        try:
            return warnings + session.start(source)[1]
        except VersorError as error:
            session.stop_reasons[source.uid] = str(error)
            raise


class VERSOR_OT_update_live(_RunningTool):
    bl_idname = "versor.update_live"
    bl_label = "Update Now"
    bl_description = "Pose the targets by what has arrived. For scripts: in a window this happens by itself"
    bl_options = set()

    def execute(self, context: Context) -> set[str]:
        were_running = session.running_sources()
        session.update()
        context.view_layer.update()
        for running in were_running:
            if reason := session.stop_reasons.get(running.uid):
                self.report({"WARNING"}, f"'{running.name}' has stopped: {reason}")
        return {"FINISHED"}


CLASSES = (
    VERSOR_OT_add_live_source,
    VERSOR_OT_remove_live_source,
    VERSOR_OT_start_live,
    VERSOR_OT_simulate_live,
    VERSOR_OT_stop_live,
    VERSOR_OT_reconnect_live,
    VERSOR_OT_update_live,
)
