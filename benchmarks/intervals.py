"""How often the 95 % intervals hold the truth, over seeded runs on the virtual rig.

Four campaigns, each read by three kinds of sensor:

- network: the 6.5 Ah cell under a power pulse, with surface and core sensors. All three values are fitted.
- chain: the same cell from its surface. Cth is fitted on the insulated test, and its interval is carried into
  the fit of Rcond and Rconv on the power pulse.
- insulated: Cth as the `insulated` step finds it, which allows for a leak.
- pack: the three-zone HEV pack, from its extremes over an ambient step and pulses at rising rates with the fan
  off. Cth and five coefficients are fitted from one start, 20 % off, so that the search is not what is tested.

The cell takes 3 W, so that its rise of 10 K spans several steps of the coarsest sensor. Each run shifts all
temperatures by a random fraction of a kelvin, or rounding would make every seed the same.
"""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from battherm import fitting
from battherm.characterisation.insulated import heat_capacity
from battherm.labdata.recording import Recording
from battherm.model import Model
from battherm.protocols import Rig, Segment, Sensor, record
from battherm.protocols.standard_pack import AmbientStep, ChargeSustainingPulses
from battherm.quantities.estimates import Estimate

RUNS = 200
SENSORS = {
    "white noise": Sensor(noise=0.1),
    "drifting noise": Sensor(noise=0.02, drift=0.1, drift_time=600.0),
    "1 K steps": Sensor(noise=0.1, resolution=1.0),
}
CELL = {"Cth": 272.0, "Rcond": 1.8, "Rconv": 3.371}
PACK = {"Cth": 42100.0, "kZone": [0.087, 0.148], "kAmbient": [0.368, 1.539, 0.385]}
PACK_CELLS = {
    "massShare": [0.1, 0.8, 0.1],
    "capacity": "15 Ah",
    "ocv": 330,
    "Rdischarge": 0.16,
    "Rcharge": 0.16,
}
INSULATION = {"Rconv": 1e9}
AIR = 298.15
PULSE = [Segment(600, T_ambient=AIR), Segment(7200, heat=3.0), Segment(7200)]
HEATING = [Segment(600, T_ambient=AIR), Segment(3600, heat=1.5)]

Rows = Mapping[str, np.ndarray]
Trials = Iterator[dict[str, Estimate]]


def network(sensor: Sensor, runs: int) -> Trials:
    truth = Model("TwoResistorCell").with_values(CELL)
    rows = record(truth, PULSE, 10.0, edges=True)
    for seed in range(runs):
        log = _observed(truth, rows, sensor, seed, ("T_surface", "T_core"))
        yield fitting.fit(_off_by_a_fifth(truth, CELL), log, list(CELL)).estimates


def chain(sensor: Sensor, runs: int) -> Trials:
    truth = Model("TwoResistorCell").with_values(CELL)
    insulated_cell = truth.with_values(INSULATION)
    heating = record(insulated_cell, HEATING, 10.0, edges=True)
    pulse = record(truth, PULSE, 10.0, edges=True)
    for seed in range(runs):
        first = _observed(insulated_cell, heating, sensor, runs + seed)
        known = fitting.fit(_off_by_a_fifth(insulated_cell, CELL), first, ["Cth"]).estimates
        start = _off_by_a_fifth(truth, CELL).with_values({"Cth": known["Cth"].value})
        log = _observed(truth, pulse, sensor, seed)
        yield known | fitting.fit(start, log, ["Rcond", "Rconv"], known=known).estimates


def insulated(sensor: Sensor, runs: int) -> Trials:
    truth = Model("TwoResistorCell").with_values(CELL | INSULATION)
    heating = record(truth, HEATING, 10.0, edges=True)
    for seed in range(runs):
        yield {"Cth": heat_capacity(_observed(truth, heating, sensor, seed)).heat_capacity}


def pack(sensor: Sensor, runs: int) -> Trials:
    truth = Model("ZonePack").with_values({**PACK, **PACK_CELLS, "soc_start": 0.5})
    pulses = ChargeSustainingPulses(rates=(1, 2, 3), T_ambient=(273.15,), fan=False).protocol(one_c=15.0)
    tests = [record(truth, AmbientStep(fan=False).protocol(), 120.0), record(truth, pulses, 10.0, edges=True)]
    for seed in range(runs):
        logs = [_observed(truth, rows, sensor, index * runs + seed) for index, rows in enumerate(tests)]
        yield {"Cth": fitting.fit(_off_by_a_fifth(truth, PACK), logs, list(PACK), starts=1).estimates["Cth"]}


def coverage(trials: Trials, truth: Mapping[str, object]) -> dict[str, float]:
    """In per cent, for each parameter."""
    held = [{name: e.ci95[0] <= truth[name] <= e.ci95[1] for name, e in found.items()} for found in trials]
    return {name: 100 * float(np.mean([run[name] for run in held])) for name in held[0]}


def measure() -> dict[str, float]:
    from _settings import sized  # the tests import this file without its folder

    runs = sized(RUNS, tiny=1)
    campaigns: list[tuple[Callable[[Sensor, int], Trials], Mapping[str, object]]]
    campaigns = [(network, CELL), (chain, CELL), (insulated, CELL), (pack, PACK)]
    return {
        f"{campaign.__name__}, {kind}: {name} [% of {runs} runs]": share
        for campaign, truth in campaigns
        for kind, sensor in SENSORS.items()
        for name, share in coverage(campaign(sensor, runs), truth).items()
    }


def _observed(
    truth: Model, rows: Rows, sensor: Sensor, seed: int, sensors: tuple[str, ...] = ()
) -> Recording:
    shift = np.random.default_rng([seed, 1]).uniform(-0.5, 0.5)
    shifted = {name: values + shift if name.startswith("T_") else values for name, values in rows.items()}
    return Rig(truth, sensor, sensors=sensors, seed=seed).observe(shifted)


def _off_by_a_fifth(truth: Model, names: Mapping[str, object]) -> Model:
    return truth.with_values({name: 1.2 * np.asarray(truth.value(name)) for name in names})
