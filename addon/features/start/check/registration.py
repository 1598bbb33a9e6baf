"""What Check This Computer adds to Blender."""

from bpy.types import UILayout, WindowManager

from ....ui.feature import Attachment, Feature
from . import operators, panel, session


def _draw_menu(layout: UILayout) -> None:
    for operator in operators.CLASSES:
        layout.operator(operator.bl_idname)


FEATURE = Feature(
    classes=(*operators.CLASSES, *panel.CLASSES),
    properties=[Attachment(WindowManager, "versor_check", panel.VersorCheck)],
    timers=[session.tick],
    draw_menu=_draw_menu,
    on_disable=session.forget,
)
