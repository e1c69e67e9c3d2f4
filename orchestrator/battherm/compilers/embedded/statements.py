"""Instructions as C statements. CasADi works out both sides of a choice; here only the taken one is."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from battherm.compilers.embedded.c_text import number

_READS = {"VALUE": "v[{}]", "STATE": "x[{}]", "TIME": "t"}
_LEAVES = (*_READS, "NUMBER")
_ONE_OPERAND = ("STORE", "FETCH", "SEARCH")


def statements(program: Sequence[tuple[str, int, Any, int]]) -> list[str]:
    """Each result is named after its place in `program`."""
    operands = _operands(program)
    # The choices, outermost first, whose taken side alone needs a result.
    within: dict[int, tuple[int, ...]] = {}
    for place in reversed(range(len(program))):
        own = within.setdefault(place, ())
        for position, operand in enumerate(operands[place]):
            needed = (*own, place) if program[place][0] == "IF_ELSE_ZERO" and position == 1 else own
            within[operand] = _shared_start(within.get(operand, needed), needed)
    members = defaultdict(list)
    for place in range(len(program)):
        members[within[place][-1:]].append(place)

    def block(choice: tuple[int, ...], indent: str) -> Iterator[str]:
        for place in members[choice]:
            kind, target, a, b = program[place]
            names = [f"w{operand}" for operand in operands[place]]
            if kind == "STORE":
                yield f"{indent}out[{target}] = {names[0]};"
            elif kind == "IF_ELSE_ZERO":
                yield f"{indent}double w{place} = 0;"
                yield f"{indent}if ({names[0]} != 0) {{"
                yield from block((place,), indent + "  ")
                yield f"{indent}  w{place} = {names[1]};"
                yield f"{indent}}}"
            else:
                yield f"{indent}const double w{place} = {_value(kind, names, a, b)};"

    return list(block((), "  "))


def _operands(program: Sequence[tuple[str, int, Any, int]]) -> list[tuple[int, ...]]:
    """For each instruction, the places of those that wrote the registers it reads."""
    writer: dict[int, int] = {}
    found = []
    for place, (kind, target, a, b) in enumerate(program):
        found.append(
            tuple(writer[r] for r in (() if kind in _LEAVES else (a,) if kind in _ONE_OPERAND else (a, b)))
        )
        if kind != "STORE":
            writer[target] = place
    return found


def _shared_start(first: tuple[int, ...], second: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(a for a, b in zip(first, second, strict=False) if a == b)  # paths in a tree never rejoin


def _value(kind: str, names: list[str], a: Any, b: int) -> str:
    if kind in _LEAVES:
        return number(a) if kind == "NUMBER" else _READS[kind].format(a)
    return f"{kind}({names[0]}, {b if kind in _ONE_OPERAND else names[1]})"
