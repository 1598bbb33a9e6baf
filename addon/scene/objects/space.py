"""The space between a body's channels and the world: parents, parent inverse, deltas and rest pose."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from bpy.types import Context, Object, PoseBone, Scene
from mathutils import Matrix, Vector
from numpy.typing import ArrayLike

from ...core import quaternion
from ...core._arrays import Floats
from ...core._curves.key_fit import segment_of
from ...core.errors import VersorError
from ..fcurves import unkeyed
from ..fcurves.actions import animation_of, played_fcurves
from ..nodes.library import without_drawings
from .body import Body, parent_bone_of

_Sample = TypeVar("_Sample")

# The matrices (4, 4) of parents that have been sampled, by the parent and then by the frame.
ParentSamples: TypeAlias = dict[Body | None, dict[float, Floats]]

_HALF_TURN_X = np.array([0.0, 1.0, 0.0, 0.0])
# A space whose smallest scale is no more than this share of its largest is flat.
_FLAT_SCALE_RATIO = 1e-7
# A space whose largest scale is more than this many times its smallest is unevenly scaled.
_UNEVEN_SCALE_RATIO = 1.0002


@dataclass(frozen=True)
class Space:
    """What lies between a body's channels and the world, on one frame or, with a leading axis, on several.

    The world orientation is the quaternion product `before * channels * after`. It is that of the world
    matrix with the body's own signed scale divided out, and under an unevenly scaled parent it is the nearest
    rotation. Under a mirrored parent no rotation equals that matrix, so its X axis is reversed, which keeps a
    camera's view and a bone's direction.
    """

    before: Floats
    """The rotation (..., 4) of the parents, the parent inverse, the delta and the rest pose."""
    after: Floats
    """No rotation (..., 4), or under a mirrored parent half a turn about X."""
    placement: Floats
    """The matrix (..., 4, 4) from the location channels to the world."""
    is_unevenly_scaled: bool
    """Whether a parent is unevenly scaled, on any of the frames."""

    @cached_property
    def _world_from_local(self) -> Floats:
        """On one frame, both products are this orthogonal matrix (4, 4), which is much quicker to apply."""
        if self.before is self.after is quaternion.IDENTITY:
            return np.eye(4)
        return quaternion.multiply(quaternion.multiply(self.before, np.eye(4)), self.after)

    def to_world(self, local: ArrayLike) -> Floats:
        """Return the world orientations (..., 4) that rotations of the channels (..., 4) give."""
        if self.before.ndim == 1:
            return np.asarray(local, dtype=np.float64) @ self._world_from_local
        return quaternion.multiply(quaternion.multiply(self.before, local), self.after)

    def to_local(self, world: ArrayLike) -> Floats:
        """Return the rotations of the channels (..., 4) that give world orientations (..., 4)."""
        if self.before.ndim == 1:
            return np.asarray(world, dtype=np.float64) @ self._world_from_local.T
        unturned = quaternion.multiply(quaternion.conjugate(self.before), world)
        return quaternion.multiply(unturned, quaternion.conjugate(self.after))

    def to_location(self, positions: Floats) -> Floats:
        """Return the values of the location channels (..., 3) that give world positions (..., 3)."""
        offsets = positions - self.placement[..., :3, 3]
        from_world = np.linalg.inv(self.placement[..., :3, :3])
        locations: Floats = np.einsum("...ij,...j->...i", from_world, offsets)
        return locations

    def warnings(self, body: Body) -> list[str]:
        if self.is_unevenly_scaled:
            return [f"A parent of '{body.name}' is unevenly scaled, so it shears as it turns"]
        return []


class _Matrices(NamedTuple):
    """The matrices that lead to the world from a body's channels."""

    from_rotation: Floats  # (..., 3, 3)
    from_location: Floats  # (..., 4, 4)


def space_of(body: Body) -> Space:
    """Return the body's space as last evaluated. Raises VersorError if a parent is scaled to zero."""
    matrices = _matrices_of(body)
    if np.array_equal(matrices.from_rotation, np.eye(3)):
        return Space(quaternion.IDENTITY, quaternion.IDENTITY, matrices.from_location, False)
    return _space_from(body, matrices)


def space_key(body: Body) -> object:
    """Return a value that changes whenever the body's space does, to be compared with `==`.

    The usual cases avoid numpy, so that this can run on every redraw.
    """
    if isinstance(body.holder, PoseBone):
        return _bone_space_key(body.holder, body.owner)
    obj = body.holder
    deltas = (
        obj.rotation_mode,
        obj.delta_location[:],
        obj.delta_rotation_euler[:],
        obj.delta_rotation_quaternion[:],
    )
    if obj.parent is None:
        return deltas
    if obj.parent_type == "OBJECT" and not rides_on_geometry(obj):
        return deltas, obj.parent.matrix_world.copy(), obj.matrix_parent_inverse.copy()
    return [matrix.tobytes() for matrix in _object_matrices(obj)]


def _bone_space_key(pose_bone: PoseBone, armature: Object) -> object:
    bone, parent = pose_bone.bone, pose_bone.parent
    parent_matrices = (parent.matrix.copy(), parent.bone.matrix_local.copy()) if parent else None
    inheritance = (bone.use_inherit_rotation, bone.inherit_scale, bone.use_local_location)
    return armature.matrix_world.copy(), parent_matrices, bone.matrix_local.copy(), inheritance


def space_over(context: Context, body: Body, frames: Floats, known: ParentSamples | None = None) -> Space:
    """Return the body's space on those frames.

    If the space cannot change over time, no frame is visited and the result has no leading axis.
    With `known`, the children of one parent visit each frame only once between them.
    """
    if known is not None and _follows_only_its_parent(body):
        return _space_from_parent(context, body, frames, known)
    if body.owner.parent:
        check_evaluated(context, body.owner.parent)
    context.view_layer.update()
    if not space_may_change(body):
        return space_of(body)
    samples = sample_at_frames(context.scene, frames, lambda: _matrices_of(body))
    from_rotation = np.array([sample.from_rotation for sample in samples])
    from_location = np.array([sample.from_location for sample in samples])
    return _space_from(body, _Matrices(from_rotation, from_location))


def _follows_only_its_parent(body: Body) -> bool:
    """Return whether the body is an object whose space changes, and only as its parent's matrix does."""
    obj = body.holder
    if not isinstance(obj, Object) or rides_on_geometry(obj) or _has_animated_deltas(obj):
        return False
    return space_may_change(body)


def _space_from_parent(context: Context, body: Body, frames: Floats, known: ParentSamples) -> Space:
    obj = body.owner
    matrices = known.setdefault(body.parent(), {})
    wanted = frames.tolist()
    if missing := [frame for frame in wanted if frame not in matrices]:
        check_evaluated(context, obj.parent)
        samples = sample_at_frames(context.scene, missing, lambda: _carrier_matrix(obj))
        matrices.update(zip(missing, samples, strict=True))
    carriers = np.array([matrices[frame] for frame in wanted])
    return _space_from(body, _with_deltas(obj, carriers @ as_array(obj.matrix_parent_inverse)))


def interpolated_space(
    context: Context, body: Body, frames: Floats, known: ParentSamples | None = None
) -> Callable[[Floats], Space]:
    """Return a function that gives the body's space on any frames. Its `placement` is not to be used.

    The rotation is interpolated from samples on `frames` and half way between them. Each span has a parabola
    of its own, since one spline would round off the corners at a parent's keys.
    """
    halfway = (frames[:-1] + frames[1:]) / 2
    sampled = space_over(context, body, np.sort(np.append(frames, halfway)), known)
    if sampled.before.ndim == 1:
        return lambda _frames: sampled
    on_frames, middles = sampled.before[0::2], sampled.before[1::2]
    mirrors = sampled.after[1::2]
    to_starts = quaternion.to_rotation_vector(quaternion.left_quotient(on_frames[:-1], middles))
    to_ends = quaternion.to_rotation_vector(quaternion.left_quotient(on_frames[1:], middles))

    # A change goes to the world and back on the same frames.
    @lru_cache(maxsize=1)
    def space_at(frame_bytes: bytes) -> Space:
        wanted = np.frombuffer(frame_bytes)
        span = segment_of(frames, wanted)
        share = (wanted - frames[span]) / (frames[span + 1] - frames[span])
        u = np.clip(2 * share - 1, -1, 1)[:, None]  # -1 at the span's start, 0 in its middle, 1 at its end
        from_middle = u * ((u + 1) * to_ends[span] + (u - 1) * to_starts[span]) / 2
        before = quaternion.multiply(middles[span], quaternion.from_rotation_vector(from_middle))
        return replace(sampled, before=before, after=mirrors[span])

    return lambda wanted: space_at(np.asarray(wanted, dtype=np.float64).tobytes())


def check_evaluated(context: Context, obj: Object) -> None:
    """Raise VersorError for an object whose matrices Blender does not keep up to date."""
    if not obj.evaluated_get(context.evaluated_depsgraph_get()).is_evaluated:
        raise VersorError(f"'{obj.name}' is disabled in the viewport or excluded, so its pose is unknown")


def sample_at_frames(scene: Scene, frames: Iterable[float], sample: Callable[[], _Sample]) -> list[_Sample]:
    """Go to each frame and return what `sample` gives there. The frame and unkeyed poses are restored."""
    current_frame, current_subframe = scene.frame_current, scene.frame_subframe
    samples = []
    with unkeyed.across_frame_changes(scene.objects), without_drawings(scene):
        try:
            for frame in frames:
                scene.frame_set(math.floor(frame), subframe=frame % 1)
                samples.append(sample())
        finally:
            scene.frame_set(current_frame, subframe=current_subframe)
    return samples


def space_may_change(body: Body) -> bool:
    """Return whether the body's space may change over time."""
    if isinstance(body.holder, Object) and (
        rides_on_geometry(body.holder) or _has_animated_deltas(body.holder)
    ):
        return True
    return any(may_move(ancestor) for ancestor in body.ancestors())


def may_move(body: Body) -> bool:
    """Return whether anything but its parent may move the body over time."""
    if animation_of(body.owner) or body.holder.constraints or body.owner.rigid_body:
        return True
    return isinstance(body.holder, Object) and rides_on_geometry(body.holder)


def rides_on_geometry(obj: Object) -> bool:
    """Return whether the object is parented to vertices or follows a path, which no parent matrix shows."""
    if obj.parent is None:
        return False
    return obj.parent_type in ("VERTEX", "VERTEX_3") or getattr(obj.parent.data, "use_path", False)


def _has_animated_deltas(obj: Object) -> bool:
    animation = animation_of(obj)
    if animation is None:
        return False
    fcurves = [*animation.drivers, *played_fcurves(obj)]
    return any(fcurve.data_path.startswith("delta_") for fcurve in fcurves)


def as_array(values: Matrix | Vector | ArrayLike) -> Floats:
    """Return a float64 copy of a matrix, a vector or other numbers."""
    if isinstance(values, Matrix):
        # numpy is several times slower to read a Matrix than its rows as tuples.
        return np.array([row[:] for row in values[:]], dtype=np.float64)
    return np.array(values, dtype=np.float64)


def delta_rotation(obj: Object) -> Floats:
    """Return the delta rotation that Blender puts before the object's own, as a quaternion (4,)."""
    if obj.rotation_mode == "AXIS_ANGLE":
        return quaternion.IDENTITY  # Blender has no delta for this mode
    delta = obj.delta_rotation_quaternion if obj.rotation_mode == "QUATERNION" else obj.delta_rotation_euler
    return Body(obj).kind.to_poses(delta[:])


def _space_from(body: Body, matrices: _Matrices) -> Space:
    scales = np.linalg.svd(matrices.from_rotation, compute_uv=False)
    largest, smallest = scales[..., 0], scales[..., 2]
    if (smallest <= _FLAT_SCALE_RATIO * largest).any():
        raise VersorError(f"A parent of '{body.name}' is scaled to zero, so it has no orientation")
    handedness = np.sign(np.linalg.det(matrices.from_rotation))[..., None]
    return Space(
        before=quaternion.from_matrix(matrices.from_rotation * handedness[..., None]),
        after=np.where(handedness < 0, _HALF_TURN_X, quaternion.IDENTITY),
        placement=matrices.from_location,
        is_unevenly_scaled=bool((largest > _UNEVEN_SCALE_RATIO * smallest).any()),
    )


def _matrices_of(body: Body) -> _Matrices:
    if isinstance(body.holder, PoseBone):
        return _bone_matrices(body.holder, body.owner)
    return _object_matrices(body.holder)


def _object_matrices(obj: Object) -> _Matrices:
    return _with_deltas(obj, _parent_matrix(obj))


def _with_deltas(obj: Object, parent_matrix: Floats) -> _Matrices:
    from_rotation = parent_matrix[..., :3, :3]
    if any(obj.delta_rotation_euler[:]) or obj.delta_rotation_quaternion[:] != (1, 0, 0, 0):
        from_rotation = from_rotation @ quaternion.to_matrix(delta_rotation(obj))
    return _Matrices(from_rotation, parent_matrix @ as_array(Matrix.Translation(obj.delta_location)))


def _parent_matrix(obj: Object) -> Floats:
    """Return the matrix (4, 4) from the object's `matrix_basis` to the world."""
    if obj.parent is None:
        return np.eye(4)
    if rides_on_geometry(obj):
        # Only the object's own world matrix shows where the geometry has taken it.
        basis = as_array(obj.matrix_basis)
        if Body(obj).active_constraints() or np.linalg.det(basis) == 0:
            raise VersorError(f"'{obj.name}' rides on a curve or vertices, and is constrained or has no size")
        return as_array(obj.matrix_world) @ np.linalg.inv(basis)
    return _carrier_matrix(obj) @ as_array(obj.matrix_parent_inverse)


def _carrier_matrix(obj: Object) -> Floats:
    """Return the world matrix (4, 4) of the object or bone that the object is parented to."""
    matrix = as_array(obj.parent.matrix_world)
    if pose_bone := parent_bone_of(obj):
        if pose_bone.bone.use_relative_parent:
            matrix = matrix @ as_array(pose_bone.matrix_channel)
        else:
            head_to_tail = Matrix.Translation((0, pose_bone.bone.length, 0))
            matrix = matrix @ as_array(pose_bone.matrix @ head_to_tail)
    return matrix


def _bone_matrices(pose_bone: PoseBone, armature: Object) -> _Matrices:
    bone, parent = pose_bone.bone, pose_bone.parent
    armature_matrix = as_array(armature.matrix_world)

    def world_matrix_at(location: tuple[float, float, float]) -> Floats:
        basis = Matrix.Translation(location)
        if parent:
            posed = bone.convert_local_to_pose(
                basis,
                bone.matrix_local,
                parent_matrix=parent.matrix,
                parent_matrix_local=parent.bone.matrix_local,
            )
        else:
            posed = bone.convert_local_to_pose(basis, bone.matrix_local)
        return armature_matrix @ as_array(posed)

    # The inheritance options can move a bone along other axes than it turns about, so try each axis.
    rest = world_matrix_at((0, 0, 0))
    origin = rest[:, 3]
    axes = [world_matrix_at(step)[:, 3] - origin for step in ((1, 0, 0), (0, 1, 0), (0, 0, 1))]
    return _Matrices(rest[:3, :3], np.column_stack([*axes, origin]))
