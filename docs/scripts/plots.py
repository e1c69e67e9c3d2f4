"""Measured against predicted temperature, from the results of a campaign."""

import io
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from accuracy import traces
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

# For each data set: the credit, and each panel's title, `validate` step, part of the file's name, and channel.
PLOTS = {
    "panasonic_18650pf": (
        "Panasonic 18650PF, from the current alone. Data: P. Kollmeyer, University of Wisconsin-Madison",
        [
            ("Mixed cycle at 25 °C", "predicted", "25degC_mixed", "T_surface"),
            ("1C discharge at 25 °C", "predicted", "25degC_1c", "T_surface"),
            ("US06 at −20 °C", "predicted", "n20degC_us06", "T_surface"),
        ],
    ),
    "samsung_30q": (
        "Samsung 30Q, each rate from the other three. Data: ARTS-Lab, CC BY-SA 4.0",
        [(f"{rate}C discharge", f"unseen_{rate}C", "", "T_surface") for rate in (1, 2, 4)],
    ),
    "a123_26650": (
        "A123 26650, the second drive cycle. Data: R. Richardson and D. Howey",
        [
            ("Surface", "core_from_surface", "", "T_surface"),
            ("Core, fitted to the surface", "core_from_surface", "", "T_core"),
            ("Core, fitted to both", "validate", "", "T_core"),
        ],
    ),
    "lg_hg2": (
        "LG HG2. Data: P. Kollmeyer and others, McMaster University",
        [
            ("1C discharge at 10 °C", "validate", "576_Cap_1C", "T_surface"),
            ("2C discharge at 25 °C", "validate", "549_Dis_2C", "T_surface"),
            ("US06 at −10 °C", "validate", "601_US06", "T_surface"),
        ],
    ),
    "lg_m50": (
        "LG M50, another cell than the fitted one. Data: F. Brosa Planella, M. Sheikh and W. D. Widanage",
        [(f"C/2 at {air} °C", "validate", f"_{air}degC", "T_surface") for air in (25, 0)],
    ),
    "leaf_module": (
        "Three Nissan Leaf modules at 2C. Data: G. Wiggins, S. Allu and H. Wang, ORNL",
        [("Hottest sensor", "validate", "", "T_max"), ("Coldest sensor", "validate", "", "T_min")],
    ),
    "bmw_i3": (
        "BMW i3, hottest cell, from the current alone. Data: M. Steinstraeter and others, TU Munich",
        [("Summer trip A15", "validate", "A15", "T_max"), ("Winter trip B30", "validate", "B30", "T_max")],
    ),
}
_BLUE, _ORANGE = "#0b6bb0", "#d9730d"


def plot(name: str, folder: Path, file: Path) -> None:
    credit, panels = PLOTS[name]
    figure = Figure(figsize=(9, 2.9), dpi=100, layout="constrained")
    row: Sequence[Axes] = figure.subplots(1, len(panels))
    for axes, (title, step, part, channel) in zip(row, panels, strict=True):
        model, baseline = (
            next(rows for own, rows in traces(folder / kind, step) if part in own["file"])
            for kind in ("model", "baseline")
        )
        _panel(axes, model, baseline, channel)
        axes.set_title(title, fontsize=10)
    row[0].set_ylabel("Temperature [°C]")
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside right center", frameon=False, fontsize=9)
    figure.suptitle(credit, fontsize=9)
    figure.savefig(png := io.BytesIO(), format="png")
    Image.open(png).convert("RGB").quantize(64, Image.Quantize.FASTOCTREE).save(file, optimize=True)


def _panel(axes: Axes, model: pd.DataFrame, baseline: pd.DataFrame, channel: str) -> None:
    def minutes(rows: pd.DataFrame) -> pd.Series:
        return (rows["time [s]"] - model["time [s]"].iloc[0]) / 60

    measured, predicted, low, high = (f"{channel}{end} [degC]" for end in ("", "_model", "_low", "_high"))
    axes.plot(minutes(model), model[measured], color="black", linewidth=1.6, label="Measured")
    axes.plot(minutes(model), model[predicted], color=_BLUE, linewidth=1.1, label="Predicted", zorder=3)
    if low in model:
        axes.fill_between(minutes(model), model[low], model[high], color="#cfe3f3", label="95 % band")
    if predicted in baseline:
        axes.plot(minutes(baseline), baseline[predicted], "--", color=_ORANGE, linewidth=1, label="One node")
    axes.set_xlabel("Time [min]")
    axes.spines[["top", "right"]].set_visible(False)
