"""Operators that work on the rotation keys of the selected objects or bones."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

from bpy.props import IntProperty
from bpy.types import Context

from ...core.errors import VersorError
from ...core.sequence import AXES
from ...scene import _convert, _mend
from ...scene._body import Body, active_body, selected_bodies
from ...scene._curves import playback_of
from ...scene._smooth import Smoothing, plan_smoothing
from .._tool import SelectionTool, Tool
from ._layout import draw_convert_options, draw_smooth_options
from ._properties import ConvertOptions, FlipOptions, SmoothOptions, ToleranceOption, tools_of

# Any finer, and the rounding of Blender's float32 keys would count as error.
_FINEST_TOLERANCE = math.radians(0.001)


def _checked_tolerance(operator: Any) -> float:
    if not _FINEST_TOLERANCE * 0.999 <= operator.tolerance <= math.radians(45.001):
        raise VersorError(
            f"The tolerance must lie between 0.001° and 45°, not {math.degrees(operator.tolerance):.3g}°"
        )
    return float(operator.tolerance)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _subject(bodies: Sequence[Body]) -> str:
    if len(bodies) == 1:
        return f"'{bodies[0].name}'"
    return _counted(len(bodies), "bone" if bodies[0].is_bone else "object")


class VERSOR_OT_smooth_rotation(SmoothOptions, ToleranceOption, SelectionTool):
    bl_idname = "versor.smooth_rotation"
    bl_label = "Smooth Rotation"
    bl_description = "Turn smoothly through the rotation keys of the selected objects or bones"

    def draw(self, context: Context) -> None:
        draw_smooth_options(self.layout, self)

    def run(self, context: Context) -> list[str]:
        tolerance, bodies = _checked_tolerance(self), selected_bodies(context)
        how = Smoothing(
            self.method, self.easing, self.loop, self.extra_turns, AXES[self.turn_axis], tolerance
        )
        keyed = {body: old for body in bodies if (old := playback_of(body)) and len(old.user_frames) > 1}
        if not keyed:
            raise VersorError(
                f"Smoothing needs rotation keys on two frames of the active action, for {_subject(bodies)}"
            )
        plans = [plan_smoothing(body, old, how) for body, old in keyed.items()]
        warnings = [warning for plan in plans for warning in plan.write()]
        if skipped := [body for body in bodies if body not in keyed]:
            warnings.append(f"Skipped {_subject(skipped)} with fewer than two rotation keys")
        return warnings


class VERSOR_OT_convert_rotation_mode(ConvertOptions, ToleranceOption, SelectionTool):
    bl_idname = "versor.convert_rotation_mode"
    bl_label = "Convert Rotation Mode"
    bl_description = "Change the rotation mode of the selected objects or bones, and keep their motion"

    def draw(self, context: Context) -> None:
        draw_convert_options(self.layout, context, self)

    def run(self, context: Context) -> list[str]:
        tolerance, bodies = _checked_tolerance(self), selected_bodies(context)
        modes = {body: self._mode_for(body) for body in bodies}
        changed = [body for body in bodies if body.mode != modes[body]]
        warnings = _convert.convert(modes, tolerance, self.all_actions)
        self.report({"INFO"}, f"Converted {_subject(changed)}" if changed else "Already in that mode")
        return warnings

    def _mode_for(self, body: Body) -> str:
        if self.mode == "SAFEST_EULER":
            return _convert.safest_mode(_convert.lock_clearances([body]), body.mode)
        return str(self.mode)


class VERSOR_OT_suggest_euler_order(SelectionTool):
    bl_idname = "versor.suggest_euler_order"
    bl_label = "Suggest Euler Order"
    bl_description = "Find the Euler order in which the selection's motion stays farthest from gimbal lock"

    def run(self, context: Context) -> None:
        bodies, tools = selected_bodies(context), tools_of(context)
        clearances = _convert.lock_clearances(bodies)
        tools.mode = best = _convert.safest_mode(clearances, (active_body(context) or bodies[0]).mode)
        tools.clearances_subject = _subject(bodies)
        tools.clearances.clear()
        for mode in sorted(clearances, key=lambda mode: (mode != best, -clearances[mode])):
            line = tools.clearances.add()
            line.name, line.angle = mode, clearances[mode]
        self.report({"INFO"}, f"{best} Euler stays {math.degrees(clearances[best]):.0f}° from gimbal lock")


def _list_flips(context: Context, flips: Sequence[tuple[Body, float]], summary: str) -> None:
    tools = tools_of(context)
    tools.flips.clear()
    tools.flips_summary, tools.active_flip = summary, 0
    for body, frame in sorted(flips, key=lambda flip: flip[1]):
        line = tools.flips.add()
        line.name, line.frame = body.name, frame


class VERSOR_OT_find_flips(FlipOptions, SelectionTool):
    bl_idname = "versor.find_flips"
    bl_label = "Find Flips"
    bl_description = "List the rotation keys that the selected objects or bones reach the long way round"

    def run(self, context: Context) -> None:
        bodies = selected_bodies(context)
        flips = _mend.flips_of(bodies, self.keep_spins)
        summary = f"{_counted(len(flips), 'flip') if flips else 'No flips'} in {_subject(bodies)}"
        _list_flips(context, flips, summary)
        self.report({"INFO"}, summary)


class VERSOR_OT_repair_flips(FlipOptions, SelectionTool):
    bl_idname = "versor.repair_flips"
    bl_label = "Repair Flips"
    bl_description = "Remove quaternion sign flips and Euler jumps. The keyed poses stay as they are"

    def run(self, context: Context) -> list[str]:
        bodies = selected_bodies(context)
        count, warnings = _mend.repair(bodies, self.keep_spins)
        summary = f"{'Repaired ' + _counted(count, 'flip') if count else 'No flips'} in {_subject(bodies)}"
        _list_flips(context, [], summary)
        self.report({"INFO"}, summary)
        return warnings


class VERSOR_OT_jump_to_flip(Tool):
    bl_idname = "versor.jump_to_flip"
    bl_label = "Jump to Flip"
    bl_description = "Go to the frame of a listed flip"

    index: IntProperty(
        name="Index",
        description="The flip's place in the list, or -1 for the next one after the current frame",
        default=-1,
        min=-1,
        options={"SKIP_SAVE", "HIDDEN"},
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if tools_of(context).flips else "No flips are listed; use Find Flips first"

    def execute(self, context: Context) -> set[str]:
        # Not `run`, which keeps unkeyed poses: a change of frame is meant to drop them.
        scene, tools = context.scene, tools_of(context)
        frames = [flip.frame for flip in tools.flips]
        if self.index >= len(frames):
            self.report({"ERROR"}, f"The list has only {_counted(len(frames), 'flip')}")
            return {"CANCELLED"}
        following = bisect_right(frames, scene.frame_current_final + 1e-3) % len(frames)
        tools.active_flip = following if self.index < 0 else self.index
        whole, part = divmod(frames[tools.active_flip], 1)
        scene.frame_set(int(whole), subframe=part)
        return {"FINISHED"}


CLASSES = (
    VERSOR_OT_smooth_rotation,
    VERSOR_OT_convert_rotation_mode,
    VERSOR_OT_suggest_euler_order,
    VERSOR_OT_find_flips,
    VERSOR_OT_repair_flips,
    VERSOR_OT_jump_to_flip,
)
