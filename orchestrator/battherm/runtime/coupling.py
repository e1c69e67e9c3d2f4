"""Steps several FMUs together in the native loop."""

import ctypes
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from battherm.quantities.values import Array, Value
from battherm.runtime import native, worker
from battherm.runtime.fmu import load
from battherm.runtime.stepping import FmuInstance

_STEPS_A_CALL = 20_000
_MOST_START_PASSES = 200
_SETTLED = 1e-10


@dataclass(frozen=True)
class CoupledFmu:
    """Each of `inputs` is times and values, and a value is held until the next.

    `unlinked` has, for an array that links feed in part, the values of the other elements.
    """

    fmu: Path
    parameters: Mapping[str, Value]
    inputs: Mapping[str, tuple[Array, Array]]
    outputs: Sequence[str]
    unlinked: Mapping[str, Array] = field(default_factory=dict)


@dataclass(frozen=True)
class Link:
    """`source` and `target` are places among the members. The input gets the output times `scale` plus `offset`.

    Of arrays, `count` values pass, from and to these places in row-major order.
    """

    source: int
    output: str
    target: int
    input: str
    scale: float = 1.0
    offset: float = 0.0
    first_given: int = 0
    first_taken: int = 0
    count: int = 1


@dataclass(frozen=True)
class CouplingSchedule:
    """`steps` of `step` seconds each, of which every `keep`th is recorded, and the last.

    An FMU that needs a fixed step, and whose own does not fit `fixed_step`, takes that.
    """

    step: float
    steps: int
    keep: int
    gauss_seidel: bool
    fixed_step: float


@dataclass(frozen=True)
class CoupledRun:
    """Each member's outputs at the recorded times.

    `jumps` has the largest change of each value in one step, where no input from outside changed. `ended` has
    the time at which a member asked to end the run, by its place. `unsettled` are the links that kept
    changing at the start.
    """

    time: Array
    outputs: Sequence[Mapping[str, Array]]
    jumps: Array
    ended: Mapping[int, float]
    unsettled: Sequence[Link]


def couple(members: Sequence[CoupledFmu], links: Sequence[Link], schedule: CouplingSchedule) -> CoupledRun:
    """Run the members. `links` are passed on in their order, during initialisation and at every step."""
    foreign = [binary.name for member in members if not (binary := load(member.fmu).binary).is_ours]
    if foreign:
        run: CoupledRun = worker.call(" or ".join(foreign), _couple_here, members, links, schedule)
        return run
    return _couple_here(members, links, schedule)


def _couple_here(
    members: Sequence[CoupledFmu], links: Sequence[Link], schedule: CouplingSchedule
) -> CoupledRun:
    with ExitStack() as stack:
        runs = [stack.enter_context(load(member.fmu).instance(schedule.fixed_step)) for member in members]
        master = _Master(members, runs, links, schedule.gauss_seidel)
        unsettled = master.initialise()
        times, kept, jumps = [], [], []
        for first in range(0, max(schedule.steps, 1), _STEPS_A_CALL):
            numbers = np.arange(first, min(first + _STEPS_A_CALL, schedule.steps) + 1)
            written, is_undriven = master.play(np.asarray(numbers * schedule.step, float))
            ended = {place: at for place, run in enumerate(runs) if (at := run.ended_at) is not None}
            numbers = numbers[: written[0].shape[1]]
            keep = numbers % schedule.keep == 0
            keep[-1] = bool(ended) or numbers[-1] == schedule.steps
            times.append(numbers[keep] * schedule.step)
            kept.append([table[:, keep] for table in written])
            jumps.append(np.abs(np.diff(np.concatenate(written))).max(axis=1, where=is_undriven, initial=0))
            if ended:
                break
        joined = [np.concatenate(pieces, axis=1) for pieces in zip(*kept, strict=True)]
        outputs = [r.named(m.outputs, table) for r, m, table in zip(runs, members, joined, strict=True)]
        return CoupledRun(np.concatenate(times), outputs, np.max(jumps, axis=0), ended, unsettled)


class _Master:
    def __init__(
        self, members: Sequence[CoupledFmu], runs: Sequence[FmuInstance], links: Sequence[Link], in_turn: bool
    ) -> None:
        self.members, self.runs, self.links, self.in_turn = members, runs, links, in_turn
        self.slaves = native.CStruct(*(run.slave for run in runs))
        self.taken: dict[tuple[int, str], Array] = {}
        self.blocks = [self._block(link) for link in links]

    def _block(self, link: Link) -> native.CStruct:
        gives = self.runs[link.source].binary.ports([link.output])
        takes = self.runs[link.target].binary.ports([link.input])
        others = self.members[link.target].unlinked.get(link.input, np.zeros(takes.value_count))
        taken = self.taken.setdefault((link.target, link.input), np.array(others, float).ravel())
        places = link.source, link.target, link.first_given, link.first_taken, link.count
        conversion = np.array([link.scale, link.offset])
        return native.CStruct(*places, gives, takes, np.empty(gives.value_count), taken, conversion)

    def initialise(self) -> list[Link]:
        """Start values may depend on inputs in ways that the order does not allow for, so passes repeat."""
        for member, run in zip(self.members, self.runs, strict=True):
            run.enter_initialisation(member.parameters, {n: v[1][0] for n, v in member.inputs.items()}, 0.0)
        moving = list(self.taken)
        for done in range(_MOST_START_PASSES):
            before = {key: values.copy() for key, values in self.taken.items()}
            for block in self.blocks:
                self._check(native.library().transfer(self.slaves.address, block.address))
            moving = [
                k for k, old in before.items() if not np.allclose(self.taken[k], old, _SETTLED, _SETTLED)
            ]
            if done and not moving:
                break
        for run in self.runs:
            run.exit_initialisation()
        return [link for link in self.links if (link.target, link.input) in moving]

    def play(self, time: Array) -> tuple[list[Array], np.ndarray]:
        """Each member's outputs at the times that were reached, and the steps in which no given input changed."""
        inputs, outputs, written = [], [], []
        is_undriven = np.ones(len(time) - 1, bool)
        for member, run in zip(self.members, self.runs, strict=True):
            held = {
                n: values[np.searchsorted(at, time + 1e-9, "right") - 1]
                for n, (at, values) in member.inputs.items()
            }
            for values in held.values():
                is_undriven &= ~np.diff(values.reshape(len(time), -1), axis=0).any(axis=1)
            ports = run.binary.ports(member.outputs)
            written.append(np.empty((ports.value_count, len(time))))
            inputs.append(run.input_table(held, len(time)))
            outputs.append(native.table(ports, list(written[-1])))
        lists = (native.CStruct(*items) for items in (inputs, outputs, self.blocks))
        coupling = native.CStruct(len(self.runs), len(self.links), int(self.in_turn), self.slaves, *lists)
        rows = ctypes.c_size_t(len(time))
        self._check(native.library().couple(coupling.address, time.ctypes.data, rows))
        return [table[:, : rows.value] for table in written], is_undriven[: rows.value - 1]

    def _check(self, failed: int) -> None:
        if failed:
            self.runs[failed - 1].check(failed)
