"""What a table's column names mean."""

import re
from dataclasses import dataclass, field

from ..core.track import LENS_CHANNELS
from ._source import quote
from ._table import Heading, Table

POSITION = ("x", "y", "z")
QUATERNION = ("qw", "qx", "qy", "qz")
SECONDS_PER = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}

# Patterns for names in lower case, with only their letters and digits left.
_PATTERNS = {
    "time": "t|time|times|timestamp|stamp|secs?|seconds",
    "frame": "frame(number|no|index)?",
    **{axis: f"(t|p|pos|position|loc|location|translation|prsr)?{axis}" for axis in POSITION},
    **{name: f"(q|quat|quaternion|orientation|qrs){name[1]}" for name in QUATERNION},
    **{name: name.replace("_", "") for name in LENS_CHANNELS},
}
_UNIT_WORDS = {
    "s": "s|secs?|seconds?",
    "ms": "ms|msec|millis|milliseconds?",
    "us": "[u\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}]s|usec|microseconds?",
    "ns": "ns|nsec|nanoseconds?",
    "m": "m|meters?|metres?",
    "cm": "cm|centimet(er|re)s?",
    "mm": "mm|millimet(er|re)s?",
    "km": "km|kilomet(er|re)s?",
    "in": "in|inch|inches",
    "ft": "ft|foot|feet",
}
_WITH_UNIT = re.compile(r"(.*?)(?: *[(\[](.*)[)\]]|[_ /]([^_ /]+))")


@dataclass(frozen=True)
class Columns:
    """Where each role stands, with its unit if the table states one."""

    index: dict[str, int]
    width: int
    units: dict[str, str] = field(default_factory=dict)
    heading: Heading | None = None

    @classmethod
    def in_order(cls, *roles: str) -> "Columns":
        return cls({role: place for place, role in enumerate(roles)}, len(roles))

    def has(self, *roles: str) -> bool:
        return all(role in self.index for role in roles)

    def unused(self) -> list[str]:
        names = self.heading.cells if self.heading else []
        return [name for place, name in enumerate(names) if name and place not in self.index.values()]


def _role(name: str) -> str | None:
    bare = re.sub(r"[\W_]", "", name)
    return next((role for role, pattern in _PATTERNS.items() if re.fullmatch(pattern, bare)), None)


def _unit(word: str) -> str:
    """The unit's short name, or the word itself if it is none that we know."""
    bare = word.lower().strip("()[] ")
    return next((unit for unit, pattern in _UNIT_WORDS.items() if re.fullmatch(pattern, bare)), bare)


def _interpret(cell: str) -> tuple[str | None, str]:
    """A name's role and unit, as in `time`, `x (mm)` and `time_ms`."""
    name = cell.lower()[:80]
    match = _WITH_UNIT.fullmatch(name)
    if match and (role := _role(match[1])):
        unit = _unit(match[2] if match[2] is not None else match[3])
        if match[2] is not None or unit in _UNIT_WORDS:
            return role, unit
    return _role(name), ""


def named_columns(table: Table) -> Columns | None:
    """The columns by the heading that names the most of them, if one names at least three."""

    def roles(heading: Heading) -> set[str]:
        return {role for role, _ in map(_interpret, heading.cells) if role}

    heading = max(reversed(table.headings[-50:]), key=lambda heading: len(roles(heading)), default=None)
    if (
        heading is None
        or len(roles(heading)) < 3
        or (heading.commented and len(heading.cells) != table.width)
    ):
        return None
    below = next((h.cells for h in table.headings if h.line == heading.line + 1 and not h.commented), [])
    index: dict[str, int] = {}
    units = {}
    for place, cell in enumerate(heading.cells):
        role, unit = _interpret(cell)
        if role is None:
            continue
        if role in index:
            first = quote(heading.cells[index[role]])
            raise table.source.error(f"columns {first} and {quote(cell)} both hold {role}", heading.line)
        index[role] = place
        if not unit and place < len(below) and _unit(below[place]) in _UNIT_WORDS:
            unit = _unit(below[place])
        if unit:
            units[role] = unit
    return Columns(index, len(heading.cells), units, heading)
