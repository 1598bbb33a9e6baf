"""Drawing the Sequence panel."""

import math
from typing import Any

from bpy.types import Context, Menu, PropertyGroup, UILayout, UIList

from ....core import quaternion
from ....core.errors import VersorError
from ....core.sequence import RotationSequence
from ....scene.objects.body import Body, active_body
from ....ui.sidebar import SubjectPanel
from ....ui.widgets import facts, numbers, paragraph
from ..editing import field
from ..settings import VersorSequence
from ..step_list import read_sequence, settings_of
from ..step_settings import VersorStep
from ..sync import has_keys_to_remove
from .operators import PRESET_ITEMS

# In degrees a frame: from the first speed on, a turn seems slow or reversed. The second still reads well.
_STROBING_SPEED = 180
_ADVISED_SPEED = 90
# Rounding must not add a frame to the advice.
_FRAME_SLACK = 1e-3
# The presets that begin a group in the menu: the orders of three different axes, and those that repeat one.
_FIRST_PRESETS_OF_GROUPS = ("XYZ", "XYX")


def draw_field(layout: UILayout, group: PropertyGroup, name: str, **options: Any) -> None:
    """Draw a property of a list or a step so that it sets the whole selection's."""
    layout.prop(group, field(group, name), **options)


def draw_tool(layout: UILayout, name: str, **options: Any) -> Any:
    """Draw the button of a `ListTool` for the whole selection, and return its arguments."""
    arguments = layout.operator(f"versor.sequence_{name}", **options)
    arguments.selected = True
    return arguments


class VERSOR_UL_steps(UIList):
    def draw_item(
        self,
        context: Context,
        layout: UILayout,
        settings: VersorSequence,
        step: VersorStep,
        icon: int,
        active_data: VersorSequence,
        active_property: str,
        index: int,
    ) -> None:
        # The row must keep a label, since only a click on that makes it the active one.
        row = layout.split(factor=0.11, align=True)
        row.label(text=str(index + 1))
        columns = row.split(factor=0.56, align=True)
        if step.kind == "TURN":
            turn = columns.split(factor=0.36, align=True)
            turn.prop_menu_enum(step, field(step, "axis"), text=step.axis[0])
            draw_field(turn, step, "angle", text="")
        else:
            columns.label(text=step.kind.title())
        timing = columns.row(align=True)
        draw_field(timing, step, "duration", text="")
        if step.kind == "WAIT":
            timing.label(text="", icon="BLANK1")
        else:
            draw_field(timing, step, "easing", text="", icon_only=True)

    def draw_filter(self, context: Context, layout: UILayout) -> None:
        """The steps are a sequence, so there is nothing to sort or filter by."""


class VERSOR_MT_sequence_presets(Menu):
    bl_label = "Sequence Presets"
    bl_description = "Replace the list with a classical sequence or one of the twelve Euler orders"

    def draw(self, context: Context) -> None:
        for name, label, *_ in PRESET_ITEMS:
            if name in _FIRST_PRESETS_OF_GROUPS:
                self.layout.separator()
            draw_tool(self.layout, "preset", text=label).preset = name


class VERSOR_PT_sequence(SubjectPanel):
    bl_label = "Sequence"
    subject = "SEQUENCE"

    def draw(self, context: Context) -> None:
        layout = self.layout
        if not (body := active_body(context)):
            paragraph(layout, context, "Select an object or a bone to turn", "INFO")
            return
        settings = settings_of(body)
        row = layout.row()
        row.label(text=body.name, icon="BONE_DATA" if body.is_bone else "OBJECT_DATA", translate=False)
        row.menu("VERSOR_MT_sequence_presets", text="Presets")
        row = layout.row()
        row.alert = bool(settings.draft)
        draw_field(row, settings, "text", text="", placeholder="Type steps, such as z 90, y 45")

        _draw_steps(layout, settings)
        draw_field(layout.row(), settings, "axes", expand=True)
        _draw_keying_buttons(layout, context, body)
        if settings.problem:
            paragraph(layout.box(), context, settings.problem, "ERROR")
        if settings.steps:
            _draw_result(layout, context, settings)


def _draw_steps(layout: UILayout, settings: VersorSequence) -> None:
    # The buttons go beneath the list, whose rows need the sidebar's whole width.
    column = layout.column(align=True)
    column.template_list("VERSOR_UL_steps", "", settings, "steps", settings, "active_index", rows=4)
    buttons = column.grid_flow(columns=4, even_columns=True, align=True)
    draw_tool(buttons, "add_step", text="", icon="ADD")
    draw_tool(buttons, "remove_step", text="", icon="REMOVE")
    draw_tool(buttons, "move_step", text="", icon="TRIA_UP").direction = "UP"
    draw_tool(buttons, "move_step", text="", icon="TRIA_DOWN").direction = "DOWN"
    step = active_step(settings)
    if step and step.kind == "TURN" and step.axis == "VECTOR":
        draw_field(layout.row(align=True), step, "vector", text="")


def _draw_keying_buttons(layout: UILayout, context: Context, body: Body) -> None:
    row = layout.row(align=True)
    row.scale_y = 1.3
    if settings_of(body).built_property:
        draw_tool(row, "rebuild", text="Rebuild", icon="FILE_REFRESH")
    else:
        animate = row.operator("versor.animate_sequence", text="Animate", icon="PLAY")
        animate.frame_start = context.scene.frame_current
    if has_keys_to_remove(body):
        draw_tool(row, "remove_keys", text="", icon="X")


def _draw_result(layout: UILayout, context: Context, settings: VersorSequence) -> None:
    """Draw what the steps add up to, and the tools that rewrite them."""
    try:
        sequence = read_sequence(settings)
    except VersorError as error:
        if not settings.problem:
            paragraph(layout.box(), context, str(error), "ERROR")
        return
    first = settings.frame_start + settings.delay if settings.built_property else context.scene.frame_current
    facts(layout.box(), _summary(sequence, first, settings.loop))
    for note in playback_notes(sequence, first, context.scene.frame_end):
        paragraph(layout, context, note, "INFO")
    row = layout.row(align=True)
    row.operator_menu_enum("versor.sequence_close", "order", text="Close").selected = True
    row.operator_menu_enum("versor.sequence_express", "order", text="Express").selected = True
    draw_tool(row, "invert", text="Invert")


def _summary(sequence: RotationSequence, first: float, loops: bool) -> list[tuple[str, str]]:
    """Return labelled lines about the one turn that equals the sequence, and about its frames."""
    span = f"{numbers([first], 2)} to {numbers([first + sequence.length], 2)}"
    frames = ("Frames", f"{span}, and on" if loops else span)
    if sequence.is_closed():
        return [("Closed", "no turn is left" if sequence.travels else "ends where it starts"), frames]
    axis, angle = quaternion.to_axis_angle(sequence.product())
    degrees = numbers([math.degrees(angle)])
    return [("Open", f"one turn of {degrees}°"), ("About", numbers(axis)), frames]


def playback_notes(sequence: RotationSequence, frame_start: float, scene_end: int) -> list[str]:
    """Return the reasons why playback may not look like what was typed, though the keys are right."""
    notes = []
    for number, step in enumerate(sequence.steps, start=1):
        speed = round(abs(math.degrees(step.angle)) / step.duration, 6)
        if speed >= _STROBING_SPEED:
            frames = math.ceil(speed * step.duration / _ADVISED_SPEED - _FRAME_SLACK)
            advice = f"so it will seem slow or reversed. Try 'over {frames}'"
            notes.append(f"Step {number} turns {speed:,.0f}° a frame, {advice}")
            break
    # A loop ends one frame after the scene, on its first pose.
    if frame_start + sequence.length > scene_end + 1:
        notes.append(f"The scene ends sooner, on frame {scene_end}")
    return notes


def active_step(settings: VersorSequence) -> VersorStep | None:
    if settings.active_index >= len(settings.steps):
        return None
    step: VersorStep = settings.steps[settings.active_index]
    return step


def draw_menu(layout: UILayout) -> None:
    layout.operator("versor.animate_sequence")
    layout.operator("versor.sequence_append")
    layout.menu("VERSOR_MT_sequence_presets")
    layout.operator("versor.sequence_rebuild")
    layout.operator("versor.sequence_set_start")
    layout.operator("versor.sequence_remove_keys")
    layout.operator("versor.sequence_add_step")
    layout.operator("versor.sequence_remove_step")
    layout.operator_menu_enum("versor.sequence_move_step", "direction")
    layout.operator_menu_enum("versor.sequence_close", "order")
    layout.operator_menu_enum("versor.sequence_express", "order")
    layout.operator("versor.sequence_invert")
    layout.operator("versor.sequence_to_curves")


CLASSES = (
    VERSOR_UL_steps,
    VERSOR_MT_sequence_presets,
    VERSOR_PT_sequence,
)
