"""Drawing the Sequence subject."""

from bpy.types import Context, UILayout, UIList

from ....core.errors import VersorError
from ....scene.objects.body import Body, active_body, selected_bodies
from ....ui.rigs import draw_play_button
from ....ui.sidebar import SubjectPanel
from ....ui.widgets import labelled, main_action, numbers, paragraph, warning
from ..editing import field
from ..settings import VersorSequence
from ..step_list import read_sequence, settings_of
from ..step_settings import VersorStep
from ..sync import has_keys_to_remove
from .fields import draw_field, draw_tool
from .notes import draw_notes
from .presets import draw_everyday_presets

# Where a row of the list is split: after its number, after the turn, and within that after the axis.
_NUMBER_SHARE, _TURN_SHARE, _AXIS_SHARE = 0.11, 0.56, 0.36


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
        row = layout.split(factor=_NUMBER_SHARE, align=True)
        row.label(text=str(index + 1))
        columns = row.split(factor=_TURN_SHARE, align=True)
        if step.kind == "TURN":
            turn = columns.split(factor=_AXIS_SHARE, align=True)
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


class VERSOR_PT_sequence(SubjectPanel):
    bl_label = "Sequence"
    subject = "SEQUENCE"

    def draw(self, context: Context) -> None:
        layout = self.layout
        if not (body := active_body(context)):
            paragraph(layout, context, "Select an object or a bone to animate its turns", "INFO")
            return
        settings = settings_of(body)
        row = layout.row()
        row.label(text=body.name, icon="BONE_DATA" if body.is_bone else "OBJECT_DATA", translate=False)
        row.menu("VERSOR_MT_sequence_presets", text="Presets")
        _draw_text(layout, context, settings)
        if settings.steps:
            _draw_steps(layout, settings)
        else:
            _draw_beginnings(layout)
        axes = labelled(layout, "Axes", 0.2).row(align=True)
        for choice in ("FIXED", "MOVING"):
            axes.prop_enum(settings, field(settings, "axes"), choice)
        _draw_next_step(layout, context, body)
        _draw_upkeep(layout, body)
        if settings.steps and not settings.problem:
            _draw_outlook(layout, context, settings)


def _draw_text(layout: UILayout, context: Context, settings: VersorSequence) -> None:
    column = layout.column(align=True)
    row = column.row(align=True)
    row.alert = bool(settings.draft)
    draw_field(row, settings, "text", text="", placeholder="Type steps, such as z 90, y 45")
    help_place = warning(layout, context, settings.problem) if settings.draft else column
    help_place.popover("VERSOR_PT_sequence_help", icon="QUESTION")


def _draw_beginnings(layout: UILayout) -> None:
    column = layout.column(align=True)
    column.label(text="Or pick a motion:")
    draw_everyday_presets(column)
    draw_tool(column, "add_step", text="Add a Step", icon="ADD")


def _draw_steps(layout: UILayout, settings: VersorSequence) -> None:
    column = layout.column(align=True)
    _draw_headings(column)
    column.template_list("VERSOR_UL_steps", "", settings, "steps", settings, "active_index", rows=4)
    # The buttons go beneath the list, whose rows need the sidebar's whole width.
    buttons = column.grid_flow(columns=4, even_columns=True, align=True)
    draw_tool(buttons, "add_step", text="", icon="ADD")
    draw_tool(buttons, "remove_step", text="", icon="REMOVE")
    draw_tool(buttons, "move_step", text="", icon="TRIA_UP").direction = "UP"
    draw_tool(buttons, "move_step", text="", icon="TRIA_DOWN").direction = "DOWN"
    step = active_step(settings)
    if step and step.kind == "TURN" and step.axis == "VECTOR":
        draw_field(labelled(layout, "Vector", 0.2).row(align=True), step, "vector", text="")


def _draw_headings(layout: UILayout) -> None:
    row = layout.split(factor=0.16, align=True)
    row.label(text="")
    row = row.split(factor=0.22, align=True)
    row.label(text="Axis")
    row = row.split(factor=0.32, align=True)
    row.label(text="Angle")
    row.label(text="Frames")


def _draw_next_step(layout: UILayout, context: Context, body: Body) -> None:
    settings = settings_of(body)
    has_stale_keys = settings.problem and not settings.draft
    if not settings.built_property:
        row = main_action(layout)
        row.enabled = bool(settings.steps) and not settings.draft
        animate = row.operator("versor.animate_sequence", text="Animate", icon="KEYFRAME_HLT")
        animate.frame_start = context.scene.frame_current
        if settings.steps and not selected_bodies(context):
            paragraph(layout, context, f"Select '{body.name}' to animate it", "INFO")
        if has_stale_keys:
            warning(layout, context, settings.problem)
    elif has_stale_keys:
        box = warning(layout, context, settings.problem)
        draw_tool(main_action(box), "rebuild", text="Rebuild", icon="FILE_REFRESH")
    else:
        draw_play_button(layout, context)


def _draw_upkeep(layout: UILayout, body: Body) -> None:
    if not has_keys_to_remove(body):
        return
    settings = settings_of(body)
    row = layout.row(align=True)
    if settings.built_property and not settings.problem:
        draw_tool(row, "rebuild", text="Rebuild", icon="FILE_REFRESH")
    draw_tool(row, "remove_keys", text="Remove Keys", icon="X")


def _draw_outlook(layout: UILayout, context: Context, settings: VersorSequence) -> None:
    """Draw when the steps play, and what may surprise then."""
    try:
        sequence = read_sequence(settings)
    except VersorError as error:
        warning(layout, context, str(error))
        return
    first = settings.frame_start + settings.delay if settings.built_property else context.scene.frame_current
    span = f"{numbers([first], 2)} to {numbers([first + sequence.length], 2)}"
    verb = "Keyed on" if settings.built_property else "Will take"
    paragraph(layout, context, f"{verb} frames {span}{', and looped' if settings.loop else ''}")
    draw_notes(layout, context, settings, sequence, first)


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
    VERSOR_PT_sequence,
)
