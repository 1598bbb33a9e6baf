"""Checking arrays, and running component-wise formulas over them."""

import math
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import VersorError

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

# Added to a divisor that may be zero. It is too small to change any other.
TINY = 1e-30

# A formula's temporaries for this many rows stay in the processor's cache.
_BLOCK_ROWS = 12_000
# Within this range of squared lengths, a formula's products neither underflow nor overflow.
_MIN_SQUARE = 1e-10
_MAX_SQUARE = 1e10


def as_floats(values: ArrayLike, trailing: tuple[int, ...], what: str) -> Floats:
    """Return `values` as float64, or raise VersorError if their shape does not end in `trailing`.

    `what` is the subject of the message, such as "A quaternion".
    """
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise VersorError(f"{what} must be made of numbers: {error}") from None
    if trailing and array.shape[-len(trailing) :] != trailing:
        wanted = "x".join(map(str, trailing))
        raise VersorError(f"{what} needs {wanted} values, but the array's shape is {array.shape}")
    return array


def as_finite(values: ArrayLike, trailing: tuple[int, ...], what: str) -> Floats:
    """Return `as_floats(values, trailing, what)`, and also refuse NaN and infinity."""
    array = as_floats(values, trailing, what)
    if not np.isfinite(array).all():
        raise VersorError(f"{what} must be finite")
    return array


def dot_components(a: Floats, b: Floats) -> Floats:
    """Return the dot products (n,) of the columns of two arrays (k, n)."""
    products: Floats = np.einsum("in,in->n", a, b)
    return products


def measure_components(components: Floats, what: str) -> tuple[Floats, Floats]:
    """Return components (k, n), rescaled if they are extreme, and the columns' squared lengths (n,).

    Raises VersorError for a zero or non-finite column.
    """
    squares = dot_components(components, components)
    if squares.min() > _MIN_SQUARE and squares.max() < _MAX_SQUARE:
        return components, squares
    largest = np.abs(components).max(axis=0)
    if not np.isfinite(largest).all():
        raise VersorError(f"{what} must be finite")
    if not largest.all():
        raise VersorError(f"{what} must not be zero")
    return measure_components(components / largest, what)


def unit_components(components: Floats, what: str) -> Floats:
    """Scale each column of a (k, n) array to length 1. Raises VersorError for a zero or non-finite one."""
    components, squares = measure_components(components, what)
    result: Floats = components / np.sqrt(squares)
    return result


def unit_vectors(vectors: ArrayLike, what: str) -> Floats:
    """Scale vectors (..., 3) to length 1. Raises VersorError for a zero or non-finite one."""
    return by_components(lambda v: unit_components(v, what), 3, as_floats(vectors, (3,), what))


def by_components(formula: Callable[..., Iterable[Floats]], width: int, *arrays: Floats) -> Floats:
    """Broadcast arrays (..., k), apply `formula` to them in blocks, and return an array (..., width).

    The formula is given a copy of each array as components (k, n), which it may overwrite. It returns or
    yields `width` components (n,). One that is yielded is stored while it is still in the cache.
    """

    def fill(out: Floats, *blocks: Floats) -> None:
        for column, values in enumerate(formula(*[block.T.copy() for block in blocks])):
            out[:, column] = values

    return in_blocks(fill, width, *arrays)


def in_blocks(fill: Callable[..., None], width: int, *arrays: Floats) -> Floats:
    """Broadcast arrays (..., k), and return an array (..., width) that is filled in blocks.

    `fill` is given some rows (n, width) of the result to write to, and then those rows (n, k) of each array.
    """
    shapes = [array.shape[:-1] for array in arrays]
    shape = shapes[0]
    # For a single rotation, broadcasting would take longer than the formula.
    if len(set(shapes)) > 1:
        try:
            shape = np.broadcast_shapes(*shapes)
        except ValueError:
            names = " and ".join(map(str, shapes))
            raise VersorError(f"Batches of shapes {names} do not broadcast") from None
        arrays = tuple(np.broadcast_to(a, (*shape, a.shape[-1])) for a in arrays)
    count = math.prod(shape)
    tables = [a.reshape(count, a.shape[-1]) for a in arrays]
    result = np.empty((count, width))
    for start in range(0, count, _BLOCK_ROWS):
        rows = slice(start, start + _BLOCK_ROWS)
        fill(result[rows], *[table[rows] for table in tables])
    return result.reshape(*shape, width)


def solve_by_columns(matrix: Floats, columns: Floats) -> Floats:
    """Return `np.linalg.solve(matrix, columns)` for one small matrix, in a loop over many bodies.

    Given several columns at once, numpy 1's OpenBLAS waits for its threads: milliseconds on a busy computer.
    """
    solutions = np.linalg.solve(matrix[None], columns.T[..., None])
    return np.asarray(solutions[..., 0].T, dtype=np.float64)


def wrap(angles: Floats) -> Floats:
    """Return the same angles within [-pi, pi]."""
    return angles - math.tau * np.rint(angles / math.tau)


def interpolate_rows(wanted: Floats, known: Floats, rows: Floats, period: float | None = None) -> Floats:
    """Interpolate `rows` (n, k), given at `known` (n,), linearly at `wanted`, as `np.interp` does."""
    return np.column_stack([np.interp(wanted, known, column, period=period) for column in rows.T])


def among(values: Floats, ordered: Floats) -> Mask:
    """Return which values are in the sorted array. For short arrays it is far quicker than `np.isin`."""
    if not len(ordered):
        return np.zeros(len(values), dtype=bool)
    return np.asarray(ordered.take(ordered.searchsorted(values), mode="clip") == values)


def enumerate_parts(counts: Indices) -> tuple[Indices, Indices]:
    """Return the span of each part and its place in that span, for spans cut into `counts` parts.

    Counts (2, 1) give the spans (0, 0, 1) and the places (0, 1, 0).
    """
    span = np.repeat(np.arange(len(counts)), counts)
    return span, np.arange(len(span)) - np.repeat(np.cumsum(counts) - counts, counts)


def axis_index(letter: str) -> int:
    """Return 0, 1 or 2 for "X", "Y" or "Z"."""
    return "XYZ".index(letter)


def toggled(switches: Mask) -> Mask:
    """Return the state after each row, of something that starts off and changes at every true one."""
    return np.logical_xor.accumulate(switches)


def divide_or_zero(values: Floats, spans: Floats) -> Floats:
    """Return `values / spans`, with 0 wherever a span is empty, as between two poses at one time."""
    return np.asarray(values / np.where(spans > 0, spans, np.inf))
