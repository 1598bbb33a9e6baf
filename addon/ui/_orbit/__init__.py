"""The Orbit and Weather Satellite sub-panels of Earth & Sky."""

from .._rigs import add_kinds, remove_kinds
from . import _operators, _panel
from ._panel import draw_menu

__all__ = ["CLASSES", "attach", "detach", "draw_menu"]

CLASSES = (*_operators.CLASSES, *_panel.CLASSES)


def attach() -> None:
    add_kinds(CLASSES)


def detach() -> None:
    remove_kinds(CLASSES)
