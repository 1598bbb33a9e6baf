"""From a table's rows to a track: lost rows, times, order and units, done once for every format."""

from collections.abc import Sequence

import numpy as np

from ..core._arrays import Floats, Mask
from ..core.conventions import UNITS
from ..core.track import LENS_CHANNELS, Track
from ._columns import POSITION, QUATERNION, SECONDS_PER, Columns
from ._source import Source, quote
from ._table import Rows, Table

# Far beyond any real time or length, and small enough that no square of it overflows.
_LARGEST_VALUE = 1e30
# A stamp above one of these is since 1970 only if read in the unit beside it.
_EPOCH_UNITS = ((1e17, "ns"), (1e14, "us"), (1e11, "ms"))


def read_named(table: Table, columns: Columns, what: str, time_unit: str = "") -> tuple[Track, float]:
    """The track in the file's own axes and length unit, and the clock's reading at its first pose."""
    source = table.source
    _require_whole_groups(source, columns)
    clock = [role for role in ("time", "frame") if columns.has(role)][:1]
    roles = clock + [role for role in (*POSITION, *QUATERNION, *LENS_CHANNELS) if columns.has(role)]
    rows, origin = table.read([columns.index[role] for role in roles], columns.width, what, clock=bool(clock))
    turn = [roles.index(role) for role in QUATERNION if role in roles]
    rows = keep_tracked(source, rows, turn)
    if turn:
        rows = _check_lengths(source, rows, turn)
    if clock:
        rows = _in_time_order(source, rows)

    def take(names: Sequence[str]) -> Floats | None:
        return rows.values[:, [roles.index(name) for name in names]] if columns.has(*names) else None

    times = rows.values[:, 0] if clock else np.arange(len(rows.lines), dtype=np.float64)
    start, timed = origin + float(times[0]), clock == ["time"]
    scale = _seconds_per_tick(source, columns, time_unit, start) if timed else 1.0
    lens = {name: rows.values[:, roles.index(name)] for name in LENS_CHANNELS if name in roles}
    return Track(
        (times - times[0]) * scale, take(POSITION), take(QUATERNION), lens, timed=timed
    ), start * scale


def length_unit(source: Source, columns: Columns) -> str:
    """The key in `UNITS` that the position columns state, and metres if they state none."""
    stated = {columns.units[role].upper() for role in POSITION if role in columns.units}
    line = columns.heading.line if columns.heading else None
    if len(stated) > 1:
        raise source.error("x, y and z are in different units", line)
    if unknown := stated - set(UNITS):
        raise source.error(f"unknown length unit {quote(unknown.pop().lower())}", line)
    return stated.pop() if stated else "M"


def keep_tracked(source: Source, rows: Rows, rotation: Sequence[int]) -> Rows:
    """Without the rows where tracking was lost: an empty cell, or zeros in all the `rotation` columns."""
    if (huge := (np.abs(rows.values) > _LARGEST_VALUE).any(axis=1)).any():
        raise source.error("a number is too large to be a time or a pose", int(rows.lines[huge][0]))
    lost = np.isnan(rows.values.sum(axis=1))
    if rotation:
        lost |= ~rows.values[:, list(rotation)].any(axis=1)
    if lost.all():
        line = int(rows.lines[0]) if len(rows.lines) else None
        raise source.error("no row holds a whole pose: values are missing, or the rotation is zero", line)
    if lost.any():
        source.warnings.append(f"Left out {_count_rows(rows, lost)} with a missing value or a zero rotation")
    return _select(rows, ~lost)


def _count_rows(rows: Rows, chosen: Mask) -> str:
    count, first = int(chosen.sum()), rows.lines[chosen].min()
    return f"1 row (line {first})" if count == 1 else f"{count:,} rows (from line {first})"


def _select(rows: Rows, chosen: Mask) -> Rows:
    return rows if chosen.all() else Rows(rows.values[chosen], rows.lines[chosen])


def _require_whole_groups(source: Source, columns: Columns) -> None:
    line = columns.heading.line if columns.heading else None
    for group in (POSITION, QUATERNION):
        missing = [role for role in group if not columns.has(role)]
        if 0 < len(missing) < len(group):
            raise source.error(f"the header has no column for {' or '.join(missing)}", line)
    if not columns.has(*POSITION) and not columns.has(*QUATERNION):
        raise source.error("the header names neither x, y, z nor qw, qx, qy, qz", line)


def _check_lengths(source: Source, rows: Rows, turn: Sequence[int]) -> Rows:
    off_by = np.abs(np.linalg.norm(rows.values[:, list(turn)], axis=1) - 1)
    # A last number that lost digits still parses. Only its quaternion's length gives it away.
    if (
        rows.lines[-1] == source.unfinished_line
        and len(off_by) > 1
        and off_by[-1] > 3 * off_by[:-1].max() + 1e-3
    ):
        source.warnings.append(f"Line {rows.lines[-1]}, the last, is cut off and was left out")
        rows, off_by = Rows(rows.values[:-1], rows.lines[:-1]), off_by[:-1]
    if (odd := off_by > 0.02).any():
        source.warnings.append(
            f"Normalized the quaternion of {_count_rows(rows, odd)}, whose length is not 1"
        )
    return rows


def _in_time_order(source: Source, rows: Rows) -> Rows:
    steps = np.diff(rows.values[:, 0])
    if len(steps) and not steps.any():
        raise source.error(
            "every row has the same time; a spreadsheet may have rounded them", int(rows.lines[1])
        )
    if (steps <= 0).all() and len(steps):
        source.notes.append("The rows ran newest first")
        rows = Rows(rows.values[::-1], rows.lines[::-1])
    elif (backward := np.concatenate([[False], steps < 0])).any():
        source.warnings.append(
            f"Time runs backward at {_count_rows(rows, backward)}; sorted the rows by time"
        )
        order = np.argsort(rows.values[:, 0], kind="stable")
        rows = Rows(rows.values[order], rows.lines[order])
    if (repeats := np.concatenate([[False], np.diff(rows.values[:, 0]) == 0])).any():
        source.warnings.append(f"The time repeats in {_count_rows(rows, repeats)}")
    return rows


def _seconds_per_tick(source: Source, columns: Columns, default: str, start: float) -> float:
    unit = columns.units.get("time", default)
    if not unit:
        unit = next((name for least, name in _EPOCH_UNITS if abs(start) >= least), "s")
        if unit != "s":
            source.notes.append(f"Times are read as {unit} since 1970, judging by their size")
    if unit not in SECONDS_PER:
        line = columns.heading.line if columns.heading else None
        raise source.error(f"unknown time unit {quote(unit)}", line)
    return SECONDS_PER[unit]
