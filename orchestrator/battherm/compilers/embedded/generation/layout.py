"""Where each value stands in an instance's one array. Its place there is its value reference."""

import hashlib
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from battherm.compilers.embedded.solving.explicit_model import ExplicitModel
from battherm.compilers.embedded.symbolic.variables import element_names
from battherm.compilers.interface import Variable
from battherm.quantities.values import Value

OBSERVED = ("rates", "outputs", "next", "indicators", "alarms", "margins", "counts")
"""What one evaluation of the model gives, in this order."""


@dataclass(frozen=True, slots=True)
class FmuVariable:
    """`start` is NaN for a parameter that the model gives no value, and None for what is computed."""

    name: str
    variable: Variable
    start: float | None = None


class VariableLayout:
    """`values` replace the defaults as start values."""

    def __init__(self, model: ExplicitModel, values: Mapping[str, Value]) -> None:
        self.model = model
        self.parameters, self.inputs = (
            list(_scalars(replace(each, default=values.get(each.name, each.default)) for each in variables))
            for variables in (model.parameters, model.inputs)
        )
        self.states = list(_scalars(model.states))
        self.outputs = list(_scalars(model.outputs))
        self.counts = {
            "time": 1,
            "parameters": len(self.parameters),
            "inputs": len(self.inputs),
            "states": len(self.states),
            **{name: model.expressions[name].numel() for name in OBSERVED},
            **{name: model.symbols[name].numel() for name in ("held", "iterated", "inverses")},
        }
        ends = np.cumsum(list(self.counts.values())).tolist()
        self.first = dict(zip([*self.counts, "derived"], [0, *ends], strict=True))


def token(*texts: str) -> str:
    """The GUID that ties a binary to its description."""
    digits = hashlib.sha256("".join(texts).encode()).hexdigest()
    return "{" + "-".join((digits[:8], digits[8:12], digits[12:16], digits[16:20], digits[20:32])) + "}"


def _scalars(variables: Iterable[Variable]) -> Iterator[FmuVariable]:
    for variable in variables:
        names = element_names(variable.name, variable.shape)
        if variable.default is None and variable.settable:
            yield from (FmuVariable(name, variable, math.nan) for name in names)
        elif variable.default is None:
            yield from (FmuVariable(name, variable) for name in names)
        else:
            starts = np.broadcast_to(np.asarray(variable.default, float), variable.shape).ravel().tolist()
            yield from (FmuVariable(name, variable, start) for name, start in zip(names, starts, strict=True))
