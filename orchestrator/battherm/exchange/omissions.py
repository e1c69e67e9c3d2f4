"""What a cell model has that another tool's equivalent circuit cannot hold."""

from collections.abc import Iterator

import numpy as np

from battherm.exchange.cell_tables import TYPICAL_RISE, CellTables
from battherm.model import Model
from battherm.model.defaults import coolant_paths

_SIMSCAPE_PAIRS = 5


def omissions(model: Model, tables: CellTables, target: str) -> dict[str, str]:
    """Return, by the parameter's name, what becomes of each effect that the target lacks."""
    return dict([*_electrical(model, tables, target), *_thermal(model, tables, target)])


def _is_on(model: Model, name: str) -> bool:
    return name in model.info.parameters and bool(np.any(model.value(name)))


def _electrical(model: Model, tables: CellTables, target: str) -> Iterator[tuple[str, str]]:
    if tables.entropic.any() and target == "thevenin":
        yield "dOCVdT", "there is no reversible heat"
    if tables.entropic.any() and target == "simscape":
        yield "dOCVdT", "enter dOCVdT_vec by hand, if your block has reversible heat"
    if tables.entropic.any() and _is_on(model, "entropicShift") and target != "simscape":
        yield "entropicShift", "the OCV is that at 25 °C"
    if target == "thevenin" and not np.allclose(tables.charge, tables.discharge, rtol=1e-6, atol=0):
        yield "Rcharge", "the discharge's resistance is used both ways"
    if tables.hysteresis.any():
        lost = (
            "it starts at zero and makes no heat" if target == "thevenin" else "the OCV is the branches' mean"
        )
        yield "hysteresis", lost
    if _is_on(model, "tafelVoltage"):
        yield "tafelVoltage", f"the resistances are those at {model.value('mapCurrent'):g} A a cell"
    if _is_on(model, "diffusionTime"):
        yield "diffusionTime", "the resistances are read at the mean state of charge"
    if target == "simscape" and len(tables.pairs) > _SIMSCAPE_PAIRS:
        yield "Rpair", f"the block takes only the first {_SIMSCAPE_PAIRS} pairs"
    aged = [name for name in model.values if name.endswith("Aged") and name != "sohAged"]
    if model.value("soh") < 1:
        yield from ((name, "the new cell's table is used") for name in aged)


def _thermal(model: Model, tables: CellTables, target: str) -> Iterator[tuple[str, str]]:
    for name in ("hNatural", "emissivity"):
        if _is_on(model, name):
            yield name, f"the heat loss is linear, and right at {TYPICAL_RISE:g} K above air at 25 °C"
    yield from ((name, "the coolant is at the air's temperature") for name in coolant_paths(model))
    if "kRadial" in model.info.parameters:
        yield "kRadial", "the cell is at its mean temperature, behind the steady resistance to its surface"
    if "Rcond" in model.info.parameters and target == "thevenin":
        yield "Rcond", "its one temperature is the core's, and there is none for the surface"
    if _is_on(model, "sensorLag"):
        yield "sensorLag", "there is no sensor"
    if model.value("sensorCoupling") != 1:
        yield "sensorCoupling", "there is no sensor"
