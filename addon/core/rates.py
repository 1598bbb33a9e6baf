"""Angular velocity: measuring, converting, integrating and controlling it (Kuipers, chapter 11)."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from . import euler, quaternion
from ._arrays import Floats, as_finite
from .errors import VersorError

__all__ = ["body_rate", "euler_rates", "follow", "integrate"]


def body_rate(earlier: ArrayLike, later: ArrayLike, seconds: ArrayLike) -> Floats:
    """The steady angular velocity (..., 3) about the body's axes, from one orientation to the other."""
    turn = quaternion.to_rotation_vector(quaternion.left_quotient(later, earlier))
    return turn / as_finite(seconds, (), "A time")[..., None]


def euler_rates(angles: ArrayLike, rate: ArrayLike, order: str) -> Floats:
    """How fast (..., 3) the angles change at that body rate. At gimbal lock, the nearest least rates."""
    values = as_finite(angles, (3,), "A set of Euler angles")
    so_far = euler.from_angles(values[..., None, :] * np.tri(3), order)
    axes = quaternion.rotate(so_far, np.eye(3)[["XYZ".index(letter) for letter in order.upper()]])
    world_rate = quaternion.rotate(so_far[..., 2, :], rate)
    return np.asarray(np.einsum("...ji,...j->...i", np.linalg.pinv(axes, 1e-6), world_rate))


def integrate(
    start: ArrayLike, rate: Callable[[Floats], Floats], times: ArrayLike
) -> Callable[[Floats], Floats]:
    """The orientation at any time, of a body that turns at `rate(times)` (n, 3) about its own axes.

    `times` are the steps of the integration, which is exact for a steady rate and else of fourth order.
    """
    grid = as_finite(times, (), "A time")

    def turn(since: Floats, until: Floats) -> Floats:
        width = until - since
        a, b = (rate(since + width * (0.5 + side * math.sqrt(3) / 6)) * width[:, None] for side in (-1, 1))
        # The cross product is the coning term.
        return quaternion.from_rotation_vector((a + b) / 2 + np.cross(a, b) * math.sqrt(3) / 12)

    poses = quaternion._running_product(np.vstack([quaternion.normalize(start), turn(grid[:-1], grid[1:])]))

    def orientation(wanted: Floats) -> Floats:
        inside = np.clip(wanted, grid[0], grid[-1])
        step = np.searchsorted(grid, inside, side="right") - 1
        return quaternion.multiply(poses[step], turn(grid[step], inside))

    return orientation


def follow(
    start: ArrayLike, targets: ArrayLike, seconds: float, frequency: float, damping: float = 1.0
) -> Floats:
    """Orientations (n, ..., 4) of a body at rest that is steered toward `targets`, `seconds` apart.

    Its angular acceleration is -frequency^2 error - 2 damping frequency velocity, with the natural
    `frequency` in radians a second. A damping of 1 is the quickest that does not overshoot.
    """
    if not (seconds > 0 and 0 < frequency < math.inf and 0 <= damping < math.inf):
        raise VersorError("The time step and the frequency must be positive, and the damping not negative")
    goals = quaternion.normalize(targets)
    substeps = math.ceil(seconds * frequency * max(1, 2 * damping) / 0.4)
    dt, shares = seconds / substeps, np.linspace(0, 1, 2 * substeps + 1)

    def change(state: Floats, goal: Floats) -> Floats:
        q, velocity = state[..., :4], state[..., 4:]
        error = quaternion.to_rotation_vector(quaternion.multiply(quaternion.conjugate(goal), q))
        spin = quaternion.multiply(q, np.concatenate([0 * q[..., :1], velocity], axis=-1)) / 2
        return np.concatenate([spin, -frequency * (frequency * error + 2 * damping * velocity)], axis=-1)

    state = np.zeros((*goals.shape[1:-1], 7))
    state[..., :4] = quaternion.normalize(start)
    poses = [state[..., :4]]
    for last, coming in pairwise(goals):
        path = quaternion.slerp(last, coming, shares.reshape(-1, *[1] * (last.ndim - 1)))
        for begin, middle, end in zip(path[:-1:2], path[1::2], path[2::2], strict=True):
            a = change(state, begin)
            b = change(state + dt / 2 * a, middle)
            c = change(state + dt / 2 * b, middle)
            state = state + dt / 6 * (a + 2 * b + 2 * c + change(state + dt * c, end))
        poses.append(state[..., :4])
    return quaternion.normalize(poses)
