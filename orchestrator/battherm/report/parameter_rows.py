"""Parameters as a reader sees them. A value that the data did not determine never looks like a result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from battherm.messages.figures import Figure, Panel, Plot, Series, Table
from battherm.quantities.display import UNDETERMINED, DisplayedEstimate, entry_name, number
from battherm.quantities.estimates import Estimate
from battherm.quantities.values import Array
from battherm.report.contents import Report

_LONGEST_LIST = 6
_MOST_CURVES = 12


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


def rows(estimates: Mapping[str, Estimate], report: Report, *, detailed: bool = False) -> list[Row]:
    """Return the table rows for these estimates. With `detailed`, a long array also gets a listing and a plot."""
    known = {**report.parameters, **estimates}
    found = []
    for name, estimate in estimates.items():
        shown = DisplayedEstimate.of(name, estimate)
        description = report.descriptions.get(name, "")
        if shown.values.size > _LONGEST_LIST:
            axes = _axes(shown, report.axes.get(name, ()), known)
            detail: list[Figure] = [*_plot(shown, axes), _listing(shown, axes)] if detailed else []
            found.append(_summary_row(shown, description, detail))
        else:
            indices = list(np.ndindex(shown.values.shape))
            found += [_element_row(shown, index, description, index == indices[0]) for index in indices]
    return found


def _element_row(shown: DisplayedEstimate, index: tuple[int, ...], description: str, is_first: bool) -> Row:
    undetermined = not shown.determined[index]
    placeholder = f"The model runs with the placeholder {number(shown.values[index])}" if undetermined else ""
    return Row(
        name=entry_name(shown.name, index),
        value=shown.value(index),
        unit=shown.unit,
        interval=shown.interval(index),
        source=shown.estimate.source,
        simulated=shown.estimate.simulated,
        undetermined=undetermined,
        remark=_sentences(*([description, shown.estimate.note] if is_first else []), placeholder),
    )


def _summary_row(shown: DisplayedEstimate, description: str, detail: Sequence[Figure]) -> Row:
    ends = shown.extremes()
    missing = shown.values.size - int(np.count_nonzero(shown.determined))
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
    shown: DisplayedEstimate, names: Sequence[str | None], known: Mapping[str, Estimate]
) -> list[tuple[str, Array]]:
    axes = []
    for dimension, length in enumerate(shown.values.shape):
        name = names[dimension] if dimension < len(names) else None
        if name and name != shown.name and name in known and np.shape(known[name].value) == (length,):
            grid = DisplayedEstimate.of(name, known[name])
            axes.append((grid.label, grid.values))
        else:
            axes.append((f"index {dimension + 1}", np.arange(1.0, length + 1)))
    return axes


def _listing(shown: DisplayedEstimate, axes: list[tuple[str, Array]]) -> Table:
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


def _plot(shown: DisplayedEstimate, axes: list[tuple[str, Array]]) -> list[Plot]:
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
