"""The seasons: the Earth's axis keeps its direction all the way around the Sun."""

import bpy


def build() -> None:
    bpy.ops.versor.add_seasons()
    bpy.context.scene.frame_set(150)
