"""Plots and colour maps as the JSON that plotly.js draws. Plotly's Python classes are too slow to import."""

import base64
import html
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from battherm.messages.figures import ColourMap, PackMap, Plot, Series
from battherm.quantities.values import Array
from battherm.report.thinning import kept_samples

Json = dict[str, Any]

_POINTS_A_CURVE = 6_000
_POINTS_A_PLOT = 60_000
_FEWEST_POINTS = 400
_MOST_MARKERS = 2_000
_MOST_CELLS_A_SIDE = 400
# Okabe and Ito's colours, which stay apart for colour-blind readers, and then some darker ones.
_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#332288", "#882255", "#999933", "#44aa99", "#661100", "#222222"),
)
_GREY = "#555555"
_FIRST_PANEL, _LATER_PANEL, _BETWEEN_PANELS, _LEGEND_ROW = 270, 150, 22, 20
_SLIDER = 80
_MARGIN = {"l": 70, "r": 20, "t": 28, "b": 48}
_AXIS = {
    "gridcolor": "#e8ebee",
    "linecolor": "#b8c0c8",
    "showline": True,
    "mirror": True,
    "zeroline": False,
    "automargin": True,
    "exponentformat": "power",
    "hoverformat": ".6~g",
}


@dataclass(frozen=True)
class Chart:
    """`thinned` says that it does not show every sample."""

    data: list[Json]
    layout: Json
    thinned: bool


def chart(figure: Plot | ColourMap | PackMap) -> Chart:
    """Convert a plot or a map to the data and layout for plotly.js."""
    if isinstance(figure, PackMap):
        return _pack_map(figure)
    return _plot(figure) if isinstance(figure, Plot) else _colour_map(figure)


def _plot(plot: Plot) -> Chart:
    curves = sum(len(panel.series) for panel in plot.panels)
    budget = max(_FEWEST_POINTS, min(_POINTS_A_CURVE, _POINTS_A_PLOT // max(curves, 1)))
    heights = [
        max(_LATER_PANEL if index else _FIRST_PANEL, _LEGEND_ROW * min(len(panel.series), 16))
        for index, panel in enumerate(plot.panels)
    ] or [_FIRST_PANEL]
    total = sum(heights) + _BETWEEN_PANELS * (len(heights) - 1)
    layout = _layout(total) | {"hovermode": "x", "showlegend": True}
    data: list[Json] = []
    top, suffix, thinned = total, "", False
    for index, (panel, height) in enumerate(zip(plot.panels, heights, strict=False)):
        suffix = str(index + 1) if index else ""
        domain = [(top - height) / total, top / total]
        layout[f"yaxis{suffix}"] = _axis(panel.y_label, panel.log_y) | {"domain": domain}
        layout[f"legend{suffix}"] = {"x": 1.01, "y": domain[1], "yanchor": "top", "tracegroupgap": 0}
        top -= height + _BETWEEN_PANELS
        for series, colour in zip(panel.series, _colours(panel.series), strict=True):
            most = min(budget, _MOST_MARKERS) if series.style == "points" else budget
            thinned |= np.size(series.x) > most
            placed = {"yaxis": f"y{suffix}", "legend": f"legend{suffix}", "legendgroup": str(len(data))}
            data += [trace | placed for trace in _traces(series, colour, most)]
    scale = {"scaleanchor": "y", "constrain": "domain"} if plot.equal_axes else {}
    layout["xaxis"] = _axis(plot.x_label, plot.log_x) | {"anchor": f"y{suffix}"} | scale
    return Chart(data, layout, bool(thinned))


def _colours(curves: Sequence[Series]) -> Iterator[str]:
    """The nth measured curve shares its colour with the nth other one, which is usually its model."""
    measured = [series.style == "measured" for series in curves]
    for index, is_measured in enumerate(measured):
        alone = is_measured and sum(measured) == 1
        yield _GREY if alone else _COLOURS[measured[:index].count(is_measured) % len(_COLOURS)]


def _traces(series: Series, colour: str, most: int) -> list[Json]:
    x, *curves = np.broadcast_arrays(*map(_numbers, (series.x, series.y, *(series.band or ()))))
    kept = kept_samples(x, curves, most)
    x, y, *band = (values[kept] for values in (x, *curves))
    known = np.r_[False, np.isfinite(y), False]
    # A sample between two gaps has no line to show it.
    has_lone_samples = bool((known[1:-1] & ~known[:-2] & ~known[2:]).any())
    is_points, is_measured = series.style == "points", series.style == "measured"
    trace = {
        "name": _text(series.label),
        "x": _packed(x),
        "y": _packed(y),
        "mode": "markers" if is_points else "lines+markers" if has_lone_samples else "lines",
        "line": {
            "color": colour,
            "width": 3 if is_measured else 1.6,
            "dash": "dash" if series.style == "dashed" else "solid",
        },
        "marker": {"color": colour, "size": 7 if is_points and len(x) < 200 else 3},
        "opacity": 0.45 if is_measured else 1,
        "hoverlabel": {"namelength": -1},
    }
    if band and is_points:
        bars = {"array": _packed(band[1] - y), "arrayminus": _packed(y - band[0])}
        return [trace | {"error_y": bars | {"type": "data", "color": colour, "thickness": 1}}]
    return [_band(x, band[0], band[1], colour), trace] if band else [trace]


def _band(x: Array, low: Array, high: Array, colour: str) -> Json:
    """One closed outline for each stretch where both edges are known."""
    rows = np.flatnonzero(np.isfinite(low) & np.isfinite(high))
    stretches = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    return {
        "x": _packed(np.concatenate([np.r_[x[s], x[s[::-1]], np.nan] for s in stretches])),
        "y": _packed(np.concatenate([np.r_[low[s], high[s[::-1]], np.nan] for s in stretches])),
        "mode": "lines",
        "line": {"width": 0},
        "fill": "toself",
        "fillcolor": f"{colour}33",
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _colour_map(figure: ColourMap) -> Chart:
    x, y, z = map(_numbers, (figure.x, figure.y, figure.z))
    rows, columns = (
        np.unique(np.linspace(0, n - 1, _MOST_CELLS_A_SIDE).round().astype(int)) for n in z.shape
    )
    trace = {
        "type": "heatmap",
        "x": _packed(x[columns]),
        "y": _packed(y[rows]),
        "z": _packed(z[np.ix_(rows, columns)]),
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": _text(figure.z_label), "side": "right"}, "thickness": 14},
        "hovertemplate": "%{x}, %{y}: %{z:.5~g}<extra></extra>",
    }
    bare = {"showgrid": False, "constrain": "domain"}
    layout = _layout(360) | {
        "xaxis": _axis(figure.x_label) | bare,
        "yaxis": _axis(figure.y_label) | bare | ({"scaleanchor": "x"} if figure.equal_axes else {}),
    }
    return Chart([trace], layout, len(rows) * len(columns) < z.size)


def _pack_map(figure: PackMap) -> Chart:
    """The first layer keeps one colour scale, and the slider starts at its peak. The others scale to each time."""
    layers = {label: _numbers(values).swapaxes(1, 2) for label, values in figure.layers.items()}
    first = next(iter(layers.values()))
    shown, (rows, columns) = int(np.nanmax(first, axis=(1, 2)).argmax()), first.shape[1:]
    height = int(np.clip(24 * rows, 130, 300))
    total = len(layers) * (height + _BETWEEN_PANELS) - _BETWEEN_PANELS
    layout, data = _layout(total + _SLIDER) | {"margin": _MARGIN | {"b": _MARGIN["b"] + _SLIDER}}, []
    for index, (label, z) in enumerate(layers.items()):
        suffix, top = str(index + 1) if index else "", 1 - index * (height + _BETWEEN_PANELS) / total
        scale = {} if index else {"zmin": float(np.nanmin(z)), "zmax": float(np.nanmax(z))}
        bar = {"title": {"text": _text(label), "side": "right"}, "thickness": 14}
        data.append(
            {
                "type": "heatmap",
                "z": _rounded(z[shown]),
                **{"x0": 1, "y0": 1, "xgap": int(columns < 150), "ygap": 1, **scale},
                "yaxis": f"y{suffix}",
                "colorscale": "Cividis" if index else "Viridis",
                "colorbar": bar | {"y": top, "yanchor": "top", "len": height / total, "ypad": 0},
                "hovertemplate": "group %{x}, cell %{y}: %{z:.5~g}<extra></extra>",
            }
        )
        domain = [max(top - height / total, 0), top]
        layout[f"yaxis{suffix}"] = _counting_axis("Cell in parallel", rows) | {"domain": domain}
    layout["xaxis"] = _counting_axis("Group in series", columns) | {"anchor": f"y{suffix}"}
    steps = [
        {
            "label": _text(time),
            "method": "restyle",
            "args": [{"z": [_rounded(z[t]) for z in layers.values()]}],
        }
        for t, time in enumerate(figure.times)
    ]
    slider = {"active": shown, "steps": steps, "pad": {"t": 45}, "currentvalue": {"prefix": "Time: "}}
    return Chart(data, layout | {"sliders": [slider]}, False)


def _counting_axis(label: str, count: int) -> Json:
    return _axis(label) | {"showgrid": False, "tick0": 1, "dtick": 1 + count // 20}


def _rounded(values: Array) -> list[list[float]]:
    return [[float(f"{value:.5g}") for value in row] for row in values.round(6).tolist()]


def _layout(height: int) -> Json:
    return {
        "height": height + _MARGIN["t"] + _MARGIN["b"],
        "margin": _MARGIN,
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#1c2530"},
    }


def _axis(label: str, log: bool = False) -> Json:
    title = {"text": _text(label), "font": {"size": 12}}
    return _AXIS | {"title": title, "type": "log" if log else "linear"}


def _text(label: str) -> str:
    """Plotly reads tags and links in its labels."""
    return html.escape(label, quote=False).replace("[degC]", "[°C]")


def _numbers(values: ArrayLike) -> Array:
    numbers = np.atleast_1d(np.asarray(values, float))
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _packed(values: Array) -> Json:
    """Plotly's binary form, in single precision wherever a deep zoom would not show the difference."""
    known = values[np.isfinite(values)]
    single = not known.size or np.abs(known).max() < min(1e30, 100 * np.ptp(known))
    dtype = "f4" if single else "f8"
    packed = {"dtype": dtype, "bdata": base64.b64encode(values.astype(f"<{dtype}").tobytes()).decode()}
    return packed | ({"shape": ",".join(map(str, values.shape))} if values.ndim > 1 else {})
