"""A handheld camera move that is known at any time, and trackers that record it."""

import numpy as np
from scipy.spatial.transform import Rotation

from versor.core.track import Track

from .rotations import wxyz
from .samples import Poses


def handheld(times, seed=0):
    times, random = np.asarray(times, dtype=float), np.random.default_rng(seed)
    rates, phases = random.uniform(0.3, 3, (6, 5)), random.uniform(0, 7, (6, 5))
    waves = (np.sin(times[:, None, None] * rates + phases) / (1 + rates)).sum(axis=-1)
    angles = waves[:, 3:] * (0.8, 0.3, 0.15) + (0.4, 1.4, 0)
    return Poses(times, waves[:, :3] * (1, 1, 0.3) + (0, 0, 1.5), Rotation.from_euler("ZXZ", angles))


def noisy(poses, degrees=0.05, metres=0.001, seed=1):
    noise = np.random.default_rng(seed).normal(size=(2, len(poses.times), 3))
    jitter = Rotation.from_rotvec(noise[1] * degrees, degrees=True)
    return Poses(poses.times, poses.positions + noise[0] * metres, poses.rotations * jitter)


def elsewhere(poses, scale=1.0, delay=0.0):
    """The same move in another world, on a clock that shows `delay` more."""
    world = Rotation.from_rotvec((0.5, -1.1, 2.0))
    return Poses(
        poses.times + delay, scale * world.apply(poses.positions) + (4, -7, 2), world * poses.rotations
    )


def tracker_on(camera, mount, arm):
    """The tracker from which the camera lies turned by `mount`, at `arm`."""
    rotations = camera.rotations * mount.inv()
    return Poses(camera.times, camera.positions - rotations.apply(arm), rotations)


def as_track(poses, **more):
    return Track(poses.times, poses.positions, wxyz(poses.rotations), **more)
