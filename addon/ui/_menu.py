"""The Versor submenu of the Object and Pose menus, through which search finds the operators."""

from types import ModuleType

import bpy
from bpy.types import Context, Menu

from . import (
    _animation,
    _binocular,
    _earth,
    _flight,
    _gimbal,
    _homogeneous,
    _live,
    _magnetic,
    _match,
    _orbit,
    _perspective,
    _phase_space,
    _refine,
    _rigs,
    _rotate,
    _sequence,
    _spherical,
    _sun,
    _takes,
    _track,
)


def _submenu(name: str, label: str, *parts: ModuleType) -> type[Menu]:
    def draw(menu: Menu, _context: Context) -> None:
        for part in parts:
            if part is not parts[0]:
                menu.layout.separator()
            part.draw_menu(menu.layout)

    return type(f"VERSOR_MT_tools_{name}", (Menu,), {"bl_label": label, "draw": draw})


_SUBMENUS = (
    _submenu("rotate", "Rotate", _rotate, _animation, _gimbal),
    _submenu("sequence", "Sequence", _sequence),
    _submenu("track", "Track", _track, _refine),
    _submenu("live", "Live", _live, _takes),
    _submenu("perspective", "Perspective", _perspective, _binocular, _match, _homogeneous),
    _submenu("earth", "Earth & Sky", _earth, _orbit, _sun),
    _submenu("lab", "Lab", _spherical, _phase_space, _flight, _magnetic),
)


class VERSOR_MT_tools(Menu):
    bl_label = "Versor"

    def draw(self, context: Context) -> None:
        for submenu in _SUBMENUS:
            self.layout.menu(submenu.__name__)
        self.layout.separator()
        _rigs.draw_menu(self.layout)


CLASSES = (*_SUBMENUS, VERSOR_MT_tools)
_HOSTS = ("VIEW3D_MT_object", "VIEW3D_MT_pose", "VIEW3D_MT_edit_mesh")


def _draw_entry(menu: Menu, _context: Context) -> None:
    menu.layout.separator()
    menu.layout.menu("VERSOR_MT_tools")


def attach() -> None:
    for host in _HOSTS:
        getattr(bpy.types, host).append(_draw_entry)


def detach() -> None:
    for host in _HOSTS:
        getattr(bpy.types, host).remove(_draw_entry)
