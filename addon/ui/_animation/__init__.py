"""The animation tools of the Rotate panel: smoothing, changing the rotation mode, and flips."""

from bpy.types import WindowManager

from . import _operators, _panel, _properties
from ._panel import draw_menu

__all__ = ["CLASSES", "attach", "detach", "draw_menu"]

CLASSES = (*_properties.CLASSES, *_operators.CLASSES, *_panel.CLASSES)


def attach() -> None:
    setattr(WindowManager, _properties.PROPERTY, _properties.pointer())


def detach() -> None:
    delattr(WindowManager, _properties.PROPERTY)
