"""TUM RGB-D: `time x y z qx qy qz qw`. The file does not state its axes, so they are inferred."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..core import quaternion
from ..core.conventions import Convention
from ..core.track import Track
from ._columns import POSITION, QUATERNION, Columns, named_columns
from ._format import Format, Output, Parsed, number_lines, seconds, whole_poses
from ._poses import length_unit, read_named
from ._source import Source

_USUAL = Convention(world="BLENDER", camera="OPENCV", quaternion_order="XYZW")
# Our own files carry this line, so that nothing has to be inferred when they come back.
_AXES_COMMENT = "# axes: world Z up; camera X right, Y down, Z forward"


def _recognizes(source: Source) -> bool:
    table = source.table
    if table.width != 8:
        return False
    if (names := named_columns(table)) and names.has("time", *POSITION, *QUATERNION):
        return True
    # ARCore and Nuke write eight numbers too, but not with a unit quaternion last.
    sample = table.sample()
    lengths = np.linalg.norm(np.clip([sample[:, 4:], sample[:, 1:5]], -9, 9), axis=2)
    tracked = lengths[:, lengths[0] > 0]
    if not tracked.size:
        return True
    last, first = np.median(np.abs(np.nan_to_num(tracked) - 1), axis=1)
    return bool(last < 0.05 and (last < 1e-3 or last <= first))


def _parse(source: Source) -> Parsed:
    table = source.table
    columns = named_columns(table)
    if columns is None or not columns.has("time", *POSITION, *QUATERNION):
        columns = Columns.in_order("time", *POSITION, "qx", "qy", "qz", "qw")
    track, start = read_named(table, columns, "TUM")
    stated = any(heading.text.strip() == _AXES_COMMENT for heading in table.headings)
    convention, reasons = (_USUAL, {}) if stated else _infer_axes(track)
    return Parsed(track, replace(convention, unit=length_unit(source, columns)), start, reasons)


def _infer_axes(track: Track) -> tuple[Convention, dict[str, str]]:
    positions, turns = whole_poses(track, "TUM")
    steps = quaternion.rotate_frame(turns[:-1], np.diff(positions, axis=0))
    travel = np.linalg.norm(steps, axis=1).sum()
    up = quaternion.rotate_frame(turns, (0, 0, 1)).mean(axis=0)
    drives_ahead = steps[:, 0].sum() > 0.8 * travel > 0
    steers = quaternion.angle_between(turns[0], turns).max() > np.radians(30)
    if up[2] > 0.9 and drives_ahead and steers:
        reason = "The body stays level and travels along its X axis, so it is taken for a robot"
        return replace(_USUAL, camera="ROS"), {"camera": reason}
    if np.abs(positions[0]).max() < 1e-6 and quaternion.angle_between(turns[0], quaternion.IDENTITY) < 1e-6:
        reason = "The first pose is the identity, so the world is taken to be that camera's"
        return replace(_USUAL, world="OPENCV"), {"world": reason}
    return _USUAL, {}


def _write(track: Track, _output: Output) -> Iterator[str]:
    positions, turns = whole_poses(_USUAL.from_blender(track), "TUM")
    yield _AXES_COMMENT
    yield "# timestamp tx ty tz qx qy qz qw"
    yield from number_lines(np.column_stack([seconds(track, "TUM"), positions, _USUAL.from_wxyz(turns)]), " ")


FORMAT = Format("tum", "TUM", _recognizes, _parse, _write, (".tum", ".txt"))
