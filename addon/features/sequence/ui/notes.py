"""Warnings that playback will not look like what was typed, though the keys are right."""

import math
from typing import NamedTuple

from bpy.types import Context, UILayout

from ....core.sequence import RotationSequence
from ....scene.objects.timeline import last_whole_frame
from ....ui.widgets import warning
from ..settings import VersorSequence
from .fields import draw_field

# In degrees a frame: from the first speed on, a turn seems slow or reversed. The second still reads well.
_STROBING_SPEED = 180
_ADVISED_SPEED = 90
# Rounding must not add a frame to the advice.
_FRAME_SLACK = 1e-3


class Strobing(NamedTuple):
    step_index: int
    advice: str


def first_strobing_step(sequence: RotationSequence) -> Strobing | None:
    """Return the first step that is too fast to be seen for what it is."""
    for index, step in enumerate(sequence.steps):
        speed = round(abs(math.degrees(step.angle)) / step.duration, 6)
        if speed >= _STROBING_SPEED:
            frames = math.ceil(speed * step.duration / _ADVISED_SPEED - _FRAME_SLACK)
            effect = f"so it will seem slow or reversed. Give it {frames} frames or more"
            return Strobing(index, f"Step {index + 1} turns {speed:,.0f}° a frame, {effect}")
    return None


def later_scene_end(last_frame: float, scene_end: int, loops: bool) -> int | None:
    """Return the frame on which the scene should end, if it cuts off a sequence that lasts that long."""
    # A loop ends one frame after the scene, on its first pose.
    if last_frame <= scene_end + 1:
        return None
    return last_whole_frame(last_frame) - 1 if loops else last_whole_frame(last_frame)


def draw_notes(
    layout: UILayout, context: Context, settings: VersorSequence, sequence: RotationSequence, first: float
) -> None:
    """Draw the warnings for a sequence that starts on the frame `first`, each with what deals with it."""
    if strobing := first_strobing_step(sequence):
        box = warning(layout, context, strobing.advice)
        draw_field(box, settings.steps[strobing.step_index], "duration", text="Frames")
    scene_end = context.scene.frame_end
    if end := later_scene_end(first + sequence.length, scene_end, settings.loop):
        box = warning(layout, context, f"The scene ends on frame {scene_end}")
        button = box.operator("wm.context_set_int", text=f"End Scene on Frame {end}")
        button.data_path = "scene.frame_end"
        button.value = end
