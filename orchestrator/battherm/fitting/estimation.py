"""Estimates parameters from recordings."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from battherm.errors import InputError, RunError
from battherm.fitting import consistency, diagnosis, grids, next_test, zones
from battherm.fitting.ambient import ambient_notices
from battherm.fitting.comparison import Comparison, compared
from battherm.fitting.conditions import PerRecording
from battherm.fitting.misfit import misfit_notices
from battherm.fitting.problem import Mapper, Problem
from battherm.fitting.replay import Replay, VoltageMode
from battherm.fitting.result import FitResult, Sampler
from battherm.fitting.search import THRESHOLDS, TOLERANCE, LocalMinimum, local_search, multi_start_search
from battherm.fitting.target import BLOCKS, FEWEST_BLOCKS, Target
from battherm.fitting.threads import threads
from battherm.fitting.trial_build import on_trial_build
from battherm.fitting.uncertainty.bands import CORE, SURFACE, BandModel, band_model
from battherm.fitting.uncertainty.covariance import (
    FitUncertainty,
    estimate_uncertainty,
    uncertain_held_parameters,
)
from battherm.fitting.uncertainty.intervals import confidence_intervals
from battherm.fitting.uncertainty.profile_likelihood import profile_ends
from battherm.fitting.unknowns import name_of, switched_on, unknowns
from battherm.labdata.recording import Recording
from battherm.messages import progress
from battherm.messages.notices import Notice
from battherm.model import Model
from battherm.quantities.estimates import Z95, Estimate
from battherm.quantities.values import Array, Value

_MOST_ROUNDS = 8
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
    priors: Mapping[str, tuple[float, float]] | None = None,
    per_recording: Collection[PerRecording] = (),
    scale_with: Mapping[str, str] | None = None,
    tolerance: float = TOLERANCE,
    blocks: int = BLOCKS,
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
        Those that are estimated again are checked against the result.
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
    priors
        For an estimated parameter, the range in SI units that holds it with 95 % probability before the fit.
    per_recording
        Estimate for each recording "sensor_offset" of each temperature, or "T_ambient" if it is not logged.
    scale_with
        For a parameter that is not estimated, an estimated one to which it keeps its ratio.
    tolerance
        The search ends when a step lowers the sum of squares by less than this share of it.
    blocks
        The number of means to which each recording is reduced. With fewer, smoothing and priors count for more.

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
    model = switched_on(model, priors or {})
    check(model, estimate, bounds, profile, fan_switches, priors, scale_with)
    if not 0 < tolerance < 1:
        raise InputError(
            f"A `tolerance` of {tolerance:g} is no share between 0 and 1. Give one such as 0.001."
        )
    if blocks < FEWEST_BLOCKS:
        raise InputError(f"{blocks} `blocks` cannot show a recording's shape. Give at least {FEWEST_BLOCKS}.")
    if not logs:
        raise InputError("A fit needs at least one recording.")
    thermostat = any(name in THRESHOLDS for name in estimate)
    model = model.with_values({"thermostat": True}) if thermostat else model
    chosen = {"thermostat": Estimate(True, "", "given")} if thermostat else {}
    # A logged fan is replayed as logged, unless the thresholds would then affect no recording.
    ignore_logged_fan = thermostat and all("fan" in log for log in logs)
    replay = partial(
        Replay,
        voltage=voltage,
        channels=channels,
        per_recording=per_recording,
        use_thermostat=ignore_logged_fan,
    )

    def replays(build: Model) -> list[Replay]:
        build.fmu  # noqa: B018  (built and loaded once, before threads ask for it)
        return [replay(build, log) for log in logs]

    def fitted(build: Model) -> FitResult:
        axes: dict[str, Array] = {}
        if grids.needs_grid(build, estimate):
            build, axes = grids.with_grid(build, replays(build))
        fixed_by_fit = chosen | {name: Estimate(axis, "1", "fit") for name, axis in axes.items()}
        with threads() as mapper:
            targets = _targets(replays(build), fan_switches, blocks, mapper)
            problem = Problem(unknowns(build, estimate, bounds, priors, scale_with), targets, mapper)
            progress.announce("Fitting")
            first, *others = multi_start_search(problem, starts, seed, map_starts)
            best, comparisons = _refine_on_full_replay(problem, first, tolerance)
            progress.announce("Estimating the uncertainty")
            held = uncertain_held_parameters(build, known or {}, list(problem.values(best.x)))
            uncertainty = estimate_uncertainty(problem, best.x, comparisons, held)
            return _result(problem, best, others, comparisons, uncertainty, profile, fixed_by_fit)

    result = on_trial_build(fitted, model, logs[0], replay)
    conflicts = consistency.against_earlier(result.estimates, known or {})
    return replace(result, notices=(*result.notices, *conflicts))


def check(
    model: Model,
    estimate: Sequence[str],
    bounds: Mapping[str, tuple[float, float]] | None = None,
    profile: Collection[str] = (),
    fan_switches: int | Sequence[float] = 0,
    priors: Mapping[str, tuple[float, float]] | None = None,
    scale_with: Mapping[str, str] | None = None,
) -> None:
    """Raise `InputError` for what `fit` cannot estimate. This does not build the model."""
    asked = {
        unknown.name: unknown
        for unknown in unknowns(switched_on(model, priors or {}), estimate, bounds, priors, scale_with)
    }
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


def _targets(
    replays: Sequence[Replay], fan_switches: int | Sequence[float], blocks: int, mapper: Mapper
) -> list[Target]:
    def target(replay: Replay) -> Target:
        if "fan" in replay.samples:
            return Target(replay, np.zeros(0), blocks)
        if isinstance(fan_switches, int):
            return Target(replay, np.linspace(0, replay.clock[-1], fan_switches + 2)[1:-1], blocks)
        return Target(replay, np.clip(np.sort(fan_switches), 0, replay.clock[-1]), blocks)

    if np.any(fan_switches) and all("fan" in replay.samples for replay in replays):
        raise InputError("Every recording logs the fan, so there are no `fan_switches` to estimate.")
    return list(mapper(target, replays))


def _refine_on_full_replay(
    problem: Problem, solution: LocalMinimum, tolerance: float
) -> tuple[LocalMinimum, list[Comparison]]:
    """Correct the short schedules by full replays, and refit, until that no longer moves the optimum."""
    if not np.isfinite(solution.cost):
        _compare(problem, solution.x)
        raise RunError("The model cannot be simulated at the starting values. Give values nearer the truth.")
    for _ in range(_MOST_ROUNDS):
        x = zones.in_stable_order(problem, solution.x)
        comparisons = _compare(problem, x)
        values = problem.values(x)
        for target, own, comparison in zip(problem.targets, problem.target_parts, comparisons, strict=True):
            while target.correct(values, x[own], comparison.predicted) > _COARSEST:
                if target.blocks >= len(comparison.time):
                    break
                target.divide(4 * target.blocks)
        residuals = problem.update_weights(x)
        before = float(np.sum(residuals**2) + np.sum((problem.regularisation() @ x) ** 2))
        solution = local_search(problem, x, problem.map, tolerance=tolerance)
        chi_square = problem.variance_inflation * min(1.0, before / 100)
        if before - solution.cost < max(_CONVERGED_COST_CHANGE * chi_square, 2 * tolerance * before):
            return LocalMinimum(x, before, solution.converged), comparisons
    return LocalMinimum(x, before, converged=False), comparisons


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
    bands = band_model(problem, x, uncertainty, comparisons)
    comparisons = [replace(c, notices=(*c.notices, *ambient_notices(c))) for c in comparisons]
    comparisons = _with_core_band(problem, bands, comparisons)
    simulated = any(comparison.simulated for comparison in comparisons)
    estimates = {e.unknown.name: e.estimate(simulated) for e in found}
    estimates |= {
        name: _scaled(
            estimates[u.name], u.name, ratio, problem.targets[0].replay.model.info.parameters[name].unit
        )
        for u in problem.unknowns
        for name, ratio in u.ratios.items()
    }
    totals = {
        e.unknown.labels[0]: e.total(simulated) for e in found if e.unknown.labels[0].startswith("sum(")
    }
    notices = [
        *diagnosis.unidentifiable(problem.labels, correlations, undetermined, advice),
        *diagnosis.inherited(problem.labels, uncertainty, undetermined),
        *diagnosis.at_bounds(found),
        *misfit_notices(comparisons, estimates),
        *consistency.between_recordings(problem, uncertainty),
        *consistency.against_priors(estimates | totals),
        *(notice for comparison in comparisons for notice in diagnosis.unmeasured_core(comparison)),
        *(notice for comparison in comparisons for notice in comparison.notices),
    ]
    if not best.converged:
        message = (
            "The search stopped while the fit was still improving, so the values and their intervals are not "
            "final. Start it from the values found, estimate fewer, or give `priors`."
        )
        notices.append(Notice("not_converged", message))
    return FitResult(
        model=problem.targets[0].replay.model.with_values(problem.values(x)),
        estimates={**chosen, **estimates},
        notices=tuple(notices),
        comparisons=tuple(comparisons),
        labels=tuple(problem.labels),
        correlations=correlations,
        totals=totals,
        fan_switches=_fan_switches(problem, x, deviations),
        next_tests=tuple(advice),
        converged=best.converged,
        _sampler=Sampler(problem.unknowns, x, uncertainty),
        _bands=bands,
        left_out=_left_out(problem, x, uncertainty),
    )


def _scaled(leading: Estimate, leader: str, ratio: Value, unit: str) -> Estimate:
    assert leading.ci95 is not None
    low, high = (ratio * end for end in leading.ci95)
    note = f"scaled with {leader}"
    return replace(leading, value=ratio * leading.value, unit=unit, ci95=(low, high), note=note, prior=None)  # type: ignore[arg-type]


def _with_core_band(
    problem: Problem, bands: BandModel, comparisons: Sequence[Comparison]
) -> list[Comparison]:
    """Where no sensor saw the core, the recording in which it leads the surface most gets its band."""
    found = list(comparisons)
    seen = [index for index, c in enumerate(found) if SURFACE in c.measured and CORE in c.state]
    if seen and not any(CORE in comparison.measured for comparison in found):
        index = max(seen, key=lambda i: np.max(found[i].state[CORE] - found[i].predicted[SURFACE]))
        found[index] = bands.around(problem.targets[index].replay, found[index].conditions, found[index])
    return found


def _left_out(problem: Problem, x: Array, uncertainty: FitUncertainty) -> tuple[dict[str, Value], ...]:
    runs, moves = uncertainty.jackknife.runs, uncertainty.jackknife.moves
    move_of = {index: move for run, move in zip(runs, moves, strict=True) for index in run}
    moved = (np.clip(x + move_of[index], problem.lower, problem.upper) for index in sorted(move_of))
    return tuple(map(problem.values, moved)) if len(runs) > 1 else ()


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
