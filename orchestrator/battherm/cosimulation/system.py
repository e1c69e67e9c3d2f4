"""Components and their connections, checked for causality, units and algebraic loops."""

import graphlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from battherm.compilers.interface import Variable
from battherm.errors import InputError, did_you_mean
from battherm.messages.notices import Notice
from battherm.model import Model
from battherm.quantities import units
from battherm.quantities.values import Array
from battherm.runtime.coupling import Link


@dataclass(frozen=True)
class System:
    """FMUs and their connections. A variable is named `component.variable`.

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
    inputs: Mapping[str, float | tuple[Array, Array]] = field(default_factory=dict)

    def variable(self, name: str, role: str) -> Variable:
        """Look up a scalar input or output.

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
            If there is no such variable in that role, or it is an array.
        """
        component, _, own = name.partition(".")
        if component not in self.components:
            raise InputError(
                f"there is no component '{component}'.{did_you_mean(component, self.components)}"
            )
        info = self.components[component].info
        wanted, opposite = (info.inputs, info.outputs) if role == "input" else (info.outputs, info.inputs)
        if own in opposite:
            raise InputError(f"{name} is not an {role}. A connection is written `input: output`.")
        if own not in wanted:
            raise InputError(f"{component} has no {role} '{own}'.{did_you_mean(own, wanted)}")
        if wanted[own].shape:
            raise InputError(f"{name} is an array. Connect single values.")
        return wanted[own]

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
            If the types or units do not match, or the input is also under `inputs`.
        """
        source = self.connections[target]
        takes, gives = self.variable(target, "input"), self.variable(source, "output")
        if target in self.inputs:
            raise InputError(f"{target} is both connected and under `inputs`. Keep one.")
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
            source=place(source.partition(".")[0]),
            output=gives.name,
            target=place(target.partition(".")[0]),
            input=takes.name,
            scale=scale,
            offset=offset,
        )

    def ordered_links(self) -> tuple[list[Link], list[Notice]]:
        """Sort the connections, each after those that its output depends on directly. This loads the FMUs.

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
        try:
            order = self._order(assume_all=True)
        except graphlib.CycleError as possible_loop:
            try:
                order = self._order(assume_all=False)
            except graphlib.CycleError as error:
                raise InputError(
                    f"these connections form an algebraic loop: {self._loop(error)}. Each output depends "
                    "directly on the input before it. Put a state, such as a heat capacity or a lag, into the loop."
                ) from error
            message = f"An FMU declares no dependencies, so this may be an algebraic loop: {self._loop(possible_loop)}."
            notices.append(Notice("algebraic_loop", message))
        return [links[target] for target in order], notices

    def _order(self, *, assume_all: bool) -> list[str]:
        before = {}
        for target, source in self.connections.items():
            component, _, output = source.partition(".")
            binary = self.components[component].fmu.binary
            used = next(
                (u.dependencies for u in binary.description.outputs if u.variable.name == output), None
            )
            names = (binary.info.inputs if assume_all else ()) if used is None else (v.name for v in used)
            before[target] = [full for name in names if (full := f"{component}.{name}") in self.connections]
        return list(graphlib.TopologicalSorter(before).static_order())

    def _loop(self, error: graphlib.CycleError) -> str:
        return ", ".join(f"{self.connections[target]} → {target}" for target in error.args[1][:-1])

    def _unit_notices(self) -> Iterator[Notice]:
        for target, source in self.connections.items():
            stated = [self.variable(target, "input").unit, self.variable(source, "output").unit]
            if "" in stated and not units.is_dimensionless(unit := max(stated)):
                bare = (target, source)[stated.index("")]
                yield Notice("unit_assumed", f"{bare} declares no unit, and is taken to be in {unit}.")
