"""Keying the motion that follows from rates about a body's own axes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from bpy.types import Context

from ...core import quaternion
from ...core._arrays import Floats
from ...core._curves.channels import QuaternionChannels
from ...core._curves.key_fit import Motion, fit_keys, subframes_for
from ...core.rates import integrate
from ...scene.animate import layers
from ...scene.animate.movement_keys import Fit
from ...scene.animate.range_keys import RangeKeys, plan_motion
from ...scene.fcurves.actions import make_action_single_user
from ...scene.fcurves.checks import check_speed, check_turns
from ...scene.objects.body import Body
from ...scene.objects.space import interpolated_space
from ...scene.objects.timeline import frame_rate
from .rates import keyed_body_rate

_STEPS_PER_FRAME = 4
# Keys must be able to follow this many times the top speed.
_SPEED_MARGIN = 2


def plan_spin(context: Context, body: Body, rate: Floats, frames: Floats) -> RangeKeys:
    """Plan keys that turn the body within its parent, about its own axes, by `rate` (3,) radians a second."""
    start = body.keyed_channels(frames[0])
    motion = _integrated_motion(context, body.kind.to_poses(start), _steady(rate), frames)
    return plan_motion(body, motion, start)


def plan_added_spin(context: Context, body: Body, rate: Floats | None, frames: Floats) -> "AddedSpin":
    """Plan a layer that spins the body about its own axes, after all else that moves it.

    `rate` (3,) is in radians a second. None stands for the body's `body_rate` curves.
    """
    layers.check_layerable(body)
    rate_at = keyed_body_rate(body) if rate is None else _steady(rate)
    motion = _integrated_motion(context, quaternion.IDENTITY, rate_at, frames)
    fit = Fit(fit_keys(motion, QuaternionChannels(), quaternion.IDENTITY))
    return AddedSpin(body, layers.LayerPart("AFTER", layers.for_own_axes(fit, layers.own_scale(body))))


@dataclass(frozen=True)
class AddedSpin:
    """A layer with a spin, checked and ready to be written."""

    body: Body
    part: layers.LayerPart

    def write(self) -> list[str]:
        """Put the layer on top of the body's motion, and return warnings."""
        warnings = make_action_single_user(self.body.owner)
        layers.add_layer(self.body, [self.part], layers.marker_keys(self.part.rotation.keys.frames[[0, -1]]))
        return warnings


def _steady(rate: Floats) -> Callable[[Floats], Floats]:
    return lambda frames: np.tile(rate, (len(frames), 1))


def plan_spin_from_curves(context: Context, body: Body, frames: Floats) -> RangeKeys:
    """Plan keys that turn the body as its `body_rate` curves say.

    The curves hold the rates of the world motion, of which a parent may already give a part.
    """
    rate_at = keyed_body_rate(body)
    start = body.keyed_channels(frames[0])
    space_at = interpolated_space(context, body, frames)
    first_pose = space_at(frames[:1]).to_world(body.kind.to_poses(start[None]))[0]
    world_motion = _integrated_motion(context, first_pose, rate_at, frames)

    def local_poses(at: Floats) -> Floats:
        return space_at(at).to_local(world_motion.at(at))

    return plan_motion(body, replace(world_motion, at=local_poses), start)


def _integrated_motion(
    context: Context, first_pose: Floats, rate_at: Callable[[Floats], Floats], frames: Floats
) -> Motion:
    """Return the motion over whole `frames`. `rate_at` gives body rates (n, 3) in radians a second."""
    fps = frame_rate(context.scene)
    grid = np.linspace(frames[0], frames[-1], _STEPS_PER_FRAME * (len(frames) - 1) + 1)
    speeds = np.linalg.norm(rate_at(grid), axis=1) / fps  # radians a frame
    top_speed = speeds.max()
    check_turns(math.fsum(speeds) / _STEPS_PER_FRAME)
    check_speed(_SPEED_MARGIN * top_speed, np.abs(frames).max(), "The spin")
    subframes = subframes_for(frames, np.full(len(frames) - 1, top_speed))
    poses_at = integrate(first_pose, lambda at: rate_at(at) / fps, grid)
    return Motion(poses_at, frames[[0, -1]], subframes)
