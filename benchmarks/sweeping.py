"""How a sweep scales with cores and with its number of cases.

Each figure comes from a whole `battherm run` with a warm cache, start-up and report included. A case is
`TwoResistorCell` on a made-up drive cycle of 4,800 s whose current changes every second, in a Latin
hypercube of three parameters. Memory is the peak resident size, sampled every 0.1 s.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from battherm.labdata import write_csv

CASES = 10_000
TARGETS = {"Two cores against one [times faster]": (">=", 1.7)}
SCENARIO = """\
version: 1
model: TwoResistorCell
parameters: {{capacity: 6.5 Ah, ocv: [3.0 V, 4.1 V], Rdischarge: 5 mOhm, Rcharge: 5 mOhm, dOCVdT: -0.1 mV/K}}
steps:
  - sweep:
      samples: {cases}
      latin_hypercube:
        Cth: {{from: 200 J/K, to: 350 J/K}}
        Rconv: {{from: 1 K/W, to: 6 K/W}}
        T_ambient: {{from: 0 degC, to: 40 degC}}
      protocol:
        - profile: {{file: drive.csv, discharge: positive}}
"""


def _run(folder: Path, cases: int, workers: int) -> tuple[float, float, float]:
    """Seconds, and the peak MB of the main process and of the largest worker."""
    (folder / "sweep.yaml").write_text(SCENARIO.format(cases=cases), encoding="utf-8")
    began = time.perf_counter()
    process = psutil.Popen(
        [sys.executable, "-m", "battherm", "run", "sweep.yaml"],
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
        clock = np.arange(4801.0)
        current = 3 + 8 * np.sin(clock / 20) + np.random.default_rng(0).normal(0, 4, len(clock))
        write_csv(folder / "drive.csv", {"time": clock, "current": current})
        _run(folder, 2, 1)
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
