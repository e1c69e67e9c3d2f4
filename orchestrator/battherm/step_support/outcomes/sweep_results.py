"""What a sweep found, as tables, figures and stored results."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from battherm import labdata
from battherm.messages.figures import ColourMap, Figure, Panel, Plot, Series, Table
from battherm.model import Model
from battherm.quantities.values import Array
from battherm.step_support.options.sweep_design import variable
from battherm.sweeping.cases import CONDITIONS, STATISTICS
from battherm.sweeping.designs import Design
from battherm.sweeping.sweep import PERCENTILES, SweepResult

_ROWS_AT_ONCE = 5_000
_MOST_ELEMENTS = 12
_MOST_SCATTERS = 6
_MOST_LISTED = 100
_PERCENTILE_OF = {
    "lowest": 0.0,
    **dict(zip(("p2.5", "median", "p97.5"), PERCENTILES, strict=True)),
    "highest": 100.0,
}


@dataclass(frozen=True)
class SweepPresentation:
    """Presents a sweep's result. `is_prediction` says that only a fit's uncertainty varies in a group."""

    model: Model
    design: Design
    outputs: Sequence[str]
    found: SweepResult
    is_prediction: bool

    def worst_case(self) -> int:
        """Return the number, from 0, of the case with the highest maximum of the first output."""
        return int(np.nanargmax(self.found.summary[:, 0, 0]))

    def shown(self, output: int, values: Any) -> tuple[str, Array]:
        """Return an output's header, and these values of it in display units."""
        name = self.outputs[output]
        return labdata.display(name, values, self.model.info.outputs[name].unit)

    def percentiles(self, output: int, statistic: int) -> Array:
        """Return the 0, 2.5, 50, 97.5 and 100th percentile of a statistic over all cases."""
        return np.nanpercentile(self.found.summary[:, output, statistic], list(_PERCENTILE_OF.values()))

    def results(self) -> dict[str, Any]:
        """Return the step's entry in `results.json`."""
        failures = list(self.found.failures.items())
        worst = self.worst_case()
        return {
            "cases": self.design.count,
            "failed": len(failures),
            "failures": [{"case": n + 1, "reason": reason} for n, reason in failures[:_MOST_LISTED]],
            "outputs": {
                name: {
                    s: dict(zip(_PERCENTILE_OF, self.percentiles(o, i), strict=True))
                    for i, s in enumerate(STATISTICS)
                }
                for o, name in enumerate(self.outputs)
            },
            "worst": {"case": worst + 1, "output": self.outputs[0], "values": self.design.case(worst)},
        }

    def case_rows(self) -> Iterator[dict[str, Any]]:
        """Yield the table with one row for each case, in pieces."""
        for start in range(0, self.design.count, _ROWS_AT_ONCE):
            numbers = np.arange(start, min(start + _ROWS_AT_ONCE, self.design.count))
            piece = {
                "case": numbers + 1,
                **self._varied(numbers),
                "duration [s]": self.found.duration[numbers],
            }
            for output, name in enumerate(self.outputs):
                header, values = self.shown(output, self.found.summary[numbers, output])
                unit = header.removeprefix(name)
                piece |= {f"{name} {s}{unit}": values[:, i] for i, s in enumerate(STATISTICS)}
            if self.found.failures:
                piece["failure"] = np.array(
                    [self.found.failures.get(n, "") for n in numbers.tolist()], object
                )
            yield piece

    def band_rows(self) -> Iterator[dict[str, Any]]:
        """Yield the table of percentiles over time, one group at a time."""
        for group, band in self.found.bands.items():
            piece = {"group": [self._label(group)] * len(band.time), "time [s]": band.time}
            for output, name in enumerate(self.outputs):
                header, levels = self.shown(output, band.levels[..., output])
                for level, values in zip(list(_PERCENTILE_OF)[1:-1], levels, strict=True):
                    # Traces are kept in single precision, which resolves 0.03 mK.
                    rounded = values.round(4) if header.endswith("[degC]") else values
                    piece[f"{name} {level}{header.removeprefix(name)}"] = rounded
            yield piece

    def figures(self) -> list[Figure]:
        """Return the plots and tables for the report."""
        rows = [
            [header, statistic, *values]
            for output in range(len(self.outputs))
            for index, statistic in enumerate(STATISTICS)
            for header, values in [self.shown(output, self.percentiles(output, index))]
        ]
        header = ["Output", "Over time", "Lowest", "2.5 %", "Median", "97.5 %", "Highest"]
        figures: list[Figure] = [self._bands(), Table("Over all cases", header, rows), *self._peaks()]
        if failures := list(self.found.failures.items())[:_MOST_LISTED]:
            figures.append(Table("Failed cases", ["Case", "Cause"], [[n + 1, why] for n, why in failures]))
        return figures

    def _varied(self, numbers: Any) -> dict[str, Any]:
        """Columns that tell the cases apart. A long table shows as its place in a list, or its mean."""
        design = self.design
        cell, *points, row = np.unravel_index(numbers, design.shape)
        columns: dict[str, Any] = {"cell": np.array(list(design.cells), object)[cell]} if design.cells else {}
        for name in dict.fromkeys(name for values in design.cells.values() for name in values):
            usual = np.nan if name in CONDITIONS else self.model.value(name)
            own = [values.get(name, usual) for values in design.cells.values()]
            if not any(map(np.ndim, own)):
                columns |= self._columns(name, np.array(own, float)[cell])
        for (name, axis), point in zip(design.grid.items(), points, strict=True):
            is_short = len(set(map(np.shape, axis))) == 1 and np.size(axis[0]) <= _MOST_ELEMENTS
            columns |= (
                self._columns(name, np.array(axis, float)[point]) if is_short else {f"{name} no.": point + 1}
            )
        for name, samples in design.samples.items():
            columns |= self._columns(name, samples[row])
        return columns

    def _columns(self, name: str, values: Array) -> dict[str, Array]:
        flat = values.reshape(len(values), -1)
        if flat.shape[1] > _MOST_ELEMENTS:
            named = {f"{name} mean": flat.mean(axis=1)}
        else:
            named = {name if values.ndim == 1 else f"{name}_{i + 1}": each for i, each in enumerate(flat.T)}
        unit = variable(name, self.model).unit
        if unit in ("C", "A.s"):
            return {f"{label} [Ah]": each / 3600 for label, each in named.items()}
        return dict(labdata.display(label, each, unit) for label, each in named.items())

    def _label(self, group: int | None) -> str:
        if group is None or (self.design.group_count == 1 and not self.design.cells):
            return "all cases"
        grid_only = Design({cell: {} for cell in self.design.cells}, self.design.grid)
        columns = replace(self, design=grid_only)._varied([group])
        return ", ".join(c[0] if name == "cell" else f"{name} = {c[0]:.4g}" for name, c in columns.items())

    def _bands(self) -> Plot:
        bands = self.found.bands
        unit, seconds = ("h", 3600) if np.nanmax(self.found.duration) > 2 * 3600 else ("min", 60)
        panels = []
        for output in range(len(self.outputs)):
            series = []
            for group, band in bands.items():
                low, median, high = self.shown(output, band.levels[..., output])[1]
                around = (low, high) if band.cases > 1 else None
                series.append(Series(self._label(group), band.time / seconds, median, band=around))
            panels.append(Panel(self.shown(output, 0.0)[0], series))
        counted = sum(band.cases for band in bands.values())
        if counted == len(bands):
            return Plot("The cases", f"Time [{unit}]", panels)
        caption = f"Median and central 95 % of {counted:,} cases, until the first of them ends."
        if self.is_prediction and None not in bands:
            caption += (
                " It shows the uncertainty of the fitted parameters, without sensor noise or model error."
            )
            return Plot("Prediction band", f"Time [{unit}]", panels, caption=caption)
        return Plot("Distribution of the cases", f"Time [{unit}]", panels, caption=caption)

    def _peaks(self) -> Iterator[Figure]:
        """How the first output's maximum depends on what varies; the strongest influences first."""
        design, name = self.design, self.outputs[0]
        numbers = np.arange(design.count)
        is_plane = len(design.grid) == 2 and design.count == design.shape[1] * design.shape[2]
        if design.count > _ROWS_AT_ONCE and not is_plane:
            numbers = np.random.default_rng(0).choice(numbers, _ROWS_AT_ONCE, replace=False)
        label, peaks = self.shown(0, self.found.summary[numbers, 0, 0])
        columns = {
            h: c for h, c in self._varied(numbers).items() if h != "cell" and np.nanmax(c) > np.nanmin(c)
        }
        if is_plane and len(columns) == 2:
            (y_label, y), (x_label, x) = ((h, c.reshape(design.shape[1:3])) for h, c in columns.items())
            if (y == y[:, :1]).all() and (x == x[0]).all():
                rows, order = np.argsort(y[:, 0]), np.argsort(x[0])
                z = peaks.reshape(x.shape)[np.ix_(rows, order)]
                yield ColourMap(
                    title=f"Maximum of {name}",
                    x_label=x_label,
                    y_label=y_label,
                    z_label=label,
                    x=x[0, order],
                    y=y[rows, 0],
                    z=z,
                )
                return
        for header in sorted(columns, key=lambda h: -_influence(columns[h], peaks))[:_MOST_SCATTERS]:
            order = np.argsort(columns[header], kind="stable")
            points = Series("cases", columns[header][order], peaks[order], style="points")
            yield Plot(
                f"Maximum of {name} against {header.partition(' [')[0]}", header, [Panel(label, [points])]
            )


def _influence(column: Array, peaks: Array) -> float:
    known = np.isfinite(column) & np.isfinite(peaks)
    if known.sum() < 2 or not np.ptp(column[known]) or not np.ptp(peaks[known]):
        return 0.0
    return abs(float(np.corrcoef(column[known], peaks[known])[0, 1]))
