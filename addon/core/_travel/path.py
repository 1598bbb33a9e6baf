"""The poses through which a sequence takes a body.

They are in the body's "space": the axes that its parent carries, in which the body is rigid even if the
parent is unevenly scaled or mirrored.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .. import quaternion
from .._arrays import Floats, solve_by_columns
from .._curves.key_fit import FINEST_SPACING
from .._easing import PEAK_SPEEDS
from ..errors import VersorError
from ..sequence import RotationSequence, Step, timeline_of
from .pose import Movement, Pose
from .rolling import contacts

# Keys must be able to follow at least this many times a step's average speed.
_SPEED_MARGIN = 2
# Kinks this many frames from another share its key.
_NEAREST_CORNERS = 2 * FINEST_SPACING
# A body that rolls on to an edge nearer than this share of its size is round, and gets no key for each.
_ROUND = 0.02
# An arm or a slide that is shorter than this share of the distances at hand is only rounding.
_NEGLIGIBLE = 1e-6


class Anchor(NamedTuple):
    """Where a named pivot lies: in the space, or in the body's own axes if the body carries it."""

    point: Floats
    is_carried: bool


@dataclass(frozen=True)
class Stage:
    """All that a sequence needs to know of a body and its surroundings."""

    start: Pose
    to_world: Floats = field(default_factory=lambda: np.eye(4))
    """The matrix (4, 4) from the space to the world."""
    orientation: Floats = field(default_factory=lambda: quaternion.IDENTITY)
    """The space's orientation (4,) in the world."""
    hull: Floats | None = None
    """The body's points (n, 3) in its own axes, with its scale, for steps about an edge."""
    anchors: Mapping[int, Anchor] = field(default_factory=dict)
    """By the index of each step whose pivot has a name."""

    def from_world(self, point: Floats) -> Floats:
        return np.asarray(np.linalg.solve(self.to_world[:3, :3], point - self.to_world[:3, 3]))


class Leg(NamedTuple):
    """One step as it lies in the space."""

    start: Pose
    axis: Floats
    slide: Floats
    fractions: Floats
    """The fractions (k,) of the step from which each pivot holds. Only a tumble has more than one."""
    pivots: Floats
    """Those pivots (k, 3)."""
    arms: Floats
    """From each pivot to the body's origin (k, 3), before the turn."""


def step_axes(stage: Stage, start: Pose, intrinsic: bool) -> Floats:
    """Return the matrix (4, 4) to the space from the coordinates of a step that begins at `start`.

    Its lengths are the world's, however the body and its parents are scaled.
    """
    if not intrinsic:
        return solve_by_columns(stage.to_world, np.eye(4))
    own_axes = quaternion.to_matrix(start.orientation)
    matrix = np.eye(4)
    matrix[:3, :3] = own_axes / np.linalg.norm(stage.to_world[:3, :3] @ own_axes, axis=0)
    matrix[:3, 3] = start.position
    return matrix


class Path:
    """A body's way through the steps, `rounds` times over. Raises VersorError if a step cannot be made."""

    def __init__(self, sequence: RotationSequence, stage: Stage, rounds: int = 1) -> None:
        self._sequence = sequence
        self._stage = stage
        self._rounds = rounds
        self._steps = sequence.steps * rounds
        self.timeline = timeline_of(sequence, rounds)
        self.legs: list[Leg] = []
        self.end = stage.start
        for index, step in enumerate(self._steps):
            try:
                self.legs.append(self._leg(index, step, self.end))
            except VersorError as error:
                cause = str(error)
                number = index % len(sequence.steps) + 1
                raise VersorError(f"Step {number}: {cause[0].lower()}{cause[1:]}") from None
            self.end = _end_of(self.legs[-1], step.angle)
        self._tabulate()

    def _leg(self, index: int, step: Step, start: Pose) -> Leg:
        stage, intrinsic = self._stage, self._sequence.intrinsic
        axes = start.orientation if intrinsic else quaternion.conjugate(stage.orientation)
        axis = quaternion.rotate(axes, np.divide(step.axis, math.hypot(*step.axis)))
        if not step.travels:
            return Leg(start, axis, np.zeros(3), np.zeros(1), start.position[None], np.zeros((1, 3)))

        to_space = step_axes(stage, start, intrinsic)
        slide = to_space[:3, :3] @ step.move
        if step.pivot is None:
            pivot = start.position
        elif step.pivot.kind == "EDGE":
            return self._tumble(index, step, start, axis, slide)
        elif step.pivot.kind == "POINT":
            pivot = to_space[:3] @ (*step.pivot.point, 1)
        elif step.pivot.kind == "CURSOR":
            pivot = stage.from_world(np.array(step.pivot.point))
        else:
            anchor = stage.anchors[index % len(self._sequence.steps)]
            pivot = start.place(anchor.point) if anchor.is_carried else anchor.point
        return Leg(start, axis, slide, np.zeros(1), pivot[None], (start.position - pivot)[None])

    def _tumble(self, index: int, step: Step, start: Pose, axis: Floats, slide: Floats) -> Leg:
        assert self._stage.hull is not None
        heights = self._stage.to_world[2, :3]
        forward_axis = axis if step.angle >= 0 else -axis
        own_axes = quaternion.to_matrix(start.orientation)
        up = heights / np.linalg.norm(heights)
        reach = abs(step.angle) * self.timeline.reach(index)
        angles, points = contacts(self._stage.hull, forward_axis @ own_axes, up @ own_axes, reach)
        arms = -points @ own_axes.T
        # Each new pivot is where its point lies as it lands.
        landings = quaternion.from_axis_angle(forward_axis, angles)
        strides = quaternion.rotate(landings, np.diff(arms, axis=0, prepend=np.zeros((1, 3))))
        pivots = start.position - np.cumsum(strides, axis=0)
        return Leg(start, axis, slide, angles / (abs(step.angle) or 1), pivots, arms)

    def _tabulate(self) -> None:
        """Put the legs into arrays, in which a pose is a sum of a sine and a cosine."""
        legs = self.legs
        axes = np.array([leg.axis for leg in legs])
        self._angles = np.array([step.angle for step in self._steps], dtype=np.float64)
        self._starts = np.array([leg.start.orientation for leg in legs])
        self._half_turned = quaternion.multiply(np.column_stack([np.zeros(len(legs)), axes]), self._starts)
        self._slides = np.array([leg.slide for leg in legs])
        self._lever = 0.0
        if not self._sequence.travels:
            return

        # One sorted number finds a pivot by its step and its fraction together.
        self._stride = 1 + self.timeline.reach(len(legs) - 1) + max(leg.fractions[-1] for leg in legs)
        self._places = np.concatenate(
            [index * self._stride + leg.fractions for index, leg in enumerate(legs)]
        )
        pivot_axes = np.repeat(axes, [len(leg.fractions) for leg in legs], axis=0)
        arms = np.concatenate([leg.arms for leg in legs])
        along = pivot_axes * np.sum(arms * pivot_axes, axis=1, keepdims=True)
        self._centers = np.concatenate([leg.pivots for leg in legs]) + along
        self._radii = arms - along
        self._tangents = np.cross(pivot_axes, self._radii)
        lengths = np.linalg.norm(np.vstack([self._radii, self._slides]), axis=1)
        noise = _NEGLIGIBLE * max(lengths.max(), np.abs(self._centers).max())
        if (lengths > noise).any():
            self._lever = float(lengths[lengths > noise].min())

    def at(self, times: Floats) -> Pose:
        """Return the poses at times (n,). The body stands still before the first step and after the last."""
        index, fraction = self.timeline.locate(times)
        angle = (self._angles[index] * fraction)[:, None]
        orientations = np.cos(angle / 2) * self._starts[index] + np.sin(angle / 2) * self._half_turned[index]
        if not self._lever:
            return Pose(orientations, np.tile(self._stage.start.position, (len(times), 1)))
        pivot = np.searchsorted(self._places[1:], index * self._stride + fraction, side="right")
        on_arc = np.cos(angle) * self._radii[pivot] + np.sin(angle) * self._tangents[pivot]
        return Pose(orientations, self._centers[pivot] + on_arc + self._slides[index] * fraction[:, None])

    def movement(self) -> Movement:
        rounds = self.timeline.length * np.arange(self._rounds)
        boundaries = np.add.outer(rounds, self.timeline.boundaries()).ravel()
        landings = {index: _landings(leg) for index, leg in enumerate(self.legs) if len(leg.fractions) > 1}
        corners = _spaced_out(boundaries, self.timeline.kinks(landings))
        playing, _ = self.timeline.locate((corners[:-1] + corners[1:]) / 2)
        speeds = np.tile(top_speeds(self._sequence), self._rounds)
        return Movement(self.at, corners, speeds[playing], self._lever)


def top_speeds(sequence: RotationSequence) -> Floats:
    """Return for each step a speed, in radians a frame, that it never exceeds."""
    speeds = []
    for step in sequence.steps:
        peak = max(PEAK_SPEEDS[step.easing] * PEAK_SPEEDS[sequence.easing], _SPEED_MARGIN)
        speeds.append(peak * abs(step.angle) / step.duration)
    return np.array(speeds)


def _end_of(leg: Leg, angle: float) -> Pose:
    turn = np.append(math.cos(angle / 2), math.sin(angle / 2) * leg.axis)
    last = np.searchsorted(leg.fractions, 1, side="right") - 1
    position = leg.pivots[last] + leg.slide
    if leg.arms[last].any():
        position = position + quaternion.rotate(turn, leg.arms[last])
    return Pose(quaternion.multiply(turn, leg.start.orientation), position)


def _landings(leg: Leg) -> Floats:
    """Return the fractions of a tumble at which it jolts on to another edge."""
    strides = np.linalg.norm(np.diff(leg.arms, axis=0), axis=1)
    return np.asarray(leg.fractions[1:][strides > _ROUND * np.linalg.norm(leg.arms, axis=1).max()])


def _spaced_out(wanted: Floats, further: Floats) -> Floats:
    """Return sorted times that keys can tell apart: the `wanted`, and the `further` ones that have room."""
    wanted = _thinned(wanted)
    after = np.clip(np.searchsorted(wanted, further), 1, len(wanted) - 1)
    room = np.minimum(further - wanted[after - 1], wanted[after] - further)
    return np.sort(np.append(wanted, _thinned(further[room >= _NEAREST_CORNERS])))


def _thinned(times: Floats) -> Floats:
    times = np.sort(times)
    return np.asarray(times[np.diff(times, prepend=-np.inf) >= _NEAREST_CORNERS])
