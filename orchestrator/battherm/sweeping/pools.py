"""Where batches of items run. Every thread of a pool has a `BatchRunner` of its own."""

import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, TypeAlias

from battherm.errors import InputError
from battherm.sweeping.batches import BatchRunner
from battherm.sweeping.portable import PortableFunction

WORKERS_VARIABLE = "BATTHERM_WORKERS"

Timed: TypeAlias = tuple[list[Any], float]
"""A batch's results, and the seconds that they took."""


class Pool(Protocol):
    """Runs batches of items, on this machine or on a cluster."""

    def slots(self) -> int:
        """How many batches can run at once, now."""

    def submit(self, items: Sequence[Any], when_done: Callable[[Any], None]) -> Any:
        """A future, which `when_done` gets too."""

    def result(self, future: Any) -> Timed | None:
        """None if the batch was lost with the workers that ran it."""

    def close(self) -> None:
        """Stop all workers."""


class ThreadRunners:
    """One `BatchRunner` for each thread that calls `run`."""

    def __init__(self, portable: PortableFunction, timeout: float) -> None:
        self._portable, self._timeout = portable, timeout
        self._by_thread: dict[int, BatchRunner] = {}
        self._closed = False

    def run(self, items: Sequence[Any]) -> Timed:
        """Run a batch in this thread's worker process, and return the results and the time in s."""
        began = time.monotonic()
        runner = self._by_thread.setdefault(threading.get_ident(), BatchRunner(self._portable, self._timeout))
        return [] if self._closed else runner.run(items), time.monotonic() - began

    def close(self) -> None:
        """Kill every worker process."""
        self._closed = True
        for runner in list(self._by_thread.values()):
            runner.close()


class LocalPool:
    """A `Pool` of worker processes on this machine."""

    def __init__(self, portable: PortableFunction, timeout: float) -> None:
        self._slots = _local_workers()
        self._threads = ThreadPoolExecutor(self._slots)
        self._runners = ThreadRunners(portable, timeout)

    def slots(self) -> int:
        """Return the number of worker processes."""
        return self._slots

    def submit(self, items: Sequence[Any], when_done: Callable[[Any], None]) -> Any:
        """Queue a batch, and return its future."""
        future = self._threads.submit(self._runners.run, items)
        future.add_done_callback(when_done)
        return future

    def result(self, future: Any) -> Timed:
        """Return a batch's results and time."""
        return future.result()

    def close(self) -> None:
        """Kill the worker processes, and cancel the batches that wait."""
        self._runners.close()
        self._threads.shutdown(cancel_futures=True)


def _local_workers() -> int:
    if written := os.environ.get(WORKERS_VARIABLE):
        if not written.isdecimal() or not 1 <= int(written) <= 1024:
            raise InputError(
                f"{WORKERS_VARIABLE} is '{written}'. Set it to a number of processes, such as 4."
            )
        return int(written)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
