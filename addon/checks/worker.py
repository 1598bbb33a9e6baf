"""A child process that runs trials in turn, so that one which hangs or crashes harms nothing else."""

import importlib
import sys
from collections import deque
from collections.abc import Iterable
from functools import partial
from typing import TypedDict

from ..core.errors import VersorError
from ..streams.child import PACKAGE, Child, ChildChannel
from ..streams.ports import clock
from .check import Check, Result, Status, Trial, attempt

# A virus scanner may take many seconds over the first import of a large library.
TRIAL_SECONDS = 60.0
_STARTED = "started"


class CannotStartError(VersorError):
    """No child process runs on this computer."""


class _Task(TypedDict):
    """Where the child finds a trial. `library` is the name to ask the version of, or empty."""

    module: str
    function: str
    library: str


class _Job(TypedDict):
    tasks: list[_Task]
    first_folder: str
    python: str


class Worker:
    """Runs trials, which must be functions at the top of our modules. After a crash it starts a new child.

    first_folder: where the child looks for libraries before it looks anywhere else.
    """

    def __init__(self, trials: Iterable[tuple[Check, Trial]], first_folder: str = "") -> None:
        self._first_folder = first_folder
        self._waiting = deque(trials)
        self._child: Child | None = None
        self._has_started = False
        self._deadline = 0.0

    def poll(self) -> list[Result]:
        """Return the results since the last call, without waiting. May raise CannotStartError."""
        if not self._waiting:
            return []
        child = self._child or self._start()
        results = []
        for message in child.channel.receive():
            self._deadline = clock() + TRIAL_SECONDS
            if message == _STARTED:
                self._has_started = True
            else:
                check, _ = self._waiting.popleft()
                results.append(Result(check, *message))
        if not self._waiting:
            self.close()
        elif child.channel.ended:
            results.append(self._give_up(f"It crashed its process. {child.last_error_line()}"))
        elif clock() > self._deadline:
            results.append(self._give_up(f"It did not answer within {TRIAL_SECONDS:g} s"))
        return results

    def close(self) -> None:
        """End the child at once."""
        if self._child:
            self._child.kill()
            self._child = None

    def _start(self) -> Child:
        tasks = [_task(check, trial) for check, trial in self._waiting]
        job = _Job(tasks=tasks, first_folder=self._first_folder, python=sys.executable)
        try:
            self._child = Child(_serve, job)
        except VersorError as error:
            raise CannotStartError(str(error)) from None
        self._has_started = False
        self._deadline = clock() + TRIAL_SECONDS
        return self._child

    def _give_up(self, cause: str) -> Result:
        """End the child, and return the failure of the trial that it was at."""
        self.close()
        cause = cause.strip().removesuffix(".")
        if not self._has_started:
            raise CannotStartError(f"Python does not start. {cause}")
        check, _ = self._waiting.popleft()
        return Result(check, "failed", cause)


def _task(check: Check, trial: Trial) -> _Task:
    library = check.name if check.module else ""
    return _Task(module=trial.__module__.removeprefix(PACKAGE), function=trial.__name__, library=library)


def _serve(channel: ChildChannel, job: _Job) -> None:
    if sys.platform != "win32":
        # The parent's Python may be a script that starts ours. The recorder must be started the same way.
        sys.executable = job["python"]
    if job["first_folder"]:
        sys.path.insert(0, job["first_folder"])
    channel.send(_STARTED)
    for task in job["tasks"]:
        channel.send(_outcome_of(task))
        channel.receive()
        if channel.ended:
            return


def _outcome_of(task: _Task) -> tuple[Status, str]:
    status, detail = attempt(partial(_run, task))
    if not task["library"]:
        return status, detail
    version = _version_of(task["library"])
    if status == "passed":
        return status, version or "of unknown version"
    return status, f"{detail} (version {version})" if version else detail


def _run(task: _Task) -> str | None:
    trial: Trial = getattr(importlib.import_module(PACKAGE + task["module"]), task["function"])
    return trial()


def _version_of(library: str) -> str:
    from importlib import metadata  # slow to import

    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return ""
