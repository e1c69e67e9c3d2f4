"""Runs a group of a sweep's cases at once, in the model's batched form."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from battherm.errors import BatthermError
from battherm.model import Model, validity
from battherm.protocols.playing import Rows, first_ambient, has_fixed_inputs, one_c, planned_inputs
from battherm.protocols.segments import LOADS, distinct_segments
from battherm.quantities.values import Array
from battherm.runtime import BatchCase
from battherm.sweeping.batches import Failed
from battherm.sweeping.cases import Case, CaseResult, DownsampledRows, Experiment, split

GROUP_SIZE = 32
_FEWEST_CASES = 64  # fewer are done before the batched form is compiled
_SCALED = ("current", "power")
_RANGES = ("soc", "T_cell")


def can_be_grouped(experiment: Experiment, count: int) -> bool:
    """Return whether so many cases gain from the batched form, and all keep the same clock."""
    return (
        count >= _FEWEST_CASES
        and len(experiment.resized) <= 1
        and has_fixed_inputs(experiment.protocol, experiment.every)
        and all(model.fmu.lanes() is not None for model in experiment.resized or [experiment.model])
    )


@dataclass(frozen=True)
class _Timeline:
    """The protocol's inputs. `read` are the rows of a case's time series, and then the last row."""

    rows: Rows
    read: NDArray[np.intp]
    stride: int


@dataclass(frozen=True)
class GroupedExperiment:
    """An experiment whose cases come in groups. `accuracy` is in K."""

    experiment: Experiment
    accuracy: float
    _timelines: dict[float, _Timeline] = field(default_factory=dict)

    def __call__(self, cases: Sequence[Case]) -> list[CaseResult | Failed]:
        """Simulate the cases. One that the batched form does not finish runs alone."""
        try:
            found = self._batched(cases)
        except BatthermError:
            found = [None] * len(cases)
        return [
            self._alone(case) if result is None or case.probe_defaults else result
            for case, result in zip(cases, found, strict=True)
        ]

    def _alone(self, case: Case) -> CaseResult | Failed:
        try:
            return self.experiment(case)
        except BatthermError as error:
            return Failed(str(error))

    def _batched(self, cases: Sequence[Case]) -> list[CaseResult | None]:
        experiment = self.experiment
        parts = [split(case.values, experiment.model) for case in cases]
        models = [experiment.model.with_values(parameters) for parameters, _ in parts]
        varied = {name for parameters, _ in parts for name in parameters} & {
            n for m in models for n in m.values
        }
        batch = [
            self._batch_case(model, varied, **part[1]) for model, part in zip(models, parts, strict=True)
        ]
        first, timeline = models[0], self._timeline(models[0])
        ranges = [name for name in _RANGES if name in first.info.outputs]
        load = next(
            (n for n in ("I_terminal", "current") if n in {*first.info.outputs, *first.info.inputs}), None
        )
        names = [*experiment.outputs, *(name for name in ranges if name not in experiment.outputs)]
        lanes = first.fmu.lanes()
        if lanes is None or any(model.fmu is not first.fmu for model in models):
            return [None] * len(cases)
        time, count = timeline.rows["time"], len(experiment.outputs)
        found: list[CaseResult | None] = []
        results = lanes.play(first.values, time, batch, names, self.accuracy, timeline.read, load or names[0])
        for case, model, result in zip(cases, models, results, strict=True):
            if result is None or result.extremes is None or not np.isfinite(result.extremes[:, :2]).all():
                found.append(None)
                continue
            table = np.array([result.outputs[name] for name in experiment.outputs])
            loaded = {
                name: result.extremes[names.index(name), slice(2, 4) if load else slice(2)] for name in ranges
            }
            is_loaded = all(np.isfinite(span).all() for span in loaded.values())
            found.append(
                CaseResult(
                    duration=float(time[-1]),
                    summary=np.column_stack([result.extremes[:count, :2], table[:, -1]]),
                    stride=timeline.stride if case.keep_trace else 1,
                    trace=table.T[: -1 if case.keep_trace else 0].astype(np.float32),
                    notices=validity.extrapolation(model, loaded | {"current": np.ones(2)})
                    if is_loaded
                    else [],
                )
            )
        return found

    def _batch_case(
        self, model: Model, varied: set[str], scale: float = 1.0, T_ambient: float | None = None
    ) -> BatchCase:
        inputs: dict[str, Array | float] = {
            n: v for n, v in self._timeline(model).rows.items() if n != "time"
        }
        if scale != 1:
            inputs |= {name: scale * inputs[name] for name in _SCALED if name in inputs}
        parameters = {name: model.value(name) for name in varied}
        if T_ambient is not None:
            inputs["T_ambient"] = T_ambient
        air = first_ambient(self.experiment.protocol) if T_ambient is None else T_ambient
        if air is not None and "T_start" in model.info.parameters and "T_start" not in model.values:
            parameters["T_start"] = air
        # A protocol starts with no load, and with the other inputs at their defaults.
        start = {n: 0.0 if n in LOADS else model.info.inputs[n].default or 0.0 for n in inputs}
        return BatchCase(parameters, inputs, start | ({} if air is None else {"T_ambient": air}))

    def _timeline(self, model: Model) -> _Timeline:
        experiment = self.experiment
        key = (
            one_c(model) if any(segment.c_rate for segment in distinct_segments(experiment.protocol)) else 0.0
        )
        if key not in self._timelines:
            rows, logged = planned_inputs(model, experiment.protocol, experiment.every)
            picked = DownsampledRows(experiment.every, 1)
            picked.add(rows["time"][logged], np.flatnonzero(logged)[:, None].astype(float))
            self._timelines.clear()
            self._timelines[key] = _Timeline(
                rows, np.r_[picked.rows[:, 0], len(logged) - 1].astype(np.intp), picked.stride
            )
        return self._timelines[key]
