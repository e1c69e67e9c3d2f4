"""Estimates as a pandas table, and the HTML that Jupyter shows for an object."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from battherm.quantities.display import DisplayedEstimate, entry_name
from battherm.quantities.estimates import Estimate

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("parameter", "value", "unit", "low", "high", "source", "determined", "simulated")


def estimates_frame(estimates: Mapping[str, Estimate]) -> "pd.DataFrame":
    """One row for each scalar and each entry of an array, in SI units."""
    import pandas as pd

    rows = []
    for name, estimate in estimates.items():
        values = np.asarray(estimate.value, float)
        low, high = (np.broadcast_to(end, values.shape) for end in estimate.ci95 or (np.nan, np.nan))
        determined = np.resize(estimate.determined, values.shape)
        rows += [
            (
                entry_name(name, index),
                *(values[index], estimate.unit, low[index], high[index]),
                *(estimate.source, determined[index], estimate.simulated),
            )
            for index in np.ndindex(values.shape)
        ]
    return pd.DataFrame(rows, columns=_COLUMNS).set_index("parameter")


def estimates_html(estimates: Mapping[str, Estimate]) -> str:
    """One row for each parameter, in the report's units. An array shows its range."""
    rows = []
    for name, estimate in estimates.items():
        shown = DisplayedEstimate.of(name, estimate)
        value, interval = " … ".join(shown.extremes()), ""
        if shown.values.size == 1:
            interval = shown.interval((0,) * shown.values.ndim)
        else:
            missing = shown.values.size - np.count_nonzero(shown.determined)
            value += f" ({shown.values.size} values{f', {missing} undetermined' if missing else ''})"
        rows.append((name, value, shown.unit, interval, ", ".join(estimate.labels)))
    return table_html(("Parameter", "Value", "Unit", "95 % interval", "Source"), rows)


def table_html(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """A table of texts, or nothing if there are no rows."""

    def line(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    body = "".join(line("td", row) for row in rows)
    return f"<table><thead>{line('th', header)}</thead><tbody>{body}</tbody></table>" if rows else ""


def summary_html(title: str, table: str, remarks: Iterable[str]) -> str:
    """A title, a table that is HTML already, and a list of remarks."""
    items = "".join(f"<li>{escape(remark)}</li>" for remark in remarks)
    return f"<div><p><b>{escape(title)}</b></p>{table}{f'<ul>{items}</ul>' if items else ''}</div>"
