"""Line drawings of rotations, on the unit sphere. The viewport and renderable curves both show these."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import quaternion
from ._arrays import Floats, unit_vectors
from .sequence import RotationSequence

Color = tuple[float, float, float]

AXIS_COLORS: tuple[Color, ...] = ((0.95, 0.15, 0.2), (0.4, 0.8, 0.05), (0.12, 0.45, 1.0))
_STEP_COLORS: tuple[Color, ...] = ((1.0, 0.7, 0.05), (0.1, 0.85, 0.85), (0.95, 0.35, 0.9), (1.0, 0.45, 0.25))
_WHITE: Color = (0.95, 0.95, 0.95)
_GREY: Color = (0.55, 0.55, 0.55)
_MOST_STEPS = 24


@dataclass(frozen=True)
class Stroke:
    """Polylines (n, 3) of one color. The label belongs at the end of the first."""

    name: str
    lines: tuple[Floats, ...]
    color: Color
    width: float = 1.0
    label: str = ""


def arc(axis: ArrayLike, start: ArrayLike, angle: float) -> Floats:
    """The points that `start` passes as it turns about `axis`."""
    angles = np.linspace(0, angle, max(math.ceil(abs(angle) / math.radians(4)), 1) + 1)
    return quaternion.rotate(quaternion.from_axis_angle(axis, angles), start)


def _arrow(points: Floats, normal: Floats) -> tuple[Floats, Floats]:
    """The line and a head at its end, which opens across `normal`."""
    back = unit_vectors(points[-2] - points[-1], "An arrow") * 0.09
    side = np.cross(normal, back) * 0.4
    return points, points[-1] + np.array([back + side, 0 * back, back - side])


def _most_across(axis: Floats, pose: Floats) -> Floats:
    """A unit normal of `axis`, along that one of the pose's own axes which is turned most."""
    own = quaternion.to_matrix(pose).T
    chosen = own[np.abs(own @ axis).round(6).argmin()]
    return unit_vectors(chosen - axis * (chosen @ axis), "A normal")


def _axis(name: str, axis: Floats, color: Color, width: float, label: str) -> Stroke:
    line = np.array([-0.5 * axis, 1.3 * axis])
    return Stroke(name, _arrow(line, _most_across(axis, quaternion.IDENTITY)), color, width, label)


def _world_turns(sequence: RotationSequence, start: Floats) -> tuple[Floats, Floats]:
    """The pose (n + 1, 4) around each step, and each step's axis (n, 3) in the world."""
    poses = sequence.compose(start, sequence.partial_products())
    axes = unit_vectors([step.axis for step in sequence.steps], "An axis")
    return poses, quaternion.rotate(poses[:-1], axes) if sequence.intrinsic else axes


def step_strokes(sequence: RotationSequence, start: Floats) -> list[Stroke]:
    """For each step its axis, the arc that it sweeps, and at the arc's end the frame that it leaves."""
    poses, axes = _world_turns(sequence, start)
    strokes = []
    for index, (step, axis) in enumerate(zip(sequence.steps[:_MOST_STEPS], axes, strict=False)):
        name, color = f"Step {index + 1}", _STEP_COLORS[index % len(_STEP_COLORS)]
        strokes.append(_axis(f"{name} Axis", axis, color, 1.0, str(index + 1)))
        tip = _most_across(axis, poses[index])
        if abs(step.angle) > 1e-6:
            # Whole turns wind inward, up to three of them, so that they can be counted.
            turns, rest = divmod(abs(step.angle), math.tau)
            points = arc(axis, tip, math.copysign(min(turns, 3) * math.tau + rest, step.angle))
            points *= np.linspace(1, 1 - 0.08 * min(turns, 3), len(points))[:, None]
            label, tip = f"{math.degrees(step.angle):.6g}°", points[-1]
            middle = points[: len(points) // 2 + 1]
            strokes.append(
                Stroke(f"{name} Arc", (middle, *_arrow(points[len(middle) - 2 :], axis)), color, 2.0, label)
            )
            strokes.append(Stroke(f"{name} Spokes", (np.array([points[0], 0 * tip, tip]),), color, 0.5))
        for letter, own, shade in zip(
            "XYZ", quaternion.to_matrix(poses[index + 1]).T, AXIS_COLORS, strict=True
        ):
            strokes.append(Stroke(f"{name} Frame {letter}", (np.array([tip, tip + 0.25 * own]),), shade, 1.5))
    return strokes


def construction_strokes(sequence: RotationSequence, start: Floats, index: int) -> list[Stroke]:
    """Euler's construction of the axis of all steps up to `index`, from that step's and the earlier ones'.

    The great circle through both axes is turned back about the first by half its angle, and on about the
    second by half of that one's. The two copies cross on the composite axis.
    """
    poses, axes = _world_turns(sequence, start)
    a, alpha = quaternion.to_axis_angle(quaternion.right_quotient(poses[index], start))
    b, beta = axes[index], sequence.steps[index].angle
    c, gamma = quaternion.to_axis_angle(quaternion.right_quotient(poses[index + 1], start))
    strokes = [_axis("Composite Axis", c, _WHITE, 2.5, f"{math.degrees(gamma):.4g}°")] if gamma > 1e-6 else []
    if alpha < 1e-6 or np.linalg.norm(normal := np.cross(a, b)) < 1e-6:
        return strokes
    circle = arc(normal, a, math.tau)
    strokes.append(Stroke("Circle through Both Axes", (circle,), _GREY))
    earlier = "1" if index == 1 else f"1-{index}"
    for name, axis, half, color, label in (
        ("First", a, -alpha / 2, _STEP_COLORS[(index - 1) % len(_STEP_COLORS)], earlier),
        ("Second", b, beta / 2, _STEP_COLORS[index % len(_STEP_COLORS)], str(index + 1)),
    ):
        turned = quaternion.rotate(quaternion.from_axis_angle(axis, half), circle)
        strokes += [
            Stroke(f"{name} Circle", (turned,), color),
            _axis(f"{name} Axis", axis, color, 1.0, label),
        ]
    return strokes
