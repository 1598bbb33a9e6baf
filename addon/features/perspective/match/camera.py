"""A matched camera: its settings and picture, and converting between it and the solver's `Pinhole`."""

from typing import TYPE_CHECKING, cast

import numpy as np
from bpy.types import Camera, Object, Scene

from ....core import quaternion
from ....core._camera.match import Pinhole
from ....core.errors import VersorError
from ....formats._base.pictures import fitted_side
from ....scene.objects.body import Body
from ....scene.objects.cameras import (
    check_camera_data_local,
    frame_sides,
    sensor_size,
    single_user_camera_data,
)
from ....scene.objects.space import space_of
from ....scene.properties import UpdatePause
from ....scene.stored import check_version, settings_on
from ...track.record import lens_record
from ..limits import MAX_LENS, MIN_LENS

if TYPE_CHECKING:
    from .settings import VersorMatch

PROPERTY = "versor_match"
VERSION = 1

_ASPECT_TOLERANCE = 2e-3  # relative, to allow for a resolution that was rounded to whole pixels
_MAX_SHIFT = 10  # in sides of the picture
_CLIP_FACTOR = 10  # the clipping range reaches at least this many times nearer and farther than the origin

# Within this, editing a match's settings does not solve its camera again.
updates_paused = UpdatePause()


def match_of(camera: Object) -> "VersorMatch":
    return cast("VersorMatch", settings_on(camera, PROPERTY))


def is_matched(obj: Object | None) -> bool:
    if obj is None or obj.type != "CAMERA":
        return False
    return obj.is_property_set(PROPERTY) and match_of(obj).version > 0


def check_match_version(match: "VersorMatch") -> None:
    check_version(match.version, VERSION, "This match")


def picture_size(camera: Object) -> tuple[int, int]:
    """Return the photograph's width and height in pixels, each at least 1."""
    width, height = lens_record(cast(Camera, camera.data)).image_size
    return max(width, 1), max(height, 1)


def fits_scene(scene: Scene, camera: Object) -> bool:
    """Return whether the scene's frame has the shape of the camera's picture."""
    frame_width, frame_height = frame_sides(scene)
    width, height = picture_size(camera)
    aspect_ratio = frame_width / frame_height * height / width
    return bool(abs(aspect_ratio - 1) < _ASPECT_TOLERANCE)


def _fitted_pixels(camera: Object) -> float:
    """Return the length in pixels of the picture's side that lens and shift are measured on."""
    return float(fitted_side(*picture_size(camera), cast(Camera, camera.data).sensor_fit))


def focal_in_pixels(camera: Object, millimetres: float) -> float:
    return millimetres * _fitted_pixels(camera) / sensor_size(cast(Camera, camera.data))


def focal_in_millimetres(camera: Object, pixels: float) -> float:
    return pixels * sensor_size(cast(Camera, camera.data)) / _fitted_pixels(camera)


def pinhole_of(camera: Object) -> Pinhole:
    """Return the camera as its channels stand, which Blender may not have evaluated yet."""
    data = cast(Camera, camera.data)
    body = Body(camera)
    space = space_of(body)
    size = np.array(picture_size(camera), float)
    shift = np.array([data.shift_x, data.shift_y])
    return Pinhole(
        size=size,
        focal=focal_in_pixels(camera, data.lens),
        principal=0.5 - shift * _fitted_pixels(camera) / size,
        rotation=quaternion.to_matrix(space.to_world(body.local_rotation())),
        position=(space.placement @ (*camera.location[:], 1))[:3],
    )


def apply_pinhole(camera: Object, pinhole: Pinhole) -> None:
    """Give the camera the pinhole's pose and lens. Raises VersorError, changing nothing, if it cannot."""
    body = Body(camera)
    check_camera_data_local(camera)
    body.check_settable("location", body.rotation_property)
    lens = focal_in_millimetres(camera, pinhole.focal)
    if not MIN_LENS <= lens <= MAX_LENS:
        raise VersorError(f"This takes a lens of {lens:.3g} mm, outside {MIN_LENS} to {MAX_LENS} mm")
    shift = (0.5 - pinhole.principal) * pinhole.size / _fitted_pixels(camera)
    if np.abs(shift).max() > _MAX_SHIFT:
        raise VersorError("The lens center lies too far outside the picture")

    space = space_of(body)
    local_rotation = space.to_local(quaternion.from_matrix(pinhole.rotation))
    [channels] = body.kind.continuous(local_rotation[None], body.channels())
    body.set_channels(channels)
    camera.location = space.to_location(pinhole.position).tolist()

    data: Camera = single_user_camera_data(camera)
    data.type = "PERSP"
    data.lens = lens
    data.shift_x, data.shift_y = shift
    distance = float(np.linalg.norm(pinhole.position))
    data.clip_end = max(data.clip_end, _CLIP_FACTOR * distance)
    data.clip_start = min(data.clip_start, distance / _CLIP_FACTOR)
