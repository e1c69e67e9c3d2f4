"""Calls: of built-in functions, of Modelica functions, which are inlined, and of record constructors."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import casadi as ca
import numpy as np

from battherm.compilers.embedded.faults import Mistake, Unsupported
from battherm.compilers.embedded.flattening.classes import Class, Component, Instance, literal_modifier
from battherm.compilers.embedded.flattening.modifiers import binding
from battherm.compilers.embedded.frontend import syntax
from battherm.compilers.embedded.symbolic import builtins
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.algorithms import Algorithms
from battherm.compilers.embedded.symbolic.context import Context, Evaluate
from battherm.compilers.embedded.symbolic.events import Events
from battherm.compilers.embedded.symbolic.lookups import identity
from battherm.compilers.embedded.symbolic.variables import Variables
from battherm.errors import did_you_mean

_DEEPEST_RECURSION = 60
_REDUCTIONS = {"sum": "+", "product": ".*"}


class Calls:
    """`derivative_count` goes up with each der(). String() is good for messages only, and sets `has_formatted`."""

    def __init__(self, evaluate: Evaluate, variables: Variables, events: Events) -> None:
        self.algorithms = Algorithms(evaluate, variables, events, self.outputs)
        self.derivative_count = 0
        self.has_formatted = False
        self._evaluate, self._variables, self._events = evaluate, variables, events
        self._results: dict[Any, tuple[list[Any], list[Any], Any]] = {}
        self._depth = 0

    def value(self, node: syntax.Call, context: Context) -> Any:
        """The call's first output."""
        results = self.outputs(node, context)
        if not results:
            raise Mistake(f"{node.function} has no output, so it has no value.", node.function.place)
        return results[0]

    def outputs(self, node: syntax.Call, context: Context) -> list[Any]:
        """All the call's outputs, in the order of their declarations."""
        called = self._called(node.function, context)
        if called is None:
            return [self._built_in(str(node.function), node, context)]
        arguments = [self._evaluate(argument, context) for argument in node.arguments]
        named = {name: self._evaluate(argument, context) for name, argument in node.named.items()}
        if called.definition.kind == "record":
            return [self._record(called, arguments, named, context)]
        inputs = [each for each in called.contents.components() if "input" in each.prefixes]
        return self._call(called.contents, _matched(inputs, arguments, named, str(node.function)), context)

    def derivative(self, value: Any) -> Any:
        """der() of a single value or an array."""
        self.derivative_count += 1
        return ops.each(self._derivative, value)

    def _called(self, name: syntax.Reference, context: Context) -> Class | None:
        """None for a built-in function."""
        if len(name.names) == 1:
            found = (context.scope.root() if name.is_global else context.scope).find(name.names[0])
            if not isinstance(found, Class) or found.definition.kind == "built-in":
                return None
        if name.names[0] == "Connections":
            raise Unsupported("overconstrained connections")
        resolved = self._evaluate.resolve(name, context)
        if not isinstance(resolved, Class) or resolved.definition.kind not in ("function", "record"):
            raise Unsupported(f"calling {name}, which is neither a function nor a record", name.place)
        return resolved

    def _built_in(self, name: str, node: syntax.Call, context: Context) -> Any:
        first = node.arguments[0] if node.arguments else None
        if name == "noEvent" and first:
            return self._evaluate(first, replace(context, events=None))
        if name == "size" and first:
            return self._size(first, [self._evaluate(axis, context) for axis in node.arguments[1:]], context)
        if name in ("sum", "product", "min", "max") and isinstance(first, syntax.Comprehension):
            terms = [self._evaluate(first.body, at) for at in self._evaluate.points(first.iterators, context)]
            if terms and ops.shape_of(terms[0]) and name in _REDUCTIONS:
                return functools.reduce(ops.BINARY[_REDUCTIONS[name]], terms)
            return builtins.FUNCTIONS[name](ops.array(terms))
        if name in ("pre", "der"):
            context = replace(context, assigned=None)
        values = [self._evaluate(argument, context) for argument in node.arguments]
        self.has_formatted |= name == "String"
        if name in builtins.FUNCTIONS:
            sizes = builtins.SIZE_ARGUMENTS.get(name, slice(0))
            values[sizes] = map(self._variables.size, values[sizes])
            named = {key: self._evaluate(argument, context) for key, argument in node.named.items()}
            return builtins.FUNCTIONS[name](*values, **named)
        return self._operator(name, values, context)

    def _operator(self, name: str, values: list[Any], context: Context) -> Any:
        """The built-in functions that know of time and events."""
        jumping = self._evaluate.effects.jumping

        def down(value: Any) -> Any:
            if context.events and self._variables.moves(value):
                return context.events.floor(value)
            return jumping(ops.floor(value))

        def sign(value: Any) -> Any:
            return jumping(ops.sign(value))

        match name:
            case _ if name in builtins.ROUNDINGS:
                return ops.each(lambda *scalars: builtins.ROUNDINGS[name](down, *scalars), *values)
            case "sign":
                return ops.each(sign, *values)
            case "der":
                return self.derivative(*values)
            case "pre":
                return ops.each(self._variables.previous, *values)
            case "edge":
                return ops.each(lambda on: ops.choose(self._variables.previous(on), 0, on), *values)
            case "change":
                return ops.each(
                    lambda now: jumping(ops.COMPARISONS["<>"](now, self._variables.previous(now))), *values
                )
            case "initial":
                return self._events.initial
            case "sample" if len(values) == 2:
                return self._events.sample((self._variables.time - values[0]) / values[1])
            case "getInstanceName":
                return context.scope.instance.prefix[:-1]
        raise Unsupported(f"{name}()")

    def _size(self, of: syntax.Expression, axes: list[Any], context: Context) -> Any:
        value = (
            self._evaluate.resolve(of, context)
            if isinstance(of, syntax.Reference)
            else self._evaluate(of, context)
        )
        shape = ops.shape_of(value)
        if not axes:
            return ops.array(shape)
        if not 1 <= (axis := self._variables.whole_number(axes[0])) <= len(shape):
            raise Mistake(f"{ops.size_text(shape)} has no dimension {axis}.")
        return shape[axis - 1]

    def _derivative(self, value: Any) -> Any:
        if not ops.is_symbolic(value):
            return 0.0
        for symbol in [value] if value.is_symbolic() else ca.symvar(value):
            scalar = self._variables.by_symbol.get(symbol.element_hash())
            if scalar and scalar.name.startswith("der("):
                raise Unsupported(f"the second derivative der({scalar.name})")
        return self._variables.time_derivative(value)

    def _record(self, kind: Class, arguments: list[Any], named: Mapping[str, Any], context: Context) -> Any:
        fields = [
            field
            for field in kind.contents.components()
            if not (field.prefixes & {"final", "protected", "constant"} and binding(field.modifiers))
        ]
        given = {
            f.declaration.name: value
            for f, value in _matched(fields, arguments, named, kind.definition.name).items()
        }
        modifiers = [literal_modifier(given, context.scope, None)]
        return self._variables.value_of(Instance(kind, modifiers, is_static=True))

    def _call(self, function: Instance, given: dict[Component, Any], outer: Context) -> list[Any]:
        surplus = {
            each: value for each, value in given.items() if len(ops.shape_of(value)) > len(each.dimensions)
        }
        if surplus:
            # A function of single values applies to each element of an array.
            ops.check_sizes(*(np.empty(len(value)) for value in surplus.values()))
            rows = [dict(zip(surplus, row, strict=True)) for row in zip(*surplus.values(), strict=True)]
            return [ops.array(self._call(function, given | row, outer)[0] for row in rows)]
        jumps = self._evaluate.effects.jumps
        key = (
            function,
            outer.lookups is None,
            identity(outer.guard),
            *((c, identity(v)) for c, v in given.items()),
        )
        if key not in self._results:
            if self._depth > _DEEPEST_RECURSION:
                raise Unsupported(f"the recursion in {function.definition.name}, whose depth is not fixed")
            first_jump, self._depth = len(jumps), self._depth + 1
            try:
                results = self._inline(function, given, outer)
            finally:
                self._depth -= 1
            # The arguments are kept, since their identities hold only while they live.
            self._results[key] = results, jumps[first_jump:], (given, outer.guard)
        else:
            jumps += self._results[key][1]
        return self._results[key][0]

    def _inline(self, function: Instance, given: dict[Component, Any], outer: Context) -> list[Any]:
        assigned: dict[Component | str, Any] = dict(given.items())
        context = Context(function.scopes[0], None, outer.lookups, outer.guard, {}, assigned)
        for component in function.components():
            if component not in given:
                assigned[component] = self._first_value(component, context)
        for component, value in given.items():
            declared = self._local_shape(component, value, context)
            if declared != ops.shape_of(value):
                sizes = f"{ops.size_text(declared)}, but is given {ops.size_text(ops.shape_of(value))}"
                raise Mistake(f"{function.definition.name} takes {component.name} as {sizes}.")
        if "partial" in function.definition.prefixes:
            raise Mistake(f"the function {function.definition.name} is partial. Redeclare it.")
        sections = [(scope, section) for scope in function.scopes for section in scope.definition.algorithms]
        if len(sections) > 1:
            raise Unsupported(
                f"the function {function.definition.name}, which has several algorithm sections"
            )
        for scope, section in sections:
            self.algorithms.run(section, replace(context, scope=scope))
        return [assigned[each] for each in function.components() if "output" in each.prefixes]

    def _first_value(self, component: Component, context: Context) -> Any:
        try:
            if source := binding(component.modifiers):
                return self._variables.bound_value(source, replace(context, scope=source.scope))
            if "input" in component.prefixes and component.parent.owner is None:
                raise Mistake(f"{component.parent.definition.name} is called with no {component.name}.")
            value: Any = "" if component.base_type == "String" else 0
            if not component.base_type:
                record = Instance(component.type, component.modifiers, component, is_static=True)
                value = {
                    field.declaration.name: self._first_value(field, context) for field in record.components()
                }
            shape = self._local_shape(component, None, context)
            return ops.array([value] * math.prod(shape), shape) if shape else value
        except Unsupported as refusal:
            raise refusal.at(component.place) from None

    def _local_shape(self, component: Component, value: Any, context: Context) -> tuple[int, ...]:
        given = (*ops.shape_of(value), *[0] * len(component.dimensions))
        return tuple(
            given[axis]
            if size is None
            else self._variables.size(self._evaluate(size, replace(context, scope=scope)))
            for axis, (size, scope) in enumerate(component.dimensions)
        )


def _matched(
    inputs: Sequence[Component], arguments: Sequence[Any], named: Mapping[str, Any], called: str
) -> dict[Component, Any]:
    if len(arguments) > len(inputs):
        raise Mistake(f"{called} takes {len(inputs)} arguments, but is given {len(arguments)}.")
    by_name = {each.declaration.name: each for each in inputs[len(arguments) :]}
    for name in named.keys() - by_name.keys():
        raise Mistake(f"{called} has no further argument '{name}'.{did_you_mean(name, by_name)}")
    return dict(zip(inputs, arguments, strict=False)) | {
        by_name[name]: value for name, value in named.items()
    }
