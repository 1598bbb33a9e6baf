"""Moving a camera and its points together, so that chosen points lie on the floor."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

import numpy as np
from bpy.types import Context, Mesh, Object

from ....core import quaternion
from ....core._arrays import Floats
from ....core.errors import VersorError
from ..compositor.updates import follow_lens
from ..files import reading_of
from ..record import track_record
from ..refine.place import move_rigidly
from ..refine.settings import MAX_SCALE, MIN_SCALE
from ..refine.updates import change_settings
from ..refinement import refine_settings
from ..solution import VERSION, lock_settings
from .checking import is_slip_outdated
from .floor import find_floor
from .settings import unchecked_settings
from .work import Outcome

_UP = np.array([0.0, 0.0, 1.0])
# Points span a plane if they spread across their main line by this share of their spread along it.
_LEAST_BREADTH = 0.02
# A floor that slopes more than this is worth a word.
_NOTED_SLOPE = math.radians(2)
# A point this many times as far from the plane as the median one is not on the floor.
_STRAY_RATIO = 4
_FIT_ROUNDS = 3


def clouds_of(obj: Object) -> list[Object]:
    """Return the objects that hold the camera's points: its lock's, and those of its file."""
    return [cloud for cloud in (unchecked_settings(obj).points, track_record(obj).points) if cloud]


def hide_lock_points(context: Context, obj: Object) -> None:
    """Take the lock's points out of the view, once they have served. Pick Floor Points shows them again."""
    cloud = unchecked_settings(obj).points
    if cloud and cloud.visible_get():
        cloud.hide_set(True)
        if context.active_object == cloud:
            context.view_layer.objects.active = obj


def set_ground(context: Context, obj: Object, *, level: bool) -> Outcome:
    """Move the track until its selected points lie on Z = 0. With `level`, tilt it too."""
    context.view_layer.update()
    points = np.concatenate([_points_of(cloud, only_selected=True) for cloud in clouds_of(obj)])
    if len(points) == 0:
        raise VersorError("Select some points on the floor first, in Edit Mode")
    return _lay_on_floor(context, obj, points, level=level)


def knows_up(obj: Object) -> bool:
    """A solve in units of its own stands as its pictures happened to, and so does a bare gyroscope's log."""
    reading = reading_of(obj)
    return reading.up_known and (reading.scale_known or not reading.pose_names)


def find_ground(context: Context, obj: Object, *, level: bool) -> Outcome:
    """As `set_ground`, with the points that look like a floor."""
    context.view_layer.update()
    points = np.concatenate([_points_of(cloud, only_selected=False) for cloud in clouds_of(obj)])
    is_on_floor = find_floor(points, np.array(obj.matrix_world.translation), is_up_known=knows_up(obj))
    if is_on_floor is None:
        raise VersorError("No floor was found among the camera's points; use Pick Floor Points")
    return _lay_on_floor(context, obj, points[is_on_floor], level=level)


def set_camera_height(context: Context, obj: Object, height: float) -> list[str]:
    """Resize the track about the ground, until the camera is this high on the present frame."""
    context.view_layer.update()
    present = obj.matrix_world.translation.z
    settings = refine_settings(obj)
    if present <= 0 or not settings.use_placement:
        raise VersorError("The camera is not above the ground on this frame; use Set Ground first")
    factor = height / present
    if not MIN_SCALE <= settings.scale * factor <= MAX_SCALE:
        raise VersorError(f"That height would resize the track by {factor:.3g}")
    x, y, z = settings.location
    with _keeping_slip(obj):
        changes = {"scale": settings.scale * factor, "location": (x, y, z * factor)}
        warnings = change_settings(context, obj, changes)
    return warnings + follow_lens(context, obj)


@contextmanager
def _keeping_slip(obj: Object) -> Iterator[None]:
    """The slip stays as it was measured, when the whole shot is moved or resized."""
    was_current = not is_slip_outdated(obj)
    yield
    if was_current:
        lock_settings(obj).measured_digest = track_record(obj).digest


def _lay_on_floor(context: Context, obj: Object, points: Floats, *, level: bool) -> Outcome:
    settings = lock_settings(obj)
    normal = _floor_normal(points, np.array(obj.matrix_world.translation))
    if level and normal is None:
        raise VersorError("Leveling needs three or more points that do not lie on a line")

    turn = quaternion.IDENTITY
    slope = 0.0 if normal is None else math.acos(min(normal[2], 1))
    axis = np.zeros(3) if normal is None else np.cross(normal, _UP)
    if level and axis.any():
        turn = quaternion.from_rotation_vector(slope * axis / np.linalg.norm(axis))
    turned = quaternion.rotate(turn, points)
    # The points stay where they are, but for their height.
    offset = points.mean(axis=0) - turned.mean(axis=0)
    offset[2] = -np.median(turned[:, 2])
    with _keeping_slip(obj):
        warnings = move_rigidly(context, obj, turn, offset)
    settings.has_set_ground = True
    settings.version = VERSION
    warnings += follow_lens(context, obj)
    if not level and slope > _NOTED_SLOPE:
        warnings.append(f"The points slope by {math.degrees(slope):.1f}°; turn on Level if the floor is flat")
    summary = f"The floor lies on Z = 0, going by {len(points):,} of the points"
    return Outcome(f"{summary}, after a tilt of {math.degrees(slope):.2f}°" if level else summary, warnings)


def _points_of(cloud: Object, *, only_selected: bool) -> Floats:
    """Return the vertices (n, 3), in the world."""
    cloud.update_from_editmode()
    vertices = cast(Mesh, cloud.data).vertices
    is_selected = np.ones(len(vertices), dtype=bool)
    places = np.zeros(3 * len(vertices), dtype=np.float32)
    if only_selected:
        vertices.foreach_get("select", is_selected)
    vertices.foreach_get("co", places)
    matrix = np.array(cloud.matrix_world)
    in_world: Floats = places.reshape(-1, 3)[is_selected] @ matrix[:3, :3].T + matrix[:3, 3]
    return in_world


def _floor_normal(points: Floats, camera: Floats) -> Floats | None:
    """Return the normal on the camera's side of the points' plane, or None if they span none."""
    on_floor = points
    for _ in range(_FIT_ROUNDS):
        if len(on_floor) < 3:
            return None
        middle = on_floor.mean(axis=0)
        _, spreads, axes = np.linalg.svd(on_floor - middle, full_matrices=False)
        if spreads[1] <= _LEAST_BREADTH * spreads[0]:
            return None
        heights = np.abs((points - middle) @ axes[2])
        is_near = heights <= _STRAY_RATIO * np.median(heights)
        if is_near.sum() > 3:
            on_floor = points[is_near]
    normal: Floats = axes[2] if (camera - middle) @ axes[2] > 0 else -axes[2]
    return normal
