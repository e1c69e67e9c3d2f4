"""Steps several FMUs together in the native loop."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from battherm.quantities.values import Array, Value
from battherm.runtime import native, worker
from battherm.runtime.fmu import load
from battherm.runtime.stepping import FmuInstance

_STEPS_A_CALL = 20_000


@dataclass(frozen=True)
class CoupledFmu:
    """Each of `inputs` is times and values, and a value is held until the next."""

    fmu: Path
    parameters: Mapping[str, Value]
    inputs: Mapping[str, tuple[Array, Array]]
    outputs: Sequence[str]


@dataclass(frozen=True)
class Link:
    """`source` and `target` are places among the members. The input gets the output times `scale` plus `offset`."""

    source: int
    output: str
    target: int
    input: str
    scale: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class CouplingSchedule:
    """`steps` of `step` seconds each, of which every `keep`th is recorded, and the last."""

    step: float
    steps: int
    keep: int
    gauss_seidel: bool


def couple(
    members: Sequence[CoupledFmu], links: Sequence[Link], schedule: CouplingSchedule
) -> tuple[Array, list[dict[str, Array]]]:
    """Times, and each member's outputs. `links` are passed on in their order at every step."""
    foreign = [binary.name for member in members if not (binary := load(member.fmu).binary).is_ours]
    if foreign:
        return worker.call(" or ".join(foreign), _couple_here, members, links, schedule)
    return _couple_here(members, links, schedule)


def _couple_here(
    members: Sequence[CoupledFmu], links: Sequence[Link], schedule: CouplingSchedule
) -> tuple[Array, list[dict[str, Array]]]:
    with ExitStack() as stack:
        runs = [
            stack.enter_context(
                load(m.fmu).start_here(m.parameters, {n: v[1][0] for n, v in m.inputs.items()}, 0.0)
            )
            for m in members
        ]
        blocks = native.CStruct(*(_block(link, runs) for link in links))
        times, kept = [], []
        for first in range(0, max(schedule.steps, 1), _STEPS_A_CALL):
            numbers = np.arange(first, min(first + _STEPS_A_CALL, schedule.steps) + 1)
            written = _play(
                members,
                runs,
                blocks,
                len(links),
                np.asarray(numbers * schedule.step, float),
                schedule.gauss_seidel,
            )
            keep = ((numbers % schedule.keep == 0) & (numbers < numbers[-1])) | (numbers == schedule.steps)
            times.append(numbers[keep] * schedule.step)
            kept.append([table[:, keep] for table in written])
        joined = [np.concatenate(pieces, axis=1) for pieces in zip(*kept, strict=True)]
        return np.concatenate(times), [
            r.named(m.outputs, t) for r, m, t in zip(runs, members, joined, strict=True)
        ]


def _block(link: Link, runs: Sequence[FmuInstance]) -> native.CStruct:
    ports = runs[link.source].binary.ports([link.output]), runs[link.target].binary.ports([link.input])
    return native.CStruct(link.source, link.target, *ports, np.array([link.scale, link.offset]))


def _play(
    members: Sequence[CoupledFmu],
    runs: Sequence[FmuInstance],
    links: native.CStruct,
    count: int,
    time: Array,
    gauss_seidel: bool,
) -> list[Array]:
    inputs, outputs, written = [], [], []
    for member, run in zip(members, runs, strict=True):
        held = {
            n: values[np.searchsorted(at, time + 1e-9, "right") - 1]
            for n, (at, values) in member.inputs.items()
        }
        ports = run.binary.ports(member.outputs)
        written.append(np.empty((ports.value_count, len(time))))
        inputs.append(run.input_table(held, len(time)))
        outputs.append(native.table(ports, list(written[-1])))
    lists = (native.CStruct(*items) for items in ([run.slave for run in runs], inputs, outputs))
    coupling = native.CStruct(len(runs), count, int(gauss_seidel), *lists, links)
    if failed := native.library().couple(coupling.address, time.ctypes.data, len(time)):
        runs[failed - 1].check(failed)
    return written
