"""Fits a model to all runs, and then to all but one in turn, to see how it predicts the run that is left out."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from battherm.calibration.effects import FitRecipe
from battherm.errors import RunError
from battherm.fitting.problem import Mapper, Problem, values_at
from battherm.fitting.replay import Replay
from battherm.fitting.target import BLOCKS, Target
from battherm.fitting.unknowns import Unknown, unknowns
from battherm.model import Model
from battherm.quantities.values import Array, Value

SURFACE = "T_surface"
NO_RESISTANCE = 1e-9
_HEAT_CAPACITY = ("cp", "Cth")
SEARCH_BLOCKS = 100
_MOST_INFLATION = (
    39 * SEARCH_BLOCKS / BLOCKS
)  # so that the priors weigh as much as in a fit with all its blocks
_LEAST_GAIN = 0.015  # of the cost
_LONGEST_MOVE = 1.0  # of a coordinate in one step: a factor of e
_STEP_LENGTHS = np.array([1.0, 0.6, 0.3, 0.1])


@dataclass(frozen=True)
class CrossValidation:
    """A model that was fitted to all runs, and without each.

    Attributes
    ----------
    model
        The build that the values belong to.
    values
        Its parameters, fitted to all runs.
    values_without
        For each run, the parameters that were fitted without it.
    errors
        For each run, the RMSE of its surface temperature in K, with those.
    fitted_errors
        The same with `values`.
    is_plausible
        False if the heat capacity lies outside its prior.
    coordinates
        Where the search ended, for each estimated parameter.
    """

    model: Model
    values: Mapping[str, Value]
    values_without: Sequence[Mapping[str, Value]]
    errors: Array
    fitted_errors: Array
    is_plausible: bool
    coordinates: Mapping[str, Array]


class CrossValidator:
    """The runs, prepared for one build of a model. Every candidate on that build shares them."""

    def __init__(self, replays: Sequence[Replay], mapper: Mapper) -> None:
        self.replays, self._map = replays, mapper
        self._targets = list(mapper(lambda replay: Target(replay, np.zeros(0), SEARCH_BLOCKS), replays))

    def keeping(self, runs: Sequence[int]) -> "CrossValidator":
        """Return one for these of its runs."""
        fewer = copy.copy(self)
        fewer.replays, fewer._targets = [self.replays[i] for i in runs], [self._targets[i] for i in runs]
        return fewer

    def run(
        self,
        model: Model,
        recipe: FitRecipe,
        start: CrossValidation | None,
        *,
        steps: int,
        refits: int,
        fixed_without: Sequence[Mapping[str, Value]] = (),
    ) -> CrossValidation:
        """Cross-validate one candidate, whose fixed and starting values `model` has.

        The fit to all runs takes at most `steps` Gauss-Newton steps, from where `start` ended. Each fit without a
        run takes `refits` more, and holds that run's `fixed_without`: the values of an earlier fit without it.
        """
        found = unknowns(model, recipe.estimate, recipe.bounds, recipe.priors, recipe.scale_with)
        estimated = [_without_idle_coordinates(unknown) for unknown in found]
        problem = _CandidateProblem(estimated, self._targets, self._map, model.values)
        x = np.zeros(problem.size)
        for unknown, part in zip(estimated, problem.unknown_parts, strict=True):
            earlier = start.coordinates.get(unknown.name, ()) if start else ()
            x[part][: len(earlier)] = earlier
        x, jacobian = problem.fit(np.clip(x, problem.lower, problem.upper), steps)
        others = fixed_without or [{}] * len(self._targets)
        points = problem.fit_without_each(x, jacobian, others, refits)
        values = [problem.values(point, other) for point, other in zip(points, others, strict=True)]
        fitted = problem.values(x)
        return CrossValidation(
            model=self.replays[0].model,
            values=fitted,
            values_without=values,
            errors=self._errors(values),
            fitted_errors=self._errors([fitted] * len(values)),
            is_plausible=all(
                low <= fitted[name] <= high
                for name, (low, high) in recipe.priors.items()
                if name in _HEAT_CAPACITY
            ),
            coordinates={u.name: x[part] for u, part in zip(estimated, problem.unknown_parts, strict=True)},
        )

    def _errors(self, values: Sequence[Mapping[str, Value]]) -> Array:
        return np.array(list(self._map(lambda i: _error(self._targets[i], values[i]), range(len(values)))))


class _CandidateProblem(Problem):
    """The problem of one candidate. Its searches are short, and try several points in one batch."""

    def __init__(
        self,
        estimated: Sequence[Unknown],
        targets: Sequence[Target],
        mapper: Mapper,
        fixed: Mapping[str, Value],
    ) -> None:
        built = targets[0].replay.model.values
        self._fixed = {n: v for n, v in fixed.items() if n not in built or not np.array_equal(v, built[n])}
        super().__init__(estimated, targets, mapper)

    def values(self, x: Array, other: Mapping[str, Value] | None = None) -> dict[str, Value]:
        """Return the values at `x`, with those of `other` in place of the fixed ones."""
        return {**self._fixed, **(other or {}), **values_at(self.unknowns, x)}

    def fit(self, x: Array, steps: int) -> tuple[Array, Array]:
        """Return the optimum, and the Jacobian of the last step."""
        for _ in range(steps):
            residuals = self.update_weights(x)
            if not np.isfinite(residuals).all():
                raise RunError("The model cannot be simulated at its starting values.")
            self.variance_inflation = min(self.variance_inflation, _MOST_INFLATION)
            jacobian = self.jacobian(x, residuals, self.map)
            points = x + _STEP_LENGTHS[:, None] * self._step(x, residuals, jacobian)
            before = self._costs(x[None], residuals[None])[0]
            costs = self._costs(points, self._simulated(points, [{}] * len(points)))
            x = points[np.argmin(costs)] if costs.min() < before else x
            if costs.min() > (1 - _LEAST_GAIN) * before:
                break
        return x, jacobian

    def fit_without_each(
        self, x: Array, jacobian: Array, others: Sequence[Mapping[str, Value]], steps: int
    ) -> Array:
        """Return a row of coordinates for each run. The residuals are simulated, and the Jacobian is kept."""
        kept: NDArray[np.bool_] = np.ones((len(others), len(jacobian)), bool)
        for row, own in zip(kept, self.target_rows, strict=True):
            row[own] = False
        points, lengths = np.tile(x, (len(others), 1)), np.ones(len(others))
        residuals = np.where(kept, self._simulated(points, others), 0.0)
        for _ in range(steps):
            moves = [
                self._step(p, r[rows], jacobian[rows])
                for p, r, rows in zip(points, residuals, kept, strict=True)
            ]
            tried = points + lengths[:, None] * np.array(moves)
            found = np.where(kept, self._simulated(tried, others), 0.0)
            before, after = self._costs(points, residuals), self._costs(tried, found)
            better = after < before
            points[better], residuals[better] = tried[better], found[better]
            lengths[~better] /= 2
            if (better & (after > (1 - _LEAST_GAIN) * before)).all():
                break
        return points

    def _simulated(self, points: Array, others: Sequence[Mapping[str, Value]]) -> Array:
        values = [self.values(point, other) for point, other in zip(points, others, strict=True)]

        def of_target(index: int) -> Array:
            own = points[:, self.target_parts[index]]
            return self.targets[index].many_residuals(list(zip(values, own, strict=True)))

        return np.hstack(list(self.map(of_target, range(len(self.targets)))))

    def _costs(self, points: Array, residuals: Array) -> Array:
        costs = np.sum(residuals**2, axis=1) + np.sum((points @ self.regularisation().T) ** 2, axis=1)
        return np.nan_to_num(costs, nan=np.inf)

    def _step(self, x: Array, residuals: Array, jacobian: Array) -> Array:
        from scipy.optimize import lsq_linear

        regularisation = self.regularisation()
        factor = np.linalg.cholesky(jacobian.T @ jacobian + regularisation.T @ regularisation)
        gradient = jacobian.T @ np.nan_to_num(residuals) + regularisation.T @ (regularisation @ x)
        limits = np.maximum(self.lower - x, -_LONGEST_MOVE), np.minimum(self.upper - x, _LONGEST_MOVE)
        return np.asarray(lsq_linear(factor.T, -np.linalg.solve(factor, gradient), limits, method="bvls").x)


def _without_idle_coordinates(unknown: Unknown) -> Unknown:
    """An RC pair that is turned off is not estimated."""
    if not unknown.logarithmic:
        return unknown
    used = np.count_nonzero(unknown.basis[unknown.start > 2 * NO_RESISTANCE], axis=0) > 0
    return replace(
        unknown,
        basis=unknown.basis[:, used],
        labels=tuple(label for label, is_used in zip(unknown.labels, used, strict=True) if is_used),
        roughness=unknown.roughness[~unknown.roughness[:, ~used].any(axis=1)][:, used],
    )


def _error(target: Target, values: Mapping[str, Value]) -> float:
    """The run starts from its first readings, with nothing fitted to it."""
    (residuals,) = target.many_residuals([(values, np.zeros(len(target.origin)))])
    parts = np.split(residuals, np.cumsum([len(trace.time) for trace in target.traces])[:-1])
    kelvin = next(r / t.weight for r, t in zip(parts, target.traces, strict=True) if t.channel == SURFACE)
    return float(np.nan_to_num(np.sqrt(np.mean(kelvin**2)), nan=np.inf))
