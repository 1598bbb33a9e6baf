"""Setting a composite up, making it anew from its camera, and removing it."""

import hashlib

import bpy
from bpy.types import Context, MovieClip, Object, Scene

from ....core.errors import VersorError
from ....scene.fcurves.keys import digest, read_keys
from ....scene.objects.cameras import camera_data
from ....scene.objects.timeline import frame_rate
from ....scene.stored import check_version
from ..camera import set_picture_size
from ..footage.lens import lens_fcurves, lens_of, lens_paths, lenses_over_time, picture_size
from ..footage.viewport import line_up_footage
from ..footage.wide import widening_for
from ..record import lens_record
from . import ground, lighting, nodes
from .changes import Value, change, restore
from .parts import is_in_scene, remove_collection
from .picture import Picture, picture_of
from .render_camera import remove_render_camera, use_render_camera
from .settings import PROPERTY, VERSION, composite_of, has_composite
from .shutter import match_shutter
from .warp import plan_warp

# With these, the footage comes out as it went in. A look goes first, since a view transform resets it.
_SETTINGS: dict[str, Value] = {
    "view_settings.look": "None",
    "view_settings.view_transform": "Standard",
    "display_settings.display_device": "sRGB",
    "view_settings.exposure": 0.0,
    "view_settings.gamma": 1.0,
    "view_settings.use_curve_mapping": False,
    "render.dither_intensity": 0.0,
    "render.film_transparent": True,
    "render.use_compositing": True,
    "render.use_sequencer": False,
    "render.use_border": False,
    "render.compositor_device": "CPU",  # which every render farm has
    "render.compositor_precision": "FULL",
    "render.pixel_aspect_x": 1.0,
    "render.pixel_aspect_y": 1.0,
}
_SHAPE_TOLERANCE = 0.01  # relative, for sides that were rounded when the footage was scaled
_FIRST_TO_SCALE_EXACTLY = (4, 4)


def set_up(context: Context, obj: Object, shadow_catcher: bool) -> list[str]:
    """Make the scene render over the camera's footage, and return warnings.

    Raises VersorError before any change if it cannot.
    """
    scene = context.scene
    composite = composite_of(scene)
    check_version(composite.version, VERSION, "This composite")
    _checked_picture(obj)
    widening_for([lens_of(scene, obj)])  # refuses a lens model that is not known
    if composite.camera != obj:
        remove_render_camera(scene)
    if not composite.version:
        composite.earlier_camera = scene.camera
    composite.version = VERSION
    composite.camera = obj
    scene.camera = obj
    for path, value in _SETTINGS.items():
        change(scene, path, value)
    if hasattr(scene.view_settings, "use_white_balance"):  # since Blender 4.3
        change(scene, "view_settings.use_white_balance", False)
    lighting.hide_scenery(scene)
    if not composite.sun:
        lighting.add_daylight(scene)
    if shadow_catcher:
        ground.add_catcher(scene)
    else:
        ground.remove_catcher(scene)
    warnings = rebuild(context)
    nodes.connect_group(scene)
    return warnings + _scene_warnings(scene)


def rebuild(context: Context) -> list[str]:
    """Make anew all that depends on the lens and the footage, and return warnings.

    Raises VersorError before any change if the camera or its footage is gone.
    """
    scene = context.scene
    composite = composite_of(scene)
    check_version(composite.version, VERSION, "This composite")
    obj = composite.camera
    if not is_in_scene(scene, obj):
        raise VersorError("The composite's camera was deleted; set it up for another, or remove it")
    picture = _checked_picture(obj)
    warnings = _use_size(scene, obj, picture)
    frames, lenses = lenses_over_time(scene, obj)
    warnings += line_up_footage(scene, obj)
    warp = plan_warp(frames, lenses)
    composite.widening = warp.widening if warp else 1
    if warp:
        use_render_camera(scene, obj, picture, warp.widening)
        warnings += warp.warnings
        if _scales_inexactly(scene):
            warnings.append(
                "This Blender distorts up to a pixel off unless the resolution is 100%; "
                "use that, or Blender 4.5 or later, for the final render"
            )
    else:
        remove_render_camera(scene)
    _keep_colors(scene, picture)
    nodes.build_group(scene, picture, warp)
    ground.place_catcher(context, obj)
    warnings += match_shutter(scene, obj, lenses[0])
    composite.warnings = "\n".join(warnings)
    composite.fingerprint = _fingerprint(scene)
    return warnings


def remove(scene: Scene) -> None:
    """Take out all that the composite added, and put back the settings that it changed."""
    check_version(composite_of(scene).version, VERSION, "This composite")
    nodes.remove_group(scene)
    remove_render_camera(scene)
    ground.remove_catcher(scene)
    lighting.remove_daylight(scene)
    remove_collection(scene)
    restore(scene)
    composite = composite_of(scene)
    if scene.camera == composite.camera and is_in_scene(scene, composite.earlier_camera):
        scene.camera = composite.earlier_camera
    composite.camera = composite.earlier_camera = composite.collection = composite.earlier_world = None
    scene.property_unset(PROPERTY)


def is_stale(scene: Scene) -> bool:
    """Return whether the lens, the footage or the shutter has changed since the composite was made."""
    return has_composite(scene) and composite_of(scene).fingerprint != _fingerprint(scene)


def _checked_picture(obj: Object) -> Picture:
    camera = camera_data(obj)
    if camera.type != "PERSP":
        raise VersorError(f"'{obj.name}' is not a perspective camera")
    picture = picture_of(obj)
    if picture is None:
        raise VersorError(f"'{obj.name}' has no footage or photograph; choose a clip under Track > Footage")
    if not all(picture.size):
        raise VersorError(f"The footage is missing or unreadable: {picture.source.filepath}")
    return picture


def _use_size(scene: Scene, obj: Object, picture: Picture) -> list[str]:
    """Render at the footage's size. A lens is in shares of the picture, so it suits a scaled copy too."""
    width, height = picture.size
    change(scene, "render.resolution_x", width)
    change(scene, "render.resolution_y", height)
    lens_width, lens_height = picture_size(scene, obj)
    if (lens_width, lens_height) == picture.size:
        return []
    set_picture_size(scene, camera_data(obj), picture.size, on_scene=False)
    if abs(lens_width / lens_height * height / width - 1) < _SHAPE_TOLERANCE:
        return []
    return [
        f"The lens is for pictures of {lens_width} x {lens_height}, but the footage is {width} x {height}"
    ]


def _scales_inexactly(scene: Scene) -> bool:
    return bpy.app.version < _FIRST_TO_SCALE_EXACTLY and scene.render.resolution_percentage != 100


def _keep_colors(scene: Scene, picture: Picture) -> None:
    """Read a movie as sRGB, which is how it is written. Blender 5 goes by the movie's tags."""
    source = picture.source
    if isinstance(source, MovieClip) and source.source == "MOVIE" and source.is_editable:
        change(scene, "colorspace_settings.name", "sRGB", source)


def _scene_warnings(scene: Scene) -> list[str]:
    warnings = []
    if str(scene.render.engine) == "BLENDER_WORKBENCH" and composite_of(scene).catcher:
        warnings.append(
            "Workbench cannot catch shadows, so the ground hides the footage; use EEVEE or Cycles"
        )
    if any(marker.camera and marker.camera != scene.camera for marker in scene.timeline_markers):
        warnings.append("Markers switch to other cameras, which will render over this camera's footage too")
    return warnings


def _fingerprint(scene: Scene) -> str:
    composite = composite_of(scene)
    obj = composite.camera
    if not is_in_scene(scene, obj):
        return ""
    camera = camera_data(obj)
    record = lens_record(camera)
    picture = picture_of(obj)
    inputs: list[object] = [record.distortion_model, record.image_size[:], composite.exposure, record.readout]
    if picture:
        inputs += [picture.source.name, picture.size, picture.turn]
    if record.readout or composite.exposure:
        inputs += [scene.render.engine, frame_rate(scene)]
    if record.distortion_model:
        fcurves = lens_fcurves(camera)
        animated = {fcurve.data_path for fcurve in fcurves}
        inputs += [camera.path_resolve(path) for path in lens_paths(camera) if path not in animated]
        inputs += [digest(read_keys(fcurve) for fcurve in fcurves), camera.sensor_fit]
        inputs += [getattr(camera.dof.focus_object, "name", ""), camera.dof.focus_subtarget]
        inputs.append(_scales_inexactly(scene))
    return hashlib.sha256(repr(inputs).encode()).hexdigest()
