"""A regular spherical pentagon with angles of 120°, twelve of which tile the sphere."""

from math import radians

import bpy


def build() -> None:
    bpy.ops.versor.add_spherical_polygon(corners=5, angle=radians(120))
    bpy.context.scene.frame_set(60)
