"""Sorts equations and solves each block of them, which has to be linear, for its unknowns."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import casadi as ca

from battherm.compilers.embedded import operations as ops
from battherm.compilers.embedded.dae import Dae, Span
from battherm.errors import InputError

_MOST_NAMED = 6


@dataclass(frozen=True, slots=True)
class Equation:
    """`jumps` are the comparisons, roundings and subscripts inside `residual`: no derivative shows them."""

    residual: Any
    span: Span | None
    jumps: Sequence[Any] = ()


@dataclass(frozen=True, slots=True)
class Unknown:
    name: str
    symbol: Any
    is_discrete: bool = False


@dataclass(frozen=True)
class Solution:
    """Groups of unknowns, each defined by knowns and earlier groups."""

    unknowns: list[Any]
    definitions: list[Any]

    def insert(self, expressions: Sequence[Any]) -> list[Any]:
        if not self.unknowns:
            return list(expressions)
        return list(ca.substitute_inplace(self.unknowns, self.definitions, list(expressions), False)[1])


def incidence(expressions: Any, symbols: Any) -> list[list[int]]:
    """For each expression, the places of the symbols that it depends on."""
    if expressions.is_empty() or symbols.is_empty():
        return [[] for _ in range(expressions.numel())]
    starts, columns = ca.jacobian_sparsity(expressions, symbols).get_crs()
    return [columns[start:end] for start, end in pairwise(starts)]


def solve(dae: Dae, equations: Sequence[Equation], unknowns: Sequence[Unknown]) -> Solution:
    sorter = _Sorter(dae, equations, unknowns)
    solution = Solution([], [])
    for level in sorter.levels():
        # Blocks of one level do not use each other, so all its single equations are solved in one go.
        singles = [block for block in level if len(block[0]) == 1]
        groups = (
            [([rows[0] for rows, _ in singles], [columns[0] for _, columns in singles])] if singles else []
        )
        for rows, columns in groups + [block for block in level if len(block[0]) > 1]:
            solution.unknowns.append(ops.column(unknowns[i].symbol for i in columns))
            solution.definitions.append(sorter.solve(rows, columns, is_loop=(rows, columns) not in groups))
    return solution


class _Sorter:
    def __init__(self, dae: Dae, equations: Sequence[Equation], unknowns: Sequence[Unknown]) -> None:
        self.dae, self.equations, self.unknowns = dae, equations, unknowns
        everything = ops.column(unknown.symbol for unknown in unknowns)
        self.uses = incidence(ops.column(equation.residual for equation in equations), everything)
        jumps = iter(incidence(ops.column(jump for each in equations for jump in each.jumps), everything))
        self.jumps_with = [{i for _ in equation.jumps for i in next(jumps)} for equation in equations]

    def levels(self) -> list[list[tuple[list[int], list[int]]]]:
        if not self.equations and not self.unknowns:
            return []
        rows = [row for row, used in enumerate(self.uses) for _ in used]
        columns = [column for used in self.uses for column in used]
        pattern = ca.Sparsity.triplet(len(self.equations), len(self.unknowns), rows, columns)
        _, row_order, column_order, row_starts, column_starts, *_ = pattern.btf()
        level_of: dict[int, int] = {}
        levels = defaultdict(list)
        for i in range(len(row_starts) - 1):
            rows = row_order[row_starts[i] : row_starts[i + 1]]
            columns = column_order[column_starts[i] : column_starts[i + 1]]
            if len(rows) != len(columns):
                raise self._singular(rows, columns)
            used = {column for row in rows for column in self.uses[row]}.difference(columns)
            level = 1 + max((level_of[column] for column in used), default=0)
            level_of |= dict.fromkeys(columns, level)
            levels[level].append((rows, columns))
        return [levels[level] for level in sorted(levels)]

    def solve(self, rows: list[int], columns: list[int], *, is_loop: bool) -> Any:
        residuals = ops.column(self.equations[row].residual for row in rows)
        unknowns = ops.column(self.unknowns[column].symbol for column in columns)
        ones = ca.SX.ones(len(rows))
        slopes = ca.jacobian(residuals, unknowns) if is_loop else ca.jtimes(residuals, unknowns, ones)
        own = set(columns)
        jumping = [row for row in rows if self.jumps_with[row] & own]
        if jumping or ca.depends_on(slopes, unknowns):
            row = (jumping or [r for i, r in enumerate(rows) if ca.depends_on(slopes[i, :], unknowns)])[0]
            names = self._names([column for column in self.uses[row] if column in own])
            raise self.dae.unsupported(f"a nonlinear equation for {names}", self.equations[row].span)
        if is_loop and any(self.unknowns[column].is_discrete for column in columns):
            construct = f"an algebraic loop through discrete variables ({self._names(columns)})"
            raise self.dae.unsupported(construct, self.equations[rows[0]].span)
        constants = -ca.substitute(residuals, unknowns, ca.SX.zeros(len(columns)))
        solved = _eliminate(slopes, constants) if is_loop else constants / slopes
        if solved is None:
            raise InputError(
                f"{self.dae.where(self.equations[rows[0]].span)}: the equations for {self._names(columns)} "
                "repeat or contradict each other. Look for a doubled connection or a part that floats."
            )
        return ca.densify(solved)

    def _singular(self, rows: list[int], columns: list[int]) -> InputError:
        if len(rows) > len(columns):
            construct = (
                "an equation that ties states to each other or to an input (index above 1), as when two "
                "heat capacities, or one and a fixed temperature, touch with no conductor between them"
            )
            return self.dae.unsupported(construct, self.equations[rows[0]].span)
        construct = f"this model, where no equation is left for {self._names(columns)} (index above 1?)"
        return self.dae.unsupported(construct, self.equations[rows[0]].span if rows else None)

    def _names(self, columns: Sequence[int]) -> str:
        more = ", ..." if len(columns) > _MOST_NAMED else ""
        return ", ".join(self.unknowns[column].name for column in columns[:_MOST_NAMED]) + more


def _eliminate(matrix: Any, constants: Any) -> Any:
    """Connections give pivots that are plain numbers, safe for any parameters. CasADi solves what is left."""
    size = matrix.size1()
    rows: dict[int, dict[int, Any]] = {i: {size: value} for i, value in enumerate(constants.elements())}
    for row, column, value in zip(*matrix.sparsity().get_triplet(), matrix.nonzeros(), strict=True):
        rows[row][column] = value
    done = []
    while pivots := [
        (len(row), i, j) for i, row in rows.items() for j, a in row.items() if j < size and _is_number(a)
    ]:
        _, i, j = min(pivots)
        pivot = rows.pop(i)
        done.append((j, pivot))
        for row in (row for row in rows.values() if j in row):
            factor = row.pop(j) / pivot[j]
            row.update({k: row.get(k, 0) - factor * a for k, a in pivot.items() if k != j})
    left = sorted(set(range(size)) - {j for j, _ in done})
    values = {}
    if left:
        rest = ca.sparsify(ca.vcat([ops.column(row.get(j, 0) for j in left).T for row in rows.values()]))
        if ca.sprank(rest.sparsity()) < len(left):
            return None
        solved = ca.densify(ca.solve(rest, ops.column(row[size] for row in rows.values())))
        values = dict(zip(left, solved.elements(), strict=True))
    for j, row in reversed(done):
        values[j] = (row[size] - sum(a * values[k] for k, a in row.items() if k not in (j, size))) / row[j]
    return ops.column(values[j] for j in range(size))


def _is_number(value: Any) -> bool:
    return bool(value.is_constant() and abs(float(value)) > 1e-12)
