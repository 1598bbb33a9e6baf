"""A camera, a light and a world for a new rig, each only where the scene has none."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Object, Scene
from mathutils import Quaternion, Vector
from numpy.typing import ArrayLike

from ..core._arrays import Floats
from . import _shapes

_PLACED = "versor_placed"


@dataclass(frozen=True)
class View:
    direction: ArrayLike = (0.55, -0.75, 0.37)
    """From the subject to the camera, in the world's axes."""
    center: ArrayLike | None = None
    radius: float | None = None
    """The ball to show. Without them, one that holds the rig."""
    sky: _shapes.Color = (0.035, 0.05, 0.09)
    """The world's color, in sRGB."""


def furnish(context: Context, subjects: Iterable[Object], view: View) -> None:
    scene = context.scene
    kinds = {item.type for item in scene.objects}
    facing = Vector(np.asarray(view.direction, dtype=float).tolist()).to_track_quat("Z", "Y")
    if scene.camera is None or _is_as_placed(scene.camera):
        center, radius = _ball(context, subjects)
        center = center if view.center is None else np.asarray(view.center, dtype=float)
        _frame(scene, facing, center, view.radius or radius)
    if "LIGHT" not in kinds:
        sun: Any = bpy.data.lights.new("Key Light", "SUN")
        sun.energy, sun.angle = 3.5, 0.2
        over_shoulder = facing @ Vector((-0.55, 0.5, 0.7))
        _shapes.add(scene.collection, sun).rotation_euler = over_shoulder.to_track_quat("Z", "Y").to_euler()
    if scene.world is None:
        world = scene.world = bpy.data.worlds.new("Backdrop")
        if world.node_tree is None:
            world.use_nodes = True
        background: Any = next(node for node in world.node_tree.nodes if node.type == "BACKGROUND")
        world.color = _shapes.from_srgb(view.sky)
        background.inputs["Color"].default_value = (*world.color[:], 1)


def _stance(camera: Any) -> list[float]:
    return [*camera.location, *camera.rotation_euler, camera.data.lens]


def _is_as_placed(camera: Object) -> bool:
    """Whether it is the camera of an earlier rig, and the user has left it alone."""
    mark = camera.get(_PLACED)
    untouched = not (camera.parent or camera.constraints or camera.animation_data)
    return bool(mark and untouched and list(mark["stance"]) == _stance(camera))


def _frame(scene: Scene, facing: Quaternion, center: Floats, radius: float) -> None:
    """A camera that is there already only ever steps back, for a larger rig."""
    if scene.camera and radius <= scene.camera[_PLACED]["radius"]:
        return
    camera: Any = scene.camera or _shapes.add(scene.collection, bpy.data.cameras.new("Camera"))
    lens, width, height = camera.data, scene.render.resolution_x, scene.render.resolution_y
    half_angle = math.atan(lens.sensor_width / 2 / lens.lens * min(width, height) / max(width, height))
    distance = 1.08 * radius / math.sin(half_angle)
    lens.clip_start, lens.clip_end = distance / 200, distance * 50
    camera.location = Vector(center.tolist()) + facing @ Vector((0, 0, distance))
    camera.rotation_euler = facing.to_euler()
    camera[_PLACED], scene.camera = {"version": 1, "stance": _stance(camera), "radius": radius}, camera


def _ball(context: Context, subjects: Iterable[Object]) -> tuple[Floats, float]:
    """The middle and the radius of a ball that holds the objects."""
    graph = context.evaluated_depsgraph_get()
    cloud = np.concatenate([_outline(item.evaluated_get(graph)) for item in subjects])
    center = (cloud.min(axis=0) + cloud.max(axis=0)) / 2
    return center, float(np.linalg.norm(cloud - center, axis=1).max()) or 1.0


def _outline(item: Object) -> Floats:
    """An object's vertices in the world, or else its origin. A curve's bounding box is far too large."""
    points = np.zeros((1, 3), np.float32)
    if item.type in ("MESH", "CURVE", "FONT"):
        if (mesh := item.to_mesh()) and len(mesh.vertices):
            points = np.empty((len(mesh.vertices), 3), np.float32)
            mesh.vertices.foreach_get("co", points.ravel())
        item.to_mesh_clear()
    matrix = np.array(item.matrix_world, dtype=np.float64)
    result: Floats = points[:: len(points) // 2000 + 1] @ matrix[:3, :3].T + matrix[:3, 3]
    return result
