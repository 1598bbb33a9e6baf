"""What every example's scene needs: a camera, light, a floor, and a render that is quick."""

import importlib
from typing import cast

import bpy
import numpy as np
from bpy.types import Object, Scene, SunLight
from mathutils import Vector

from ....scene.meshes import shapes
from ....scene.meshes.shapes import Color

Point = tuple[float, float, float]

_RENDER_SIZE = (960, 540)
_SAMPLES, _SAMPLES_WITHOUT_DENOISER = 16, 64
_BOUNCES = 3

_FLOOR_COLOR = (0.022, 0.036, 0.075)
_FLOOR_IN_VIEWPORT = (0.09, 0.13, 0.24, 1)  # as light as in the render, where it mirrors the sky
_FLOOR_REACH = 400
# Just under the viewport's grid, which would flicker in the same plane.
_FLOOR_HEIGHT = -0.002
_STUDIO_SKY = (0.34, 0.43, 0.6)
_TOWARD_STUDIO_SUN = (-0.5, -0.55, 0.8)
_STUDIO_SUN_ANGLE = 0.15  # radians, for soft shadows
_SUN_STRENGTH = 2.6
_SUN_COLOR = (1.0, 0.95, 0.87)


def use_quick_render(scene: Scene) -> None:
    render = scene.render
    render.resolution_x, render.resolution_y = _RENDER_SIZE
    scene.view_settings.view_transform = "Standard"  # type: ignore[assignment]
    scene.sync_mode = "FRAME_DROP"
    # Cycles needs no graphics driver and compiles no shaders, but it is an add-on that can be turned off.
    if hasattr(scene, "cycles"):
        render.engine = "CYCLES"  # type: ignore[assignment]
        scene.cycles.max_bounces = _BOUNCES
        scene.cycles.use_denoising = _has_denoiser()
        scene.cycles.samples = _SAMPLES if _has_denoiser() else _SAMPLES_WITHOUT_DENOISER
        scene.cycles.preview_samples = _SAMPLES


def _has_denoiser() -> bool:
    """Some Linux distributions build Blender without one, and then a render that asks for it fails."""
    return bool(importlib.import_module("_cycles").with_openimagedenoise)


def add_camera(scene: Scene, place: Point, looking_at: Point, lens: float = 50) -> Object:
    data = bpy.data.cameras.new("Camera")
    data.lens = lens
    data.passepartout_alpha = 0.85
    camera = scene.camera = shapes.add_object(scene.collection, data)
    camera.location = place
    camera.rotation_euler = (Vector(place) - Vector(looking_at)).to_track_quat("Z", "Y").to_euler()
    return camera


def add_daylight(scene: Scene, toward_sun: Point, sky: Color, sun_angle: float = 0.02) -> None:
    light = cast(SunLight, bpy.data.lights.new("Sun", "SUN"))
    light.energy = _SUN_STRENGTH
    light.color = _SUN_COLOR
    light.angle = sun_angle
    sun = shapes.add_object(scene.collection, light)
    direction = Vector(toward_sun).normalized()
    sun.rotation_euler = direction.to_track_quat("Z", "Y").to_euler()
    # A sun's place has no effect, so it goes where the viewport does not draw it over the subject.
    sun.location = _FLOOR_REACH * direction
    scene.world = shapes.world("Sky", sky)


def add_studio(scene: Scene) -> None:
    """Add a dark floor at height 0, under soft light."""
    corners = _FLOOR_REACH * np.array([(-1.0, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])
    surface = shapes.material("Floor", _FLOOR_COLOR, roughness=0.9)
    surface.diffuse_color = _FLOOR_IN_VIEWPORT
    floor = shapes.add_object(scene.collection, shapes.mesh("Floor", corners, [(0, 1, 2, 3)], surface))
    floor.location.z = _FLOOR_HEIGHT
    floor.hide_select = True
    add_daylight(scene, _TOWARD_STUDIO_SUN, _STUDIO_SKY, _STUDIO_SUN_ANGLE)


def hide_sequence_drawing(obj: Object) -> None:
    """The arcs and handles of the steps would hide the object that the example is about."""
    sequence = obj.versor_sequence  # type: ignore[attr-defined]
    sequence.show_drawing = sequence.show_gizmos = False
