"""What can be dragged on a photograph, and finding it under the mouse."""

from typing import NamedTuple

import numpy as np
from bpy.types import Context, Object, PropertyGroup

from .....core._arrays import Floats
from ..camera import match_of, updates_paused
from ..lines import has_reference, used_lines
from .view import frame_on_screen

NO_HANDLE = -1  # what a gizmo's `test_select` returns for a miss

# How near the mouse must come, in pixels of the interface.
_POINT_REACH = 14
_LINE_REACH = 6
_MIN_SQUARED_LENGTH = 1e-9  # keeps a segment without length from being divided by zero


class _PointSetting(NamedTuple):
    group: PropertyGroup
    name: str


class Handle(NamedTuple):
    """Points that are dragged together: a single one, or both ends of a line."""

    points: tuple[_PointSetting, ...]

    @property
    def is_line(self) -> bool:
        return len(self.points) == 2

    def positions(self) -> Floats:
        """Return the points (n, 2) in fractions of the picture."""
        return np.array([getattr(group, name) for group, name in self.points])

    def move_to(self, positions: Floats) -> None:
        """Set the points, without solving the camera."""
        with updates_paused:
            for (group, name), position in zip(self.points, positions, strict=True):
                setattr(group, name, position)


def handles_of(camera: Object) -> list[Handle]:
    """Return a handle for each point, and then one for each whole line."""
    match = match_of(camera)
    lines = []
    if has_reference(match):
        lines.append((_PointSetting(match, "reference_start"), _PointSetting(match, "reference_end")))
    lines += [(_PointSetting(line, "start"), _PointSetting(line, "end")) for line in used_lines(match)]

    # The origin comes first, to win a tie on a corner. A line's end can still be taken along its line.
    points = [_PointSetting(match, "origin"), *(end for ends in lines for end in ends)]
    if match.principal_mode == "MANUAL":
        points.append(_PointSetting(match, "principal_point"))
    return [Handle((point,)) for point in points] + [Handle(ends) for ends in lines]


def handle_index_at(context: Context, camera: Object, mouse: Floats) -> int:
    """Return the index of the nearest point in reach, or else of the nearest line, or else NO_HANDLE.

    Where lines meet at a corner, the end of the one that the mouse is on counts as nearer.
    """
    frame = frame_on_screen(context, camera)
    ui_scale = context.preferences.system.ui_scale
    handles = handles_of(camera)
    distances = [_distance_to_segment(mouse, frame.to_region(handle.positions())) for handle in handles]

    def is_in_reach(index: int) -> bool:
        reach = _LINE_REACH if handles[index].is_line else _POINT_REACH
        return distances[index] < reach * ui_scale

    def rank(index: int) -> tuple[bool, int]:
        point = handles[index].points[0]
        distance_to_its_line = min(
            distance for other, distance in zip(handles, distances, strict=True) if point in other.points
        )
        return handles[index].is_line, round(distances[index] + distance_to_its_line)

    return min(filter(is_in_reach, range(len(handles))), key=rank, default=NO_HANDLE)


def _distance_to_segment(point: Floats, ends: Floats) -> float:
    """Return the distance to the segment between `ends`, which may be a single point."""
    start = ends[0] - point
    along = ends[-1] - ends[0]
    nearest_fraction = np.clip(-start @ along / max(along @ along, _MIN_SQUARED_LENGTH), 0, 1)
    return float(np.linalg.norm(start + nearest_fraction * along))
