"""The Turn between Two panel: applying or copying the turn from one orientation to another."""

from bpy.props import EnumProperty, StringProperty
from bpy.types import Context, Event, UILayout, bpy_struct

from ....core.errors import VersorError
from ....ui.form import FormTool
from ....ui.widgets import labelled, numbers, paragraph
from ..selection import turn_selection
from ..settings import rotate_settings
from ..transition import evaluated_quotient, quotient
from .apply import TurnTool
from .shared import RotateSubpanel, describe_turn, draw_body_choice

_FIELDS = ("start", "start_bone", "end", "end_bone", "side")


class TransitionArguments:
    start: StringProperty(name="From", description="The object whose orientation the turn starts from")
    start_bone: StringProperty(name="Bone", description="A bone of it instead")
    end: StringProperty(name="To", description="The object whose orientation the turn ends on")
    end_bone: StringProperty(name="Bone", description="A bone of it instead")
    side: EnumProperty(
        name="Axes",
        description="Which axes the turn is about",
        items=[
            ("LEFT", "Local", "About the first one's own axes: the left quotient, From* To"),
            ("RIGHT", "World", "About the world's axes: the right quotient, To From*"),
        ],
    )


class VERSOR_OT_apply_transition(TransitionArguments, TurnTool):
    bl_idname = "versor.apply_transition"
    bl_label = "Apply Turn between Two"
    bl_description = "Turn the selection by the turn that takes one object's orientation to another's"
    fields = _FIELDS

    @classmethod
    def draw_fields(cls, layout: UILayout, context: Context, values: bpy_struct) -> None:
        draw_body_choice(layout, context, values, "start")
        draw_body_choice(layout, context, values, "end")
        row = labelled(layout, "Axes", 0.4).row(align=True)
        row.use_property_split = False
        for side in ("RIGHT", "LEFT"):
            row.prop_enum(values, "side", side)

    def draw(self, context: Context) -> None:
        super().draw(context)
        self.layout.prop(self, "pivot")

    def run(self, context: Context) -> list[str]:
        turn = evaluated_quotient(context, self)
        return turn_selection(context, turn, self.pivot, world=self.side == "RIGHT", all_keys=self.all_keys)


class VERSOR_OT_copy_transition(TransitionArguments, FormTool):
    bl_idname = "versor.copy_transition"
    bl_label = "Copy Turn between Two"
    bl_description = "Copy the turn from one object's orientation to another's, in the form under Numbers"
    bl_options = set()

    def invoke(self, context: Context, event: Event) -> set[str]:
        self.fill(VERSOR_OT_apply_transition.inputs(context), _FIELDS)
        return super().invoke(context, event)

    def run(self, context: Context) -> None:
        text = rotate_settings(context).text_notation().to_text(evaluated_quotient(context, self))
        context.window_manager.clipboard = text
        self.report({"INFO"}, f"Copied {text}")


class VERSOR_PT_transition(RotateSubpanel):
    bl_label = "Turn between Two"
    bl_parent_id = "VERSOR_PT_readout"
    bl_order = 1

    def draw(self, context: Context) -> None:
        layout = self.layout
        values = VERSOR_OT_apply_transition.draw_inputs(layout.column(), context)
        try:
            turn = quotient(context, values)
        except VersorError as error:
            paragraph(layout, context, str(error), "INFO")
            return
        box = layout.box().column(align=True)
        box.label(text=numbers(turn, 4))
        box.label(text=describe_turn(turn).capitalize())
        row = layout.row(align=True)
        row.operator("versor.apply_transition", text="Turn")
        row.operator("versor.copy_transition", text="Copy", icon="COPYDOWN")


CLASSES = (VERSOR_OT_apply_transition, VERSOR_OT_copy_transition, VERSOR_PT_transition)
