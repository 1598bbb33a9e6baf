"""The top of the Repair subject: the flips of the selection, and the button that repairs them."""

from collections.abc import Sequence

from bpy.types import Context, UILayout, UIList

from .....scene.objects.body import Body, selected_bodies
from .....ui.rigs import draw_play_button
from .....ui.sidebar import SubjectPanel
from .....ui.widgets import main_action, numbers, paragraph, warning
from ..flip_search import FlipSearch, Question
from ..settings import VersorFindings, VersorFlip, findings_of
from . import watching
from .flips import VERSOR_OT_repair_flips
from .shared import counted, describe_bodies

_MAX_LIST_ROWS = 5


class VERSOR_UL_flips(UIList):
    def draw_item(
        self,
        context: Context,
        layout: UILayout,
        data: VersorFindings,
        item: VersorFlip,
        icon: int,
        active_data: VersorFindings,
        active_property: str,
        index: int,
    ) -> None:
        row = layout.split(factor=0.55)
        row.label(text=item.name, translate=False)
        row.operator("versor.jump_to_flip", text=f"Frame {numbers([item.frame], 2)}").index = index


class VERSOR_PT_animation(SubjectPanel):
    bl_label = "Repair"
    subject = "REPAIR"

    def draw(self, context: Context) -> None:
        layout = self.layout
        bodies = selected_bodies(context)
        if not bodies:
            what = "bones" if context.mode == "POSE" else "object or armature"
            paragraph(layout, context, f"Select the animated {what}, and the flips are listed here", "INFO")
            if context.mode == "POSE":
                main_action(layout).operator("pose.select_all", text="Select All Bones").action = "SELECT"
            return
        inputs = VERSOR_OT_repair_flips.inputs(context)
        search = watching.answer(Question.of(bodies, inputs.keep_spins))
        if search is None:
            layout.label(text="Looking for flips", icon="VIEWZOOM")
            return
        if search.problem:
            box = warning(layout, context, search.problem)
            paragraph(box, context, "Move or delete those keys in the Graph Editor")
            return
        own, others = search.in_selection, search.in_other_bones
        if own.flips or others.flips:
            _draw_flips(layout, context, bodies, search)
        elif own.is_keyed or others.is_keyed:
            _draw_no_flips(layout, context, bodies)
        else:
            _draw_no_keys(layout, context, bodies)
        spin_count = own.spin_count + others.spin_count
        if spin_count or not inputs.keep_spins:
            layout.prop(inputs, "keep_spins")
        if spin_count:
            paragraph(layout, context, f"Leaves {counted(spin_count, 'long turn')} that you may have meant")


def _draw_flips(layout: UILayout, context: Context, bodies: Sequence[Body], search: FlipSearch) -> None:
    findings = findings_of(context)
    names = [flip.name for flip in (*search.in_selection.flips, *search.in_other_bones.flips)]
    count = len(names)
    place = describe_bodies(bodies)
    if bodies[0].is_bone and search.in_other_bones.flips:
        place = f"bones other than {place if len(bodies) == 1 else 'the selected'}"
    elif len(set(names)) == 1:
        place = f"'{names[0]}'"
    box = warning(layout, context, f"{counted(count, 'flip')} in {place}")
    paragraph(box, context, "A flip turns the long way round from one key to the next")
    repair = main_action(box).operator(
        "versor.repair_flips", text=f"Repair {counted(count, 'Flip')}", icon="MODIFIER"
    )
    repair.all_bones = bool(search.in_other_bones.flips)
    rows = min(count, _MAX_LIST_ROWS)
    layout.template_list("VERSOR_UL_flips", "", findings, "flips", findings, "active_flip", rows=rows)


def _draw_no_flips(layout: UILayout, context: Context, bodies: Sequence[Body]) -> None:
    text = f"No flips in {describe_bodies(bodies)}"
    if repaired := findings_of(context).repaired:
        text = f"Repaired {counted(repaired, 'flip')}. None is left"
    paragraph(layout.box(), context, text, "CHECKMARK")
    draw_play_button(layout, context)


def _draw_no_keys(layout: UILayout, context: Context, bodies: Sequence[Body]) -> None:
    advice = "Select something animated, or animate this first"
    paragraph(layout, context, f"No rotation keys on {describe_bodies(bodies)}. {advice}", "INFO")
    main_action(layout).operator(
        "versor.open_subject", text="Animate Turns", icon="ANIM"
    ).subject = "SEQUENCE"


CLASSES = (VERSOR_UL_flips, VERSOR_PT_animation)
