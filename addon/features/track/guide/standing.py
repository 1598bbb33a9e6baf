"""Standing objects on the ground of a shot."""

import bpy
import numpy as np
from bpy.types import Context, Object
from mathutils import Matrix, Vector

from ....core.errors import VersorError
from ....scene.fcurves.actions import played_fcurves
from ....scene.objects.body import Body
from ....scene.objects.cameras import camera_data
from ....scene.objects.selection import select_only
from ....scene.rigs.startup_scene import is_default_object
from ..compositor.ground import ground_level

# Blender's cube of 2 m would fill most shots, so it gets this share of its distance as its size.
_CUBE_SHARE = 0.15


def spot_on_ground(context: Context, camera: Object, direction: Vector) -> Vector:
    """Return where a line of sight meets the ground. Raises VersorError if it does not."""
    start = camera.matrix_world.translation
    drop = ground_level(context, camera) - start.z
    if drop * direction.z <= 0 or drop / direction.normalized().z > camera_data(camera).clip_end:
        raise VersorError("That spot is not on the ground; click under the horizon")
    return start + direction * (drop / direction.z)


def stand_at(context: Context, camera: Object, objects: list[Object], spot: Vector) -> None:
    """Move the objects together until their underside is centered on the spot. With none, take a cube."""
    roots = [obj for obj in objects if not any(up.owner in objects for up in Body(obj).ancestors())]
    for obj in roots:
        Body(obj).check_editable()
        if any(fcurve.data_path == "location" for fcurve in played_fcurves(obj)):
            raise VersorError(f"'{obj.name}' has location keys; parent it to an empty, and select that")
        if any(up.owner == obj for up in Body(camera).ancestors()):
            raise VersorError(f"'{obj.name}' carries the camera; select another object")
    roots = roots or [_cube(context)]
    if len(roots) == 1 and roots[0].type == "MESH" and is_default_object(roots[0]):
        roots[0].scale = [_CUBE_SHARE * (spot - camera.matrix_world.translation).length / 2] * 3
    context.view_layer.update()
    move = Matrix.Translation(spot - _underside(roots))
    for obj in roots:
        obj.matrix_world = move @ obj.matrix_world
    context.scene.cursor.location = spot


def _cube(context: Context) -> Object:
    """Select and return the startup scene's cube, or else a new one."""
    for obj in context.selectable_objects:
        if obj.type == "MESH" and is_default_object(obj):
            select_only(context, obj)
            return obj
    bpy.ops.mesh.primitive_cube_add(align="WORLD", location=(0, 0, 0), enter_editmode=False)
    return context.view_layer.objects.active


def _underside(roots: list[Object]) -> Vector:
    """Return the middle of the bottom of the box around the objects and their children."""
    family = [obj for root in roots for obj in (root, *root.children_recursive)]
    solids = [obj for obj in family if obj.type != "EMPTY" and obj.dimensions.length] or roots
    corners = np.array([obj.matrix_world @ Vector(corner) for obj in solids for corner in obj.bound_box])
    low, high = corners.min(axis=0), corners.max(axis=0)
    return Vector(((low[0] + high[0]) / 2, (low[1] + high[1]) / 2, low[2]))
