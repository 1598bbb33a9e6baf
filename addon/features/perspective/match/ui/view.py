"""Which matched camera the interface acts on, and where its picture lies in the viewport."""

from typing import NamedTuple, cast

import numpy as np
from bpy.types import Camera, Context, Object, SpaceView3D
from mathutils import Matrix, Vector

from .....core._arrays import Floats
from ....track.camera import real_camera
from ..camera import VERSION, fits_scene, is_matched, match_of


class ScreenFrame(NamedTuple):
    """The picture's bottom left corner and its size, in the region's pixels."""

    corner: Floats
    size: Floats

    def to_region(self, points: Floats) -> Floats:
        """Return points (..., 2), given in fractions of the picture, in the region's pixels."""
        return self.corner + points * self.size


def matched_camera(context: Context) -> Object | None:
    """Return the active object if it is a matched camera, or else the scene's camera if that is one."""
    for obj in (context.active_object, context.scene.camera):
        if obj and is_matched(real_camera(obj)):
            return real_camera(obj)
    return None


def shows_photograph(context: Context, camera: Object) -> bool:
    """Return whether this viewport looks through the matched camera, in a frame of its picture's shape."""
    space = cast(SpaceView3D, context.space_data)
    if space.camera is None or space.region_3d.view_perspective != "CAMERA":
        return False
    return real_camera(space.camera) == camera and fits_scene(context.scene, camera)


def edited_camera(context: Context) -> Object | None:
    """Return the camera whose lines this viewport shows, if it shows any."""
    if context.mode != "OBJECT" or context.region_data.view_perspective != "CAMERA":
        return None
    space = cast(SpaceView3D, context.space_data)
    camera = space.camera
    if not (space.overlay.show_overlays and is_matched(camera) and camera.is_editable):
        return None
    match = match_of(camera)
    if match.show_lines and match.version <= VERSION and fits_scene(context.scene, camera):
        return camera
    return None


def picture_to_view(context: Context, camera: Object) -> Matrix:
    """Return the matrix from fractions of the picture to view space, on a plane that is not clipped."""
    data = cast(Camera, camera.data)
    top_right, _, bottom_left, _ = data.view_frame(scene=context.scene)
    diagonal = top_right - bottom_left
    to_frame = Matrix.Translation(bottom_left) @ Matrix.Diagonal((diagonal.x, diagonal.y, 1, 1))
    depth = (data.clip_start * data.clip_end) ** 0.5
    return Matrix.Scale(depth / -bottom_left.z, 4) @ to_frame


def frame_on_screen(context: Context, camera: Object) -> ScreenFrame:
    to_clip_space = context.region_data.window_matrix @ picture_to_view(context, camera)
    corners = np.array([to_clip_space @ Vector((0, 0, 0, 1)), to_clip_space @ Vector((1, 1, 0, 1))])
    in_fractions_of_region = (corners[:, :2] / corners[:, 3:] + 1) / 2
    bottom_left, top_right = in_fractions_of_region * (context.region.width, context.region.height)
    return ScreenFrame(bottom_left, top_right - bottom_left)
