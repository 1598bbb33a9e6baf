"""What a module must provide to add a file format."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from ..core._arrays import Floats
from ..core.conventions import Convention
from ..core.errors import VersorError
from ..core.track import Track
from ._table import Table


@dataclass(frozen=True)
class Parsed:
    """A track in the file's own axes, what those are taken to be, and its clock at the first pose."""

    track: Track
    convention: Convention
    start_time: float = 0.0
    reasons: Mapping[str, str] = field(default_factory=dict)
    """For each field of the convention that was inferred from the poses, why."""


@dataclass(frozen=True)
class Format:
    name: str
    label: str
    recognizes: Callable[[Table], bool]
    parse: Callable[[Table], Parsed]
    write: Callable[[Track], Iterator[str]] | None = None
    suffixes: tuple[str, ...] = ()
    """Endings of an output file's name that choose this format."""


def number_lines(table: Floats, separator: str) -> Iterator[str]:
    """A line a row, each number with the fewest digits that read back the same."""
    for block in np.array_split(table + 0.0, len(table) // 10_000 + 1):
        yield from (separator.join(map(repr, row)) for row in block.tolist())


def whole_poses(track: Track, label: str) -> tuple[Floats, Floats]:
    if track.positions is None or track.quaternions is None:
        missing = "positions" if track.positions is None else "orientations"
        raise VersorError(f"{label} needs {missing}, and the track has none; write CSV instead")
    return track.positions, track.quaternions


def seconds(track: Track, label: str) -> Floats:
    if not track.timed:
        raise VersorError(f"{label} needs times, and the track has none; give it a rate")
    return track.times
