"""Times a call in this process. The peers' environment imports this too."""

import os
import time
from collections.abc import Callable
from typing import TypeVar

from _settings import PROCESSOR_TIME

Result = TypeVar("Result")

_LEAST_TOTAL_TIME = 1.0  # s


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    clock = time.process_time if os.environ.get(PROCESSOR_TIME) else time.perf_counter
    began = clock()
    result = work()
    return clock() - began, result


def fastest(work: Callable[[], object]) -> float:
    """The least seconds of three calls, or of as many as fit in a second. The caller has warmed `work` up."""
    times: list[float] = []
    while len(times) < 3 or sum(times) < _LEAST_TOTAL_TIME:
        times.append(timed(work)[0])
    return min(times)
