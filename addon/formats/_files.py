"""Choosing a file's format, and reading or writing it."""

import os
import uuid
from dataclasses import dataclass, replace
from pathlib import Path

from ..core.conventions import Convention
from ..core.errors import VersorError
from ..core.track import Track
from . import _csv, _euroc, _kitti, _tum
from ._format import Format
from ._source import Source, printable
from ._table import Table

# In the order of detection: a vendor's signature, then a header, then the number of columns.
FORMATS = {entry.name: entry for entry in (_euroc.FORMAT, _csv.FORMAT, _tum.FORMAT, _kitti.FORMAT)}


@dataclass(frozen=True)
class Reading:
    """A file's track in metres and Blender's axes, with its times counted from 0, and how it was read.

    start_time: what the file's own clock showed at the first pose, in seconds.
    warnings: what was lost or mended.
    notes: what had to be inferred.
    """

    track: Track
    format: str
    convention: Convention
    start_time: float
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


def read(
    path: str | os.PathLike[str],
    format: str = "AUTO",
    *,
    world_axes: str = "AUTO",
    camera_axes: str = "AUTO",
) -> Reading:
    """Read a tracker file. The axes, keys of `conventions`' tables, override those of the format."""
    source = Source(path)
    table = Table(source)
    chosen = _detect(table) if format.upper() == "AUTO" else _named(format, FORMATS)
    parsed = chosen.parse(table)
    axes = {"world": world_axes.upper(), "camera": camera_axes.upper()}
    stated = {key: name for key, name in axes.items() if name != "AUTO"}
    convention = replace(parsed.convention, **stated)
    notes = (*source.notes, *(reason for key, reason in parsed.reasons.items() if key not in stated))
    track = convention.to_blender(parsed.track)
    return Reading(track, chosen.name, convention, parsed.start_time, tuple(source.warnings), notes)


def write(track: Track, path: str | os.PathLike[str], format: str = "AUTO") -> str:
    """Write a track in the named format, or the one that the file's ending stands for, and return its name.

    An existing file is replaced only once the new one is whole.
    """
    target = Path(path)
    name, chosen = printable(target.name), choose_writer(target, format)
    assert chosen.write
    target = target.resolve()
    if target.exists() and not target.is_file():
        raise VersorError(f"{name}: this is not a file")
    draft = target.with_name(f".versor-{uuid.uuid4().hex}.tmp")
    try:
        try:
            with draft.open("x", encoding="utf-8", newline="\n") as file:
                file.writelines(line + "\n" for line in chosen.write(track))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise VersorError(f"{name}: cannot write it: {error.strerror}") from None
    return chosen.name


def choose_writer(path: Path, format: str) -> Format:
    writable = {key: entry for key, entry in FORMATS.items() if entry.write}
    if format.upper() != "AUTO":
        return _named(format, writable)
    by_suffix = {suffix: entry for entry in writable.values() for suffix in entry.suffixes}
    if path.suffix.lower() not in by_suffix:
        raise VersorError(f"{printable(path.name)}: name a format, or end the name in {', '.join(by_suffix)}")
    return by_suffix[path.suffix.lower()]


def _named(name: str, formats: dict[str, Format]) -> Format:
    if name.lower() not in formats:
        raise VersorError(f"Cannot use the format {name!r} here; use one of {' '.join(formats)}")
    return formats[name.lower()]


def _detect(table: Table) -> Format:
    for entry in FORMATS.values():
        if entry.recognizes(table):
            return entry
    if table.width == 8:
        cause = "the row has 8 values like TUM's, but its last four are not a unit quaternion"
    else:
        cause = (
            f"the row has {table.width} value{'s' * (table.width != 1)}, but TUM needs 8 and KITTI 12, "
            "and no header names the columns"
        )
    raise table.source.error(cause, table.first_line)
