"""Reorders an interpreted program, so that operations of one kind follow each other. The results stay the same.

In CasADi's order each operation waits for the one before it, and the processor cannot predict the next kind.
"""

from collections.abc import Iterator, Sequence

from battherm.compilers.embedded.generation.c_statements import Program, operand_places
from battherm.compilers.embedded.generation.instructions import Instruction

# Long enough to hold dozens of a pack's cells; short enough that its results stay in the processor's cache.
_WINDOW = 8192


def scheduled(program: Program) -> list[Instruction]:
    """Return the same operations, grouped by kind as far as their operands allow, with new registers."""
    operands = operand_places(program)
    order = list(_order(program, operands))
    last_user = {operand: place for place in order for operand in operands[place]}
    register: dict[int, int] = {}
    free: list[int] = []
    found: list[Instruction] = []
    for place in order:
        kind, target, *given = program[place]
        a, b = [register[operand] for operand in operands[place]] + given[len(operands[place]) :]
        free += [register.pop(each) for each in dict.fromkeys(operands[place]) if last_user[each] == place]
        if kind != "STORE":
            target = register[place] = free.pop() if free else len(register)
        found.append((kind, target, a, b))
    return found


def _order(program: Program, operands: Sequence[Sequence[int]]) -> Iterator[int]:
    """In each window, by the length of the longest chain of operands, and then by kind."""
    for first in range(0, len(program), _WINDOW):
        depth: dict[int, int] = {}
        for place in range(first, min(first + _WINDOW, len(program))):
            depth[place] = max((1 + depth.get(operand, 0) for operand in operands[place]), default=0)
        yield from (place for *_, place in sorted((level, program[at][0], at) for at, level in depth.items()))
