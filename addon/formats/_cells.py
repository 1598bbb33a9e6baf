"""How a table separates its cells and writes its numbers."""

import csv
import math
import re
from dataclasses import dataclass

from ._clock import is_stamp

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*|,[0-9]+)?|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}")
# Thousands marks are plain only if they are spaces, or a different decimal mark follows.
_THOUSANDS = re.compile(
    r"[-+]?[1-9][0-9]{0,2}(?:([,.])[0-9]{3}(?:\1[0-9]{3})*(?!\1)[,.][0-9]+"
    r"|([ '\xa0\u202f])[0-9]{3}(?:\2[0-9]{3})*(?:[,.][0-9]+)?)"
)
_DATE_THEN_TIME = re.compile(r"(?<=\d\d) (?=\d{1,2}:\d\d)")
_MISSING = {"", "nan", "-nan", "+nan", "-nan(ind)", "na", "n/a", "#n/a", "null", "none", "-"}
# None stands for any run of white space.
_SEPARATORS = ("\t", ";", "|", ",", None)


def _tidy(cell: str) -> str:
    text = cell.replace("\N{MINUS SIGN}", "-").removeprefix("'")
    grouped = _THOUSANDS.fullmatch(text)
    return text.replace(grouped[1] or grouped[2], "") if grouped else text


def is_number(cell: str) -> bool:
    return len(cell) < 400 and bool(_NUMBER.fullmatch(_tidy(cell)))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_stamp(cell)


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def _joint(line: str, space: int) -> str:
    """What to put for a space before a time of day: a T if it follows a date."""
    return "T" if re.search(r"\d[-/.]\d+[-/.]\d+$", line[max(space - 12, 0) : space]) else " "


@dataclass(frozen=True)
class Dialect:
    separator: str | None
    decimal_comma: bool = False

    def split(self, line: str) -> list[str]:
        """The line's cells, without quotes and padding."""
        if self.separator is None:
            if ":" in line:
                line = _DATE_THEN_TIME.sub(lambda space: _joint(line, space.start()), line)
            return [cell for word in line.split() if (cell := word.strip('"[]'))]
        cells = line.split(self.separator)
        if '"' in line and len(line) <= csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        return [cell.strip() for cell in cells]

    def filled(self, line: str) -> list[str]:
        """`split`, less the empty cells that trailing separators make."""
        cells = self.split(line)
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def literal(self, cell: str) -> str:
        """The cell as Python writes a number. Raises ValueError with the cause if it is none."""
        if is_missing(cell):
            return "nan"
        if not is_number(cell):
            raise ValueError("is not a number")
        text = _tidy(cell)
        if _GROUPED.fullmatch(cell) if self.decimal_comma else "," in text:
            mark = "comma" if self.decimal_comma else "point"
            raise ValueError(f"is ambiguous, since the file's other numbers have a decimal {mark}")
        text = text.replace(",", ".")
        if not math.isfinite(float(text)):
            raise ValueError("is too large")
        return text


def detect_dialect(lines: list[str]) -> Dialect:
    """The dialect that finds the most numbers in these lines."""

    def numbers(separator: str | None) -> list[str]:
        return [cell for line in lines for cell in Dialect(separator).split(line) if is_value(cell)]

    # Tabs that only line columns up come in runs, which must not be read as empty cells.
    aligned = all("\t\t" in line or line.startswith("\t") for line in lines[-20:])
    found = {separator: numbers(separator) for separator in _SEPARATORS[aligned:]}
    separator = max(found, key=lambda separator: len(found[separator]))
    if not any(separator in line for line in lines if separator):
        separator = None
    commas, points = (
        sum(mark in _tidy(cell) for cell in found[separator] if ":" not in cell) for mark in ",."
    )
    return Dialect(separator, commas > points or (separator == ";" and not points))
