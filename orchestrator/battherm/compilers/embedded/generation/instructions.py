"""CasADi's expression graphs as C: statements if they are small, and a table for a loop if they are large."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import casadi as ca

from battherm.compilers.embedded.faults import Unsupported
from battherm.compilers.embedded.generation.c_statements import statements
from battherm.compilers.embedded.generation.c_text import array_text, number
from battherm.errors import InputError, RunError

Instruction: TypeAlias = tuple[str, int, Any, int]
"""A name from operations.h, where the result goes, and two operands."""

# The C compiler's time grows faster than the length of a function.
_LONGEST_STRAIGHT = 4000
_MOST_COPIED = 200
_ARITHMETIC = (
    "ASSIGN ADD SUB MUL DIV NEG INV SQ TWICE SQRT EXP LOG POW CONSTPOW SIN COS TAN ASIN ACOS ATAN ATAN2 SINH "
    "COSH TANH FLOOR CEIL FABS SIGN FMIN FMAX LT LE EQ NE NOT AND OR IF_ELSE_ZERO"
)
_NAMES = {getattr(ca, f"OP_{name}"): name for name in _ARITHMETIC.split()}
# The order and the widths are those in interpreter.h.
_CODES = {n: i for i, n in enumerate(f"VALUE STATE TIME NUMBER STORE FETCH SEARCH {_ARITHMETIC}".split())}
_CODE_BITS, _REGISTER_BITS = 6, 19


def instructions(result: Any, symbols: Any, places: Sequence[tuple[str, int]]) -> Iterator[Instruction]:
    """`places` says how each of `symbols` is read: ("VALUE", 3), say, or ("FETCH", 0) for a table's anchor."""
    graph = ca.Function("graph", [symbols], [ca.densify(result)])
    anchors: dict[int, tuple[str, int]] = {}
    steps = range(graph.n_instructions())
    for k, code, operands, targets in zip(
        steps,
        map(graph.instruction_id, steps),
        map(graph.instruction_input, steps),
        map(graph.instruction_output, steps),
        strict=True,
    ):
        target = targets[-1]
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


def is_interpreted(program: Sequence[Instruction]) -> bool:
    """Whether it is long, or only copies many values, as at the start of a mesh. Both compile slowly."""
    if len(program) > _LONGEST_STRAIGHT:
        return True
    kinds = Counter(kind for kind, *_ in program)
    return kinds["STORE"] > max(_MOST_COPIED, 10 * sum(kinds[name] for name in _NAMES.values()))


def statement_text(name: str, program: Sequence[Instruction]) -> str:
    """The C of a function with a statement for each instruction."""
    return "\n".join([f"MODEL_FUNCTION({name}) {{", *statements(program), "}"])


def interpreter_text(name: str, program: Sequence[Instruction]) -> str:
    """The C of a function that runs the table of the same name."""
    return _calling("interpret", name, name, len(program))


def table_text(name: str, program: Sequence[Instruction]) -> tuple[str, int]:
    """The program as C data, and how many registers it needs."""
    registers = 1 + max((target for kind, target, _, _ in program if kind != "STORE"), default=0)
    if registers > 1 << _REGISTER_BITS:
        raise InputError(str(Unsupported(f"a model that needs {registers:,} intermediate results at once")))
    numbers: dict[str, int] = {}
    words = array_text("uint64_t", f"{name}_program", map(hex, _words(program, numbers)))
    return f"{words}\n{array_text('double', f'{name}_numbers', numbers)}", registers


def derivative_text(name: str, table: str, program: Sequence[Instruction]) -> str:
    """The C of the function that gives the directional derivatives of the program in `table`."""
    return _calling("differentiate", name, table, len(program))


def _calling(interpreter: str, name: str, table: str, length: int) -> str:
    call = f"{interpreter}({table}_program, {length}, {table}_numbers, t, x, v, out, scratch);"
    return f"MODEL_FUNCTION({name}) {{\n    {call}\n}}"


def _words(program: Sequence[Instruction], numbers: dict[str, int]) -> Iterator[int]:
    """Each instruction in 64 bits, as `interpret` reads it. Constants are entered in `numbers`."""
    for kind, target, a, b in program:
        if kind == "STORE":
            target, a = a, target
        elif kind == "NUMBER":
            a = numbers.setdefault(number(a), len(numbers))
        yield _CODES[kind] | (target | (a | b << _REGISTER_BITS) << _REGISTER_BITS) << _CODE_BITS
