"""The import's arguments, and the dialog that shows them. It is also the file browser's side panel."""

from dataclasses import replace
from pathlib import Path
from typing import Literal, cast

from bpy.props import BoolProperty, CollectionProperty, StringProperty
from bpy.types import Context, Object, OperatorProperties, PropertyGroup, UILayout

from ....core.errors import VersorError
from ....formats import Reading
from ....formats._summary import summarize
from ....formats._tables.preview import TablePreview
from ....scene.rigs.framing import startup_objects
from ....ui.widgets import facts, paragraph, split_layout, wrapped
from .. import model, presets
from ..footage.loading import in_form_of
from ..guesses import guess_warnings, questions_of
from ..plain_video import PICTURE_ONLY
from ..probe import Probe, probe_file
from ..record import has_source, track_record
from ..sensor_settings import customized_sensor_kind, sensor_kind_of
from ..settings import TrackSettings, storable
from . import fields, footage, icons, questions
from .presets import search_presets
from .questions import QuestionArguments
from .suffixes import FILTER_GLOB
from .target import is_taken_for_model

# In pixels.
WIDTH = 360
_LETTER_WIDTH = 7
_MIN_REGION_WIDTH = 100

_MAX_REMARKS = 4
_MAX_OPEN_BODIES = 8
# The lines of the summary that always show. The others are under Details, to leave room for the guesses.
_HEADLINES = ("Format", "Device", "Body", "Poses", "Duration", "Path", "Lens")
# In heights of a button.
_PICTURE_SIZE = 7

_Icon = Literal["INFO", "ERROR", "QUESTION", "CHECKMARK"]


class VersorBody(PropertyGroup):
    """One of a file's bodies, by its `name`."""


class VersorBodyChoice(PropertyGroup):
    """One of a file's bodies, by its `name`, with its checkbox in the dialog."""

    use: BoolProperty(name="Import", description="Add an object that follows this body")


class ImportArguments(QuestionArguments):
    """The settings that the object will keep, and those that only concern the import."""

    filter_glob: StringProperty(default=FILTER_GLOB, options={"HIDDEN"})
    filter_movie: BoolProperty(default=True, options={"HIDDEN"})
    filter_image: BoolProperty(default=True, options={"HIDDEN"})
    filter_folder: BoolProperty(default=True, options={"HIDDEN"})
    target: StringProperty(
        name="Object",
        description="The object to drive. Empty for the selected camera, empty or model, or a new camera",
        options={"SKIP_SAVE"},
    )
    new_camera: BoolProperty(
        name="New Camera", description="Drive a new camera, whatever is selected", options={"SKIP_SAVE"}
    )
    other_bodies: CollectionProperty(
        name="Other Bodies",
        description="More of the file's bodies, each for a new empty",
        type=VersorBody,
        options={"SKIP_SAVE"},
    )
    use_log_beside: BoolProperty(
        name="Use the Log Beside It",
        description="For a video without motion data, import the log beside it with the video as footage",
        options={"SKIP_SAVE"},
    )
    internal_choices: CollectionProperty(type=VersorBodyChoice, options={"SKIP_SAVE", "HIDDEN"})
    preset: StringProperty(
        name="Preset",
        description="Settings that were saved earlier",
        search=search_presets,
        options={"SKIP_SAVE"},
    )
    save_preset: StringProperty(
        name="Save as Preset",
        description="A name under which the import keeps these settings, for the next file of this kind",
        options={"SKIP_SAVE"},
    )


def take_log_beside(arguments: ImportArguments) -> None:
    """Put the log that was offered in the place of a video without motion, if the user has asked for that."""
    probe = probe_chosen_file(arguments) if arguments.use_log_beside else None
    if probe and probe.log:
        arguments.footage = arguments.filepath
        arguments.filepath = in_form_of(arguments.filepath, probe.log)


def _log_of_same_name(arguments: ImportArguments, probe: Probe | None) -> Path | None:
    name = Path(arguments.filepath).stem.casefold()
    return probe.log if probe and probe.log and probe.log.name.casefold().startswith(name) else None


def take_log_of_same_name(arguments: ImportArguments) -> None:
    """Take the log beside a video without being asked, if it is named after that."""
    if _log_of_same_name(arguments, probe_chosen_file(arguments)):
        arguments.use_log_beside = True
        take_log_beside(arguments)


def fall_back_on_picture(arguments: ImportArguments) -> None:
    probe = probe_chosen_file(arguments)
    if probe and probe.lacks_motion:
        arguments.format = PICTURE_ONLY


def keep_in_step(arguments: ImportArguments) -> None:
    """Act on the alternative or role that the user has picked, and list those of the new reading."""
    questions.take_answers(arguments)
    probe = _shown_probe(arguments)
    questions.list_alternatives(arguments, probe.reading if probe else None)
    questions.list_roles(arguments, probe)


def finish_import(arguments: ImportArguments, reading: Reading) -> list[str]:
    """Save the preset that was asked for. Return warnings of that, and of what was guessed."""
    warnings = guess_warnings(_as_imported(arguments, reading))
    if arguments.save_preset:
        try:
            presets.save(arguments.save_preset, arguments)
        except VersorError as error:
            warnings.append(f"The track was imported, but no preset was saved. {error}")
    return warnings


def drives_model(arguments: ImportArguments) -> bool:
    return bool(arguments.use_model and not arguments.new_camera and arguments.motion != "SHAKE")


def _as_imported(arguments: ImportArguments, reading: Reading) -> Reading:
    return model.without_camera_doubts(reading, arguments) if drives_model(arguments) else reading


def _shown_probe(arguments: ImportArguments) -> Probe | None:
    probe = probe_chosen_file(arguments)
    if probe is None or probe.reading is None:
        return probe
    return replace(probe, reading=_as_imported(arguments, probe.reading))


def probe_chosen_file(settings: TrackSettings) -> Probe | None:
    """Return what the chosen file holds, or None while none is chosen. A log's folder counts as a file."""
    if not settings.filepath:
        return None
    probe = probe_file(settings)
    is_folder = settings.filepath.endswith(("/", "\\"))
    if is_folder and not probe.reading:
        return None
    return probe


def draw(layout: UILayout, context: Context, arguments: ImportArguments) -> None:
    probe = _shown_probe(arguments)
    reading = probe.reading if probe else None
    if probe and probe.lacks_motion:
        _draw_plain_video(layout.box().column(), context, arguments, probe)
    else:
        _draw_probe(layout.box().column(), context, probe)
    if probe and probe.table:
        # A guess that gives a track is folded away. The two titles keep apart what Blender remembers.
        is_guess = reading is not None and not arguments.columns
        title = "Guessed Columns" if is_guess else "Pick What Each Column Holds"
        if section := _section(layout, title, closed=is_guess):
            _draw_table(section.column(), arguments, probe.table)
    if reading:
        _draw_guesses(layout.box().column(), context, arguments, reading)
    split_layout(layout)
    _draw_target(layout, context, arguments, reading)
    if probe and probe.lacks_motion and not probe.log and arguments.format == "AUTO":
        return  # The other settings are about motion data.
    layout.prop(arguments, "motion")
    if not drives_model(arguments):
        footage.draw_found(layout, context, cast(OperatorProperties, arguments), reading)
    if reading and reading.points is not None and arguments.motion != "SHAKE":
        layout.prop(arguments, "use_points")
    if reading and len(reading.bodies) > 1:
        _draw_bodies(layout, arguments, reading)
    if presets.names():
        layout.prop(arguments, "preset", icon="PRESET")
    _draw_sections(layout, context, arguments, reading)


def _draw_plain_video(layout: UILayout, context: Context, arguments: ImportArguments, probe: Probe) -> None:
    if probe.problem:
        _draw_message(layout, context, probe.problem, "INFO")
    if log := _log_of_same_name(arguments, probe):
        _draw_message(layout, context, f"The motion will come from {storable(log.name)}", "CHECKMARK")
        return
    text = "Import it, and Lock to Footage will find the camera's move in the picture"
    _draw_message(layout, context, text, "CHECKMARK")
    if probe.log:
        text = f"Use {storable(probe.log.name)} Instead"
        layout.prop(arguments, "use_log_beside", text=text, icon="IMPORT", toggle=True, translate=False)


def _draw_probe(layout: UILayout, context: Context, probe: Probe | None) -> None:
    if probe is None:
        _draw_message(layout, context, "Choose a video, a log or a solve, or open a log's folder", "INFO")
    elif probe.problem:
        _draw_message(layout, context, probe.problem, "ERROR")
    elif probe.reading is None:
        _draw_message(layout, context, "This large file is examined when it is imported", "INFO")
    elif probe.share < 1:
        _draw_message(layout, context, f"From the first {probe.share:.1%} of this large file:", "INFO")
        _draw_summary(layout, probe.reading)
        if probe.reading.clips:  # The start of any other file is a cut-off copy, with warnings of its own.
            _draw_remarks(layout, context, probe.reading)
    else:
        _draw_summary(layout, probe.reading)
        _draw_remarks(layout, context, probe.reading)


def _draw_table(layout: UILayout, arguments: ImportArguments, table: TablePreview) -> None:
    questions.draw_roles(layout, arguments, table)
    layout.separator()
    layout.prop(arguments, "save_preset", text="", placeholder="Save as a preset named...", icon="PRESET_NEW")


def _draw_guesses(layout: UILayout, context: Context, arguments: ImportArguments, reading: Reading) -> None:
    row = layout.row()
    # The pictures are kept by the file's own reading.
    probe = probe_file(arguments)
    for caption, icon in icons.icons_of(probe.reading or reading).items():
        if caption == "First View" and drives_model(arguments):
            continue
        column = row.column(align=True)
        column.template_icon(icon, scale=_PICTURE_SIZE)
        centred = column.row()
        centred.alignment = "CENTER"
        centred.label(text=caption)
    first_button = 0
    for question in questions_of(reading, arguments):
        layout.separator(factor=0.5)
        _draw_message(layout, context, question.text, "QUESTION" if question.setting else "ERROR")
        questions.draw_choices(layout, arguments, question, first_button)
        first_button += len(question.choices)


def _draw_summary(layout: UILayout, reading: Reading, *, headlines: bool = True) -> None:
    lines = [(label, text) for label, text in summarize(reading) if (label in _HEADLINES) == headlines]
    column = layout.column()
    column.scale_y = 0.8
    facts(column, lines, split=0.4)


def _draw_remarks(layout: UILayout, context: Context, reading: Reading) -> None:
    # A fault that has a cure is drawn beside the cure's button.
    curable = tuple(suggestion.reason for suggestion in reading.suggestions)
    warnings = [text for text in reading.warnings if not text.startswith(curable)]
    remarks: list[tuple[str, _Icon]] = [(text, "ERROR") for text in warnings]
    remarks += [(text, "INFO") for text in reading.notes]
    for text, icon in remarks[:_MAX_REMARKS]:
        _draw_message(layout, context, text, icon)


def _draw_target(
    layout: UILayout, context: Context, arguments: ImportArguments, reading: Reading | None
) -> None:
    is_shake = arguments.motion == "SHAKE"
    if is_shake:
        fields.draw_shake(layout, arguments)
    else:
        layout.prop(arguments, "new_camera")
    if is_shake or not arguments.new_camera:
        layout.prop_search(arguments, "target", context.scene, "objects")
    target: Object | None = context.scene.objects.get(arguments.target)
    if is_shake or target is None:
        return
    if arguments.new_camera:
        if is_taken_for_model(target) and startup_objects(context) is None:
            _draw_message(layout, context, f"To drive the model '{target.name}', untick New Camera", "INFO")
        return
    if warning := _replacement_warning(context, arguments):
        _draw_message(layout, context, warning, "INFO")
    if target.type != "CAMERA":
        _draw_model(layout, context, arguments, reading)


def _draw_model(
    layout: UILayout, context: Context, arguments: ImportArguments, reading: Reading | None
) -> None:
    layout.prop(arguments, "use_model")
    if not arguments.use_model:
        return
    fields.draw_model(layout, arguments)
    if reading is None:
        return
    try:
        axes = model.model_axes(reading, arguments)
    except VersorError as error:
        _draw_message(layout, context, str(error), "ERROR")
        return
    if "AUTO" in (arguments.nose, arguments.top):
        _draw_message(layout, context, f"For this log, that is {axes.describe()}", "INFO")


def _replacement_warning(context: Context, arguments: ImportArguments) -> str | None:
    """Return a warning if the target follows another file.

    That happens easily: the camera of the last import is still selected, and so is the next one's target.
    """
    target: Object | None = context.scene.objects.get(arguments.target)
    if not has_source(target) or track_record(target).filepath == arguments.filepath:
        return None
    return f"It follows {fields.file_name(track_record(target))} now. To keep that shot, tick New Camera"


def _draw_bodies(layout: UILayout, arguments: ImportArguments, reading: Reading) -> None:
    # A bag also takes any two of its frames, which the list cannot hold.
    layout.prop_search(arguments, "body", arguments, "internal_choices", results_are_suggestions=True)
    if len(reading.bodies) > _MAX_OPEN_BODIES:
        section = _section(layout, "Other Bodies")
        if section is None:
            return
        layout = section
    column = layout.column(heading="Add Cameras" if reading.pose_names else "Add Empties", align=True)
    for choice in arguments.internal_choices:
        if choice.name != reading.body:
            column.prop(choice, "use", text=choice.name, translate=False)


def _draw_sections(
    layout: UILayout, context: Context, arguments: ImportArguments, reading: Reading | None
) -> None:
    if reading and (section := _section(layout, "Details")):
        _draw_summary(section, reading, headlines=False)
    kind = sensor_kind_of(reading.format) if reading else customized_sensor_kind(arguments)
    if kind and (section := _section(layout, fields.SENSOR_TITLES[kind], closed=False)):
        fields.draw_sensors(section, arguments, kind)
        if warning := fields.sensor_warning(arguments, kind):
            _draw_message(section, context, warning, "ERROR")
    if section := _section(layout, "Timing"):
        fields.draw_timing(section, arguments)
    if section := _section(layout, "Axes and Units"):
        fields.draw_axes(section, arguments)
    if section := _section(layout, "Format and Columns"):
        fields.draw_columns(section, arguments, detected=reading.columns if reading else "")
    if arguments.motion != "SHAKE" and (section := _section(layout, "Footage and Points")):
        fields.draw_footage(section, arguments)


def _section(layout: UILayout, title: str, *, closed: bool = True) -> UILayout | None:
    """Draw a section's header, and return its body if it is open."""
    first_word = title.split()[0].lower()
    header, body = layout.panel(f"versor_import_{first_word}", default_closed=closed)
    header.label(text=title)
    return body


def _draw_message(layout: UILayout, context: Context, text: str, icon: _Icon) -> None:
    region = context.region
    if region and region.type in ("TOOL_PROPS", "HUD") and region.width > _MIN_REGION_WIDTH:
        paragraph(layout, context, text, icon)
    else:
        # A pop-up's context has the region that lies beneath it.
        wrapped(layout, text, WIDTH // _LETTER_WIDTH, icon)


CLASSES = (VersorBody, VersorBodyChoice, *questions.CLASSES)
