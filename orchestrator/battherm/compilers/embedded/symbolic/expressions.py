"""Evaluates expressions into numbers and scalar symbols."""

import itertools
import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

import casadi as ca
import numpy as np

from battherm.compilers.embedded.faults import Mistake, ModelFault, Unsupported
from battherm.compilers.embedded.flattening.classes import Class, Instance, Member, member_of
from battherm.compilers.embedded.frontend import syntax
from battherm.compilers.embedded.symbolic import builtins
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.calls import Calls
from battherm.compilers.embedded.symbolic.context import Context, SideEffects
from battherm.compilers.embedded.symbolic.events import Events
from battherm.compilers.embedded.symbolic.lookups import Lookups, pick
from battherm.compilers.embedded.symbolic.variables import Variables


class Absent(Mistake):
    """A conditional component that is switched off has been named, which only `connect` may do."""


class Evaluator:
    """`structural` names parameters that are to be compiled in."""

    def __init__(self, structural: Collection[str]) -> None:
        self.effects = SideEffects()
        self.events = Events()
        self.variables = Variables(self, structural)
        self.lookups = Lookups(self.variables.parameter_symbols)
        self.calls = Calls(self, self.variables, self.events)
        self._methods: dict[type, Callable[[Any, Context], Any]] = {
            syntax.Literal: lambda node, context: node.value,
            syntax.Reference: self._reference,
            syntax.Operation: self._operation,
            syntax.Call: self.calls.value,
            syntax.Conditional: self._conditional,
            syntax.Array: self._array,
            syntax.Range: self._range,
            syntax.Comprehension: self._comprehension,
            syntax.End: lambda node, context: context.end,
        }

    def __call__(self, node: syntax.Expression, context: Context) -> Any:
        """The expression's value."""
        method = self._methods.get(type(node))
        if method is None:
            raise Unsupported(
                node.construct if isinstance(node, syntax.Unhandled) else "a list of outputs here"
            )
        return method(node, context)

    def resolve(self, node: syntax.Reference, context: Context) -> Any:
        """Like its value, but a class, or a component with components of its own, stays what it is."""
        first = node.names[0]
        if first in context.iterators and not node.is_global:
            found = context.iterators[first]
        elif member := (context.scope.root() if node.is_global else context.scope).find(first):
            found = self._open(member, context)
        elif first == "time":
            found = self.variables.time
        else:
            raise Unsupported(f"the way in which '{first}' is named here, if it is declared", node.place)
        if node.subscripts[0]:
            found = self._subscripted(found, node.subscripts[0], context)
        for name, subscripts in zip(node.names[1:], node.subscripts[1:], strict=True):
            found = self._member(found, name, subscripts, context)
        return found

    def points(
        self, iterators: Sequence[tuple[str, syntax.Expression]], context: Context
    ) -> Iterator[Context]:
        """A context for each pass of a loop. The last iterator runs fastest."""
        if not iterators:
            yield context
            return
        (name, values), *inner = iterators
        for value in self._vector(values, context):
            bound = {**context.iterators, name: value}
            point = Context(
                context.scope,
                context.events,
                context.lookups,
                context.guard,
                bound,
                context.assigned,
                context.end,
            )
            yield from self.points(inner, point)

    def positions(
        self, shape: tuple[int, ...], written: Sequence[syntax.Expression | None], context: Context
    ) -> Any:
        """Row-major positions from zero of what these subscripts select, in the shape of the selection."""
        return _positions(shape, self._subscripts(shape, written, context))

    def _reference(self, node: syntax.Reference, context: Context) -> Any:
        found = self.resolve(node, context)
        if isinstance(found, Class):
            if not found.contents.enumeration:
                raise Unsupported(f"the class {node} as a value", node.place)
            return ops.array(range(1, len(found.contents.enumeration) + 1))
        return self.variables.value_of(found)

    def _open(self, member: Member, context: Context) -> Any:
        if isinstance(member, Class):
            return member
        component = member.inner()
        if context.assigned is not None and component in context.assigned:
            return context.assigned[component]
        if not self.variables.is_present(component):
            raise Absent(f"{component.name} is switched off by its condition, so only connect() can name it.")
        return self.variables.content(component)

    def _member(
        self, holder: Any, name: str, subscripts: Sequence[syntax.Expression | None], context: Context
    ) -> Any:
        if isinstance(holder, np.ndarray):
            return ops.array(
                (self._member(each, name, subscripts, context) for each in holder.flat), holder.shape
            )
        if isinstance(holder, Class):
            holder = holder.contents
            if name in holder.enumeration:
                return list(holder.enumeration).index(name) + 1
        if isinstance(holder, Instance):
            found = self._open(member_of(holder, name, None), context)
        elif isinstance(holder, dict) and name in holder:
            found = holder[name]
        else:
            raise Mistake(f"there is no '{name}' inside this variable.")
        return self._subscripted(found, subscripts, context) if subscripts else found

    def _subscripted(self, base: Any, written: Sequence[syntax.Expression | None], context: Context) -> Any:
        subscripts = self._subscripts(ops.shape_of(base), written, context)
        if set(map(type, subscripts)) == {int}:
            return base[tuple(subscripts)]
        entries = list(base.flat)
        fetch = context.lookups.fetch if context.lookups else pick

        def entry(at: Any) -> Any:
            if not ops.is_symbolic(at):
                return entries[at]
            if entries and isinstance(entries[0], Instance | dict | str):
                return entries[self.variables.whole_number(at)]
            return self.effects.jumping(fetch(entries, at))

        return ops.each(entry, _positions(base.shape, subscripts))

    def _subscripts(
        self, shape: tuple[int, ...], written: Sequence[syntax.Expression | None], context: Context
    ) -> list[Any]:
        """From zero. In a branch that may not be taken, one that is out of range is NaN."""

        def checked(subscript: Any, size: int) -> Any:
            if ops.is_symbolic(subscript):
                return subscript - 1
            if isinstance(subscript, bool):
                raise Unsupported("Boolean subscripts")
            if not 1 <= subscript <= size:
                if context.guard is not True:
                    return ca.SX(math.nan)
                raise Mistake(f"subscript {subscript} is outside 1 to {size}.")
            return self.variables.whole_number(subscript) - 1

        if len(written) > len(shape):
            raise Mistake(f"there are {len(written)} subscripts on {ops.size_text(shape)}.")
        found, outer_end = [], context.end
        for at, size in zip(written, shape, strict=False):
            context.end = size
            value = ops.array(range(1, size + 1)) if at is None else self(at, context)
            found.append(
                value - 1 if type(value) is int and 1 <= value <= size else ops.each(checked, value, size)
            )
        context.end = outer_end
        return found

    def _operation(self, node: syntax.Operation, context: Context) -> Any:
        name, left = node.operator, self(node.operands[0], context)
        if len(node.operands) == 1:
            result = ops.UNARY[name](left)
            return ops.each(self.effects.jumping, result) if name == "not" else result
        if name in ("and", "or"):
            return self._logic(name, left, node.operands[1], context)
        right = self(node.operands[1], context)
        if name in ops.BINARY:
            return ops.BINARY[name](left, right)
        if ops.shape_of(left) or ops.shape_of(right):
            raise Mistake(f"{name} compares single values, not arrays.")
        if isinstance(left, str) and self.calls.has_formatted:
            raise Unsupported("comparing texts in a model that also calls String()")
        holds = ops.COMPARISONS[name](left, right)
        if (
            ops.is_symbolic(holds)
            and context.events
            and name not in ("==", "<>")
            and self.variables.moves(holds)
        ):
            return context.events.relation(holds, left - right if name.startswith(">") else right - left)
        return self.effects.jumping(holds)

    def _logic(self, name: str, left: Any, right: syntax.Expression, context: Context) -> Any:
        """The right side may rely on the left, as in `i <= n and x[i] > 0`."""
        if isinstance(left, bool) and left == (name == "or"):
            return left
        return ops.each(self.effects.jumping, ops.BINARY[name](left, self(right, context)))

    def _conditional(self, node: syntax.Conditional, context: Context) -> Any:
        """A parameter's choice stays open, unless the branches differ in their sizes or their states."""
        condition = self(node.condition, context)
        if ops.is_symbolic(condition):
            derivatives = self.calls.derivative_count
            try:
                then = self(node.then, context.under(condition))
                otherwise = self(node.otherwise, context.under(ops.negation(condition)))
                if self.calls.derivative_count == derivatives or not self.variables.follows_parameters(
                    condition
                ):
                    return ops.choose(condition, then, otherwise)
            except ModelFault:
                if not self.variables.follows_parameters(condition):
                    raise
        return self(node.then if self.variables.number(condition) else node.otherwise, context)

    def _array(self, node: syntax.Array, context: Context) -> Any:
        values = [self(element, context) for element in node.elements]
        if node.axis is None:
            return ops.array(values)
        try:
            return builtins.concatenate(node.axis, *values)
        except ValueError:
            raise Mistake("the rows or columns of a matrix differ in length.") from None

    def _range(self, node: syntax.Range, context: Context) -> Any:
        start, stop = (self.variables.number(self(end, context)) for end in (node.start, node.stop))
        step = self.variables.number(self(node.step, context)) if node.step else 1
        if step == 0:
            raise Mistake("a range has a step of zero.")
        # The allowance keeps 0:0.1:0.3 from losing its end to rounding.
        return ops.array(start + i * step for i in range(math.floor((stop - start) / step + 1e-12) + 1))

    def _comprehension(self, node: syntax.Comprehension, context: Context) -> Any:
        """The last iterator makes the first dimension."""
        backwards = node.iterators[::-1]
        vectors = [self._vector(values, context) for _, values in backwards]
        values = (
            self(
                node.body,
                replace(
                    context, iterators={**context.iterators, **dict(zip(dict(backwards), at, strict=True))}
                ),
            )
            for at in itertools.product(*vectors)
        )
        return ops.array(values, tuple(map(len, vectors)))

    def _vector(self, node: syntax.Expression, context: Context) -> list[Any]:
        values = self(node, context)
        if len(ops.shape_of(values)) != 1:
            raise Mistake("a loop runs over a vector, such as 1:n.")
        return list(values)


def _positions(shape: tuple[int, ...], subscripts: list[Any]) -> Any:
    whole = [ops.array(range(size)) for size in shape[len(subscripts) :]]
    positions: Any = 0
    for subscript, size in zip(subscripts + whole, shape, strict=True):
        positions = ops.each(
            lambda outer, inner=subscript, size=size: ops.each(lambda at: outer * size + at, inner), positions
        )
    return positions
