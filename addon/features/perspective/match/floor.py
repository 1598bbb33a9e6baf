"""Standing an object on the floor of a matched photograph, which is the world's XY plane."""

from typing import cast

import bpy
import numpy as np
from bpy.types import Context, Mesh, Object

from ....core._arrays import Floats
from ....core.errors import VersorError
from ....scene.fcurves.actions import played_fcurves
from ....scene.objects.body import Body
from ....scene.objects.selection import link_object
from ....scene.objects.space import as_array, space_of
from ....scene.objects.timeline import units_per_metre
from ..extents import corners_around
from .camera import pinhole_of

_FARTHEST = 1000  # in heights of the camera; beyond this a point counts as on the horizon
_CUBES_ACROSS = 10  # about this many new cubes fit across the picture's short side, at the origin
_ROUND_SIZES = np.array([1, 2, 5, 10])
_CUBE_CORNERS = np.array([(x, y, z) for x in (-0.5, 0.5) for y in (-0.5, 0.5) for z in (0, 1)])
_CUBE_FACES = ((0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3))


def floor_position(camera: Object, point: Floats) -> Floats:
    """Return where the floor is seen at a point (2,) of the picture. Raises VersorError if it is not."""
    pinhole = pinhole_of(camera)
    ray, height = pinhole.rays(point), pinhole.position[2]
    if ray[2] * height >= 0 or abs(ray[2]) * _FARTHEST < np.linalg.norm(ray):
        raise VersorError("The floor ends at the horizon; choose a point on the floor")
    return np.asarray(pinhole.position - ray * height / ray[2])


def object_to_place(context: Context) -> Object | None:
    """Return the active object, if it is selected and could stand in the picture."""
    obj = context.active_object
    if obj and obj.select_get() and obj.type not in ("CAMERA", "LIGHT") and not obj.is_shadow_catcher:
        return obj
    return None


def add_cube(context: Context, camera: Object) -> Object:
    """Add a cube on the origin. Its side suits the picture, and is a round length to judge the scale by."""
    pinhole, metre = pinhole_of(camera), units_per_metre(context.scene)
    wanted = np.linalg.norm(pinhole.position) * pinhole.size.min() / pinhole.focal / _CUBES_ACROSS / metre
    sizes = _ROUND_SIZES * 10 ** np.floor(np.log10(wanted))
    side = sizes[np.abs(np.log(sizes / wanted)).argmin()] * metre
    mesh = bpy.data.meshes.new("Cube")
    mesh.from_pydata((_CUBE_CORNERS * side).tolist(), [], _CUBE_FACES)
    cube = bpy.data.objects.new("Cube", mesh)
    link_object(context, cube)
    return cube


def remove_cube(cube: Object) -> None:
    mesh = cast(Mesh, cube.data)
    bpy.data.objects.remove(cube)
    bpy.data.meshes.remove(mesh)


def stand_at(context: Context, obj: Object, position: Floats) -> list[str]:
    """Move an object so that the middle of its underside, children included, is at a world position.

    Returns warnings. Raises VersorError, changing nothing, if it cannot be moved.
    """
    body = Body(obj)
    warnings = body.check_settable("location")
    corners = corners_around(context, obj)
    low, high = corners.min(axis=0), corners.max(axis=0)
    foot = np.append((low[:2] + high[:2]) / 2, low[2])
    location = space_of(body).to_location(as_array(obj.matrix_world.translation) + position - foot)
    body.check_location_locks(location[None])
    obj.location = location.tolist()
    if any(fcurve.data_path == "location" for fcurve in played_fcurves(obj)):
        warnings.append(f"The keys of '{obj.name}' will move it away again; key it here, or parent it")
    return warnings
