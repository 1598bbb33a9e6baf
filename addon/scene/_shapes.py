"""Plain meshes, curves and materials that look the same in every render engine."""

from collections.abc import Iterable, Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Curve, Material, Mesh, Object

from ..core._arrays import Floats

Color = tuple[float, float, float]


def material(name: str, color: Color, glow: float = 0.0) -> Material:
    result = bpy.data.materials.new(name)
    result.diffuse_color = (*color, 1)
    if result.node_tree is None:
        result.use_nodes = True
    inputs: Any = next(node for node in result.node_tree.nodes if node.type == "BSDF_PRINCIPLED").inputs
    inputs["Base Color"].default_value = inputs["Emission Color"].default_value = (*color, 1)
    inputs["Emission Strength"].default_value = glow
    inputs["Roughness"].default_value = 0.7
    return result


def mesh(name: str, vertices: Floats, faces: Sequence[Sequence[int]], *materials: Material) -> Mesh:
    result = bpy.data.meshes.new(name)
    result.from_pydata(vertices.tolist(), [], faces)
    for each in materials:
        result.materials.append(each)
    return result


def tubes(name: str, lines: Iterable[Floats], radius: float, surface: Material) -> Curve:
    """A round tube along each line of points (n, 3)."""
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions, curve.bevel_depth, curve.use_fill_caps, curve.use_path = "3D", radius, True, False
    curve.materials.append(surface)
    for points in lines:
        spline = curve.splines.new("POLY")
        spline.points.add(len(points) - 1)
        spline.points.foreach_set("co", np.column_stack([points, np.ones(len(points))]).ravel())
    return curve


def add(collection: Collection, data: bpy.types.ID) -> Object:
    item = bpy.data.objects.new(data.name, data)
    collection.objects.link(item)
    return item
