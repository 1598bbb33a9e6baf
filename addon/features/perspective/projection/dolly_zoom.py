"""The dolly zoom: moving a camera along its line of sight, and making up for it by zooming."""

from typing import NamedTuple, cast

import numpy as np
from bpy.types import Camera, Context, Object

from ....core import quaternion
from ....core._arrays import Floats
from ....core._curves.key_fit import BezierKeys
from ....core.errors import VersorError
from ....scene.animate.aim import check_independent
from ....scene.fcurves.keys import Keys, bezier_keys, linear_keys
from ....scene.objects.body import Body
from ....scene.objects.cameras import single_user_camera_data
from ....scene.objects.poses import matrices_over, orientations_from_matrices
from ....scene.objects.space import sample_at_frames, space_over
from ..extents import subject_points
from .keying import LENS_GROUP, check_lens_keyable, overwrite_keys

_FOCUS_PATH = "dof.focus_distance"
_MIN_DEPTH = 1e-6  # of the subject, in scene units
_TURN_TOLERANCE = 1e-4  # radians
_SHIFT_TOLERANCE = 1e-5  # in sides of the sensor
_CLIP_FACTOR = 10  # the near plane ends up at least this many times nearer than the subject


class _Moment(NamedTuple):
    """The camera and its target on one frame, as they are before the dolly zoom."""

    position: Floats
    orientation: Floats
    lens: float
    focus_distance: float
    shift: tuple[float, float]
    target_matrix: Floats | None


def dolly_zoom(
    context: Context, camera: Object, target: Body | None, end_lens: float, frames: Floats, ease: bool
) -> list[str]:
    """Key the camera to move while zooming, so that the plane of the subject keeps its picture.

    The subject is `target`, or else the middle of the selection. `frames` are the first and the last frame,
    and `end_lens` is the focal length on the last, in millimetres. Returns warnings.
    """
    body = Body(camera)
    dof = cast(Camera, camera.data).dof
    keys_focus = dof.use_dof and not dof.focus_object
    lens_paths = ["lens", _FOCUS_PATH] if keys_focus else ["lens"]
    warnings = body.check_keyable("location") + check_lens_keyable(camera, *lens_paths)
    check_independent(target, [body])

    start, end = _sample_moments(context, camera, target, frames)
    backward = quaternion.rotate(start.orientation, (0, 0, 1))
    depth = float((start.position - _subject_position(context, start)) @ backward)
    if depth <= _MIN_DEPTH:
        raise VersorError("The subject is not in front of the camera")
    travel = depth * (end_lens / start.lens - 1)
    positions = np.array([start.position, start.position + travel * backward])
    locations = space_over(context, body, frames).to_location(positions)
    body.check_location_locks(locations)
    warnings += _motion_warnings(camera, start, end)

    data: Camera = single_user_camera_data(camera)
    warnings += overwrite_keys(camera, "location", body.group, _keys(frames, locations, ease))
    lenses = np.array([[start.lens], [end_lens]])
    warnings += overwrite_keys(data, "lens", LENS_GROUP, _keys(frames, lenses, ease))
    if keys_focus:
        distances = np.array([[start.focus_distance], [max(start.focus_distance + travel, 0)]])
        warnings += overwrite_keys(data, _FOCUS_PATH, LENS_GROUP, _keys(frames, distances, ease))
    data.clip_end += max(travel, 0)
    data.clip_start = min(data.clip_start, (depth + travel) / _CLIP_FACTOR)
    context.view_layer.update()
    return warnings


def _sample_moments(context: Context, camera: Object, target: Body | None, frames: Floats) -> list[_Moment]:
    body = Body(camera)
    data = cast(Camera, camera.data)
    if target:
        matrices, target_matrices = matrices_over(context, [body, target], frames)
    else:
        [matrices] = matrices_over(context, [body], frames)
    lenses = sample_at_frames(
        context.scene, frames, lambda: (data.lens, data.dof.focus_distance, (data.shift_x, data.shift_y))
    )
    orientations = orientations_from_matrices(matrices, body)
    moments = []
    for index, (lens, focus_distance, shift) in enumerate(lenses):
        position = matrices[index, :3, 3]
        target_matrix = target_matrices[index] if target else None
        moments.append(_Moment(position, orientations[index], lens, focus_distance, shift, target_matrix))
    return moments


def _subject_position(context: Context, start: _Moment) -> Floats:
    if start.target_matrix is not None:
        return start.target_matrix[:3, 3]
    points = subject_points(context)
    return np.asarray((points.min(axis=0) + points.max(axis=0)) / 2)


def _motion_warnings(camera: Object, start: _Moment, end: _Moment) -> list[str]:
    """Return warnings about animation that the dolly zoom does not make up for, or replaces."""
    warnings = []
    camera_turns = quaternion.angle_between(start.orientation, end.orientation) > _TURN_TOLERANCE
    target_moves = start.target_matrix is not None and not np.allclose(start.target_matrix, end.target_matrix)
    if camera_turns or target_moves:
        warnings.append("The camera turns or the subject moves, so the subject will not hold still")
    if not np.allclose(start.shift, end.shift, atol=_SHIFT_TOLERANCE):
        warnings.append("The lens shift is animated, so the subject will not hold still")
    if not np.allclose(start.position, end.position):
        warnings.append(f"The dolly zoom replaces the earlier travel of '{camera.name}' on these frames")
    return warnings


def _keys(frames: Floats, values: Floats, ease: bool) -> list[Keys]:
    """Return keys for values (2, channels). Distance and lens stay in proportion, as all get one shape."""
    if not ease:
        return linear_keys(frames, values)
    flat_slopes = np.zeros_like(values)
    return bezier_keys(BezierKeys(frames, values, flat_slopes, flat_slopes))
