"""What the Lab subject itself, with Relative Motion, adds to Blender."""

from bpy.types import UILayout

from ...ui.feature import Feature
from .panel import VERSOR_PT_lab
from .relative_motion.operators import VERSOR_OT_bake_relative_motion


def _draw_menu(layout: UILayout) -> None:
    layout.operator("versor.bake_relative_motion")


FEATURE = Feature(classes=(VERSOR_OT_bake_relative_motion, VERSOR_PT_lab), draw_menu=_draw_menu)
