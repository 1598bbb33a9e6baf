"""The Versor submenu of the Object and Pose menus, through which search finds the operators."""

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


class VERSOR_MT_tools(Menu):
    bl_label = "Versor"

    def draw(self, context: Context) -> None:
        _rotate.draw_menu(self.layout)
        self.layout.separator()
        _sequence.draw_menu(self.layout)
        _gimbal.draw_menu(self.layout)
        _animation.draw_menu(self.layout)
        _track.draw_menu(self.layout)
        _refine.draw_menu(self.layout)
        _live.draw_menu(self.layout)
        _takes.draw_menu(self.layout)
        _perspective.draw_menu(self.layout)
        _match.draw_menu(self.layout)
        _binocular.draw_menu(self.layout)
        _homogeneous.draw_menu(self.layout)
        _earth.draw_menu(self.layout)
        _sun.draw_menu(self.layout)
        _orbit.draw_menu(self.layout)
        _spherical.draw_menu(self.layout)
        _phase_space.draw_menu(self.layout)
        _flight.draw_menu(self.layout)
        _magnetic.draw_menu(self.layout)
        _rigs.draw_menu(self.layout)


CLASSES = (VERSOR_MT_tools,)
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
