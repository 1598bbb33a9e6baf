"""What the Rotate subject, but for its mechanisms and its gimbal, adds to Blender."""

from bpy.types import Operator, Scene, UILayout

from ...ui.feature import Attachment, Feature
from . import overlay, settings
from .ui import aim, align, apply, factor, panel, readout, spin, transition

_CLASSES: tuple[type, ...] = (
    *settings.CLASSES,
    *panel.CLASSES,
    *spin.CLASSES,
    *aim.CLASSES,
    *align.CLASSES,
    *readout.CLASSES,
    *apply.CLASSES,
    *transition.CLASSES,
    *factor.CLASSES,
)


def _draw_menu(layout: UILayout) -> None:
    for cls in _CLASSES:
        if issubclass(cls, Operator):
            layout.operator(cls.bl_idname)


FEATURE = Feature(
    classes=_CLASSES,
    properties=[
        Attachment(Scene, settings.ROTATE_PROPERTY, settings.VersorRotate),
        Attachment(Scene, settings.ALIGN_PROPERTY, settings.VersorAlign),
    ],
    overlays=[overlay.pair_drawings],
    draw_menu=_draw_menu,
)
