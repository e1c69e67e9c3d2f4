"""How well `pack_bmw_i3` predicts a trip that it was not fitted on.

Each of the eight trips is left out in turn, and the scenario's electrical and thermal fits are made on the other
seven. The trip is then simulated from its current, its outside air and its first reading of the hottest cell.
The scenario's structure was chosen with six of these trips in view, so the figures may be a little too good.
It needs `--data`, the folder that holds `bmw_i3/`.
"""

import json
import tempfile
from pathlib import Path

import numpy as np
from _settings import data_folder, sized

import battherm
from battherm.files.locations import SCENARIOS
from battherm.scenario.document import parse

TARGETS = {"RMSE of T_max, median [K]": ("<=", 0.45), "RMSE of T_max, 90th percentile [K]": ("<=", 0.9)}


def _errors_without(trip: str, scenario: dict, folder: Path) -> tuple[float, float]:
    """The RMSE of the model, and that of holding the first reading."""
    electrical, thermal = scenario["steps"][0]["fit"], scenario["steps"][-1]["fit"]
    data = data_folder("bmw_i3")
    kept = [entry for entry in thermal["data"] if trip not in str(entry)][: sized(None, tiny=1)]
    files = [entry for entry in kept if isinstance(entry, str)]
    steps = [{"fit": electrical | {"data": files}}, {"fit": thermal | {"data": kept}}]
    steps = sized(steps, tiny=steps[1:])
    (folder / "pack.yaml").write_text(json.dumps(scenario | {"steps": steps}), encoding="utf-8")
    battherm.run(folder / "pack.yaml", folder / "out", data=data)
    pack = battherm.load_model(folder / "out" / "parameters.yaml")
    log = battherm.labdata.read(data / trip)
    measured, inputs = log.filled("T_max"), {name: log.filled(name) for name in ("current", "T_ambient")}
    predicted = pack.simulate(log.time, inputs, ["T_max"], T_start=measured[0])["T_max"]
    return np.sqrt(np.mean((predicted - measured) ** 2)), np.sqrt(np.mean((measured[0] - measured) ** 2))


def measure() -> dict[str, float]:
    scenario = parse((SCENARIOS / "pack_bmw_i3.yaml").read_text(encoding="utf-8"), "pack_bmw_i3.yaml").data
    trips = [entry for entry in scenario["steps"][-1]["fit"]["data"] if isinstance(entry, str)]
    trips = sized(trips, tiny=trips[:1])
    with tempfile.TemporaryDirectory() as folder:
        errors, held = np.array([_errors_without(trip, scenario, Path(folder)) for trip in trips]).T
    return {f"{Path(trip).stem} [K]": error for trip, error in zip(trips, errors, strict=True)} | {
        "RMSE of T_max, median [K]": np.median(errors),
        "RMSE of T_max, 90th percentile [K]": np.percentile(errors, 90),
        "Holding the first reading, median [K]": np.median(held),
    }
