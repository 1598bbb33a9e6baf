"""Operators for the list that the panel shows: editing its steps, and rebuilding or removing its keys."""

from bpy.props import BoolProperty, EnumProperty
from bpy.types import Context, Event

from ....core.errors import VersorError
from ....scene.objects.body import Body, active_body, selected_bodies
from ....ui.operator import Tool
from .. import editing, sync
from ..planning import plan_all
from ..retime import follow_dragged_keys
from ..settings import VersorSequence
from ..step_list import (
    check_changeable,
    check_readable,
    clamp_active_index,
    settings_of,
    store_start,
    updates_paused,
)

# A new step's axis, by that of the step before it. After any other it is Z.
_NEXT_AXIS = {"Z": "Y", "Y": "X"}


def steps_obstacle(context: Context, needs_steps: bool) -> str | None:
    """The `obstacle` of a tool for the active object's or bone's list."""
    if not (body := active_body(context)):
        return "Select an object or a bone"
    return "The sequence has no steps" if needs_steps and not settings_of(body).steps else None


class ListTool(Tool):
    """A tool for the active object's or bone's list, and with `selected` for the selection's too.

    A subclass overrides `edit` if it only changes the list, and otherwise `apply`.
    """

    needs_steps = False
    needs_keys = False
    uses_active_step = False

    selected: BoolProperty(
        name="Whole Selection",
        description="Change all selected objects or bones, and not only the active one",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def has_keys(cls, body: Body) -> bool:
        return sync.is_animated(body)

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        body = active_body(context)
        if not (body and cls.needs_keys):
            return steps_obstacle(context, cls.needs_steps)
        if cls.has_keys(body) or any(cls.has_keys(other) for other in selected_bodies(context)):
            return None
        return steps_obstacle(context, cls.needs_steps) or "The sequence is not animated yet"

    def invoke(self, context: Context, event: Event) -> set[str]:
        if not self.properties.is_property_set("selected"):
            self.selected = True
        return self.execute(context)

    def run(self, context: Context) -> list[str] | None:
        body = active_body(context)
        check_changeable(body)
        bodies = editing.with_selection(context, body) if self.selected else [body]
        if self.needs_keys:
            bodies = [each for each in bodies if self.has_keys(each)]
            if not bodies:
                raise VersorError("The sequence is not animated yet")
        if self.needs_steps:
            bodies = [each for each in bodies if settings_of(each).steps]
            if not bodies:
                raise VersorError("The sequence has no steps")
        return self.apply(context, bodies)

    def apply(self, context: Context, bodies: list[Body]) -> list[str] | None:
        """Do the work on bodies whose sequences may be changed, and return warnings."""
        if self.uses_active_step:
            bodies = _with_matching_step_active(bodies)
        with updates_paused:
            for body in bodies:
                follow_dragged_keys(body)
                self.edit(settings_of(body))
        editing.refresh(context, bodies)
        return None

    def edit(self, settings: VersorSequence) -> None:
        """Change the list. Its keys then follow."""
        raise NotImplementedError


def _with_matching_step_active(bodies: list[Body]) -> list[Body]:
    """Return the first body and those that have a step like its active one, which they make active too."""
    source = settings_of(bodies[0])
    matching = bodies[:1]
    for body in bodies[1:]:
        target = settings_of(body)
        index = editing.matching_index(source, source.active_index, target)
        if index is not None or not (source.steps or target.steps):
            target.active_index = index or 0
            matching.append(body)
    return matching


class VERSOR_OT_sequence_rebuild(ListTool):
    bl_idname = "versor.sequence_rebuild"
    bl_label = "Rebuild Sequence"
    bl_description = "Key the steps again. Dragged keys retime them, and other hand edits are replaced"
    needs_steps = True
    needs_keys = True

    def apply(self, context: Context, bodies: list[Body]) -> list[str]:
        for body in bodies:
            check_readable(settings_of(body))
            follow_dragged_keys(body)
        plans = plan_all(context, [sync.stored_job(body) for body in bodies])
        return [warning for planned in plans for warning in sync.write(planned)]


class VERSOR_OT_sequence_set_start(ListTool):
    bl_idname = "versor.sequence_set_start"
    bl_label = "Start from Present Pose"
    bl_description = "Make the pose that is showing now the one that the sequence starts from"
    needs_keys = True

    def apply(self, context: Context, bodies: list[Body]) -> None:
        for body in bodies:
            store_start(body, body.channels(), sync.location_of(body))
        editing.refresh(context, bodies)


class VERSOR_OT_sequence_remove_keys(ListTool):
    bl_idname = "versor.sequence_remove_keys"
    bl_label = "Remove Sequence Keys"
    bl_description = "Take off the sequence's keys or the last layer, and bring back what was there"
    needs_keys = True

    @classmethod
    def has_keys(cls, body: Body) -> bool:
        return sync.has_keys_to_remove(body)

    def apply(self, context: Context, bodies: list[Body]) -> None:
        sync.remove_last_added(bodies)


class VERSOR_OT_sequence_add_step(ListTool):
    bl_idname = "versor.sequence_add_step"
    bl_label = "Add Step"
    bl_description = "Add a step after the active one, with the same timing"
    uses_active_step = True

    def edit(self, settings: VersorSequence) -> None:
        steps = settings.steps
        index = min(settings.active_index + 1, len(steps))
        new = steps.add()
        if index > 0:
            previous = steps[index - 1]
            new.axis = _NEXT_AXIS.get(previous.axis, "Z")
            new.duration = previous.duration
            new.hold = previous.hold
            new.easing = previous.easing
        steps.move(len(steps) - 1, index)
        settings.active_index = index


class VERSOR_OT_sequence_remove_step(ListTool):
    bl_idname = "versor.sequence_remove_step"
    bl_label = "Remove Step"
    bl_description = "Remove the active step"
    uses_active_step = True
    needs_steps = True

    def edit(self, settings: VersorSequence) -> None:
        settings.steps.remove(min(settings.active_index, len(settings.steps) - 1))
        clamp_active_index(settings)


class VERSOR_OT_sequence_move_step(ListTool):
    bl_idname = "versor.sequence_move_step"
    bl_label = "Move Step"
    bl_description = "Move the active step earlier or later. The order of turns changes where they end"
    uses_active_step = True
    needs_steps = True

    direction: EnumProperty(
        name="Direction",
        description="Which way to move the step",
        items=[("UP", "Up", "Earlier"), ("DOWN", "Down", "Later")],
    )

    def edit(self, settings: VersorSequence) -> None:
        old_index = settings.active_index
        new_index = old_index - 1 if self.direction == "UP" else old_index + 1
        indices = range(len(settings.steps))
        if old_index in indices and new_index in indices:
            settings.steps.move(old_index, new_index)
            settings.active_index = new_index


CLASSES = (
    VERSOR_OT_sequence_rebuild,
    VERSOR_OT_sequence_set_start,
    VERSOR_OT_sequence_remove_keys,
    VERSOR_OT_sequence_add_step,
    VERSOR_OT_sequence_remove_step,
    VERSOR_OT_sequence_move_step,
)
