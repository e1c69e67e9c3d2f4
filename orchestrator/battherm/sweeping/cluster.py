"""A pool on a Dask cluster. Its workers need battherm, but neither the sources nor a shared disk."""

import dataclasses
import hashlib
import logging
import platform
import secrets
import time
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import distributed

from battherm.compilers import cache
from battherm.errors import BatthermError, InputError, RunError
from battherm.messages import progress
from battherm.runtime import native
from battherm.sweeping.pools import ThreadRunners, Timed
from battherm.sweeping.portable import PortableFunction

_CONNECT_TIMEOUT = 10.0
_LONGEST_WITHOUT_WORKERS = 300.0
_COUNT_WORKERS_EVERY = 2.0


class ClusterPool:
    """A `Pool` of the workers of a Dask scheduler."""

    def __init__(self, address: str, portable: PortableFunction, timeout: float) -> None:
        self._address = address
        self._name = f"battherm-{secrets.token_hex(6)}"
        self._slots, self._counted_at, self._had_workers_at = 0, -_COUNT_WORKERS_EVERY, time.monotonic()
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"--scheduler {address}: no Dask scheduler answers there ({error}). "
                "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
            ) from error
        try:
            self._client.register_plugin(_WorkerSetup(portable, timeout), name=self._name)
        except Exception as error:
            self.close()
            raise self._cannot_run(error) from error

    def slots(self) -> int:
        """Return the number of worker threads. Raise `RunError` if there has been none for five minutes."""
        if (now := time.monotonic()) > self._counted_at + _COUNT_WORKERS_EVERY:
            try:
                self._slots, self._counted_at = sum(self._client.nthreads().values()), now
            except Exception as error:  # a closed client raises errors of many kinds
                raise self._lost() from error
        if self._slots:
            self._had_workers_at = now
        elif now < self._had_workers_at + _LONGEST_WITHOUT_WORKERS:
            progress.announce(f"Waiting for a worker to join {self._address}")
        else:
            raise RunError(
                f"The scheduler at {self._address} has had no worker for {_LONGEST_WITHOUT_WORKERS:g} s. "
                f"Start one with `dask worker {self._address}`."
            )
        return self._slots

    def submit(self, items: Sequence[Any], when_done: Callable[[Any], None]) -> Any:
        """Send a batch to the cluster, and return its future."""
        try:
            future = self._client.submit(_run_batch, self._name, _Batch(items), pure=False)
        except Exception as error:
            raise self._lost() from error
        future.add_done_callback(when_done)
        return future

    def result(self, future: Any) -> Timed | None:
        """Return a batch's results and time, or None if its workers were lost."""
        try:
            return future.result(_CONNECT_TIMEOUT)
        except (distributed.KilledWorker, TimeoutError):
            return None
        except (CancelledError, OSError) as error:
            raise self._lost() from error
        except BatthermError:
            raise
        except Exception as error:
            raise self._cannot_run(error) from error
        finally:
            future.release()

    def close(self) -> None:
        """Stop this run's processes on the workers, and disconnect."""
        with suppress(Exception):
            if self._client.status == "running":
                self._client.unregister_worker_plugin(self._name)
        # A client that is trying to reconnect logs a traceback as it closes.
        logger = logging.getLogger("distributed.client")
        was_disabled, logger.disabled = logger.disabled, True
        try:
            self._client.close()
        finally:
            logger.disabled = was_disabled

    def _lost(self) -> RunError:
        return RunError(f"The scheduler at {self._address} no longer answers. Start it, and run this again.")

    def _cannot_run(self, error: Exception) -> RunError:
        return RunError(
            f"The cluster at {self._address} cannot take the work: {error}\n"
            f"Its scheduler and workers need battherm[cluster] {version('battherm')}."
        )


@dataclasses.dataclass
class _Batch:
    """Keeps Dask from searching the items for tasks."""

    items: Sequence[Any]


class _WorkerSetup(distributed.WorkerPlugin):
    """Dask gives a plugin once to each worker, even to one that joins later or is restarted."""

    def __init__(self, portable: PortableFunction, timeout: float) -> None:
        self.portable, self.timeout = dataclasses.replace(portable, files={}), timeout
        self.contents = {build: file.read_bytes() for build, file in portable.files.items()}
        # The simulation loop goes along, so that no worker has to compile it.
        self.loop: tuple[str, str, bytes] | None = None
        if portable.files:
            loop = Path(native.library()._name)
            self.loop = loop.parent.name, loop.name, loop.read_bytes()
        self.sender = _installation()
        self.runners: ThreadRunners | None = None
        self.refusal = ""

    def setup(self, worker: Any) -> None:
        # An error here would stop a joining worker from starting, so it waits for the first batch.
        try:
            self.runners = ThreadRunners(self._unpacked(), self.timeout)
        except RunError as error:
            self.refusal = f"The worker at {worker.address}: {error}"

    def teardown(self, worker: Any) -> None:
        if self.runners:
            self.runners.close()

    def _unpacked(self) -> PortableFunction:
        if _installation() != self.sender:
            raise RunError(
                f"it has {_installation()}, and the work comes from {self.sender}. Make them alike."
            )
        if self.loop:
            _store(*self.loop)
        files = {
            build: _store(hashlib.sha256(content).hexdigest()[:32], "received.fmu", content)
            for build, content in self.contents.items()
        }
        return dataclasses.replace(self.portable, files=files)


def _store(key: str, name: str, content: bytes) -> Path:
    def write(target: Path) -> None:
        target.write_bytes(content)

    return cache.entry(key, name, write)


def _installation() -> str:
    return f"battherm {version('battherm')} on {platform.system()} {platform.machine()}"


def _run_batch(name: str, batch: _Batch) -> Timed:
    setup: Any = distributed.get_worker().plugins[name]
    if setup.runners is None:
        raise RunError(setup.refusal)
    return setup.runners.run(batch.items)
