"""Simulated rows as a CSV file and as a plot, in memory that does not grow with their number."""

from collections.abc import Iterator, Mapping

import numpy as np

from battherm import labdata
from battherm.messages.figures import Panel, Plot, Series
from battherm.model import Model
from battherm.model.cell_packs import is_cell_pack
from battherm.quantities.values import Array

_MOST_KEPT_ROWS = 200_000
_MOST_KEPT_VALUES = 30_000_000
_BINS = 2_000
_CHANNEL_OF = {"Q_extra": "heat", "I_terminal": "current", "fan_on": "fan"}
_PANEL_OF_UNIT = {"K": "Temperature", "W": "Heat and power", "A": "Current", "V": "Voltage"}
_MOST_CURVES = 12
_MOST_CELLS = 8


def channels(model: Model, rows: Mapping[str, Array]) -> Iterator[tuple[str, Array, str]]:
    """Name, values and SI unit of each column, under the names that our CSV files use."""
    variables = {**model.info.inputs, **model.info.outputs}
    replaced = {channel for name, channel in _CHANNEL_OF.items() if name in rows} | {"V_hold"}
    for name, values in rows.items():
        if name in replaced:
            continue
        unit = "s" if name == "time" else variables[name].unit
        if values.ndim == 1:
            yield _CHANNEL_OF.get(name, name), values, unit
        else:
            flat = values.reshape(len(values), -1)
            yield from ((f"{name}_{i + 1}", flat[:, i], unit) for i in range(flat.shape[1]))


def as_table(model: Model, rows: Mapping[str, Array]) -> dict[str, Array]:
    """Return simulated rows as CSV columns in display units."""
    return dict(labdata.display(*channel) for channel in channels(model, rows))


class RowReducer:
    """Keeps every row while they are few, and then those that hold a column's extremes."""

    def __init__(self) -> None:
        self._pieces: list[Mapping[str, Array]] = []
        self._held = 0
        self.is_complete = True

    def add(self, rows: Mapping[str, Array]) -> None:
        """Add the next piece of a run."""
        self._held += len(rows["time"])
        self._pieces.append(rows)
        width = sum(values[:1].size for values in rows.values())
        if self._held > _MOST_KEPT_ROWS or self._held * width > _MOST_KEPT_VALUES:
            self.is_complete = False
            self._pieces = [_extreme_rows(self.rows())]
            self._held = len(self._pieces[0]["time"])

    def rows(self) -> dict[str, Array]:
        """Return the rows that were kept."""
        return {name: np.concatenate([piece[name] for piece in self._pieces]) for name in self._pieces[0]}


def _extreme_rows(rows: Mapping[str, Array]) -> dict[str, Array]:
    time = rows["time"]
    starts = np.unique(np.searchsorted(time, np.linspace(time[0], time[-1], _BINS, endpoint=False)))
    bin_of_row = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(time)))
    keep = np.zeros(len(time), bool)
    keep[[0, -1]] = True
    for values in rows.values():
        for extreme in (np.minimum, np.maximum):
            column = extreme.reduce(values.reshape(len(time), -1), axis=1)
            hits = np.flatnonzero(column == extreme.reduceat(column, starts)[bin_of_row])
            keep[hits[np.diff(bin_of_row[hits], prepend=-1) > 0]] = True
    return {name: values[keep] for name, values in rows.items()}


def trace_plot(title: str, model: Model, rows: Mapping[str, Array]) -> Plot:
    """Plot one panel for each kind of quantity, temperatures first. Columns that stay at zero are left out."""
    in_hours = rows["time"][-1] > 2 * 3600
    time = rows["time"] / (3600 if in_hours else 60)
    panels: dict[str, list[Series]] = {}
    if is_cell_pack(model.info) and "I_cells" in rows:
        # The map shows the single cells. Here they would hide all else, unless they are few.
        hidden = ("T_cells", "soc_cells", "T_cell") + ("I_cells",) * (rows["I_cells"].shape[1] > _MOST_CELLS)
        rows = {name: values for name, values in rows.items() if name not in hidden}
    for name, values, unit in sorted(channels(model, rows), key=lambda channel: channel[2] != "K"):
        if name == "time" or not (np.ptp(values) or (unit in ("K", "W", "A") and values.any())):
            continue
        header, shown = labdata.display(name, values, unit)
        label = f"{_PANEL_OF_UNIT[unit]}{header.removeprefix(name)}" if unit in _PANEL_OF_UNIT else header
        label = "Cell voltage [V]" if name.startswith("V_cell") else label
        panels.setdefault(label, []).append(
            Series(name, time, shown, style="dashed" if name == "T_ambient" else "line")
        )
    stacked = [Panel(label, series[:_MOST_CURVES]) for label, series in panels.items()]
    return Plot(title, f"Time [{'h' if in_hours else 'min'}]", stacked)
