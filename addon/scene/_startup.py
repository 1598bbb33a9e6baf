"""Blender's startup scene, whose cube would swallow a rig and whose camera and lamp are not aimed at one."""

from typing import Any

import numpy as np
from bpy.types import Object, Scene, World

_PLACES = {"MESH": (0, 0, 0), "LIGHT": (4.0762, 1.0055, 5.9039), "CAMERA": (7.3589, -6.9258, 4.9583)}
_GREY = 0.0509


def is_untouched(scene: Scene) -> bool:
    """Whether the scene holds nothing but what is left of the cube, the lamp and the camera."""
    return all(map(_is_original, scene.objects)) and (scene.world is None or _is_grey(scene.world))


def _is_original(item: Object) -> bool:
    data: Any = item.data
    if item.type not in _PLACES or not item.is_editable or item.animation_data or item.constraints:
        return False
    if item.parent or not np.allclose(item.location[:], _PLACES[item.type], atol=1e-3):
        return False
    if item.type == "MESH":
        is_plain = len(data.vertices) == 8 and not item.modifiers and item.matrix_basis.is_identity
        return bool(is_plain and all(abs(part) == 1 for each in data.vertices for part in each.co))
    if item.type == "LIGHT":
        return bool(data.type == "POINT" and data.energy == 1000)
    is_aimed = np.allclose(item.rotation_euler[:], (1.1093, 0, 0.8149), atol=1e-3)
    return bool(is_aimed and data.type == "PERSP" and data.lens == 50)


def _is_grey(world: World) -> bool:
    nodes: Any = world.node_tree.nodes if world.node_tree else ()
    skies = [node.inputs["Color"].default_value[:3] for node in nodes if node.type == "BACKGROUND"]
    return len(nodes) == 2 and len(skies) == 1 and bool(np.allclose(skies, _GREY, atol=1e-3))


def set_aside(scene: Scene, originals: list[Object]) -> None:
    """Make it count as an empty scene. The objects are only hidden."""
    for item in originals:
        if scene.camera == item:
            scene.camera = None
        item.hide_render = True
        for layer in scene.view_layers:
            if item.name in layer.objects:
                item.select_set(False, view_layer=layer)
                item.hide_set(True, view_layer=layer)
    scene.world = None
