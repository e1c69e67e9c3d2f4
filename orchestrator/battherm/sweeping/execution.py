"""Feeds items to a pool in batches, a few at a time, so that memory does not grow with their number."""

import queue
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from importlib.util import find_spec
from itertools import islice
from typing import Any, TypeVar

from battherm.errors import InputError
from battherm.files.extras import install_advice
from battherm.sweeping.batches import Failed
from battherm.sweeping.pools import LocalPool, Pool
from battherm.sweeping.portable import PortableFunction

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

DEFAULT_TIMEOUT = 3600.0
# Long enough to hide the cost of handing a batch over; short enough that all workers finish at about the same time.
_BATCH_SECONDS = 0.25
_LARGEST_BATCH = 200


def run_each(
    function: Callable[[_Item], _Result],
    numbered_items: Iterable[tuple[int, _Item]],
    *,
    scheduler: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
) -> Generator[tuple[int, _Result | Failed], None, None]:
    """Call a function on each item in worker processes, and yield the results as they finish.

    Close the generator to stop early.

    Parameters
    ----------
    function
        It must be picklable. It may hold models, which are sent with their FMUs.
    numbered_items
        Pairs of a number and an item. The items may not hold models.
    scheduler
        The address of a Dask scheduler. Default: this machine's cores.
    timeout
        The time that one item may take, in s.

    Yields
    ------
    tuple[int, _Result | Failed]
        An item's number, and its result or a `Failed`.

    Raises
    ------
    InputError
        If Dask is not installed, or no scheduler answers.
    RunError
        If the workers cannot start, or the scheduler is lost.
    """
    with closing(_pool(PortableFunction.of(function), scheduler, timeout)) as pool:
        yield from _run_in_batches(pool, iter(numbered_items))


def map_each(
    function: Callable[[_Item], _Result], items: Iterable[_Item], *, scheduler: str | None = None
) -> list[_Result | Failed]:
    """Call a function on each item in worker processes, and return the results in order.

    Parameters
    ----------
    function
        It must be picklable. It may hold models, which are sent with their FMUs.
    items
        They may not hold models.
    scheduler
        The address of a Dask scheduler. Default: this machine's cores.

    Returns
    -------
    list[_Result | Failed]
        For each item, its result or a `Failed`.

    Raises
    ------
    InputError, RunError
        As for `run_each`.
    """
    found = dict(run_each(function, enumerate(items), scheduler=scheduler))
    return [found[number] for number in range(len(found))]


def check_scheduler(address: str | None) -> None:
    """Raise `InputError` if a scheduler is named, but Dask is not installed."""
    if address and find_spec("distributed") is None:
        raise InputError(f"--scheduler needs Dask. {install_advice('dask[distributed]', 'cluster')}")


def _pool(portable: PortableFunction, scheduler: str | None, timeout: float) -> Pool:
    if not scheduler:
        return LocalPool(portable, timeout)
    check_scheduler(scheduler)
    from battherm.sweeping.cluster import ClusterPool

    return ClusterPool(scheduler, portable, timeout)


def _run_in_batches(pool: Pool, waiting: Iterator[tuple[int, Any]]) -> Iterator[tuple[int, Any]]:
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running: dict[Any, list[tuple[int, Any]]] = {}
    to_retry_alone: deque[tuple[int, Any]] = deque()
    size = 1
    while True:
        slots = pool.slots()
        while len(running) < max(2 * slots, 1):
            batch = [to_retry_alone.popleft()] if to_retry_alone else list(islice(waiting, size))
            if not batch:
                break
            running[pool.submit([item for _, item in batch], finished.put)] = batch
        if not running:
            return
        future = None
        with suppress(queue.Empty):  # wakes up now and then, for Ctrl-C and to count the workers
            future = finished.get(timeout=0.5)
        if future is None:
            continue
        batch = running.pop(future)
        if timed := pool.result(future):
            results, seconds = timed
            suited = int(_BATCH_SECONDS * len(batch) / max(seconds, 1e-6))
            size = max(1, min(suited, 2 * size, _LARGEST_BATCH))
            yield from zip((number for number, _ in batch), results, strict=True)
        elif len(batch) > 1:
            to_retry_alone += batch
        else:
            yield batch[0][0], Failed("Every worker that took it was lost.")
