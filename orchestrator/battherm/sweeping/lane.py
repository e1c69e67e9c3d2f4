"""A process that runs one item after another. An FMU that crashes or hangs takes only this process down."""

import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import psutil

from battherm.errors import BatthermError, RunError
from battherm.sweeping.parcel import Parcel

_COMMAND = "from battherm.sweeping.lane import serve; serve()"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# OpenModelica's FMUs leak, so a process that has grown by this many bytes is replaced.
_MOST_GROWTH = 300e6
# On a cluster, nothing else would end the processes of a run that was killed.
_LONGEST_IDLE = 600.0
_LOG_TAIL = 300
_BROKEN = (EOFError, OSError, ValueError, pickle.UnpicklingError)


@dataclass(frozen=True)
class Failed:
    """Stands for the result of an item that raised, crashed or ran out of time."""

    reason: str


class Lane:
    """For one thread at a time; `close` may come from any. The process starts when it is first needed."""

    def __init__(self, parcel: Parcel, timeout: float) -> None:
        self._parcel, self._timeout = parcel, timeout
        self._process: Any = None
        self._log: Any = None
        self._first_size: int | None = None
        self._closed = False

    def run(self, items: Sequence[Any]) -> list[Any]:
        """A result or a `Failed` for each item."""
        results: list[Any] = []
        died_at = None
        while len(results) < len(items):
            if self._process is None:
                self._start()
            began = time.monotonic()
            try:
                _send(self._process.stdin, items[len(results) :])
                while len(results) < len(items):
                    results.append(pickle.load(self._process.stdout))
                    began = time.monotonic()
            except _BROKEN:
                ending = self._stop()
                if time.monotonic() - began >= 0.95 * self._timeout:
                    results.append(Failed(f"It was stopped after {self._timeout:g} s without a result."))
                elif died_at == len(results):
                    results.append(Failed(f"The FMU crashed, twice: {ending}"))
                else:  # a kill from outside, or damage left by an earlier item, is not this item's fault
                    died_at = len(results)
        self._replace_if_grown()
        return results

    def close(self) -> None:
        self._closed = True
        if process := self._process:
            process.kill()
            process.wait()

    def __del__(self) -> None:
        self._stop()

    def _start(self) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115  (it lives as long as the process)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _COMMAND],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )
        with suppress(*_BROKEN):
            if not self._closed:
                _send(self._process.stdin, (self._parcel, self._timeout))
                pickle.load(self._process.stdout)
                return
        raise RunError(f"A worker process could not start: {self._stop()}")

    def _stop(self) -> str:
        """Ends the process, and says how it ended."""
        process, self._process, self._first_size = self._process, None, None
        if process is None:
            return ""
        with suppress(OSError):
            process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            process.wait(2)
        process.kill()
        process.stdout.close()
        status = process.wait()
        with self._log as log:
            log.seek(max(0, log.seek(0, os.SEEK_END) - _LOG_TAIL))
            last_words = " ".join(log.read().decode(errors="replace").split())
        ending = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        return f"{ending}. {last_words}".strip()

    def _replace_if_grown(self) -> None:
        if self._process is not None:
            with suppress(psutil.Error):
                size = psutil.Process(self._process.pid).memory_info().rss
                self._first_size = self._first_size or size
                if size > self._first_size + _MOST_GROWTH:
                    self._stop()


def _send(pipe: Any, message: Any) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def serve() -> None:
    """The process's side. It ends when its input does, so it cannot outlive a caller that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    orders, results = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    # FMUs print to standard output, which would garble the results.
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)

    def die_after(seconds: float) -> None:
        # This timer is a C thread, so it fires whatever holds the interpreter's lock.
        faulthandler.dump_traceback_later(seconds, file=nowhere, exit=True)

    parcel, timeout = pickle.load(orders)
    function = parcel.open()
    _send(results, "ready")
    while True:
        die_after(_LONGEST_IDLE)
        try:
            items = pickle.load(orders)
        except EOFError:
            os._exit(0)
        for item in items:
            die_after(timeout)
            try:
                result = function(item)
            except BatthermError as error:
                result = Failed(str(error))
            except Exception as error:
                result = Failed(f"{type(error).__name__}: {error}")
            _send(results, result)
