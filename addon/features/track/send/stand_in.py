"""A scene of its own for Blender's exporters, with one plain camera that has a key on every frame.

So they see no parents, constraints, other takes or other objects, and the user's scene is not touched.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from typing import Literal, NamedTuple

import bpy
import numpy as np
from bpy.types import ID, Camera, Object, Scene

from ....core import euler
from ....core._arrays import Floats
from ....footage.clip import exact_rate
from ....formats._handoff.shot import Shot
from ....scene.animate.suspend import set_path
from ....scene.fcurves import actions
from ....scene.fcurves.keys import linear_keys, replace_keys
from ....scene.objects.viewport import show_scene

_MOST_FPS = 32_767
_RATE_TOLERANCE = 1e-7


class StandIn(NamedTuple):
    scene: Scene
    obj: Object
    camera: Camera


def key(owner: ID, path: str, frames: Floats, values: Floats) -> None:
    """Give a property a linear key on each frame, from values (n,) or (n, channels)."""
    replace_keys(owner, path, "Shot", linear_keys(frames, values.reshape(len(frames), -1)))


@contextmanager
def stand_in(
    shot: Shot, units_per_metre: float = 1.0, rotation_mode: Literal["QUATERNION", "XZY"] = "QUATERNION"
) -> Iterator[StandIn]:
    """Build the shot as a scene, which is the context's within the block. Afterwards it is gone."""
    with ExitStack() as undo:
        camera = bpy.data.cameras.new(_vacate(bpy.data.cameras, shot.name, undo))
        undo.callback(bpy.data.cameras.remove, camera)
        obj = bpy.data.objects.new(_vacate(bpy.data.objects, shot.name, undo), camera)
        undo.callback(bpy.data.objects.remove, obj)
        scene = bpy.data.scenes.new(_vacate(bpy.data.scenes, shot.title, undo))
        undo.callback(bpy.data.scenes.remove, scene)
        undo.callback(_remove_actions, obj, camera)
        scene.collection.objects.link(obj)
        scene.camera = obj
        _set_up_scene(scene, shot, units_per_metre)
        obj.rotation_mode = rotation_mode
        _set_up_object(obj, shot, units_per_metre)
        _set_up_lens(camera, shot, units_per_metre)

        if window := bpy.context.window:
            # The exporter of glTF makes the window show the scene that it writes.
            undo.callback(show_scene, window, window.scene, window.view_layer)
        with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]):
            scene.frame_set(shot.first_frame)
            yield StandIn(scene, obj, camera)


def _vacate(blocks: Iterable[ID], name: str, undo: ExitStack) -> str:
    """Free a name until `undo` closes, and return it. The exporters write the stand-in's own names."""
    for block in blocks:
        if block.name == name and not (block.library or block.override_library):
            undo.callback(setattr, block, "name", name)
            block.name = "Versor Sending"
            break
    return name


def _remove_actions(*owners: ID) -> None:
    animations = filter(None, map(actions.animation_of, owners))
    for action in {animation.action for animation in animations if animation.action}:
        bpy.data.actions.remove(action)


def _set_up_scene(scene: Scene, shot: Shot, units_per_metre: float) -> None:
    render = scene.render
    # As a fraction, since 1.001 is not exact in single precision, and 30000 / 1001 is.
    rate = exact_rate(shot.rate, _RATE_TOLERANCE)
    frames = rate.numerator
    while frames > _MOST_FPS:
        frames //= 2
    render.fps = frames
    render.fps_base = float(Fraction(frames) / rate)
    render.resolution_x, render.resolution_y = shot.size
    render.resolution_percentage = 100
    render.pixel_aspect_x = max(shot.pixel_aspect, 1)
    render.pixel_aspect_y = max(1 / shot.pixel_aspect, 1)
    scene.unit_settings.scale_length = 1 / units_per_metre
    scene.frame_end = shot.last_frame
    scene.frame_start = shot.first_frame


def _set_up_object(obj: Object, shot: Shot, units_per_metre: float) -> None:
    frames = shot.track.times
    positions, quaternions = shot.poses()
    key(obj, "location", frames, positions * units_per_metre)
    if obj.rotation_mode == "QUATERNION":
        key(obj, "rotation_quaternion", frames, quaternions)
    else:
        # Never played between frames, so they need not be continuous, and small angles are more exact.
        order = obj.rotation_mode[::-1]
        angles = euler.to_angles(quaternions, order)
        key(obj, "rotation_euler", frames, angles[:, [order.index(axis) for axis in "XYZ"]])
    for name, text in shot.labels().items():
        obj[name] = text


def _set_up_lens(camera: Camera, shot: Shot, units_per_metre: float) -> None:
    frames, optics = shot.track.times, shot.optics
    # With the film in the picture's shape, it no longer matters which side a program fits.
    camera.sensor_fit = "HORIZONTAL"
    camera.sensor_width = optics.film_width_mm
    camera.sensor_height = shot.film_height_mm
    camera.clip_start, camera.clip_end = (limit * units_per_metre for limit in shot.clip_range_m)
    _set_or_key(camera, "lens", frames, optics.focal_mm)
    _set_or_key(camera, "shift_x", frames, optics.shift[:, 0])
    _set_or_key(camera, "shift_y", frames, optics.shift[:, 1])
    if optics.focus_m is not None:
        camera.dof.use_dof = True
        _set_or_key(camera, "dof.focus_distance", frames, optics.focus_m * units_per_metre)
    if optics.f_stop is not None:
        _set_or_key(camera, "dof.aperture_fstop", frames, optics.f_stop)


def _set_or_key(camera: Camera, path: str, frames: Floats, values: Floats) -> None:
    set_path(camera, path, float(values[0]))
    if np.ptp(values) > 0:
        key(camera, path, frames, values)
