"""How many readings of unseen runs on measured cells lie in the 95 % bands.

Five cells, each with the heat from its measured voltage. The Samsung 30Q and the A123 26650 are the shipped
scenarios. The others get one node with a sensor's lag and a reaction heat, which is fitted on a few runs and
predicts the rest. Runs in which the chamber moves without being logged are left out, as are those of the LG M50
on other rigs. It needs `--data`, the folder that holds the data sets.
"""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from _settings import data_folder, sized

import battherm
from battherm.files.locations import SCENARIOS

POOLED = "All samples, pooled [% in band]"
TARGETS = {POOLED: (">=", 85), "All samples, pooled [% outside]": (">=", 1)}

# The folder, the mass and area, the slow discharge, the fitted runs and the unseen ones.
CAMPAIGNS = {
    "Panasonic 18650PF": (
        "panasonic_18650pf/{}.mat",
        {"mass": "47.5 g", "area": "43.3 cm^2"},
        "25degC_c20",
        ["25degC_us06", "25degC_hwfet", "0degC_us06"],
        [
            *("25degC_mixed", "25degC_1c", "10degC_mixed", "10degC_hwfet_from_warm", "0degC_mixed"),
            *("n10degC_mixed", "n20degC_us06", "n20degC_mixed_rising"),
        ],
    ),
    "LG HG2": (
        "lg_hg2/{}.csv",
        {"mass": "46 g", "area": "42 cm^2"},
        "25degC/549_C20DisCh",
        ["25degC/551_Cap_1C", "0degC/589_Cap_1C", "n10degC/596_Cap_1C"],
        [
            "25degC/549_Dis_2C",
            "10degC/576_Cap_1C",
            "n10degC/602_Cap_1C",
            "n10degC/601_US06",
            "40degC/562_Mixed6",
        ],
    ),
    "LG M50": (
        "lg_m50/{}.csv",
        {"mass": "69 g", "area": "53 cm^2"},
        "Cell782_0p1C_25degC",
        ["Cell785_0p5C_25degC"],
        ["Cell786_0p5C_25degC", "Cell786_0p5C_0degC"],
    ),
}
# The test was paused for 36 h at 7433 s.
READING = {"0degC_mixed": {"window": ["0 s", "7400 s"]}}


def _scenario(pattern: str, cell: dict, slow: str, fitted: list[str], unseen: list[str]) -> dict:
    def step(runs: list[str]) -> dict:
        data = [{"file": pattern.format(run), **READING.get(run, {})} for run in runs]
        return {"data": data, "per_recording": ["sensor_offset", "T_ambient"]}

    return {
        "version": 1,
        "model": "LumpedCell",
        "parameters": cell | {"sensorLag": "10 s"},
        "steps": [
            {"ocv": {"data": pattern.format(slow), "branch": "discharge"}},
            {"fit": step(fitted) | {"estimate": ["cp", "h", "sensorLag", "dOCVdT"]}},
            {"validate": step(unseen)},
        ],
    }


def _runs(scenario: Path, out: Path) -> list[tuple[float, int]]:
    """For each channel of each unseen run: the share of its judged readings in the band, and their number."""
    results = battherm.run(
        scenario, out, data=data_folder("panasonic_18650pf", "lg_hg2", "lg_m50", "samsung_30q", "a123_26650")
    )
    found = []
    for name, step in results.steps.items():
        if step["kind"] != "validate":
            continue
        table = pd.read_csv(out / f"{name}.csv")
        parts = [part for _, part in table.groupby("recording")] if "recording" in table else [table]
        judged = {
            own["label"]: part[part["time [s]"] >= own.get("judged_from", 0.0)]
            for own, part in zip(step["recordings"], parts, strict=True)
        }
        found += [
            (e["coverage"], judged[e["label"]][f"{e['channel']} [degC]"].count()) for e in step["errors"]
        ]
    return found


def _pooled(runs: list[tuple[float, int]]) -> float:
    shares, counts = np.transpose(runs)
    return 100 * float(np.average(shares, weights=counts))


def measure() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        scenarios = {
            "Samsung 30Q": SCENARIOS / "samsung_30q.yaml",
            "A123 26650": SCENARIOS / "a123_26650.yaml",
        }
        for cell, campaign in CAMPAIGNS.items():
            scenarios[cell] = Path(name, f"{cell}.yaml")
            scenarios[cell].write_text(json.dumps(_scenario(*campaign)), encoding="utf-8")
        scenarios = sized(scenarios, tiny={"LG M50": scenarios["LG M50"]})
        found = {cell: _runs(scenario, Path(name, cell)) for cell, scenario in scenarios.items()}
    every = [run for runs in found.values() for run in runs]
    return {f"{cell}, {len(runs)} traces [% in band]": _pooled(runs) for cell, runs in found.items()} | {
        POOLED: _pooled(every),
        "All samples, pooled [% outside]": 100 - _pooled(every),
        "Mean over the traces [% in band]": 100 * float(np.mean([share for share, _ in every])),
        "Worst trace [% in band]": 100 * min(share for share, _ in every),
    }
