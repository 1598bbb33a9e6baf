"""Rotation sequences: turns taken one after another (Kuipers, chapter 4)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from . import euler, quaternion
from ._arrays import Floats, as_finite
from .errors import VersorError

__all__ = ["AXES", "EASINGS", "RotationSequence", "Step"]

AXES = {"X": (1.0, 0.0, 0.0), "Y": (0.0, 1.0, 0.0), "Z": (0.0, 0.0, 1.0)}

# The share of a turn that is done at a share of its time. None is over twice as fast as LINEAR.
EASINGS: dict[str, Callable[[Floats], Floats]] = {
    "LINEAR": lambda u: u,
    "EASE_IN": lambda u: u * u,
    "EASE_OUT": lambda u: u * (2 - u),
    "EASE_IN_OUT": lambda u: u * u * (3 - 2 * u),
}


@dataclass(frozen=True)
class Step:
    """A turn by `angle` radians about `axis`, over `duration` frames, and then a pause of `hold` frames."""

    axis: tuple[float, float, float]
    angle: float
    duration: int = 24
    hold: int = 0
    easing: str = "LINEAR"

    def __post_init__(self) -> None:
        if len(self.axis) != 3 or not all(map(math.isfinite, self.axis)):
            raise VersorError("The axis needs three finite numbers")
        if not any(self.axis):
            raise VersorError("The axis must not be zero")
        if not math.isfinite(self.angle):
            raise VersorError("The angle must be finite")
        if not self.duration >= 1:
            raise VersorError("The duration must be at least 1 frame")
        if not self.hold >= 0:
            raise VersorError("The hold must not be negative")
        if self.easing not in EASINGS:
            raise VersorError(f"Unknown easing {self.easing!r}; use one of {' '.join(EASINGS)}")


@dataclass(frozen=True)
class RotationSequence:
    """Steps about the axes that move with the body, or about fixed ones if `intrinsic` is false."""

    steps: tuple[Step, ...]
    intrinsic: bool = True

    @property
    def length(self) -> int:
        """Frames from the start to the end of the last hold."""
        return sum(step.duration + step.hold for step in self.steps)

    def starts(self) -> Floats:
        """The frame (n,) on which each step begins, counted from 0."""
        lengths = [step.duration + step.hold for step in self.steps]
        return np.cumsum([0, *lengths], dtype=np.float64)[:-1]

    def partial_products(self) -> Floats:
        """The turn (n + 1, 4) so far, before each step and after the last."""
        return self._products.copy()

    @cached_property
    def _products(self) -> Floats:
        products = [quaternion.IDENTITY]
        axes = np.reshape([step.axis for step in self.steps], (-1, 3))
        for turn in quaternion.from_axis_angle(axes, [step.angle for step in self.steps]):
            products.append(self.compose(products[-1], turn))
        return np.array(products)

    def product(self) -> Floats:
        """The one turn that equals the whole list."""
        result: Floats = self.partial_products()[-1]
        return result

    def is_closed(self, tolerance: float = math.radians(1e-3)) -> bool:
        """Whether the steps end where they began."""
        return bool(quaternion.angle_between(self.product(), quaternion.IDENTITY) <= tolerance)

    def inverted(self) -> "RotationSequence":
        """The sequence that undoes this one: the steps backward, each with its angle and easing reversed."""
        mirror = {"EASE_IN": "EASE_OUT", "EASE_OUT": "EASE_IN"}
        steps = (replace(s, angle=-s.angle, easing=mirror.get(s.easing, s.easing)) for s in self.steps[::-1])
        return replace(self, steps=tuple(steps))

    def expressed_as(self, order: str | None = None) -> "RotationSequence":
        """The same end, by three turns in an Euler order or else by one. They take the last step's timing."""
        return replace(self, steps=self._steps_for(self.product(), order))

    def closed(self, order: str | None = None) -> "RotationSequence":
        """These steps and the way back to their start: three turns in an Euler order, or else one."""
        return replace(self, steps=self.steps + self._steps_for(quaternion.conjugate(self.product()), order))

    def _steps_for(self, turn: Floats, order: str | None) -> tuple[Step, ...]:
        model = self.steps[-1] if self.steps else Step(AXES["Z"], 0)
        if order is None:
            axis, angle = quaternion.to_axis_angle(turn)
            x, y, z = (axis.round(12) + 0.0).tolist()
            return (replace(model, axis=(x, y, z), angle=float(angle)),)
        angles = (euler.to_angles(turn, order, intrinsic=self.intrinsic).round(14) + 0.0).tolist()
        return tuple(
            replace(model, axis=AXES[a], angle=angle) for a, angle in zip(order.upper(), angles, strict=True)
        )

    def compose(self, first: ArrayLike, then: ArrayLike) -> Floats:
        """One turn followed by another, about this sequence's kind of axes."""
        return quaternion.multiply(first, then) if self.intrinsic else quaternion.multiply(then, first)

    def evaluate(self, frames: ArrayLike, start: ArrayLike = quaternion.IDENTITY) -> Floats:
        """Orientations (..., 4) at frames (...) counted from 0, of a body that begins at `start`."""
        if not self.steps:
            raise VersorError("The sequence has no steps")
        times, starts = as_finite(frames, (), "A frame"), self.starts()
        index = np.maximum(np.searchsorted(starts, times, side="right") - 1, 0)
        durations = np.array([step.duration for step in self.steps])
        share = np.clip((times - starts[index]) / durations[index], 0, 1)
        for name, ease in EASINGS.items():
            eased = np.array([step.easing == name for step in self.steps])
            share = np.where(eased[index], ease(share), share)
        axes = np.array([step.axis for step in self.steps])
        angles = np.array([step.angle for step in self.steps])
        turns = quaternion.from_axis_angle(axes[index], angles[index] * share)
        return self.compose(self.compose(quaternion.normalize(start), self.partial_products())[index], turns)
