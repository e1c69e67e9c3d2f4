"""Gives each variable its symbols, and unrolls the model's equations over them."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import casadi as ca

from battherm.compilers.embedded import operations as ops
from battherm.compilers.embedded.declarations import Declarations, element_names, shaped, symbols
from battherm.compilers.embedded.evaluation import Evaluator, Scope
from battherm.compilers.embedded.events import Events
from battherm.compilers.embedded.lookups import Lookups
from battherm.compilers.embedded.solving import Equation, Unknown
from battherm.errors import InputError

_BEYOND_THE_SUBSET = {
    "clocks": "sample() or clocks",
    "delays": "delay()",
    "terminals": "terminal()",
    "discrete_real_equations": "a Real variable that is set in a when-clause",
    "model_event_transactions": "when-statements in an algorithm section",
    "initial_parameter_values": "parameters that initial equations determine",
}
_VARIABLES = ("state", "algebraic", "input", "discrete_value")


class Equations:
    def __init__(self, declarations: Declarations) -> None:
        self.declarations = declarations
        self.dae = declarations.dae
        for table, construct in _BEYOND_THE_SUBSET.items():
            if self.dae.tables[table]:
                raise self.dae.unsupported(construct, _span(self.dae.tables[table][0]))
        self.time = ca.SX.sym("time")
        self.events = Events()
        self.evaluate = Evaluator(self.dae, self.value)
        self._values: dict[tuple[str, Any], Any] = {("time", None): self.time}
        self.settable = [i for i in declarations.with_causality("parameter") if declarations.is_settable(i)]
        self.lookups = Lookups(self.scalars("parameter", self.settable))
        self._running = Scope(self.events, self.lookups)
        self._plain = Scope(None, self.lookups)

    def value(self, kind: str, index: Any) -> Any:
        """A variable, its derivative or its pre(); None for what the compiler does not know."""
        if (kind, index) not in self._values:
            self._values[kind, index] = self._new_value(kind, index)
        return self._values[kind, index]

    def own(self, index: int) -> Any:
        role = self.dae.variables[index].role
        return self.value("algebraic" if role == "output" else role, index)

    def scalars(self, kind: str, indices: Sequence[int]) -> list[Any]:
        return [scalar for index in indices for scalar in ops.elements(self.value(kind, index))]

    def with_role(self, *roles: str) -> list[int]:
        return [index for index, variable in enumerate(self.dae.variables) if variable.role in roles]

    def start(self, index: int) -> Any:
        variable = self.dae.variables[index]
        stated = [
            each["value"] for each in self.dae.tables["initial_discrete_values"] if each["target"] == index
        ]
        return shaped(self.evaluate((stated or [variable.attributes["start"]])[0], Scope()), variable)

    def unknowns(self) -> list[Unknown]:
        found = []
        for index in self.with_role("state", "algebraic", "output", "discrete_value"):
            variable = self.dae.variables[index]
            is_state = variable.role == "state"
            scalars = ops.elements(self.value("derivative", index) if is_state else self.own(index))
            for name, symbol in zip(element_names(variable.name, variable.shape), scalars, strict=True):
                found.append(Unknown(f"der({name})" if is_state else name, symbol, variable.type != "real"))
        return found

    def running(self) -> list[Equation]:
        continuous = self._unrolled(self.dae.tables["continuous_equation_operations"], self._running)
        return [*continuous, *self._discrete()]

    def initial(self) -> list[Equation]:
        return list(self._unrolled(self.dae.tables["initialization_equation_operations"], self._plain))

    def note_assertions(self) -> None:
        """One that the sizes alone break is an error at once."""
        for action in self.dae.tables["event_actions"]:
            ((kind, detail),) = action["kind"].items()
            if kind not in ("assert", "warning"):
                construct = "reinit()" if kind == "reinitialize" else f"{kind}()"
                raise self.dae.unsupported(construct, _span(action))
            holds = ops.negation(self._active(action, self._plain))
            if kind == "warning":
                holds = ops.disjunction(holds, self.evaluate(detail["condition"], self._plain))
            self.evaluate.functions.note_assertion(holds, detail["message"], kind == "assert", self._plain)
            if kind == "assert" and holds is False:
                raise InputError(self.evaluate.functions.assertions[-1].message)

    def _new_value(self, kind: str, index: Any) -> Any:
        if kind == "initial":
            return self.events.previous(0, start=1)
        if kind == "pre_discrete_value":
            return ops.each(self.events.previous, self.own(index), self.start(index))
        if kind in ("parameter", "constant") and not self.declarations.is_settable(index):
            variable = self.dae.variables[index]
            return shaped(self.evaluate(self.declarations.definition(variable), Scope()), variable)
        return (
            symbols(self.dae.variables[index]) if kind in (*_VARIABLES, "parameter", "derivative") else None
        )

    def _unrolled(self, operations: Sequence[Any], scope: Scope) -> Iterator[Equation]:
        for operation in operations:
            ((kind, detail),) = operation.items()
            bodies = [detail["residual"]] if kind == "residual" else detail["bodies"]
            for point, body in itertools.product(self._points(detail, scope), bodies):
                yield from self._equations(self.evaluate(body, point), self.dae.nodes[body].span)

    def _points(self, detail: Any, scope: Scope) -> Iterator[Scope]:
        """An equation between whole arrays has a domain too, but its body already spans it."""
        view = detail.get("scalar_view") if detail else None
        if view in (None, "RowMajorProjection"):
            return iter([scope])
        if view == "BinderSubstitution":
            return self.evaluate.points(detail["domain"], scope)
        outer = view["BinderPrefixProjection"]["binder_count"]
        points = self.evaluate.points(detail["domain"], scope)
        return (
            next(same) for _, same in itertools.groupby(points, lambda p: p.binders[detail["domain"]][:outer])
        )

    def _equations(self, residuals: Any, span: Any) -> list[Equation]:
        jumps, self.evaluate.jumps = self.evaluate.jumps, []
        scalars = ops.elements(residuals)
        if len(scalars) == 1 or not jumps:
            return [Equation(residual, span, jumps) for residual in scalars]
        # Each element of an array equation has its own share of the jumps.
        return [Equation(residual, span, _inside(jumps, residual)) for residual in scalars]

    def _discrete(self) -> Iterator[Equation]:
        for owner in self.dae.tables["discrete_value_owners"]:
            for place, target in enumerate(owner["targets"]):
                value = None
                for branch in reversed(owner["branches"]):
                    points = self._points(owner["structure"], self._running)
                    listed = (self.evaluate(branch["values"][place]["value"], point) for point in points)
                    new = ops.array(element for item in listed for element in ops.elements(item))
                    if branch["activation"] != "always":
                        if value is None:
                            value = ops.array(ops.elements(self.value("pre_discrete_value", target)))
                        new = ops.choose(
                            self._active(branch["activation"]["when"], self._running), new, value
                        )
                    value = new
                own = ops.array(ops.elements(self.own(target)))
                yield from self._equations(ops.OPERATORS["subtract"](own, value), _span(owner))

    def _active(self, activation: Any, scope: Scope) -> Any:
        return ops.conjunction(self._rises(activation["trigger"]), self._holds(activation["guard"], scope))

    def _rises(self, condition: int) -> Any:
        node = self.dae.tables["conditions"][condition]["node"]
        if node in ("always", "initial"):
            return self._holds(condition, self._running)
        if "any_rise" in node:
            return ops.disjunction(*map(self._rises, node["any_rise"].values()))
        holds = self._holds(condition, self._running)
        # A condition that is true from the start has not risen.
        return ops.conjunction(holds, ops.negation(self.events.previous(holds, start=1)))

    def _holds(self, condition: int, scope: Scope) -> Any:
        entry = self.dae.tables["conditions"][condition]
        if entry["node"] in ("always", "initial"):
            return entry["node"] == "always" or self.value("initial", None)
        ((kind, detail),) = entry["node"].items()
        if kind == "relation":
            return self.evaluate(self.dae.tables["relations"][detail]["relation"]["expression"], scope)
        if kind == "discrete":
            return self.evaluate(detail, scope)
        if kind == "not":
            return ops.negation(self._holds(detail, scope))
        if kind not in ("and", "or", "any_rise"):
            raise self.dae.unsupported(f"'{kind}' conditions", _span(entry))
        join = ops.conjunction if kind == "and" else ops.disjunction
        return join(self._holds(detail["lhs"], scope), self._holds(detail["rhs"], scope))


def _span(entry: Any) -> Any:
    return (entry.get("provenance") or {}).get("span")


def _inside(parts: Sequence[Any], whole: Any) -> list[Any]:
    seen, waiting = set(), [whole] if ops.is_symbolic(whole) else []
    while waiting:
        node = waiting.pop()
        if node.element_hash() not in seen:
            seen.add(node.element_hash())
            waiting += [node.dep(i) for i in range(0 if node.is_leaf() else node.n_dep())]
    return [part for part in parts if part.element_hash() in seen]
