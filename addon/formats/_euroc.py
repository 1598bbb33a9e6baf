"""EuRoC MAV ground truth: nanoseconds, then the position and the w-first quaternion of the IMU."""

from ..core.conventions import Convention
from ._columns import POSITION, QUATERNION, Columns, named_columns
from ._format import Format, Parsed
from ._poses import length_unit, read_named
from ._table import Table


def _heading_with(table: Table, name: str) -> int | None:
    """The line of a heading that holds that column name, however its words are joined."""
    bare = {heading.line: "".join(filter(str.isalnum, heading.text.lower())) for heading in table.headings}
    return next((line for line, text in bare.items() if name in text), None)


def _recognizes(table: Table) -> bool:
    if _heading_with(table, "prsrx") or _heading_with(table, "wrssx"):
        return True
    return table.width == 17 and not table.headings and bool(table.sample()[0, 0] > 1e17)


def _parse(table: Table) -> Parsed:
    columns = named_columns(table)
    if columns is None:
        if line := _heading_with(table, "wrssx"):
            raise table.source.error(
                "this is EuRoC's IMU log, which holds no poses; use the ground truth", line
            )
        columns = Columns(Columns.in_order("time", *POSITION, *QUATERNION).index, max(table.width, 8))
    track, start = read_named(table, columns, "EuRoC", time_unit="ns")
    return Parsed(track, Convention(camera="EUROC", unit=length_unit(table.source, columns)), start)


FORMAT = Format("euroc_pose", "EuRoC", _recognizes, _parse)
