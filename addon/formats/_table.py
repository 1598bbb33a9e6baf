"""The one reader of delimited text, as devices write it and as spreadsheets save it again."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from ..core._arrays import Floats, Indices
from ._cells import Dialect, detect_dialect, is_missing, is_number
from ._source import Source, quote

MOST_ROWS = 20_000_000

_SAMPLE_LINES = 60
_SAMPLE_WIDTH = 5000
# A spreadsheet's error values start like a comment, but stand in a row of data.
_COMMENT = re.compile(r'[ \t"\ufeff]*(%|//|#(?!N/A|(DIV/0|VALUE|REF|NUM|NULL)!|NAME\?))')


@dataclass(frozen=True)
class Heading:
    """A line above the data: a comment, a title or the column names."""

    line: int
    text: str
    cells: list[str]
    commented: bool


@dataclass(frozen=True)
class Rows:
    """Values (n, columns), with NaN for an empty cell, and the line (n,) that each row stood on."""

    values: Floats
    lines: Indices


def _is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


class Table:
    """The layout of a table, found from its first lines. `read` then takes the columns that are wanted."""

    def __init__(self, source: Source) -> None:
        self.source = source
        _, lines = next(source.blocks())
        head = [(number, line) for number, line in enumerate(lines, start=1) if line.strip()]
        plain = [(number, line[:_SAMPLE_WIDTH]) for number, line in head[:5000] if not _is_comment(line)]
        self._dialect = detect_dialect([line for _, line in plain[:_SAMPLE_LINES]])
        first = next((number for number, line in plain if self._is_data(line)), None)
        if first is None:
            if not plain:
                raise source.error("the file holds no poses")
            raise source.error(f"found no rows of numbers; it begins {quote(plain[0][1])}", plain[0][0])
        self.first_line = first
        self.headings = [self._heading(number, line) for number, line in head if number < first]
        sample = [lines[number - 1] for number, _ in plain if number >= first][:_SAMPLE_LINES]
        self._sample = [self._dialect.filled(line) for line in sample if self._is_data(line[:_SAMPLE_WIDTH])]
        self.width = Counter(map(len, self._sample)).most_common(1)[0][0]
        """How many values most rows have."""

    def sample(self) -> Floats:
        """The first rows (n, width), with NaN for whatever is no number."""
        rows = [cells for cells in self._sample if len(cells) == self.width]
        return np.array([[self._number_or_nan(cell) for cell in cells] for cells in rows])

    def read(
        self, columns: Sequence[int], width: int, what: str, *, clock: bool = False
    ) -> tuple[Rows, float]:
        """Those columns of every row. A row needs `width` values; `what` says who wants that many.

        With `clock` the first of the columns holds times. They come back less an origin, which is returned
        too, because a float64 cannot hold nanoseconds since 1970.
        """
        origin = self._clock_origin(columns[0]) if clock else 0
        values, numbers, count = [], [], 0
        for start, lines in self.source.blocks():
            skipped = max(self.first_line - start, 0)
            start, lines = start + skipped, lines[skipped:]
            rows = self._read_regular(start, lines, columns, width, origin)
            rows = rows or self._read_irregular(start, lines, columns, width, origin, what)
            values.append(rows.values)
            numbers.append(rows.lines)
            if (count := count + len(rows.lines)) > MOST_ROWS:
                raise self.source.error(f"the file is over the limit of {MOST_ROWS:,} rows")
        return Rows(np.concatenate(values), np.concatenate(numbers)), float(origin)

    def _is_data(self, line: str) -> bool:
        cells = [cell for cell in self._dialect.split(line) if not is_missing(cell)]
        count = sum(map(is_number, cells))
        return count > 0 and (count == len(cells) or (count >= 3 and 2 * count >= len(cells)))

    def _heading(self, number: int, line: str) -> Heading:
        commented = _is_comment(line)
        text = line[:_SAMPLE_WIDTH]
        # Above the data, writers often use another separator than in it.
        separator = max((self._dialect.separator or "\t", ",", ";", "\t"), key=text.count)
        dialect = Dialect(separator if separator in text else None)
        cells = dialect.filled(text.lstrip("#%/ \ufeff"))
        return Heading(number, text, cells, commented)

    def _number_or_nan(self, cell: str) -> float:
        try:
            return float(self._dialect.literal(cell))
        except ValueError:
            return np.nan

    def _clock_origin(self, column: int) -> int:
        """The first stamp if it has more digits than a float64 keeps, and else 0."""
        stamp = next((cells[column] for cells in self._sample if column < len(cells)), "")
        return int(stamp) if stamp.isascii() and stamp.isdigit() and 15 < len(stamp) < 20 else 0

    def _read_regular(
        self, start: int, lines: list[str], columns: Sequence[int], width: int, origin: int
    ) -> Rows | None:
        """The fast way, for a block of nothing but full rows of plain numbers."""
        if not lines or self._dialect.decimal_comma or not lines[0].strip():
            return None
        separator = self._dialect.separator
        try:
            table = np.loadtxt(lines, delimiter=separator, comments=None, ndmin=2)
            if table.shape != (len(lines), width) or np.isinf(table).any():
                return None
            values = table[:, list(columns)]
            if origin:
                stamps = [int(line.split(separator, columns[0] + 1)[columns[0]]) - origin for line in lines]
                values[:, 0] = stamps
        except ValueError:
            return None
        return Rows(values, np.arange(start, start + len(lines)))

    def _read_irregular(
        self, start: int, lines: list[str], columns: Sequence[int], width: int, origin: int, what: str
    ) -> Rows:
        names = [heading.cells for heading in self.headings]
        values, numbers = [], []
        for number, line in enumerate(lines, start):
            cells = self._dialect.split(line.rstrip("\0\x1a"))
            if not any(cells) or _is_comment(line) or self._dialect.filled(line) in names:
                continue
            try:
                values.append(self._parse_row(cells, columns, width, origin, what))
                numbers.append(number)
            except ValueError as cause:
                if number != self.source.unfinished_line or number == self.first_line or len(cells) > width:
                    raise self.source.error(str(cause), number) from None
                self.source.warnings.append(f"Line {number}, the last, is cut off and was left out")
        return Rows(np.array(values).reshape(-1, len(columns)), np.array(numbers, dtype=np.intp))

    def _parse_row(
        self, cells: list[str], columns: Sequence[int], width: int, origin: int, what: str
    ) -> list[float]:
        # Empty cells at the end may be left out, but not those of a column that is wanted or always there.
        if len(cells) < max(max(columns) + 1, min(width, self.width)) or any(cells[width:]):
            count = len(cells) if len(cells) < width else max(i + 1 for i, cell in enumerate(cells) if cell)
            raise ValueError(f"the row has {count} value{'s' * (count != 1)}, but {what} needs {width}")
        texts = []
        for column in columns:
            try:
                texts.append(self._dialect.literal(cells[column]))
            except ValueError as cause:
                raise ValueError(f"{quote(cells[column])} in column {column + 1} {cause}") from None
        row = list(map(float, texts))
        if origin:
            row[0] = float(Decimal(texts[0]) - origin)
        return row
