"""Shows irreversible, reversible and total heat over SOC, for chosen currents, temperatures and ages."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
from pydantic import Field

from battherm.characterisation.heat_map import HeatCurve, heat_capacity_name, heat_curve, mean_heat_half_width
from battherm.errors import InputError
from battherm.messages.figures import Figure, Panel, Plot, Series, Table
from battherm.messages.notices import Notice
from battherm.model import validity
from battherm.protocols.playing import one_c
from battherm.step_support import cell_tests
from battherm.step_support.context import Outcome, StepContext, StepOptions, at
from battherm.step_support.options.types import Current, CurrentOrRate, OneOrMore, Temperature

_MOST_CASES = 500
_TABLES = ("Rdischarge", "Rcharge", "dOCVdT")


class HeatMapOptions(StepOptions):
    """The options of the `heat_map` step."""

    currents: OneOrMore[CurrentOrRate] = Field([Current(c_rate=1)], description="Positive on discharge.")
    temperatures: OneOrMore[Temperature] = Field([cell_tests.ROOM], description="At which the cell is held.")
    soh: OneOrMore[cell_tests.Health] = Field([], description="States of health. Default: the model's.")


def check(options: HeatMapOptions, context: StepContext) -> None:
    """Check the model's tables, the currents and the number of cases."""
    cell_tests.require(context.model, "capacity", "soh", heat_capacity_name(context.model) or "Cth", *_TABLES)
    for index, current in enumerate(options.currents):
        with at("currents", index):
            if current.at(1.0) == 0:
                raise InputError("a current of zero makes no heat.")
    count = len(options.currents) * len(options.temperatures) * max(len(options.soh), 1)
    if count > _MOST_CASES:
        raise InputError(f"these make {count} cases, and {_MOST_CASES} can be shown. List fewer.")


def run(options: HeatMapOptions, context: StepContext) -> Outcome:
    """Simulate each combination of current, temperature and state of health."""
    model = context.model
    cases = product(options.currents, options.temperatures, options.soh or [float(model.value("soh"))])
    curves = [heat_curve(model, current.at(one_c(model)), kelvin, soh) for current, kelvin, soh in cases]
    intervals = _intervals(context)
    rows = [_row(curve, mean_heat_half_width(curve, intervals) if intervals else None) for curve in curves]
    means = " to ".join(dict.fromkeys(f"{pick(row['mean_heat'] for row in rows):.4g}" for pick in (min, max)))
    return Outcome(
        summary=f"Mean heat of {means} W over {len(rows)} case{'s' * (len(rows) > 1)}.",
        results={"cases": rows},
        table=_table(curves),
        figures=[_means(rows), *_plots(curves)],
        notices=[*_defaults(curves, context), *_extrapolations(curves)],
    )


def _intervals(context: StepContext) -> dict[str, Any]:
    names = [*_TABLES, *(f"{name}Aged" for name in _TABLES), "Rpair"]
    known = {name: context.known[name] for name in names if name in context.known}
    context.simulated |= any(estimate.simulated for estimate in known.values())
    return {name: e.ci95 for name, e in known.items() if e.ci95 and np.isfinite(e.ci95).all()}


def _row(curve: HeatCurve, half_width: float | None) -> dict[str, Any]:
    mean = curve.mean(curve.total)
    return {
        "current": curve.current,
        "temperature": curve.temperature,
        "soh": curve.soh,
        "mean_heat": mean,
        "ci95": None if half_width is None else (mean - half_width, mean + half_width),
        "mean_joule": curve.mean(curve.joule),
        "mean_reaction": curve.mean(curve.reaction),
        "mean_ratio": curve.mean_ratio,
        "max_ratio": float(curve.ratio.max()),
        "min_ratio": float(curve.ratio.min()),
    }


def _table(curves: Sequence[HeatCurve]) -> dict[str, Any]:
    columns = [
        np.broadcast_arrays(c.current, c.temperature - 273.15, c.soh, c.soc, c.joule, c.reaction, c.total)
        for c in curves
    ]
    headers = ["current [A]", "T_cell [degC]", "soh", "soc", "Q_joule [W]", "Q_reaction [W]", "Q_total [W]"]
    return dict(zip(headers, np.concatenate(columns, axis=1), strict=True))


def _means(rows: Sequence[dict[str, Any]]) -> Table:
    header = ["Current [A]", "Temperature [°C]", "Health [%]", "Mean heat [W]", "± [W]"]
    header += [f"{which} ratio [%]" for which in ("Largest", "Smallest", "Mean")]
    cells = [
        [row["current"], row["temperature"] - 273.15, 100 * row["soh"], row["mean_heat"]]
        + [row["ci95"] and float(np.ptp(row["ci95"])) / 2]
        + [round(100 * row[f"{which}_ratio"], 1) for which in ("max", "min", "mean")]
        for row in rows
    ]
    caption = "A ratio is reversible heat over irreversible heat. The mean ratio is that of their means."
    return Table("Mean heat", header, cells, caption=caption)


def _plots(curves: Sequence[HeatCurve]) -> Iterator[Figure]:
    for current in dict.fromkeys(curve.current for curve in curves):
        chosen = {
            f"{c.temperature - 273.15:g} °C, health {c.soh:.0%}": c for c in curves if c.current == current
        }
        parts = {
            "Irreversible (Joule) [W]": "joule",
            "Reversible (reaction) [W]": "reaction",
            "Total [W]": "total",
            "Reversible / irreversible": "ratio",
        }
        panels = [
            Panel(label, [Series(name, 100 * c.soc, getattr(c, part)) for name, c in chosen.items()])
            for label, part in parts.items()
        ]
        title = f"Heat of a {abs(current):.4g} A {'discharge' if current > 0 else 'charge'}"
        yield Plot(title, "State of charge [%]", panels)


def _defaults(curves: Sequence[HeatCurve], context: StepContext) -> Iterator[Notice]:
    used = dict.fromkeys(
        name for curve in curves for name in ("Rdischarge" if curve.current > 0 else "Rcharge", "dOCVdT")
    )
    if missing := [name for name in used if name not in context.known]:
        message = f"The heat rests on defaults that do not describe your cell: {', '.join(missing)}."
        yield Notice("default_parameter", f"{message} Give them under `parameters`, or measure them.")


def _extrapolations(curves: Sequence[HeatCurve]) -> Iterator[Notice]:
    for curve in curves:
        rows = {"soc": curve.soc, "T_cell": np.full(len(curve.soc), curve.temperature)}
        yield from validity.extrapolation(curve.model, rows)
