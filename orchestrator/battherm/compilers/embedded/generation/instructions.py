"""CasADi's expression graphs as C: statements if they are small, and a table for a loop if they are large."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import casadi as ca

from battherm.compilers.embedded.generation.c_statements import statements
from battherm.compilers.embedded.generation.c_text import array_text, number
from battherm.errors import RunError

Instruction: TypeAlias = tuple[str, int, Any, int]
"""A name from operations.h, where the result goes, and two operands."""

# The C compiler's time grows faster than the length of a function.
_LONGEST_STRAIGHT = 4000
_ARITHMETIC = (
    "ASSIGN ADD SUB MUL DIV NEG INV SQ TWICE SQRT EXP LOG POW CONSTPOW SIN COS TAN ASIN ACOS ATAN ATAN2 SINH "
    "COSH TANH FLOOR CEIL FABS SIGN FMIN FMAX LT LE EQ NE NOT AND OR IF_ELSE_ZERO"
)
_NAMES = {getattr(ca, f"OP_{name}"): name for name in _ARITHMETIC.split()}


def instructions(result: Any, symbols: Any, places: Sequence[tuple[str, int]]) -> Iterator[Instruction]:
    """`places` says how each of `symbols` is read: ("VALUE", 3), say, or ("FETCH", 0) for a table's anchor."""
    graph = ca.Function("graph", [symbols], [ca.densify(result)])
    anchors: dict[int, tuple[str, int]] = {}
    for k in range(graph.n_instructions()):
        code, operands, target = (
            graph.instruction_id(k),
            graph.instruction_input(k),
            graph.instruction_output(k)[-1],
        )
        if code in _NAMES:
            yield _NAMES[code], target, operands[0], operands[-1]
        elif code == ca.OP_OUTPUT:
            yield "STORE", target, operands[0], 0
        elif code == ca.OP_CONST:
            yield "NUMBER", target, graph.instruction_constant(k), 0
        elif code == ca.OP_INPUT and places[operands[1]][0] in ("FETCH", "SEARCH"):
            anchors[target] = places[operands[1]]
        elif code == ca.OP_INPUT:
            yield places[operands[1]][0], target, places[operands[1]][1], 0
        elif code == ca.OP_COPYSIGN:
            yield anchors[operands[0]][0], target, operands[1], anchors[operands[0]][1]
        else:
            raise RunError(f"CasADi gave operation {code}, which battherm cannot write. Install CasADi 3.8.")


def function_text(name: str, program: Sequence[Instruction]) -> tuple[str, int]:
    """The C, and how many registers it needs from its caller."""
    heading = f"MODEL_FUNCTION({name}) {{"
    if len(program) <= _LONGEST_STRAIGHT:
        return "\n".join([heading, *statements(program), "}"]), 0
    numbers: dict[str, int] = {}
    rows = [
        f"OP_{kind},{target},{numbers.setdefault(number(a), len(numbers)) if kind == 'NUMBER' else a},{b}"
        for kind, target, a, b in program
    ]
    lines = [
        array_text("double", f"{name}_numbers", numbers),
        array_text("int", f"{name}_program", rows),
        heading,
        f"    interpret({name}_program, {len(rows)}, {name}_numbers, t, x, v, out, scratch);",
        "}",
    ]
    return "\n".join(lines), 1 + max(target for kind, target, _, _ in program if kind != "STORE")
