"""Where objects are and how far they reach: what a camera is to frame, or what is to stand on a floor."""

import itertools
from collections.abc import Iterator
from typing import cast

import numpy as np
from bpy.types import Context, Mesh, Object

from ...core._arrays import Floats
from ...core.errors import VersorError
from ...scene.objects.space import as_array

_SHAPELESS_TYPES = {"CAMERA", "LIGHT", "LIGHT_PROBE", "SPEAKER", "EMPTY"}
_MAX_POINTS = 4096  # the camera stores them, so more are replaced by the box around them


def subject_points(context: Context) -> Floats:
    """Return points (n, 3) around the selection with its children, or else around everything visible.

    Raises VersorError if one of those objects has no finite position.
    """
    visible = _visible_objects(context)
    selected = {obj for obj in visible if obj.select_get() and obj.type != "CAMERA"}
    descendants = {obj for obj in visible if not selected.isdisjoint(_ancestors(obj))}
    chosen = selected | descendants
    boxes = _world_boxes(context, chosen) or _world_boxes(context, visible)
    points = np.vstack(boxes) if boxes else _positions_of_empties(chosen or visible)
    if not np.isfinite(points).all():
        raise VersorError("An object to frame has no finite position")
    low, high = points.min(axis=0), points.max(axis=0)
    if (low == high).all():
        return _box_corners(low - 1, high + 1)
    if len(points) > _MAX_POINTS:
        return _box_corners(low, high)
    return points


def corners_around(context: Context, obj: Object) -> Floats:
    """Return points (n, 3) around an object with its visible children, or its origin if it has no shape."""
    family = {each for each in _visible_objects(context) if each == obj or obj in _ancestors(each)}
    boxes = _world_boxes(context, family)
    points = np.vstack(boxes) if boxes else as_array([obj.matrix_world.translation[:]])
    if not np.isfinite(points).all():
        raise VersorError(f"'{obj.name}' has no finite position")
    return points


def surroundings(context: Context) -> Floats:
    """Return the corners (8, 3) of a box around everything visible, or no points if there is nothing."""
    boxes = [box for box in _world_boxes(context, _visible_objects(context)) if np.isfinite(box).all()]
    if not boxes:
        return np.empty((0, 3))
    points = np.vstack(boxes)
    return _box_corners(points.min(axis=0), points.max(axis=0))


def _visible_objects(context: Context) -> set[Object]:
    context.view_layer.update()
    return {obj for obj in context.view_layer.objects if obj.visible_get()}


def _ancestors(obj: Object) -> Iterator[Object]:
    while obj.parent:
        obj = obj.parent
        yield obj


def _box_corners(low: Floats, high: Floats) -> Floats:
    ranges = zip(low, high, strict=True)
    return np.array(list(itertools.product(*ranges)))


def _world_boxes(context: Context, objects: set[Object]) -> list[Floats]:
    """Return the world corners (8, 3) of the bounding box of each object, and of each instance it makes."""
    boxes = []
    for instance in context.evaluated_depsgraph_get().object_instances:
        evaluated = instance.object
        owner = instance.parent or evaluated
        if owner.original not in objects or evaluated.type in _SHAPELESS_TYPES:
            continue
        box = _local_box(evaluated)
        # An object that only makes instances has an empty box, wherever they are.
        if np.ptp(box, axis=0).any() or _has_vertices(evaluated):
            matrix = as_array(instance.matrix_world)
            boxes.append(box @ matrix[:3, :3].T + matrix[:3, 3])
    return boxes


def _local_box(evaluated: Object) -> Floats:
    # An evaluated curve's box is padded by its points' radius, which is 1 at any size.
    if evaluated.type == evaluated.original.type == "CURVE":
        return as_array(evaluated.original.bound_box)
    return as_array(evaluated.bound_box)


def _has_vertices(obj: Object) -> bool:
    return obj.type == "MESH" and len(cast(Mesh, obj.data).vertices) > 0


def _positions_of_empties(objects: set[Object]) -> Floats:
    """Return where the selectable empties among the objects are, or the world's origin if there are none."""
    empties = [obj for obj in objects if obj.type == "EMPTY" and not obj.hide_select]
    if not empties:
        return np.zeros((1, 3))
    return as_array([obj.matrix_world.translation[:] for obj in empties])
