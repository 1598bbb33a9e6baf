"""Finding the floor among a camera's points."""

import math

import numpy as np

from ....core._arrays import Floats, Mask

# How far the floor may slope if the tracker knows up, and if the first picture is only assumed to be level.
# A wall stays beyond the second, unless the camera looks far up.
_MOST_SLOPE, _MOST_SLOPE_UNKNOWN = math.radians(10), math.radians(60)
# A point may lie this share of the usual point's distance off the floor.
_THICKNESS = 0.01
# Little can be seen under a floor, so each such point counts against it this many times.
_COST_OF_POINT_BELOW = 2
_FEWEST_POINTS, _LEAST_SHARE = 8, 0.05
_MOST_POINTS, _TRIES, _MOST_PLANES = 2000, 20_000, 1000


def find_floor(points: Floats, camera: Floats, *, is_up_known: bool) -> Mask | None:
    """Return which points (n, 3) lie on the best level plane under the camera, or None if there is none."""
    if len(points) < _FEWEST_POINTS:
        return None
    random = np.random.default_rng(0)
    sample = random.permutation(points)[:_MOST_POINTS]
    thickness = _THICKNESS * np.median(np.linalg.norm(sample - camera, axis=1))

    first, second, third = sample[random.integers(len(sample), size=(3, _TRIES))]
    normals = np.cross(second - first, third - first)
    normals *= np.sign(normals[:, 2:]) / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
    levels = (normals * first).sum(axis=1)
    is_level = normals[:, 2] > math.cos(_MOST_SLOPE if is_up_known else _MOST_SLOPE_UNKNOWN)
    planes = np.flatnonzero(is_level & (normals @ camera - levels > 2 * thickness))[:_MOST_PLANES]
    if len(planes) == 0:
        return None

    heights = sample @ normals[planes].T - levels[planes]
    on, below = (np.abs(heights) < thickness).sum(axis=0), (heights < -3 * thickness).sum(axis=0)
    scores = on - _COST_OF_POINT_BELOW * below
    if scores.max() < max(_FEWEST_POINTS, _LEAST_SHARE * len(sample)):
        return None
    best = planes[scores.argmax()]
    is_on_floor: Mask = np.abs(points @ normals[best] - levels[best]) < thickness
    return is_on_floor
