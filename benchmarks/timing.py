"""The stopwatch and the report line that the benchmarks share."""

import time
from collections.abc import Callable


def seconds(work: Callable[[], object], repeats: int = 3, prepare: Callable[[], object] = str) -> float:
    """The quickest of some runs of `work`. `prepare` runs before each, off the clock."""
    times = []
    for _ in range(repeats):
        prepare()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def ratio(work: str, ours: float, peer: str, theirs: float) -> str:
    return f"{work:<44}{ours:8.3f} s   {theirs / ours:7.1f}x the speed of {peer} ({theirs:.3f} s)"
