"""Gives each component its size, and each variable its value or its symbols."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np

from battherm.compilers.embedded.faults import Mistake, ModelFault, Unsupported
from battherm.compilers.embedded.flattening.classes import Component, Instance
from battherm.compilers.embedded.flattening.modifiers import Modifier, binding
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.context import Context, Evaluate

_MOST_ELEMENTS = 2_000_000
_DEEPEST_NESTING = 100
_IN_PROGRESS = object()


@dataclass(eq=False, slots=True)
class Scalar:
    """One element of a variable, or its `derivative`, or its `previous` value. `index` is row-major."""

    name: str
    symbol: Any
    component: Component
    index: int
    is_discrete: bool = False
    derivative: "Scalar | None" = None
    previous: "Scalar | None" = None

    def related(self, operator: str) -> "Scalar":
        """A new scalar for `der` or `pre` of this one."""
        name = f"{operator}({self.name})"
        return Scalar(name, ca.SX.sym(name), self.component, self.index, self.is_discrete)


class Variables:
    """A parameter is `settable` if it is not final, follows from no settable one, and is not `structural`.

    A structural one fixes a size or selects equations. Whatever asks `number` for a value makes it so. The
    names of those that had symbols by then are in `newly_structural`, and call for a new start.
    """

    def __init__(self, evaluate: Evaluate, structural: Collection[str]) -> None:
        self.settable: dict[Component, Any] = {}
        self.structural: set[Component] = set()
        self.newly_structural: set[str] = set()
        self.scalars: dict[Component, list[Scalar]] = {}
        self.by_symbol: dict[int, Scalar] = {}
        self.parameter_symbols: dict[int, tuple[Component, float]] = {}
        self.time = ca.SX.sym("time")
        self._evaluate, self._structural_names = evaluate, structural
        self._known: dict[tuple[str, object], Any] = {}

    def walk(self, instance: Instance) -> Iterator[Instance | Component]:
        """It, and all instances and variables that are present inside it."""
        yield instance
        for component in instance.own_components_first():
            if component.inner() is not component or not self.is_present(component):
                continue
            if "stream" in component.prefixes:
                raise Unsupported(f"stream variables, such as {component.name}", component.place)
            if component.base_type:
                yield component
            else:
                for inner in ops.boxed(self.instances(component)).flat:
                    yield from self.walk(inner)

    def is_present(self, component: Component) -> bool:
        """False if its condition switches it off."""
        return component.condition is None or bool(self._once("condition", component, self._condition))

    def shape(self, component: Component) -> tuple[int, ...]:
        """Its sizes. Parameters that they follow from become structural."""
        shape: tuple[int, ...] = self._once("size", component, self._shape)
        return shape

    def instances(self, component: Component) -> Any:
        """The instance of a component that has components of its own, or an array of those."""
        return self._once("parts", component, self._instances)

    def value(self, component: Component) -> Any:
        """Numbers where they are known while compiling, and else symbols or expressions of them."""
        return self._once("value", component, self._value)

    def value_of(self, resolved: Any) -> Any:
        """Instances become records."""
        if isinstance(resolved, Instance):
            present = [each for each in resolved.components() if self.is_present(each)]
            return {each.declaration.name: self.value_of(self.content(each.inner())) for each in present}
        if isinstance(resolved, np.ndarray) and resolved.size and isinstance(resolved.flat[0], Instance):
            return ops.each(self.value_of, resolved)
        return resolved

    def content(self, component: Component) -> Any:
        """Its value, or its instances if it has components of its own."""
        return self.value(component) if component.base_type else self.instances(component)

    def attribute(self, component: Component, name: str) -> Any:
        """At the variable's full size, or None if it is not set."""
        if (found := component.attribute(name)) is None:
            return None
        modifier, shape = found[0], self.shape(component)
        value = self.bound_value(modifier)
        given = ops.shape_of(value)
        if given and given != shape[len(shape) - len(given) :]:
            sizes = f"{ops.size_text(given)}, but the variable is {ops.size_text(shape)}"
            raise Mistake(f"the {name} of {component.name} is {sizes}.", modifier.written.place)
        return np.broadcast_to(ops.boxed(value), shape) if shape else value

    def is_fixed(self, component: Component) -> list[bool]:
        """For each element."""
        stated = self.attribute(component, "fixed")
        if stated is None:
            return [component.variability in ("parameter", "constant")] * math.prod(self.shape(component))
        return [bool(flag) for flag in ops.elements(self.number(stated))]

    def bound_value(self, modifier: Modifier, context: Context | None = None) -> Any:
        """One element's part of a modifier's value. The whole is worked out once, for all elements."""
        written, key = modifier.written, ("modifier", (modifier.written.value, modifier.scope))
        assert written.value is not None
        try:
            if context is not None:
                value = self._evaluate(written.value, context)
            elif (value := self._known.get(key)) is None:
                value = self._known[key] = self._evaluate(written.value, Context(modifier.scope))
            return selected(value, modifier)
        except ModelFault as fault:
            raise fault.at(written.place) from None

    def number(self, value: Any) -> Any:
        """The value as it is with the present parameters, which from now on cannot change without a build."""
        if not ops.is_symbolic(value):
            return ops.each(self.number, value) if isinstance(value, np.ndarray) else value
        if not self.follows_parameters(value):
            raise Unsupported("a size, range or connection that depends on a variable")
        symbols = ca.symvar(value)
        used = [self.parameter_symbols[symbol.element_hash()] for symbol in symbols]
        for component, _ in used:
            if self.settable[component] is None:
                raise no_value(component)
            self.newly_structural.add(component.name)
        number = float(
            ca.evalf(ca.substitute(value, ops.column(symbols), ops.column(each for _, each in used)))
        )
        return int(number) if number.is_integer() else number

    def whole_number(self, value: Any) -> int:
        """As `number`, but it raises `Mistake` for a fraction."""
        number = self.number(value)
        if not isinstance(number, int | float) or not float(number).is_integer():
            raise Mistake(f"{number} stands where a whole number is needed.")
        return int(number)

    def size(self, value: Any) -> int:
        """A dimension, which may be written as an enumeration."""
        size = len(value) if isinstance(value, np.ndarray) else self.whole_number(value)
        if size < 0:
            raise Mistake(f"a size is {size}. It must not be negative.")
        return size

    def follows_parameters(self, value: Any) -> bool:
        """Whether it depends on nothing but settable parameters."""
        return all(symbol.element_hash() in self.parameter_symbols for symbol in _symbols_in(value))

    def moves(self, value: Any) -> bool:
        """Whether it can change between events."""
        hashes = [symbol.element_hash() for symbol in _symbols_in(value)]
        found = (self.by_symbol.get(each) for each in hashes)
        return self.time.element_hash() in hashes or any(each and not each.is_discrete for each in found)

    def scalar_of(self, value: Any) -> Scalar | None:
        """None if it is more than a variable's bare symbol."""
        return self.by_symbol.get(value.element_hash()) if ops.is_symbolic(value) else None

    def previous(self, value: Any) -> Any:
        """The symbol for pre(value)."""
        scalar = self.scalar_of(value)
        if scalar is None and not self.follows_parameters(value):
            raise Unsupported("pre(), edge() or change() of anything but a variable")
        if scalar is None or scalar.component.variability == "parameter":
            return value
        if scalar.previous is None:
            scalar.previous = self._register(scalar.related("pre"))
            scalar.previous.is_discrete = True
        return scalar.previous.symbol

    def time_derivative(self, value: Any) -> Any:
        """By the chain rule. Each continuous variable in it gets a derivative, if it had none."""
        found = (self.scalar_of(symbol) for symbol in ([value] if value.is_symbolic() else ca.symvar(value)))
        moving = [scalar for scalar in found if scalar and not scalar.is_discrete]
        rates = []
        for scalar in moving:
            scalar.derivative = scalar.derivative or self._register(scalar.related("der"))
            rates.append(scalar.derivative.symbol)
        if moving and value.is_symbolic():
            return rates[0]
        along = ops.column([self.time, *(scalar.symbol for scalar in moving)])
        return ca.densify(ca.jtimes(value, along, ops.column([1, *rates])))

    def _register(self, scalar: Scalar) -> Scalar:
        self.by_symbol[scalar.symbol.element_hash()] = scalar
        return scalar

    def _once(self, what: str, component: Component, work: Any) -> Any:
        key = what, component
        if key not in self._known:
            self._known[key] = _IN_PROGRESS
            try:
                self._known[key] = work(component)
            except ModelFault as fault:
                del self._known[key]
                raise fault.at(component.place) from None
        if self._known[key] is _IN_PROGRESS:
            raise Unsupported(f"the {what} of {component.name} depending on itself", component.place)
        return self._known[key]

    def _condition(self, component: Component) -> Any:
        assert component.condition is not None
        return self.number(self._evaluate(component.condition, Context(component.scope)))

    def _shape(self, component: Component) -> tuple[int, ...]:
        shape = []
        for axis, (size, scope) in enumerate(component.dimensions):
            if size is not None:
                shape.append(self.size(self._evaluate(size, Context(scope))))
                continue
            source = binding(component.modifiers) or (component.attribute("start") or [None])[0]
            given = ops.shape_of(self.bound_value(source)) if source else ()
            if axis >= len(given):
                raise Mistake(
                    f"{component.name} takes its size from its value, and has no array as its value."
                )
            shape.append(given[axis])
        if math.prod(shape) > _MOST_ELEMENTS:
            raise Unsupported(f"{component.name} with {math.prod(shape):,} elements")
        return tuple(shape)

    def _instances(self, component: Component) -> Any:
        if component.parent.depth > _DEEPEST_NESTING:
            raise Mistake(f"{component.type.definition.name} contains itself.")
        shape, kind = self.shape(component), component.type
        if "partial" in kind.definition.prefixes and not component.parent.is_static:
            raise Mistake(f"{component.name} is of the partial class {kind.definition.name}. Redeclare it.")
        made = [
            Instance(
                kind,
                component.modifiers,
                component,
                tuple(zip(at, shape, strict=True)),
                is_static=component.parent.is_static,
            )
            for at in np.ndindex(shape)
        ]
        return ops.array(made, shape) if shape else made[0]

    def _value(self, component: Component) -> Any:
        if component.parent.definition.kind == "function":
            raise Unsupported(f"{component.name} being used before its declaration in a function")
        source = binding(component.modifiers)
        is_constant = component.parent.is_static or component.variability == "constant"
        if not is_constant and component.variability != "parameter" and component.base_type != "String":
            return self._symbols(component)
        if source is None and not is_constant and not all(self.is_fixed(component)):
            if any(self.is_fixed(component)):
                raise Unsupported(f"the parameter {component.name}, which is fixed only in part")
            return self._symbols(component)
        value = self._declared_value(component, source)
        if component.parent.is_static or is_constant or component.base_type == "String":
            if value is None:
                raise no_value(component)
            return value
        return self._parameter(component, value)

    def _declared_value(self, component: Component, source: Modifier | None) -> Any:
        """A start value stands in for a missing one, unless it only comes with the type."""
        shape = self.shape(component)
        if 0 in shape:
            return np.empty(shape, object)
        if source is None:
            start = component.attribute("start")
            return self.attribute(component, "start") if start and not start[1] else None
        value = self.bound_value(source)
        if ops.shape_of(value) != shape or any(type(each) is dict for each in ops.boxed(value).flat):
            sizes = f"{ops.size_text(shape)}, but its value is {ops.size_text(ops.shape_of(value))}"
            raise Mistake(f"{component.name} is {sizes}.", source.written.place)
        return value

    def _parameter(self, component: Component, value: Any) -> Any:
        is_open = "final" not in component.prefixes
        follows_others = value is not None and any(map(_symbols_in, ops.elements(value)))
        is_whole = component.base_type not in ("Real", "Boolean")
        if follows_others and not self.follows_parameters(value):
            free = (self.by_symbol.get(symbol.element_hash()) for symbol in _symbols_in(value))
            if not all(each is None or each.component.variability == "parameter" for each in free):
                raise Mistake(
                    f"the parameter {component.name} depends on a variable. Make it a variable too."
                )
            return value
        if is_whole or "evaluate" in component.prefixes or component.name in self._structural_names:
            if value is None:
                raise no_value(component)
            if is_open:
                self.structural.add(component)
            return ops.each(self.whole_number, value) if is_whole else self.number(value)
        if follows_others or (value is not None and not is_open):
            return value
        if not is_open:
            raise no_value(component)
        shape = self.shape(component)
        self.settable[component] = default = None if value is None else self.number(value)
        symbols: list[Any] = ca.SX.sym(component.name, math.prod(shape)).elements()
        defaults = [math.nan] * len(symbols) if default is None else ops.elements(default)
        for symbol, number in zip(symbols, defaults, strict=True):
            self.parameter_symbols[symbol.element_hash()] = component, number
        return ops.array(symbols, shape) if shape else symbols[0]

    def _symbols(self, component: Component) -> Any:
        shape = self.shape(component)
        symbols: list[Any] = ca.SX.sym(component.name, math.prod(shape)).elements()
        is_discrete = component.base_type != "Real" or component.variability != "continuous"
        self.scalars[component] = [
            self._register(Scalar(name, symbol, component, index, is_discrete))
            for index, (name, symbol) in enumerate(
                zip(element_names(component.name, shape), symbols, strict=True)
            )
        ]
        return ops.array(symbols, shape) if shape else symbols[0]


def selected(value: Any, modifier: Modifier) -> Any:
    """The part of `value` that the modifier's selectors pick."""
    for selector in modifier.selectors:
        if isinstance(selector, str):
            if not isinstance(value, dict) or selector not in value:
                raise Mistake(f"this value should be a record that has '{selector}'.")
            value = value[selector]
        elif isinstance(value, np.ndarray):  # a single value goes to every element, as if with `each`
            if len(value) != selector[1]:
                raise Mistake(
                    f"{len(value)} values are given for {selector[1]} components. Is `each` missing?"
                )
            value = value[selector[0]]
    return value


def no_value(component: Component) -> Mistake:
    """The fault for a parameter or constant that needs a value and has none."""
    return Mistake(f"{component.name} has no value. Give it one.", component.place)


def element_names(name: str, shape: tuple[int, ...]) -> list[str]:
    """Such as `T[1,2]`, in row-major order."""
    return [f"{name}[{','.join(str(i + 1) for i in at)}]" if at else name for at in np.ndindex(shape)]


def _symbols_in(value: Any) -> Sequence[Any]:
    symbolic = [each for each in ops.elements(value) if ops.is_symbolic(each)]
    return ca.symvar(ca.vcat(symbolic)) if symbolic else []
