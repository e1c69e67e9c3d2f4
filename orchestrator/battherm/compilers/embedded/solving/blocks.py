"""Solves sorted equations: linear blocks symbolically, and the others by Newton's method in the FMU."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import casadi as ca

from battherm.compilers.embedded.faults import Mistake, ModelFault, Unsupported
from battherm.compilers.embedded.solving import linear, structure
from battherm.compilers.embedded.solving.start_values import StartValues
from battherm.compilers.embedded.solving.structure import Block, incidence
from battherm.compilers.embedded.solving.tearing import tear
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.equations import Equation, jumps_inside, residuals_of
from battherm.compilers.embedded.symbolic.variables import Scalar

_MOST_ITERATED = 300


@dataclass(frozen=True)
class NonlinearLoop:
    """The FMU moves `symbols`, which stand for the `unknowns`, until the `residuals` are zero."""

    unknowns: list[Scalar]
    symbols: Any
    residuals: Any
    failure: str


@dataclass(frozen=True)
class Assignments:
    """Groups of unknowns, each defined by knowns, by earlier groups, and by the symbols of the `loops`."""

    unknowns: list[Any] = field(default_factory=list)
    definitions: list[Any] = field(default_factory=list)
    loops: list[NonlinearLoop] = field(default_factory=list)

    def add(self, unknowns: Any, definitions: Any) -> None:
        """Append a column of unknowns with their definitions."""
        self.unknowns.append(unknowns)
        self.definitions.append(ca.densify(definitions))

    def insert(self, expressions: Sequence[Any]) -> list[Any]:
        """The expressions with every unknown replaced by its definition."""
        if not self.unknowns or not expressions:
            return list(expressions)
        return list(ca.substitute_inplace(self.unknowns, self.definitions, list(expressions), False)[1])


def solve(equations: Sequence[Equation], unknowns: Sequence[Scalar], starts: StartValues) -> Assignments:
    """Define each unknown. Raises `ModelFault` if the equations are singular, or a loop is too large."""
    solver = _Solver(equations, unknowns, starts)
    blocks = structure.sorted_blocks(solver.uses, len(unknowns))
    for block in blocks:
        if len(block.rows) != len(block.columns):
            raise solver.singular(blocks)
    for level in structure.levels(blocks, solver.uses):
        solver.solve_singles([block for block in level if len(block.rows) == 1])
        for block in level:
            if len(block.rows) > 1:
                solver.solve_loop(block)
    done = solver.assignments
    residuals = done.insert([loop.residuals for loop in done.loops])
    return replace(
        done, loops=[replace(loop, residuals=r) for loop, r in zip(done.loops, residuals, strict=True)]
    )


class _Solver:
    def __init__(
        self, equations: Sequence[Equation], unknowns: Sequence[Scalar], starts: StartValues
    ) -> None:
        self.assignments = Assignments()
        self._equations, self._unknowns, self._starts = equations, unknowns, starts
        self._residuals = residuals_of(equations)
        self._symbols = everything = ops.column(unknown.symbol for unknown in unknowns)
        self.uses = incidence(self._residuals, everything)
        jumps = {jump.element_hash(): jump for equation in equations for jump in equation.jumps}
        self._jump_uses = dict(zip(jumps, incidence(ops.column(jumps.values()), everything), strict=True))

    def solve_singles(self, blocks: Sequence[Block]) -> None:
        """They do not use each other, so all the linear ones are solved in one go."""
        if not blocks:
            return
        residuals, unknowns = self._parts(Block([b.rows[0] for b in blocks], [b.columns[0] for b in blocks]))
        slopes = ca.jtimes(residuals, unknowns, ca.SX.ones(len(blocks)))
        is_linear = [
            not curved and not self._jumping(b)
            for b, curved in zip(blocks, incidence(slopes, unknowns), strict=True)
        ]
        plain = [index for index, yes in enumerate(is_linear) if yes]
        if plain:
            constants = -ca.substitute(residuals[plain], unknowns, ca.SX.zeros(len(blocks)))
            self.assignments.add(unknowns[plain], constants / slopes[plain])
        for block, yes in zip(blocks, is_linear, strict=True):
            if not yes:
                self.solve_loop(block)

    def solve_loop(self, block: Block) -> None:
        residuals, unknowns = self._parts(block)
        place = self._equations[block.rows[0]].place
        if any(self._unknowns[column].component.base_type != "Real" for column in block.columns):
            raise Unsupported(
                f"an algebraic loop through discrete variables ({self._names(block.columns)})", place
            )
        slopes, jumping = ca.jacobian(residuals, unknowns), self._jumping(block)
        if jumping or ca.depends_on(slopes, unknowns):
            self._iterate(block, slopes, jumping)
            return
        solved = linear.eliminate(
            slopes, -ca.substitute(residuals, unknowns, ca.SX.zeros(len(block.columns)))
        )
        if solved is None:
            raise Mistake(
                f"the equations for {self._names(block.columns)} repeat or contradict each other. "
                "Look for a doubled connection or a part that floats. If there is none, try OpenModelica.",
                place,
            )
        self.assignments.add(unknowns, solved)

    def singular(self, blocks: Sequence[Block]) -> ModelFault:
        surplus = [row for block in blocks if len(block.rows) > len(block.columns) for row in block.rows]
        open_columns = [c for block in blocks if len(block.rows) < len(block.columns) for c in block.columns]
        return Mistake(
            f"this equation is one too many for its variables, while too few are left for {self._names(open_columns)}. "
            "Look for a doubled equation or connection, and a missing one. If there is none, try OpenModelica.",
            self._equations[surplus[0]].place if surplus else None,
        )

    def _iterate(self, block: Block, slopes: Any, jumping: set[tuple[int, int]]) -> None:
        pairs = [
            (block.rows[i], block.columns[j]) for i, j in zip(*slopes.sparsity().get_triplet(), strict=True)
        ]
        entries = dict(zip(pairs, slopes.nonzeros(), strict=True))
        curved = incidence(ops.column(entries.values()), self._parts(block)[1])
        nonlinear = {
            column
            for _, column in [*jumping, *(pair for pair, yes in zip(pairs, curved, strict=True) if yes)]
        }
        solvable = {pair for pair, slope in entries.items() if linear.is_nonzero_number(slope)} - jumping

        def preference(column: int) -> tuple[bool, ...]:
            unknown = self._unknowns[column]
            return self._starts.is_stated(unknown), self._starts.has_start(unknown), column in nonlinear

        tearing = tear(block, self.uses, solvable, preference)
        place = self._equations[(tearing.residuals or block.rows)[0]].place
        if len(tearing.iterated) > _MOST_ITERATED:
            raise Unsupported(
                f"a nonlinear loop in {len(tearing.iterated)} unknowns (its limit is {_MOST_ITERATED})", place
            )
        residuals, iterated = self._parts(Block(tearing.residuals, tearing.iterated))
        symbols = ca.SX.sym("iterated", len(tearing.iterated))
        self.assignments.add(iterated, symbols)
        for row, column in tearing.steps:
            symbol = self._unknowns[column].symbol
            self.assignments.add(
                symbol, -ca.substitute(self._residuals[row], symbol, ca.SX(0)) / entries[row, column]
            )
        failure = (
            f"No solution was found for {self._names(tearing.iterated)}{f' ({place.short()})' if place else ''}. "
            "Check the parameters and inputs, or give start values nearer to the solution."
        )
        unknowns = [self._unknowns[column] for column in tearing.iterated]
        self.assignments.loops.append(NonlinearLoop(unknowns, symbols, residuals, failure))

    def _parts(self, block: Block) -> tuple[Any, Any]:
        return self._residuals[list(block.rows), 0], self._symbols[list(block.columns), 0]

    def _jumping(self, block: Block) -> set[tuple[int, int]]:
        """The pairs of an equation and one of the block's unknowns that it jumps with."""
        own, found = set(block.columns), set()
        for row in (row for row in block.rows if self._equations[row].jumps):
            suspects = [
                j for j in self._equations[row].jumps if own.intersection(self._jump_uses[j.element_hash()])
            ]
            for jump in jumps_inside(suspects, self._residuals[row]):
                found |= {(row, column) for column in own.intersection(self._jump_uses[jump.element_hash()])}
        return found

    def _names(self, columns: Sequence[int]) -> str:
        return structure.listed([self._unknowns[column].name for column in columns])
