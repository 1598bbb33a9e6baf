"""Placing a projection's camera, and setting its lens, so that it frames its subject.

An oblique view is an orthographic camera that its parent inverse shears. Its axes stay of length 1, so the
viewport, every renderer and `world_to_camera_view`, which all normalize them, see the same picture.
"""

import math

import numpy as np
from bpy.types import Camera, Context, Object, Scene
from mathutils import Matrix

from ....core import euler, quaternion
from ....core._arrays import Floats
from ....core._camera import projection
from ....scene.objects.cameras import half_frame, sensor_size, single_user_camera_data
from ....scene.properties import UpdatePause
from ..binocular.stereo import is_binocular, remove_binocular
from ..extents import surroundings
from .camera import attach_anchor, detach_anchor, settings_of, stored_parameters
from .parameters import AXONOMETRIC, OBLIQUE, PERSPECTIVE, CameraAxes, Parameters, camera_axes

# Custom properties of the settings: the points to frame, and those that the far plane must not cut off.
_SUBJECT_KEY = "points"
_SURROUNDINGS_KEY = "surroundings"
_SURROUNDINGS_CLEARANCE = 1.1  # the far plane's least depth, as a multiple of theirs

# A parallel view's distances, in sizes of its frame or of its subject's depth, whichever is greater.
_STANDOFF = 4  # far enough that the near plane does not cut the ground in a view from 8° above it
_PARALLEL_CLIP_START = 0.01
_PARALLEL_CLIP_END = 10 * _STANDOFF

# A perspective's clipping planes, as multiples of the subject's least and greatest depth.
_PERSPECTIVE_CLIP_START = 0.02
_PERSPECTIVE_CLIP_END = 100

# Within this, editing a projection's settings does not place its camera again.
updates_paused = UpdatePause()


def store_subject(context: Context, camera: Object, points: Floats) -> None:
    """Keep the points (n, 3) that the camera is to frame, with the extent of all that is visible now."""
    surrounding_points = surroundings(context)
    settings = settings_of(camera)
    settings[_SUBJECT_KEY] = points.ravel().tolist()
    settings[_SURROUNDINGS_KEY] = surrounding_points.ravel().tolist()


def apply_parameters(scene: Scene, camera: Object, parameters: Parameters) -> None:
    """Store the parameters on the camera, and make it show its stored subject in that projection."""
    settings = settings_of(camera)
    with updates_paused:
        for name, value in vars(parameters).items():
            setattr(settings, name, value)
    settings.problem = ""
    # As Blender has rounded them, so that a later edit starts from the very same view.
    _place(scene, camera, stored_parameters(settings))


def _place(scene: Scene, camera: Object, parameters: Parameters) -> None:
    axes = camera_axes(parameters)
    subject = _stored_points(camera, _SUBJECT_KEY, axes)
    surrounding_points = _stored_points(camera, _SURROUNDINGS_KEY, axes)
    if is_binocular(camera) and parameters.kind not in PERSPECTIVE:
        remove_binocular(scene, camera)

    data: Camera = single_user_camera_data(camera)
    if parameters.kind in PERSPECTIVE:
        eye = _fit_perspective(scene, data, parameters, subject)
    else:
        eye = _fit_parallel(scene, data, parameters, axes, subject)
    surrounding_depths = eye[2] - surrounding_points[:, 2]
    data.clip_end = (_SURROUNDINGS_CLEARANCE * surrounding_depths).max(initial=data.clip_end)

    if parameters.kind in OBLIQUE:
        attach_anchor(camera)
    else:
        detach_anchor(camera)
    _set_transform(camera, axes, eye)


def _stored_points(camera: Object, key: str, axes: CameraAxes) -> Floats:
    """Return the points (n, 3) that `store_subject` kept under `key`, along the camera's axes."""
    in_world = np.reshape(list(settings_of(camera).get(key, ())), (-1, 3))
    return np.asarray(in_world @ np.linalg.inv(axes.matrix).T)


def _set_transform(camera: Object, axes: CameraAxes, eye: Floats) -> None:
    """Give the camera these axes, and put it at `eye`, which is measured along them."""
    rotation = quaternion.to_matrix(axes.orientation)
    shear_in_world = axes.matrix @ rotation.T
    camera.matrix_parent_inverse = Matrix(shear_in_world.tolist()).to_4x4()
    camera.location = (rotation @ eye).tolist()
    camera.scale = (1, 1, 1)
    camera.delta_location = (0, 0, 0)
    camera.delta_rotation_euler = (0, 0, 0)
    camera.delta_scale = (1, 1, 1)
    camera.rotation_mode = "XYZ"
    z, y, x = euler.to_angles(axes.orientation, "ZYX").tolist()
    camera.rotation_euler = (x, y, z)


def _fit_parallel(
    scene: Scene, data: Camera, parameters: Parameters, axes: CameraAxes, subject: Floats
) -> Floats:
    """Set an orthographic lens, and return the eye. Both it and `subject` are along the camera's axes."""
    half = half_frame(scene, data)
    eye, ortho_scale = projection.fit_parallel(subject, half * (1 - parameters.margin))
    if parameters.tile_width and parameters.kind in AXONOMETRIC:
        resolution = np.array([scene.render.resolution_x, scene.render.resolution_y])
        unit_square_width = np.abs(axes.matrix[:2, 0]).sum()
        ortho_scale = unit_square_width / parameters.tile_width * resolution[0] / (2 * half[0])
        # With the world's origin on a pixel's corner, every tile is drawn alike.
        pixel_size = 2 * half * ortho_scale / resolution
        corner_in_pixels = np.round(eye[:2] / pixel_size - resolution / 2)
        eye[:2] = (corner_in_pixels + resolution / 2) * pixel_size
    size = max(2 * half.max() * ortho_scale, np.ptp(subject[:, 2]))
    eye[2] = subject[:, 2].max() + _STANDOFF * size
    data.type = "ORTHO"
    data.ortho_scale = ortho_scale
    data.shift_x = data.shift_y = 0
    data.clip_start = _PARALLEL_CLIP_START * size
    data.clip_end = _PARALLEL_CLIP_END * size
    return eye


def _fit_perspective(scene: Scene, data: Camera, parameters: Parameters, subject: Floats) -> Floats:
    """Set a perspective lens, and return the eye. Both it and `subject` are along the camera's axes."""
    focal = parameters.lens / sensor_size(data)
    # The frame's middle and half its size, at depth 1.
    middle = np.zeros(2)
    if parameters.kind != "THREE_POINT":
        # To keep verticals parallel the camera stays level, and looks down by shifting its lens.
        middle[1] = -math.tan(parameters.elevation)
    half = half_frame(scene, data) * (1 - parameters.margin) / focal
    eye = projection.fit_perspective(subject, middle - half, middle + half)
    data.type = "PERSP"
    data.lens = parameters.lens
    data.shift_x, data.shift_y = middle * focal
    depths = eye[2] - subject[:, 2]
    data.clip_start = _PERSPECTIVE_CLIP_START * depths.min()
    data.clip_end = _PERSPECTIVE_CLIP_END * depths.max()
    return eye
