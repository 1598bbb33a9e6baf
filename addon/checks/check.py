"""What a check is, and what comes of trying it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from ..core.errors import VersorError

Status: TypeAlias = Literal["passed", "failed", "not_tried"]
# Does something real, and raises if that goes wrong. It may return a remark, such as a version.
Trial: TypeAlias = Callable[[], str | None]


@dataclass(frozen=True, kw_only=True)
class Check:
    """One thing that Versor needs.

    name: its key in the JSON report.
    affects, advice: what does not work if it fails, and what the user can do then.
    module: for a library, the module that Versor imports. Its `name` is then the one that pip knows.
    """

    name: str
    label: str
    affects: str
    advice: str
    module: str = ""


@dataclass(frozen=True)
class Result:
    """`detail` is the trial's remark, the cause of a failure, or why the check was not tried."""

    check: Check
    status: Status
    detail: str = ""


def expect(condition: object, problem: str) -> None:
    """End a trial as failed unless the condition holds. Unlike `assert`, this is never optimized away."""
    if not condition:
        raise VersorError(problem)


def attempt(trial: Trial) -> tuple[Status, str]:
    """Run a trial in this process, and return its status and detail."""
    try:
        return "passed", trial() or ""
    except VersorError as error:
        return "failed", str(error)
    except (Exception, SystemExit) as error:  # A broken library may raise anything.
        return "failed", f"{type(error).__name__}: {error}"
