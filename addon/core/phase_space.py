"""A second-order equation as a motion of the state s = (x, x', x'') (Kuipers, chapter 12)."""

import math
from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import euler
from ._arrays import Floats, as_finite
from .errors import VersorError

__all__ = ["Equation", "classify", "eigen_cone", "kyperplane_angle", "plane_pose", "roots"]

# A step is this share of the equation's shortest time scale.
_STEP = 0.03
_MOST_STEPS = 200_000
_MOST_GROWTH = 1e6


@dataclass(frozen=True)
class Equation:
    """a2 x'' + (a1 + nonlinear x^2) x' + a0 x = force cos(frequency t).

    Van der Pol's equation is `Equation(1, -mu, 1, nonlinear=mu)`.
    """

    a0: float
    a1: float
    a2: float = 1.0
    nonlinear: float = 0.0
    force: float = 0.0
    frequency: float = 0.0

    def __post_init__(self) -> None:
        as_finite(astuple(self), (), "A coefficient")
        if not self.a2:
            raise VersorError("The coefficient of x'' must not be zero: the equation would be of first order")

    def coefficients(self, x: ArrayLike) -> Floats:
        """The vectors a (..., 3) at positions x (...): the normals of the solution plane a . s = f."""
        damping = self.a1 + self.nonlinear * np.square(as_finite(x, (), "A position"))
        return np.stack(np.broadcast_arrays(self.a0, damping, self.a2), axis=-1)

    def forcing(self, times: ArrayLike) -> Floats:
        """The right-hand side f (...)."""
        return self.force * np.cos(self.frequency * as_finite(times, (), "A time"))

    def rates(self, times: ArrayLike, states: ArrayLike) -> Floats:
        """The velocities s' (..., 3) of states (..., 3)."""
        x, speed, acceleration = np.moveaxis(as_finite(states, (3,), "A state"), -1, 0)
        change = -self.force * self.frequency * np.sin(self.frequency * as_finite(times, (), "A time"))
        pull = (self.a0 + 2 * self.nonlinear * x * speed) * speed + self.coefficients(x)[
            ..., 1
        ] * acceleration
        return np.stack([speed, acceleration, (change - pull) / self.a2], axis=-1)

    def solve(self, start: ArrayLike, times: ArrayLike) -> Floats:
        """The states (n, 3) at rising times (n,), from `start` = (x, x') at the first, by Runge-Kutta."""
        x, speed = as_finite(start, (2,), "The start").tolist()
        moments = as_finite(times, (), "A time")
        if moments.ndim != 1 or not len(moments) or (np.diff(moments) < 0).any():
            raise VersorError("The times must be a rising list")
        limit = _MOST_GROWTH * max(abs(x), abs(speed), abs(self.force / self.a2), 1)
        now, budget, states = float(moments[0]), _MOST_STEPS + len(moments), []
        for goal in moments.tolist():
            while now < goal:
                step = min(goal - now, _STEP / self._pace(x, speed))
                x, speed = self._advance(now, x, speed, step)
                now, budget = goal if step == goal - now else now + step, budget - 1
                if not abs(x) + abs(speed) < limit:
                    raise VersorError(
                        f"The solution diverges, a millionfold by t = {now:.3g}; shorten the duration"
                    )
                if not budget:
                    raise VersorError(
                        f"The solution changes too fast to follow beyond t = {now:.3g}; shorten the duration"
                    )
            states.append((x, speed, self._acceleration(now, x, speed)))
        return np.array(states)

    def _acceleration(self, t: float, x: float, speed: float) -> float:
        pull = self.a0 * x + (self.a1 + self.nonlinear * x * x) * speed
        return (self.force * math.cos(self.frequency * t) - pull) / self.a2

    def _pace(self, x: float, speed: float) -> float:
        """A bound on how fast the solution can change near this state, in radians per unit of time."""
        damping = (abs(self.a1) + abs(self.nonlinear) * x * x) / abs(self.a2)
        stiffness = (abs(self.a0) + abs(2 * self.nonlinear * x * speed)) / abs(self.a2)
        return max(damping + math.sqrt(stiffness), abs(self.frequency), 1e-9)

    def _advance(self, t: float, x: float, v1: float, step: float) -> tuple[float, float]:
        half = step / 2
        a1 = self._acceleration(t, x, v1)
        a2 = self._acceleration(t + half, x + half * v1, v2 := v1 + half * a1)
        a3 = self._acceleration(t + half, x + half * v2, v3 := v1 + half * a2)
        a4 = self._acceleration(t + step, x + step * v3, v4 := v1 + step * a3)
        return x + step * (v1 + 2 * (v2 + v3) + v4) / 6, v1 + step * (a1 + 2 * (a2 + a3) + a4) / 6


def _monic(a: ArrayLike) -> tuple[Floats, Floats]:
    a0, a1, a2 = np.moveaxis(as_finite(a, (3,), "The coefficients"), -1, 0)
    if not np.all(a2):
        raise VersorError("The coefficient of x'' must not be zero")
    return a0 / a2, a1 / a2


def roots(a: ArrayLike) -> NDArray[np.complex128]:
    """The roots m (..., 2) of a2 m^2 + a1 m + a0. A real one has the eigenline (1, m, m^2)."""
    a0, a1 = _monic(a)
    spread = np.sqrt(a1 * a1 - 4 * a0 + 0j)
    return np.asarray(np.stack([spread - a1, -spread - a1], axis=-1) / 2, dtype=np.complex128)


def classify(a: ArrayLike) -> str:
    """The type of one equation (3,): "saddle", "center", "degenerate", or such as "stable node"."""
    a0, a1 = _monic(a)
    if a0 <= 0:
        return "saddle" if a0 else "degenerate"
    if not a1:
        return "center"
    return f"{'stable' if a1 > 0 else 'unstable'} {'node' if a1 * a1 >= 4 * a0 else 'focus'}"


def kyperplane_angle(states: ArrayLike) -> Floats:
    """The angle th (n,) of states (n, 3), without jumps. Where it is undefined the planes keep still.

    The state plane has the pose X(-th) and the normal -Y; the velocity plane Z(-th) and -X.
    """
    _, speed, acceleration = as_finite(states, (3,), "A state").T
    defined = np.flatnonzero((speed != 0) | (acceleration != 0))
    if not len(defined):
        return np.zeros(len(speed))
    latest = np.maximum(np.searchsorted(defined, np.arange(len(speed)), side="right") - 1, 0)
    return np.asarray(np.unwrap(np.arctan2(speed, acceleration)[defined])[latest])


def eigen_cone(angles: ArrayLike) -> Floats:
    """The directions (..., 3) along which the kyperplanes meet at these angles. They fill Y^2 = X Z."""
    turn = as_finite(angles, (), "An angle")
    return np.stack([np.sin(turn) ** 2, np.sin(turn) * np.cos(turn), np.cos(turn) ** 2], axis=-1)


def plane_pose(a: ArrayLike, f: ArrayLike = 0.0) -> tuple[Floats, Floats]:
    """The solution plane's point nearest the origin (..., 3), and its pose (..., 4), with Y along a."""
    normal = as_finite(a, (3,), "The coefficients")
    a0, a1, a2 = np.moveaxis(normal, -1, 0)
    angles = np.stack([np.arctan2(a1, a0) - math.pi / 2, np.arctan2(a2, np.hypot(a0, a1)), 0 * a0], axis=-1)
    turns = euler.from_angles(angles, "ZXY")
    return normal * (as_finite(f, (), "The force") / (normal * normal).sum(axis=-1))[..., None], turns
