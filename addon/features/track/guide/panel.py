"""Drawing the steps of the work, with the next as the tall button, and under them the warnings."""

import bpy
from bpy.types import Context, Object, UILayout

from ....scene.objects.cameras import camera_data
from ....scene.objects.timeline import units_per_metre
from ....ui.rigs import draw_play_button
from ....ui.sidebar import SubjectPanel
from ....ui.widgets import Icon, main_action, paragraph, warning
from .. import step_back
from ..camera_setup import has_default_lens
from ..clock.lining import note_of
from ..composite.panel import draw_composite_warnings, draw_set_up_again
from ..compositor.picture import picture_of
from ..compositor.settings import has_composite
from ..footage.plate import movie_of
from ..guesses import stored_questions
from ..lock.checking import is_slip_outdated
from ..lock.ground import clouds_of
from ..lock.running import present_run
from ..lock.settings import unchecked_settings
from ..lock.ui.operators import camera_of_points
from ..lock.ui.panel import draw_lock_warnings
from ..origin import FAR_METRES
from ..plain_video import PICTURE_ONLY
from ..record import has_path, has_source, track_record
from ..scenery import has_scenery
from ..solution import VERSION
from ..ui import fields
from ..ui.footage import draw_footage_warnings
from ..ui.guesses import draw_choices
from ..ui.panel import draw_apply_if_due
from ..ui.remedies import acting_on, draw_warning
from .steps import Name, Step, next_step, steps_of

# Each step's operator, label and icon.
_BUTTONS: dict[Name, tuple[str, str, Icon]] = {
    "IMPORT": ("versor.import_track", "Import Video or Log...", "IMPORT"),
    "FOOTAGE": ("versor.set_footage", "Choose Footage...", "FILE_MOVIE"),
    "LOCK": ("versor.lock_to_footage", "Lock to Footage", "LOCKED"),
    "GROUND": ("versor.set_ground", "Set Ground", "VIEW_PERSPECTIVE"),
    "OBJECT": ("versor.put_on_ground", "Put Object on Ground", "MESH_CUBE"),
    "COMPOSITE": ("versor.set_up_composite", "Set Up Composite", "NODE_COMPOSITING"),
    "RENDER": ("render.render", "Render", "RENDER_STILL"),
}
_HINTS: dict[Name, str] = {
    "IMPORT": "A video, a solve, or the log of a drone, phone or tracker. You can also drop one",
    "FOOTAGE": "The clip that this camera filmed, to put objects into it",
    "LOCK": "Refines the move and the lens, so objects stay put",
    "GROUND": "Finds the floor in the footage, and lays it on Blender's grid",
    "OBJECT": "Then click the floor. It takes the selected object, or a cube",
    "COMPOSITE": "Renders over the footage, with light and a shadow on the floor",
}
_PICTURE_ONLY_HINT = "The video has no motion data, so this finds the move in the picture"


class VERSOR_PT_track(SubjectPanel):
    bl_label = "Track"
    subject = "TRACK"

    def draw(self, context: Context) -> None:
        layout, active = self.layout, context.active_object
        obj = active if has_source(active) else camera_of_points(context)
        if obj and context.mode == "EDIT_MESH" and active in clouds_of(obj):
            paragraph(layout, context, "Select some points on the floor", "INFO")
            main_action(layout).operator("versor.set_ground", icon="VIEW_PERSPECTIVE")
            layout.operator("versor.set_ground", text="Set Ground and Level").use_level = True
            return
        _draw_steps(layout.column(), context, obj)
        if obj is None:
            return
        if has_source(obj):
            _draw_track_warnings(acting_on(layout, obj), context, obj)
        if obj.type == "CAMERA":
            _draw_camera_remarks(layout, context, obj)


def _draw_steps(layout: UILayout, context: Context, obj: Object | None) -> None:
    steps = steps_of(context, obj)
    upcoming = next_step(steps)
    for step in steps:
        if step.name == "LOCK" and present_run():
            _draw_progress(layout)
        elif step.name == upcoming:
            _draw_button(main_action(layout), context, obj, step, is_next=True)
            _draw_hint(layout, context, obj, step.name)
        else:
            _draw_button(layout.row(align=True), context, obj, step, is_next=False)
    if upcoming is None:
        draw_play_button(layout, context)  # a model's track needs nothing more
    elif upcoming == "RENDER":
        layout.label(text="The animation is saved to")
        layout.prop(context.scene.render, "filepath", text="")
        layout.separator()
    if present_run() and all(step.name != "LOCK" for step in steps):
        _draw_progress(layout)  # of measuring the slip of a camera without a track


def _draw_progress(layout: UILayout) -> None:
    call = present_run().call
    main_action(layout).progress(text=f"{call.step} {call.share:.0%}", factor=call.share)
    layout.label(text="Esc cancels")


def _draw_button(row: UILayout, context: Context, obj: Object | None, step: Step, *, is_next: bool) -> None:
    operator, label, icon = _BUTTONS[step.name]
    if step.is_done:
        label, icon = _done_label(obj, step.name) or label, "CHECKMARK"
    if step.name == "COMPOSITE" and step.is_done:
        draw_set_up_again(row, context, label, icon)
    elif step.name == "RENDER":
        # Until then, a render would not show the footage.
        row.enabled = is_next
        row.operator(operator, text=label, icon=icon)
        row.operator(operator, text="Animation", icon="RENDER_ANIMATION").animation = True
    else:
        button = row.operator(operator, text=label, icon=icon, translate=not step.is_done)
        if step.name == "GROUND":
            button.find_floor = True
            row.operator("versor.choose_ground_points", text="", icon="VERTEXSEL")
        elif step.name == "IMPORT" and step.is_done:
            row.operator(operator, text="", icon="IMPORT")


def _done_label(obj: Object, name: Name) -> str:
    if name == "IMPORT":
        return f"Track: {fields.file_name(track_record(obj))}"
    if name == "FOOTAGE":
        return f"Footage: {picture_of(obj).source.name}"
    lock = unchecked_settings(obj)
    if name == "LOCK" and lock.version <= VERSION and lock.measurement and not is_slip_outdated(obj):
        return f"Locked: slips {lock.slip:.2f} px"
    return ""


def _draw_hint(layout: UILayout, context: Context, obj: Object | None, name: Name) -> None:
    is_picture_only = name == "LOCK" and track_record(obj).format == PICTURE_ONLY
    if hint := _PICTURE_ONLY_HINT if is_picture_only else _HINTS.get(name):
        paragraph(layout, context, hint)
        layout.separator()


def is_far_away(context: Context, obj: Object) -> bool:
    if track_record(obj).origin != "AUTO" or not has_path(obj):
        return False
    return step_back.start_position(obj).length > FAR_METRES * units_per_metre(context.scene)


def _draw_track_warnings(layout: UILayout, context: Context, obj: Object) -> None:
    record = track_record(obj)
    draw_apply_if_due(layout, context, obj)
    # The starts of the stored warnings that are drawn with a button of their own.
    drawn = [unchecked_settings(obj).stale_reason]
    for fault in stored_questions(obj):
        if not fault.setting:
            draw_choices(warning(layout, context, fault.text), obj, fault)
            drawn.append(fault.text)
    if blocker := step_back.blocker_of(context, obj):
        box = warning(layout, context, step_back.describe_blocker(blocker))
        box.operator("versor.step_track_back", text="Step Back", icon="VIEW_CAMERA")
    if is_far_away(context, obj):
        box = warning(layout, context, "The track starts far from the scene's origin, so it may shake")
        button = box.operator("versor.apply_track", text="Start at the Origin", icon="OBJECT_ORIGIN")
        button.internal_own_origin = True
        drawn += [line.text for line in record.remarks if "km from the scene's origin" in line.text]
    if record.suggested_times_file and not record.times_file:
        box = warning(layout, context, "The file has no times, but some lie beside it")
        text = f"Use {bpy.path.basename(record.suggested_times_file)}"
        button = box.operator("versor.apply_track", text=text, icon="TIME", translate=False)
        button.internal_times_file = record.suggested_times_file
    for line in record.remarks:
        if line.name == "WARNING" and not line.text.startswith(tuple(filter(None, drawn))):
            draw_warning(layout, context, obj, line.text)
    if note := note_of(obj):
        paragraph(layout, context, note, "TIME")


def _draw_camera_remarks(layout: UILayout, context: Context, obj: Object) -> None:
    if movie := movie_of(obj):
        draw_footage_warnings(layout, context, movie)
    draw_lock_warnings(layout, context, obj)
    if has_composite(context.scene):
        draw_composite_warnings(layout, context, obj)
    if not has_source(obj):
        return
    if movie is None and track_record(obj).lacks_lens and has_default_lens(obj):
        box = layout.box()
        paragraph(box, context, "The file has no lens", "INFO")
        box.prop(camera_data(obj), "lens")
    if obj != context.active_object:
        layout.operator("versor.select_tracked_camera", text="Select the Camera", icon="RESTRICT_SELECT_OFF")
    elif movie is None and not has_scenery(context.scene):
        layout.operator("versor.add_track_scenery", icon="MESH_GRID")
