"""Runs a fit on the faster build of a model, where the two builds agree on its first recording."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from battherm.compilers import usage
from battherm.fitting.anchoring import anchor
from battherm.fitting.replay import Replay
from battherm.fitting.result import FitResult
from battherm.labdata.recording import Recording
from battherm.model import Model, trials


def on_trial_build(
    fitted: Callable[[Model], FitResult],
    model: Model,
    first: Recording,
    replay: Callable[[Model, Recording], Replay],
) -> FitResult:
    """Calls `fitted` with the faster build, or with `model` if the two builds differ on `first`.

    They must agree at the fitted values too, since a term can be zero at the starting ones.
    """

    def play_both(fast: Model, reference: Model) -> Iterator[tuple[trials.Outputs, trials.Outputs]]:
        one, other = replay(fast, first), replay(reference, first)
        outputs = list(dict.fromkeys([*one.channels, *trials.temperatures(reference)]))
        arguments = (one.schedule, anchor(one).conditions, outputs, dict[str, float]())
        yield one.run(*arguments), other.run(*arguments)

    def run(build: Model) -> object:
        prepared = replay(build, first)
        return prepared.recording, prepared.schedule, prepared.settings, prepared.channels

    with usage.collecting() as used:
        build = trials.for_trials(model, play_both, f"{first.name} at the starting values", run)
        result = fitted(build)
        if build is not model:
            result = _as_built_by(result, model.compiler_choice)
            again = trials.for_trials(result.model, play_both, f"{first.name} at the fitted values", run)
            if again.compiler.name != build.compiler.name:
                result = fitted(model)
    return replace(result, notices=(*result.notices, *used.notices), compiler_checks=tuple(used.checks))


def agreed_build(fit: FitResult, model: Model) -> Model:
    """The faster build of `model` if it took the runs of `fit`, for the many runs of that fit's bands."""
    checks = fit.compiler_checks
    has_agreed = checks and checks[-1].trial_runs != checks[-1].reference
    return trials.built_by(model, "embedded") if has_agreed and model.compiler_choice == "auto" else model


def _as_built_by(result: FitResult, choice: str) -> FitResult:
    comparisons = tuple(replace(c, model=trials.built_by(c.model, choice)) for c in result.comparisons)
    return replace(result, model=trials.built_by(result.model, choice), comparisons=comparisons)
