"""Components and their connections, checked for causality, units and algebraic loops."""

import graphlib
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from itertools import pairwise

import numpy as np

from battherm.compilers.interface import Variable
from battherm.errors import InputError, did_you_mean
from battherm.messages.notices import Notice
from battherm.model import Model
from battherm.quantities import units
from battherm.quantities.values import Array
from battherm.runtime.coupling import CoupledFmu, Link

_ELEMENT = re.compile(r"(.+)\[(\d+(?:\s*,\s*\d+)*)\]")


class _Dependency(IntEnum):
    """How an output follows an input at the same instant. A loop is opened at its weakest."""

    SWITCH = 0
    UNDECLARED = 1
    DIRECT = 2


@dataclass(frozen=True)
class Port:
    """The values from `first` on of a component's `variable`, which have this `shape`."""

    component: str
    variable: Variable
    first: int
    shape: tuple[int, ...]

    def overlaps(self, other: "Port") -> bool:
        """Return whether they share a value."""
        is_same = (self.component, self.variable.name) == (other.component, other.variable.name)
        return is_same and bool(self.shape or other.shape or self.first == other.first)


@dataclass(frozen=True)
class System:
    """FMUs and their connections. A variable is named `component.variable`, and an element `component.array[2]`.

    Attributes
    ----------
    components
        The models by name, in the order in which Gauss-Seidel steps them.
    connections
        For each connected input, the output that drives it.
    inputs
        For other inputs, a constant, or times in s with values that hold until the next.
    """

    components: Mapping[str, Model]
    connections: Mapping[str, str]
    inputs: Mapping[str, float | Array | tuple[Array, Array]] = field(default_factory=dict)

    def variable(self, name: str, role: str) -> Variable:
        """Look up an input or output, or an element of one.

        Parameters
        ----------
        name
            Written as `component.variable`.
        role
            "input" or "output".

        Returns
        -------
        Variable
            Its declaration.

        Raises
        ------
        InputError
            If there is no such variable in that role.
        """
        port = self._port(name, role)
        if port.shape == port.variable.shape:
            return port.variable
        default = None if port.variable.default is None else np.ravel(port.variable.default)[port.first]
        return replace(port.variable, name=name.partition(".")[2], default=default, shape=(), sizes=())

    def _port(self, name: str, role: str) -> Port:
        component, _, own = name.partition(".")
        if component not in self.components:
            raise InputError(
                f"there is no component '{component}'.{did_you_mean(component, self.components)}"
            )
        info = self.components[component].info
        wanted, opposite = (info.inputs, info.outputs) if role == "input" else (info.outputs, info.inputs)
        element = None if own in wanted or own in opposite else _ELEMENT.fullmatch(own)
        own = element[1] if element else own
        if own in opposite:
            raise InputError(f"{name} is not an {role}. A connection is written `input: output`.")
        if own not in wanted:
            raise InputError(f"{component} has no {role} '{own}'.{did_you_mean(own, wanted)}")
        shape = wanted[own].shape
        if not element:
            return Port(component, wanted[own], 0, shape)
        index = [int(number) - 1 for number in element[2].split(",")]
        if len(index) != len(shape) or not all(0 <= i < size for i, size in zip(index, shape, strict=True)):
            raise InputError(f"{component}.{own} has {_size(shape)}, so there is no {name}. Count from 1.")
        return Port(component, wanted[own], int(np.ravel_multi_index(index, shape)), ())

    def _given_inputs(self, component: str) -> tuple[dict[str, tuple[Array, Array]], dict[str, Array]]:
        """A component's `inputs` as whole variables over time, and the arrays that connections feed in part."""
        ports = {
            n: self._port(n, "input") for n in (*self.inputs, *self.connections) if _owner(n) == component
        }
        timed: dict[str, tuple[Array, Array]] = {}
        arrays: dict[str, Array] = {}
        for name, port in ports.items():
            variable, given = port.variable, self.inputs.get(name)
            if not variable.shape:
                if given is not None:
                    timed[variable.name] = given if isinstance(given, tuple) else _constant(given)
                continue
            if isinstance(given, tuple):
                raise InputError(f"{name} belongs to an array, which takes constants or connections only.")
            start = 0.0 if variable.default is None else variable.default
            values = arrays.setdefault(variable.name, np.full(variable.shape, start, float))
            if given is not None:
                values.flat[port.first : port.first + math.prod(port.shape)] = given
        linked = {ports[name].variable.name for name in self.connections if name in ports}
        timed |= {name: _constant(values) for name, values in arrays.items() if name not in linked}
        return timed, {name: values for name, values in arrays.items() if name in linked}

    def member(self, component: str) -> CoupledFmu:
        """Gather what the master needs to run one component. This loads its FMU.

        Parameters
        ----------
        component
            Its name.

        Returns
        -------
        CoupledFmu
            Its values and inputs, and the outputs to record. Those are its single values, the arrays that
            are connected, and all arrays of another tool's FMU.

        Raises
        ------
        InputError
            If an input is unknown, or a file feeds an array.
        """
        model = self.components[component]
        sources = [
            self._port(name, "output") for name in self.connections.values() if _owner(name) == component
        ]
        connected = {port.variable.name for port in sources}
        outputs = [
            name
            for name, output in model.info.outputs.items()
            if not output.shape or name in connected or not model.fmu.binary.takes_any_step
        ]
        timed, unlinked = self._given_inputs(component)
        return CoupledFmu(model.fmu.path, dict(model.values), timed, outputs, unlinked)

    def link(self, target: str) -> Link:
        """Check one connection.

        Parameters
        ----------
        target
            The connected input, as `component.variable`.

        Returns
        -------
        Link
            The connection with its unit conversion.

        Raises
        ------
        InputError
            If the types, sizes or units do not match, or something else sets the input too.
        """
        source = self.connections[target]
        into, out_of = self._port(target, "input"), self._port(source, "output")
        takes, gives = into.variable, out_of.variable
        stem = target.partition("[")[0]
        for other in (*self.inputs, *(name for name in self.connections if name != target)):
            if other.startswith(stem) and into.overlaps(self._port(other, "input")):
                if other in self.inputs:
                    raise InputError(f"{target} is both connected and under `inputs`. Keep one.")
                raise InputError(f"{target} is connected, and so is {other}. Keep one.")
        if into.shape != out_of.shape:
            raise InputError(
                f"{target} has {_size(into.shape)}, but {source} has {_size(out_of.shape)}. "
                "Connect their elements, such as `a.u[1]: b.y[2]`."
            )
        if takes.type != "Real" and gives.type != takes.type:
            raise InputError(f"{target} is {takes.type}, but {source} is {gives.type}.")
        try:
            scale, offset = (
                units.converter(gives.unit, takes.unit) if gives.unit and takes.unit else (1.0, 0.0)
            )
        except InputError as error:
            raise InputError(
                f"{target} is in {takes.unit}, but {source} is in {gives.unit}: {error}"
            ) from error
        place = list(self.components).index
        return Link(
            source=place(out_of.component),
            output=gives.name,
            target=place(into.component),
            input=takes.name,
            scale=scale,
            offset=offset,
            first_given=out_of.first,
            first_taken=into.first,
            count=math.prod(into.shape),
        )

    def ordered_links(self) -> tuple[list[Link], list[Notice]]:
        """Sort the connections, each after those that its output depends on directly. This loads the FMUs.

        The order in which they were written has no part in it. A loop is no algebraic loop if it passes
        through a switch, such as a thermostat, which then acts at the next exchange.

        Returns
        -------
        tuple[list[Link], list[Notice]]
            The connections, and warnings.

        Raises
        ------
        InputError
            If a connection is wrong, or they form an algebraic loop.
        """
        links = {target: self.link(target) for target in self.connections}
        notices = list(self._unit_notices())
        before = {target: self._dependencies(self.connections[target]) for target in sorted(self.connections)}
        while True:
            try:
                order = list(graphlib.TopologicalSorter(before).static_order())
                return [links[target] for target in order], notices
            except graphlib.CycleError as loop:
                weakest, earlier, later = min((before[b][a], a, b) for a, b in pairwise(loop.args[1]))
                if weakest == _Dependency.DIRECT:
                    raise InputError(
                        f"these connections form an algebraic loop: {self._loop(loop)}. Each output depends "
                        "directly on the input before it. Put a state, such as a heat capacity or a lag, into the loop."
                    ) from loop
                if weakest == _Dependency.UNDECLARED:
                    message = f"An FMU declares no dependencies, so this may be an algebraic loop: {self._loop(loop)}."
                    notices.append(Notice("algebraic_loop", message))
                del before[later][earlier]

    def _dependencies(self, source: str) -> dict[str, _Dependency]:
        """The connected inputs that an output follows at the same instant."""
        port = self._port(source, "output")
        binary = self.components[port.component].fmu.binary

        def names(port: Port) -> set[str]:
            # FMI 3 has one variable for a whole array, and FMI 2 one for each element.
            elements = binary.elements(port.variable.name)
            return {
                each.name
                for each in (elements if port.shape or len(elements) == 1 else [elements[port.first]])
            }

        own = names(port)
        declared = {
            u.variable.name: u.dependencies for u in binary.description.outputs if u.variable.name in own
        }
        is_undeclared = len(declared) < len(own) or any(used is None for used in declared.values())
        pairs = {(output, each.name) for output, used in declared.items() for each in used or ()}
        found = {}
        for target in sorted(name for name in self.connections if _owner(name) == port.component):
            fed = names(self._port(target, "input"))
            through = {pair for pair in pairs if pair[1] in fed}
            if through and not through <= binary.switched:
                found[target] = _Dependency.DIRECT
            elif through or is_undeclared:
                found[target] = _Dependency.SWITCH if through else _Dependency.UNDECLARED
        return found

    def _loop(self, error: graphlib.CycleError) -> str:
        return ", ".join(f"{self.connections[target]} → {target}" for target in error.args[1][:-1])

    def _unit_notices(self) -> Iterator[Notice]:
        for target, source in sorted(self.connections.items()):
            stated = [self.variable(target, "input").unit, self.variable(source, "output").unit]
            if "" in stated and not units.is_dimensionless(unit := max(stated)):
                bare = (target, source)[stated.index("")]
                yield Notice("unit_assumed", f"{bare} declares no unit, and is taken to be in {unit}.")
            elif all(stated) and sum(marked := [units.is_difference(unit) for unit in stated]) == 1:
                message = (
                    f"{(target, source)[marked.index(True)]} is a difference of temperatures, "
                    f"so {(target, source)[marked.index(False)]} is taken to be one too."
                )
                yield Notice("unit_assumed", message)


def _owner(name: str) -> str:
    return name.partition(".")[0]


def _constant(value: float | Array) -> tuple[Array, Array]:
    return np.zeros(1), np.array([value], float)


def _size(shape: tuple[int, ...]) -> str:
    return f"{' × '.join(map(str, shape))} values" if shape else "one value"
