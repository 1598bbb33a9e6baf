"""The stopwatch and the report line that the benchmarks share."""

import time
import timeit
from collections.abc import Callable, Sequence


def seconds(
    work: Callable[[], object], repeats: int = 3, prepare: Callable[[], object] | None = None
) -> float:
    """Return the time of the quickest of some runs of `work`. `prepare` runs before each, off the clock."""
    times = []
    for _ in range(repeats):
        if prepare:
            prepare()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def cpu_seconds(
    work: Callable[[], object], repeats: int = 7, prepare: Callable[[], object] = lambda: None
) -> float:
    """As `seconds`, for work on one thread, leaving out the time that other programs take."""
    return min(timeit.repeat(work, prepare, timer=time.thread_time, repeat=repeats, number=1))


def cpu_seconds_in_turn(works: Sequence[Callable[[], object]], repeats: int = 7) -> list[float]:
    """Return the `cpu_seconds` of each work. They take turns, so that a busy spell slows them all."""
    rounds = [[cpu_seconds(work, repeats=1) for work in works] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def ratio(work: str, ours: float, peer: str, theirs: float) -> str:
    """Return a report line that compares Versor's time with a peer's, both in seconds."""
    return f"{work:<44}{ours:8.3f} s   {theirs / ours:7.1f}x the speed of {peer} ({theirs:.3f} s)"
