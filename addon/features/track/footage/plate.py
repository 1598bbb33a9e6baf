"""The movie or picture sequence that a camera shows as its background, and which picture shows when."""

import math
from pathlib import Path
from typing import NamedTuple, cast

import bpy
import numpy as np
from bpy.types import Camera, CameraBackgroundImage, MovieClip, Object
from numpy.typing import ArrayLike

from ....core._arrays import Floats, Indices
from ....core.errors import VersorError
from ....footage.clip import Clip, exact_rate, open_clip
from ..record import track_record

_FOLLOWS_ROTATION_TAGS = bpy.app.version >= (4, 4)
# Blender gives a clip's rate as a float32, which is off by up to this share.
_RATE_ROUNDING = 1.5e-7


class Footage(NamedTuple):
    clip: Clip
    frames: Floats
    """The scene's frame on which each of the clip's pictures is first shown.

    With a variable rate, Blender repeats some pictures and skips others. Those fall between two frames.
    """
    movie: MovieClip

    def pictures_on(self, frames: ArrayLike) -> Indices:
        """Return which picture shows on each whole frame. Beyond the footage, it is the nearest."""
        return np.maximum(np.searchsorted(self.frames, np.asarray(frames), side="right") - 1, 0)


def movie_of(obj: Object) -> MovieClip | None:
    """Return the clip that Versor has put behind a camera, or else the first that the user has."""
    if movie := track_record(obj).clip:
        return cast(MovieClip, movie)
    if isinstance(obj.data, Camera):
        for background in obj.data.background_images:
            if background.source == "MOVIE_CLIP" and background.clip:
                return background.clip
    return None


def movie_path(movie: MovieClip) -> Path:
    return Path(bpy.path.abspath(movie.filepath, library=movie.library)).absolute()


def is_readable(movie: MovieClip) -> bool:
    # Blender takes any file that is no picture for a movie, and makes up a size for it, but no rate.
    return all(movie.size) and (movie.source != "MOVIE" or movie.fps > 0)


def footage_of(obj: Object) -> Footage:
    """Return the footage behind a camera. Raises VersorError if it has none, or that cannot be read."""
    movie = movie_of(obj)
    if not movie:
        raise VersorError(f"'{obj.name}' has no footage; choose a clip under Track > Footage")
    path = movie_path(movie)
    clip = open_clip(path)
    first_frame = movie.frame_start - movie.frame_offset
    if clip.files:
        # Blender counts from the picture that it was given, which need not be the sequence's first.
        given = clip.times[clip.files.index(path)] if path in clip.files else 0
        return Footage(clip, first_frame + clip.times - given, movie)
    return Footage(clip, first_frame + _first_showings(clip.times, shown_pictures(clip, movie)), movie)


def shown_pictures(clip: Clip, movie: MovieClip) -> Indices:
    """Return which of a movie's pictures Blender shows on each frame, from the first picture to the last.

    Blender steps through the movie's clock at a steady rate, and takes the last picture that has begun.
    """
    rate = exact_rate(movie.fps or clip.rate, _RATE_ROUNDING)
    ticks_per_frame = float(clip.ticks_per_second / rate)
    ticks = np.rint(clip.times * clip.ticks_per_second)
    frames = np.arange(math.ceil(ticks[-1] / ticks_per_frame) + 2)
    shown = np.searchsorted(ticks, np.floor(frames * ticks_per_frame + 0.5), side="right") - 1
    return shown[: np.argmax(shown) + 1]


def _first_showings(times: Floats, shown: Indices) -> Floats:
    pictures = np.arange(len(times))
    frames = np.searchsorted(shown, pictures).astype(np.float64)
    for skipped in np.setdiff1d(pictures, shown):
        after = int(frames[skipped])
        frames[skipped] = np.interp(times[skipped], times[shown[after - 1 : after + 1]], (after - 1, after))
    return frames


def rotation_left(movie: MovieClip) -> int:
    """Return the clockwise degrees by which the clip, as this Blender decodes it, is to be turned upright."""
    return 0 if _FOLLOWS_ROTATION_TAGS else _rotation_tag(movie)


def _rotation_tag(movie: MovieClip) -> int:
    if movie.source != "MOVIE":
        return 0
    try:
        return open_clip(movie_path(movie)).rotation
    except VersorError:
        return 0


def upright_size(movie: MovieClip) -> tuple[int, int]:
    width, height = movie.size
    return (height, width) if rotation_left(movie) % 180 else (width, height)


def show_footage(obj: Object, movie: MovieClip | None, first_frame: int) -> None:
    """Put `movie` in place of the camera's earlier footage, upright. Its other backgrounds stay."""
    record = track_record(obj)
    camera = cast(Camera, obj.data)
    background = _find_background(camera, record.clip) if record.clip else None
    if movie:
        background = background or camera.background_images.new()
        is_new = background.clip != movie
        if is_new:
            background.source = "MOVIE_CLIP"
            background.clip = movie
            background.alpha = 1.0
            background.frame_method = "FIT"
            camera.show_background_images = True
        _turn_upright(background, is_new)
        movie.frame_start = first_frame
    elif background:
        background.clip = None  # Blender would go on counting the background as a user.
        camera.background_images.remove(background)
    record.clip = movie


def _turn_upright(background: CameraBackgroundImage, is_new: bool) -> None:
    movie = background.clip
    degrees = rotation_left(movie)
    # The user's own turn stays. A turn that an older Blender needed for the clip's tag does not.
    if not (is_new or degrees or (background.rotation and _rotation_tag(movie))):
        return
    background.rotation = math.radians(degrees)
    # Blender fits the picture into the frame before it turns it.
    background.scale = max(movie.size) / min(movie.size) if degrees % 180 else 1.0


def _find_background(camera: Camera, movie: MovieClip) -> CameraBackgroundImage | None:
    for background in camera.background_images:
        if background.clip == movie:
            return background
    return None
