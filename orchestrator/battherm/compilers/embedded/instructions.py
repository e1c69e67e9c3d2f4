"""CasADi's expression graphs as C: statements if they are small, and a table for a loop if they are large."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import casadi as ca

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
    registers = sorted({target for kind, target, _, _ in program if kind != "STORE"})
    heading = f"MODEL_FUNCTION({name}) {{"
    if len(program) <= _LONGEST_STRAIGHT:
        declared = [f"    double {', '.join(f'w{register}' for register in registers)};"] if registers else []
        return "\n".join([heading, *declared, *(f"    {_statement(*each)};" for each in program), "}"]), 0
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
    return "\n".join(lines), max(registers) + 1


def array_text(c_type: str, name: str, items: Iterable[object]) -> str:
    """With a spare last element, because C has no empty arrays."""
    listed = [*map(str, items), "0"]
    lines = (",".join(listed[start : start + 8]) for start in range(0, len(listed), 8))
    return f"static {c_type} const {name}[] = {{\n" + ",\n".join(lines) + "};"


def number(value: float) -> str:
    if math.isfinite(value):
        return repr(float(value))
    return "NAN" if math.isnan(value) else "INFINITY" if value > 0 else "-INFINITY"


def text(value: str) -> str:
    """A C string in which nothing but plain characters stands for itself."""
    plain = b" _.,:()[]-"
    return (
        '"'
        + "".join(chr(b) if bytes([b]).isalnum() or b in plain else f"\\{b:03o}" for b in value.encode())
        + '"'
    )


def _statement(kind: str, target: int, a: Any, b: int) -> str:
    if kind == "STORE":
        return f"out[{target}] = w{a}"
    if kind in ("FETCH", "SEARCH"):
        return f"w{target} = {kind}(w{a}, {b})"
    reads = {"VALUE": f"v[{a}]", "STATE": f"x[{a}]", "TIME": "t"}
    return f"w{target} = " + (number(a) if kind == "NUMBER" else reads.get(kind, f"{kind}(w{a}, w{b})"))
