"""The Perspective panel: the classical projections. Other packages hang their sub-panels on it."""

from . import _panel

CLASSES = _panel.CLASSES


def attach() -> None:
    pass


def detach() -> None:
    pass
