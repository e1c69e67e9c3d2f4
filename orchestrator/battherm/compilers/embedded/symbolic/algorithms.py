"""Runs statements on symbols. Where a condition is not known yet, both branches run and their results merge."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from battherm.compilers.embedded.faults import Mistake, ModelFault, Unsupported
from battherm.compilers.embedded.flattening.classes import Component, Instance
from battherm.compilers.embedded.frontend import syntax
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.context import Context, Evaluate
from battherm.compilers.embedded.symbolic.events import Events
from battherm.compilers.embedded.symbolic.lookups import identity
from battherm.compilers.embedded.symbolic.variables import Variables

_EXITS = ("break", "return")
_MOST_PASSES = 100_000
_MOST_OPEN_PASSES = 300
_MIRRORED = {"<": ">", "<=": ">="}
_WARNING = 1  # AssertionLevel.warning

Outputs = Callable[[syntax.Call, Context], list[Any]]
Branch = Callable[[Context], None]


class Algorithms:
    """Beside the variables, `context.assigned` holds under `break` and `return` whether those have been met."""

    def __init__(self, evaluate: Evaluate, variables: Variables, events: Events, outputs: Outputs) -> None:
        self._evaluate, self._variables, self._events, self._outputs = evaluate, variables, events, outputs

    def run(self, statements: Sequence[syntax.Clause], context: Context, after: Branch | None = None) -> None:
        """`after` follows on the paths that meet no `break` or `return`."""
        for index, statement in enumerate(statements):
            if _has_left(context) is not False:
                self._unless_left(partial(self.run, statements[index:], after=after), context)
                return
            try:
                if after and isinstance(statement, syntax.If) and _may_leave([statement]):
                    # What follows goes inside each branch, where a loop's counter is still a number.
                    branches = (
                        [*body, *statements[index + 1 :]] for body in (statement.then, statement.otherwise)
                    )
                    then, otherwise = (partial(self.run, body, after=after) for body in branches)
                    self._either(self._evaluate(statement.condition, context), then, otherwise, context)
                    return
                self._statement(statement, context)
            except ModelFault as fault:
                raise fault.at(statement.place) from None
        if after:
            self._unless_left(after, context)

    def invoke(self, statement: syntax.Invocation, context: Context) -> None:
        """A call that stands alone. It can have no effect but its assertions."""
        call, plain = statement.call, replace(context, events=None)
        if str(call.function) != "assert":
            if str(call.function) in ("reinit", "terminate"):
                raise Unsupported(f"{call.function}()")
            self._outputs(call, plain)
            return
        given = dict(zip(("condition", "message", "level"), call.arguments, strict=False)) | dict(call.named)
        holds = ops.disjunction(ops.negation(context.guard), self._evaluate(given["condition"], plain))
        if holds is not True:
            is_error = "level" not in given or self._evaluate(given["level"], plain) != _WARNING
            message = self._evaluate(given["message"], plain)
            self._evaluate.effects.require(holds, message, statement.place, is_error=is_error)

    def trigger(self, condition: syntax.Expression, context: Context) -> Any:
        """Whether a when-clause on this condition, or vector of conditions, fires now."""
        if isinstance(condition, syntax.Array):
            each = ops.array([self.trigger(element, context) for element in condition.elements])
            return ops.reduce(ops.disjunction, False, each)
        # Only this very spelling makes a clause active during initialisation.
        if isinstance(condition, syntax.Call) and condition.function.names == ("initial",):
            return self._events.initial
        rising = ops.each(self._events.rises, self._evaluate(condition, context))
        return ops.reduce(ops.disjunction, False, rising)

    def targets(
        self, statements: Sequence[syntax.Clause], context: Context
    ) -> Iterator[tuple[Component, bool]]:
        """The variables that a model's algorithm assigns, and whether it does so in a when-clause."""
        for statement in statements:
            match statement:
                case syntax.Equality(left=left):
                    for target in left.targets if isinstance(left, syntax.Outputs) else [left]:
                        if isinstance(target, syntax.Reference):
                            yield self._variable(target, context)[0], False
                case syntax.For(body=body) | syntax.While(body=body):
                    yield from self.targets(body, context)
                case syntax.If(then=then, otherwise=otherwise):
                    yield from self.targets([*then, *otherwise], context)
                case syntax.When(branches=branches):
                    yield from (
                        (target, True) for _, body in branches for target, _ in self.targets(body, context)
                    )

    def _statement(self, statement: syntax.Clause, context: Context) -> None:
        match statement:
            case syntax.Equality(left=syntax.Outputs(targets=targets), right=syntax.Call() as call):
                for target, value in zip(targets, self._outputs(call, context), strict=False):
                    if target is not None:
                        self._assign(target, value, context)
            case syntax.Equality(left=left, right=right):
                self._assign(left, self._evaluate(right, context), context)
            case syntax.If():
                branches = partial(self.run, statement.then), partial(self.run, statement.otherwise)
                self._either(self._evaluate(statement.condition, context), *branches, context)
            case syntax.For():
                if not self._search(statement, context):
                    for point in self._evaluate.points(statement.iterators, context):
                        self.run(statement.body, point)
                    _assigned(context).pop("break", None)
            case syntax.While():
                if not self._counted_while(statement, context):
                    self._while(statement, 0, context)
                _assigned(context).pop("break", None)
            case syntax.When():
                self._when([(self.trigger(on, context), body) for on, body in statement.branches], context)
            case syntax.Exit():
                _assigned(context)[statement.keyword] = True
            case syntax.Invocation():
                self.invoke(statement, context)
            case syntax.Unhandled():
                raise Unsupported(statement.construct)
            case _:
                raise Mistake("connect() belongs among the equations.")

    def _either(self, condition: Any, then: Branch, otherwise: Branch, context: Context) -> None:
        if not ops.is_symbolic(condition):
            (then if condition else otherwise)(context)
            return
        taken, skipped = dict(_assigned(context)), dict(_assigned(context))
        then(replace(context.under(condition), assigned=taken))
        otherwise(replace(context.under(ops.negation(condition)), assigned=skipped))
        for key in dict.fromkeys([*taken, *skipped]):
            _assigned(context)[key] = ops.choose(condition, taken.get(key, False), skipped.get(key, False))

    def _unless_left(self, rest: Branch, context: Context) -> None:
        def resume(inner: Context) -> None:
            _assigned(inner).update(dict.fromkeys(_EXITS, False))
            rest(inner)

        self._either(_has_left(context), _nothing, resume, context)

    def _while(self, loop: syntax.While, nested: int, context: Context) -> None:
        """A pass that may be the last lies inside the one before, so that a counter can end the loop."""
        if nested > _MOST_OPEN_PASSES:
            raise Unsupported("a while loop with no fixed limit to its passes")
        for _ in range(_MOST_PASSES):
            condition = self._evaluate(loop.condition, context)
            if ops.is_symbolic(condition) or not condition or _may_leave(loop.body):
                one_pass = partial(self.run, loop.body, after=partial(self._while, loop, nested + 1))
                self._either(condition, one_pass, _nothing, context)
                return
            self.run(loop.body, context)
        raise Unsupported(f"a while loop of over {_MOST_PASSES:,} passes")

    def _counted_while(self, loop: syntax.While, context: Context) -> bool:
        """Runs `while i < n and ...` for up to n passes, if the Integer i is known only at run time.

        The standard library's TimeTable searches so, from the row that it used last.
        """
        test = loop.condition
        while isinstance(test, syntax.Operation) and test.operator == "and":
            test = test.operands[0]
        match test:
            case syntax.Operation(operator="<" | "<=", operands=[syntax.Reference() as counter, limit]):
                first, last = self._evaluate(counter, context), self._evaluate(limit, context)
            case _:
                return False
        if not ops.is_symbolic(first) or ops.is_symbolic(last) or _may_leave(loop.body):
            return False
        if self._variable(counter, context)[0].base_type != "Integer":
            return False
        passes = min(max(int(last), 0) + 1, _MOST_OPEN_PASSES)
        for _ in range(passes):
            self._either(
                self._evaluate(loop.condition, context), partial(self.run, loop.body), _nothing, context
            )
        goes_on = ops.conjunction(context.guard, self._evaluate(loop.condition, context))
        message = f"The embedded compiler runs this while loop for at most {passes} passes. Use OpenModelica."
        self._evaluate.effects.require(ops.negation(goes_on), message, loop.place)
        return True

    def _when(self, branches: Sequence[tuple[Any, Sequence[syntax.Clause]]], context: Context) -> None:
        if branches:
            (fires, body), *later = branches
            self._either(
                fires, partial(self.run, body), partial(self._when, later), replace(context, events=None)
            )

    def _assign(self, target: syntax.Expression, value: Any, context: Context) -> None:
        if not isinstance(target, syntax.Reference):
            raise Mistake("only a variable can be assigned.")
        variable, used = self._variable(target, context)
        if variable not in _assigned(context):
            raise Mistake(f"{variable.name} cannot be assigned here.")
        steps = [step for pair in zip(target.names, target.subscripts, strict=True) for step in pair][
            2 * used - 1 :
        ]
        is_open = any(size is None for size, _ in variable.dimensions) and not any(steps)
        before = value if is_open else _assigned(context)[variable]
        _assigned(context)[variable] = self._updated(before, [step for step in steps if step], value, context)

    def _variable(self, target: syntax.Reference, context: Context) -> tuple[Component, int]:
        """The variable that an assignment changes, and how many of the names lead to it."""
        found = context.scope.find(target.names[0])
        for used, name in enumerate([*target.names[1:], ""], 1):
            if not isinstance(found, Component):
                break
            if found.base_type or found.parent.is_static:
                return found.inner(), used
            inner = self._variables.instances(found.inner())
            found = inner.members.get(name) if isinstance(inner, Instance) else None
        raise Unsupported(
            f"an algorithm that assigns to {target}, a whole record or part of an array of components"
        )

    def _updated(self, before: Any, steps: Sequence[Any], value: Any, context: Context) -> Any:
        if not steps:
            ops.check_sizes(before, value)
            return value
        step, *rest = steps
        if isinstance(step, str):
            return {**before, step: self._updated(before[step], rest, value, context)}
        positions = self._evaluate.positions(ops.shape_of(before), step, context)
        if not rest:
            ops.check_sizes(positions, value)
        updated = before.flatten()
        values = value.flat if isinstance(positions, np.ndarray) else [value]
        for at, new in zip(ops.boxed(positions).flat, values, strict=True):
            if ops.is_symbolic(at):
                self._evaluate.effects.jumping(at)
                changed = (self._updated(old, rest, new, context) for old in updated)
                updated = ops.array(
                    ops.choose(at == i, *pair) for i, pair in enumerate(zip(changed, updated, strict=True))
                )
            else:
                updated[at] = self._updated(updated[at], rest, new, context)
        return updated.reshape(before.shape)

    def _search(self, loop: syntax.For, context: Context) -> bool:
        """Runs `for j in a:b loop if u > table[j] then i := j; end if; end for` as one search, if it is that."""
        match loop:
            case syntax.For(
                iterators=[(counter, syntax.Range(step=None))],
                body=[
                    syntax.If(
                        condition=syntax.Operation(operator="<" | "<=" | ">" | ">=") as test,
                        then=[
                            syntax.Equality(
                                left=syntax.Reference() as target, right=syntax.Reference() as value
                            )
                        ],
                        otherwise=[],
                    )
                ],
            ) if value.names == (counter,) and len(target.names) == 1 and not target.subscripts[0]:
                is_plain = context.lookups and not context.events and repr(target.names) not in repr(test)
                return bool(is_plain) and self._run_search(loop, test, target, context)
        return False

    def _run_search(
        self, loop: syntax.For, test: syntax.Operation, target: syntax.Reference, context: Context
    ) -> bool:
        assert context.lookups
        points = list(self._evaluate.points(loop.iterators, context))
        sides = test.operands[::-1] if test.operator in _MIRRORED else test.operands
        sought, entries = ([self._evaluate(side, point) for point in points] for side in sides)
        if len(points) < 2 or len(set(map(identity, sought))) > 1 or not ops.is_symbolic(sought[0]):
            return False
        if not context.lookups.is_fixed(entries):
            return False
        passed = context.lookups.last_passed(entries, sought[0], or_equal=test.operator.endswith("="))
        self._evaluate.effects.jumping(passed)
        before, just_before = self._evaluate(target, context), points[0].iterators[loop.iterators[0][0]] - 1
        follows_on = not ops.is_symbolic(before) and before == just_before
        found = just_before + passed
        self._assign(target, found if follows_on else ops.choose(passed > 0, found, before), context)
        return True


def _assigned(context: Context) -> dict[Component | str, Any]:
    assert context.assigned is not None
    return context.assigned


def _has_left(context: Context) -> Any:
    return ops.disjunction(*(_assigned(context).get(keyword, False) for keyword in _EXITS))


def _may_leave(statements: Sequence[syntax.Clause]) -> bool:
    return any(
        isinstance(each, syntax.Exit)
        or (isinstance(each, syntax.If) and _may_leave([*each.then, *each.otherwise]))
        or (isinstance(each, syntax.For | syntax.While) and _may_leave(each.body))
        for each in statements
    )


def _nothing(context: Context) -> None:
    pass
