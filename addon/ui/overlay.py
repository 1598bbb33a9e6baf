"""Drawing over the 3D viewport.

A feature adds a source: a function that yields drawings, each with the matrix that places it in the world.
Sources run on every redraw. A drawing goes to the GPU once and stays there for as long as it lives, so a
source should keep its drawings (see `cached`), and move them with the matrix alone.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, pairwise
from operator import attrgetter
from typing import Any, Literal, NamedTuple, ParamSpec, TypeVar, cast
from weakref import WeakKeyDictionary

import blf
import bpy
import gpu as _gpu
import numpy as np
from bpy.types import Context, SpaceView3D
from gpu.types import GPUBatch, GPUShader
from mathutils import Matrix, Vector
from numpy.typing import ArrayLike

gpu: Any = _gpu  # its stubs lack most signatures

_FONT = 0  # Blender's default
_FONT_SIZE = 13
_SHADOW_AS_OUTLINE = 6  # the level of `blf.shadow` that draws one
_OUTLINE_COLOR = (0, 0, 0, 0.8)
# Vulkan and Metal size points only in a shader made for them, which older versions lack.
_HAS_POINT_SHADER = bpy.app.version >= (4, 5)

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Primitive = Literal["LINES", "POINTS"]


class Lines(NamedTuple):
    """Polylines (n, 3), `width` pixels wide. `color` is RGB or RGBA: one, or one for each vertex in turn."""

    polylines: Sequence[ArrayLike]
    color: ArrayLike
    width: float = 1.5


class Points(NamedTuple):
    """Dots (n, 3), `size` pixels across. `color` is as for lines."""

    positions: ArrayLike
    color: ArrayLike
    size: float = 8.0


class Label(NamedTuple):
    position: ArrayLike
    text: str
    color: tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Drawing:
    """Things that move together. Unless they are `in_front`, the scene's objects hide the lines and dots."""

    lines: Sequence[Lines] = ()
    points: Sequence[Points] = ()
    labels: Sequence[Label] = ()
    in_front: bool = True


DrawingSource = Callable[[Context], Iterable[tuple[Drawing, Matrix]]]


class Geometry(NamedTuple):
    """What one draw call shows: lines of one width, or dots of one size."""

    primitive: _Primitive
    size: float
    """The lines' width or the dots' diameter, in pixels."""
    positions: list[Sequence[float]]
    colors: list[Sequence[float]]
    """RGBA for each position."""
    index_pairs: Sequence[tuple[int, int]] = ()
    """The two positions that each line segment joins."""


class _Batch(NamedTuple):
    """A `Geometry` on the GPU."""

    primitive: _Primitive
    size: float
    buffers: GPUBatch


_sources: list[DrawingSource] = []
_batches: WeakKeyDictionary[Drawing, list[_Batch]] = WeakKeyDictionary()
# Blender draws a region's lines and then its text, so the first pass leaves the labels here for the second.
_labels: list[tuple[Sequence[Label], Matrix]] = []
_cache_clearers: list[Callable[[], None]] = [_batches.clear, _labels.clear]


def add_source(source: DrawingSource) -> None:
    _sources.append(source)


def remove_source(source: DrawingSource) -> None:
    _sources.remove(source)


def cached(maxsize: int) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Return a decorator like `functools.lru_cache`, whose cache `clear_caches` empties."""

    def decorate(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        with_cache = lru_cache(maxsize)(function)
        on_clear_caches(with_cache.cache_clear)
        return cast(Callable[_Arguments, _Result], with_cache)

    return decorate


def on_clear_caches(clear: Callable[[], None]) -> Callable[[], None]:
    """Have `clear_caches` call `clear`, for a cache that `cached` does not fit. Works as a decorator."""
    _cache_clearers.append(clear)
    return clear


def clear_caches() -> None:
    """Forget the drawings that sources keep, and free all that was sent to the GPU."""
    for clear in _cache_clearers:
        clear()


def geometry_of(drawing: Drawing) -> Iterator[Geometry]:
    """Yield a drawing's lines and then its dots, merged into as few draw calls as they allow.

    Lists build these faster than arrays for the small drawings, which are those that change on every frame.
    """
    by_width = attrgetter("width")
    for width, lines in groupby(sorted(drawing.lines, key=by_width), by_width):
        geometry = _merge_lines(lines, width)
        if geometry.index_pairs:
            yield geometry
    # Dots are not sorted, since later ones are meant to cover earlier ones.
    for size, points in groupby(drawing.points, attrgetter("size")):
        geometry = _merge_points(points, size)
        if geometry.positions:
            yield geometry


def _merge_lines(group: Iterable[Lines], width: float) -> Geometry:
    positions: list[Sequence[float]] = []
    colors: list[Sequence[float]] = []
    index_pairs: list[tuple[int, int]] = []
    for lines in group:
        for polyline in lines.polylines:
            first = len(positions)
            positions += _as_sequence(polyline)
            index_pairs += pairwise(range(first, len(positions)))
        colors += _vertex_colors(lines.color, len(positions) - len(colors))
    return Geometry("LINES", width, positions, colors, index_pairs)


def _merge_points(group: Iterable[Points], size: float) -> Geometry:
    positions: list[Sequence[float]] = []
    colors: list[Sequence[float]] = []
    for points in group:
        positions += _as_sequence(points.positions)
        colors += _vertex_colors(points.color, len(positions) - len(colors))
    return Geometry("POINTS", size, positions, colors)


def _as_sequence(values: ArrayLike) -> Any:
    """Return an array as nested lists of plain numbers, and any other sequence as it is."""
    return values.tolist() if isinstance(values, np.ndarray) else values


def _vertex_colors(color: ArrayLike, count: int) -> list[Sequence[float]]:
    """Return RGBA for each of `count` vertices, from one color or from one for each."""
    values = _as_sequence(color)
    if isinstance(values[0], float | int):
        return [_as_rgba(values)] * count
    return list(map(_as_rgba, values))


def _as_rgba(color: Sequence[float]) -> Sequence[float]:
    return (*color, 1) if len(color) == 3 else tuple(color)


def _upload(geometry: Geometry) -> _Batch:
    layout = gpu.types.GPUVertFormat()
    layout.attr_add(id="pos", comp_type="F32", len=3, fetch_mode="FLOAT")
    layout.attr_add(id="color", comp_type="F32", len=4, fetch_mode="FLOAT")
    vertices = gpu.types.GPUVertBuf(layout, len(geometry.positions))
    vertices.attr_fill("pos", geometry.positions)
    vertices.attr_fill("color", geometry.colors)
    if geometry.primitive == "LINES":
        indices = gpu.types.GPUIndexBuf(type="LINES", seq=geometry.index_pairs)
        buffers = gpu.types.GPUBatch(type="LINES", buf=vertices, elem=indices)
    else:
        buffers = gpu.types.GPUBatch(type="POINTS", buf=vertices)
    return _Batch(geometry.primitive, geometry.size, buffers)


def _line_shader(width: float) -> GPUShader:
    shader: GPUShader = gpu.shader.from_builtin("POLYLINE_SMOOTH_COLOR")
    shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
    shader.uniform_float("lineWidth", width)
    return shader


def _point_shader(size: float) -> GPUShader:
    shader: GPUShader = gpu.shader.from_builtin("POINT_FLAT_COLOR" if _HAS_POINT_SHADER else "FLAT_COLOR")
    gpu.state.point_size_set(size)
    if _HAS_POINT_SHADER:
        shader.uniform_float("size", size)
    return shader


def draw_shapes() -> None:
    """Draw the lines and dots of every source. This is the viewport's POST_VIEW handler."""
    context = bpy.context
    space = cast(SpaceView3D, context.space_data)
    _labels.clear()
    if not space.overlay.show_overlays:
        return
    placed_drawings = [placed for source in _sources for placed in source(context)]
    if not placed_drawings:
        return
    for drawing, _ in placed_drawings:
        if drawing not in _batches:
            _batches[drawing] = [_upload(geometry) for geometry in geometry_of(drawing)]
    ui_scale = context.preferences.system.ui_scale or 1
    earlier_blend = gpu.state.blend_get()
    earlier_depth_test = gpu.state.depth_test_get()
    gpu.state.blend_set("ALPHA")
    for drawing, matrix in placed_drawings:
        _draw_batches(drawing, matrix, ui_scale)
        _labels.append((drawing.labels, matrix))
    gpu.state.blend_set(earlier_blend)
    gpu.state.depth_test_set(earlier_depth_test)


def _draw_batches(drawing: Drawing, matrix: Matrix, ui_scale: float) -> None:
    gpu.state.depth_test_set("NONE" if drawing.in_front else "LESS_EQUAL")
    with gpu.matrix.push_pop():
        gpu.matrix.multiply_matrix(matrix)
        for batch in _batches[drawing]:
            _draw_batch(batch, ui_scale)


def _draw_batch(batch: _Batch, ui_scale: float) -> None:
    primitive, size, buffers = batch
    pixels = size * ui_scale
    buffers.draw(_line_shader(pixels) if primitive == "LINES" else _point_shader(pixels))


def draw_once(drawing: Drawing) -> None:
    """Draw its lines and points into the active framebuffer, with the present matrices, and keep nothing."""
    for geometry in geometry_of(drawing):
        _draw_batch(_upload(geometry), ui_scale=1)


def draw_labels() -> None:
    """Draw the labels that `draw_shapes` has left. This is the viewport's POST_PIXEL handler."""
    if not _labels:
        return
    context = bpy.context
    half_width, half_height = context.region.width / 2, context.region.height / 2
    blf.size(_FONT, _FONT_SIZE * context.preferences.system.ui_scale)
    blf.enable(_FONT, blf.SHADOW)
    blf.shadow(_FONT, _SHADOW_AS_OUTLINE, *_OUTLINE_COLOR)
    blf.shadow_offset(_FONT, 0, 0)
    for labels, matrix in _labels:
        to_clip_space = context.region_data.perspective_matrix @ matrix
        for label in labels:
            x, y, _, w = (to_clip_space @ Vector((*_as_sequence(label.position), 1)))[:]
            is_in_view = abs(x) < w and abs(y) < w
            if is_in_view:
                _draw_centered(label, (1 + x / w) * half_width, (1 + y / w) * half_height)
    blf.disable(_FONT, blf.SHADOW)
    _labels.clear()


def _draw_centered(label: Label, x: float, y: float) -> None:
    width, height = blf.dimensions(_FONT, label.text)
    blf.position(_FONT, x - width / 2, y - height / 2, 0)
    blf.color(_FONT, *label.color, 1)
    blf.draw(_FONT, label.text)
