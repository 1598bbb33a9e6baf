"""From satellite fixes and gimbal angles to a track in metres east, north and up of the first fix."""

from collections.abc import Sequence

import numpy as np

from ..core import euler, geodesy, quaternion
from ..core._arrays import Floats
from ..core.conventions import Convention
from ..core.track import Track
from ._format import Parsed
from ._poses import _count_rows, _in_time_order
from ._source import Source
from ._table import Rows

GIMBAL = ("yaw", "pitch", "roll")

# A gimbal's three angles turn a body whose axes are right, forward and up.
_CONVENTION = Convention(world="ENU", camera="ENU")
_LARGEST_VALUE = 1e13


def read_fixes(source: Source, rows: Rows, extras: Sequence[str], *, timed: bool = True) -> Parsed:
    """Rows of seconds, latitude and longitude, then `extras`: height, segment, `GIMBAL` or lens channels.

    Angles are degrees, with yaw clockwise from north. An extra that is NaN keeps its value from the row
    before, and is absent if it is NaN throughout.
    """
    rows = _in_time_order(source, _with_a_fix(source, rows))
    times, latitude, longitude = rows.values.T[:3]
    found = {
        name: _filled(values)
        for name, values in zip(extras, rows.values.T[3:], strict=True)
        if not np.isnan(values).all()
    }
    if "height" not in found:
        source.notes.append("The file has no heights; the path lies at sea level")
    height = found.pop("height", np.zeros(len(times)))
    origin = float(latitude[0]), float(longitude[0]), float(height[0])
    angles = {name: np.radians(found.pop(name)) for name in GIMBAL if name in found}
    if "yaw" in angles:
        yaw, pitch, roll = (angles.get(name, np.zeros(len(times))) for name in GIMBAL)
        turns = euler.from_angles(np.column_stack([-yaw, pitch, roll]), "ZXY")
    else:
        turns = None
        source.notes.append("The file has no orientation")
    starts = np.flatnonzero(np.diff(found.pop("segment", [0]))) + 1
    positions = geodesy.to_enu(latitude, longitude, height, origin)
    return Parsed(
        Track(times - times[0], positions, turns, found, timed=timed),
        _CONVENTION,
        float(times[0]) if timed else 0.0,
        geo_origin=origin,
        segment_starts=tuple(starts.tolist()),
    )


def glide(source: Source, track: Track, longest_hold: float) -> Track:
    """With each repeated position or orientation moved along the way to the next, over at most those seconds.

    The poses stay on the lines between the fixes, so the path's length and the total turn do not change.
    """

    def progress(values: Floats) -> tuple[Floats, Floats]:
        """For each pose, the next value that differs and the fraction of the way there."""
        starts = np.flatnonzero(np.r_[True, np.diff(values, axis=0).any(axis=1)])
        run = np.searchsorted(starts, np.arange(len(values)), side="right") - 1
        following = starts[np.minimum(run + 1, len(starts) - 1)]
        arrival = track.times[following]
        span = np.minimum(arrival - track.times[starts[run]], longest_hold)
        left = (arrival - track.times) / np.where(span > 0, span, np.inf)
        between = (span > 0) & (starts[run] != np.arange(len(values)))
        return values[following], np.where(between, np.clip(1 - left, 0, 1), 0)

    assert track.positions is not None
    target, fraction = progress(track.positions)
    positions, turns = track.positions + fraction[:, None] * (target - track.positions), track.quaternions
    if count := np.count_nonzero(fraction):
        source.notes.append(f"{count:,} poses repeated the fix before them, and now glide to the next")
    if turns is not None:
        turns = quaternion.slerp(turns, *progress(turns))
    return Track(track.times, positions, turns, track.lens)


def _with_a_fix(source: Source, rows: Rows) -> Rows:
    values = np.where(np.abs(rows.values) < _LARGEST_VALUE, rows.values, np.nan)
    times, latitude, longitude = values.T[:3]
    on_earth = (np.abs(latitude) <= 90) & (np.abs(longitude) <= 180)
    # Until it has a fix, a receiver reports 0, 0.
    good = on_earth & values[:, 1:3].any(axis=1) & ~np.isnan(times)
    if not good.any():
        raise source.error("there is no satellite fix: every position is missing, impossible or 0, 0")
    if not good.all():
        source.warnings.append(f"Left out {_count_rows(rows, ~good)} without a satellite fix or a time")
    return Rows(values[good], rows.lines[good])


def _filled(values: Floats) -> Floats:
    known = ~np.isnan(values)
    return np.take(values, np.maximum.accumulate(np.where(known, np.arange(len(values)), known.argmax())))
