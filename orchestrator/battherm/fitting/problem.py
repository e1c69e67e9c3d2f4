"""The least-squares problem: coordinates in, weighted residuals and their Jacobian out."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice, pairwise
from typing import Any, TypeAlias

import numpy as np

from battherm.errors import RunError
from battherm.fitting.target import ChannelSamples, Target
from battherm.fitting.unknowns import Unknown
from battherm.model import batches
from battherm.quantities.values import Array, Value

Mapper: TypeAlias = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
Point: TypeAlias = tuple[Mapping[str, Value], Array]
"""Parameter values, and the coordinates that they belong to."""

# Tikhonov regularisation towards the start keeps an undetermined parameter from drifting to an extreme value.
# This is the standard deviation of that prior, in coordinates.
PRIOR_WIDTH = 3.0
_SEARCH_STEP = 1e-3
_CENTRAL_STEP = 1e-2
_FIRST_NOISE = 0.02  # of the signal, until residuals are known
_LEAST_NOISE = 2e-4  # of the signal: about what differences of simulations resolve
_LEAST_SIGNAL = {"K": 0.1, "V": 0.01}


class Problem:
    """The regularised least-squares problem of a fit.

    Its variables are scaled coordinates: first those of each unknown parameter, then those of each recording.
    The residuals are weighted to have about unit size.

    Parameters
    ----------
    unknowns
        The parameters to estimate.
    targets
        The recordings to fit.
    mapper
        A function like `map` that runs the simulations.

    Attributes
    ----------
    unknown_parts, target_parts
        The slice of the coordinates that belongs to each unknown, and to each target.
    variance_inflation
        How many neighbouring residuals count as one independent residual.
    noise
        The RMS residual for each unit, such as K or V.
    """

    def __init__(self, unknowns: Sequence[Unknown], targets: Sequence[Target], mapper: Mapper = map) -> None:
        self.unknowns, self.targets, self.map = unknowns, targets, mapper
        parts = consecutive([len(u.labels) for u in unknowns] + [len(t.origin) for t in targets])
        self.unknown_parts, self.target_parts = parts[: len(unknowns)], parts[len(unknowns) :]
        self.labels = [label for unknown in unknowns for label in unknown.labels]
        self.size = parts[-1].stop
        limits = [unknown.limits() for unknown in unknowns] + [target.limits() for target in targets]
        self.lower, self.upper = (np.concatenate(side) for side in zip(*limits, strict=True))
        self.roughness = np.zeros((0, self.size))
        for unknown, part in zip(unknowns, self.unknown_parts, strict=True):
            rows = np.zeros((len(unknown.roughness), self.size))
            rows[:, part] = unknown.roughness
            self.roughness = np.vstack([self.roughness, rows])
        self.prior_widths = np.concatenate(
            [np.full(len(u.labels), u.prior_width) for u in unknowns] + [t.prior_widths for t in targets]
        )
        self.variance_inflation = 1.0
        self.noise: dict[str, float] = {}
        self.least_noise: dict[str, float] = {}
        self.update_weights()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"map": map}

    @property
    def traces(self) -> list[ChannelSamples]:
        """The fitted channels of all recordings, in the order of the residuals."""
        return [trace for target in self.targets for trace in target.traces]

    @property
    def target_rows(self) -> list[slice]:
        """The slice of the residuals that belongs to each target."""
        return consecutive([sum(len(trace.time) for trace in target.traces) for target in self.targets])

    @property
    def least_variance(self) -> float:
        """The variance of a weighted residual below which differences of simulations resolve nothing."""
        return min((trace.weight * self.least_noise[trace.unit]) ** 2 for trace in self.traces)

    def values(self, x: Array) -> dict[str, Value]:
        """Return the parameter values in SI units at the coordinates `x`."""
        return values_at(self.unknowns, x)

    def regularisation(self, prior_width: float = PRIOR_WIDTH) -> Array:
        """Return the Tikhonov matrix, which penalises distance from the start and roughness of tables.

        A coordinate that has a prior starts at its centre, and has that prior's width in place of `prior_width`.
        """
        widths = np.where(np.isfinite(self.prior_widths), self.prior_widths, prior_width)
        return np.sqrt(self.variance_inflation) * np.vstack([np.diag(1 / widths), self.roughness])

    def residuals(self, x: Array, mapper: Mapper = map, fixed: Mapping[str, Value] | None = None) -> Array:
        """Return the weighted residuals. They are NaN where a simulation fails, so the search steps back."""
        values = {**self.values(x), **(fixed or {})}
        return np.concatenate(
            list(mapper(lambda i: self._target_residuals(i, values, x), range(len(self.targets))))
        )

    def jacobian(self, x: Array, residuals: Array, mapper: Mapper = map, *, central: bool = False) -> Array:
        """Return the Jacobian by finite differences. A target's own coordinates need only its simulation."""
        jacobian, rows, values = np.zeros((len(residuals), self.size)), self.target_rows, self.values(x)
        owners = [
            u
            for u, part in zip(self.unknowns, self.unknown_parts, strict=True)
            for _ in range(part.start, part.stop)
        ]
        parts = dict(zip((u.name for u in self.unknowns), self.unknown_parts, strict=True))

        @cache
        def moved(column: int, step: float) -> tuple[Mapping[str, Value], Array]:
            point = x.copy()
            point[column] += step
            changed = owners[column].values(point[parts[owners[column].name]]) if column < len(owners) else {}
            return values | changed, point

        def fill(index: int) -> None:
            own = self.target_parts[index]
            steps = {
                j: self._steps(x, j, central) for j in (*range(len(owners)), *range(own.start, own.stop))
            }
            # The second step of a column is taken for a central difference, or where the first one failed.
            while moves := [
                (j, step) for j, left in steps.items() for step in islice(left, 2 if central else 1)
            ]:
                slopes = _differences(self.targets[index], own, (values, x), [moved(*move) for move in moves])
                slopes /= np.array([step for _, step in moves])[:, None]
                columns, is_finite = np.array([j for j, _ in moves]), np.isfinite(slopes).all(axis=1)
                for column in np.unique(columns[is_finite]):
                    jacobian[rows[index], column] = slopes[is_finite & (columns == column)].mean(axis=0)
                    del steps[column]

        list(mapper(fill, range(len(self.targets))))
        return jacobian

    def split(self, residuals: Array) -> list[Array]:
        """Split the residuals into one array for each of `traces`."""
        return [residuals[part] for part in consecutive([len(trace.time) for trace in self.traces])]

    def update_weights(self, x: Array | None = None) -> Array:
        """Weight each unit by the inverse of its RMS residual at `x`, or without `x` by its signal.

        Returns the residuals at `x` with the new weights.
        """
        traces = self.traces
        errors = [] if x is None else self.split(self.residuals(x, self.map))
        errors = [error / trace.weight for error, trace in zip(errors, traces, strict=False)]
        for unit in {trace.unit for trace in traces}:
            alike = [index for index, trace in enumerate(traces) if trace.unit == unit]
            signal = max(*(float(np.std(traces[i].measured)) for i in alike), _LEAST_SIGNAL.get(unit, 1e-6))
            residual_rms = (
                _rms(np.concatenate([errors[i] for i in alike])) if errors else _FIRST_NOISE * signal
            )
            self.least_noise[unit] = _LEAST_NOISE * signal
            self.noise[unit] = max(residual_rms, self.least_noise[unit])
        for target in self.targets:
            for trace in target.traces:
                trace.weight = min(1.0, np.sqrt(target.blocks / len(trace.time))) / self.noise[trace.unit]
        if not errors:
            return np.zeros(0)
        scaled = np.concatenate([error * trace.weight for error, trace in zip(errors, traces, strict=True)])
        autocorrelation = np.clip(np.mean(scaled[1:] * scaled[:-1]), 0.0, 0.95)
        self.variance_inflation = float((1 + autocorrelation) / (1 - autocorrelation))
        return scaled

    def _target_residuals(self, index: int, values: Mapping[str, Value], x: Array) -> Array:
        target = self.targets[index]
        try:
            return target.residuals(values, x[self.target_parts[index]])
        except RunError:
            return np.full(sum(len(trace.time) for trace in target.traces), np.nan)

    def _steps(self, x: Array, column: int, central: bool) -> Iterator[float]:
        size = min(_CENTRAL_STEP if central else _SEARCH_STEP, (self.upper[column] - self.lower[column]) / 2)
        return (s for s in (size, -size) if self.lower[column] <= x[column] + s <= self.upper[column])


def _differences(target: Target, own: slice, base: Point, others: Sequence[Point]) -> Array:
    """The residuals at each of `others`, less those at `base`.

    Cases that run in one pass take the same steps, so the solver's error cancels. Each pass therefore has the base.
    """
    width = batches.width(target.replay.model)
    count = width - 1 if width > 1 else len(others)
    passes = [[base, *others[first : first + count]] for first in range(0, len(others), count)]
    found = target.many_residuals([(values, x[own]) for points in passes for values, x in points])
    return np.concatenate(
        [rows[1:] - rows[0] for rows in (found[part] for part in consecutive(list(map(len, passes))))]
    )


def values_at(unknowns: Sequence[Unknown], x: Array) -> dict[str, Value]:
    """Return the parameter values in SI units at coordinates that start with those of `unknowns`."""
    parts = consecutive([len(unknown.labels) for unknown in unknowns])
    return {n: v for u, part in zip(unknowns, parts, strict=True) for n, v in u.values(x[part]).items()}


def consecutive(lengths: Sequence[int]) -> list[slice]:
    """Return adjoining slices of the given lengths."""
    return [slice(int(start), int(stop)) for start, stop in pairwise(np.cumsum([0, *lengths]))]


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))
