"""EuRoC MAV ground truth: nanoseconds, then the position and the w-first quaternion of the IMU."""

from ..core.conventions import Convention
from ._columns import POSITION, QUATERNION, Columns, named_columns
from ._format import Format, Parsed
from ._poses import length_unit, read_named
from ._source import Source
from ._table import Table


def _heading_with(table: Table, name: str) -> int | None:
    """The line of a heading that holds that column name, however its words are joined."""
    bare = {heading.line: "".join(filter(str.isalnum, heading.text.lower())) for heading in table.headings}
    return next((line for line, text in bare.items() if name in text), None)


def _recognizes(source: Source) -> bool:
    table = source.table
    if _heading_with(table, "prsrx") or _heading_with(table, "wrssx"):
        return True
    return table.width == 17 and not table.headings and bool(table.sample()[0, 0] > 1e17)


def _parse(source: Source) -> Parsed:
    table = source.table
    columns = named_columns(table)
    if columns is None:
        if line := _heading_with(table, "wrssx"):
            raise source.error("this is EuRoC's IMU log, which holds no poses; use the ground truth", line)
        columns = Columns(Columns.in_order("time", *POSITION, *QUATERNION).index, max(table.width, 8))
    track, start = read_named(table, columns, "EuRoC", time_unit="ns")
    return Parsed(track, Convention(camera="EUROC", unit=length_unit(source, columns)), start)


FORMAT = Format("euroc_pose", "EuRoC", _recognizes, _parse)
