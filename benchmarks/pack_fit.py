"""How long a fit takes, with a warm cache. Each figure is the best of three runs of `fitting.fit`.

The pack is a three-zone HEV pack on the virtual rig: an ambient step of two days logged every minute, and
eight hours of pulses logged every 2 s, in whole degrees, with a thermostat and a gap of twelve minutes.
Cth and all ten coefficients are fitted from the model's defaults, with the default 33 starts.
The cell is a two-parameter fit on a made-up cycle of 4,800 s whose current changes every second.
Each time is also given in replays: the time that one `fitting.compare` of all the same logs takes.
"""

import os
import time
from collections.abc import Callable, Sequence

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does

import numpy as np

from battherm import fitting
from battherm.labdata.recording import Recording
from battherm.model import Model
from battherm.protocols import Profile, Rig, Segment, Sensor
from battherm.protocols.standard_pack import AmbientStep, ChargeSustainingPulses

PACK = {
    "Cth": 42100,
    "kZone": [0.087, 0.148],
    "kAmbient": [0.368, 1.539, 0.385],
    "kZoneFan": [2.798, 0],
    "kAmbientFan": [1.014, 31.249, 1.975],
}
CELLS = {"capacity": "15 Ah", "ocv": 330, "Rdischarge": 0.16, "Rcharge": 0.16, "soc_start": 0.5}


def measure() -> dict[str, float]:
    return _pack() | _cell()


def _pack() -> dict[str, float]:
    start = Model("ZonePack").with_values({"Cth": 30000, "massShare": [0.1, 0.8, 0.1], **CELLS})
    truth = start.with_values({**PACK, "thermostat": True, "T_fanOn": "32 degC", "T_fanOff": "29 degC"})
    sensor = Sensor(noise=0.1, resolution=1.0)
    pulses = ChargeSustainingPulses(T_ambient=[293.15]).protocol(one_c=15.0)
    logs = [
        Rig(truth, sensor).run(AmbientStep().protocol(), 60.0),
        Rig(truth, sensor, outages=[(19080, 19800)], seed=1).run(pulses, 2.0),
    ]
    return _timed("three-zone fit", start, logs, list(PACK), "Cth", PACK["Cth"])


def _cell() -> dict[str, float]:
    truth = Model("LumpedCell").with_values({"cp": 1000, "h": 20, "Rdischarge": 0.01, "Rcharge": 0.01})
    cycle = Profile(np.arange(4801.0), {"current": np.random.default_rng(0).normal(3, 12, 4801)})
    log = Rig(truth, Sensor(noise=0.05)).run([Segment(T_ambient=298.15, profile=cycle)])
    return _timed("cell fit", truth.with_values({"cp": 600, "h": 40}), [log], ["cp", "h"], "cp", 1000)


def _timed(
    label: str, model: Model, logs: Sequence[Recording], names: list[str], checked: str, truth: float
) -> dict[str, float]:
    results = []
    seconds = _best_of_three(lambda: results.append(fitting.fit(model, logs, names)))
    replay = _best_of_three(lambda: [fitting.compare(model, log) for log in logs])
    return {
        f"{label} [s]": seconds,
        f"{label} [replays]": seconds / replay,
        f"{label}: error in {checked} [%]": 100 * (results[0].estimates[checked].value / truth - 1),
    }


def _best_of_three(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


if __name__ == "__main__":
    for label, figure in measure().items():
        print(f"{label}: {figure:.3g}")
