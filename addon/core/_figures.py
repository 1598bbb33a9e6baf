"""Line drawings of rotations, about the unit sphere. The viewport and renderable curves both show these."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from . import quaternion
from ._arrays import Floats, unit_vectors
from .sequence import RotationSequence

Color = tuple[float, float, float]

# Colors are as a screen shows them (sRGB).
AXIS_COLORS: tuple[Color, ...] = ((0.96, 0.22, 0.3), (0.5, 0.82, 0.1), (0.2, 0.55, 1.0))
MOST_STEPS = 24

_STEP_COLORS: tuple[Color, ...] = ((1.0, 0.78, 0.15), (0.2, 0.9, 0.9), (0.95, 0.5, 0.95), (1.0, 0.55, 0.3))
_WHITE: Color = (0.97, 0.97, 0.97)
_GREY: Color = (0.62, 0.62, 0.62)
_MOST_WINDINGS = 3
_TINY = 1e-6


@dataclass(frozen=True)
class Stroke:
    """Polylines (n, 3) of one color and relative width, perhaps with a label, and dots (n, 3) on them."""

    name: str
    lines: tuple[Floats, ...]
    color: Color
    width: float = 1.0
    label: str = ""
    label_at: Floats = field(default_factory=lambda: np.zeros(3))
    dots: Floats = field(default_factory=lambda: np.zeros((0, 3)))


def arc(axis: ArrayLike, start: ArrayLike, angle: float) -> Floats:
    """The points that `start` passes as it turns about `axis`."""
    angles = np.linspace(0, angle, max(math.ceil(abs(angle) / math.radians(4)), 1) + 1)
    return quaternion.rotate(quaternion.from_axis_angle(axis, angles), start)


def _arrow(points: Floats, normal: Floats) -> tuple[Floats, ...]:
    """The line and a head at its end. The head has four barbs, so that it shows from every side."""
    back = unit_vectors(points[-2] - points[-1], "An arrow")
    barbs = (0.075 * back + 0.025 * side * s for side in (normal, np.cross(normal, back)) for s in (1, -1))
    return points, *(np.array([points[-1], points[-1] + barb]) for barb in barbs)


def _most_across(axis: Floats, pose: Floats) -> Floats:
    """A unit normal of `axis`, along that one of the pose's own axes which is turned most."""
    own = quaternion.to_matrix(pose).T
    chosen = own[np.abs(own @ axis).round(6).argmin()]
    return unit_vectors(chosen - axis * (chosen @ axis), "A normal")


def _axis(name: str, axis: Floats, color: Color, label: str, reach: float = 1.35, width: float = 1) -> Stroke:
    lines = _arrow(np.array([0 * axis, reach * axis]), _most_across(axis, quaternion.IDENTITY))
    return Stroke(name, lines, color, width, label, (reach + 0.07 + 0.035 * len(label)) * axis)


def _degrees(angle: float) -> str:
    return f"{round(math.degrees(angle), 1) + 0.0:.10g}°"


def _step_color(index: int) -> Color:
    return _STEP_COLORS[index % len(_STEP_COLORS)]


def _world_turns(sequence: RotationSequence, start: Floats) -> tuple[Floats, Floats]:
    """The pose (n + 1, 4) around each step, and each step's axis (n, 3) in the world."""
    poses = sequence.compose(start, sequence.partial_products())
    axes = unit_vectors([step.axis for step in sequence.steps], "An axis")
    return poses, quaternion.rotate(poses[:-1], axes) if sequence.intrinsic else axes


def step_strokes(sequence: RotationSequence, start: Floats) -> list[Stroke]:
    """For each of the first steps its axis, the arc that it sweeps, and at the arc's end the new frame."""
    sequence = RotationSequence(sequence.steps[:MOST_STEPS], sequence.intrinsic)
    poses, axes = _world_turns(sequence, start)
    strokes = []
    for index, (step, axis) in enumerate(zip(sequence.steps, axes, strict=True)):
        name, color = f"Step {index + 1}", _step_color(index)
        # Steps about one line lie one beyond another, so that none hides the others.
        repeats = int((np.abs(axes[:index] @ axis) > 1 - _TINY).sum())
        strokes.append(_axis(f"{name} Axis", axis, color, str(index + 1), 1.35 + 0.22 * repeats))
        tip = _most_across(axis, poses[index]) * (1 + 0.12 * repeats)
        if abs(step.angle) > _TINY:
            points = _winding_arc(axis, tip, step.angle)
            # The middle of a half or whole turn lies on another step's axis, whose number is there.
            middle = arc(axis, tip, float(np.clip(step.angle / 2, -math.pi / 4, math.pi / 4)))[-1]
            label_at, tip = middle * (1 + 0.2 / np.linalg.norm(middle)), points[-1]
            strokes += [
                Stroke(f"{name} Arc", _arrow(points, axis), color, 2, _degrees(step.angle), label_at),
                Stroke(f"{name} Spokes", tuple(np.array([0 * tip, p]) for p in (points[0], tip)), color, 0.4),
            ]
        frame = quaternion.to_matrix(poses[index + 1]).T
        for letter, own, shade in zip("XYZ", frame, AXIS_COLORS, strict=True):
            strokes.append(Stroke(f"{name} Frame {letter}", (np.array([tip, tip + 0.2 * own]),), shade, 1.5))
    return strokes


def _winding_arc(axis: Floats, start: Floats, angle: float) -> Floats:
    """An arc whose whole turns wind inward, up to a few of them, so that they can be counted."""
    turns = math.floor(abs(angle) / math.tau + 1e-9)
    windings = min(turns, _MOST_WINDINGS)
    points = arc(axis, start, angle - math.copysign((turns - windings) * math.tau, angle))
    return points * np.linspace(1, 1 - 0.08 * windings, len(points))[:, None]


def construction_strokes(sequence: RotationSequence, start: Floats) -> list[Stroke]:
    """Euler's construction of the whole sequence's axis, from the last step and the one turn before it.

    The great circle through both axes is turned back about the first by half its angle, and on about the
    second by half of that one's. The two copies cross on the composite axis (Kuipers, section 6.2).
    """
    poses, axes = _world_turns(sequence, start)
    count = len(axes)
    a, alpha = quaternion.to_axis_angle(quaternion.right_quotient(poses[-2], start))
    if count == 2:
        a, alpha = axes[0], np.array(sequence.steps[0].angle)
    b, beta = axes[-1], sequence.steps[-1].angle
    c, gamma = quaternion.to_axis_angle(quaternion.right_quotient(poses[-1], start))
    strokes = [_axis("Second Axis", b, _step_color(count - 1), str(count))]
    if abs(alpha) > _TINY:
        strokes.append(_axis("First Axis", a, _step_color(count - 2), f"1-{count - 1}" if count > 2 else "1"))
    if gamma > _TINY:
        strokes.append(_axis("Composite Axis", c, _WHITE, _degrees(float(gamma)), 1.6, 2))
    normal = np.cross(a, b)
    if abs(alpha) <= _TINY or gamma <= _TINY or np.linalg.norm(normal) <= _TINY:
        return strokes
    circle = arc(normal, a, math.tau)
    first, second = (
        quaternion.rotate(quaternion.from_axis_angle(axis, half), circle)
        for axis, half in ((a, -alpha / 2), (b, beta / 2))
    )
    return [
        *strokes,
        Stroke("Circle through Both Axes", (circle,), _GREY, 0.4),
        Stroke("First Circle", (first,), _step_color(count - 2), 0.4),
        Stroke("Second Circle", (second,), _step_color(count - 1), 0.4),
        Stroke("Base", (_side(a, b),), _GREY, 2),
        Stroke("First Side", (_side(a, c),), _step_color(count - 2), 2, dots=a[None]),
        Stroke("Second Side", (_side(b, c),), _step_color(count - 1), 2, dots=b[None]),
        Stroke("Crossing", (), _WHITE, dots=c[None]),
    ]


def _side(p: Floats, q: Floats) -> Floats:
    """The short arc of a great circle from one unit vector to another. Opposite ones have none."""
    normal = np.cross(p, q)
    sine = float(np.linalg.norm(normal))
    return arc(normal, p, math.atan2(sine, p @ q)) if sine > _TINY else p[None]
