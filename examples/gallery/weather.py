"""The sun-synchronous weather satellite, just before the star that it holds sets behind the limb."""

import bpy


def build() -> None:
    bpy.ops.versor.add_weather_satellite()
    scene = bpy.context.scene
    scene.frame_set(sorted(marker.frame for marker in scene.timeline_markers)[1] - 1)
