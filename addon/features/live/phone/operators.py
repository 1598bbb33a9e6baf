"""Use Phone, and copying its link."""

from contextlib import ExitStack

import bpy
from bpy.props import BoolProperty, IntProperty
from bpy.types import Context, OperatorProperties

from ....core.errors import VersorError
from ....scene.objects.viewport import redraw_viewports
from ....streams.endpoint import LAST_PORT
from ....ui.operator import Tool
from ..sources import configure, session
from ..sources.running import RunningSource
from ..sources.settings import VersorLiveSource, active_source, live_settings
from ..sources.ui.operators import (
    ONCE,
    add_source_for,
    add_target_camera,
    enter_camera_view,
    source_argument,
    usual_target,
)
from ..takes import recording
from . import placing, remote


def _phone_source(context: Context, name: str) -> VersorLiveSource | None:
    """Return the source of that name, or else a phone's: the active one, or the first."""
    scene = context.scene
    if name:
        source = configure.find_source(scene, name)
        if not configure.is_phone(source):
            raise VersorError(f"The protocol of '{name}' is not Phone")
        return source
    candidates: list[VersorLiveSource] = [active_source(scene), *live_settings(scene).sources]
    for source in candidates:
        if source and configure.is_phone(source):
            return source
    return None


class VERSOR_OT_use_phone(Tool):
    bl_idname = "versor.use_phone"
    bl_label = "Use Phone"
    bl_description = "Move the camera with any phone: scan a code, and shoot in its browser"
    bl_options = {"UNDO"}
    opens_subject = "LIVE"

    source: source_argument("the scene's phone source, which is added if there is none")
    network: BoolProperty(
        name="Network",
        description="Let other devices, such as the phone, open the link. If left out, the source's setting",
        options=ONCE,
    )
    port: IntProperty(
        name="Port",
        description="The port of the link. 0 takes any free one. If left out, the source's",
        min=0,
        max=LAST_PORT,
        options=ONCE,
    )

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        if properties.network:
            return "Let a phone on the same network open the link. This makes a new link"
        return cls.bl_description

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return "Stop the recording first" if recording.current else None

    def run(self, context: Context) -> list[str]:
        scene = context.scene
        configure.check_version(scene)
        source = _phone_source(context, self.source)
        context.view_layer.update()
        with ExitStack() as undo:
            is_new = source is None
            if source is None:
                source = self._add_source(context, undo)
            elif source.target is None:
                add_target_camera(context, source, undo)
            running, warnings = self._connect(source, is_new, undo)
            undo.pop_all()
        live = live_settings(scene)
        live.active_index = list(live.sources).index(source)
        remote.on_tick()
        enter_camera_view(context, source)
        redraw_viewports(context)
        self.report({"INFO"}, f"Open {running.connection.status.link}")
        return warnings

    def _add_source(self, context: Context, undo: ExitStack) -> VersorLiveSource:
        source = add_source_for(context, "Phone", usual_target(context))
        undo.callback(configure.remove_source, context.scene, source)
        source.protocol = "PHONE"
        if source.target is None:
            add_target_camera(context, source, undo)
            placing.stand_back(source)
            context.view_layer.update()
        placing.move_world_to(source, configure.target_of(source))
        return source

    def _connect(
        self, source: VersorLiveSource, is_new: bool, undo: ExitStack
    ) -> tuple[RunningSource, list[str]]:
        """Connect the source with the given settings. If it is connected so already, it keeps its link."""
        is_given = self.properties.is_property_set
        for argument, setting in (("network", "use_network"), ("port", "port")):
            if is_given(argument):
                undo.callback(setattr, source, setting, getattr(source, setting))
                setattr(source, setting, getattr(self, argument))
        endpoint = configure.endpoint_of(source)
        configure.check_online_access(endpoint)
        if running := session.running_source_of(source):
            if running.connection.endpoint == endpoint:
                return running, []
            session.stop(running)
            bpy.context.view_layer.update()
        try:
            return session.start(source)
        except VersorError:
            if not is_new or is_given("port"):
                raise
        # Another Blender may have the usual port. Any other cause raises again.
        source.port = 0
        return session.start(source)


class VERSOR_OT_copy_phone_link(Tool):
    bl_idname = "versor.copy_phone_link"
    bl_label = "Copy Phone Link"
    bl_description = "Copy the link. Whoever has it can see through the camera, move it and record"
    bl_options = set()

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if remote.shown_phone(context.scene) else "Click Use Phone first"

    def run(self, context: Context) -> None:
        link = remote.shown_phone(context.scene).connection.status.link
        context.window_manager.clipboard = link
        self.report({"INFO"}, f"Copied {link}")


CLASSES = (VERSOR_OT_use_phone, VERSOR_OT_copy_phone_link)
