"""Which file to read, and what the user has said about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class Column:
    """Header names, or numbers from 1. Several are averaged."""

    columns: tuple[str | int, ...]
    unit: str | None = None


@dataclass(frozen=True)
class Source:
    """A scenario's `data` mapping, in SI units.

    `window` is (start, end) in seconds from the file's first sample; `soc` holds at the first sample kept.
    `name` is the path as the user wrote it, for messages and results.
    """

    file: Path
    name: str = ""
    table: str | int | None = None
    columns: Mapping[str, Column] = field(default_factory=dict)
    discharge: Literal["negative", "positive"] | None = None
    window: tuple[float, float] | None = None
    soc: float | None = None
    T_ambient: float | Literal["initial"] | None = None
    joined: tuple["Source", ...] = ()
