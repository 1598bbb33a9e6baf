"""Van der Pol's oscillator in phase space, at a moment when its solution plane cuts the eigen cone."""

import bpy


def build() -> None:
    bpy.ops.versor.add_phase_space(preset="VAN_DER_POL")
    bpy.context.scene.frame_set(196)
