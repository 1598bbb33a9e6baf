"""Which lens and picture size a reading gives its camera, and writing those with the footage."""

from typing import TYPE_CHECKING, cast

import numpy as np
from bpy.types import Camera, Context, Object

from ...formats import Reading
from . import files, keys
from .camera import fit_clip_range, set_picture_size, store_distortion, varying_distortion
from .footage.loading import Plate
from .footage.plate import show_footage
from .record import applied_settings, lens_record, track_record
from .settings import TrackSettings
from .source import start_frame

if TYPE_CHECKING:
    from .apply import Prepared

# The channels that a calibration fixes. Focus and aperture are not among them.
CALIBRATED_CHANNELS = ("focal_length_mm", "sensor_width_mm", "shift_x", "shift_y")
_DEFAULT_FOCAL_LENGTH = 50.0
NO_LENS = "The file has no lens, so the camera keeps 50 mm. Set its focal length, or use Lock to Footage"


def keeps_calibrated_lens(obj: Object, reading: Reading) -> bool:
    """Return whether the camera has a calibration, such as a lens file's, that the file must not replace."""
    if not isinstance(obj.data, Camera) or not lens_record(obj.data).is_calibrated:
        return False
    lens = reading.track.lens
    zooms = any(np.ptp(lens[name]) > 0 for name in CALIBRATED_CHANNELS if name in lens)
    if zooms or varying_distortion(reading):
        return False
    has_new_calibration = reading.is_calibrated and files.stamp(files.path_of(obj)) != track_record(obj).stamp
    return not has_new_calibration


def has_default_lens(obj: Object) -> bool:
    """Return whether the object is a camera whose focal length nobody has chosen."""
    if not isinstance(obj.data, Camera):
        return False
    return obj.data.lens == _DEFAULT_FOCAL_LENGTH and not lens_record(obj.data).is_calibrated


def lacks_lens(reading: Reading) -> bool:
    return "focal_length_mm" not in reading.track.lens


def set_up_camera(context: Context, prepared: "Prepared", is_import: bool) -> None:
    obj, reading, track = prepared.obj, prepared.reading, prepared.track
    record = track_record(obj)
    size = picture_size_for(record, reading, prepared.plate)
    if track.lens or size or reading.distortion or record.clip:
        keys.make_camera_single_user(obj)
    camera = cast(Camera, obj.data)
    if not camera.is_editable:
        return
    fit_clip_range(context.scene, camera, track, is_new=False)
    if "sensor_width_mm" in track.lens:
        camera.sensor_fit = reading.sensor_fit
    if is_import and "focus_distance_m" in track.lens:
        camera.dof.use_dof = True
        camera.dof.focus_object = None
    if (reading.distortion or track.lens) and not prepared.keeps_lens:
        store_distortion(camera, reading.distortion)
    if is_import and "focal_length_mm" in track.lens:
        lens_record(camera).is_calibrated = reading.is_calibrated
    if size:
        # A resolution that the user has set since stays, unless there is a new reason to change it.
        was_set = applied_settings(obj).get("use_resolution") and size == lens_record(camera).image_size[:]
        on_scene = record.use_resolution and (is_import or not was_set)
        set_picture_size(context.scene, camera, size, on_scene)
    plate = prepared.plate
    if plate:
        record.footage_offset = plate.offset
    show_footage(obj, plate.movie if plate else None, start_frame(obj, reading) + record.footage_offset)


def picture_size_for(
    record: TrackSettings, reading: Reading | None, plate: Plate | None
) -> tuple[int, ...] | None:
    """Return the width and height from the settings, or else from the file or the footage."""
    size_in_file = reading.image_size if reading else None
    if all(record.resolution):
        return tuple(record.resolution)
    if plate is None:
        return size_in_file
    # A solve is often made on a smaller copy of the footage.
    if size_in_file is None or (record.use_footage_rate and plate.has_shape_of(size_in_file)):
        return plate.size
    return size_in_file
