"""From Los Angeles to Cairo by way of New York and London, over the Atlantic."""

import bpy


def build() -> None:
    bpy.ops.versor.add_route(
        start=(34.05, -118.24),
        waypoints="40.71, -74.01; 51.51, -0.13",
        end=(30.04, 31.24),
        lift=0.1,
        size=1.5,
    )
    bpy.context.scene.frame_set(72)
