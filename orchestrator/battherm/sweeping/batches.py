"""Runs batches of items in a worker process. An FMU that crashes or hangs costs only its own item."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from battherm.errors import BatthermError, RunError
from battherm.runtime.worker import Worker, WorkerEnded, WorkerTimedOut
from battherm.sweeping.portable import PortableFunction

# On a cluster, nothing else would end the processes of a run that was killed.
_LONGEST_IDLE = 600.0


@dataclass(frozen=True)
class Failed:
    """Takes the place of the result of an item that raised an error, crashed or ran out of time.

    Attributes
    ----------
    reason
        The cause, for the user.
    """

    reason: str


class BatchRunner:
    """Runs batches in one worker process, for one thread at a time. The process starts when first needed."""

    def __init__(self, function: PortableFunction, timeout: float) -> None:
        self._function, self._timeout = function, timeout
        self._worker: Worker | None = None
        self._closed = False

    def run(self, items: Sequence[Any]) -> list[Any]:
        """A result or a `Failed` for each item."""
        results: list[Any] = []
        crashed_at = None
        while len(results) < len(items):
            worker = self._worker or self._started()
            worker.send(_run_item, [(item,) for item in items[len(results) :]])
            try:
                while len(results) < len(items):
                    raised, content = worker.reply(self._timeout)
                    results.append(_failed(content) if raised else content)
            except WorkerTimedOut:
                self._stop()
                results.append(Failed(f"It was stopped after {self._timeout:g} s without a result."))
            except WorkerEnded as ending:
                self._stop()
                if crashed_at == len(results):
                    results.append(Failed(f"The FMU crashed, twice: {ending}"))
                else:  # a kill from outside, or damage left by an earlier item, is not this item's fault
                    crashed_at = len(results)
        if self._worker and self._worker.has_grown():
            self._stop()
        return results

    def close(self) -> None:
        """Kill the worker process. Any thread may call this."""
        self._closed = True
        if worker := self._worker:
            worker.kill()

    def __del__(self) -> None:
        self._stop()

    def _started(self) -> Worker:
        worker = self._worker = Worker(_LONGEST_IDLE)
        cause: object = "the run has ended."
        if not self._closed:
            worker.send(_load, [(self._function,)])
            try:
                raised, cause = worker.reply(None)
                if not raised:
                    return worker
            except WorkerEnded as ending:
                cause = ending
        self._stop()
        raise RunError(f"A worker process could not start: {cause}")

    def _stop(self) -> None:
        worker, self._worker = self._worker, None
        if worker:
            worker.close()


# The function that a worker has been given.
_loaded: list[Callable[[Any], Any]] = []


def _load(function: PortableFunction) -> None:
    _loaded[:] = [function.load()]


def _run_item(item: Any) -> Any:
    try:
        return _loaded[0](item)
    except Exception as error:  # not every error survives pickling
        return _failed(error)


def _failed(error: Exception) -> Failed:
    return Failed(str(error) if isinstance(error, BatthermError) else f"{type(error).__name__}: {error}")
