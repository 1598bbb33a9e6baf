"""What the takes add to Blender."""

from bpy.types import Scene, UILayout

from ....ui.feature import Attachment, Feature
from . import operators, overlay, settings


def _draw_menu(layout: UILayout) -> None:
    for operator in operators.CLASSES:
        layout.operator(operator.bl_idname)


FEATURE = Feature(
    classes=(*settings.CLASSES, *operators.CLASSES),
    properties=[Attachment(Scene, settings.NAME, settings.VersorTakes)],
    timers=[overlay.redraw_while_shown],
    draw_handlers={"POST_PIXEL": overlay.draw},
    draw_menu=_draw_menu,
)
