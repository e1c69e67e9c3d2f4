"""An interpreted program gives the same results after it is reordered."""

import operator
import random
from itertools import groupby

from battherm.compilers.embedded.generation.scheduling import scheduled

ARITHMETIC = {"ADD": operator.add, "SUB": operator.sub, "MUL": operator.mul}
PRIME = 1_000_003


def results(program):
    """In whole numbers modulo a prime, so that any wrong operand shows."""
    registers, stored = {}, {}
    for kind, target, a, b in program:
        if kind == "STORE":
            stored[target] = registers[a]
        elif kind == "VALUE":
            registers[target] = a
        elif kind == "FETCH":
            registers[target] = (7 * registers[a] + b) % PRIME
        else:
            registers[target] = ARITHMETIC[kind](registers[a], registers[b]) % PRIME
    return stored


def test_a_long_program_that_reuses_its_registers_keeps_its_results():
    chance, size = random.Random(0), 50
    program = [("VALUE", register, 1 + register, 0) for register in range(size)]
    for place in range(20_000):
        kind = chance.choice([*ARITHMETIC, "STORE", "VALUE", "FETCH"])
        target, a, b = (chance.randrange(size) for _ in range(3))
        program.append((kind, place if kind == "STORE" else target, a, b))
    assert results(scheduled(program)) == results(program)


def test_like_operations_of_many_cells_follow_each_other():
    cells = [[("VALUE", 0, i, 0), ("MUL", 1, 0, 0), ("ADD", 0, 1, 0), ("STORE", i, 0, 0)] for i in range(100)]
    program = scheduled([instruction for cell in cells for instruction in cell])
    assert [kind for kind, _ in groupby(kind for kind, *_ in program)] == ["VALUE", "MUL", "ADD", "STORE"]
    assert results(program) == {i: i * i + i for i in range(100)}
