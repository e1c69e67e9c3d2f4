"""95 % bands around predicted temperatures, from a fit's covariance and from what its model missed.

`docs/uncertainty.md` derives the method.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from battherm.errors import RunError
from battherm.fitting.anchoring import anchor_start
from battherm.fitting.comparison import Band, Comparison
from battherm.fitting.conditions import Conditions
from battherm.fitting.input_schedule import condensed
from battherm.fitting.problem import Problem, values_at
from battherm.fitting.replay import Replay
from battherm.fitting.uncertainty import sensor_errors
from battherm.fitting.uncertainty.covariance import FitUncertainty, HeldParameter
from battherm.fitting.unknowns import Unknown
from battherm.model import Model
from battherm.quantities.estimates import Z95
from battherm.quantities.values import Array, Value

Simulation: TypeAlias = Callable[[Sequence[Mapping[str, Value]]], Sequence[Mapping[str, Array] | RunError]]
"""Gives the temperatures of one run for each set of trial parameter values."""
Sides: TypeAlias = Mapping[float, Mapping[str, Value]]
"""The parameter values after each step of one finite difference."""

CORE, SURFACE = "T_core", "T_surface"
_CONDUCTION = {"kRadial", "Rcond", "kThrough"}
_UNKNOWN_CONDUCTION = float(np.log(2))  # a factor of two on the core's lead over the surface
_MOST_SKEW = 2.0
_RISE_AT_REST = 1.0  # K; the air and the sensors wander even where nothing warms the cell
_ERRORS_PER_RUN = 3  # independent ones: a model's error is a slow curve
_INSTANTS = 200
_STEP = 0.02  # in coordinates
_CURVED = 0.2  # a direction with a larger deviation gets a central difference
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class ModelError:
    """What a fitted model misses on one channel of a new run.

    Attributes
    ----------
    noise
        The variance of the sensor's noise and rounding, in K².
    per_kelvin
        The variance that the model's error adds for each kelvin of rise, in K²/K.
    runs
        The number of runs that showed it.
    """

    noise: float
    per_kelvin: float
    runs: int

    def half_width(self, predicted: Array) -> Array:
        """Return half the 95 % band in K, for each sample of a prediction."""
        from scipy.special import stdtrit

        student = stdtrit(_ERRORS_PER_RUN * self.runs, 0.975)
        return np.asarray(np.sqrt(Z95**2 * self.noise + student**2 * self.per_kelvin * _rise(predicted)))


@dataclass(frozen=True)
class BandModel:
    """All that a fit knows about the error of a prediction.

    Attributes
    ----------
    unknowns, optimum
        The estimated parameters, and their coordinates.
    covariance
        Of those coordinates, from the fit's own data and priors.
    held, propagated
        The parameters that were held but have an interval, and how each moves the coordinates.
    errors
        The model's error for each voltage mode and temperature channel that was fitted.
    """

    unknowns: Sequence[Unknown]
    optimum: Array
    covariance: Array
    held: Sequence[HeldParameter]
    propagated: Array
    errors: Mapping[tuple[str, str], ModelError]

    def channels(self, model: Model, voltage: str) -> list[str]:
        """Return the outputs that get a band. There are none unless `model` has the fitted values."""
        fitted = self._values(np.zeros(len(self.optimum)))
        for name, value in fitted.items():
            present = model.values.get(name, np.nan)
            if np.shape(present) != np.shape(value) or not np.allclose(present, value, rtol=1e-9, atol=0):
                return []
        names = [channel for mode, channel in self.errors if mode == voltage]
        return (
            [*names, CORE] if SURFACE in names and CORE not in names and CORE in model.info.outputs else names
        )

    def around(self, replay: Replay, conditions: Conditions, comparison: Comparison) -> Comparison:
        """Return the comparison with its bands. The sensitivities come from a shortened input table."""
        names = self.channels(comparison.model, replay.voltage)
        predicted = {n: v for n, v in {**comparison.state, **comparison.predicted}.items() if n in names}
        if not predicted:
            return comparison
        clock = replay.clock
        edges = np.unique(np.searchsorted(clock, np.linspace(0, clock[-1], _INSTANTS)))
        schedule = condensed(replay.schedule, edges, exact_readings=False)

        def simulate(trials: Sequence[Mapping[str, Value]]) -> Sequence[Mapping[str, Array] | RunError]:
            # Cases share a pass only if they name the same parameters.
            held = {name: replay.model.value(name) for name in {name for values in trials for name in values}}
            return replay.run_many(schedule, [(conditions, {**held, **values}) for values in trials], names)

        def at_samples(values: Array) -> Array:
            return np.interp(clock, clock[edges], values)

        return comparison.with_bands(self.bands(simulate, predicted, replay.voltage, at_samples))

    def bands(
        self,
        simulate: Simulation,
        predicted: Mapping[str, Array],
        voltage: str,
        at_samples: Callable[[Array], Array] = np.asarray,
    ) -> dict[str, Band]:
        """Return the band around each of `predicted`. `at_samples` puts a simulated curve on their times."""
        (base,) = simulate([self._values(np.zeros(len(self.optimum)))])
        if isinstance(base, RunError):
            raise base
        variances = self._parameter_variances(simulate, base, (voltage, CORE) not in self.errors)
        base, variances = ({n: at_samples(v) for n, v in each.items()} for each in (base, variances))
        found = {}
        for name, values in predicted.items():
            half = Z95 * np.sqrt(variances[name])
            if error := self.errors.get((voltage, name)):
                below = above = np.hypot(half, error.half_width(values))
            else:
                missed = self.errors[voltage, SURFACE].half_width(values)
                below, above = np.hypot(self._unmeasured_core(half, base[CORE] - base[SURFACE]), missed)
            found[name] = (values - below, values + above)
        return found

    def _parameter_variances(
        self, simulate: Simulation, base: Mapping[str, Array], is_core_unmeasured: bool
    ) -> dict[str, Array]:
        def along(direction: Array, steps: Sequence[float], held: HeldParameter | None = None) -> Sides:
            return {
                s: self._values(s * direction) | ({held.name: held.value(s)} if held else {}) for s in steps
            }

        variances = {name: np.zeros(len(values)) for name, values in base.items()}
        sizes, axes = np.linalg.eigh(self.covariance)
        # The linearisation holds only near the optimum, so the variance in each direction is capped.
        deviations = np.sqrt(np.clip(sizes, 0.0, 1.0))
        kept = np.flatnonzero(deviations > _NEGLIGIBLE)
        sides = [along(axes[:, k], [_STEP, -_STEP] if deviations[k] > _CURVED else [_STEP]) for k in kept]
        for deviation, slopes in zip(deviations[kept], _slopes(simulate, base, sides), strict=True):
            for name, slope in slopes.items():
                variances[name] += (deviation * slope) ** 2
        # A held value's effect on a fitted channel is in the residuals already.
        if is_core_unmeasured and CORE in base:
            sides = [
                along(direction, np.array([_STEP, -_STEP]) / max(float(np.abs(direction).max()), 0.1), held)
                for held, direction in zip(self.held, self.propagated.T, strict=True)
            ]
            variances[CORE] += sum(slopes.get(CORE, 0.0) ** 2 for slopes in _slopes(simulate, base, sides))
        return variances

    def _unmeasured_core(self, half: Array, lead: Array) -> Array:
        """The distances to both ends. The core's `lead` over the surface is uncertain by a factor."""
        if not _CONDUCTION & {parameter.name for parameter in (*self.unknowns, *self.held)}:  # type: ignore[attr-defined]
            half = np.hypot(half, _UNKNOWN_CONDUCTION * lead)
        skew = float(np.clip(half.max() / max(np.abs(lead).max(), 1e-9), 1e-9, _MOST_SKEW))
        near, far = -half * np.expm1(-skew) / skew, half * np.expm1(skew) / skew
        return np.where(lead >= 0, [near, far], [far, near])

    def _values(self, move: Array) -> dict[str, Value]:
        return values_at(self.unknowns, self.optimum + move)


def band_model(
    problem: Problem, x: Array, uncertainty: FitUncertainty, comparisons: Sequence[Comparison]
) -> BandModel:
    """Return the band model of a finished fit."""
    count, jackknife = len(problem.labels), uncertainty.jackknife
    run_of = {index: number for number, run in enumerate(jackknife.runs) for index in run}
    changes = iter(problem.split(_as_if_unseen(problem, x, uncertainty) - uncertainty.residuals))
    seen: dict[tuple[str, str], list[tuple[ModelError, int]]] = {}
    for index, (target, comparison) in enumerate(zip(problem.targets, comparisons, strict=True)):
        for trace, change in zip(target.traces, changes, strict=False):
            if trace.unit == "K":
                extra = np.interp(target.replay.clock, trace.time, change / trace.weight)
                error = _model_error(comparison, trace.channel, extra)
                seen.setdefault((comparison.voltage, trace.channel), []).append((error, run_of[index]))
    errors = {
        key: ModelError(
            noise=float(np.mean([error.noise for error, _ in found])),
            per_kelvin=float(np.mean([error.per_kelvin for error, _ in found])),
            runs=len({run for _, run in found}),
        )
        for key, found in seen.items()
    }
    covariance = uncertainty.data_covariance[:count, :count]
    return BandModel(
        problem.unknowns, x[:count], covariance, uncertainty.held, uncertainty.propagated[:count], errors
    )


def _as_if_unseen(problem: Problem, x: Array, uncertainty: FitUncertainty) -> Array:
    """The jackknife's residuals, with each recording's own temperatures taken as `validate` takes them."""
    move, values = np.zeros(problem.size), problem.values(x)
    for target, own in zip(problem.targets, problem.target_parts, strict=True):
        if count := target.temperatures.stop:
            anchored = anchor_start(target.replay, values).conditions.temperatures
            fitted = target.conditions(x[own]).temperatures
            move[own][:count] = (anchored - fitted) / target.scale[:count]
    return np.asarray(uncertainty.jackknife.residuals + uncertainty.jacobian @ move)


def _model_error(comparison: Comparison, channel: str, extra: Array) -> ModelError:
    readings, predicted = comparison.measured[channel], comparison.predicted[channel]
    noise = sensor_errors.noise(readings, predicted) ** 2
    excess = max(float(np.nanmean((predicted + extra - readings) ** 2)) - noise, 0.0)
    return ModelError(noise, excess / float(_rise(predicted).mean()), 1)


def _rise(predicted: Array) -> Array:
    """The span of temperatures that the prediction has covered so far."""
    return np.asarray(_RISE_AT_REST + np.maximum.accumulate(predicted) - np.minimum.accumulate(predicted))


def _slopes(
    simulate: Simulation, base: Mapping[str, Array], sides: Sequence[Sides]
) -> Iterator[dict[str, Array]]:
    """Finite differences, each the mean of its sides. A side on which the simulation fails is left out."""
    results = iter(simulate([values for each in sides for values in each.values()]))
    for each in sides:
        runs = [
            (step, found)
            for step, found in zip(each, results, strict=False)
            if not isinstance(found, RunError)
        ]
        yield {
            name: np.mean([(found[name] - base[name]) / step for step, found in runs], axis=0)
            for name in base
            if runs
        }
