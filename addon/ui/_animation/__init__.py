"""The animation tools of the Rotate panel: smoothing, changing the rotation mode, and flips."""

from bpy.props import PointerProperty
from bpy.types import UILayout, WindowManager

from .._form import add_forms, remove_forms
from . import _findings, _flips, _mode, _smooth

__all__ = ["CLASSES", "attach", "detach", "draw_menu"]

CLASSES = (*_findings.CLASSES, *_smooth.CLASSES, *_mode.CLASSES, *_flips.CLASSES)


def draw_menu(layout: UILayout) -> None:
    layout.separator()
    layout.operator("versor.smooth_rotation")
    layout.operator_menu_enum("versor.convert_rotation_mode", "mode")
    layout.operator("versor.suggest_euler_order")
    layout.operator("versor.find_flips")
    layout.operator("versor.jump_to_flip", text="Jump to Next Flip")
    layout.operator("versor.repair_flips")


def attach() -> None:
    setattr(WindowManager, _findings.PROPERTY, PointerProperty(type=_findings.VersorFindings))  # type: ignore[func-returns-value]
    add_forms(CLASSES)


def detach() -> None:
    remove_forms(CLASSES)
    delattr(WindowManager, _findings.PROPERTY)
