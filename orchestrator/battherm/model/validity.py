"""Says when a run leaves the range that its model's tables were measured in."""

from collections.abc import Iterator, Mapping

import numpy as np

from battherm.messages.notices import Notice
from battherm.model.model import Model
from battherm.quantities.values import Array

# A cell warms by about this much during the very pulses that its maps come from.
_TEMPERATURE_MARGIN = 2.0
_SOC_MARGIN = 0.03
_TABLE_OF_GRID = {"ocvGrid": "ocv", "dOCVdTGrid": "dOCVdT", "socGrid": "the resistance map"}


def extrapolation(model: Model, rows: Mapping[str, Array]) -> list[Notice]:
    """A notice for each measured range that the run leaves while current flows.

    `rows` holds any of `soc`, `T_cell` and `I_terminal` (or `current`). A default table has no range.
    """
    if "soc" not in rows and "T_cell" not in rows:
        return []
    loaded = np.abs(rows.get("I_terminal", rows.get("current", np.inf))) > 1e-9
    if not np.any(loaded):
        return []
    # In a pack of single cells, the first to leave a range counts.
    each = {"soc": rows["soc_cells"], "T_cell": rows["T_cells"]} if "soc_cells" in rows else rows
    under_load = {name: np.asarray(each[name])[loaded] for name in ("soc", "T_cell") if name in each}
    uses_circuit = not model.values.get("measuredVoltage", False)
    messages = [*_age(model)]
    if "soc" in under_load:
        messages += _charge(model, under_load["soc"], uses_circuit)
    if "T_cell" in under_load and uses_circuit:
        messages += _temperature(model, under_load["T_cell"])
    return [Notice("extrapolated", message) for message in messages]


def _charge(model: Model, soc: Array, uses_circuit: bool) -> Iterator[str]:
    low, high = float(soc.min()), float(soc.max())
    reached = f"The state of charge runs from {round(100 * low)} to {round(100 * high)} %"
    if low < -_SOC_MARGIN or high > 1 + _SOC_MARGIN:
        yield f"{reached}, which no cell can do. Check `capacity`, the starting `soc` and the current's sign."
        return
    for name, table in _TABLE_OF_GRID.items():
        grid = np.atleast_1d(model.values.get(name, (0.0, 1.0)))
        if (uses_circuit or name != "socGrid") and (
            low < grid[0] - _SOC_MARGIN or high > grid[-1] + _SOC_MARGIN
        ):
            yield (
                f"{reached}, but {table} covers only {100 * grid[0]:.0f} to {100 * grid[-1]:.0f} %. "
                "Its end values are held beyond that."
            )


def _temperature(model: Model, temperature: Array) -> Iterator[str]:
    if "temperatureGrid" not in model.values:
        return
    grid = np.atleast_1d(model.values["temperatureGrid"]) - 273.15
    low, high = float(temperature.min()) - 273.15, float(temperature.max()) - 273.15
    if low < grid[0] - _TEMPERATURE_MARGIN or high > grid[-1] + _TEMPERATURE_MARGIN:
        covered = f"{grid[0]:.1f} to {grid[-1]:.1f}" if len(grid) > 1 else f"{grid[0]:.1f}"
        yield (
            f"The cell is at {low:.1f} to {high:.1f} °C under load, but the resistance map covers only "
            f"{covered} °C. Beyond that it follows Arrhenius' law, which no measurement has checked."
        )


def _age(model: Model) -> Iterator[str]:
    health = float(model.values.get("soh", 1.0))
    if health >= 1 or "sohAged" not in model.info.parameters:
        return
    if not any(name.endswith("Aged") and name != "sohAged" for name in model.values):
        yield f"The state of health is {health:.1%}, but no table of an aged cell is given, so the new ones hold."
    elif health < (oldest := float(model.value("sohAged"))) - 0.005:
        yield f"The state of health is {health:.1%}, but the aged tables are for {oldest:.1%}."
