"""Where a track's poses fall among a scene's frames, and its metres among the scene's units."""

import math
from dataclasses import replace

import numpy as np
from bpy.types import Scene

from ..core._arrays import Floats, Mask
from ..core.track import Track
from ._keys import MERGE_DISTANCE, check_frames


def frame_rate(scene: Scene) -> float:
    # fps_base is a float32, and its 1.001 would drift by a hundredth of a frame in two hours.
    return scene.render.fps / float(str(np.float32(scene.render.fps_base)))


def units_per_metre(scene: Scene) -> float:
    settings = scene.unit_settings
    return 1.0 if settings.system == "NONE" else 1 / float(str(np.float32(settings.scale_length)))


def on_frames(scene: Scene, track: Track, frame_start: int, every_sample: bool) -> tuple[Track, list[str]]:
    """The poses to key, with frames for times: one a frame, or the samples themselves. And warnings."""
    frames = frame_start + (track.times - track.times[0]) * (frame_rate(scene) if track.timed else 1)
    check_frames(frame_start, frames[-1], "The track")
    placed = replace(track, times=frames, timed=False)
    if every_sample:
        kept = _far_enough_apart(frames)
        warnings = [f"Left out {(~kept).sum():,} samples, since Blender merges keys under 0.01 frame apart"]
        return placed.resample(frames[kept]), [] if kept.all() else warnings
    if not track.timed and (frames % 1 == 0).all():
        return placed.resample(np.unique(frames)), []
    return placed.resample(np.arange(frame_start, last_whole_frame(frames[-1]) + 1)), []


def last_whole_frame(frame: float) -> int:
    """The first whole frame that shows the pose at `frame`."""
    return math.ceil(frame - 1e-3)


def _far_enough_apart(frames: Floats) -> Mask:
    stored = frames.astype(np.float32).astype(np.float64)
    # Blender compares in float32 and merges at the limit itself.
    limit = float(np.float32(MERGE_DISTANCE))
    kept = np.ones(len(frames), dtype=bool)
    anchor = 0
    for index in (np.flatnonzero(np.diff(stored) <= limit) + 1).tolist():
        anchor = index - 1 if kept[index - 1] else anchor
        kept[index] = stored[index] - stored[anchor] > limit
    return kept
