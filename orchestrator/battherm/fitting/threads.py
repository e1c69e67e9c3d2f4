"""Runs simulations in threads, where they are long enough to gain from it."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from battherm.fitting.problem import Mapper

_MOST_THREADS = 8
# Below this many seconds a job, threads mostly wait for Python's global interpreter lock.
_WORTH_A_THREAD = 1.5e-3


@contextmanager
def threads() -> Iterator[Mapper]:
    """Give a `map` that uses threads, unless the same function's last job was too short to gain from them."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    took: dict[object, float] = {}

    def mapper(function: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterable[Any]:
        key, listed = getattr(function, "__code__", function), list(jobs)

        def timed(job: Any) -> Any:
            began = time.perf_counter()
            result = function(job)
            took[key] = time.perf_counter() - began
            return result

        is_worth_it = len(listed) > 1 and took.get(key, _WORTH_A_THREAD) >= _WORTH_A_THREAD
        return (pool.map if is_worth_it else map)(timed, listed)

    try:
        yield mapper
    finally:
        pool.shutdown(cancel_futures=True)
