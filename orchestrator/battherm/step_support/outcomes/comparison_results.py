"""Comparisons of a model with recordings, as results, a table, figures and warnings."""

from collections.abc import Collection, Sequence
from typing import Any, Literal

import numpy as np
from pydantic import Field

from battherm import labdata
from battherm.errors import InputError, did_you_mean
from battherm.fitting import Comparison
from battherm.fitting.conditions import PerRecording
from battherm.messages.figures import Figure, Panel, Plot, Series, Table
from battherm.messages.notices import Notice
from battherm.model import validity
from battherm.model.defaults import default_notices
from battherm.quantities.values import Array
from battherm.step_support.context import StepContext, at
from battherm.step_support.options.measurements import DataOptions
from battherm.step_support.options.types import OneOrMore

_HEAT_LABELS = {"Q_joule": "irreversible (Joule)", "Q_reaction": "reversible (reaction)", "Q_total": "total"}
_OTHER_FIGURES = {"rmse_loaded": "under load", "max": "largest", "rmse_hold": "holding the first reading"}
_QUANTITY_OF_UNIT = {"K": "Temperature", "V": "Voltage"}


class ComparisonOptions(DataOptions):
    """The options of a step that compares the model with recordings."""

    voltage: Literal["measured", "predicted"] | None = Field(
        None, description="Where the heat comes from. Default: the measured voltage, where it is logged."
    )
    channels: OneOrMore[str] = Field(
        [], description="The outputs to compare. Default: the temperatures, and a predicted voltage."
    )
    per_recording: OneOrMore[PerRecording] = Field(
        [], description="What to find for each recording: its sensors' offsets, or air that is not logged."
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
        {
            "file": comparison.name,
            "label": comparison.label,
            "channel": channel,
            **vars(error),
            "voltage": comparison.voltage,
        }
        for comparison in comparisons
        for channel, error in comparison.errors.items()
    ]


def recordings(comparisons: Sequence[Comparison]) -> list[dict[str, Any]]:
    """Return the values of each recording alone, as `results.json` lists them."""
    listed = []
    for c in comparisons:
        own = {
            "T_start": c.conditions.T_start,
            "T_ambient": c.conditions.T_ambient,
            "sensor_offset": c.conditions.offsets or None,
            "judged_from": c.time[c.judged_from] if c.judged_from else None,
        }
        listed.append({"file": c.name, "label": c.label} | {k: v for k, v in own.items() if v is not None})
    return listed


def summary(comparisons: Sequence[Comparison], *, in_full: bool = False) -> str:
    """The worst RMSE of each channel, and `in_full` also the worst of a temperature's other figures."""
    worst = []
    for channel in dict.fromkeys(channel for comparison in comparisons for channel in comparison.errors):
        found = [c.errors[channel] for c in comparisons if channel in c.errors]
        unit = comparisons[0].model.info.outputs[channel].unit
        text = f"{channel} {'up to ' * (len(found) > 1)}{max(e.rmse for e in found):.3g} {unit}".strip()
        if in_full and unit == "K":
            sizes = {words: [getattr(e, name) for e in found] for name, words in _OTHER_FIGURES.items()}
            others = [
                f"{words} {max(filter(None, each)):.3g} K" for words, each in sizes.items() if any(each)
            ]
            text += f" ({', '.join(others)})" if others else ""
        worst.append(text)
    return f"RMSE: {', '.join(worst)}"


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
        [
            *(c.label, channel, c.model.info.outputs[channel].unit),
            *(e.rmse, e.rmse_loaded, e.max, e.bias, e.rmse_hold),
            None if e.coverage is None else f"{100 * e.coverage:.0f} %",
            c.voltage,
        ]
        for c in comparisons
        for channel, e in c.errors.items()
    ]
    header = [
        "Recording",
        "Channel",
        "Unit",
        "RMSE",
        "Under load",
        "Largest",
        "Mean",
        "Hold",
        "In band",
        "Voltage",
    ]
    caption = "Model minus measurement. Hold is the RMSE of holding the first reading."
    return [
        Table("Errors", header, rows, caption=caption),
        *_own_values(comparisons),
        *map(comparison_plot, comparisons),
    ]


def _own_values(comparisons: Sequence[Comparison]) -> list[Table]:
    rows: list[list[Any]] = []
    for c in comparisons:
        if c.conditions.T_ambient is not None:
            rows.append([c.label, *labdata.display("T_ambient", np.asarray(c.conditions.T_ambient), "K")])
        rows += [[c.label, f"offset of {name} [K]", offset] for name, offset in c.conditions.offsets.items()]
    shown: list[list[Any]] = [[label, name, float(value)] for label, name, value in rows]
    return [Table("Values of one recording", ["Recording", "", "Value"], shown)] if rows else []


def notices(comparisons: Sequence[Comparison], estimated: Collection[str] = ()) -> list[Notice]:
    """Warn where the model left the range of its tables, and of defaults that influence its prediction."""
    found = [
        Notice(notice.code, f"{c.label}: {notice.message}", notice.severity)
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
    for name, (low, high) in comparison.bands.items():
        columns += [] if name in comparison.measured else [(f"{name}_model", comparison.state[name], "K")]
        columns += [(f"{name}_low", low, "K"), (f"{name}_high", high, "K")]
    columns += [(name, values, "W") for name, values in comparison.heats.items()]
    columns += [("soc", comparison.state["soc"], "1")] if "soc" in comparison.state else []
    return dict(labdata.display(*column) for column in columns)


def comparison_plot(comparison: Comparison) -> Plot:
    """Return each channel and its error over time, and the heat."""
    elapsed = comparison.time - comparison.time[0]
    in_hours = elapsed[-1] > 2 * 3600
    breaks = np.array(comparison.gaps, int) + 1
    time = np.insert(elapsed, breaks, elapsed[breaks]) / (3600 if in_hours else 60)

    def broken(values: Array) -> Array:
        return np.insert(np.asarray(values, float), breaks, np.nan)

    def series(label: str, values: Array, style: Any = "line") -> Series:
        return Series(label, time, broken(values), style=style)

    def prediction(name: str, values: Array, unit: str) -> Series:
        shown, *ends = (
            broken(labdata.display(name, v, unit)[1]) for v in (values, *comparison.bands.get(name, ()))
        )
        return Series(f"{name}, model", time, shown, band=(ends[0], ends[1]) if ends else None)

    panels: dict[str, list[Series]] = {}
    origin = "simulated" if comparison.simulated else "measured"
    for name, measured in comparison.measured.items():
        unit, predicted = comparison.model.info.outputs[name].unit, comparison.predicted[name]
        header, shown = labdata.display(name, measured, unit)
        panels.setdefault(_QUANTITY_OF_UNIT.get(unit, name) + header.removeprefix(name), []).extend(
            [
                series(f"{name}, {origin}", shown, "measured"),
                prediction(name, predicted, unit),
            ]
        )
        panels.setdefault(f"Model − {origin} [{unit}]", []).append(series(name, predicted - measured))
    for name in set(comparison.bands) - set(comparison.measured):
        header = labdata.display("Temperature", comparison.state[name], "K")[0]
        panels.setdefault(header, []).append(prediction(name, comparison.state[name], "K"))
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
        comparison.label,
        f"Time [{'h' if in_hours else 'min'}]",
        [Panel(label, curves) for label, curves in panels.items()],
        caption=f"Heat from the {comparison.voltage} voltage." * loaded
        + " Bands are 95 %." * bool(comparison.bands),
    )
