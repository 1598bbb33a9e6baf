"""The results as a text for a bug report, and as JSON."""

import platform
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .check import Result, Status
from .privacy import anonymous

_MARKS: dict[Status, str] = {"passed": "ok", "failed": "FAILED", "not_tried": "not tried"}
_COLUMN = 11


class Line(NamedTuple):
    """One check, or all the libraries that did not fail. Only a failure has `affects` and `advice`."""

    status: Status
    label: str
    detail: str
    affects: str = ""
    advice: str = ""


class Report:
    """What was found. It names neither the user, nor their folders, nor a network address.

    versor, blender, graphics: the versions and the driver. The last two are empty where they are unknown.
    """

    def __init__(
        self, results: Sequence[Result], *, versor: str, blender: str = "", graphics: str = ""
    ) -> None:
        self.results = [_publishable(result) for result in results]
        self.versions = {
            "versor": versor,
            "blender": blender,
            "python": platform.python_version(),
            "numpy": np.__version__,
            "system": platform.platform(),
            "graphics": graphics,
        }

    @property
    def has_passed(self) -> bool:
        """Whether all that could be tried passed."""
        return not self._count("failed")

    def summary(self) -> str:
        counts = {"failed": "failed", "passed": "passed", "not_tried": "not tried"}
        parts = [f"{self._count(status)} {word}" for status, word in counts.items() if self._count(status)]
        return ", ".join(parts)

    def lines(self) -> list[Line]:
        """Return a line for each check, but one for all the libraries that passed or were not tried."""
        libraries = [result for result in self.results if result.check.module]
        passed = [result for result in libraries if result.status == "passed"]
        untried = [result for result in libraries if result.status == "not_tried"]
        lines = []
        if passed:
            versions = ", ".join(f"{result.check.name} {result.detail}" for result in passed)
            lines.append(Line("passed", f"{len(passed)} libraries", versions))
        if untried:
            lines.append(Line("not_tried", f"{len(untried)} libraries", untried[0].detail))
        return lines + [_line(result) for result in self.results if result not in (*passed, *untried)]

    def text(self) -> str:
        rows = [(f"{name.capitalize()}:", version or "-") for name, version in self.versions.items()]
        rows.append(("", ""))
        for line in self.lines():
            rows.append((_MARKS[line.status], f"{line.label}: {line.detail}" if line.detail else line.label))
            if line.status == "failed":
                rows += [("", f"Affects: {line.affects}"), ("", f"What to do: {line.advice}")]
        rows += [("", ""), ("Checks:", self.summary())]
        return "\n".join(f"{first:<{_COLUMN}}{second}".rstrip() for first, second in rows)

    def to_json(self) -> Mapping[str, object]:
        checks = [{"name": result.check.name, **_line(result)._asdict()} for result in self.results]
        versions = {name: version or None for name, version in self.versions.items()}
        return {"passed": self.has_passed, "versions": versions, "checks": checks}

    def _count(self, status: str) -> int:
        return sum(result.status == status for result in self.results)


def _publishable(result: Result) -> Result:
    # Other details are our own words, or versions, which may look like addresses.
    return replace(result, detail=anonymous(result.detail)) if result.status == "failed" else result


def _line(result: Result) -> Line:
    check = result.check
    if result.status == "failed":
        return Line(result.status, check.label, result.detail, check.affects, check.advice)
    return Line(result.status, check.label, result.detail)
