"""The core against the fastest routes through scipy's Rotation, which must be 1.17 or later.

Versor takes plain arrays, checks them, and returns arrays. scipy is spared all that it can be: its Rotation
objects are made beforehand, its results stay in them, and its checks and warnings are off. It computes flat
batches in Cython and nested ones in numpy, and the quicker of the two counts.
"""

import statistics
from collections.abc import Callable, Iterator

import numpy as np
import scipy
from scipy.spatial.transform import Rotation
from timing import cpu_seconds_in_turn, ratio

from versor.core import euler, quaternion

COUNT = 1_000_000
# The operations that the target of 5x applies to. The second mean counts all the others too.
MAIN = ("multiply", "rotate", "to matrices", "from matrices", "slerp", "to angles", "from angles")

Works = dict[str, Callable[[], object]]


def versor_works(p: np.ndarray, q: np.ndarray, v: np.ndarray, t: np.ndarray, m: np.ndarray) -> Works:
    return {
        "multiply": lambda: quaternion.multiply(p, q),
        "rotate": lambda: quaternion.rotate(p, v),
        "to matrices": lambda: quaternion.to_matrix(p),
        "from matrices": lambda: quaternion.from_matrix(m),
        "slerp": lambda: quaternion.slerp(p, q, t),
        "to angles": lambda: euler.to_angles(p, "ZYX"),
        "from angles": lambda: euler.from_angles(v, "ZYX"),
        "to rotation vectors": lambda: quaternion.to_rotation_vector(p),
        "from rotation vectors": lambda: quaternion.from_rotation_vector(v),
        "angle between": lambda: quaternion.angle_between(p, q),
        "power": lambda: quaternion.power(p, 0.3),
        "conjugate": lambda: quaternion.conjugate(p),
        "normalize": lambda: quaternion.normalize(p),
    }


def scipy_works(p: np.ndarray, q: np.ndarray, v: np.ndarray, t: np.ndarray, m: np.ndarray) -> Works:
    start, end = Rotation.from_quat(p, scalar_first=True), Rotation.from_quat(q, scalar_first=True)
    scalar_last = start.as_quat()
    return {
        "multiply": lambda: start * end,
        "rotate": lambda: start.apply(v),
        "to matrices": start.as_matrix,
        "from matrices": lambda: Rotation.from_matrix(m, assume_valid=True),
        # scipy's Slerp runs through one series, and cannot take pairs. These are its steps.
        "slerp": lambda: start * Rotation.from_rotvec((start.inv() * end).as_rotvec() * t[..., None]),
        "to angles": lambda: start.as_euler("ZYX", suppress_warnings=True),
        "from angles": lambda: Rotation.from_euler("ZYX", v),
        "to rotation vectors": start.as_rotvec,
        "from rotation vectors": lambda: Rotation.from_rotvec(v),
        "angle between": lambda: (start.inv() * end).magnitude(),
        "power": lambda: start**0.3,
        "conjugate": start.inv,
        "normalize": lambda: Rotation(scalar_last, copy=False),
    }


def check_agreement(ours: np.ndarray, theirs: np.ndarray | Rotation) -> None:
    """Raise AssertionError unless both did the same work."""
    if isinstance(theirs, Rotation):
        theirs = theirs.as_quat(scalar_first=True)
        theirs *= np.sign((theirs * ours).sum(axis=-1, keepdims=True))
    np.testing.assert_allclose(ours, theirs.reshape(ours.shape), atol=1e-9)


def measure() -> Iterator[str]:
    if np.lib.NumpyVersion(scipy.__version__) < "1.17.0":
        yield f"scipy {scipy.__version__} lacks the fastest routes: choose Blender 4.5 or later"
        return
    random = np.random.default_rng(0)
    p, q = quaternion.normalize(random.normal(size=(2, COUNT, 4)))
    arrays = p, q, random.normal(size=(COUNT, 3)), random.random(COUNT), quaternion.to_matrix(p)
    flat, nested = scipy_works(*arrays), scipy_works(*(array[None] for array in arrays))

    yield f"{COUNT:,} each, in CPU time, with numpy {np.__version__} and scipy {scipy.__version__}"
    speeds, speeds_to_flat = {}, {}
    for name, work in versor_works(*arrays).items():
        check_agreement(work(), flat[name]())
        ours, flat_time, nested_time = cpu_seconds_in_turn([work, flat[name], nested[name]])
        best = min(flat_time, nested_time)
        speeds[name], speeds_to_flat[name] = best / ours, flat_time / ours
        yield ratio(name, ours, "scipy, flat" if best == flat_time else "scipy, nested", best)
    for label, names in ((f"the first {len(MAIN)}", MAIN), (f"all {len(speeds)}", speeds)):
        mean = statistics.geometric_mean(speeds[name] for name in names)
        mean_to_flat = statistics.geometric_mean(speeds_to_flat[name] for name in names)
        yield f"geometric mean of {label}: {mean:.1f}x, or {mean_to_flat:.1f}x against flat batches alone"
