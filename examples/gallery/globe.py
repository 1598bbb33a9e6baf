"""The globe as one click makes it."""

import bpy


def build() -> None:
    bpy.ops.versor.add_globe()
