"""What the live sources add to Blender."""

from bpy.types import Scene, UILayout

from ....scene.animate import suspend
from ....ui.feature import Attachment, Feature
from . import settings
from .ui import calibration, operators, source_list


def _draw_menu(layout: UILayout) -> None:
    for operator in (*operators.CLASSES, *calibration.CLASSES):
        layout.operator(operator.bl_idname)


FEATURE = Feature(
    classes=(
        suspend.VersorSuspended,
        *settings.CLASSES,
        *operators.CLASSES,
        *calibration.CLASSES,
        *source_list.CLASSES,
    ),
    properties=[
        Attachment(Scene, settings.NAME, settings.VersorLive),
        *(Attachment(holder, suspend.PROPERTY, suspend.VersorSuspended) for holder in suspend.HOLDER_TYPES),
    ],
    draw_menu=_draw_menu,
)
