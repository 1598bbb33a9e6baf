"""The operators that list flips, go to them, and repair them."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

from bpy.props import BoolProperty, IntProperty
from bpy.types import Context

from .....scene.objects.body import Body, selected_bodies
from .....ui.form import FormTool
from .....ui.operator import SelectionTool, Tool
from ..flips import other_bones, other_flipping_bones, repair_flips, survey
from ..settings import findings_of
from . import watching
from .shared import counted, describe_bodies

# A flip within this many frames of the current frame is the current one, and not the next.
_SAME_FRAME = 1e-3


def _no_flips_summary(bodies: Sequence[Body], keep_spins: bool) -> str:
    """Say that the bodies have no flips, and point to any bone of theirs that has.

    The flip that the user sees may be a parent bone's, or the armature may be in Object Mode.
    """
    summary = f"No flips in {describe_bodies(bodies)}"
    bones = other_flipping_bones(bodies, keep_spins)
    if not bones:
        return summary
    if len(bones) == 1:
        advice = f"the bone '{bones[0]}' flips; select it"
    else:
        advice = f"{len(bones):,} bones flip, such as '{bones[0]}'; select them"
    if not bodies[0].is_bone:
        advice += " in Pose Mode"
    return f"{summary}, but {advice}"


class _FlipTool(FormTool, SelectionTool):
    fields = ("keep_spins",)
    opens_subject = "REPAIR"

    keep_spins: BoolProperty(
        name="Keep Spins",
        description="Leave long turns that look meant: slow whole turns of one angle, or with free handles",
        default=True,
        options={"SKIP_SAVE"},
    )


class VERSOR_OT_find_flips(_FlipTool):
    bl_idname = "versor.find_flips"
    bl_label = "Find Flips"
    bl_description = "List the rotation keys that the selected objects or bones reach the long way round"

    @classmethod
    def inputs(cls, context: Context) -> Any:
        # It lists what a repair would change, so one checkbox serves both.
        return VERSOR_OT_repair_flips.inputs(context)

    def run(self, context: Context) -> None:
        bodies = selected_bodies(context)
        flips = survey(bodies, self.keep_spins).flips
        if flips:
            summary = f"{counted(len(flips), 'flip')} in {describe_bodies(bodies)}"
        else:
            summary = _no_flips_summary(bodies, self.keep_spins)
        findings_of(context).list_flips(flips)
        watching.mark_stale()
        self.report({"INFO"}, summary)


class VERSOR_OT_repair_flips(_FlipTool):
    bl_idname = "versor.repair_flips"
    bl_label = "Repair Flips"
    bl_description = "Remove quaternion sign flips and Euler jumps. The keyed poses stay as they are"

    all_bones: BoolProperty(
        name="All Bones",
        description="Also repair every bone of the selected armatures, or of the selected bones' armatures",
        options={"SKIP_SAVE"},
    )

    def draw(self, context: Context) -> None:
        super().draw(context)
        self.layout.prop(self, "all_bones")

    def run(self, context: Context) -> list[str]:
        selected = selected_bodies(context)
        bodies = [*selected, *other_bones(selected)] if self.all_bones else selected
        count, warnings = repair_flips(bodies, self.keep_spins)
        if count:
            summary = f"Repaired {counted(count, 'flip')}"
        else:
            summary = _no_flips_summary(selected, self.keep_spins)
        findings_of(context).repaired = count
        findings_of(context).list_flips([])
        watching.mark_stale()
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
        return None if findings_of(context).flips else "No flips are listed; use Find Flips first"

    def execute(self, context: Context) -> set[str]:
        # Not `run`, which keeps unkeyed poses: a change of frame is meant to drop them.
        scene = context.scene
        findings = findings_of(context)
        frames = [flip.frame for flip in findings.flips]
        if self.index >= len(frames):
            self.report({"ERROR"}, f"The list has only {counted(len(frames), 'flip')}")
            return {"CANCELLED"}
        if self.index >= 0:
            findings.active_flip = self.index
        else:
            following = bisect_right(frames, scene.frame_current_final + _SAME_FRAME)
            findings.active_flip = following % len(frames)  # After the last comes the first.
        frame, subframe = divmod(frames[findings.active_flip], 1)
        scene.frame_set(int(frame), subframe=subframe)
        return {"FINISHED"}


CLASSES = (VERSOR_OT_find_flips, VERSOR_OT_repair_flips, VERSOR_OT_jump_to_flip)
