"""Writes the scenario that gives the calibrated model, with comments for whoever edits it."""

import json
import os
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from battherm.calibration.campaign import Campaign
from battherm.calibration.cross_validation import SEARCH_BLOCKS
from battherm.calibration.effects import FitRecipe
from battherm.calibration.excerpts import Excerpt
from battherm.labdata import Source
from battherm.model import Model
from battherm.quantities.units import is_dimensionless
from battherm.quantities.values import Value

FMU, THERMAL_STEP, CIRCUIT_STEP = "cell.fmu", "thermal", "circuit"
_TOLERANCES = {THERMAL_STEP: 0.001, CIRCUIT_STEP: 0.015}
_WIDTH = 110
_MOST_FOLDERS_UP = 3
_PLAIN = re.compile(r"-?[\w./][\w./() -]*(?<! )")
_SHOWN_IN = {
    "kg": ("g", 1e3),
    "m": ("mm", 1e3),
    "C": ("Ah", 1 / 3600),
    "Ohm": ("mOhm", 1e3),
    "V/K": ("mV/K", 1e3),
    "J/mol": ("kJ/mol", 1e-3),
}
_OTHER_COOLING = {
    "h": "50 W/(m2.K)",
    "hEnds": "50 W/(m2.K)",
    "Rconv": "0.5 K/W",
    "hNatural": "0 W/(m2.K)",
    "emissivity": 0,
    "sensorCoupling": 1,
}
_COMMENTS = {
    "emissivity": "assumed, for a plastic sleeve or a pouch",
    "Rohmic": "assumed: most of the least series resistance",
    "hysteresisSpan": "assumed",
    "hysteresis_start": "the cell starts after a charge",
    "ocv": "estimated from loads, since there is no slow discharge",
}


@dataclass(frozen=True)
class ScenarioPlan:
    """All that the scenario says.

    Attributes
    ----------
    model
        The chosen model, without values.
    parameters
        What holds for all steps, in SI units.
    pairs
        The time constants in s for an `hppc` step, or None if there is no such step.
    """

    title: str
    model: Model
    campaign: Campaign
    parameters_from: Path | None
    parameters: Mapping[str, Value]
    illustrative: Sequence[str]
    with_hysteresis: bool
    with_entropic_steps: bool
    pairs: Sequence[float] | None
    thermal: FitRecipe
    circuit: FitRecipe

    @property
    def excerpts(self) -> list[tuple[Excerpt, tuple[str, ...]]]:
        """Each part of a file that it names, with the channels that its step asks for."""
        campaign, both = self.campaign, ("current", "voltage")
        return [
            *((each, both) for each in campaign.curve.sweeps[: 1 + self.with_hysteresis]),
            *(
                (each, ("T_surface", "voltage"))
                for each in campaign.entropic_tests
                if self.with_entropic_steps
            ),
            *((each, both) for each in campaign.pulse_tests if self.pairs is not None),
            *((each, ()) for each in campaign.runs),
        ]


def scenario_text(plan: ScenarioPlan, folder: Path, header: Sequence[str]) -> str:
    """Return the scenario as it is to stand in `folder`, below the paragraphs `header` as a comment."""
    lines = [line for paragraph in header for line in (*_comment(paragraph, ""), "#")][:-1]
    lines += ["version: 1", f"title: {_flow(plan.title)}", f"model: {plan.model.name}"]
    if plan.parameters_from:
        lines.append(f"parameters_from: {_flow(written_path(plan.parameters_from, folder))}")
    lines += [
        "# A value that a fit estimates is only its start here. The results are in parameters.yaml.",
        "parameters:",
    ]
    for name, value in plan.parameters.items():
        lines += _comment(_COMMENTS[name], "  ") if name in _COMMENTS and np.size(value) > 1 else []
        remark = f" # {_COMMENTS[name]}" if name in _COMMENTS and np.size(value) == 1 else ""
        lines += _wrapped(f"  {name}: ", _quantity(plan.model, name, value), remark)
    if plan.illustrative:
        lines.append(f"illustrative: {_flow(plan.illustrative)}")
    return "\n".join([*lines, "steps:", *_steps(plan, folder)]) + "\n"


def written_path(path: Path, folder: Path) -> str:
    """Return the path from `folder`, so that both can move together, unless they lie far apart."""
    path, folder = path.resolve(), folder.resolve()
    near = [folder, *folder.parents][:-1][: _MOST_FOLDERS_UP + 1]
    return Path(os.path.relpath(path, folder) if any(map(path.is_relative_to, near)) else path).as_posix()


def _steps(plan: ScenarioPlan, folder: Path) -> Iterator[str]:
    def data(excerpts: Sequence[Excerpt], anchor: str = "") -> list[str]:
        return [
            f"      data:{anchor}",
            *(f"        - {_flow(_entry(each.source, folder))}" for each in excerpts),
        ]

    campaign = plan.campaign
    if sweeps := campaign.curve.sweeps[: 1 + plan.with_hysteresis]:
        yield "  # The capacity and the open-circuit voltage, from the slow sweeps."
        yield from ["  - ocv:", "      hysteresis: on" if plan.with_hysteresis else "      branch: discharge"]
        yield from data(sweeps)
    if plan.with_entropic_steps:
        yield from ["  # The reaction heat, from the temperature steps at rest.", "  - entropic:"]
        yield from data(campaign.entropic_tests)
    if plan.pairs is not None:
        yield from ["  # The first resistance maps, from the pulses.", "  - hppc:"]
        yield from [f"      pairs: {_flow([f'{tau:g} s' for tau in plan.pairs])}"] if plan.pairs else []
        yield from data(campaign.pulse_tests)
    yield "  # The heat capacity, the cooling and the sensor. The heat comes from the measured voltage."
    yield "  # A prior is the range that holds a value in 95 % of cells. Narrow one if you know better."
    yield from _fit(plan, THERMAL_STEP, "measured", plan.thermal)
    yield from data(campaign.runs, " &runs")
    yield "  # The equivalent circuit, so that the model needs nothing but the current or the power."
    yield from _fit(plan, CIRCUIT_STEP, "predicted", plan.circuit)
    yield "      data: *runs"
    own = {
        name: value
        for name, value in _OTHER_COOLING.items()
        if name in {*plan.parameters, *plan.thermal.estimate}
    }
    yield from ["  - export:", f"      file: {FMU}"]
    yield "      # The fitted cooling is that of your test rig. To export another, edit this line and remove its #."
    yield f"      # parameters: {_flow(own)}"


def _fit(plan: ScenarioPlan, name: str, voltage: str, recipe: FitRecipe) -> Iterator[str]:
    yield from ["  - fit:", f"      name: {name}", f"      voltage: {voltage}"]
    yield f"      estimate: {_flow(recipe.estimate)}"
    yield f"      tolerance: {_TOLERANCES[name]:g}"
    yield from [f"      blocks: {SEARCH_BLOCKS}"] if name == CIRCUIT_STEP else []
    yield from [f"      scale_with: {_flow(recipe.scale_with)}"] if recipe.scale_with else []
    for key, ranges in (("priors", recipe.priors), ("bounds", recipe.bounds)):
        yield from [f"      {key}:"] if ranges else []
        yield from (
            f"        {n}: {_flow(_quantity(plan.model, n, np.array(ends)))}" for n, ends in ranges.items()
        )
    if own := plan.campaign.per_recording:
        yield f"      per_recording: {_flow(own)}"


def _entry(source: Source, folder: Path) -> dict[str, Any]:
    columns = {
        channel: {"column": list(each.columns) if len(each.columns) != 1 else each.columns[0]}
        | ({"unit": each.unit} if each.unit else {})
        for channel, each in source.columns.items()
    }
    air = source.T_ambient
    entry = {
        "file": written_path(Path(source.file), folder),
        "window": source.window and [f"{end!r} s".replace(".0 s", " s") for end in source.window],
        "soc": source.soc,
        "T_ambient": f"{air - 273.15:.2f} degC" if isinstance(air, float) else air,
        "table": source.table,
        "columns": {n: each if "unit" in each else each["column"] for n, each in columns.items()} or None,
        "discharge": source.discharge,
        "clock": source.clock,
        "interval": source.interval and f"{source.interval!r} s",
        "gaps": "rests" if source.gaps == "rests" else None,
        "dbc": source.dbc and written_path(source.dbc, folder),
    }
    return {key: value for key, value in entry.items() if value is not None}


def _quantity(model: Model, name: str, value: Value) -> Any:
    """A value, or nested lists of them, with the unit that an engineer would write."""
    if isinstance(value, bool):
        return value
    if np.ndim(value):
        return [_quantity(model, name, each) for each in np.asarray(value)]
    unit = model.info.parameters[name].unit
    if is_dimensionless(unit):
        return float(f"{value:.10g}")
    if name == "temperatureGrid":
        return f"{value - 273.15:.10g} degC"
    unit, scale = _SHOWN_IN.get(unit, (unit, 1.0))
    return f"{value * scale:.10g} {unit}"


def _flow(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{key}: {_flow(item)}' for key, item in value.items())}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_flow, value))}]"
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, str):
        # YAML would take a lone word or number for a switch, a number or nothing.
        is_text = bool(re.search("[a-zA-Z].*[ ./]|[ ./].*[a-zA-Z]", value)) and not re.fullmatch(
            r"[-.\de]+|\.inf|\.nan", value, re.IGNORECASE
        )
        is_name = value.isidentifier() and value.lower() not in ("true", "false", "null")
        return (
            value
            if _PLAIN.fullmatch(value) and (is_text or is_name)
            else json.dumps(value, ensure_ascii=False)
        )
    return f"{value:.10g}"


def _wrapped(start: str, value: Any, remark: str) -> list[str]:
    """A long list breaks between its entries."""
    text = f"{start}{_flow(value)}"
    if len(text) <= _WIDTH or not isinstance(value, list):
        return [text + remark]
    count = max(_WIDTH // (max(len(_flow(each)) for each in value) + 3), 1)
    rows = [", ".join(map(_flow, value[first : first + count])) for first in range(0, len(value), count)]
    return [f"{start}[", *(f"    {row}," for row in rows), "    ]"]


def _comment(text: str, indent: str) -> list[str]:
    lead = f"{indent}# "
    return textwrap.wrap(text, _WIDTH, initial_indent=lead, subsequent_indent=lead, break_long_words=False)
