"""Driving an object, or a new camera, from a tracker file."""

import string
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import cast

import bpy
from bpy.types import Camera, Context, Object

from ...core.errors import VersorError
from ...formats import Reading
from ...formats._registry import VIDEO_FORMAT_NAMES
from ...scene.objects.body import Body
from ...scene.objects.selection import link_object, select_only
from ...scene.rigs.framing import startup_objects
from ...scene.stored import check_version
from . import keys, refinement, shake
from .apply import Prepared, commit, fit_range, move_followers, prepare, written_keys
from .camera import fit_clip_range
from .files import absolute_path
from .record import VERSION, has_source, track_record
from .settings import NAMES, TAKE_NAMES, Values, assign, storable, values_of
from .step_back import blocker_of, describe_blocker, move_by, offset_out_of

# These settings belong to the camera, and not to the other bodies of its file or to a shake.
_CAMERA_ONLY = ("footage", "resolution", "use_points")
_EMPTY_DISPLAY_SIZE = 0.2


def import_reading(
    context: Context,
    reading: Reading,
    target: Object | None,
    settings: Values,
    others: Sequence[Reading] = (),
    *,
    step_back: bool = False,
    rig_cameras: Mapping[str, str] | None = None,
) -> tuple[Object, list[str]]:
    """Key `target`, or a new scene camera, and fit the scene's range. Return the object and warnings.

    settings: those of `TrackSettings` that are not at their defaults.
    others: more bodies of the file. Each gets a new empty, on the same clock.
    rig_cameras: by name, those of `others` that get a camera instead, each with its Footage setting.
    step_back: if the file has no positions, move a new camera out of an object that it would start inside.
        Also hide the cube of Blender's startup scene, if it would stand in front of a new camera's footage.

    Raises VersorError if any of them cannot be keyed, and then leaves the scene as it was.
    """
    scene = context.scene
    name = _camera_name(reading, settings["filepath"])
    if not settings["filepath"].startswith("//"):
        settings = settings | {"filepath": absolute_path(settings["filepath"])}
    if settings.get("motion") == "SHAKE":
        if others:
            raise VersorError("Shake comes from one body; import the others by themselves")
        return _import_shake(context, reading, target or scene.camera, settings)

    is_same_file = target is not None and track_record(target).filepath == settings["filepath"]
    had_other_file = has_source(target) and not is_same_file
    in_the_way = [each for each in startup_objects(context) or () if each.type == "MESH"] if step_back else []
    clock_start = min(body.start_time for body in (reading, *others))
    with ExitStack() as undo:
        obj = target or add_object(context, undo, name, bpy.data.cameras.new(storable(name)))
        main = _prepare_with_settings(context, undo, obj, reading, settings, clock_start)
        # These come second, since the camera's footage may have changed the scene's rate.
        companions = [
            _prepare_other(context, undo, other, settings, clock_start, rig_cameras or {}) for other in others
        ]
        undo.pop_all()

    if target is None:
        _make_scene_camera(context, main)
        if main.plate:
            for cube in in_the_way:
                cube.hide_render = True
                cube.hide_set(True)
    warnings = commit(context, main, _stale_keys(main, is_same_file), is_import=True)
    if had_other_file and refinement.is_refined(obj):
        warnings.append("The earlier track's clean-up and placement still apply; Reset Track turns them off")
    if blocker := blocker_of(context, obj):
        if step_back and target is None and main.track.positions is None:
            move_by(obj, offset_out_of(context, obj, blocker))
            context.view_layer.update()
        else:
            warnings.append(f"{describe_blocker(blocker)}; use Step Back under Track")
    for companion in companions:
        warnings += _commit_other(context, companion)

    warnings += move_followers(context, obj)
    fit_range(scene, [prepared.obj for prepared in (main, *companions)])
    return obj, warnings


def _camera_name(reading: Reading, filepath: str) -> str:
    """Return the body's name, or the file's if the body has none or only a number."""
    if reading.format in VIDEO_FORMAT_NAMES:  # Its bodies are all the one camera.
        return Path(filepath).stem
    return reading.body if reading.body.strip(string.digits) else Path(filepath).stem


def _stale_keys(prepared: Prepared, is_same_file: bool) -> keys.WrittenKeys | None:
    """Return the keys of the object's earlier track, if the new track is to remove them all."""
    earlier = written_keys(prepared.obj)
    frames = prepared.track.times
    # Another file at another time is a further take, and leaves the earlier one alone.
    overlaps = frames[0] <= earlier.last and earlier.first <= frames[-1]
    if (overlaps or is_same_file) and not keys.was_edited(prepared.obj, earlier):
        return earlier
    return None


def _make_scene_camera(context: Context, prepared: Prepared) -> None:
    obj = prepared.obj
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    select_only(context, obj)
    context.scene.camera = obj
    fit_clip_range(context.scene, cast(Camera, obj.data), prepared.track, is_new=True)


def _prepare_other(
    context: Context,
    undo: ExitStack,
    reading: Reading,
    settings: Values,
    clock_start: float,
    rig_cameras: Mapping[str, str],
) -> Prepared:
    settings = _without_camera_settings(settings) | {"body": reading.body, "nose": "AUTO", "top": "AUTO"}
    camera = None
    if reading.body in rig_cameras:
        camera = bpy.data.cameras.new(storable(reading.body))
        # The scene's size stays that of the main camera.
        settings |= {"footage": rig_cameras[reading.body], "use_resolution": False, "use_model": False}
    obj = add_object(context, undo, reading.body, camera)
    return _prepare_with_settings(context, undo, obj, reading, settings, clock_start)


def _commit_other(context: Context, prepared: Prepared) -> list[str]:
    obj = prepared.obj
    if isinstance(obj.data, Camera):
        fit_clip_range(context.scene, obj.data, prepared.track, is_new=True)
    else:
        obj.empty_display_type = "ARROWS"
        obj.empty_display_size = _EMPTY_DISPLAY_SIZE
    warnings = commit(context, prepared, None, is_import=True)
    return [f"{obj.name}: {warning}" for warning in warnings]


def _import_shake(
    context: Context, reading: Reading, obj: Object | None, settings: Values
) -> tuple[Object, list[str]]:
    """Add the track as shake, in place of any from the same file. The object's keys and the range stay."""
    if obj is None:
        raise VersorError("Shake needs a camera to lie on; select one first")
    Body(obj).check_editable()
    existing = shake.find_layer(obj, settings["filepath"])
    settings = _without_camera_settings(settings)
    with ExitStack() as undo:
        layer = existing or add_object(context, undo, f"{obj.name} Shake", None)
        prepared = _prepare_with_settings(context, undo, layer, reading, settings, reading.start_time)
        undo.pop_all()

    stale = written_keys(layer) if existing else None
    warnings = commit(context, prepared, stale, is_import=True)
    if not existing:
        shake.attach(obj, layer)
    last_frame = prepared.track.times[-1]
    if last_frame < context.scene.frame_end:
        warnings.append(f"The shake ends on frame {last_frame:.0f}, before the scene does")
    return obj, warnings


def _without_camera_settings(settings: Values) -> Values:
    return {name: value for name, value in settings.items() if name not in _CAMERA_ONLY}


def add_object(context: Context, undo: ExitStack, name: str, data: Camera | None) -> Object:
    """Add a camera object, or an empty, to the scene. Closing `undo` removes it and its data."""
    obj = bpy.data.objects.new(storable(name), data)
    obj.rotation_mode = "QUATERNION"
    link_object(context, obj)
    undo.callback(bpy.data.batch_remove, [obj, data] if data else [obj])
    return obj


def _prepare_with_settings(
    context: Context, undo: ExitStack, obj: Object, reading: Reading, settings: Values, clock_start: float
) -> Prepared:
    """Store the settings on the object, where `prepare` reads them, and prepare it.

    Closing `undo` restores the earlier ones. `clock_start` is the file's time that lands on the start frame.
    """
    Body(obj).check_editable()
    record = track_record(obj)
    check_version(record.version, VERSION, f"'{obj.name}'")
    earlier = values_of(record) | {name: getattr(record, name) for name in ("version", "delay", *TAKE_NAMES)}
    undo.callback(assign, record, earlier)
    for name in (*NAMES, *TAKE_NAMES):
        record.property_unset(name)
    assign(record, settings | {"version": VERSION, "delay": reading.start_time - clock_start})
    return prepare(context, obj, reading, is_import=True, undo=undo)
