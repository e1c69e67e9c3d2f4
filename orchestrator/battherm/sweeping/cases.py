"""One case of a sweep: the protocol played on the model with that case's values."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from battherm.compilers.interface import Variable
from battherm.errors import RunError
from battherm.messages.notices import Notice
from battherm.model import Model, validity
from battherm.model.defaults import default_notices
from battherm.protocols import Protocol, Repeat, Segment
from battherm.protocols.playing import watch
from battherm.quantities.values import Array
from battherm.sweeping.designs import Values

# What a case may vary besides parameters.
CONDITIONS = {
    "T_ambient": Variable("T_ambient", unit="K", minimum=100, maximum=2000),
    "T_coolant": Variable("T_coolant", unit="K", minimum=100, maximum=2000),
    "massFlow": Variable("massFlow", unit="kg/s", minimum=0),
    "scale": Variable("scale", unit="1"),
}
STATISTICS = ("maximum", "minimum", "final")

_MOST_TRACE_ROWS = 512


@dataclass(frozen=True)
class Case:
    """The values of one case, and whether to keep its time series and to test its defaults."""

    values: Values
    keep_trace: bool = False
    probe_defaults: bool = False


@dataclass(frozen=True)
class CaseResult:
    """`summary` has a row an output and a column a statistic.

    `trace` has a column an output, and every `stride`th of the protocol's rows; `stride` is a power of two.
    """

    duration: float
    summary: Array
    stride: int
    trace: NDArray[np.float32]
    notices: Sequence[Notice]


@dataclass(frozen=True)
class Experiment:
    """What all cases share. `resized` holds the model at each other size that a case needs."""

    model: Model
    protocol: Protocol
    every: float
    outputs: Sequence[str]
    resized: Sequence[Model] = ()

    def set_up(self, values: Values) -> tuple[Model, Protocol]:
        """Return the model and the protocol with one case's values."""
        parameters, conditions = split(values, self.model)
        protocol = _under(self.protocol, **conditions) if conditions else self.protocol
        return self.model.with_values(parameters), protocol

    def __call__(self, case: Case) -> CaseResult:
        """Simulate one case, and return its statistics."""
        model, protocol = self.set_up(case.values)
        highest, lowest = np.full((2, len(self.outputs)), [[-np.inf], [np.inf]])
        trace = DownsampledRows(self.every, len(self.outputs))
        notices: list[Notice] = []
        for index, (rows, logged) in enumerate(watch(model, protocol, self.every)):
            table = np.array([rows[name] for name in self.outputs], float)
            highest, lowest = np.maximum(highest, table.max(axis=1)), np.minimum(lowest, table.min(axis=1))
            if not any(notice.code == "extrapolated" for notice in notices):
                notices += validity.extrapolation(model, rows)
            if case.keep_trace and logged.any():
                trace.add(rows["time"][logged], table.T[logged])
            if case.probe_defaults and index == 0:
                inputs = {name: rows[name] for name in model.info.inputs if name in rows}
                notices += default_notices(model, inputs, rows["time"][-1] or self.every)
        summary = np.column_stack([highest, lowest, table[:, -1]])
        if not np.isfinite(summary).all():
            raise RunError("The model gave a value that is not finite.")
        return CaseResult(
            duration=float(rows["time"][-1]),
            summary=summary,
            stride=trace.stride,
            trace=trace.rows,
            notices=notices,
        )


def split(values: Values, model: Model) -> tuple[Values, dict[str, float]]:
    """Parameters and conditions. A model's own parameter of the same name comes first."""
    conditions = {
        n: float(v) for n, v in values.items() if n in CONDITIONS and n not in model.info.parameters
    }
    return {name: value for name, value in values.items() if name not in conditions}, conditions


def _under(
    protocol: Protocol, scale: float = 1.0, T_ambient: float | None = None, **coolant: float
) -> Protocol:
    return [
        dataclasses.replace(item, protocol=_under(item.protocol, scale, T_ambient, **coolant))
        if isinstance(item, Repeat)
        else _segment_under(item, scale, T_ambient, coolant)
        for item in protocol
    ]


def _segment_under(segment: Segment, scale: float, air: float | None, coolant: dict[str, float]) -> Segment:
    def changed(inputs: Values) -> dict:
        return {
            name: value * scale if name in ("current", "power") else value
            for name, value in inputs.items()
            if air is None or name != "T_ambient"
        }

    return dataclasses.replace(
        segment,
        current=segment.current * scale,
        c_rate=segment.c_rate * scale,
        power=segment.power * scale,
        T_ambient=segment.T_ambient if air is None else air,
        inputs=changed(segment.inputs) | coolant,
        profile=segment.profile
        and dataclasses.replace(segment.profile, inputs=changed(segment.profile.inputs)),
    )


class DownsampledRows:
    """Halves its resolution whenever it is full, so that cases of any length share their instants."""

    def __init__(self, every: float, width: int) -> None:
        self.every, self.stride = every, 1
        self.rows = np.empty((0, width), np.float32)

    def add(self, time: Array, table: Array) -> None:
        """Take the rows of `table` that fall on the present stride."""
        ticks = time / self.every
        while ticks[-1] / self.stride >= _MOST_TRACE_ROWS:
            self.rows, self.stride = self.rows[::2], 2 * self.stride
        wanted = self.stride * np.arange(len(self.rows), (ticks[-1] + 1e-6) // self.stride + 1)
        found = np.minimum(np.searchsorted(ticks, wanted - 1e-3), len(ticks) - 1)
        self.rows = np.concatenate([self.rows, table[found].astype(np.float32)])
