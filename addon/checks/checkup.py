"""One run of all the checks, which a caller may poll or wait for."""

import time
from collections.abc import Mapping
from dataclasses import replace

from .check import Check, Result, Trial
from .libraries import folder_of_other_copy, library_trials
from .system import RECORDER, system_trials
from .worker import CannotStartError, Worker

_POLL_SECONDS = 0.02


class Checkup:
    """Tries the libraries and the system in child processes. `more` are further trials for those."""

    def __init__(self, more: Mapping[Check, Trial] | None = None) -> None:
        libraries = library_trials()
        groups = [libraries, system_trials(), more or {}]
        self._trials = {check: trial for group in groups for check, trial in group.items()}
        self._results: dict[Check, Result] = {}
        # What counts is the copy of a library that this process has, so that one gets a child to itself.
        self._other_copies = {
            check: folder for check in libraries if (folder := folder_of_other_copy(check.module))
        }
        self._workers = [
            Worker([(check, libraries.pop(check))], folder) for check, folder in self._other_copies.items()
        ]
        self._workers += [Worker(group.items()) for group in groups]

    @property
    def results(self) -> list[Result]:
        """Those that there are so far, always in the same order."""
        return [self._results[check] for check in self._trials if check in self._results]

    @property
    def share(self) -> float:
        """How much of the work is done, from 0 to 1."""
        return len(self._results) / len(self._trials)

    def is_done(self) -> bool:
        """Take in what the children have found without waiting, and return whether that is all."""
        try:
            for worker in self._workers:
                for result in worker.poll():
                    self._keep(result)
        except CannotStartError as error:
            self.close()
            self._results[RECORDER] = Result(RECORDER, "failed", str(error))
            for check in self._trials:
                self._results.setdefault(check, Result(check, "not_tried", "Needs a Python that starts"))
        return len(self._results) == len(self._trials)

    def wait(self) -> list[Result]:
        """Block until every check has its result."""
        try:
            while not self.is_done():
                time.sleep(_POLL_SECONDS)
        finally:
            self.close()
        return self.results

    def close(self) -> None:
        """End the children at once."""
        while self._workers:
            self._workers.pop().close()

    def _keep(self, result: Result) -> None:
        if result.check in self._other_copies:
            result = replace(result, detail=f"{result.detail} (a copy that another add-on or script loaded)")
        self._results[result.check] = result
