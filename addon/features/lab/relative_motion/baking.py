"""The motion of one body as another sees it, as keys on a new object."""

import bpy
import numpy as np
from bpy.types import Context, Object

from ....core import flight
from ....core._arrays import Floats
from ....core.errors import VersorError
from ....core.track import Track
from ....scene.fcurves import keys
from ....scene.objects.body import Body
from ....scene.objects.poses import matrices_over, orientations_from_matrices

# The types of object whose data a double shares. For any other it is an empty.
_TYPES_WITH_SHAPE = {"MESH", "CURVE", "SURFACE", "FONT", "CAMERA"}


def bake(context: Context, body: Body, observer: Body, frames: Floats) -> Object:
    """Add and return a double of `body`, which moves in the world's axes as `body` does in the observer's."""
    if body == observer:
        raise VersorError(f"'{body.name}' stands still as seen from itself; choose another observer")
    observer_matrices, body_matrices = matrices_over(context, (observer, body), frames)
    seen = flight.seen_from(
        Track(frames, observer_matrices[:, :3, 3], orientations_from_matrices(observer_matrices, observer)),
        Track(frames, body_matrices[:, :3, 3], orientations_from_matrices(body_matrices, body)),
    )
    double = _new_double(body, f"{body.name} from {observer.name}")
    context.scene.collection.objects.link(double)
    for path, values in (("location", seen.positions), ("rotation_quaternion", seen.quaternions)):
        keys.replace_keys(double, path, "Object Transforms", keys.linear_keys(frames, values, selected=True))
    return double


def _new_double(body: Body, name: str) -> Object:
    original = body.owner
    has_shape = not body.is_bone and original.type in _TYPES_WITH_SHAPE
    double = bpy.data.objects.new(name, original.data if has_shape else None)
    if has_shape:
        # A matrix does not say which of its axes is mirrored.
        double.scale = np.copysign(original.matrix_world.to_scale()[:], original.scale[:]).tolist()
    double.empty_display_type = "ARROWS"
    double.rotation_mode = "QUATERNION"
    return double
