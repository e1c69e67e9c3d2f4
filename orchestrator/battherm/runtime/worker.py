"""Calls functions in a process that can be replaced, so that an FMU's crash or hang is only an error."""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from battherm.errors import InputError
from battherm.runtime import native, printed
from battherm.runtime.binary import SimulationError

TIMEOUT_VARIABLE = "BATTHERM_FMU_TIMEOUT"
_DEFAULT_TIMEOUT = 120.0
_HEARTBEAT = 0.25
# Some FMUs leak with every instance, so a process that has grown by this many bytes is replaced.
_MAX_MEMORY_GROWTH = 300e6
_OUTPUT_TAIL = 300
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_idle: list["Worker"] = []
_is_worker = False


class WorkerEnded(Exception):
    """The process ended before it replied. The text says how."""


class WorkerTimedOut(Exception):
    """The process did not reply in time."""


class Worker:
    """A child process that calls functions. For one thread at a time, but any may `kill` it.

    Parameters
    ----------
    idle_timeout : float, optional
        Seconds without a call, after which the process exits.
    """

    def __init__(self, idle_timeout: float | None = None) -> None:
        self.is_usable = True
        self._first_size: int | None = None
        self._output = tempfile.TemporaryFile()  # noqa: SIM115  (it lives as long as the process)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"import {__name__} as worker; worker.serve({idle_timeout})"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=_listen, args=(self._process.stdout, self._replies), daemon=True).start()

    def call(self, subject: str, function: Callable[..., Any], *arguments: Any) -> Any:
        """`subject` is what an error names. The call may take any time while an FMU takes steps."""
        timeout = _timeout()
        self.is_usable = False
        self.send(function, [arguments])
        try:
            failed, content = self.reply(timeout, while_stepping=True)
        except WorkerTimedOut:
            raise SimulationError(
                f"{subject} hangs: it took no step in {timeout:g} s. If it is only slow, raise {TIMEOUT_VARIABLE}."
            ) from None
        except WorkerEnded as ending:
            raise SimulationError(
                f"{subject} crashed ({ending}). Check its values, or export it again."
            ) from None
        self.is_usable = True
        if failed:
            raise content
        return content

    def send(self, function: Callable[..., Any], calls: list[tuple[Any, ...]]) -> None:
        """Has `function` called with each of these arguments in turn. Each call gets a `reply`."""
        assert self._process.stdin
        request = pickle.dumps(pickle.dumps((function, calls)))
        with suppress(OSError, ValueError):
            self._process.stdin.write(request)
            self._process.stdin.flush()

    def reply(self, seconds: float | None, *, while_stepping: bool = False) -> tuple[bool, Any]:
        """Whether the next call raised, and its error or result. `while_stepping`, each step renews the time."""
        since = time.monotonic()
        while True:
            try:
                left = None if seconds is None else max(0.0, since + seconds - time.monotonic())
                kind, content = self._replies.get(timeout=left)
            except queue.Empty:
                raise WorkerTimedOut from None
            if kind == "ended":
                raise WorkerEnded(self._ending())
            if kind != "progress":
                return kind == "error", content
            since = time.monotonic() if while_stepping else since

    def has_grown(self) -> bool:
        """Whether its memory has grown past the limit since this was first asked."""
        import psutil

        with suppress(psutil.Error):
            size = psutil.Process(self._process.pid).memory_info().rss
            self._first_size = self._first_size or size
            return bool(size > self._first_size + _MAX_MEMORY_GROWTH)
        return False

    def finish(self) -> int:
        """Lets the process end as any does, unloading its libraries, and gives its exit status."""
        with suppress(SimulationError):
            self.call("", sys.exit)
        with suppress(subprocess.TimeoutExpired):
            return self._process.wait(_HEARTBEAT)
        return -1

    def kill(self) -> None:
        """Ends the process at once, and waits for it."""
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        """Ends the process, and closes its files."""
        self.kill()
        self._output.close()
        with suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()

    def _ending(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(10)
        self.kill()
        status, output = self._process.returncode, printed.tail(self._output.fileno())
        plain = (line for line in output.splitlines() if not line.startswith(("LOG_", "|")))
        detail = printed.reason(output) or " ".join(" ".join(plain).split())[-_OUTPUT_TAIL:]
        ending = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        return f"{ending}: {detail}" if detail else str(ending)


def _listen(pipe: Any, replies: queue.SimpleQueue[tuple[str, Any]]) -> None:
    with suppress(Exception), pipe:
        while True:
            replies.put(pickle.load(pipe))
    replies.put(("ended", None))


def _timeout() -> float:
    written = os.environ.get(TIMEOUT_VARIABLE) or _DEFAULT_TIMEOUT
    with suppress(ValueError):
        if 0 < float(written) < 1e9:
            return float(written)
    raise InputError(f"{TIMEOUT_VARIABLE} is '{written}'. Set it to a number of seconds, such as 600.")


@contextmanager
def borrowed() -> Iterator[Worker]:
    """A worker from the pool. It goes back unless it has failed or grown."""
    native.library()  # its first build must not count as a hang
    try:
        worker = _idle.pop()
    except IndexError:
        worker = Worker()
    try:
        yield worker
    finally:
        if worker.is_usable and not worker.has_grown():
            _idle.append(worker)
        else:
            worker.close()


def call(subject: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """`function(*arguments)` in a worker, which may be this process. `subject` is what an error names."""
    if _is_worker:
        return function(*arguments)
    with borrowed() as worker:
        return worker.call(subject, function, *arguments)


def is_inside() -> bool:
    """Whether this process is a worker, and so needs no other to protect it."""
    return _is_worker


def printed_reason() -> str:
    """Why an FMU has just failed, if it printed that and this process is a worker."""
    return printed.reason(printed.tail(2)) if _is_worker else ""


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.pop().close()


def serve(idle_timeout: float | None) -> None:
    """The worker's side. What an FMU prints must not mix with the replies."""
    global _is_worker
    _is_worker = True
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies, sending = os.fdopen(os.dup(1), "wb"), threading.Lock()
    source = os.fdopen(os.dup(0), "rb")
    os.dup2(2, 1)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def send(kind: str, content: Any = None) -> None:
        message = pickle.dumps((kind, content))
        with sending:
            replies.write(message)
            replies.flush()

    def receive() -> None:
        # It ends with its parent, even while an FMU hangs.
        with suppress(Exception):
            while True:
                requests.put(pickle.load(source))
        os._exit(0)

    def beat() -> None:
        seen = 0
        while True:
            time.sleep(_HEARTBEAT)
            if seen != (seen := native.steps_taken()):
                send("progress")

    for task in (receive, beat):
        threading.Thread(target=task, daemon=True).start()
    while True:
        try:
            function, calls = pickle.loads(requests.get(timeout=idle_timeout))
        except queue.Empty:
            os._exit(0)
        for arguments in calls:
            printed.clear(2)
            try:
                send("result", function(*arguments))
            except Exception as error:
                send("error", error)
