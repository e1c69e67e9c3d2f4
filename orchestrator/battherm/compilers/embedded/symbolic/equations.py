"""Unrolls a model's equations, algorithms and bindings into scalar equations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from battherm.compilers.embedded.faults import Mistake, ModelFault, Place, Unsupported
from battherm.compilers.embedded.flattening.classes import Component, Scope
from battherm.compilers.embedded.flattening.modifiers import Modifier
from battherm.compilers.embedded.frontend import syntax
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.connections import Connections
from battherm.compilers.embedded.symbolic.context import Context
from battherm.compilers.embedded.symbolic.expressions import Evaluator
from battherm.compilers.embedded.symbolic.loops import plain_sides
from battherm.compilers.embedded.symbolic.variables import Scalar, selected


@dataclass(frozen=True, slots=True)
class Equation:
    """`jumps` are the comparisons, roundings and subscripts that may be inside it: no derivative shows them."""

    left: Any
    right: Any
    place: Place | None
    jumps: Sequence[Any] = ()

    def residual(self) -> Any:
        """The left side less the right."""
        return ops.subtract(ops.as_symbolic(self.left), self.right)


def residuals_of(equations: Sequence[Equation]) -> Any:
    """The residuals of all of them, as a column."""
    return ops.column(each.left for each in equations) - ops.column(each.right for each in equations)


class Unroller:
    """Gives the scalar equations of a model, scope by scope. It collects the `connections` meanwhile."""

    def __init__(self, evaluate: Evaluator) -> None:
        self.connections = Connections(evaluate)
        self._evaluate, self._variables = evaluate, evaluate.variables
        self._algorithms = evaluate.calls.algorithms
        self._bindings: dict[Any, tuple[Any, list[Any]]] = {}

    def running(self, scope: Scope) -> list[Equation]:
        """From the equations and algorithms that hold throughout a run."""
        context = Context(scope, self._evaluate.events, self._evaluate.lookups)
        return self._sections(scope.definition.equations, scope.definition.algorithms, context)

    def initial(self, scope: Scope) -> list[Equation]:
        """Assertions among these hold at the start alone."""
        definition, assertions = scope.definition, self._evaluate.effects.assertions
        known = len(assertions)
        context = Context(scope, None, self._evaluate.lookups)
        found = self._sections(definition.initial_equations, definition.initial_algorithms, context)
        for index, assertion in enumerate(assertions[known:], known):
            if not self._variables.follows_parameters(assertion.holds):
                later = ops.negation(self._evaluate.events.initial)
                assertions[index] = replace(assertion, holds=ops.disjunction(later, assertion.holds))
        return found

    def bound(self, component: Component, source: Modifier) -> list[Equation]:
        """From `Real x = ...`, or a modifier that says the same."""
        value, place, key = source.written.value, source.written.place, (source.written.value, source.scope)
        assert value is not None
        try:
            if key not in self._bindings:
                self._take_jumps()
                context = Context(source.scope, self._evaluate.events, self._evaluate.lookups)
                self._bindings[key] = self._evaluate(value, context), self._take_jumps()
            whole, jumps = self._bindings[key]
            return _scalar_equations(self._variables.value(component), selected(whole, source), place, jumps)
        except ModelFault as fault:
            raise fault.at(place) from None

    def _sections(
        self,
        equations: Sequence[syntax.Clause],
        algorithms: Sequence[Sequence[syntax.Clause]],
        context: Context,
    ) -> list[Equation]:
        found = list(self._clauses(equations, context))
        return found + [equation for section in algorithms for equation in self._algorithm(section, context)]

    def _clauses(self, clauses: Sequence[syntax.Clause], context: Context) -> Iterator[Equation]:
        for clause in clauses:
            try:
                self._take_jumps()
                yield from self._clause(clause, context)
            except ModelFault as fault:
                raise fault.at(clause.place) from None

    def _clause(self, clause: syntax.Clause, context: Context) -> Iterator[Equation]:
        match clause:
            case syntax.Equality(left=syntax.Outputs(targets=targets), right=syntax.Call() as call):
                results, jumps = self._evaluate.calls.outputs(call, context), self._take_jumps()
                for target, result in zip(targets, results, strict=False):
                    if target is not None:
                        yield from _scalar_equations(
                            self._evaluate(target, context), result, clause.place, jumps
                        )
            case syntax.Equality():
                sides = self._evaluate(clause.left, context), self._evaluate(clause.right, context)
                yield from _scalar_equations(*sides, clause.place, self._take_jumps())
            case syntax.For():
                yield from self._loop(clause, context)
            case syntax.If():
                yield from self._if(clause, context)
            case syntax.When():
                yield from self._when(clause, context)
            case syntax.Connect() if context.guard is True:
                self.connections.add(clause, context)
            case syntax.Invocation():
                self._algorithms.invoke(clause, context)
            case syntax.Unhandled():
                raise Unsupported(clause.construct)
            case _:
                raise Unsupported(f"{type(clause).__name__.lower()} in this place")

    def _loop(self, loop: syntax.For, context: Context) -> Iterator[Equation]:
        """Plain equations are evaluated for all passes at once, and the other clauses pass by pass."""
        points = list(self._evaluate.points(loop.iterators, context))
        plain = [plain_sides(self._evaluate, clause, points) for clause in loop.body]
        for index, point in enumerate(points):
            for clause, sides in zip(loop.body, plain, strict=True):
                if sides:
                    yield Equation(*sides[index], clause.place)
                else:
                    yield from self._clauses([clause], point)

    def _if(self, clause: syntax.If, context: Context) -> Iterator[Equation]:
        """Parameters that select equations are compiled in. Those that only guard assertions need not be."""
        condition = self._evaluate(clause.condition, context)
        only_asserts = all(isinstance(each, syntax.Invocation) for each in (*clause.then, *clause.otherwise))
        if not ops.is_symbolic(condition) or (
            self._variables.follows_parameters(condition) and not only_asserts
        ):
            yield from self._clauses(
                clause.then if self._variables.number(condition) else clause.otherwise, context
            )
            return
        jumps = self._take_jumps()
        then = list(self._clauses(clause.then, context.under(condition)))
        otherwise = list(self._clauses(clause.otherwise, context.under(ops.negation(condition))))
        if len(then) != len(otherwise):
            raise Mistake(
                f"the branches of this if have {len(then)} and {len(otherwise)} equations. Give each as many."
            )
        by_left = {self._variables.scalar_of(equation.left): equation for equation in otherwise}
        lefts = [self._variables.scalar_of(equation.left) for equation in then]
        is_assignments = None not in by_left and len(by_left) == len(then) and set(lefts) == set(by_left)
        for one, other in zip(
            then, [by_left[left] for left in lefts] if is_assignments else otherwise, strict=True
        ):
            if is_assignments:
                sides = one.left, ops.choose(condition, one.right, other.right)
            else:
                sides = ops.choose(condition, one.residual(), other.residual()), 0
            yield Equation(*sides, one.place, [*jumps, *one.jumps, *other.jumps])

    def _when(self, clause: syntax.When, context: Context) -> Iterator[Equation]:
        """Each variable keeps its previous value, unless a branch fires."""
        if context.guard is not True or context.events is None:
            raise Unsupported("a when-clause inside another clause, or among the initial equations")
        triggers = [self._algorithms.trigger(condition, context) for condition, _ in clause.branches]
        jumps = self._take_jumps()
        values: dict[Scalar, Any] = {}
        for index, (fires, (_, body)) in reversed(
            list(enumerate(zip(triggers, clause.branches, strict=True)))
        ):
            is_first = ops.negation(ops.reduce(ops.disjunction, False, ops.array(triggers[:index])))
            for equation in self._clauses(
                body, replace(context.under(ops.conjunction(fires, is_first)), events=None)
            ):
                if (target := self._variables.scalar_of(equation.left)) is None:
                    raise Mistake(
                        "in a when-clause, each equation has one variable on its left.", equation.place
                    )
                target.is_discrete = True
                otherwise = values[target] if target in values else self._variables.previous(target.symbol)
                values[target] = ops.choose(fires, equation.right, otherwise)
                jumps += equation.jumps
        for target, value in values.items():
            yield Equation(target.symbol, value, clause.place, jumps_inside(jumps, value))

    def _algorithm(self, statements: Sequence[syntax.Clause], context: Context) -> Iterator[Equation]:
        """A variable enters an algorithm with its start value, or if it is discrete with its previous one."""
        place = statements[0].place if statements else None
        try:
            targets = list(self._algorithms.targets(statements, context))
        except ModelFault as fault:
            raise fault.at(place) from None
        assigned: dict[Component | str, Any] = {}
        for variable, is_in_when in targets:
            value = self._variables.value(variable)
            if variable not in self._variables.scalars:
                raise Mistake(f"{variable.name} has its value already, and cannot be assigned.", place)
            for scalar in self._variables.scalars[variable]:
                scalar.is_discrete |= is_in_when
            is_discrete = any(scalar.is_discrete for scalar in self._variables.scalars[variable])
            if is_discrete and context.events:
                assigned[variable] = ops.each(self._variables.previous, value)
            else:
                start = self._variables.attribute(variable, "start")
                assigned[variable] = ops.each(lambda _: 0, value) if start is None else start
        self._take_jumps()
        self._algorithms.run(statements, replace(context, assigned=assigned))
        jumps = self._take_jumps()
        for variable in dict(targets):
            for symbol, result in zip(
                *map(ops.elements, (self._variables.value(variable), assigned[variable])), strict=True
            ):
                yield Equation(symbol, result, place, jumps_inside(jumps, result))

    def _take_jumps(self) -> list[Any]:
        jumps = self._evaluate.effects.jumps
        taken, jumps[:] = list(jumps), []
        return taken


def jumps_inside(jumps: Sequence[Any], *wholes: Any) -> list[Any]:
    """Those of `jumps` that are part of these expressions."""
    seen, waiting = set(), [whole for whole in wholes if jumps and ops.is_symbolic(whole)]
    while waiting:
        node = waiting.pop()
        if node.element_hash() not in seen:
            seen.add(node.element_hash())
            waiting += [node.dep(i) for i in range(0 if node.is_leaf() else node.n_dep())]
    return [jump for jump in jumps if jump.element_hash() in seen]


def _scalar_equations(left: Any, right: Any, place: Place | None, jumps: Sequence[Any]) -> list[Equation]:
    if isinstance(left, dict) and isinstance(right, dict) and left.keys() == right.keys():
        return [each for name in left for each in _scalar_equations(left[name], right[name], place, jumps)]
    lefts, rights = ops.elements(left), ops.elements(right)
    if lefts or rights:
        ops.check_sizes(left, right)
    if len(lefts) != len(rights):
        raise Mistake("the two sides of this equation are not of one type.")
    pairs = [pair for pair in zip(lefts, rights, strict=True) if not isinstance(pair[0], str)]
    # Each element of an array equation has its own share of the jumps.
    return [
        Equation(*pair, place, jumps if len(pairs) == 1 else jumps_inside(jumps, *pair)) for pair in pairs
    ]
