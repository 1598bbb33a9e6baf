"""A satellite on an ellipse, with its track over the turning Earth."""

import math

import bpy


def build() -> None:
    bpy.ops.versor.add_orbit(
        semi_major_axis=9000, eccentricity=0.15, perigee=math.radians(200), mean_anomaly=3
    )
    bpy.context.scene.frame_set(12)
