"""The lines and their handles, over the photograph in the camera view."""

from collections.abc import Iterator
from typing import NamedTuple

from bpy.types import Context
from mathutils import Matrix

from .....core._camera.view import clip_to_frame
from .....core._figures import AXIS_COLORS, Color
from .....ui.overlay import Drawing, Label, Lines, Points, cached
from .....ui.widgets import length
from ..camera import match_of, picture_size
from ..lines import has_reference, used_lines
from ..settings import VersorMatch
from .view import edited_camera, picture_to_view

_WHITE = (1.0, 1.0, 1.0)
_YELLOW = (1.0, 0.8, 0.2)
_PROBLEM_COLOR = (1.0, 0.45, 0.3)
_OUTLINE_COLOR = (0.0, 0.0, 0.0, 0.6)
_EXTENSION_ALPHA = 0.55

# In pixels.
_LINE_WIDTH = 2.5
_EXTENSION_WIDTH = 1
_DOT_SIZE = 8
_DOT_OUTLINE_SIZE = 11
_LEAST_MISS_SHOWN = 0.05  # a smaller one would read as 0.0

_LABEL_SHIFT = 0.05  # to the right of a steep line, in widths of the picture
_LABEL_RISE = 0.025  # above anything else, in long sides of the picture
_PROBLEM_POSITION = (0.5, 0.95, 0)

_Position = tuple[float, float, float]


class _Mark(NamedTuple):
    """A labelled line, in fractions of the picture. A single point has both ends in one place."""

    start: tuple[float, float]
    end: tuple[float, float]
    color: Color
    text: str
    is_extended: bool = False
    """Whether a thin line continues it to the picture's edges."""


def drawings(context: Context) -> Iterator[tuple[Drawing, Matrix]]:
    camera = edited_camera(context)
    if camera is None:
        return
    match = match_of(camera)
    marks = (*_axis_marks(match), *_placement_marks(context, match))
    problem, _, _advice = match.problem.partition(";")  # the panel shows all of it
    to_world = context.region_data.view_matrix.inverted() @ picture_to_view(context, camera)
    yield _drawing(marks, picture_size(camera), problem), to_world


def _axis_marks(match: VersorMatch) -> Iterator[_Mark]:
    for line in used_lines(match):
        text = line.axis
        if line.internal_miss >= _LEAST_MISS_SHOWN and not match.problem:
            text += f"  {line.internal_miss:.1f} px"
        yield _Mark(line.start[:], line.end[:], AXIS_COLORS["XYZ".index(line.axis)], text, is_extended=True)


def _placement_marks(context: Context, match: VersorMatch) -> Iterator[_Mark]:
    yield _Mark(match.origin[:], match.origin[:], _WHITE, "Origin")
    if match.principal_mode == "MANUAL":
        yield _Mark(match.principal_point[:], match.principal_point[:], _YELLOW, "Lens Center")
    if has_reference(match):
        text = length(context, match.reference_length)
        yield _Mark(match.reference_start[:], match.reference_end[:], _YELLOW, text)


@cached(maxsize=4)
def _drawing(marks: tuple[_Mark, ...], size: tuple[int, int], problem: str) -> Drawing:
    lines, dots, labels = [], [], []
    for mark in marks:
        ends = [(*mark.start, 0), (*mark.end, 0)]
        lines.append(Lines([ends], mark.color, _LINE_WIDTH))
        if mark.is_extended:
            lines.append(Lines([_extended_ends(mark)], (*mark.color, _EXTENSION_ALPHA), _EXTENSION_WIDTH))
        dots += [Points(ends, _OUTLINE_COLOR, _DOT_OUTLINE_SIZE), Points(ends, mark.color, _DOT_SIZE)]
        labels.append(Label(_label_position(mark, size), mark.text, mark.color))
    if problem:
        labels.append(Label(_PROBLEM_POSITION, problem, _PROBLEM_COLOR))
    return Drawing(lines, dots, labels)


def _extended_ends(mark: _Mark) -> list[_Position]:
    """Return where the line crosses the picture's edges, or its own ends if it misses the picture."""
    (x1, y1), (x2, y2) = mark.start, mark.end
    coefficients = (y1 - y2, x2 - x1, x1 * y2 - y1 * x2)
    ends = clip_to_frame(coefficients) or (mark.start, mark.end)
    return [(x, y, 0) for x, y in ends]


def _label_position(mark: _Mark, size: tuple[int, int]) -> _Position:
    (x1, y1), (x2, y2) = mark.start, mark.end
    width, height = size
    x, y = (x1 + x2) / 2, (y1 + y2) / 2
    is_steep = abs(y2 - y1) * height > abs(x2 - x1) * width
    if is_steep:
        return x + _LABEL_SHIFT, y, 0
    return x, y + _LABEL_RISE * max(size) / height, 0
