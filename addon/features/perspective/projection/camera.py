"""The camera of a classical projection: adding it, its stored settings, and going back to the one before."""

from contextlib import suppress
from dataclasses import fields
from typing import TYPE_CHECKING, cast

import bpy
from bpy.types import ID, Camera, Object, Scene

from ....core.errors import VersorError
from ....scene.fcurves.actions import animation_of
from ....scene.stored import check_version, settings_on
from ..binocular.stereo import is_binocular, is_rig_driver, remove_binocular
from .parameters import Overrides, Parameters

if TYPE_CHECKING:
    from .settings import VersorProjection

PROPERTY = "versor_projection"

_VERSION = 1
_ANCHOR_DISPLAY_SIZE = 0.001  # too small to see


def settings_of(camera: Object) -> "VersorProjection":
    return cast("VersorProjection", settings_on(camera, PROPERTY))


def is_projection(obj: Object | None) -> bool:
    return obj is not None and obj.type == "CAMERA" and settings_of(obj).version != 0


def stored_parameters(settings: "VersorProjection") -> Parameters:
    values = {field.name: getattr(settings, field.name) for field in fields(Parameters)}
    values["axis_scales"] = tuple(values["axis_scales"])  # Blender's array would change with the setting
    return Parameters(**values)


def stored_overrides(settings: "VersorProjection") -> Overrides:
    """Return the values with which `resolve` keeps the projection as it is. Scales follow from angles."""
    values = vars(stored_parameters(settings))
    return {name: value for name, value in values.items() if name not in ("kind", "axis_scales")}


def _is_from_library(block: ID) -> bool:
    return bool(block.library or block.override_library)


def _is_animated(camera: Object) -> bool:
    """Return whether the camera or its lens has keys, or any driver but that of a binocular rig."""
    for block in (camera, camera.data):
        animation = animation_of(block)
        if animation is None:
            continue
        if animation.action or animation.nla_tracks:
            return True
        if not all(is_rig_driver(camera, fcurve) for fcurve in animation.drivers):
            return True
    return False


def _is_taken_over(camera: Object) -> bool:
    """Return whether the user has animated, constrained or parented the camera."""
    has_own_parent = camera.parent not in (None, settings_of(camera).anchor)
    return _is_animated(camera) or bool(camera.constraints) or has_own_parent


def check_changeable(camera: Object) -> None:
    """Raise VersorError if the camera may no longer follow its projection's settings."""
    check_version(settings_of(camera).version, _VERSION, f"'{camera.name}'")
    if _is_from_library(camera) or _is_from_library(camera.data):
        raise VersorError(f"'{camera.name}' comes from a library; change it in its own file")
    if _is_taken_over(camera):
        raise VersorError(f"'{camera.name}' is animated, constrained or parented; choose a projection again")


def changeable_projection(scene: Scene) -> Object | None:
    """Return the scene camera if it is a projection that can change."""
    camera = scene.camera
    if is_projection(camera) and camera.name in scene.objects:
        with suppress(VersorError):
            check_changeable(camera)
            return camera
    return None


def ensure_projection_camera(scene: Scene) -> Object:
    """Return the scene camera if it is a projection that can change, or else a new one in its place."""
    return changeable_projection(scene) or _add_camera(scene)


def _add_camera(scene: Scene) -> Object:
    earlier = scene.camera
    data = bpy.data.cameras.new("Projection")
    if earlier and earlier.type == "CAMERA":
        for name in ("sensor_fit", "sensor_width", "sensor_height"):
            setattr(data, name, getattr(earlier.data, name))
    camera = bpy.data.objects.new("Projection", data)
    scene.camera = camera
    scene.collection.objects.link(camera)
    settings = settings_of(camera)
    settings.version = _VERSION
    settings.earlier_camera = earlier
    return camera


def attach_anchor(camera: Object) -> None:
    """Parent the camera to an empty of its own, since a parent inverse only counts under a parent."""
    settings = settings_of(camera)
    anchor = settings.anchor
    if anchor is None:
        anchor = bpy.data.objects.new(f"{camera.name} Anchor", None)
        anchor.hide_select = True
        anchor.empty_display_size = _ANCHOR_DISPLAY_SIZE
        for collection in camera.users_collection:
            collection.objects.link(anchor)
    camera.parent = anchor
    settings.anchor = anchor


def detach_anchor(camera: Object) -> None:
    """Clear the camera's parent, and delete its anchor unless that has other children."""
    settings = settings_of(camera)
    anchor = settings.anchor
    camera.parent = None
    settings.anchor = None
    if anchor and not anchor.children:
        bpy.data.objects.remove(anchor)


def earlier_camera(scene: Scene) -> Object | None:
    """Return the camera that the scene had before its projection, if that is still in the scene."""
    if not is_projection(scene.camera):
        return None
    earlier: Object | None = settings_of(scene.camera).earlier_camera
    if earlier and scene.objects.get(earlier.name) == earlier:
        return earlier
    return None


def restore_earlier_camera(scene: Scene) -> None:
    """Go back to the earlier camera, and delete the projection's unless the user has put work into it."""
    camera = scene.camera
    earlier = earlier_camera(scene)
    if _is_in_use(scene, camera) or _is_taken_over(camera) or _is_from_library(camera):
        scene.camera = earlier
        return
    if is_binocular(camera):
        remove_binocular(scene, camera)
    # A viewport leaves the camera view if its camera is deleted, so hand over first.
    scene.camera = earlier
    data = cast(Camera, camera.data)
    detach_anchor(camera)
    bpy.data.objects.remove(camera)
    if not data.users:
        bpy.data.cameras.remove(data)


def _is_in_use(scene: Scene, camera: Object) -> bool:
    """Return whether a child, another scene or a timeline marker needs the camera."""
    has_marker = any(marker.camera == camera for marker in scene.timeline_markers)
    return bool(camera.children) or len(camera.users_scene) > 1 or has_marker
