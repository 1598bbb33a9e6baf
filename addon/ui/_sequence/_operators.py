"""Operators that key a sequence, and those that edit its list."""

from dataclasses import replace
from typing import Any

from bpy.props import EnumProperty, IntProperty, StringProperty
from bpy.types import Context

from ...core import euler
from ...core._arrays import Floats
from ...core.errors import VersorError
from ...core.sequence import RotationSequence
from ...core.step_text import parse_steps
from ...scene import _sequence_keys
from ...scene._body import Body, active_body, selected_bodies
from .._tool import SelectionTool, Tool
from .._widgets import ORDER_ITEMS, split_layout
from . import _settings
from ._properties import AXES_ITEMS, EASING_ITEMS
from ._settings import built_of, settings_of

_PRESETS = {
    "AEROSPACE": "z 60, y 30, x 45",
    "TRACKING": "z 60, y -30",
    "ORBIT": "z 40, x 51.6, z 360 over 96",
    **{order: f"{order[0]} 60, {order[1]} 30, {order[2]} 45" for order in euler.ORDERS},
}
PRESET_ITEMS = [
    ("AEROSPACE", "Aerospace", "Heading about Z, elevation about the new Y, bank about the new X", 100),
    ("TRACKING", "Tracking", "Heading about Z and elevation about the new Y, which point X at a target", 101),
    ("ORBIT", "Orbit", "The node about Z, the inclination about the new X, and once round the new Z", 102),
    *ORDER_ITEMS,
]


class VERSOR_OT_animate_sequence(SelectionTool):
    bl_idname = "versor.animate_sequence"
    bl_label = "Animate Sequence"
    bl_description = "Key the turns one after another, on the selected objects or bones"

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

    def draw(self, context: Context) -> None:
        layout = split_layout(self.layout)
        layout.prop(self, "steps", placeholder="The panel's list")
        for name in ("axes", "frame_start", "frames_per_step", "easing") if self.steps else ():
            layout.prop(self, name)

    def run(self, context: Context) -> list[str]:
        if self.frames_per_step < 1:
            raise VersorError("Frames per Step must be at least 1")
        bodies = selected_bodies(context)
        sequence, frame_start = (
            self._typed() if self.steps else self._listed(active_body(context) or bodies[0])
        )
        _settings.check_storable(sequence.steps)
        # As with Blender's individual origins, each bone of a chain turns about its own axes.
        chosen = set() if bodies[0].is_bone and sequence.intrinsic else set(bodies)
        carried = [body for body in bodies if body.turns_with(chosen)]
        starts = {body: self._start(body, frame_start) for body in bodies if body not in carried}
        plans = [
            _sequence_keys.plan(context, body, sequence, start, frame_start) for body, start in starts.items()
        ]

        warnings = [
            f"'{body.name}' turns with its selected parent, and got no keys of its own" for body in carried
        ]
        for planned in plans:
            settings = settings_of(planned.body)
            previous = built_of(settings)
            if self.steps and previous and (planned.first >= previous.last or planned.last <= previous.first):
                # New steps at another time follow the earlier ones, rather than replace them.
                _sequence_keys.release(planned.body, previous)
                previous = None
            _settings.store_steps(settings, sequence.steps)
            with _settings.batch():
                settings.axes, settings.frame_start = "MOVING" if sequence.intrinsic else "FIXED", frame_start
            warnings += _settings.write(planned, previous)
        return warnings

    def _typed(self) -> tuple[RotationSequence, int]:
        steps = parse_steps(self.steps, duration=self.frames_per_step, easing=self.easing)
        return RotationSequence(steps, intrinsic=self.axes == "MOVING"), self.frame_start

    def _listed(self, body: Body) -> tuple[RotationSequence, int]:
        """The panel's list, with whatever arguments the caller gave in place of its own settings."""
        settings, given = settings_of(body), self.properties.is_property_set
        if settings.draft:
            raise VersorError(settings.problem)
        names = {"duration": "frames_per_step", "easing": "easing"}
        changes: dict[str, Any] = {field: getattr(self, name) for field, name in names.items() if given(name)}
        steps = tuple(replace(step, **changes) for step in _settings.read_sequence(settings).steps)
        axes, frame_start = (
            getattr(self if given(name) else settings, name) for name in ("axes", "frame_start")
        )
        return RotationSequence(steps, intrinsic=axes == "MOVING"), frame_start

    def _start(self, body: Body, frame_start: int) -> Floats:
        _settings.check_changeable(body)
        built = built_of(settings_of(body))
        if built and self.steps and frame_start == built.last:
            # Both sequences share this frame's key, so any other pose would spoil the earlier one.
            return body.keyed_channels(frame_start)
        return _settings.start_of(body) if built and not self.steps else body.channels()


class ListTool(Tool):
    """A tool for the list that the panel shows: the active object's or bone's."""

    needs_steps = False
    needs_keys = False

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if not (body := active_body(context)):
            return "Select an object or a bone"
        if cls.needs_steps and not settings_of(body).steps:
            return "The sequence has no steps"
        if cls.needs_keys and not built_of(settings_of(body)):
            return "The sequence is not animated yet"
        return None

    def run(self, context: Context) -> list[str] | None:
        body = active_body(context)
        assert body
        _settings.check_changeable(body)
        return self.apply(context, body)

    def apply(self, context: Context, body: Body) -> list[str] | None:
        with _settings.batch():
            self.edit(settings_of(body))
        _settings.refresh(context, body)
        return None

    def edit(self, settings: Any) -> None:
        """Change the list. Its keys then follow."""
        raise NotImplementedError


class VERSOR_OT_sequence_rebuild(ListTool):
    bl_idname = "versor.sequence_rebuild"
    bl_label = "Rebuild Sequence"
    bl_description = "Key the list again from its start pose, replacing hand edits of its keys"
    needs_steps = needs_keys = True

    def apply(self, context: Context, body: Body) -> list[str]:
        settings = settings_of(body)
        if settings.draft:
            raise VersorError(settings.problem)
        return _settings.write(
            _settings.plan_from_list(context, body, _settings.start_of(body)), built_of(settings)
        )


class VERSOR_OT_sequence_set_start(ListTool):
    bl_idname = "versor.sequence_set_start"
    bl_label = "Start from Present Pose"
    bl_description = "Make the rotation that is showing now the one that the sequence starts from"
    needs_keys = True

    def apply(self, context: Context, body: Body) -> None:
        _settings.store_start(body, body.channels())
        _settings.refresh(context, body)


class VERSOR_OT_sequence_remove_keys(ListTool):
    bl_idname = "versor.sequence_remove_keys"
    bl_label = "Remove Sequence Keys"
    bl_description = "Remove the sequence's own keys and go back to the start pose. The list stays"
    needs_keys = True

    def apply(self, context: Context, body: Body) -> None:
        _settings.remove_keys(body)


class VERSOR_OT_sequence_preset(ListTool):
    bl_idname = "versor.sequence_preset"
    bl_label = "Sequence Preset"
    bl_description = "Replace the list with a classical sequence about moving axes"

    preset: EnumProperty(name="Preset", description="The sequence to start from", items=PRESET_ITEMS)

    def edit(self, settings: Any) -> None:
        _settings.store_steps(settings, parse_steps(_PRESETS[self.preset]))
        settings.axes = "MOVING"


class VERSOR_OT_sequence_add_step(ListTool):
    bl_idname = "versor.sequence_add_step"
    bl_label = "Add Step"
    bl_description = "Add a step after the active one, with the same timing"

    def edit(self, settings: Any) -> None:
        steps, index = settings.steps, min(settings.active_index + 1, len(settings.steps))
        new = steps.add()
        if index:
            before = steps[index - 1]
            new.axis = {"Z": "Y", "Y": "X"}.get(before.axis, "Z")
            new.duration, new.hold, new.easing = before.duration, before.hold, before.easing
        steps.move(len(steps) - 1, index)
        settings.active_index = index


class VERSOR_OT_sequence_remove_step(ListTool):
    bl_idname = "versor.sequence_remove_step"
    bl_label = "Remove Step"
    bl_description = "Remove the active step"
    needs_steps = True

    def edit(self, settings: Any) -> None:
        settings.steps.remove(min(settings.active_index, len(settings.steps) - 1))
        settings.active_index = max(min(settings.active_index, len(settings.steps) - 1), 0)


class VERSOR_OT_sequence_move_step(ListTool):
    bl_idname = "versor.sequence_move_step"
    bl_label = "Move Step"
    bl_description = "Move the active step earlier or later. The order of turns changes where they end"
    needs_steps = True

    direction: EnumProperty(
        name="Direction",
        description="Which way to move the step",
        items=[("UP", "Up", "Earlier"), ("DOWN", "Down", "Later")],
    )

    def edit(self, settings: Any) -> None:
        index = settings.active_index + (-1 if self.direction == "UP" else 1)
        if 0 <= index < len(settings.steps) > settings.active_index:
            settings.steps.move(settings.active_index, index)
            settings.active_index = index


CLASSES = (
    VERSOR_OT_animate_sequence,
    VERSOR_OT_sequence_rebuild,
    VERSOR_OT_sequence_set_start,
    VERSOR_OT_sequence_remove_keys,
    VERSOR_OT_sequence_preset,
    VERSOR_OT_sequence_add_step,
    VERSOR_OT_sequence_remove_step,
    VERSOR_OT_sequence_move_step,
)
