"""The way from an example back to the user's own scene, and to the view that they had of it."""

from operator import attrgetter
from typing import NamedTuple

import bpy
from bpy.types import Context, Scene, SpaceView3D
from mathutils import Quaternion, Vector

from .catalog import example_in

# What an example changes in the viewport.
_VIEW_SETTINGS = (
    "region_3d.view_perspective",
    "region_3d.view_location",
    "region_3d.view_rotation",
    "region_3d.view_distance",
    "shading.type",
    "shading.color_type",
    "overlay.show_overlays",
)


class Place(NamedTuple):
    """Where the user was. It holds no reference to Blender's data, which an undo may free."""

    scene_uid: int
    view_layer: str
    view: dict[str, object]

    @classmethod
    def of(cls, context: Context) -> "Place":
        view = {}
        if isinstance(context.space_data, SpaceView3D):
            for path in _VIEW_SETTINGS:
                value = attrgetter(path)(context.space_data)
                view[path] = value.copy() if isinstance(value, Vector | Quaternion) else value
        return cls(context.scene.session_uid, context.view_layer.name, view)


_left: Place | None = None


def remember(context: Context) -> None:
    """Note the scene and the view, unless they are another example's."""
    global _left
    if not example_in(context.scene):
        _left = Place.of(context)


def own_scene() -> Scene | None:
    """Return the scene that the user left for an example, or else their first."""
    scenes = [scene for scene in bpy.data.scenes if not example_in(scene)]
    left = [scene for scene in scenes if _left and scene.session_uid == _left.scene_uid]
    return next(iter(left or scenes), None)


def go_back(context: Context, scene: Scene) -> None:
    """Show the scene, and if it is the one that was left, as it was then."""
    window = context.window or context.window_manager.windows[0]
    viewport = context.space_data
    window.scene = scene
    if _left is None or _left.scene_uid != scene.session_uid:
        return
    window.view_layer = scene.view_layers.get(_left.view_layer, window.view_layer)
    if isinstance(viewport, SpaceView3D):
        for path, value in _left.view.items():
            part, name = path.split(".")
            setattr(getattr(viewport, part), name, value)
