"""A part of a lab file, as a scenario names it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from battherm.calibration.lab_files import LabFile
from battherm.labdata import Recording, Source
from battherm.labdata.reading import chosen_part, part_of
from battherm.quantities.values import Array

_OF_GAPS = ("gap", "charge_unknown")


@dataclass(frozen=True, eq=False)
class Excerpt:
    """The samples `rows` of a file's recording `log`, with the start's SOC and any air that is not logged."""

    file: LabFile
    log: Recording
    rows: slice
    soc: float | None = None
    T_ambient: float | Literal["initial"] | None = None

    @cached_property
    def source(self) -> Source:
        """How a scenario reads it."""
        whole = self.rows.stop - self.rows.start == len(self.log.time) and not self.file.source.drives
        window = self.file.source.window if whole else _window(self.log.time, self.rows)
        return replace(self.file.source, window=window, soc=self.soc, T_ambient=self.T_ambient, drives=())

    @cached_property
    def recording(self) -> Recording:
        """What the reader gives for `source`, without reading the file again."""
        log, (start, end) = self.log, self.source.window or (-np.inf, np.inf)
        first, stop = np.searchsorted(log.time, start), np.searchsorted(log.time, end, "right")
        channels, gaps = part_of(log.channels, log.gaps, slice(first, stop))
        if "charge" in channels:
            channels["charge"] = channels["charge"] - channels["charge"][0]
        if self.T_ambient == "initial":
            readings = channels["T_surface"]
            channels["T_ambient"] = np.full(stop - first, readings[np.isfinite(readings).argmax()])
        elif self.T_ambient is not None:
            channels["T_ambient"] = np.full(stop - first, self.T_ambient)
        is_paused = ((self.file.pauses > start) & (self.file.pauses < end)).any()
        outside = (*_OF_GAPS * (not len(gaps)), *("paused",) * (not is_paused))
        return replace(
            log,
            name=self.file.name,
            channels=channels,
            soc=self.soc,
            gaps=tuple(gaps.tolist()),
            notices=tuple(notice for notice in log.notices if notice.code not in outside),
            part=chosen_part(self.source),
        )

    @property
    def span(self) -> str:
        """Its start and end in words."""
        return span(self.log, self.rows)


def span(log: Recording, rows: slice) -> str:
    """Return words such as "from 0 s to 7433 s"."""
    return f"from {log.time[rows.start]:.0f} s to {log.time[rows.stop - 1]:.0f} s"


def _window(time: Array, rows: slice) -> tuple[float, float]:
    """The roundest times that hold these samples and no others. A time that a neighbour shares is left out."""
    before = time[rows.start - 1] if rows.start else -np.inf
    after = time[rows.stop] if rows.stop < len(time) else np.inf
    inside = time[rows][(time[rows] > before) & (time[rows] < after)]
    return _round_down(inside[0], before), -_round_down(-inside[-1], -after)


def _round_down(value: float, above: float) -> float:
    rounded = (round(float(np.floor(value * 10**digits)) / 10**digits, digits) for digits in range(10))
    return next((each for each in rounded if above < each <= value), float(value)) + 0.0
