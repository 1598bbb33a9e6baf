"""Blender properties that Versor declares: finding their declarations, and checking their values."""

import inspect
from collections import ChainMap
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import VersorError


def declared_on(cls: type) -> dict[str, Any]:
    """The properties of a class and of its bases, by name."""
    return dict(ChainMap(*map(inspect.get_annotations, cls.__mro__)))


def check_finite(numbers: ArrayLike, what: str) -> None:
    # Blender stores an infinite value as the largest float32.
    if not (np.abs(numbers) < 3e38).all():
        raise VersorError(f"{what} must be finite")
