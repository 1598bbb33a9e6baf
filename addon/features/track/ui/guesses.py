"""The Guesses sub-panel, and the operator that reads a track's file another way."""

from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Object, OperatorProperties, UILayout

from ....core.errors import VersorError
from ....ui.widgets import SidebarPanel, paragraph
from ..apply import reapply
from ..guesses import Question, from_text, stored_questions, to_text
from ..record import has_source, track_record
from ..settings import assign
from .base import RekeyingTool

_BUTTONS_IN_A_ROW = 3


def choice_grid(layout: UILayout, question: Question) -> UILayout:
    """Return the layout for a question's buttons. A cure's label needs a whole row."""
    columns = _BUTTONS_IN_A_ROW if question.setting else 1
    if question.setting and len(question.choices) in (2, 4):
        columns = 2
    return layout.grid_flow(row_major=True, columns=columns, even_columns=True, align=True)


class VERSOR_OT_reread_track(RekeyingTool):
    bl_idname = "versor.reread_track"
    bl_label = "Read Track Another Way"
    bl_description = "Change how the active object's file is read, and key it again"

    settings: StringProperty(
        name="Settings",
        description="Such as world_axes=NED camera_axes=NED. Empty for what Versor suggests",
        options={"SKIP_SAVE"},
    )
    replace_edits: BoolProperty(
        name="Replace Edited Keys",
        description="Go ahead even if the track's keys were edited by hand",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        if not properties.settings:
            return cls.bl_description
        return f"Read the file with {properties.settings.replace(' ', ' and ')}, and key it again"

    def run(self, context: Context) -> list[str]:
        obj = context.active_object
        record = track_record(obj)
        settings = from_text(self.settings) or _best_cure(stored_questions(obj))
        earlier = {name: getattr(record, name) for name in settings}
        assign(record, settings)
        try:
            return reapply(context, obj, replace_edits=self.replace_edits)
        except VersorError:
            assign(record, earlier)
            raise


def _best_cure(questions: list[Question]) -> dict[str, str]:
    for question in questions:
        if not question.setting:
            return from_text(to_text(question.choices[0].settings))
    raise VersorError("Nothing about this track is implausible, so Versor has no other reading to suggest")


def draw_choices(layout: UILayout, obj: Object, question: Question) -> None:
    if question.setting and not question.choices:
        layout.prop(track_record(obj), question.setting, text="")
    grid = choice_grid(layout, question)
    for choice in question.choices:
        button = grid.operator("versor.reread_track", text=choice.label, depress=choice.is_in_use)
        button.settings = to_text(choice.settings)


def _guesses_of(obj: Object) -> list[Question]:
    """Leave out the faults, which stand among the subject's warnings."""
    return [question for question in stored_questions(obj) if question.setting]


class VERSOR_PT_track_guesses(SidebarPanel):
    bl_label = "Guesses"
    bl_parent_id = "VERSOR_PT_track"
    bl_order = 1

    @classmethod
    def poll(cls, context: Context) -> bool:
        return has_source(context.active_object) and bool(_guesses_of(context.active_object))

    def draw(self, context: Context) -> None:
        for question in _guesses_of(context.active_object):
            column = self.layout.column()
            paragraph(column, context, question.text)
            draw_choices(column, context.active_object, question)


CLASSES = (VERSOR_OT_reread_track, VERSOR_PT_track_guesses)
