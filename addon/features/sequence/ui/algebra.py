"""Operators that rewrite the list as a whole: close it, invert it, or express it by other turns."""

from bpy.props import EnumProperty
from bpy.types import Context

from ....core.errors import VersorError
from ....core.sequence import RotationSequence
from ....scene.objects.body import Body
from ....ui.widgets import ORDER_ITEMS
from ..retime import follow_dragged_keys
from ..step_list import (
    check_readable,
    check_storable,
    read_sequence,
    settings_of,
    store_steps,
    updates_paused,
)
from ..sync import refresh
from .operators import ListTool

_TURN_ITEMS = [
    ("SINGLE", "One Turn", "A single turn about one axis, the short way", 100),
    *(
        (order, order, f"Three turns: about {order[0]}, then {order[1]}, then {order[2]}", number)
        for order, _, _, number in ORDER_ITEMS
    ),
]


def _euler_order(choice: str) -> str | None:
    """Return the Euler order of one of the `_TURN_ITEMS`, or None for a single turn."""
    return None if choice == "SINGLE" else choice


class RewritingTool(ListTool):
    """A tool that replaces all steps of the list."""

    needs_steps = True

    def rewrite(self, sequence: RotationSequence) -> RotationSequence:
        """Return the sequence to store instead, or raise VersorError."""
        raise NotImplementedError

    def apply(self, context: Context, bodies: list[Body]) -> list[str]:
        lists = [settings_of(body) for body in bodies]
        sequences = []
        for body, settings in zip(bodies, lists, strict=True):
            check_readable(settings)
            follow_dragged_keys(body)
            sequences.append(self.rewrite(read_sequence(settings)))
            check_storable(sequences[-1].steps)
        with updates_paused:
            for settings, sequence in zip(lists, sequences, strict=True):
                store_steps(settings, sequence.steps)
                settings.easing = sequence.easing
        refresh(context, bodies)
        return [
            f"The list changed, but not its keys. {settings.problem}"
            for settings in lists
            if settings.problem
        ]


class VERSOR_OT_sequence_close(RewritingTool):
    bl_idname = "versor.sequence_close"
    bl_label = "Add the Way Back"
    bl_description = "Close the sequence: add one turn, or three, that lead back to the start's orientation"

    order: EnumProperty(name="Turns", description="The turns to add", items=_TURN_ITEMS)

    def rewrite(self, sequence: RotationSequence) -> RotationSequence:
        if sequence.is_closed():
            raise VersorError("The sequence already ends in the orientation that it starts in")
        return sequence.closed(_euler_order(self.order))


class VERSOR_OT_sequence_express(RewritingTool):
    bl_idname = "versor.sequence_express"
    bl_label = "Replace with Equal Turns"
    bl_description = "Replace the steps by one turn, or by three in any order, that end in the same pose"

    order: EnumProperty(name="Turns", description="The turns that replace the steps", items=_TURN_ITEMS)

    def rewrite(self, sequence: RotationSequence) -> RotationSequence:
        if sequence.travels:
            raise VersorError("Turns alone cannot replace steps that have pivots or moves")
        return sequence.expressed_as(_euler_order(self.order))


class VERSOR_OT_sequence_invert(RewritingTool):
    bl_idname = "versor.sequence_invert"
    bl_label = "Reverse Sequence"
    bl_description = "Replace the steps by their inverse, which undoes them: last first, with opposite angles"

    def rewrite(self, sequence: RotationSequence) -> RotationSequence:
        return sequence.inverted()


CLASSES = (VERSOR_OT_sequence_close, VERSOR_OT_sequence_express, VERSOR_OT_sequence_invert)
