"""The Track panel: tracker files onto cameras and other objects."""

import bpy
from bpy.types import Context, Menu

from . import _operators, _panel

CLASSES = (*_operators.CLASSES, *_panel.CLASSES)


def _draw_import_entry(menu: Menu, _context: Context) -> None:
    menu.layout.operator("versor.import_track", text="Camera Track (TUM, KITTI, EuRoC, CSV)")


def attach() -> None:
    bpy.types.TOPBAR_MT_file_import.append(_draw_import_entry)


def detach() -> None:
    bpy.types.TOPBAR_MT_file_import.remove(_draw_import_entry)
