"""Keying a sequence, typed or from the panel's list, on the whole selection."""

from dataclasses import replace

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context, Event

from ....core.errors import VersorError
from ....core.sequence import RotationSequence, Step
from ....scene.animate.layers import BLEND_ITEMS
from ....scene.animate.set_rotation import independently_turning
from ....scene.objects.body import Body, active_body, selected_bodies
from ....ui.operator import SelectionTool
from ....ui.widgets import split_layout
from .. import sync
from ..editing import STAGGER_SETTINGS
from ..job import Job
from ..planning import plan_all
from ..record import WrittenKeys, written_keys_of
from ..retime import follow_dragged_keys
from ..settings import AXES_ITEMS, STAGGER_ITEMS
from ..stagger import Stagger
from ..step_list import (
    check_changeable,
    check_readable,
    check_storable,
    has_repeat,
    read_sequence,
    settings_of,
    typed_steps,
    with_present_cursor,
)
from ..step_settings import EASING_ITEMS

# The arguments that a list has too, with their names there.
_LIST_SETTINGS = {
    "overall_easing": "easing",
    **{name: name for name in ("axes", "frame_start", "loop", "blend", *STAGGER_SETTINGS)},
}
_SAME_FRAME = 1e-3


def bodies_to_key(selected: list[Body], each_turns: bool) -> tuple[list[Body], list[str]]:
    """Return all bodies if `each_turns`, or else those that no other of them turns, and warnings."""
    bodies = selected if each_turns else independently_turning(selected)
    keyed = set(bodies)
    left_out = [body for body in selected if body not in keyed]
    return bodies, [
        f"'{body.name}' turns with its selected parent, and got no keys of its own" for body in left_out
    ]


class VERSOR_OT_animate_sequence(SelectionTool):
    bl_idname = "versor.animate_sequence"
    bl_label = "Animate Sequence"
    bl_description = "Key the steps one after another, on the selected objects or bones"
    opens_subject = "SEQUENCE"

    steps: StringProperty(
        name="Steps",
        description="Axes and degrees, such as z 90, y 45, (1,1,0) 720. Empty for the panel's list",
        options={"SKIP_SAVE"},
    )
    axes: EnumProperty(
        name="Axes", description="Which axes the steps turn about", items=AXES_ITEMS, options={"SKIP_SAVE"}
    )
    frame_start: IntProperty(
        name="Start Frame",
        description="The frame on which the first step begins",
        default=1,
        options={"SKIP_SAVE"},
    )
    frames_per_step: IntProperty(
        name="Frames per Step",
        description="Frames that each turn takes",
        default=24,
        soft_min=1,
        options={"SKIP_SAVE"},
    )
    easing: EnumProperty(
        name="Easing", description="How each turn starts and stops", items=EASING_ITEMS, options={"SKIP_SAVE"}
    )
    overall_easing: EnumProperty(
        name="Overall Easing",
        description="One easing over all the steps together",
        items=EASING_ITEMS,
        options={"SKIP_SAVE"},
    )
    loop: BoolProperty(
        name="Loop",
        description="Repeat the steps for ever, each round from where the last ended",
        options={"SKIP_SAVE"},
    )
    blend: EnumProperty(
        name="Blend",
        description="What becomes of the motion that is there",
        items=BLEND_ITEMS,
        options={"SKIP_SAVE"},
    )
    stagger: FloatProperty(
        name="Stagger Frames",
        description="Frames between one selected object or bone and the next. Below 0, the order is reversed",
        step=100,
        options={"SKIP_SAVE"},
    )
    stagger_order: EnumProperty(
        name="Order",
        description="The order in which the selection starts",
        items=STAGGER_ITEMS,
        options={"SKIP_SAVE"},
    )
    seed: IntProperty(
        name="Seed", description="Each number gives another random order", min=0, options={"SKIP_SAVE"}
    )
    stagger_together: BoolProperty(
        name="In Rows", description="Those that are level in the order start together", options={"SKIP_SAVE"}
    )

    def draw(self, context: Context) -> None:
        layout = split_layout(self.layout)
        layout.prop(self, "steps", placeholder="The panel's list")
        if self.steps:
            layout.prop(self, "frames_per_step")
            layout.prop(self, "easing")
        for name in _LIST_SETTINGS:
            if self.stagger or name not in STAGGER_SETTINGS[1:]:
                layout.prop(self, name)

    def invoke(self, context: Context, event: Event) -> set[str]:
        body = active_body(context)
        is_new = self.steps or not (body and sync.is_animated(body))
        if is_new and not self.properties.is_property_set("frame_start"):
            self.frame_start = context.scene.frame_current
        return self.execute(context)

    def run(self, context: Context) -> list[str]:
        if self.frames_per_step < 1:
            raise VersorError("Frames per Step must be at least 1")
        selected = selected_bodies(context)
        if self.steps:
            steps = typed_steps(context, self.steps, self.frames_per_step, self.easing)
            shows_repeats = has_repeat(self.steps)
        else:
            listed = active_body(context) or selected[0]
            steps, shows_repeats = self._take_list(context, listed), settings_of(listed).shows_repeats
        sequence = RotationSequence(steps, self.axes == "MOVING", self.overall_easing)

        # As with Blender's individual origins, each bone of a chain turns about its own axes.
        each_turns = bool(self.stagger) or (selected[0].is_bone and sequence.intrinsic)
        bodies, warnings = bodies_to_key(selected, each_turns)
        delays = Stagger(self.stagger, self.stagger_order, self.seed, self.stagger_together).delays(
            context, bodies
        )
        plans = plan_all(context, [self._job(body, sequence, delays[body]) for body in bodies])
        for planned in plans:
            job = planned.job
            if job.previous is None:
                sync.hand_keys_to_user(job.body)
            sync.store_list(job)
            settings = settings_of(job.body)
            settings.shows_repeats = shows_repeats
            for name in STAGGER_SETTINGS:
                setattr(settings, name, getattr(self, name))
            warnings += sync.write(planned)
        return warnings

    def _take_list(self, context: Context, body: Body) -> tuple[Step, ...]:
        """Return the steps of the body's list, and take from that the arguments that the caller left open."""
        settings = settings_of(body)
        check_readable(settings)
        follow_dragged_keys(body)
        is_given = self.properties.is_property_set
        for argument, name in _LIST_SETTINGS.items():
            if not is_given(argument):
                setattr(self, argument, getattr(settings, name))
        changes = {}
        if is_given("frames_per_step"):
            changes["duration"] = self.frames_per_step
        if is_given("easing"):
            changes["easing"] = self.easing
        steps = tuple(
            step if step.kind == "WAIT" else replace(step, **changes)
            for step in read_sequence(settings).steps
        )
        check_storable(steps)
        return steps if sync.is_animated(body) else with_present_cursor(context, steps)

    def _job(self, body: Body, sequence: RotationSequence, delay: float) -> Job:
        """Return the body's job, which replaces its earlier sequence, follows that, or goes on top of it."""
        check_changeable(body)
        start, location = body.channels(), sync.location_of(body)
        job = Job(body, sequence, self.frame_start, start, location, delay, self.loop, self.blend == "ADD")
        written = written_keys_of(settings_of(body))
        if written is None:
            return job
        if not self.steps:
            start, location = sync.stored_start(body)
            return replace(job, start=start, start_location=location, previous=written)
        if job.is_added:
            return job
        if _overlap(job, written):
            return replace(job, previous=written)
        if abs(job.first - written.last) < _SAME_FRAME:
            # Both sequences share this frame's key, so any other pose would spoil the earlier one.
            start = body.keyed_channels(job.first)
            return replace(job, start=start, start_location=sync.keyed_location(body, job.first))
        return job


def _overlap(job: Job, written: WrittenKeys) -> bool:
    """Return whether the two ranges of frames share more than an end. A cycle takes a whole curve."""
    if written.is_endless:
        return True
    return job.first < written.last - _SAME_FRAME and (job.loop or job.last > written.first + _SAME_FRAME)


CLASSES = (VERSOR_OT_animate_sequence,)
