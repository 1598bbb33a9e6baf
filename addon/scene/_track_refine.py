"""Applying an object's stored clean-up and placement to its source track."""

from dataclasses import replace
from typing import Any

import numpy as np
from bpy.types import Context, Object

from ..core import clean
from ..core._arrays import Floats
from ..core._channels import channels_for
from ..core._sampling import gaps_in
from ..core.calibrate import Mount
from ..core.fit import Placement
from ..core.track import Track
from ._stored import check_version, settings_on
from ._timeline import units_per_metre

PROPERTY = "versor_refine"
VERSION = 1
STORED_ANGLES = channels_for("XYZ")


def settings_of(item: Object | None) -> Any:
    """The object's settings, or None where they are not registered, as on the command line."""
    if item is None or not hasattr(item, PROPERTY):
        return None
    settings = settings_on(item, PROPERTY)
    check_version(settings.version, VERSION, f"The clean-up of '{item.name}'")
    return settings


def reduction(item: Object | None) -> tuple[float, float] | None:
    """How far reduced keys may stray, in radians and metres, or None if every key is wanted."""
    settings = settings_of(item)
    if settings is None or not settings.use_reduce:
        return None
    return settings.reduce_angle, settings.reduce_distance_mm / 1000


def refine(context: Context, item: Object | None, track: Track) -> tuple[Track, list[str]]:
    """The track as the object should play it, and warnings. Time 0 still belongs on the start frame."""
    if (settings := settings_of(item)) is None:
        return track, []
    result, warnings = cleaned(settings, track)
    result = mounted(settings, shifted(settings, result))
    if settings.use_placement:
        result = placement_of(context, settings, track).apply(result)
    if settings.horizon != "FREE":
        result = (clean.level_horizon if settings.horizon == "LEVEL" else clean.lock_horizon)(result)
    return result, warnings


def cleaned(settings: Any, track: Track, *, filters: bool = True) -> tuple[Track, list[str]]:
    """The steps that need no world. Without `filters`, none that invents or alters a pose."""
    warnings = []
    if settings.use_drop_spikes:
        count, track = len(track), clean.drop_spikes(track, settings.spike_threshold)
        if dropped := count - len(track):
            warnings.append(f"Dropped {dropped:,} pose{'s' * (dropped > 1)} as spikes")
    if filters and settings.use_bridge_gaps:
        track = clean.bridge_gaps(track, settings.longest_gap)
        if left := len(gaps_in(track.times)):
            warnings.append(
                f"Left {left:,} gap{'s' * (left > 1)} longer than {settings.longest_gap:g} s open"
            )
    if settings.trim_start or settings.trim_end:
        first, last = track.times[[0, -1]]
        track = clean.trim(track, first + settings.trim_start, last - settings.trim_end)
    if filters and settings.use_smooth:
        track = clean.smooth(track, settings.smooth_location, settings.smooth_rotation)
    if filters and settings.shake != 1:
        track = clean.scale_shake(track, settings.shake, settings.shake_period)
    if settings.speed != 1:
        track = clean.retime(track, settings.speed)
    return track, warnings


def shifted(settings: Any, track: Track) -> Track:
    return clean.retime(track, offset=settings.time_offset) if settings.time_offset else track


def mounted(settings: Any, track: Track) -> Track:
    if not settings.use_mount:
        return track
    arm = np.array(settings.mount_offset_mm) / 1000
    return Mount(STORED_ANGLES.to_poses(settings.mount_rotation[:]), arm).apply(track)


def pivot_of(source: Track) -> Floats:
    """What the stored location places. The source's origin may lie too far away for float32."""
    return np.zeros(3) if source.positions is None else source.positions[0]


def placement_of(context: Context, settings: Any, source: Track) -> Placement:
    turned = Placement(STORED_ANGLES.to_poses(settings.rotation[:]), np.zeros(3), settings.scale)
    location = np.array(settings.location) / units_per_metre(context.scene)
    return replace(turned, shift=location - turned.move(pivot_of(source)))
