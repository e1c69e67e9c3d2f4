"""How a sweep scales with cores and with its number of cases.

Each figure comes from a whole `battherm run` with a warm cache, start-up and report included. A case is
`TwoResistorCell` on a made-up drive cycle of 4,800 s whose current changes every second, in a Latin
hypercube of three parameters. Times are always by the wall clock. Memory is the peak resident size, sampled
every 0.1 s.
"""

import os
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import _sweep
import psutil
from _processes import battherm_run
from _settings import TINY, is_set
from _sweep import CASES

TARGETS = {"Two cores against one [times faster]": (">=", 1.7)}


def _run(folder: Path, cases: int, workers: int) -> tuple[float, float, float]:
    """Seconds, and the peak MB of the main process and of the largest worker."""
    _sweep.write(folder, cases)
    began = time.perf_counter()
    process = psutil.Popen(
        battherm_run("sweep.yaml"),
        cwd=folder,
        env=os.environ | {"BATTHERM_WORKERS": str(workers)},
        stdout=subprocess.DEVNULL,
    )
    main = worker = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            main = max(main, process.memory_info().rss)
            worker = max([worker, *(child.memory_info().rss for child in process.children())])
        time.sleep(0.1)
    if process.returncode:
        raise RuntimeError("The sweep failed.")
    return time.perf_counter() - began, main / 1e6, worker / 1e6


def measure() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if not is_set(TINY):
            _run(folder, _sweep.WARM_UP_CASES, 1)
        _, tenth_main, tenth_worker = _run(folder, CASES // 10, 2)
        alone, _, _ = _run(folder, CASES, 1)
        seconds, main, worker = _run(folder, CASES, 2)
    return {
        f"{CASES:,} drive-cycle cases on one core [s]": alone,
        "The same on two cores [s]": seconds,
        "Two cores against one [times faster]": alone / seconds,
        f"Main process, {CASES // 10:,} cases [MB]": tenth_main,
        f"Main process, {CASES:,} cases [MB]": main,
        f"A worker, {CASES // 10:,} cases [MB]": tenth_worker,
        f"A worker, {CASES:,} cases [MB]": worker,
    }
