"""The top of the Rotate subject: turning the selection by what is typed."""

from bpy.types import Context, UILayout

from ....scene.fcurves.actions import animation_of
from ....scene.objects.body import Body, active_body, selected_bodies
from ....ui.sidebar import SubjectPanel
from ....ui.widgets import labelled, main_action, paragraph, warning
from ..settings import rotate_settings
from .apply import VERSOR_OT_rotate, typing_problem
from .shared import has_something_to_turn

# How many of the selected bodies a redraw looks at, so that a huge selection does not slow it.
_MAX_BODIES_CHECKED = 100
_LABEL_SHARE = 0.22


class VERSOR_PT_rotate(SubjectPanel):
    bl_label = "Rotate"
    subject = "ROTATE"

    def draw(self, context: Context) -> None:
        layout = self.layout
        if obstacle := VERSOR_OT_rotate.obstacle(context):
            paragraph(layout, context, obstacle, "INFO")
        if not has_something_to_turn(context):
            return
        _draw_turn(layout, context)
        bodies = [active_body(context), *selected_bodies(context)[:_MAX_BODIES_CHECKED]]
        # Always there, or the first key would push every button below from under the mouse.
        row = layout.row()
        row.active = _any_animated(bodies)
        row.prop(rotate_settings(context), "scope", expand=True)


def _draw_turn(layout: UILayout, context: Context) -> None:
    values = VERSOR_OT_rotate.inputs(context)
    problem = typing_problem(values)
    row = labelled(layout, "Turn by", _LABEL_SHARE).row()
    row.alert = bool(problem)
    row.prop(values, "text", text="", placeholder="Such as z 90")
    if problem:
        paragraph(warning(layout, context, problem), context, "Type an axis and an angle, such as z 90")
    labelled(layout, "Axes", _LABEL_SHARE).row().prop(values, "space", expand=True)
    labelled(layout, "Pivot", _LABEL_SHARE).prop(values, "pivot", text="")
    row = main_action(layout)
    row.enabled = not problem
    text = "Turn by the Inverse" if values.kind == "FRAME" else "Turn"
    row.operator("versor.rotate", text=text, icon="DRIVER_ROTATIONAL_DIFFERENCE")


def _any_animated(bodies: list[Body | None]) -> bool:
    return any(body and animation_of(body.owner) for body in bodies)


CLASSES = (VERSOR_PT_rotate,)
