"""Estimates parameters from recordings."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial

import numpy as np

from battherm.errors import InputError, RunError
from battherm.fitting import diagnosis, grids, next_test, zones
from battherm.fitting.comparison import Comparison, compared
from battherm.fitting.intervals import entries
from battherm.fitting.problem import Mapper, Problem
from battherm.fitting.profile import profile_ends
from battherm.fitting.replay import Replay, VoltageMode
from battherm.fitting.result import FitResult, Sampler
from battherm.fitting.search import THRESHOLDS, Solution, descend, explore
from battherm.fitting.spread import Spread, held_in_doubt, spread
from battherm.fitting.target import Target
from battherm.fitting.threads import threads
from battherm.fitting.trial_build import on_trial_build
from battherm.fitting.unknowns import name_of, unknowns
from battherm.labdata.recording import Recording
from battherm.messages import progress
from battherm.messages.notices import Notice
from battherm.model import Model
from battherm.quantities.estimates import Z95, Estimate
from battherm.quantities.values import Array

_MOST_ROUNDS = 5
_SETTLED = 0.1  # of a unit of chi-square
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
    """Fit all recordings at once, starting from the model's values.

    `estimate` holds names, entries such as "kZone[2]", or "sum(kAmbient)" to keep the proportions.
    The intervals of `known` values that are held fixed widen the result's. Those named in `profile` get
    profile-likelihood intervals. `fan_switches` is how often, or roughly when, an unlogged fan switched.
    `map_starts` runs the starts of a multi-start search elsewhere than in this process's threads.
    """
    logs = [recordings] if isinstance(recordings, Recording) else list(recordings)
    estimate = [estimate] if isinstance(estimate, str) else estimate
    check(model, estimate, bounds, profile, fan_switches)
    if not logs:
        raise InputError("A fit needs at least one recording.")
    thermostat = any(name in THRESHOLDS for name in estimate)
    model = model.with_values({"thermostat": True}) if thermostat else model
    chosen = {"thermostat": Estimate(True, "", "given")} if thermostat else {}
    # A logged fan is a fact, unless that would leave the thresholds with no effect on anything.
    overruled = thermostat and all("fan" in log for log in logs)
    replay = partial(Replay, voltage=voltage, channels=channels, use_thermostat=overruled)

    def replays(build: Model) -> list[Replay]:
        build.fmu  # noqa: B018  (built and loaded once, before threads ask for it)
        return [replay(build, log) for log in logs]

    def fitted(build: Model) -> FitResult:
        axes: dict[str, Array] = {}
        if grids.needs_grid(build, estimate):
            build, axes = grids.with_grid(build, replays(build))
        settled = chosen | {name: Estimate(axis, "1", "fit") for name, axis in axes.items()}
        with threads() as mapper:
            targets = _targets(replays(build), fan_switches, mapper)
            problem = Problem(unknowns(build, estimate, bounds), targets, mapper)
            progress.announce("Fitting")
            first, *others = explore(problem, starts, seed, map_starts)
            best, comparisons = _settle(problem, first)
            progress.announce("Estimating the uncertainty")
            held = held_in_doubt(build, known or {}, [name_of(written) for written in estimate])
            doubt = spread(problem, best.x, comparisons, held)
            return _result(problem, best, others, comparisons, doubt, profile, settled)

    return on_trial_build(fitted, model, logs[0], replay)


def check(
    model: Model,
    estimate: Sequence[str],
    bounds: Mapping[str, tuple[float, float]] | None = None,
    profile: Collection[str] = (),
    fan_switches: int | Sequence[float] = 0,
) -> None:
    """Refuses what cannot be estimated, without building the model."""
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


def _settle(problem: Problem, solution: Solution) -> tuple[Solution, list[Comparison]]:
    """Correct the short schedules by full replays, and refit, until that no longer moves the optimum."""
    if not np.isfinite(solution.cost):
        _compare(problem, solution.x)
        raise RunError("The model cannot be simulated at the starting values. Give values nearer the truth.")
    for rounds in range(1, _MOST_ROUNDS + 1):
        x = zones.in_stable_order(problem, solution.x)
        comparisons = _compare(problem, x)
        values = problem.values(x)
        for target, own, comparison in zip(problem.targets, problem.own, comparisons, strict=True):
            while target.correct(values, x[own], comparison.predicted) > _COARSEST and target.blocks < len(
                comparison.time
            ):
                target.divide(4 * target.blocks)
        problem.weigh(x)
        before = float(np.sum(problem.residuals(x, problem.map) ** 2) + np.sum((problem.pull() @ x) ** 2))
        solution = descend(problem, x, problem.map)
        if before - solution.cost < _SETTLED * min(1.0, before / 100) or rounds == _MOST_ROUNDS:
            break
    return Solution(x, before, solution.converged), comparisons


def _compare(problem: Problem, x: Array) -> list[Comparison]:
    values = problem.values(x)
    pairs = zip(problem.targets, problem.own, strict=True)
    return list(problem.map(lambda p: compared(p[0].replay, p[0].conditions(x[p[1]]), values), pairs))


def _result(
    problem: Problem,
    best: Solution,
    others: Sequence[Solution],
    comparisons: Sequence[Comparison],
    doubt: Spread,
    profile: Collection[str],
    chosen: Mapping[str, Estimate],
) -> FitResult:
    x, covariance, count = best.x, doubt.covariance, len(problem.labels)
    wanted = set(map(name_of, profile))
    pairs = zip(problem.unknowns, problem.parts, strict=True)
    columns = [j for unknown, part in pairs if unknown.name in wanted for j in range(part.start, part.stop)]
    found = entries(
        problem, x, covariance, profile_ends(problem, x, doubt, columns), _rivals(problem, x, others, doubt)
    )
    deviations = np.sqrt(np.diag(covariance))
    correlations = (covariance / np.outer(deviations, deviations))[:count, :count]
    doubtful = diagnosis.doubtful_coordinates(problem, found)
    advice = next_test.rank(problem, x, doubt, comparisons, doubtful)
    notices = [
        *diagnosis.unidentifiable(problem.labels, correlations, doubtful, advice),
        *diagnosis.inherited(problem.labels, doubt, doubtful),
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
        problem.targets[0].replay.model.with_values(problem.values(x)),
        {**chosen, **{e.unknown.name: e.estimate(simulated) for e in found}},
        tuple(notices),
        tuple(comparisons),
        tuple(problem.labels),
        correlations,
        {e.unknown.labels[0]: e.total(simulated) for e in found if e.unknown.labels[0].startswith("sum(")},
        _fan_switches(problem, x, deviations),
        tuple(advice),
        best.converged,
        Sampler(problem.unknowns, x, doubt),
    )


def _rivals(problem: Problem, x: Array, others: Sequence[Solution], doubt: Spread) -> list[Array]:
    """Other optima that the data cannot reject."""
    if not others:
        return []
    worst = np.sum(problem.residuals(x) ** 2) + Z95**2 * np.median(doubt.chi_square[: len(problem.labels)])
    ordered = (zones.in_stable_order(problem, other.x) for other in others)
    return [other for other in ordered if np.sum(problem.residuals(other) ** 2) < worst]


def _fan_switches(problem: Problem, x: Array, deviations: Array) -> dict[str, Estimate]:
    found = {}
    for target, own in zip(problem.targets, problem.own, strict=True):
        times = target.conditions(x[own]).fan_switches
        if len(times):
            order, recording = np.argsort(times), target.replay.recording
            half = Z95 * (deviations[own] * target.scale)[target.switches][order]
            interval = np.clip([times[order] - half, times[order] + half], 0, target.replay.clock[-1])
            found[recording.name] = Estimate(
                times[order], "s", "fit", tuple(interval), True, recording.simulated
            )
    return found
