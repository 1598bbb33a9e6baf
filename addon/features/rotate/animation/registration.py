"""What the Repair subject adds to Blender."""

from bpy.types import UILayout, WindowManager

from ....ui.feature import Attachment, Feature
from . import settings
from .ui import flips, mode, panel, smooth, watching


def _draw_menu(layout: UILayout) -> None:
    layout.operator("versor.find_flips")
    layout.operator("versor.jump_to_flip", text="Jump to Next Flip")
    layout.operator("versor.repair_flips")
    layout.operator("versor.smooth_rotation")
    layout.operator("versor.suggest_euler_order")
    layout.operator_menu_enum("versor.convert_rotation_mode", "mode")


FEATURE = Feature(
    classes=(*settings.CLASSES, *flips.CLASSES, *panel.CLASSES, *smooth.CLASSES, *mode.CLASSES),
    properties=[Attachment(WindowManager, settings.PROPERTY, settings.VersorFindings)],
    handlers={
        "depsgraph_update_post": watching.notice_changes,
        "frame_change_post": watching.notice_frame,
        "undo_post": watching.mark_stale,
        "redo_post": watching.mark_stale,
        "load_post": watching.forget,
    },
    timers=[watching.go_on],
    on_disable=watching.forget,
    draw_menu=_draw_menu,
)
