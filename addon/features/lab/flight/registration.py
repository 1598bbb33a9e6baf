"""What the flight rig adds to Blender."""

from bpy.types import UILayout

from ....ui.feature import Feature
from .ui import operators, panel


def _draw_menu(layout: UILayout) -> None:
    layout.operator("versor.add_flight")
    layout.operator_menu_enum("versor.flight_camera", "view")


FEATURE = Feature(classes=(*operators.CLASSES, *panel.CLASSES), draw_menu=_draw_menu)
