"""The shadow catcher: a ground that shows nothing but the shadows on it.

Cycles has that built in. In EEVEE the ground is a holdout that keeps a trace of diffuse light, so that it
appears in the shadow pass, and it marks itself in a pass of its own. The compositor makes alpha of the two.
"""

from contextlib import suppress
from typing import Any

import numpy as np
from bpy.types import Context, Material, Object, Scene

from ....core._arrays import Floats
from ....core._tracks.path import Path
from ....core.errors import VersorError
from ....scene.meshes import shapes
from ....scene.objects.timeline import units_per_metre
from ..files import reading_of
from ..locked import has_set_ground
from ..record import has_source, track_record
from ..scenery import center_of, extent_of, logged_ground
from .parts import add_part, is_in_scene, remove_part
from .settings import composite_of, has_composite

GROUND_PASS = "Versor Ground"

_NAME = "Shadow Catcher"
# What Cycles bounces onto the objects: about that of asphalt, grass or a wooden floor.
_COLOR = (0.2, 0.2, 0.2)
# Too little to show in 8 bits.
_DIFFUSE_SHARE = 2e-4
_MIN_REACH_METRES = 100
_REACH_IN_PATHS = 10  # in multiples of the path's extent, or of its height
# A camera that comes nearer to the ground than this was tracked from its own height.
_MIN_HEIGHT_METRES = 0.01
_EYE_HEIGHT_METRES = 1.5
# A drone starts on the logged ground, and its barometer drifts.
_DRIFT_METRES = 1.0
_CORNERS = np.array([(-1.0, -1.0, 0.0), (1.0, -1.0, 0.0), (1.0, 1.0, 0.0), (-1.0, 1.0, 0.0)])


def add_catcher(scene: Scene) -> None:
    composite = composite_of(scene)
    if is_in_scene(scene, composite.catcher):
        return
    remove_part(composite.catcher)
    catcher = add_part(scene, shapes.mesh(_NAME, _CORNERS, [(0, 1, 2, 3)], _material()))
    catcher.is_shadow_catcher = True
    catcher.display_type = "WIRE"  # or it would hide the footage in the viewport
    composite.catcher = catcher
    composite.catcher_place = _place_of(catcher)


def place_catcher(context: Context, camera: Object) -> None:
    """Spread the catcher on the ground under the camera's path, unless the user has moved it."""
    composite = composite_of(context.scene)
    catcher = composite.catcher
    if catcher is None or _place_of(catcher) != composite.catcher_place:
        return
    path = _path_of(camera)
    x, y, _ = center_of(path)
    z = _ground_height(context, camera, path)
    span = max(extent_of(path), path[:, 2].max() - z)
    reach = max(_MIN_REACH_METRES * units_per_metre(context.scene), _REACH_IN_PATHS * span)
    catcher.location = x, y, z
    catcher.scale = reach, reach, 1
    composite.catcher_place = _place_of(catcher)


def remove_catcher(scene: Scene) -> None:
    remove_part(composite_of(scene).catcher)
    for view_layer in scene.view_layers:
        if GROUND_PASS in view_layer.aovs:
            view_layer.aovs.remove(view_layer.aovs[GROUND_PASS])


def ground_level(context: Context, camera: Object) -> float:
    """Return the world's Z at which the shadow catcher lies, or would lie."""
    scene = context.scene
    if has_composite(scene) and (catcher := composite_of(scene).catcher):
        return float(catcher.matrix_world.translation.z)
    return _ground_height(context, camera, _path_of(camera))


def _ground_height(context: Context, camera: Object, path: Floats) -> float:
    """Return the height that the log gives the ground, or else 0, but always one below the camera."""
    metre = units_per_metre(context.scene)
    highest = float(path[:, 2].min()) - _MIN_HEIGHT_METRES * metre
    logged = None
    if has_source(camera) and not has_set_ground(camera):
        with suppress(VersorError):
            logged = logged_ground(context, camera, reading_of(camera))
    if logged is not None and logged < highest + _DRIFT_METRES * metre:
        return min(logged, highest)
    return 0.0 if highest >= 0 else float(path[:, 2].min()) - _EYE_HEIGHT_METRES * metre


def _place_of(catcher: Object) -> str:
    return repr((catcher.location[:], catcher.rotation_euler[:], catcher.scale[:]))


def _path_of(camera: Object) -> Floats:
    if drawn_path := track_record(camera).drawn_path:
        return np.vstack(Path.from_text(drawn_path).runs)
    return np.array([camera.matrix_world.translation[:]])


def _material() -> Material:
    material = shapes.material(_NAME, _COLOR, roughness=1)
    tree: Any = material.node_tree
    shapes.find_node(material, "OUTPUT_MATERIAL").target = "CYCLES"  # type: ignore[attr-defined]
    kinds = ("Holdout", "BsdfDiffuse", "MixShader", "OutputMaterial", "OutputAOV")
    nodes = [tree.nodes.new(f"ShaderNode{kind}") for kind in kinds]
    for column, node in enumerate(nodes):
        node.location = 200 * column - 400, -200
    holdout, diffuse, mix, output, ground_pass = nodes
    mix.inputs[0].default_value = _DIFFUSE_SHARE
    tree.links.new(holdout.outputs[0], mix.inputs[1])
    tree.links.new(diffuse.outputs[0], mix.inputs[2])
    tree.links.new(mix.outputs[0], output.inputs["Surface"])
    output.target = "EEVEE"
    ground_pass.aov_name = GROUND_PASS
    ground_pass.inputs["Value"].default_value = 1
    return material
