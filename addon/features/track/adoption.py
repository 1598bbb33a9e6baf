"""Giving a camera its footage, and the scene that footage's size and rate, in a way that can be undone."""

import json
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

import bpy
from bpy.types import Context, Object

from ...core.errors import VersorError
from ...formats import Reading
from ...scene.objects.body import Body
from ...scene.objects.cameras import camera_data, single_user_camera_data
from ...scene.stored import check_version
from . import files
from .apply import current_settings, reapply
from .camera import set_picture_size
from .camera_setup import picture_size_for
from .compositor.updates import follow_lens
from .footage.loading import Plate, footage_beside, load_plate, whole_footage
from .footage.plate import movie_of, show_footage
from .log_timing import lined_up_place
from .record import VERSION, applied_settings, has_source, lens_record, track_record
from .settings import assign, storable
from .source import start_frame

_FOOTAGE_SETTINGS = ("footage", "footage_offset", "use_footage_rate")
# While the keys were made with these as they are now, footage at a steady rate needs no new ones.
_TIMING_SETTINGS = ("fps", "frame_start", "use_source_frames")
_RENDER_SETTINGS = ("fps", "fps_base", "resolution_x", "resolution_y", "pixel_aspect_x", "pixel_aspect_y")


class Adoption:
    """The state of a camera and its scene before `adopt_footage`. In a `with`, an exception restores it."""

    def __init__(self, context: Context, obj: Object) -> None:
        scene, record = context.scene, track_record(obj)
        self.warnings: list[str] = []
        self.has_rekeyed = False
        self._obj = obj
        self._scene = scene
        self._settings = {
            name: getattr(record, name) for name in (*_FOOTAGE_SETTINGS, "frame_start", "applied")
        }
        self._render = {name: getattr(scene.render, name) for name in _RENDER_SETTINGS}
        self._frame_range = scene.frame_start, scene.frame_end
        self._image_size = lens_record(camera_data(obj)).image_size[:]
        self._shows_backgrounds = camera_data(obj).show_background_images
        self._own_movie = record.clip
        self._movie = movie_of(obj)
        self._first_frame = self._movie.frame_start if self._movie else 0
        self._all_movies = set(bpy.data.movieclips)

    def undo(self) -> None:
        """Put the footage, the keys, and the scene's size, rate and range back as they were."""
        obj = self._obj
        record = track_record(obj)
        assign(record, self._settings)
        if record.clip and record.clip != self._own_movie:
            is_users = record.clip == self._movie
            show_footage(obj, self._movie if is_users else self._own_movie, self._first_frame)
            record.clip = self._own_movie
        if self._movie and self._movie.frame_start != self._first_frame:
            self._movie.frame_start = self._first_frame
        self._restore_scene()
        if self.has_rekeyed:
            # If the user has edited the keys since, they stay.
            with suppress(VersorError):
                reapply(bpy.context, obj)
            self._restore_scene()
        camera = camera_data(obj)
        if camera.is_editable:
            lens_record(camera).image_size = self._image_size
            camera.show_background_images = self._shows_backgrounds
        for movie in set(bpy.data.movieclips) - self._all_movies:
            if not movie.users:
                bpy.data.movieclips.remove(movie)

    def _restore_scene(self) -> None:
        for name, value in self._render.items():
            setattr(self._scene.render, name, value)
        self._scene.frame_start, self._scene.frame_end = self._frame_range

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_details: object) -> None:
        if error_type is not None:
            self.undo()


def adopt_footage(context: Context, obj: Object, filepath: str = "") -> Adoption:
    """Put footage behind a camera, give the scene its size and rate, and key any track again to match.

    Without a `filepath` it is the footage that the camera has, or else what is found beside its log.
    Raises VersorError, with nothing changed, if there is none, if it cannot be read, or if keys that were
    edited by hand would have to be replaced.
    """
    Body(obj).check_editable()
    record = track_record(obj)
    check_version(record.version, VERSION, f"'{obj.name}'")
    chosen = files.absolute_path(whole_footage(filepath))
    if record.clip and chosen == files.absolute_path(record.footage, obj):
        filepath = ""  # Footage that is chosen again keeps its offset.
    with Adoption(context, obj) as adoption:
        _choose_footage(context, obj, filepath)
        record.use_footage_rate = True
        reading = _reading_if_any(obj)
        with ExitStack() as undo:
            plate = load_plate(context.scene, obj, reading, undo, is_new=bool(filepath), takes_rate=True)
            undo.pop_all()
        camera = single_user_camera_data(obj)
        is_placed = plate.movie == record.clip and applied_settings(obj).get("footage_offset") == plate.offset
        needs_keys = has_source(obj) and _needs_new_keys(context, obj, plate)
        if not is_placed:
            record.footage_offset = plate.offset
            show_footage(obj, plate.movie, start_frame(obj, reading) + plate.offset)
        if needs_keys:
            adoption.warnings = reapply(context, obj)
            adoption.has_rekeyed = True
        else:
            adoption.warnings = plate.warnings
            _record_as_applied(obj)
        set_picture_size(context.scene, camera, picture_size_for(record, reading, plate), on_scene=True)
        adoption.warnings += follow_lens(context, obj)
    return adoption


def remove_footage(context: Context, obj: Object) -> list[str]:
    """Take the footage from behind a camera, and return warnings. Its keys stay."""
    Body(obj).check_editable()
    record = track_record(obj)
    check_version(record.version, VERSION, f"'{obj.name}'")
    single_user_camera_data(obj)
    show_footage(obj, None, 0)
    record.footage = ""
    record.footage_offset = 0
    _record_as_applied(obj)
    return follow_lens(context, obj)


def _choose_footage(context: Context, obj: Object, filepath: str) -> None:
    """Make the camera's settings name its footage, and where that begins."""
    record = track_record(obj)
    movie = movie_of(obj)
    if filepath:
        setting = filepath if filepath.startswith("//") else files.absolute_path(filepath)
        record.footage = storable(whole_footage(setting))
        record.footage_offset = 0
        if not has_source(obj):
            record.frame_start = context.scene.frame_start
    elif record.footage and has_source(obj):
        return
    elif movie:
        record.clip = movie
        record.footage = movie.filepath
        record.footage_offset = movie.frame_start - start_frame(obj)
    elif has_source(obj):
        record.footage = storable(
            footage_beside(record.filepath, Path(files.path_of(obj)), files.reading_of(obj))
        )
    if not record.footage:
        raise VersorError(f"'{obj.name}' has no footage; choose a clip under Track > Footage")


def _reading_if_any(obj: Object) -> Reading | None:
    """Return the camera's file, if it has one that can be read. Keys that are in step do not need it."""
    try:
        return files.reading_of(obj)
    except VersorError:
        return None


def _needs_new_keys(context: Context, obj: Object, plate: Plate) -> bool:
    applied = applied_settings(obj)
    current = current_settings(context, obj)
    if any(applied.get(name) != current[name] for name in _TIMING_SETTINGS):
        return True
    # Footage starts on a whole frame, and a lined-up track then has to do so too.
    if lined_up_place(obj) and bool(applied.get("footage")) != bool(current["footage"]):
        return True
    if all(applied.get(name) == current[name] for name in _FOOTAGE_SETTINGS):
        return False
    # The keys may follow the variable rate of other footage.
    has_followed = bool(applied.get("footage") and applied.get("use_footage_rate"))
    return has_followed or plate.moments is not None


def _record_as_applied(obj: Object) -> None:
    record = track_record(obj)
    if has_source(obj):
        footage_settings = {name: getattr(record, name) for name in _FOOTAGE_SETTINGS}
        record.applied = json.dumps(applied_settings(obj) | footage_settings)
