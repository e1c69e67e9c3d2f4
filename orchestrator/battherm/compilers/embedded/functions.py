"""Inlines Modelica functions, by running their statements on symbols."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from battherm.compilers.embedded import operations as ops
from battherm.compilers.embedded.lookups import identity

if TYPE_CHECKING:
    from battherm.compilers.embedded.evaluation import Evaluator, Scope

_MIRRORED = {"less": "greater", "less_equal": "greater_equal"}


@dataclass(frozen=True)
class Assertion:
    holds: Any
    message: str
    is_error: bool


class Functions:
    """Rumoca numbers each new value of a variable: assignments, and a loop's values on entry and exit."""

    def __init__(self, evaluate: Evaluator) -> None:
        self.assertions: list[Assertion] = []
        self._evaluate = evaluate
        self._dae = evaluate.dae
        self._results: dict[Any, tuple[Any, ...]] = {}

    def call(self, number: int, arguments: list[Any], outer: Scope) -> dict[int, Any]:
        """The function's variables by their numbers, outputs first."""
        key = number, outer.lookups is None, identity(outer.guard), *map(identity, arguments)
        if key not in self._results:
            function = self._dae.tables["functions"][number]
            if function.get("external"):
                span = function.get("declaration", {}).get("span")
                raise self._dae.unsupported(f"the external function {function['name']}", span)
            local: dict[Any, Any] = {("argument", i): value for i, value in enumerate(arguments)}
            values: dict[int, Any] = {}
            self._run(function["statements"], replace(outer, events=None, binders={}, local=local), values, 0)
            self._results[key] = values, arguments, outer.guard
        found: dict[int, Any] = self._results[key][0]
        return found

    def note_assertion(self, holds: Any, message: int, is_error: bool, scope: Scope) -> None:
        place = self._dae.where(self._dae.nodes[message].span, short=True)
        text = f"{self._evaluate(message, scope)} ({place})"
        self.assertions.append(Assertion(ops.disjunction(ops.negation(scope.guard), holds), text, is_error))

    def _run(self, statements: list[Any], scope: Scope, values: dict[int, Any], ordinal: int) -> None:
        for statement in statements:
            ((kind, detail),) = statement.items()
            if kind == "for":
                self._loop(detail, scope, values, ordinal)
            elif kind == "assertion":
                holds = self._evaluate(detail["condition"], scope)
                self.note_assertion(holds, detail["message"], detail["level"] == "error", scope)
            elif assignments := _assignments(statement):
                values |= {each["target"]: self._evaluate(each["rhs"], scope) for each in assignments}
                _define([each["target"] for each in assignments], scope, values, ordinal)
            else:
                raise self._dae.unsupported(f"'{kind}' statements in a function")
            ordinal += _definitions(statement)

    def _loop(self, loop: Any, scope: Scope, values: dict[int, Any], ordinal: int) -> None:
        targets = loop["targets"]
        if not self._search(loop, scope, values, ordinal):
            for point in self._evaluate.points(loop["domain"], scope):
                _define(targets, scope, values, ordinal)
                self._run(loop["statements"], point, values, ordinal + len(targets))
        _define(targets, scope, values, ordinal + _definitions({"for": loop}) - len(targets))

    def _search(self, loop: Any, scope: Scope, values: dict[int, Any], ordinal: int) -> bool:
        """Runs `for j loop if u > table[j] then i := j; end if; end for` as one search, if it is that."""
        nodes = self._dae.nodes
        assignments = [each for statement in loop["statements"] for each in _assignments(statement)]
        counters = self._evaluate.ranges(loop["domain"])
        if scope.lookups is None or {len(loop["statements"]), len(assignments), len(counters)} != {1}:
            return False
        choice, counter, target = nodes[assignments[0]["rhs"]], counters[0], assignments[0]["target"]
        if choice.kind != "conditional" or len(choice.operands) != 3 or len(counter) < 2:
            return False
        test, then, otherwise = (nodes[operand] for operand in choice.operands)
        comparison = test.detail["operator"] if test.kind == "binary" else ""
        if (
            _MIRRORED.get(comparison, comparison) not in _MIRRORED.values()
            or then.detail != {"binder": {"domain": loop["domain"], "ordinal": 0}}
            or otherwise.detail.get("definition_ordinal") != ordinal
            or self._reads(choice.operands[0], ordinal)
        ):
            return False
        sides = test.operands[::-1] if comparison in _MIRRORED else test.operands
        points = list(self._evaluate.points(loop["domain"], scope))
        sought, entries = ([self._evaluate(side, point) for point in points] for side in sides)
        if len(set(map(identity, sought))) > 1 or not ops.is_symbolic(sought[0]):
            return False
        if not scope.lookups.is_fixed(entries):
            return False
        passed = scope.lookups.last_passed(entries, sought[0], or_equal=comparison.endswith("equal"))
        self._evaluate.jumps.append(passed)
        before, found = values[target], counter.start - counter.step + counter.step * passed
        follows_on = not ops.is_symbolic(before) and before == counter.start - counter.step
        values[target] = found if follows_on else ops.choose(passed > 0, found, before)
        return True

    def _reads(self, index: int, ordinal: int) -> bool:
        node = self._dae.nodes[index]
        if node.kind == "function_value":
            return bool(node.detail["definition_ordinal"] == ordinal)
        return any(self._reads(operand, ordinal) for operand in node.operands if operand is not None)


def _assignments(statement: Any) -> list[Any]:
    if "assignment" in statement:
        return [statement["assignment"]]
    return list(statement.get("assignment_group", {}).get("assignments", ()))


def _definitions(statement: Any) -> int:
    if "for" in statement:
        return 2 * len(statement["for"]["targets"]) + sum(map(_definitions, statement["for"]["statements"]))
    return len(_assignments(statement))


def _define(targets: list[int], scope: Scope, values: dict[int, Any], ordinal: int) -> None:
    scope.local.update({ordinal + i: values.get(target, 0.0) for i, target in enumerate(targets)})
