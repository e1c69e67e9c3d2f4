"""Calls functions in a process that can be replaced, so that an FMU's crash or hang is only an error."""

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from battherm.runtime import native
from battherm.runtime.binary import SimulationError

PATIENCE_VARIABLE = "BATTHERM_FMU_TIMEOUT"
_PATIENCE = 120.0
_HEARTBEAT = 0.25
# Some FMUs leak with every instance.
_MOST_USES = 200

_idle: list["Worker"] = []


class Worker:
    def __init__(self) -> None:
        native.library()
        self.uses = 0
        self.is_sound = True
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"import {__name__} as worker; worker.serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def call(self, subject: str, function: Callable[..., Any], *arguments: Any) -> Any:
        """`subject` is what an error names. The call may take any time while it makes progress."""
        assert self._process.stdin
        patience = float(os.environ.get(PATIENCE_VARIABLE) or _PATIENCE)
        self.is_sound = False
        with suppress(OSError):
            pickle.dump((function, arguments), self._process.stdin)
            self._process.stdin.flush()
        try:
            while (reply := self._replies.get(timeout=patience))[0] == "progress":
                pass
        except queue.Empty:
            raise SimulationError(
                f"{subject} hangs: it took no step in {patience:g} s. If it is only slow, raise {PATIENCE_VARIABLE}."
            ) from None
        if reply[0] == "ended":
            raise SimulationError(
                f"{subject} crashed (exit status {self._process.wait()}). Check its values, or export it again."
            )
        self.is_sound = True
        if reply[0] == "error":
            raise reply[1]
        return reply[1]

    def finish(self) -> int:
        """Lets the process end as any does, unloading its libraries, and gives its exit status."""
        with suppress(SimulationError):
            self.call("", sys.exit)
        with suppress(subprocess.TimeoutExpired):
            return self._process.wait(_HEARTBEAT)
        return -1

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()

    def _listen(self) -> None:
        assert self._process.stdout
        with suppress(Exception), self._process.stdout as replies:
            while True:
                self._replies.put(pickle.load(replies))
        self._replies.put(("ended", None))


@contextmanager
def borrowed() -> Iterator[Worker]:
    try:
        worker = _idle.pop()
    except IndexError:
        worker = Worker()
    try:
        yield worker
    finally:
        worker.uses += 1
        if worker.is_sound and worker.uses < _MOST_USES:
            _idle.append(worker)
        else:
            worker.close()


def call(subject: str, function: Callable[..., Any], *arguments: Any) -> Any:
    with borrowed() as worker:
        return worker.call(subject, function, *arguments)


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.pop().close()


def serve() -> None:
    """The worker's side. What an FMU prints must not mix with the replies."""
    replies, sending = os.fdopen(os.dup(1), "wb"), threading.Lock()
    source = os.fdopen(os.dup(0), "rb")
    os.dup2(2, 1)
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()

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
        function, arguments = requests.get()
        try:
            send("result", function(*arguments))
        except Exception as error:
            send("error", error)
