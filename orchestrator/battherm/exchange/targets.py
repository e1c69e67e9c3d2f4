"""Writes a cell for PyBaMM's Thevenin model, for NREL's thevenin, or as tables for Simscape Battery."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from string import Template
from typing import Any, Literal, TypeAlias

import numpy as np

from battherm.errors import InputError
from battherm.exchange.cell_tables import AIR, CellTables, cell_tables, check_cell
from battherm.exchange.omissions import omissions
from battherm.exporting import Pedigree
from battherm.exporting.review import review, verdict
from battherm.files.atomic import replacing, write_text
from battherm.files.csv_writing import write_pieces
from battherm.messages.notices import Notice
from battherm.model import Model
from battherm.quantities.values import Array

Target: TypeAlias = Literal["pybamm", "thevenin", "simscape"]

_TITLES = {"pybamm": "PyBaMM's Thevenin model", "thevenin": "NREL's thevenin", "simscape": "Simscape Battery"}
_WIDEST = np.array([213.15, 393.15])
# Simscape's tables are straight over temperature, so Arrhenius' curve needs many points.
_SIMSCAPE_TEMPERATURES = np.arange(233.15, 353.2, 2.0)
_LEAST_OCV_SLOPE = 1e-5  # V over the whole charge
_NOTABLE_OCV_CHANGE = 1e-3  # V
# PyBaMM does not start at an SOC of 0 or 1, where it has its events.
_SOC_MARGIN = 1e-7


@dataclass(frozen=True)
class Handover:
    """The files that were written, what the target could not hold, and the line that says so."""

    files: Sequence[Path]
    left_out: Mapping[str, str]
    notices: Sequence[Notice]
    summary: str


def chosen_target(file: str, target: Target | None) -> Target | None:
    """Return the tool that a file is for, or None for an FMU or a Modelica class. Raise `InputError` at a mismatch."""
    suffix = Path(file).suffix
    if target is None and suffix == ".py":
        raise InputError(f"'{file}' needs a `target`: pybamm or thevenin.")
    if target is None and suffix not in (".fmu", ".mo", ".mat"):
        raise InputError(
            f"'{file}' must end in .fmu, or in .mo for a Modelica class, .mat for Simscape Battery, "
            "or .py for PyBaMM or thevenin."
        )
    if target and suffix != (wanted := ".mat" if target == "simscape" else ".py"):
        raise InputError(f"'{file}' must end in {wanted} for {_TITLES[target]}.")
    if suffix == ".py" and Path(file).stem in ("pybamm", "thevenin"):
        raise InputError(f"'{file}' would hide the package of that name. Name it after the cell.")
    return "simscape" if suffix == ".mat" else target


def export_cell(model: Model, file: Path, target: Target, pedigree: Pedigree) -> Handover:
    """Write a cell's parameters for another tool.

    Parameters
    ----------
    model
        A `LumpedCell`, `TwoResistorCell` or `CylindricalCell` with its values.
    file
        A Python module to write, or for Simscape a MAT file, which gets a CSV file beside it.
    target
        The tool.
    pedigree
        Where the values came from.

    Returns
    -------
    Handover
        The files, and each effect that the tool cannot hold.

    Raises
    ------
    InputError
        If the model is no such cell.
    RunError
        If it cannot be built, or has no steady state.
    """
    check_cell(model)
    own = np.asarray(model.value("temperatureGrid"))
    added = _SIMSCAPE_TEMPERATURES if target == "simscape" else _WIDEST
    tables = cell_tables(model, np.unique(np.round(np.r_[own, added], 6)))
    left_out = omissions(model, tables, target)
    rising = _rising(tables)
    if target == "pybamm" and (moved := np.abs(rising - tables.ocv).max()) > _NOTABLE_OCV_CHANGE:
        left_out["ocv"] = f"it must rise all the way, so it is moved by up to {1e3 * moved:.2g} mV"
    reviewed = review(model, pedigree)
    notices = list(reviewed.notices)
    if left_out:
        listed = "; ".join(f"{name} ({outcome})" for name, outcome in left_out.items())
        notices.append(Notice("not_exported", f"{_TITLES[target]} does not get all of this model: {listed}."))
    is_simulated = any(estimate.simulated for estimate in pedigree.estimates.values())
    remarks = [pedigree.title, "Its values come from simulated data." * is_simulated]
    remarks = [remark for remark in (*remarks, *(notice.message for notice in notices)) if remark]
    if target == "simscape":
        files = _write_simscape(model, tables, file, remarks)
    else:
        values = _for_pybamm(model, tables, rising) if target == "pybamm" else _for_thevenin(model, tables)
        files = _write_module(file, target, values, remarks)
    summary = (
        f"Wrote {' and '.join(each.name for each in files)} for {_TITLES[target]}"
        f"{', without ' + ', '.join(left_out) if left_out else ''}."
        f"{' Simscape itself was not run.' * (target == 'simscape')}{verdict(reviewed.faults)}"
    )
    return Handover(files, left_out, notices, summary)


def _rising(tables: CellTables) -> Array:
    """The nearest OCV that rises all the way, since PyBaMM finds dOCV/dT from it."""
    highest_before, lowest_after = (
        np.maximum.accumulate(tables.ocv),
        np.minimum.accumulate(tables.ocv[::-1])[::-1],
    )
    return np.asarray((highest_before + lowest_after) / 2 + _LEAST_OCV_SLOPE * (tables.soc - 0.5))


def _circuit(model: Model, tables: CellTables) -> dict[str, Any]:
    return {
        "AMPERE_HOURS": tables.capacity / 3600,
        "SOC_START": np.clip(model.value("soc_start"), _SOC_MARGIN, 1 - _SOC_MARGIN),
        "T_START": model.value("T_start"),
        "HEAT_CAPACITY": tables.heat_capacity,
        "SOC": tables.soc,
        "TEMPERATURE": tables.temperature,
        "OCV": tables.ocv,
        "R_DISCHARGE": tables.discharge,
        "TAU": [seconds for _, seconds in tables.pairs],
        "R_PAIRS": [table for table, _ in tables.pairs],
    }


def _for_pybamm(model: Model, tables: CellTables, rising_ocv: Array) -> dict[str, Any]:
    # A cell at one temperature is tied to the jig so closely that the two do not differ.
    closest = 1e5 * (tables.conductance or 1e-3)
    return _circuit(model, tables) | {
        "OCV": rising_ocv,
        "ENTROPIC": tables.entropic,
        "R_CHARGE": tables.charge,
        "CELL_TO_SURFACE": 1 / max(tables.inner, 1 / closest),
        "SURFACE_TO_AIR": tables.conductance,
    }


def _for_thevenin(model: Model, tables: CellTables) -> dict[str, Any]:
    return _circuit(model, tables) | {
        "HYSTERESIS": tables.hysteresis,
        "HYSTERESIS_RATE": tables.hysteresis.any() / model.value("hysteresisSpan"),
        "CELL_TO_AIR": tables.conductance / (1 + tables.inner * tables.conductance),
    }


def _write_module(file: Path, target: str, values: Mapping[str, Any], remarks: Sequence[str]) -> list[Path]:
    comments = [f"# {line}" for remark in remarks for line in textwrap.wrap(" ".join(remark.split()), 110)]
    lines = ["# In SI units, but for the capacity. Maps are over SOC and TEMPERATURE."]
    for name, value in sorted(values.items(), key=lambda item: np.ndim(item[1])):
        # The OCV keeps all its digits, which may be all that makes it rise.
        digits = 17 if name == "OCV" else 10
        text = np.array2string(
            np.asarray(value, float),
            110,
            separator=", ",
            threshold=10**9,
            formatter={"all": f"{{:.{digits}g}}".format},
        )
        lines.append(f"{name} = np.array(\n{text}, float)" if np.ndim(value) else f"{name} = {float(text)!r}")
    template = Template(Path(__file__).with_name(f"{target}.py.txt").read_text(encoding="utf-8"))
    write_text(file, template.substitute(remarks="\n".join(comments), tables="\n".join(lines)))
    return [file]


def _write_simscape(model: Model, tables: CellTables, file: Path, remarks: Sequence[str]) -> list[Path]:
    """The names are those of the Battery (Table-Based) block. The last four are ours."""
    from scipy.io import savemat

    soc, temperature = np.meshgrid(tables.soc, tables.temperature, indexing="ij")
    shift = bool(model.value("entropicShift")) * tables.entropic[:, None] * (temperature - AIR)
    maps = {"V0": (tables.ocv[:, None] + shift, "V"), "R0": (tables.discharge, "Ohm")}
    maps |= {"R0_dis": (tables.discharge, "Ohm"), "R0_ch": (tables.charge, "Ohm")}
    for number, (table, seconds) in enumerate(tables.pairs, start=1):
        maps |= {f"R{number}": (table, "Ohm"), f"tau{number}": (np.full(soc.shape, seconds), "s")}
    single = {
        "AH": (tables.capacity / 3600, "Ah"),
        "thermal_mass": (tables.heat_capacity, "J/K"),
        "R_cell_to_surface": (tables.inner, "K/W"),
        "G_surface_to_air": (tables.conductance, "W/K"),
    }
    contents: dict[str, Any] = {"SOC_vec": tables.soc, "T_vec": tables.temperature}
    contents |= {f"{name}_mat": values for name, (values, _) in maps.items()}
    contents |= {name: value for name, (value, _) in single.items()}
    contents |= {"dOCVdT_vec": tables.entropic, "remarks": " ".join(remarks)}
    with replacing(file) as draft, draft.open("wb") as stream:
        savemat(stream, contents, oned_as="row")
    columns: dict[str, Any] = {"SOC": soc, "T [K]": temperature, "dOCVdT [V/K]": tables.entropic[:, None]}
    columns |= {f"{name} [{unit}]": values for name, (values, unit) in {**maps, **single}.items()}
    beside = file.with_name(f"{file.stem}_tables.csv")
    write_pieces(
        beside, [{name: np.broadcast_to(values, soc.shape).ravel() for name, values in columns.items()}]
    )
    return [file, beside]
