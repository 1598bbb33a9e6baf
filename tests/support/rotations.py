"""scipy as the oracle for rotations."""

import numpy as np
from scipy.spatial.transform import Rotation


def from_wxyz(q):
    q = np.array(q, dtype=float)
    # scipy would normalize a wrong length out of sight.
    np.testing.assert_allclose(np.linalg.norm(q, axis=-1), 1, atol=1e-5)
    return Rotation.from_quat(q, scalar_first=True)


def wxyz(rotation):
    return rotation.as_quat(scalar_first=True)


def random_rotations(count=None, seed=0):
    return Rotation.from_quat(np.random.default_rng(seed).normal(size=(count, 4) if count else 4))


def about(axis, degrees):
    axis = np.eye(3)["xyz".index(axis)] if isinstance(axis, str) else np.array(axis) / np.linalg.norm(axis)
    return Rotation.from_rotvec(np.multiply.outer(degrees, axis), degrees=True)


def degrees_apart(a, b):
    """The largest angle between two sets of rotations, each a Rotation or quaternions."""
    a, b = (each if isinstance(each, Rotation) else from_wxyz(each) for each in (a, b))
    return float(np.degrees(np.max((a.inv() * b).magnitude())))


def sequence_at(frames, steps, start, *, moving=True, frame_start=1, length=24, ease=lambda u: u):
    """Where `start` has turned to at those frames, by steps of (axis, degrees)."""
    result = start
    for number, (axis, degrees) in enumerate(steps):
        share = ease(np.clip((np.asarray(frames) - frame_start) / length - number, 0, 1))
        turn = about(axis, degrees * share)
        result = result * turn if moving else turn * result
    return result
