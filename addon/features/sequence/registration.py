"""What the Sequence subject adds to Blender."""

from bpy.types import Object, PoseBone

from ...ui.feature import Attachment, Feature
from . import settings
from .step_list import PROPERTY
from .ui import (
    algebra,
    animate,
    append,
    gizmos,
    make_curves,
    operators,
    overlay,
    panel,
    presets,
    subpanels,
    watching,
    writing_help,
)

FEATURE = Feature(
    classes=(
        *settings.CLASSES,
        *animate.CLASSES,
        *append.CLASSES,
        *operators.CLASSES,
        *presets.CLASSES,
        *algebra.CLASSES,
        *make_curves.CLASSES,
        *writing_help.CLASSES,
        *panel.CLASSES,
        *subpanels.CLASSES,
        *gizmos.CLASSES,
    ),
    properties=[
        Attachment(Object, PROPERTY, settings.VersorSequence),
        Attachment(PoseBone, PROPERTY, settings.VersorSequence),
    ],
    handlers={"depsgraph_update_post": watching.follow_keys},
    timers=[watching.refit_after_drag, gizmos.push_undo_after_drag],
    overlays=[overlay.in_viewport],
    draw_menu=panel.draw_menu,
)
