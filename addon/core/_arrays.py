"""Checking arrays, and running component-wise formulas over them."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import VersorError

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

# A formula's temporaries for this many rows stay in the processor's cache.
_BLOCK_ROWS = 8192


def as_floats(values: ArrayLike, trailing: tuple[int, ...], what: str) -> Floats:
    """`values` as float64, whose shape must end in `trailing`."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise VersorError(f"{what} must be made of numbers: {error}") from None
    if trailing and array.shape[-len(trailing) :] != trailing:
        wanted = "x".join(map(str, trailing))
        raise VersorError(f"{what} needs {wanted} values, but the array's shape is {array.shape}")
    return array


def as_finite(values: ArrayLike, trailing: tuple[int, ...], what: str) -> Floats:
    array = as_floats(values, trailing, what)
    if not np.isfinite(array).all():
        raise VersorError(f"{what} must be finite")
    return array


def unit_components(components: Floats, what: str) -> Floats:
    """Each column of a (k, n) array scaled to length 1. Zero and non-finite columns are refused."""
    squares = np.einsum("ij,ij->j", components, components)
    if not ((squares > 1e-200) & (squares < 1e200)).all():
        largest = np.abs(components).max(axis=0)
        if not np.isfinite(largest).all():
            raise VersorError(f"{what} must be finite")
        if not largest.all():
            raise VersorError(f"{what} must not be zero")
        return unit_components(components / largest, what)
    result: Floats = components / np.sqrt(squares)
    return result


def unit_vectors(vectors: ArrayLike, what: str) -> Floats:
    return by_components(lambda v: unit_components(v, what), 3, as_floats(vectors, (3,), what))


def by_components(formula: Callable[..., Sequence[Any] | Floats], width: int, *arrays: Floats) -> Floats:
    """Broadcast arrays (..., k) and apply a formula that takes and returns contiguous components (k, n)."""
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
        for column, values in enumerate(formula(*(table[rows].T.copy() for table in tables))):
            result[rows, column] = values
    return result.reshape(*shape, width)


def wrap(angles: Floats) -> Floats:
    """The same angles, within [-pi, pi]."""
    return angles - math.tau * np.rint(angles / math.tau)


def interpolate_rows(wanted: Floats, known: Floats, rows: Floats, period: float | None = None) -> Floats:
    """`np.interp` for each column of `rows` (n, k)."""
    return np.column_stack([np.interp(wanted, known, column, period=period) for column in rows.T])


def enumerate_parts(counts: Indices) -> tuple[Indices, Indices]:
    """Each part's span, and its place in that span. Counts (2, 1) give (0, 0, 1) and (0, 1, 0)."""
    span = np.repeat(np.arange(len(counts)), counts)
    return span, np.arange(len(span)) - np.repeat(np.cumsum(counts) - counts, counts)
