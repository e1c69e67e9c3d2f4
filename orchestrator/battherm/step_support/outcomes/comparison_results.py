"""Comparisons of a model with recordings, as results, a table, figures and warnings."""

from collections.abc import Collection, Sequence
from typing import Any, Literal

import numpy as np
from pydantic import Field

from battherm import labdata
from battherm.errors import InputError, did_you_mean
from battherm.fitting import Comparison
from battherm.messages.figures import Figure, Panel, Plot, Series, Table
from battherm.messages.notices import Notice
from battherm.model import validity
from battherm.model.defaults import default_notices
from battherm.quantities.values import Array
from battherm.step_support.context import StepContext, at
from battherm.step_support.options.measurements import DataOptions
from battherm.step_support.options.types import OneOrMore

_HEAT_LABELS = {"Q_joule": "irreversible (Joule)", "Q_reaction": "reversible (reaction)", "Q_total": "total"}
_QUANTITY_OF_UNIT = {"K": "Temperature", "V": "Voltage"}


class ComparisonOptions(DataOptions):
    """The options of a step that compares the model with recordings."""

    voltage: Literal["measured", "predicted"] | None = Field(
        None, description="Where the heat comes from. Default: the measured voltage, where it is logged."
    )
    channels: OneOrMore[str] = Field(
        [], description="The outputs to compare. Default: the temperatures, and a predicted voltage."
    )

    def precheck(self, context: StepContext) -> None:
        """Check that each channel is an output, and that each rig has a protocol."""
        super().precheck(context)
        outputs = context.model.info.outputs
        for index, name in enumerate(self.channels):
            with at("channels", index):
                if name not in outputs:
                    raise InputError(
                        f"{context.model.name} has no output '{name}'.{did_you_mean(name, outputs)}"
                    )
        for index, rig in enumerate(self.rig):
            with at("rig", index):
                if not rig.protocol:
                    raise InputError("this step has no standard test. Give the rig a `protocol`.")


def errors(comparisons: Sequence[Comparison]) -> list[dict[str, Any]]:
    """Return the error statistics as `results.json` lists them."""
    return [
        {"file": comparison.name, "channel": channel, **vars(error), "voltage": comparison.voltage}
        for comparison in comparisons
        for channel, error in comparison.errors.items()
    ]


def summary(comparisons: Sequence[Comparison]) -> str:
    """The worst RMSE of each channel."""
    worst: dict[str, str] = {}
    for channel in dict.fromkeys(channel for comparison in comparisons for channel in comparison.errors):
        rmses = [c.errors[channel].rmse for c in comparisons if channel in c.errors]
        unit = comparisons[0].model.info.outputs[channel].unit
        worst[channel] = f"{channel} {'up to ' * (len(rmses) > 1)}{max(rmses):.3g} {unit}".strip()
    return f"RMSE: {', '.join(worst.values())}"


def table(comparisons: Sequence[Comparison]) -> dict[str, Array]:
    """One recording below the other, numbered from 1 if there are several."""
    pieces = [_columns(comparison) for comparison in comparisons]
    lengths = [len(comparison.time) for comparison in comparisons]
    numbers = {"recording": np.repeat(np.arange(1.0, len(pieces) + 1), lengths)} if len(pieces) > 1 else {}
    return numbers | {
        header: np.concatenate(
            [p.get(header, np.full(n, np.nan)) for p, n in zip(pieces, lengths, strict=True)]
        )
        for header in dict.fromkeys(header for piece in pieces for header in piece)
    }


def figures(comparisons: Sequence[Comparison]) -> list[Figure]:
    """Return the table of errors, and one plot for each recording."""
    rows: list[list[Any]] = [
        [c.name, channel, c.model.info.outputs[channel].unit, error.rmse, error.max, error.bias, c.voltage]
        for c in comparisons
        for channel, error in c.errors.items()
    ]
    header = ["Recording", "Channel", "Unit", "RMSE", "Largest", "Mean", "Voltage"]
    return [Table("Errors", header, rows, caption="Model minus measurement."), *map(_plot, comparisons)]


def notices(comparisons: Sequence[Comparison], estimated: Collection[str] = ()) -> list[Notice]:
    """Warn where the model left the range of its tables, and of defaults that influence its prediction."""
    found = [
        Notice(notice.code, f"{c.name}: {notice.message}", notice.severity)
        for c in comparisons
        for notice in validity.extrapolation(c.model, {"time": c.time, **c.inputs, **c.state})
    ]
    for mode in dict.fromkeys(comparison.voltage for comparison in comparisons):
        busiest = max((c for c in comparisons if c.voltage == mode), key=_activity)
        found += default_notices(busiest.model, busiest.inputs, float(np.ptp(busiest.time)), estimated)
    return found


def _activity(comparison: Comparison) -> tuple[int, float]:
    return sum(bool(values.any()) for values in comparison.inputs.values()), len(comparison.time)


def _columns(comparison: Comparison) -> dict[str, Array]:
    info = comparison.model.info
    shown = {
        "current": "current",
        "power": "power",
        "Q_extra": "heat",
        "T_ambient": "T_ambient",
        "fan": "fan",
    }
    columns = [("time", comparison.time, "s")]
    columns += [
        (shown[n], values, info.inputs[n].unit) for n, values in comparison.inputs.items() if n in shown
    ]
    for name, measured in comparison.measured.items():
        unit = info.outputs[name].unit
        columns += [(name, measured, unit), (f"{name}_model", comparison.predicted[name], unit)]
    columns += [(name, values, "W") for name, values in comparison.heats.items()]
    columns += [("soc", comparison.state["soc"], "1")] if "soc" in comparison.state else []
    return dict(labdata.display(*column) for column in columns)


def _plot(comparison: Comparison) -> Plot:
    elapsed = comparison.time - comparison.time[0]
    in_hours = elapsed[-1] > 2 * 3600
    breaks = np.array(comparison.gaps, int) + 1
    time = np.insert(elapsed, breaks, elapsed[breaks]) / (3600 if in_hours else 60)

    def series(label: str, values: Array, style: Any = "line") -> Series:
        return Series(label, time, np.insert(np.asarray(values, float), breaks, np.nan), style=style)

    panels: dict[str, list[Series]] = {}
    origin = "simulated" if comparison.simulated else "measured"
    for name, measured in comparison.measured.items():
        unit, predicted = comparison.model.info.outputs[name].unit, comparison.predicted[name]
        header, shown = labdata.display(name, measured, unit)
        panels.setdefault(_QUANTITY_OF_UNIT.get(unit, name) + header.removeprefix(name), []).extend(
            [
                series(f"{name}, {origin}", shown, "measured"),
                series(f"{name}, model", labdata.display(name, predicted, unit)[1]),
            ]
        )
        panels.setdefault(f"Model − {origin} [{unit}]", []).append(series(name, predicted - measured))
    if "T_ambient" in comparison.inputs:
        header, air = labdata.display("Temperature", comparison.inputs["T_ambient"], "K")
        panels.get(header, []).append(series("T_ambient", air, "dashed"))
    heats = {_HEAT_LABELS[name]: values for name, values in comparison.heats.items() if values.any()}
    if len(heats) == 2 and not np.any(comparison.inputs.get("Q_extra", 0)):
        heats.pop("total", None)
    if heats:
        panels["Heat [W]"] = [series(label, values) for label, values in heats.items()]
    if np.any(comparison.state.get("fan_on", 0)):
        panels["Fan"] = [series("fan", comparison.state["fan_on"])]
    loaded = any(comparison.inputs[name].any() for name in ("current", "power") if name in comparison.inputs)
    return Plot(
        comparison.name,
        f"Time [{'h' if in_hours else 'min'}]",
        [Panel(label, curves) for label, curves in panels.items()],
        caption=f"Heat from the {comparison.voltage} voltage." if loaded else "",
    )
