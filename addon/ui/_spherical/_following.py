"""Redrawing a triangle while its points are dragged."""

import bpy
from bpy.app import handlers, timers
from bpy.types import Depsgraph, Scene

from ...scene import _spherical_triangle
from ...scene._rig import role_of
from ...scene._spherical_settings import POINTS


def _follow() -> None:
    _spherical_triangle.follow_points(bpy.context)


@handlers.persistent  # type: ignore[untyped-decorator]
def _notice(_scene: Scene, depsgraph: Depsgraph) -> None:
    moved = (update.id.original for update in depsgraph.updates if update.is_updated_transform)
    # A rebuild deletes data, which is not safe until Blender has finished this update.
    if not timers.is_registered(_follow) and any(role_of(item) in POINTS for item in moved):
        timers.register(_follow)


def start() -> None:
    handlers.depsgraph_update_post.append(_notice)


def stop() -> None:
    handlers.depsgraph_update_post.remove(_notice)
    if timers.is_registered(_follow):
        timers.unregister(_follow)
