"""Times a call in this process. The peers' environment imports this too."""

import time
from collections.abc import Callable
from typing import TypeVar

from _settings import PROCESSOR_TIME, is_set, sized

Result = TypeVar("Result")

_FEWEST_CALLS = sized(3, tiny=1)
_LEAST_TOTAL_TIME = sized(1.0, tiny=0.0)  # s


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    clock = time.process_time if is_set(PROCESSOR_TIME) else time.perf_counter
    began = clock()
    result = work()
    return clock() - began, result


def fastest(work: Callable[[], object]) -> float:
    """The least seconds of three calls, or of as many as fit in a second. The caller has warmed `work` up."""
    times: list[float] = []
    while len(times) < _FEWEST_CALLS or sum(times) < _LEAST_TOTAL_TIME:
        times.append(timed(work)[0])
    return min(times)
