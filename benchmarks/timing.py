"""How the benchmarks time a piece of work."""

import time
from collections.abc import Callable
from typing import TypeVar

_Result = TypeVar("_Result")


def timed(work: Callable[[], _Result], tries: int = 3) -> tuple[float, _Result]:
    """The least CPU time, by which imports and caches are paid for, and the work's result."""
    times_s = []
    for _ in range(tries):
        start = time.process_time()
        result = work()
        times_s.append(time.process_time() - start)
    return min(times_s), result


def cpu_s(work: Callable[[], object]) -> float:
    return timed(work)[0]
