"""A video that is read without motion data. Its camera stands still until a lock has followed the picture."""

import math
from pathlib import Path

import numpy as np

from ...core import quaternion
from ...core.conventions import Convention
from ...core.errors import VersorError
from ...core.track import Track
from ...footage.clip import open_clip
from ...formats import Reading
from ...formats._summary import summarize

# The item of the Format setting, and its label.
PICTURE_ONLY, LABEL = "PICTURE", "Picture Only"
_LEVEL_ALONG_Y = quaternion.from_rotation_vector(np.array([math.pi / 2, 0, 0]))


def read_plain_video(path: str) -> Reading:
    """Return a level camera at rest for as long as the video lasts. Raises VersorError if it is no video."""
    clip = open_clip(Path(path))
    if not clip.rate:
        raise VersorError(f"{LABEL} needs a movie, and '{clip.path.name}' is not one")
    times = np.unique(clip.times[[0, -1]])
    return Reading(
        track=Track(times, None, np.tile(_LEVEL_ALONG_Y, (len(times), 1))),
        format=PICTURE_ONLY.lower(),
        convention=Convention(),
        start_time=0.0,
        warnings=(),
        notes=("The camera stands still until Lock to Footage has found its move in the picture",),
        source_files=(path,),
        clips={path: 0.0},
        picture_rate=clip.rate,
        up_known=False,
    )


def is_plain_video(reading: Reading) -> bool:
    return reading.format == PICTURE_ONLY.lower()


def summarize_reading(reading: Reading) -> list[tuple[str, str]]:
    """Return a label and a value for each thing that was found in a file, which may be a plain video."""
    if is_plain_video(reading):
        return [("Format", LABEL), ("Duration", f"{reading.track.duration:.2f} s")]
    return summarize(reading)
