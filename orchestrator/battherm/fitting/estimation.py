"""Estimates parameters from recordings."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial

import numpy as np

from battherm.errors import InputError, RunError
from battherm.fitting import diagnosis, grids, next_test, zones
from battherm.fitting.comparison import Comparison, compared
from battherm.fitting.problem import Mapper, Problem
from battherm.fitting.replay import Replay, VoltageMode
from battherm.fitting.result import FitResult, Sampler
from battherm.fitting.search import THRESHOLDS, LocalMinimum, local_search, multi_start_search
from battherm.fitting.target import Target
from battherm.fitting.threads import threads
from battherm.fitting.trial_build import on_trial_build
from battherm.fitting.uncertainty.covariance import (
    FitUncertainty,
    estimate_uncertainty,
    uncertain_held_parameters,
)
from battherm.fitting.uncertainty.intervals import confidence_intervals
from battherm.fitting.uncertainty.profile_likelihood import profile_ends
from battherm.fitting.unknowns import name_of, unknowns
from battherm.labdata.recording import Recording
from battherm.messages import progress
from battherm.messages.notices import Notice
from battherm.model import Model
from battherm.quantities.estimates import Z95, Estimate
from battherm.quantities.values import Array

_MOST_ROUNDS = 5
_CONVERGED_COST_CHANGE = 0.1  # of a unit of chi-square
_COARSEST = 0.03  # the short schedule's error, as a share of the signal


def fit(
    model: Model,
    recordings: Recording | Sequence[Recording],
    estimate: Sequence[str],
    *,
    voltage: VoltageMode | None = None,
    known: Mapping[str, Estimate] | None = None,
    channels: Sequence[str] = (),
    bounds: Mapping[str, tuple[float, float]] | None = None,
    starts: int | None = None,
    seed: int = 0,
    profile: Collection[str] = (),
    fan_switches: int | Sequence[float] = 0,
    map_starts: Mapper | None = None,
) -> FitResult:
    """Estimate parameters from one or more recordings at once, by regularised least squares.

    Parameters
    ----------
    model
        The model. Its values are the start of the search, and those that are not estimated stay fixed.
    recordings
        The tests to fit.
    estimate
        Parameter names, entries such as "kZone[2]", or "sum(kAmbient)" to scale a whole array.
    voltage
        Take the heat from the "measured" or the "predicted" voltage. Default: measured, where it is logged.
    known
        Earlier estimates. The uncertainty of those that are held fixed widens the intervals of the result.
    channels
        The outputs to fit. Default: the temperatures, and the voltage if it is predicted.
    bounds
        The lowest and highest value of a parameter, in SI units.
    starts
        The number of starting points. Default: 33 where local minima are expected, and else 1.
    seed
        The seed of the starting points.
    profile
        The parameters whose interval comes from profile likelihood.
    fan_switches
        For a fan that is not logged: how often it switched, or about when, in s from the first sample.
    map_starts
        A function like `map` that runs the starts elsewhere, such as on a cluster. Default: threads.

    Returns
    -------
    FitResult
        The fitted model, the estimates with their 95 % intervals, and warnings.

    Raises
    ------
    InputError
        If a parameter cannot be estimated, or a recording cannot be compared with the model.
    RunError
        If the model cannot be built, or cannot be simulated at the starting values.
    """
    logs = [recordings] if isinstance(recordings, Recording) else list(recordings)
    estimate = [estimate] if isinstance(estimate, str) else estimate
    check(model, estimate, bounds, profile, fan_switches)
    if not logs:
        raise InputError("A fit needs at least one recording.")
    thermostat = any(name in THRESHOLDS for name in estimate)
    model = model.with_values({"thermostat": True}) if thermostat else model
    chosen = {"thermostat": Estimate(True, "", "given")} if thermostat else {}
    # A logged fan is replayed as logged, unless the thresholds would then affect no recording.
    ignore_logged_fan = thermostat and all("fan" in log for log in logs)
    replay = partial(Replay, voltage=voltage, channels=channels, use_thermostat=ignore_logged_fan)

    def replays(build: Model) -> list[Replay]:
        build.fmu  # noqa: B018  (built and loaded once, before threads ask for it)
        return [replay(build, log) for log in logs]

    def fitted(build: Model) -> FitResult:
        axes: dict[str, Array] = {}
        if grids.needs_grid(build, estimate):
            build, axes = grids.with_grid(build, replays(build))
        fixed_by_fit = chosen | {name: Estimate(axis, "1", "fit") for name, axis in axes.items()}
        with threads() as mapper:
            targets = _targets(replays(build), fan_switches, mapper)
            problem = Problem(unknowns(build, estimate, bounds), targets, mapper)
            progress.announce("Fitting")
            first, *others = multi_start_search(problem, starts, seed, map_starts)
            best, comparisons = _refine_on_full_replay(problem, first)
            progress.announce("Estimating the uncertainty")
            held = uncertain_held_parameters(build, known or {}, [name_of(written) for written in estimate])
            uncertainty = estimate_uncertainty(problem, best.x, comparisons, held)
            return _result(problem, best, others, comparisons, uncertainty, profile, fixed_by_fit)

    return on_trial_build(fitted, model, logs[0], replay)


def check(
    model: Model,
    estimate: Sequence[str],
    bounds: Mapping[str, tuple[float, float]] | None = None,
    profile: Collection[str] = (),
    fan_switches: int | Sequence[float] = 0,
) -> None:
    """Raise `InputError` for what `fit` cannot estimate. This does not build the model."""
    asked = {unknown.name: unknown for unknown in unknowns(model, estimate, bounds)}
    for name in map(name_of, profile):
        if name not in asked:
            raise InputError(f"'{name}' is to be profiled, but is not estimated.")
        if not asked[name].is_direct:
            raise InputError(f"The entries of {name} move together, so they cannot be profiled one by one.")
    if np.size(fan_switches) and np.any(fan_switches):
        if "fan" not in model.info.inputs:
            raise InputError(f"{model.name} has no fan, so `fan_switches` has no meaning.")
        if model.values.get("thermostat") or set(THRESHOLDS) & set(asked):
            raise InputError("The fan follows either the thermostat or `fan_switches`. Choose one.")


def _targets(replays: Sequence[Replay], fan_switches: int | Sequence[float], mapper: Mapper) -> list[Target]:
    def target(replay: Replay) -> Target:
        if "fan" in replay.samples:
            return Target(replay, np.zeros(0))
        if isinstance(fan_switches, int):
            return Target(replay, np.linspace(0, replay.clock[-1], fan_switches + 2)[1:-1])
        return Target(replay, np.clip(np.sort(fan_switches), 0, replay.clock[-1]))

    if np.any(fan_switches) and all("fan" in replay.samples for replay in replays):
        raise InputError("Every recording logs the fan, so there are no `fan_switches` to estimate.")
    return list(mapper(target, replays))


def _refine_on_full_replay(problem: Problem, solution: LocalMinimum) -> tuple[LocalMinimum, list[Comparison]]:
    """Correct the short schedules by full replays, and refit, until that no longer moves the optimum."""
    if not np.isfinite(solution.cost):
        _compare(problem, solution.x)
        raise RunError("The model cannot be simulated at the starting values. Give values nearer the truth.")
    for rounds in range(1, _MOST_ROUNDS + 1):
        x = zones.in_stable_order(problem, solution.x)
        comparisons = _compare(problem, x)
        values = problem.values(x)
        for target, own, comparison in zip(problem.targets, problem.target_parts, comparisons, strict=True):
            while target.correct(values, x[own], comparison.predicted) > _COARSEST:
                if target.blocks >= len(comparison.time):
                    break
                target.divide(4 * target.blocks)
        problem.update_weights(x)
        penalty = np.sum((problem.regularisation() @ x) ** 2)
        before = float(np.sum(problem.residuals(x, problem.map) ** 2) + penalty)
        solution = local_search(problem, x, problem.map)
        if before - solution.cost < _CONVERGED_COST_CHANGE * min(1.0, before / 100) or rounds == _MOST_ROUNDS:
            break
    return LocalMinimum(x, before, solution.converged), comparisons


def _compare(problem: Problem, x: Array) -> list[Comparison]:
    values = problem.values(x)

    def compare_one(index: int) -> Comparison:
        target = problem.targets[index]
        return compared(target.replay, target.conditions(x[problem.target_parts[index]]), values)

    return list(problem.map(compare_one, range(len(problem.targets))))


def _result(
    problem: Problem,
    best: LocalMinimum,
    others: Sequence[LocalMinimum],
    comparisons: Sequence[Comparison],
    uncertainty: FitUncertainty,
    profile: Collection[str],
    chosen: Mapping[str, Estimate],
) -> FitResult:
    x, covariance, count = best.x, uncertainty.covariance, len(problem.labels)
    wanted = set(map(name_of, profile))
    pairs = zip(problem.unknowns, problem.unknown_parts, strict=True)
    columns = [j for unknown, part in pairs if unknown.name in wanted for j in range(part.start, part.stop)]
    profiled = profile_ends(problem, x, uncertainty, columns)
    other_minima = _equally_good_minima(problem, x, others, uncertainty)
    found = confidence_intervals(problem, x, covariance, profiled, other_minima)
    deviations = np.sqrt(np.diag(covariance))
    correlations = (covariance / np.outer(deviations, deviations))[:count, :count]
    undetermined = diagnosis.undetermined_coordinates(problem, found)
    advice = next_test.rank(problem, x, uncertainty, comparisons, undetermined)
    notices = [
        *diagnosis.unidentifiable(problem.labels, correlations, undetermined, advice),
        *diagnosis.inherited(problem.labels, uncertainty, undetermined),
        *diagnosis.at_bounds(found),
        *diagnosis.misfit(comparisons),
        *(notice for comparison in comparisons for notice in comparison.notices),
    ]
    if not best.converged:
        notices.append(
            Notice("not_converged", "The search ran out of steps. Start it from the values found.")
        )
    simulated = any(comparison.simulated for comparison in comparisons)
    return FitResult(
        model=problem.targets[0].replay.model.with_values(problem.values(x)),
        estimates={**chosen, **{e.unknown.name: e.estimate(simulated) for e in found}},
        notices=tuple(notices),
        comparisons=tuple(comparisons),
        labels=tuple(problem.labels),
        correlations=correlations,
        totals={
            e.unknown.labels[0]: e.total(simulated) for e in found if e.unknown.labels[0].startswith("sum(")
        },
        fan_switches=_fan_switches(problem, x, deviations),
        next_tests=tuple(advice),
        converged=best.converged,
        _sampler=Sampler(problem.unknowns, x, uncertainty),
    )


def _equally_good_minima(
    problem: Problem, x: Array, others: Sequence[LocalMinimum], uncertainty: FitUncertainty
) -> list[Array]:
    """The other local minima that the data cannot reject at the 95 % level."""
    if not others:
        return []
    cost_of_one_chi_square = np.median(uncertainty.chi_square[: len(problem.labels)])
    worst = np.sum(problem.residuals(x) ** 2) + Z95**2 * cost_of_one_chi_square
    ordered = (zones.in_stable_order(problem, other.x) for other in others)
    return [other for other in ordered if np.sum(problem.residuals(other) ** 2) < worst]


def _fan_switches(problem: Problem, x: Array, deviations: Array) -> dict[str, Estimate]:
    found = {}
    for target, own in zip(problem.targets, problem.target_parts, strict=True):
        times = target.conditions(x[own]).fan_switches
        if len(times):
            order, recording = np.argsort(times), target.replay.recording
            half = Z95 * (deviations[own] * target.scale)[target.switches][order]
            interval = np.clip([times[order] - half, times[order] + half], 0, target.replay.clock[-1])
            found[recording.name] = Estimate(
                times[order],
                "s",
                source="fit",
                ci95=tuple(interval),
                determined=True,
                simulated=recording.simulated,
            )
    return found
