"""Descriptions of plots and tables, independent of any plotting library. Values are in display units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Series:
    """One curve. NaN breaks the line; `band` is (low, high) around it."""

    label: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "dashed", "points", "measured"] = "line"
    band: tuple[ArrayLike, ArrayLike] | None = None


@dataclass(frozen=True)
class Panel:
    """Curves that share one y axis."""

    y_label: str
    series: Sequence[Series]
    log_y: bool = False


@dataclass(frozen=True)
class Plot:
    """Panels stacked over one x axis."""

    title: str
    x_label: str
    panels: Sequence[Panel]
    log_x: bool = False
    caption: str = ""
    equal_axes: bool = False


@dataclass(frozen=True)
class ColourMap:
    """A colour map, in which `z[i, j]` is the value at `y[i]` and `x[j]`."""

    title: str
    x_label: str
    y_label: str
    z_label: str
    x: ArrayLike
    y: ArrayLike
    z: ArrayLike
    equal_axes: bool = False
    caption: str = ""


@dataclass(frozen=True)
class PackMap:
    """Maps of a pack's cells with a time slider. `layers[label][t, s, k]` is for cell k of group s at `times[t]`."""

    title: str
    times: Sequence[str]
    layers: Mapping[str, ArrayLike]
    caption: str = ""


@dataclass(frozen=True)
class Table:
    """A table for the report. A cell that is None shows as a dash."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str | float | None]]
    caption: str = ""


Figure: TypeAlias = Plot | ColourMap | PackMap | Table
