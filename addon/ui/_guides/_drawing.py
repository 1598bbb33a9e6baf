"""The guides in the camera view. The grid lies in the scene, and the rest on a pane before the camera."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from bpy.types import Context
from mathutils import Matrix

from ...core._arrays import Floats
from ...core._figures import AXIS_COLORS
from ...core._view import View, across, rays
from ...core.errors import VersorError
from .._overlay import Drawing, Label, Lines, Points
from ._properties import settings_of, subject

_HORIZON_COLOR = (1.0, 0.8, 0.25)
_RAYS = 12
_MARGIN = 20  # how many frames away the guides still show, for a view that is zoomed out


def in_viewport(context: Context) -> Iterator[tuple[Drawing, Matrix]]:
    if settings_of(context).show and context.region_data.view_perspective == "CAMERA":
        yield from drawings(context)


def drawings(context: Context) -> Iterator[tuple[Drawing, Matrix]]:
    settings = settings_of(context)
    try:
        view, frame = subject(context)
    except VersorError:
        return  # the panel says why
    grid = _grid(frozenset(settings.grid_planes), settings.grid_extent)
    yield grid, Matrix(frame.tolist()) @ Matrix.Scale(settings.grid_spacing, 4)
    points, horizon = view.vanishing_points(frame[:3, :3]), view.horizon(frame[:3, :3])
    if not view.converges:
        points[:, :2] *= (
            np.linalg.norm(points[:, :2] * view.size, axis=1, keepdims=True) > 1e-4
        )  # seen end on
    line = tuple(horizon) if horizon is not None and settings.show_horizon else None
    aspect = view.size[0] / view.size[1]
    yield _on_pane(points.tobytes(), line, aspect, settings.show_points, settings.show_rays), _pane(view)


def _pane(view: View) -> Matrix:
    """From picture coordinates to the world: far off, but where single precision cannot clip it."""
    depth = min((view.near + view.far) / 2, 1e4 * view.near)
    spread, matrix = 1 if view.parallel else depth, np.eye(4)
    matrix[[0, 1], [0, 1]], matrix[:3, 3] = view.size * spread, (*(view.corner * spread), -depth)
    return Matrix(np.linalg.solve(view.to_camera, matrix).tolist())


def _lifted(points: Floats) -> Floats:
    return np.concatenate([points, np.zeros((*points.shape[:-1], 1))], axis=-1)


@lru_cache(maxsize=4)
def _grid(planes: frozenset[str], extent: int) -> Drawing:
    lines, unit = [], np.eye(3)
    for plane in sorted(planes):
        for along, beside in (map("XYZ".index, order) for order in (plane, plane[::-1])):
            ends = np.outer([-extent, extent], unit[along])
            polylines = [ends + step * unit[beside] for step in range(-extent, extent + 1)]
            lines.append(Lines(polylines, (*AXIS_COLORS[along], 0.75), 1.25))
    return Drawing(lines, in_front=False)


@lru_cache(maxsize=4)
def _on_pane(
    stored: bytes, horizon: tuple[float, ...] | None, aspect: float, show_points: bool, show_rays: bool
) -> Drawing:
    lines, dots, labels = [], [], []
    for name, color, point in zip("XYZ", AXIS_COLORS, np.frombuffer(stored).reshape(3, 3), strict=True):
        fan = rays(point, aspect, _RAYS) if show_rays else []
        lines.append(Lines([_lifted(ends) for ends in fan], (*color, 0.35), 1.0))
        if show_points and np.abs(point[:2]).max() < _MARGIN * abs(point[2]):
            spot = point[:2] / point[2]
            dots.append(Points(_lifted(spot[None]), color, 10))
            labels.append(Label(_lifted(spot + (0, 0.045)), name, color))
            if np.abs(spot - 0.5).max() > 0.5:
                entries = [ends[np.linalg.norm(ends - spot, axis=1).argmin()] for ends in fan]
                lines.append(Lines([_lifted(np.array([spot, end])) for end in entries], (*color, 0.2), 1.0))
    if horizon and (ends := across(np.array(horizon), _MARGIN)) is not None:
        lines.append(Lines([_lifted(ends)], _HORIZON_COLOR, 2.0))
    return Drawing(lines, dots, labels)
