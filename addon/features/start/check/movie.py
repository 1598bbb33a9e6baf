"""Trying whether Blender itself decodes H.264."""

import bpy

from ....checks.check import expect
from ....checks.system import CLIP, CLIP_LEFT_GRAYS, CLIP_SIZE, GRAY_TOLERANCE


def try_movie_clip() -> str:
    """Load the test clip into data that is thrown away, so that the user's file is not touched."""
    with bpy.data.temp_data() as data:  # type: ignore[attr-defined]
        movie = data.movieclips.load(str(CLIP))
        has_all = tuple(movie.size) == CLIP_SIZE and movie.frame_duration == len(CLIP_LEFT_GRAYS)
        expect(has_all, "Blender cannot read the H.264 test clip")
        # Only an image gives its pixels to Python. It has the same decoder.
        first_pixel = data.images.load(str(CLIP)).pixels[:1]
    is_right = first_pixel and abs(255 * first_pixel[0] - CLIP_LEFT_GRAYS[0]) < GRAY_TOLERANCE
    expect(is_right, "Blender decodes the H.264 test clip to the wrong picture")
    return "H.264"
