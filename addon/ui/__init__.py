"""The sidebar tab, one package a panel. Internal; scripts use the operators in `bpy.ops.versor`."""

import bpy

from ..scene import _stored
from . import (
    _animation,
    _binocular,
    _earth,
    _flight,
    _gimbal,
    _guides,
    _homogeneous,
    _lab,
    _live,
    _magnetic,
    _match,
    _menu,
    _orbit,
    _overlay,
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

# Each has `CLASSES`, and `attach` and `detach` for what it adds to Blender's own types and menus.
_PARTS = (
    _overlay,
    _rotate,
    _animation,
    _gimbal,
    _sequence,
    _track,
    _refine,
    _live,
    _takes,
    _perspective,
    _match,
    _guides,
    _binocular,
    _homogeneous,
    _rigs,
    _earth,
    _sun,
    _orbit,
    _lab,
    _spherical,
    _phase_space,
    _flight,
    _magnetic,
    _menu,
)


def _register() -> None:
    _stored.register()
    for part in _PARTS:
        for cls in part.CLASSES:
            bpy.utils.register_class(cls)
        part.attach()


def _unregister() -> None:
    for part in reversed(_PARTS):
        part.detach()
        for cls in reversed(part.CLASSES):
            bpy.utils.unregister_class(cls)
    _stored.unregister()
