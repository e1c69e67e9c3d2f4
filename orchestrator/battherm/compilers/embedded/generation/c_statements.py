"""Instructions as C statements. CasADi works out both sides of a choice; here only the taken one is."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from battherm.compilers.embedded.generation.c_text import number

_READS = {"VALUE": "v[{}]", "STATE": "x[{}]", "TIME": "t"}
_LEAVES = (*_READS, "NUMBER")
_ONE_OPERAND = ("STORE", "FETCH", "SEARCH")
_KEEP_WHOLE = ("ADD", "SUB", "MUL", "TWICE", "FMIN", "FMAX")
_LONGEST_TABLE = 2**24
_LARGEST_EXACT = 2**53

Program: TypeAlias = Sequence[tuple[str, int, Any, int]]


def statements(program: Program) -> list[str]:
    """Each result is named after its place in `program`."""
    operands = operand_places(program)
    whole = _whole_numbers(program, operands)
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
            elif place in whole:
                # Subscripts stay integers, so that a fetch need not wait for two conversions.
                counts = names if kind == "SEARCH" else [f"n{operand}" for operand in operands[place]]
                yield f"{indent}const long long n{place} = {_value(kind, counts, a, b)};"
                yield f"{indent}const double w{place} = {number(a) if kind == 'NUMBER' else f'n{place}'};"
            elif kind == "FETCH" and operands[place][0] in whole:
                yield f"{indent}const double w{place} = FETCH(n{operands[place][0]}, {b});"
            elif kind == "ADD" and (test := _test_of_choice(place, program, operands)) is not None:
                yield f"{indent}const double w{place} = w{test} != 0 ? {names[0]} : {names[1]};"
            else:
                yield f"{indent}const double w{place} = {_value(kind, names, a, b)};"

    return list(block((), "  "))


def operand_places(program: Program) -> list[tuple[int, ...]]:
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


def _whole_numbers(program: Program, operands: Sequence[tuple[int, ...]]) -> set[int]:
    """The results that are sure to be integers, and small enough to be exact as doubles too."""
    largest: dict[int, float] = {}
    for place, (kind, _, a, _) in enumerate(program):
        if kind == "SEARCH":
            size = float(_LONGEST_TABLE)
        elif kind == "NUMBER" and float(a).is_integer():
            size = abs(a)
        elif kind in _KEEP_WHOLE and all(operand in largest for operand in operands[place]):
            left, right = (largest[operand] for operand in operands[place])
            size = left * right if kind == "MUL" else left + right
        else:
            continue
        if size < _LARGEST_EXACT:
            largest[place] = size
    return set(largest)


def _test_of_choice(place: int, program: Program, operands: Sequence[tuple[int, ...]]) -> int | None:
    """CasADi writes a choice as the sum of two sides, of which one is zero. Gives the first side's test."""
    first, second = operands[place]
    if {program[first][0], program[second][0]} != {"IF_ELSE_ZERO"}:
        return None
    tests = operands[first][0], operands[second][0]
    is_either = any(
        program[one][0] == "NOT" and operands[one][0] == other for one, other in (tests, tests[::-1])
    )
    return tests[0] if is_either else None


def _shared_start(first: tuple[int, ...], second: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(a for a, b in zip(first, second, strict=False) if a == b)  # paths in a tree never rejoin


def _value(kind: str, names: list[str], a: Any, b: int) -> str:
    if kind in _LEAVES:
        return number(a) if kind == "NUMBER" else _READS[kind].format(a)
    return f"{kind}({names[0]}, {b if kind in _ONE_OPERAND else names[1]})"
