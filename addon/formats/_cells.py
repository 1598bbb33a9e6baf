"""How a table separates its cells and writes its numbers."""

import csv
import math
import re
from dataclasses import dataclass

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*|,[0-9]+)?|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}")
_MISSING = {"", "nan", "-nan", "+nan", "-nan(ind)", "na", "n/a", "#n/a", "null", "none", "-"}
# None stands for any run of white space.
_SEPARATORS = ("\t", ";", "|", ",", None)


def _tidy(cell: str) -> str:
    return cell.replace("\N{MINUS SIGN}", "-").removeprefix("'")


def is_number(cell: str) -> bool:
    return len(cell) < 400 and bool(_NUMBER.fullmatch(_tidy(cell)))


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


@dataclass(frozen=True)
class Dialect:
    separator: str | None
    decimal_comma: bool = False

    def split(self, line: str) -> list[str]:
        """The line's cells, without quotes and padding."""
        if self.separator is None:
            return [cell.strip('"') for cell in line.split()]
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
        if _GROUPED.fullmatch(cell) if self.decimal_comma else "," in cell:
            mark = "comma" if self.decimal_comma else "point"
            raise ValueError(f"is ambiguous, since the file's other numbers have a decimal {mark}")
        text = _tidy(cell).replace(",", ".")
        if not math.isfinite(float(text)):
            raise ValueError("is too large")
        return text


def detect_dialect(lines: list[str]) -> Dialect:
    """The dialect that finds the most numbers in these lines."""

    def numbers(separator: str | None) -> list[str]:
        return [cell for line in lines for cell in Dialect(separator).split(line) if is_number(cell)]

    # Tabs that only line columns up come in runs, which must not be read as empty cells.
    aligned = all("\t\t" in line or line.startswith("\t") for line in lines[-20:])
    found = {separator: numbers(separator) for separator in _SEPARATORS[aligned:]}
    separator = max(found, key=lambda separator: len(found[separator]))
    if not any(separator in line for line in lines if separator):
        separator = None
    commas, points = (sum(mark in cell for cell in found[separator]) for mark in ",.")
    return Dialect(separator, commas > points or (separator == ";" and not points))
