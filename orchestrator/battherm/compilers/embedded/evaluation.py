"""Evaluates a model's expressions into scalar symbols."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import casadi as ca
import numpy as np

from battherm.compilers.embedded import operations as ops
from battherm.compilers.embedded.dae import Dae, Node
from battherm.compilers.embedded.events import Events
from battherm.compilers.embedded.functions import Functions
from battherm.compilers.embedded.lookups import Lookups, pick
from battherm.errors import InputError

_CONTINUOUS = ("time", "state", "derivative", "algebraic", "input")
_LOCAL = ("binder", "function_parameter")


@dataclass(frozen=True)
class Scope:
    """`events` is where relations are held between events, or None where they are taken as they stand.

    `guard` is the condition under which this branch counts. `local` holds a function's values.
    """

    events: Events | None = None
    lookups: Lookups | None = None
    guard: Any = True
    binders: dict[int, tuple[int, ...]] = field(default_factory=dict)
    local: dict[Any, Any] = field(default_factory=dict)


class Evaluator:
    """`variable(kind, index)` gives a variable's value. `jumps` collects what results jump with."""

    def __init__(self, dae: Dae, variable: Callable[[str, Any], Any]) -> None:
        self.dae = dae
        self.functions = Functions(self)
        self.jumps: list[Any] = []
        self._variable = variable
        self._known: dict[tuple[int, bool, bool], Any] = {}
        self._is_continuous = self._spread(lambda node: _coordinate(node)[0] in _CONTINUOUS)
        self._is_local = self._spread(
            lambda node: node.kind == "function_value" or _coordinate(node)[0] in _LOCAL
        )

    def __call__(self, index: int, scope: Scope) -> Any:
        node = self.dae.nodes[index]
        method = getattr(self, f"_{node.kind}", None)
        if method is None:
            raise self.dae.unsupported(f"'{node.kind.replace('_', ' ')}' expressions", node.span)
        if self._is_local[index] or scope.guard is not True:
            return method(node, scope)
        key = index, scope.events is None, scope.lookups is None
        if key not in self._known:
            self._known[key] = method(node, scope)
        return self._known[key]

    def ranges(self, domain: int) -> list[range]:
        binders = self.dae.tables["domains"][domain]["domain"]["binders"]
        return [_inclusive(binder["lower"], binder["upper"], binder["step"]) for binder in binders]

    def points(self, domain: int, scope: Scope) -> Iterator[Scope]:
        for point in itertools.product(*self.ranges(domain)):
            yield Scope(
                scope.events, scope.lookups, scope.guard, {**scope.binders, domain: point}, scope.local
            )

    def _spread(self, is_source: Callable[[Node], bool]) -> list[bool]:
        marks: list[bool] = []
        for node in self.dae.nodes:
            owner = (
                [node.detail["owner"]] if node.kind == "call" and node.detail["owner"] < len(marks) else []
            )
            marks.append(is_source(node) or any(marks[i] for i in (*node.operands, *owner) if i is not None))
        return marks

    def _all(self, node: Node, scope: Scope) -> list[Any]:
        return [self(operand, scope) for operand in node.operands]

    def _literal(self, node: Node, scope: Scope) -> Any:
        return next(iter(node.detail.values()))

    def _coordinate(self, node: Node, scope: Scope) -> Any:
        kind, which = _coordinate(node)
        if kind == "binder":
            return scope.binders[which["domain"]][which["ordinal"]]
        if kind == "function_parameter":
            return scope.local["argument", which["ordinal"]]
        value = self._variable(kind, which)
        if value is None:
            raise self.dae.unsupported(f"'{kind.replace('_', ' ')}' in this place", node.span)
        return value

    def _function_value(self, node: Node, scope: Scope) -> Any:
        return scope.local[node.detail["definition_ordinal"]]

    def _call(self, node: Node, scope: Scope) -> Any:
        arguments = self._all(self.dae.nodes[node.detail["owner"]], scope)
        return self.functions.call(node.detail["function"], arguments, scope)[node.detail["output"]]

    def _array(self, node: Node, scope: Scope) -> Any:
        return ops.array(self._all(node, scope))

    def _record(self, node: Node, scope: Scope) -> Any:
        return tuple(self._all(node, scope))

    def _field(self, node: Node, scope: Scope) -> Any:
        records, place = self(node.operands[0], scope), node.detail["field"]
        return ops.each(lambda record: record[place], records)

    def _range(self, node: Node, scope: Scope) -> Any:
        bounds = self._all(node, scope)
        if not all(isinstance(bound, int) for bound in bounds):
            raise self.dae.unsupported("a range whose ends are not fixed whole numbers", node.span)
        return ops.array(_inclusive(*bounds))

    def _comprehension(self, node: Node, scope: Scope) -> Any:
        domain = node.detail["domain"]
        values = (self(node.operands[0], point) for point in self.points(domain, scope))
        return ops.array(values, tuple(map(len, self.ranges(domain))))

    def _string_conversion(self, node: Node, scope: Scope) -> Any:
        return "..."

    def _conditional(self, node: Node, scope: Scope, first: int = 0) -> Any:
        if first == len(node.operands) - 1:
            return self(node.operands[first], scope)
        condition = self(node.operands[first], scope)
        if not ops.is_symbolic(condition):
            return (
                self(node.operands[first + 1], scope)
                if condition
                else self._conditional(node, scope, first + 2)
            )
        then, otherwise = (
            replace(scope, guard=ops.conjunction(scope.guard, taken))
            for taken in (condition, ops.negation(condition))
        )
        return ops.choose(
            condition, self(node.operands[first + 1], then), self._conditional(node, otherwise, first + 2)
        )

    def _unary(self, node: Node, scope: Scope) -> Any:
        return ops.OPERATORS[node.detail["operator"]](self(node.operands[0], scope))

    def _binary(self, node: Node, scope: Scope) -> Any:
        name = node.detail["operator"]
        left, right = self(node.operands[0], scope), self(node.operands[1], scope)
        if name in ops.OPERATORS:
            return ops.OPERATORS[name](left, right)
        holds = ops.COMPARISONS[name](left, right)
        if not ops.is_symbolic(holds):
            return holds
        if scope.events and self._moves(node) and name.startswith(("less", "greater")):
            return scope.events.relation(holds, left - right if name.startswith("greater") else right - left)
        return self._jumping(holds)

    def _builtin(self, node: Node, scope: Scope) -> Any:
        name = node.detail["builtin"]
        if name == "no_event":
            return self(node.operands[0], replace(scope, events=None))
        values = self._all(node, scope)
        if name == "sign":
            return ops.each(lambda value: self._jumping(ops.sign(value)), *values)
        if name in ops.ROUNDINGS:
            events = scope.events if self._moves(node) else None
            down = events.floor if events else lambda value: self._jumping(ops.floor(value))
            return ops.each(lambda *scalars: ops.ROUNDINGS[name](down, *scalars), *values)
        if name not in ops.BUILTINS:
            raise self.dae.unsupported(f"the function '{name}'", node.span)
        return ops.BUILTINS[name](*values)

    def _index(self, node: Node, scope: Scope) -> Any:
        base = self(node.operands[0], scope)
        subscripts = self._subscripts(node, node.operands[1:], base, scope)
        if set(map(type, subscripts)) == {int}:
            return base[tuple(subscripts)]
        entries = ops.elements(base)
        fetch = scope.lookups.fetch if scope.lookups else pick
        return ops.each(
            lambda at: self._jumping(fetch(entries, at)) if ops.is_symbolic(at) else entries[at],
            _positions(base.shape, subscripts),
        )

    def _array_update(self, node: Node, scope: Scope) -> Any:
        base, value = self(node.operands[0], scope), self(node.operands[1], scope)
        positions = ops.elements(
            _positions(base.shape, self._subscripts(node, node.operands[2:], base, scope))
        )
        updated = base.flatten()
        for at, new in zip(positions, value.flat if isinstance(value, np.ndarray) else [value], strict=True):
            if ops.is_symbolic(at):
                updated = ops.array(ops.choose(at == i, new, old) for i, old in enumerate(updated))
            else:
                updated[at] = new
        return updated.reshape(base.shape)

    def _subscripts(self, node: Node, written: Sequence[Any], base: Any, scope: Scope) -> list[Any]:
        """From zero."""

        def checked(subscript: Any, size: int) -> Any:
            if ops.is_symbolic(subscript):
                return subscript - 1
            if not 1 <= subscript <= size:
                if scope.guard is not True:
                    return ca.SX(math.nan)
                raise InputError(
                    f"{self.dae.where(node.span)}: subscript {subscript} is outside 1 to {size}."
                )
            return int(subscript) - 1

        found = []
        for at, size in zip(written, base.shape, strict=False):
            value = ops.array(range(1, size + 1)) if at is None else self(at, scope)
            is_plain = type(value) is int and 1 <= value <= size
            found.append(value - 1 if is_plain else ops.each(checked, value, size))
        return found

    def _moves(self, node: Node) -> bool:
        return any(self._is_continuous[operand] for operand in node.operands)

    def _jumping(self, value: Any) -> Any:
        if ops.is_symbolic(value):
            self.jumps.append(value)
        return value


def _coordinate(node: Node) -> tuple[str, Any]:
    if node.kind != "coordinate":
        return "", None
    return (node.detail, None) if isinstance(node.detail, str) else next(iter(node.detail.items()))


def _inclusive(first: int, last: int, step: int = 1) -> range:
    return range(first, last + (1 if step > 0 else -1), step)


def _positions(shape: tuple[int, ...], subscripts: list[Any]) -> Any:
    """Row-major positions of what the subscripts select, in the shape of the selection."""
    whole = [ops.array(range(size)) for size in shape[len(subscripts) :]]
    positions: Any = 0
    for subscript, size in zip(subscripts + whole, shape, strict=True):
        if isinstance(subscript, np.ndarray):
            positions = ops.boxed(positions)[..., None]
        positions = ops.each(lambda outer, inner, size=size: outer * size + inner, positions, subscript)
    return positions
