"""The things that stand in the examples, each as one mesh."""

import bmesh
import bpy
import numpy as np
from bpy.types import Material, Mesh, Object, Scene
from mathutils import Matrix
from numpy.typing import ArrayLike

from ....scene.meshes import shapes
from ....scene.meshes.airframe import airframe
from ....scene.meshes.shapes import Color, Solid
from .stage import Point

IVORY: Color = (0.85, 0.82, 0.75)
SLATE: Color = (0.02, 0.025, 0.035)
RED: Color = (0.72, 0.035, 0.03)
AMBER: Color = (0.9, 0.42, 0.03)
TEAL: Color = (0.02, 0.42, 0.45)

_BEVEL_SEGMENTS = 3

# By each face's direction, the places of its pips, in steps of a quarter of the face.
_CORNERS = [(-1, -1), (1, 1), (-1, 1), (1, -1)]
_PIPS = {
    (0, 0, 1): [(0, 0)],
    (0, -1, 0): _CORNERS[:2],
    (1, 0, 0): [(0, 0), *_CORNERS[:2]],
    (-1, 0, 0): _CORNERS,
    (0, 1, 0): [(0, 0), *_CORNERS],
    (0, 0, -1): [(-1, 0), (1, 0), *_CORNERS],
}
_PIP = ((0.09, 0.49), (0.09, 0.5002))  # radius and height, so that it barely stands out
_DIE_ROUNDING = 0.06

# A pawn that is 1 tall: pairs of radius and height, under a ball.
_PAWN_BODY = (
    *((0.29, 0), (0.3, 0.02), (0.3, 0.07), (0.28, 0.09), (0.25, 0.1), (0.26, 0.13), (0.25, 0.16)),
    *((0.2, 0.2), (0.15, 0.28), (0.115, 0.38), (0.095, 0.48), (0.09, 0.58), (0.18, 0.6), (0.195, 0.62)),
    *((0.18, 0.645), (0.08, 0.68)),
)
_PAWN_HEAD_RADIUS = 0.175


def paint(name: str, color: Color) -> Material:
    return shapes.material(name, color, roughness=0.35)


def place(scene: Scene, mesh: Mesh, location: Point = (0, 0, 0)) -> Object:
    obj = shapes.add_object(scene.collection, mesh)
    obj.location = location
    return obj


def block(size: Point, center: ArrayLike = (0, 0, 0), rounding: float = 0.02) -> Solid:
    """Return a box with rounded edges."""
    shape = bmesh.new()
    bmesh.ops.create_cube(shape, size=1, matrix=Matrix.Diagonal((*size, 1)))
    bmesh.ops.bevel(
        shape, geom=list(shape.edges), offset=rounding, segments=_BEVEL_SEGMENTS, profile=0.5, affect="EDGES"
    )
    return shapes.moved(_taken_from(shape), center)


def _taken_from(shape: bmesh.types.BMesh) -> Solid:
    shape.verts.index_update()
    vertices = np.array([vertex.co[:] for vertex in shape.verts])
    faces = [[vertex.index for vertex in face.verts] for face in shape.faces]
    shape.free()
    return vertices, faces


def blocks(name: str, pieces: list[tuple[Solid, Material]]) -> Mesh:
    """Return one mesh of solids, whose large flat faces look flat beside their rounded edges."""
    mesh = shapes.solids(name, pieces)
    normals = np.array([face.normal[:] for face in mesh.polygons])
    is_slanted = np.abs(normals).max(axis=1) < 1 - 1e-4
    is_cap = np.array([face.loop_total > 4 for face in mesh.polygons])
    mesh.polygons.foreach_set("use_smooth", is_slanted & ~is_cap)
    return mesh


def die() -> Mesh:
    """Return a die with sides of 1, about its center."""
    pieces = [(block((1, 1, 1), rounding=_DIE_ROUNDING), paint("Die", RED))]
    white = paint("Pips", IVORY)
    for direction, spots in _PIPS.items():
        across, up = np.roll(direction, 1), np.roll(direction, 2)
        vertices, faces = shapes.lathe(_PIP, direction)
        pieces += [((vertices + (x * across + y * up) / 4, faces), white) for x, y in spots]
    return blocks("Die", pieces)


def pawn(height: float, surface: Material) -> Mesh:
    head = shapes.moved(shapes.ball(_PAWN_HEAD_RADIUS, rings=16), (0, 0, 1 - _PAWN_HEAD_RADIUS))
    body = shapes.lathe(_PAWN_BODY, (0, 0, 1), sides=48)
    return shapes.solids("Pawn", [(body, surface), (head, surface)], height)


def aircraft(length: float) -> Mesh:
    """Return a model whose nose is along X and whose fin is along Z."""
    model, white, red = airframe(), paint("Aircraft", IVORY), paint("Trim", RED)
    pieces = [(solid, white) for solid in model.body]
    pieces += [(solid, red) for solid in (model.nose, model.fin, model.left_tip, model.right_tip)]
    upright = [((points * (1, -1, -1), faces), surface) for (points, faces), surface in pieces]
    return shapes.solids("Aircraft", upright, length)


def add_statue(scene: Scene) -> Object:
    """Add Blender's monkey on a plinth at the origin, 1.3 tall, and return the plinth, which carries it."""
    plinth = place(scene, blocks("Statue", [(block((0.7, 0.7, 0.4), (0, 0, 0.2)), paint("Marble", IVORY))]))
    shape = bmesh.new()
    bmesh.ops.create_monkey(shape, matrix=Matrix.Scale(0.5, 4))
    mesh = shapes.mesh("Monkey", *_taken_from(shape), paint("Glaze", TEAL))
    mesh.shade_smooth()
    monkey = place(scene, mesh, (0, 0.1, 0.86))
    monkey.parent = plinth
    smoothing: bpy.types.SubsurfModifier = monkey.modifiers.new("Smooth", "SUBSURF")  # type: ignore[assignment]
    smoothing.levels = 2
    return plinth
