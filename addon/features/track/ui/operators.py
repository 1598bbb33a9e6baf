"""Importing a tracker file: from the file browser, by drag and drop, or from a script."""

from contextlib import nullcontext, suppress
from pathlib import Path
from typing import cast

from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Event, Object, OperatorProperties

from ....core.errors import VersorError
from ....footage.finding import find_footage
from ....formats import Reading
from ....formats._registry import LABELS, VIDEO_FORMAT_NAMES
from ....scene.animate.resume import with_actions_restored
from ....scene.objects.selection import default_target
from ....scene.objects.timeline import frame_rate
from ....scene.objects.viewport import look_through_camera
from ....ui.operator import DropHandler, Tool
from .. import files, model, presets
from ..apply import reapply
from ..camera_setup import NO_LENS, has_default_lens, lacks_lens
from ..clock.lining import note_of
from ..footage.loading import footage_beside, whole_footage
from ..importing import import_reading
from ..plain_video import PICTURE_ONLY, is_plain_video
from ..record import has_source, track_record
from ..settings import values_of
from . import dialog
from .base import RekeyingTool
from .dialog import ImportArguments
from .suffixes import SUFFIXES
from .target import is_taken_for_model, offered_target, prefers_new_camera, suggest_model


class VERSOR_OT_import_track(ImportArguments, Tool):
    bl_idname = "versor.import_track"
    bl_label = "Import Track"
    bl_description = (
        "Make a camera from a video, a log or a solve, or drive the selected camera, empty or model with it"
    )
    opens_subject = "TRACK"

    find_footage: BoolProperty(
        name="Find Footage",
        description=(
            "Unless footage is chosen, take a clip of the file's name beside it, or the pictures that it "
            "names. Any picture of a sequence then stands for all of it"
        ),
        options={"SKIP_SAVE"},
    )

    use_rig_cameras: BoolProperty(
        name="Rig as Cameras",
        description="Make a solve's other bodies cameras, each with its lens and pictures, and not empties",
        options={"SKIP_SAVE"},
    )

    # What `check` saw or filled in last, so that it can tell what the user has changed.
    _last_preset = ""
    _last_filepath = ""
    _suggested_times_file = ""
    _last_target = ""
    _suggested_new_camera = None

    def _arguments(self) -> ImportArguments:
        return cast(ImportArguments, self.properties)

    def _follow_footage(self) -> None:
        """Turn on finding the footage and taking its rate, unless the caller has said otherwise."""
        for name in ("find_footage", "use_footage_rate"):
            if not self.properties.is_property_set(name):
                setattr(self, name, True)

    def invoke(self, context: Context, event: Event) -> set[str]:
        # Scripts do this only for a video, and otherwise keep the results that they had without it.
        self._follow_footage()
        for name in ("use_clock", "use_rig_cameras"):
            if not self.properties.is_property_set(name):
                setattr(self, name, True)
        if not self.target and not self.new_camera:
            target = offered_target(context)
            self.target = target.name if target else ""
            if not self.use_model:
                self.new_camera = self._suggested_new_camera = prefers_new_camera(context, target)
        if not self.properties.is_property_set("use_model"):
            suggest_model(self._arguments(), context.scene.objects.get(self.target))
        self._last_target = self.target
        if not self.filepath:
            context.window_manager.fileselect_add(self)
            return {"RUNNING_MODAL"}
        dialog.take_log_of_same_name(self._arguments())
        self.check(context)
        result = context.window_manager.invoke_props_dialog(
            self, width=dialog.WIDTH, title=Path(self.filepath).name, confirm_text="Import Track"
        )
        return set(result)

    def check(self, context: Context) -> bool:
        """Keep the arguments in step with each other. Blender calls this after each change in a dialog."""
        if self.preset and self.preset != self._last_preset:
            # If it fails, importing says why.
            with suppress(VersorError):
                presets.load_into(self.properties, self.preset, keep_given=False)
        self._last_preset = self.preset
        dialog.take_log_beside(self._arguments())
        is_new_file = self.filepath != self._last_filepath
        self._suggest_times_file(is_new_file)
        self._update_bodies(is_new_file)
        self._suggest_target(context, is_new_file)
        dialog.keep_in_step(self._arguments())
        self._last_filepath = self.filepath
        return True

    def _suggest_target(self, context: Context, is_new_file: bool) -> None:
        """Suit Model to a new target, and New Camera to a new file until the user has changed that."""
        target: Object | None = context.scene.objects.get(self.target)
        if self.target != self._last_target:
            suggest_model(self._arguments(), target)
            self._last_target = self.target
        if self.new_camera != self._suggested_new_camera:
            self._suggested_new_camera = None
        elif is_new_file:
            probe = dialog.probe_chosen_file(self._arguments())
            reading = probe.reading if probe else None
            is_only_for_cameras = probe is not None and probe.lacks_motion and is_taken_for_model(target)
            self.new_camera = is_only_for_cameras or prefers_new_camera(context, target, reading)
            self._suggested_new_camera = self.new_camera

    def _suggest_times_file(self, is_new_file: bool) -> None:
        """Fill in the times that lie beside a file, once, so that the user can clear them."""
        if (is_new_file or self.rate) and self.times_file == self._suggested_times_file:
            self.times_file = ""
        if is_new_file and not self.times_file:
            probe = dialog.probe_chosen_file(self._arguments())
            self._suggested_times_file = probe.reading.suggested_times_file if probe and probe.reading else ""
            self.times_file = self._suggested_times_file

    def _update_bodies(self, is_new_file: bool) -> None:
        """List the chosen file's bodies."""
        probe = dialog.probe_chosen_file(self._arguments())
        if probe is None:
            return
        if probe.reading and list(probe.reading.bodies) != self.internal_choices.keys():
            self.internal_choices.clear()
            for name in probe.reading.bodies:
                self.internal_choices.add().name = name
        elif probe.problem and self.body and is_new_file and self._last_filepath:
            # The body belongs to the file that was chosen before, and may be the problem.
            self.body = ""

    def draw(self, context: Context) -> None:
        dialog.draw(self.layout, context, self._arguments())

    def run(self, context: Context) -> list[str]:
        if not self.filepath:
            raise VersorError("Choose a tracker file")
        if self.preset:
            presets.load_into(self.properties, self.preset, keep_given=True)
        dialog.take_log_beside(self._arguments())
        if self.options.is_invoke:
            dialog.take_log_of_same_name(self._arguments())
            dialog.fall_back_on_picture(self._arguments())
        target = self._find_target(context)
        if self.format == PICTURE_ONLY and (self.motion == "SHAKE" or (target and target.type != "CAMERA")):
            raise VersorError("A video without motion data can only make a camera, and no shake")
        path = files.absolute_path(self.filepath)
        if not self.options.is_repeat:
            files.forget(path)
        reading = files.read(path, self._arguments())
        if reading.format in VIDEO_FORMAT_NAMES or is_plain_video(reading) or self.use_log_beside:
            self._follow_footage()
        with with_actions_restored(target) if target else nullcontext():
            settings = values_of(self._arguments())
            settings["use_model"] = dialog.drives_model(self._arguments())
            settings["footage"], footage_warnings = self._choose_footage(target, Path(path), reading)
            others = self._read_other_bodies(path, reading)
            cameras, rig_warnings = self._rig_cameras(Path(path), others)
            obj, warnings = import_reading(
                context,
                reading,
                target,
                settings,
                others,
                step_back=self.options.is_invoke,
                rig_cameras=cameras,
            )
        shows_footage = self.motion != "SHAKE" and obj == context.scene.camera and track_record(obj).clip
        if self.options.is_invoke and shows_footage:
            look_through_camera(context)
        result = self._describe_result(obj, reading)
        notes = [*reading.notes, *self._camera_notes(context, obj, reading)]
        if model.is_model(obj) and (axes := model.keyed_axes(obj)):
            result += f", with {axes.describe()}"
        if self.motion != "SHAKE" and (note := note_of(obj)):
            notes.insert(0, note)
        self.report({"INFO"}, ". ".join([result, *notes]))
        return warnings + footage_warnings + rig_warnings + dialog.finish_import(self._arguments(), reading)

    def _describe_result(self, obj: Object, reading: Reading) -> str:
        if is_plain_video(reading):
            return f"'{obj.name}' has no motion data"
        verb = "shakes with" if self.motion == "SHAKE" else "follows"
        return f"'{obj.name}' {verb} {len(reading.track):,} {LABELS[reading.format]} poses"

    def _choose_footage(self, target: Object | None, log: Path, reading: Reading) -> tuple[str, list[str]]:
        """Return the Footage setting that the camera is to get, and warnings."""
        if self.motion == "SHAKE" or (target and target.type != "CAMERA"):
            return self.footage, []
        if self.footage:
            return whole_footage(self.footage) if self.find_footage else self.footage, []
        if not self.find_footage:
            unused = None if self.properties.is_property_set("find_footage") else find_footage(log, reading)
            return "", [f"The footage '{unused.name}' is not used; turn on Find Footage"] if unused else []
        awaits_log = target and (not has_source(target) or track_record(target).format == PICTURE_ONLY)
        if awaits_log and track_record(target).footage and not reading.clips:
            return track_record(target).footage, []
        try:
            return footage_beside(self.filepath, log, reading), []
        except VersorError as error:
            return "", [str(error)]

    def _rig_cameras(self, log: Path, others: list[Reading]) -> tuple[dict[str, str], list[str]]:
        """Return the Footage setting of each other body that is to be a camera, and warnings."""
        cameras, warnings = {}, []
        for other in others:
            if not (self.use_rig_cameras and other.pose_names):
                continue
            cameras[other.body] = ""
            try:
                if self.find_footage:
                    cameras[other.body] = footage_beside(self.filepath, log, other)
            except VersorError as error:
                warnings.append(str(error))
        return cameras, warnings

    def _camera_notes(self, context: Context, obj: Object, reading: Reading) -> list[str]:
        if self.motion == "SHAKE":
            return []
        notes = []
        if movie := track_record(obj).clip:
            notes.append(f"It shows {movie.name} at {frame_rate(context.scene):.5g} fps")
        if lacks_lens(reading) and not is_plain_video(reading) and has_default_lens(obj):
            notes.append(NO_LENS)
        return notes

    def _find_target(self, context: Context) -> Object | None:
        """Return the object to drive, or None if the import is to choose or add one."""
        if self.new_camera and self.motion != "SHAKE":
            return None
        drives_model = dialog.drives_model(self._arguments())
        if self.target:
            target: Object | None = context.scene.objects.get(self.target)
            if target is None:
                raise VersorError(f"The scene has no object named '{self.target}'")
        else:
            target = offered_target(context) if drives_model else default_target(context)
        if drives_model and target is None:
            raise VersorError("Select the model to drive, or name it as the target")
        if drives_model and target and target.type == "CAMERA":
            raise VersorError(f"'{target.name}' is a camera, so it cannot be driven as a model")
        return target

    def _read_other_bodies(self, path: str, reading: Reading) -> list[Reading]:
        """Read the bodies that a script has named or the dialog has ticked, each once."""
        ticked = [choice for choice in self.internal_choices if choice.use]
        names = dict.fromkeys(
            body.name for body in (*self.other_bodies, *ticked) if body.name != reading.body
        )
        if names and not reading.bodies:
            raise VersorError(f"{Path(path).name} holds one track, and no other bodies")
        return [files.read(path, self._arguments(), body=name) for name in names]


class VERSOR_OT_apply_track(RekeyingTool):
    bl_idname = "versor.apply_track"
    bl_label = "Apply Track"
    bl_description = "Read the active object's file again, and key it with its present settings"

    replace_edits: BoolProperty(
        name="Replace Edited Keys",
        description="Go ahead even if the track's keys were edited by hand",
        options={"SKIP_SAVE"},
    )
    # For the panel's buttons that change a setting and apply it in one step.
    internal_times_file: StringProperty(options={"SKIP_SAVE", "HIDDEN"})
    internal_own_origin: BoolProperty(options={"SKIP_SAVE", "HIDDEN"})

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        if properties.internal_own_origin:
            return "Set Origin to First Position, so that the track starts at the scene's origin"
        return cls.bl_description

    def run(self, context: Context) -> list[str]:
        obj = context.active_object
        files.forget(files.path_of(obj))
        record = track_record(obj)
        old_times_file = record.times_file
        old_origin = record.origin
        record.times_file = self.internal_times_file or old_times_file
        if self.internal_own_origin:
            record.origin = "START"
        try:
            return reapply(context, obj, replace_edits=self.replace_edits)
        except VersorError:
            record.times_file = old_times_file
            record.origin = old_origin
            raise


class VERSOR_FH_track(DropHandler):
    bl_idname = "VERSOR_FH_track"
    bl_label = "Camera Track"
    bl_import_operator = "versor.import_track"
    bl_file_extensions = ";".join(SUFFIXES)


CLASSES = (*dialog.CLASSES, VERSOR_OT_import_track, VERSOR_OT_apply_track, VERSOR_FH_track)
