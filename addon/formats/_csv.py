"""Versor's CSV, and any table whose header names its columns: Blender's world and camera axes."""

from collections.abc import Iterator

import numpy as np

from ..core.conventions import Convention
from ..core.track import Track
from ._columns import POSITION, QUATERNION, named_columns
from ._format import Format, Output, Parsed, number_lines, seconds
from ._poses import length_unit, read_named
from ._source import Source, quote


def _recognizes(source: Source) -> bool:
    table = source.table
    columns = named_columns(table)
    return bool(columns and columns.heading and not columns.heading.commented)


def _parse(source: Source) -> Parsed:
    table = source.table
    columns = named_columns(table)
    if columns is None:
        raise source.error(
            "there is no header such as time,x,y,z,qw,qx,qy,qz above this row", table.first_line
        )
    if columns.heading and "seconds_elapsed" in columns.unused():
        # Its x, y and z are a sensor's readings, which would pass for positions.
        raise source.error("this is a Sensor Logger file, which Versor cannot read", columns.heading.line)
    track, start = read_named(table, columns, "the header")
    if unused := columns.unused():
        more = f" and {len(unused) - 6} more" if len(unused) > 6 else ""
        source.warnings.append(f"Ignored the columns {', '.join(map(quote, unused[:6]))}{more}")
    return Parsed(track, Convention(unit=length_unit(source, columns)), start)


def _write(track: Track, _output: Output) -> Iterator[str]:
    times = seconds(track, "CSV")
    groups = {("time",): times - times[0], POSITION: track.positions, QUATERNION: track.quaternions}
    present = {names: values for names, values in groups.items() if values is not None}
    yield ",".join([name for names in present for name in names] + list(track.lens))
    yield from number_lines(np.column_stack([*present.values(), *track.lens.values()]), ",")


FORMAT = Format("csv", "Versor CSV", _recognizes, _parse, _write, (".csv",))
