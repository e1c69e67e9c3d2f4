"""Where each value stands in an instance's one array. Its place there is its value reference."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from battherm.compilers.embedded.declarations import element_names
from battherm.compilers.embedded.system import System
from battherm.compilers.interface import Variable
from battherm.quantities.values import Value


@dataclass(frozen=True, slots=True)
class Scalar:
    name: str
    variable: Variable
    start: float | None = None


class Layout:
    """`values` replace the defaults as start values."""

    def __init__(self, system: System, values: Mapping[str, Value]) -> None:
        self.system = system
        self.parameters, self.inputs = (
            list(_scalars(replace(each, default=values.get(each.name, each.default)) for each in variables))
            for variables in (system.parameters, system.inputs)
        )
        self.states = list(_scalars(state.variable for state in system.states))
        self.outputs = list(_scalars(system.outputs))
        self.counts = {
            "time": 1,
            "parameters": len(self.parameters),
            "inputs": len(self.inputs),
            "states": len(self.states),
            **{name: system.expressions[name].numel() for name in ("rates", "outputs", "next", "indicators")},
            "alarms": 2,
            "held": system.symbols["held"].numel(),
        }
        ends = np.cumsum(list(self.counts.values())).tolist()
        self.first = dict(zip([*self.counts, "derived"], [0, *ends], strict=True))


def token(*texts: str) -> str:
    """The GUID that ties a binary to its description."""
    digits = hashlib.sha256("".join(texts).encode()).hexdigest()
    return "{" + "-".join((digits[:8], digits[8:12], digits[12:16], digits[16:20], digits[20:32])) + "}"


def _scalars(variables: Iterable[Variable]) -> Iterator[Scalar]:
    for variable in variables:
        names = element_names(variable.name, variable.shape)
        if variable.default is None:
            yield from (Scalar(name, variable) for name in names)
        else:
            starts = np.broadcast_to(np.asarray(variable.default, float), variable.shape).ravel().tolist()
            yield from (Scalar(name, variable, start) for name, start in zip(names, starts, strict=True))
