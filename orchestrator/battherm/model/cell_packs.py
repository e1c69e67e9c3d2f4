"""What a pack of single cells asks of the orchestrator: its size, and the thermal values of a calibrated cell."""

import math
from collections.abc import Mapping

from battherm.compilers.interface import ModelInfo
from battherm.errors import InputError
from battherm.messages.notices import Notice
from battherm.model.parameters import ParameterError
from battherm.quantities.estimates import Estimate
from battherm.quantities.values import Value

MOST_CELLS = 1000
MOST_IN_PARALLEL = 32
SIZES = ("nSeries", "nParallel")
COUNTS = ("cellsInSeries", "cellsInParallel")

PER_CELL = ("resistanceFactor", "capacityFactor", "coolingFactor", "dT_start", "dSoc_start")
_COOLING = ("h", "area", "Rconv", "hEnds", "hBase", "kCoolant", "hNatural", "emissivity")
_LEAST_CERTAIN_FIRST = (
    "default",
    "illustrative",
    "prior",
    "fit",
    "simulated",
    "measured",
    "published",
    "given",
)
_SENSOR = ("sensorLag", "sensorCoupling")


def is_cell_pack(info: ModelInfo) -> bool:
    """Return whether the model is a `CellPack`, or extends one."""
    return "I_cells" in info.outputs and all(name in info.parameters for name in SIZES)


def check_size(series: int, parallel: int, values: Mapping[str, Value]) -> None:
    """Refuse a pack that is too large, or a list of the wrong length, before its slow translation."""
    cells = series * parallel
    remedy = "Simulate one module, or let one cell stand for several equal ones."
    if parallel > MOST_IN_PARALLEL:
        raise ParameterError(
            "nParallel", f"nParallel is {parallel:,}; at most {MOST_IN_PARALLEL} can be built. {remedy}"
        )
    if cells > MOST_CELLS:
        raise ParameterError(
            "nSeries",
            f"{series:,}s{parallel}p is {cells:,} cells; at most {MOST_CELLS:,} can be built. {remedy}",
        )
    for name in PER_CELL:
        if (length := getattr(values.get(name), "shape", ())) and length != (cells,):
            raise ParameterError(
                name,
                f"{name} has {length[0]} values, but {series}s{parallel}p is {cells} cells. "
                "Give one for each cell, group by group, or one for all.",
            )


def check_one_each(info: ModelInfo, count: int, things: str) -> None:
    """Refuse a model that is no pack of single cells, or whose cells are not `count`."""
    if not is_cell_pack(info):
        raise InputError(f"{info.name.rpartition('.')[2]} has no single cells. Use `model: CellPack`.")
    if (cells := info.outputs["I_cells"].shape[0]) != count:
        raise InputError(
            f"there are {count} {things} for {cells} cells. Give one each, or set nSeries and nParallel."
        )


def thermal_values(cell: ModelInfo, known: Mapping[str, Estimate]) -> dict[str, Estimate]:
    """Return those of a pack's `Cth`, `Rcond` and `Rbase` that are not `known`, from a cell of the model `cell`.

    The cell's defaults stand in for what is not known of it. A model that is no simple cell gives nothing.
    """

    def of(name: str) -> float:
        return float(known[name].value if name in known else cell.parameters[name].default or 0.0)

    def derived(value: float, unit: str, formula: str, *names: str) -> Estimate:
        # A product is no better known than its least certain part.
        parts = [known.get(name, Estimate(0.0, source="default")) for name in names]
        return Estimate(
            value,
            unit,
            min((part.source for part in parts), key=_LEAST_CERTAIN_FIRST.index),
            determined=all(part.determined for part in parts),
            simulated=any(part.simulated for part in parts),
            note=f"{formula} of {cell.name.rpartition('.')[2]}",
        )

    has, found = cell.parameters.keys(), {}
    if "T_surface" not in cell.outputs:
        return {}
    if has >= {"mass", "cp"}:
        found["Cth"] = derived(of("mass") * of("cp"), "J/K", "mass·cp", "mass", "cp")
        found["Rcond"] = found["Rbase"] = Estimate(0.0, "K/W", "given", note="a cell at one temperature")
    if has >= {"kRadial", "kAxial", "diameter", "height"}:
        radial = 1 / (8 * math.pi * of("kRadial") * of("height"))
        axial = of("height") / (3 * of("kAxial") * math.pi * of("diameter") ** 2 / 4)
        found["Rcond"] = derived(radial, "K/W", "1/(8π·kRadial·height)", "kRadial", "height")
        found["Rbase"] = derived(axial, "K/W", "height/(3·kAxial·base area)", "kAxial", "height", "diameter")
    if has >= {"Cth", "Rcond"}:
        found["Cth"] = derived(of("Cth"), "J/K", "Cth", "Cth")
        found["Rcond"] = found["Rbase"] = derived(of("Rcond"), "K/W", "Rcond", "Rcond")
    return {name: estimate for name, estimate in found.items() if name not in known}


def check_one_cell(known: Mapping[str, Estimate]) -> None:
    """Refuse values that describe several cells together, as a pack would take their heat capacity for one's."""
    for name in COUNTS:
        if name in known and known[name].value != 1:
            raise InputError(
                f"a pack of single cells takes the values of one cell, but these have {name} = "
                f"{float(known[name].value):g}. Take it out of their file, and scale the thermal values to one cell."
            )


def cell_notices(known: Mapping[str, Estimate]) -> list[Notice]:
    """Say how a pack has taken a calibrated cell's thermal values, and which of its values it leaves out."""
    taken = {n: e for n in ("Cth", "Rcond", "Rbase") if (e := known.get(n)) and e.note}
    told = {n: f"{n} = {float(e.value):.4g} {e.unit} ({e.note})" for n, e in taken.items()}
    sentences = [f"Each cell of the pack has {', '.join(told.values())}."] if told else []
    if cooling := [name for name in _COOLING if name in known]:
        sentences.append(
            f"It does not use {', '.join(cooling)}, the cooling in the cell's test. It has `kAir` and a cold plate."
        )
    if sensor := [name for name in _SENSOR if name in known]:
        sentences.append(f"It does not use {', '.join(sensor)}: its temperatures are those inside the cells.")
    notices = [Notice("cell_in_pack", " ".join(sentences), "note")] if sentences else []
    if guessed := [told[name] for name, e in taken.items() if e.source == "default"]:
        message = (
            f"These rest on defaults of the cell's model: {', '.join(guessed)}. Give them under `parameters`."
        )
        notices.append(Notice("default_parameter", message))
    return notices
