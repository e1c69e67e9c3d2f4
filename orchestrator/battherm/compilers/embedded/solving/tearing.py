"""Picks few unknowns of a nonlinear loop to iterate on, so that the others follow from them one by one."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from battherm.compilers.embedded.solving.structure import Block

_MOST_TRIED = 60


@dataclass(frozen=True)
class Tearing:
    """`steps` are pairs of an equation and the unknown that it gives. The `residuals` are left to check."""

    iterated: list[int]
    steps: list[tuple[int, int]]
    residuals: list[int]


def tear(
    block: Block,
    uses: Sequence[Sequence[int]],
    solvable: Collection[tuple[int, int]],
    preference: Callable[[int], Any],
) -> Tearing:
    """`solvable` are the pairs of an equation and an unknown that it can always be solved for."""
    best = _greedy(block, uses, solvable, preference, None)
    # The preferred unknown may not be the one from which all others follow.
    for first in (
        sorted(block.columns, key=preference, reverse=True) if len(block.columns) <= _MOST_TRIED else ()
    ):
        if len(best.iterated) > 1:
            best = min(
                best, _greedy(block, uses, solvable, preference, first), key=lambda each: len(each.iterated)
            )
    return best


def _greedy(
    block: Block,
    uses: Sequence[Sequence[int]],
    solvable: Collection[tuple[int, int]],
    preference: Callable[[int], Any],
    first: int | None,
) -> Tearing:
    columns = set(block.columns)
    unknown: Mapping[int, set[int]] = {row: columns.intersection(uses[row]) for row in block.rows}
    users: dict[int, list[int]] = {column: [] for column in block.columns}
    for row, used in unknown.items():
        for column in used:
            users[column].append(row)
    candidates = sorted(
        block.columns, key=lambda column: (column == first, preference(column), len(users[column]))
    )
    tearing, ready = Tearing([], [], []), list(block.rows)
    while columns:
        if ready:
            row = ready.pop()
            if len(unknown[row]) != 1 or (row, column := next(iter(unknown[row]))) not in solvable:
                continue
            tearing.steps.append((row, column))
        elif (column := candidates.pop()) in columns:
            tearing.iterated.append(column)
        else:
            continue
        columns.remove(column)
        for user in users[column]:
            unknown[user].remove(column)
            ready.append(user)
    used_up = {row for row, _ in tearing.steps}
    tearing.residuals.extend(row for row in block.rows if row not in used_up)
    return tearing
