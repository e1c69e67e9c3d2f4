"""What a step wants shown, free of any plotting library. Values are in display units."""

from collections.abc import Sequence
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


@dataclass(frozen=True)
class ColourMap:
    """`z[i, j]` at `y[i]`, `x[j]`."""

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
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str | float | None]]
    caption: str = ""


Figure: TypeAlias = Plot | ColourMap | Table
