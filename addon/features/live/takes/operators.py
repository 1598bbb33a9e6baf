"""Recording, and choosing, correcting, renaming, removing and recovering takes."""

import bpy
from bpy.props import BoolProperty, FloatProperty, StringProperty
from bpy.types import Context, Event

from ....core.errors import VersorError
from ....scene.properties import Declaration
from ....ui.confirm import ask_to_replace
from ....ui.operator import Tool
from ..sources import session
from ..sources.ui.operators import ONCE
from . import correct, journal, overlay, playback, recording, switch, take_list
from .settings import check_version, find_take, present_targets, takes_of

_BUSY = "Stop the recording first"


def _take_argument() -> Declaration:
    return StringProperty(name="Take", description="The take's name. If empty, the active one", options=ONCE)


def _recording_warnings(context: Context, count_before: int) -> list[str]:
    """Return the warnings about the last recording. Raises its fault if that left no new take."""
    outcome = recording.outcome
    if outcome.fault and len(takes_of(context.scene).takes) == count_before:
        raise VersorError(outcome.fault)
    if outcome.fault:
        return [outcome.fault, *outcome.warnings]
    return list(outcome.warnings)


class VERSOR_OT_record_take(Tool):
    bl_idname = "versor.record_take"
    bl_label = "Record Take"
    bl_description = "Record all connected sources from the current frame on, while the animation plays"
    bl_options = {"UNDO"}

    name: StringProperty(name="Name", description="The take's name. If empty, the next number", options=ONCE)
    countdown: FloatProperty(
        name="Countdown", description="Seconds to wait before the take starts", min=0, max=60, options=ONCE
    )
    seconds: FloatProperty(
        name="Length", description="Seconds after which the take ends. With 0, at Stop", min=0, options=ONCE
    )
    stop_at_end: BoolProperty(
        name="Stop at End", description="End the take on the last frame of the scene's range", options=ONCE
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if recording.current:
            return "A take is being recorded"
        return None if session.running_sources_in(context.scene) else "Connect a source first"

    def invoke(self, context: Context, event: Event) -> set[str]:
        settings = takes_of(context.scene)
        if not self.properties.is_property_set("countdown"):
            self.countdown = settings.countdown
        if not self.properties.is_property_set("stop_at_end"):
            self.stop_at_end = settings.use_stop_at_end
        return self.execute(context)

    def run(self, context: Context) -> list[str]:
        count_before = len(takes_of(context.scene).takes)
        recording.begin(context.scene, self.name, self.countdown, self.seconds, self.stop_at_end)
        if bpy.app.background:
            recording.wait()
        else:
            overlay.keep_drawing()
        return _recording_warnings(context, count_before)


class VERSOR_OT_stop_take(Tool):
    bl_idname = "versor.stop_take"
    bl_label = "Stop Recording"
    bl_description = "End the take and key it, or cancel its countdown. The sources stay connected"
    bl_options = {"UNDO"}

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if recording.current:
            return None
        return f"Nothing is being recorded. {recording.outcome.fault}".strip(". ")

    def run(self, context: Context) -> list[str]:
        count_before = len(takes_of(context.scene).takes)
        if bpy.app.background:
            recording.finish()
        else:
            recording.stop()
        return _recording_warnings(context, count_before)


class _TakeTool(Tool):
    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if recording.current:
            return _BUSY
        return None if takes_of(context.scene).takes else "Record a take first"


class VERSOR_OT_choose_take(_TakeTool):
    bl_idname = "versor.choose_take"
    bl_label = "Use Take"
    bl_description = "Have the take's targets play it, with its lens curves and its clean-up"

    take: _take_argument()

    def run(self, context: Context) -> list[str]:
        return take_list.choose(context, find_take(context.scene, self.take))


class VERSOR_OT_watch_take(_TakeTool):
    bl_idname = "versor.watch_take"
    bl_label = "Watch Take"
    bl_description = "Use the take, disconnect the sources that move its targets, and play it from its start"
    bl_options = {"UNDO"}

    take: _take_argument()

    def run(self, context: Context) -> list[str]:
        scene = context.scene
        take = find_take(scene, self.take)
        warnings = take_list.choose(context, take)
        targets = [entry.target for entry in present_targets(take)]
        for running in session.running_sources_in(scene):
            if running.body and running.body.owner in targets:
                warnings += running.stray_key_warnings()
                session.stop(running)
        playback.play_from(scene, take.frame_start)
        return warnings


class VERSOR_OT_choose_own_animation(_TakeTool):
    bl_idname = "versor.choose_own_animation"
    bl_label = "Restore Original Animation"
    bl_description = "Give the takes' targets back the actions that they had before. The takes stay listed"

    def run(self, context: Context) -> None:
        check_version(context.scene)
        take_list.choose_own(context, switch.all_targets(context.scene))


class VERSOR_OT_correct_take(_TakeTool):
    bl_idname = "versor.correct_take"
    bl_label = "Apply Source Settings"
    bl_description = (
        "Key the take again from its raw packets, with the axes, offsets, lens tables and delay "
        "that its sources have now"
    )

    take: _take_argument()
    replace_edits: BoolProperty(
        name="Replace Edited Keys",
        description="Go ahead even if the take's keys were edited by hand",
        options=ONCE,
    )

    def invoke(self, context: Context, event: Event) -> set[str]:
        take = takes_of(context.scene).takes.get(self.take) or find_take(context.scene, "")
        if self.replace_edits or not correct.was_edited(take):
            return self.execute(context)
        return ask_to_replace(self, context, event, take.name)

    def run(self, context: Context) -> list[str]:
        return correct.correct(context, find_take(context.scene, self.take), self.replace_edits)


class VERSOR_OT_fit_scene_to_take(_TakeTool):
    bl_idname = "versor.fit_scene_to_take"
    bl_label = "End Scene with Take"
    bl_description = "Make the take's last frame the scene's last"

    take: _take_argument()

    def run(self, context: Context) -> None:
        context.scene.frame_end = take_list.last_frame(find_take(context.scene, self.take))


class VERSOR_OT_rename_take(_TakeTool):
    bl_idname = "versor.rename_take"
    bl_label = "Rename Take"
    bl_description = "Rename a take and its actions. Its files keep their names"

    take: _take_argument()
    name: StringProperty(name="Name", description="The new name", options=ONCE)

    def invoke(self, context: Context, event: Event) -> set[str]:
        return set(context.window_manager.invoke_props_dialog(self))

    def run(self, context: Context) -> None:
        take = find_take(context.scene, self.take)
        if not self.name.strip():
            raise VersorError("A take needs a name")
        take.name = self.name.strip()


class VERSOR_OT_remove_take(_TakeTool):
    bl_idname = "versor.remove_take"
    bl_label = "Remove Take"
    bl_description = "Remove a take and its actions from the list. Its files stay on the disk"

    take: _take_argument()

    def run(self, context: Context) -> None:
        take_list.remove(context, find_take(context.scene, self.take))


class _RecoveryTool(Tool):
    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if recording.current:
            return _BUSY
        return None if recording.recoverable() else "No take is waiting to be recovered"


class VERSOR_OT_recover_takes(_RecoveryTool):
    bl_idname = "versor.recover_takes"
    bl_label = "Recover Takes"
    bl_description = "List and key the takes that were recorded but never saved, such as before a crash"

    def run(self, context: Context) -> list[str]:
        check_version(context.scene)
        warnings = []
        for note in recording.recoverable():
            try:
                warnings += take_list.recover(context, note)
            except VersorError as error:
                warnings.append(str(error))
        return warnings


class VERSOR_OT_dismiss_takes(_RecoveryTool):
    bl_idname = "versor.dismiss_takes"
    bl_label = "Dismiss Unsaved Takes"
    bl_description = "Stop offering these takes for recovery. Their files stay, and Import Track opens them"
    bl_options = set()

    def run(self, context: Context) -> None:
        for note in recording.recoverable():
            journal.forget(note.uid)


class VERSOR_OT_open_take_folder(Tool):
    bl_idname = "versor.open_take_folder"
    bl_label = "Open Take Folder"
    bl_description = "Show the folder of the take files in the system's file manager"
    bl_options = set()

    def run(self, context: Context) -> None:
        folder = str(journal.make_folder(context.scene))
        self.report({"INFO"}, folder)
        if not bpy.app.background:
            bpy.ops.wm.path_open(filepath=folder)


CLASSES = (
    VERSOR_OT_record_take,
    VERSOR_OT_stop_take,
    VERSOR_OT_choose_take,
    VERSOR_OT_watch_take,
    VERSOR_OT_choose_own_animation,
    VERSOR_OT_correct_take,
    VERSOR_OT_fit_scene_to_take,
    VERSOR_OT_rename_take,
    VERSOR_OT_remove_take,
    VERSOR_OT_recover_takes,
    VERSOR_OT_dismiss_takes,
    VERSOR_OT_open_take_folder,
)
