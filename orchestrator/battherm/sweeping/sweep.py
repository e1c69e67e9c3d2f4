"""Runs every case of a design that an earlier attempt has not finished, and gathers what they found."""

import dataclasses
import hashlib
import itertools
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from battherm.errors import RunError
from battherm.messages import progress
from battherm.messages.notices import Notice
from battherm.model import Model, parameters, trials
from battherm.model.batches import USUAL_ACCURACY
from battherm.protocols.playing import play, play_both
from battherm.quantities.values import Array
from battherm.sweeping import journal
from battherm.sweeping.batches import Failed
from battherm.sweeping.cases import STATISTICS, Case, CaseResult, Experiment, split
from battherm.sweeping.designs import Design, Values
from battherm.sweeping.execution import DEFAULT_TIMEOUT, run_each
from battherm.sweeping.groups import GROUP_SIZE, GroupedExperiment, can_be_grouped
from battherm.sweeping.portable import fmu_checksum

PERCENTILES = (2.5, 50.0, 97.5)
MOST_BANDS = 12
MOST_TRACES = 4_000
_MOST_CHECKED_CASES = 10


@dataclass(frozen=True)
class Band:
    """`levels[p, t, o]` is percentile p of output o at `time[t]`, over `cases` cases."""

    time: Array
    levels: Array
    cases: int


@dataclass(frozen=True)
class SweepResult:
    """`summary[case, output, statistic]` and `duration[case]` are NaN for a case that is in `failures`.

    `bands` holds one band a group where the groups are few, and else one for all cases, under None.
    """

    duration: Array
    summary: Array
    failures: Mapping[int, str]
    bands: Mapping[int | None, Band]
    notices: Sequence[Notice]
    resumed: int


def sweep(
    experiment: Experiment,
    design: Design,
    journal_file: Path,
    *,
    scheduler: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    accuracy: float = USUAL_ACCURACY,
) -> SweepResult:
    """Run every case of a design, and gather the statistics and percentile bands.

    Parameters
    ----------
    experiment
        The model, protocol and outputs that all cases share.
    design
        The values of each case.
    journal_file
        Where finished cases are kept, so that an interrupted sweep resumes.
    scheduler, timeout
        As for `run_each`.
    accuracy
        The solver's error that temperatures may have in the model's batched form, in K.

    Returns
    -------
    SweepResult
        The statistics of each case, the bands, and the cases that failed.
    """
    experiment = _on_trial_build(experiment, design)
    traced = np.zeros(design.count, bool)
    picked = np.random.default_rng(0).choice(design.count, min(design.count, MOST_TRACES), replace=False)
    traced[picked] = True
    failures = {}
    with journal.keeping(journal_file, _key(experiment, design, accuracy)) as kept:
        left = np.ones(design.count, bool)
        left[np.fromiter(kept.numbers(), int)] = False
        resumed = design.count - int(left.sum())

        def case(number: int) -> Case:
            return Case(design.case(number), bool(traced[number]), number == 0)

        progress.announce("Sweeping", resumed, design.count)
        with closing(_run_cases(experiment, accuracy, case, left, scheduler, timeout)) as finishing:
            for done, (number, result) in enumerate(finishing, resumed + 1):
                if isinstance(result, Failed):
                    failures[number] = result.reason
                else:
                    kept.add(number, result)
                progress.announce("Sweeping", done, design.count)
        return _gathered(kept.results(), experiment, design, dict(sorted(failures.items())), resumed)


def _run_cases(
    experiment: Experiment,
    accuracy: float,
    case: Callable[[int], Case],
    wanted: NDArray[np.bool_],
    scheduler: str | None,
    timeout: float,
) -> Generator[tuple[int, CaseResult | Failed], None, None]:
    """A case's result depends a little on the others in its group, so the groups are the same in every attempt."""
    count, alone = len(wanted), wanted.copy()
    if can_be_grouped(experiment, count):
        firsts = (first for first in range(0, count, GROUP_SIZE) if wanted[first : first + GROUP_SIZE].any())
        groups = ((first, list(map(case, range(first, min(first + GROUP_SIZE, count))))) for first in firsts)
        grouped = GroupedExperiment(experiment, accuracy)
        with closing(run_each(grouped, groups, scheduler=scheduler, timeout=timeout)) as finishing:
            for first, results in finishing:
                for number, result in enumerate(() if isinstance(results, Failed) else results, first):
                    alone[number] = False
                    if wanted[number]:
                        yield number, result
    if alone.any():
        cases = ((number, case(number)) for number in range(count) if alone[number])
        yield from run_each(experiment, cases, scheduler=scheduler, timeout=timeout)


def _on_trial_build(experiment: Experiment, design: Design) -> Experiment:
    """With the faster build of the model, if the two agree on the first case that runs to its end."""
    outputs = list(dict.fromkeys([*experiment.outputs, *trials.temperatures(experiment.model)]))

    def both(fast: Model, reference: Model) -> Iterator[tuple[trials.Outputs, trials.Outputs]]:
        def under(choice: str) -> Experiment:
            return dataclasses.replace(experiment, model=trials.built_by(experiment.model, choice))

        for sized in resized_models(under(fast.compiler_choice).model, design):
            sized.fmu_path()
        last = min(design.count, _MOST_CHECKED_CASES) - 1
        for number in range(last + 1):
            leader, protocol = under(fast.compiler_choice).set_up(design.case(number))
            follower = trials.built_by(leader, reference.compiler_choice)
            try:
                deque(play(leader, protocol, experiment.every), maxlen=0)
            except RunError:
                if number < last:
                    continue
                raise
            yield from play_both(leader, follower, protocol, experiment.every, outputs)
            return

    first, _ = experiment.set_up(design.case(0))
    chosen = trials.for_trials(first, both, "the first case")
    model = trials.built_by(experiment.model, chosen.compiler_choice)
    return dataclasses.replace(experiment, model=model, resized=resized_models(model, design))


def resized_models(model: Model, design: Design) -> list[Model]:
    """The model once at each set of sizes that the cases need. Raises if the values do not go together."""

    def sizes(values: Values) -> frozenset[tuple[str, int | bool]]:
        return frozenset(parameters.sizes_implied(model.info, split(values, model)[0]).items())

    axes = [design.cells.values(), *([{name: value} for value in axis] for name, axis in design.grid.items())]
    distinct = [{sizes(values): values for values in axis}.values() for axis in axes if axis]
    return [
        model.with_values(split({name: value for part in parts for name, value in part.items()}, model)[0])
        for parts in itertools.product(*distinct)
    ]


def _key(experiment: Experiment, design: Design, accuracy: float) -> str:
    """Changes with anything that could change a case's result."""
    digest = hashlib.sha256()

    def add(part: Any) -> None:
        if isinstance(part, Model):
            add([fmu_checksum(part), part.values])
        elif dataclasses.is_dataclass(part):
            add({field.name: getattr(part, field.name) for field in dataclasses.fields(part)})
        elif isinstance(part, Mapping | list | tuple):
            digest.update(b"%d:" % len(part))
            for item in part.items() if isinstance(part, Mapping) else part:
                add(item)
        else:
            is_array = isinstance(part, np.ndarray)
            digest.update(repr(part.shape).encode() + part.tobytes() if is_array else f"{part!r},".encode())

    add([version("battherm"), experiment, design, accuracy])
    return digest.hexdigest()


def _gathered(
    results: Iterator[tuple[int, CaseResult]],
    experiment: Experiment,
    design: Design,
    failures: Mapping[int, str],
    resumed: int,
) -> SweepResult:
    duration = np.full(design.count, np.nan)
    summary = np.full((design.count, len(experiment.outputs), len(STATISTICS)), np.nan)
    traced: dict[int | None, list[CaseResult]] = {}
    counts: Counter[str] = Counter()
    first: dict[str, tuple[int, Sequence[Notice]]] = {}
    by_group = design.group_count <= MOST_BANDS
    for number, result in results:
        duration[number], summary[number] = result.duration, result.summary
        if len(result.trace):
            traced.setdefault(number // design.group_size if by_group else None, []).append(result)
        for code in dict.fromkeys(notice.code for notice in result.notices):
            counts[code] += 1
            first.setdefault(code, (number, result.notices))
    notices = [
        Notice(
            code,
            f"In {counts[code]:,} of {design.count:,} cases, such as case {number + 1}: {notice.message}",
            notice.severity,
        )
        if code != "default_parameter"
        else notice
        for code, (number, of_case) in first.items()
        for notice in of_case
        if notice.code == code
    ]
    bands = {group: _band(members, experiment.every) for group, members in traced.items()}
    return SweepResult(
        duration=duration, summary=summary, failures=failures, bands=bands, notices=notices, resumed=resumed
    )


def _band(members: Sequence[CaseResult], every: float) -> Band:
    """The band ends with the shortest case, since later percentiles would describe only the cases that lasted."""
    stride = max(member.stride for member in members)
    traces = [member.trace[:: stride // member.stride] for member in members]
    length = min(map(len, traces))
    levels = [
        np.percentile([trace[:length, output] for trace in traces], PERCENTILES, axis=0, overwrite_input=True)
        for output in range(traces[0].shape[1])
    ]
    return Band(
        np.arange(length, dtype=float) * (stride * every),
        np.stack(levels, axis=-1).astype(float),
        len(members),
    )
