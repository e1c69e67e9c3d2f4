"""Time and memory of a whole command."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Event

import psutil
from _settings import PROCESSOR_TIME, TINY, is_set

BATTHERM = (sys.executable, "-m", "battherm")
_SAMPLING = 0.05  # s


@dataclass(frozen=True)
class Cost:
    """`megabytes` is the peak of the resident sizes of the process and its children together, sampled."""

    seconds: float
    megabytes: float


def cost(command: Sequence[str | Path], folder: Path, environment: Mapping[str, str] | None = None) -> Cost:
    ended = Event()
    with tempfile.TemporaryFile() as output, ThreadPoolExecutor(1) as watcher:
        began = _clock()
        process = subprocess.Popen(
            command, cwd=folder, env={**os.environ, **(environment or {})}, stdout=output, stderr=output
        )
        watched = watcher.submit(_watch, process.pid, ended)
        try:
            process.wait()
        finally:
            ended.set()
        seconds = _clock() - began
        if process.returncode:
            output.seek(0)
            raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{output.read().decode()[-2000:]}")
    peak, sampled_seconds = watched.result()
    # The system's count leaves out workers that their parent did not wait for.
    return Cost(max(seconds, sampled_seconds) if is_set(PROCESSOR_TIME) else seconds, peak / 1e6)


def warm_costs(
    commands: Sequence[Sequence[str | Path]],
    folder: Path,
    environment: Mapping[str, str] | None = None,
    rounds: int = 5,
) -> list[Cost]:
    """Each command's quickest run after a first. They take turns, so that other load slows all alike."""
    if is_set(TINY):
        return [cost(command, folder, environment) for command in commands]
    runs = [[cost(command, folder, environment) for command in commands] for _ in range(1 + rounds)]
    return [min(each, key=lambda run: run.seconds) for each in zip(*runs[1:], strict=True)]


def battherm_run(scenario: str | Path, *options: str | Path) -> list[str | Path]:
    return [*BATTHERM, "run", scenario, "--compiler", "embedded", *options]


def _clock() -> float:
    if is_set(PROCESSOR_TIME):
        return os.times().children_user + os.times().children_system
    return time.perf_counter()


def _watch(pid: int, ended: Event) -> tuple[int, float]:
    """The peak resident bytes and the processor seconds of a process and its children together."""
    peak, seconds = 0, {}
    while not ended.wait(_SAMPLING):
        with suppress(psutil.Error):
            process = psutil.Process(pid)
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
            seconds |= {member.pid: sum(member.cpu_times()[:2]) for member in family}
    return peak, sum(seconds.values())
