"""Parameters as a reader sees them. A value that the data did not determine never looks like a result."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from battherm.messages.figures import Figure, Panel, Plot, Series, Table
from battherm.quantities.estimates import Estimate
from battherm.quantities.values import Array
from battherm.report.contents import Report

UNDETERMINED = "undetermined"

_LONGEST_LIST = 6
_MOST_CURVES = 12
_UNIT_SIGNS = {"1": "", "Ohm": "Ω", "m2": "m²", "m3": "m³"}


@dataclass(frozen=True)
class Row:
    """`detail` lists, and where it can plots, an array that is too long for the row."""

    name: str
    value: str
    unit: str
    interval: str
    source: str
    simulated: bool
    undetermined: bool
    remark: str
    detail: Sequence[Figure] = ()


def number(value: float) -> str:
    """Format a value for the report, with five significant digits."""
    if isinstance(value, bool | np.bool_):
        return "on" if value else "off"
    if math.isnan(value):
        return "–"
    if isinstance(value, int | np.integer) or 1e5 <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value + 0.0:.5g}".replace("inf", "∞")


def rows(estimates: Mapping[str, Estimate], report: Report, *, detailed: bool = False) -> list[Row]:
    """Return the table rows for these estimates. With `detailed`, a long array also gets a listing and a plot."""
    known = {**report.parameters, **estimates}
    found = []
    for name, estimate in estimates.items():
        shown = _DisplayedEstimate.of(name, estimate)
        description = report.descriptions.get(name, "")
        if shown.values.size > _LONGEST_LIST:
            axes = _axes(shown, report.axes.get(name, ()), known)
            detail: list[Figure] = [*_plot(shown, axes), _listing(shown, axes)] if detailed else []
            found.append(_summary_row(shown, description, detail))
        else:
            indices = list(np.ndindex(shown.values.shape))
            found += [_element_row(shown, index, description, index == indices[0]) for index in indices]
    return found


@dataclass(frozen=True)
class _DisplayedEstimate:
    """An estimate in the unit that engineers use for it. Without an interval, its ends are NaN."""

    name: str
    estimate: Estimate
    unit: str
    values: Array
    low: Array
    high: Array
    determined: Array

    @classmethod
    def of(cls, name: str, estimate: Estimate) -> "_DisplayedEstimate":
        values = np.asarray(estimate.value)
        numbers = [values, *(np.broadcast_to(end, values.shape) for end in estimate.ci95 or (np.nan, np.nan))]
        unit = _UNIT_SIGNS.get(estimate.unit, estimate.unit).replace(".", "·")
        # A difference of temperatures is in K too, so only the name shows that this is an absolute temperature.
        if estimate.unit == "K" and name.startswith(("T_", "temperature")) and (values > 100).all():
            unit, numbers = "°C", [np.round(each - 273.15, 9) for each in numbers]
        elif estimate.unit in ("C", "A.s"):
            unit, numbers = "Ah", [each / 3600 for each in numbers]
        values, low, high = map(np.asarray, numbers)
        return cls(name, estimate, unit, values, low, high, np.resize(estimate.determined, values.shape))

    @property
    def label(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name

    def value(self, index: tuple[int, ...]) -> str:
        return number(self.values[index]) if self.determined[index] else UNDETERMINED

    def interval(self, index: tuple[int, ...]) -> str:
        low, high = self.low[index], self.high[index]
        if np.isfinite(low) and np.isfinite(high):
            return f"{number(low)} to {number(high)}"
        if np.isfinite(low) or np.isfinite(high):
            return f"above {number(low)}" if np.isfinite(low) else f"below {number(high)}"
        return "unbounded" if np.isinf(low) or np.isinf(high) else ""


def _element_row(shown: _DisplayedEstimate, index: tuple[int, ...], description: str, is_first: bool) -> Row:
    undetermined = not shown.determined[index]
    placeholder = f"The model runs with the placeholder {number(shown.values[index])}" if undetermined else ""
    return Row(
        name=shown.name + (f"[{','.join(str(i + 1) for i in index)}]" if index else ""),
        value=shown.value(index),
        unit=shown.unit,
        interval=shown.interval(index),
        source=shown.estimate.source,
        simulated=shown.estimate.simulated,
        undetermined=undetermined,
        remark=_sentences(*([description, shown.estimate.note] if is_first else []), placeholder),
    )


def _summary_row(shown: _DisplayedEstimate, description: str, detail: Sequence[Figure]) -> Row:
    known = shown.values[shown.determined.astype(bool)]
    ends = dict.fromkeys(map(number, (known.min(), known.max()))) if known.size else [UNDETERMINED]
    missing = shown.values.size - known.size
    count = " × ".join(map(str, shown.values.shape)) + " values"
    return Row(
        name=shown.name,
        value=" … ".join(ends),
        unit=shown.unit,
        interval="for each value" if shown.estimate.ci95 is not None else "",
        source=shown.estimate.source,
        simulated=shown.estimate.simulated,
        undetermined=missing > 0,
        remark=_sentences(
            description, count + (f", {missing} {UNDETERMINED}" if missing else ""), shown.estimate.note
        ),
        detail=detail if len(ends) > 1 or missing or shown.estimate.ci95 is not None else (),
    )


def _sentences(*parts: str) -> str:
    return " ".join(f"{part.rstrip('.')}." for part in parts if part)


def _axes(
    shown: _DisplayedEstimate, names: Sequence[str | None], known: Mapping[str, Estimate]
) -> list[tuple[str, Array]]:
    axes = []
    for dimension, length in enumerate(shown.values.shape):
        name = names[dimension] if dimension < len(names) else None
        if name and name != shown.name and name in known and np.shape(known[name].value) == (length,):
            grid = _DisplayedEstimate.of(name, known[name])
            axes.append((grid.label, grid.values))
        else:
            axes.append((f"index {dimension + 1}", np.arange(1.0, length + 1)))
    return axes


def _listing(shown: _DisplayedEstimate, axes: list[tuple[str, Array]]) -> Table:
    header = [*(label for label, _ in axes), shown.label, "95 % interval"]
    width = len(header) - (shown.estimate.ci95 is None)
    cells = [
        [
            *(grid[i] for (_, grid), i in zip(axes, index, strict=True)),
            shown.value(index),
            shown.interval(index),
        ]
        for index in np.ndindex(shown.values.shape)
    ]
    return Table("", header[:width], [row[:width] for row in cells])


def _plot(shown: _DisplayedEstimate, axes: list[tuple[str, Array]]) -> list[Plot]:
    """Curves along the longest axis, which leave out what is undetermined."""
    along = int(np.argmax(shown.values.shape))
    others = axes[:along] + axes[along + 1 :]
    values, low, high = (
        np.moveaxis(np.where(shown.determined, each, np.nan), along, -1)
        for each in (shown.values, shown.low, shown.high)
    )
    if shown.name.endswith("Grid") or values[..., 0].size > _MOST_CURVES:
        return []
    series = [
        Series(
            ", ".join(f"{label} = {number(grid[i])}" for (label, grid), i in zip(others, index, strict=True))
            or shown.name,
            axes[along][1],
            values[index],
            band=None if shown.estimate.ci95 is None else (low[index], high[index]),
        )
        for index in np.ndindex(values.shape[:-1])
    ]
    return [Plot("", axes[along][0], [Panel(shown.label, series)])]
