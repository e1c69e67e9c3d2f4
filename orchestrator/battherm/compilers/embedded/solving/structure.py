"""Which equation uses which unknown, and the order in which they can be solved."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import casadi as ca
import numpy as np
from scipy.sparse import csr_array

_MOST_NAMED = 6


@dataclass(frozen=True)
class Block:
    """Equations (`rows`) that must be solved together for their unknowns (`columns`)."""

    rows: list[int]
    columns: list[int]


def incidence(expressions: Any, symbols: Any) -> list[list[int]]:
    """For each expression, the places of the symbols that it depends on."""
    if expressions.is_empty() or symbols.is_empty():
        return [[] for _ in range(expressions.numel())]
    starts, columns = ca.jacobian_sparsity(expressions, symbols).get_crs()
    return [columns[start:end] for start, end in pairwise(starts)]


def sorted_blocks(uses: Sequence[Sequence[int]], unknown_count: int) -> list[Block]:
    """The block triangular form. A block that is not square has too many equations or too few."""
    if not uses and not unknown_count:
        return []
    rows = [row for row, used in enumerate(uses) for _ in used]
    pattern = ca.Sparsity.triplet(
        len(uses), unknown_count, rows, [column for used in uses for column in used]
    )
    _, row_order, column_order, row_starts, column_starts, *_ = pattern.btf()
    return [
        Block(row_order[slice(*row_range)], column_order[slice(*column_range)])
        for row_range, column_range in zip(pairwise(row_starts), pairwise(column_starts), strict=True)
    ]


def levels(blocks: Sequence[Block], uses: Sequence[Sequence[int]]) -> list[list[Block]]:
    """Blocks of one level use only those of earlier levels."""
    level_of: dict[int, int] = {}
    grouped = defaultdict(list)
    for block in blocks:
        used = {column for row in block.rows for column in uses[row]}.difference(block.columns)
        level = 1 + max((level_of[column] for column in used), default=0)
        level_of |= dict.fromkeys(block.columns, level)
        grouped[level].append(block)
    return [grouped[level] for level in sorted(grouped)]


def sparse_matrix(uses: Sequence[Sequence[int]], unknown_count: int, weights: Sequence[float]) -> Any:
    """A row for each equation, with its weight wherever it uses an unknown."""
    lengths = [len(used) for used in uses]
    columns = np.array([column for used in uses for column in used], np.int32)
    starts = np.cumsum([0, *lengths], dtype=np.int32)
    return csr_array(
        (np.repeat(np.array(weights, float), lengths), columns, starts), (len(uses), unknown_count)
    )


def listed(names: Sequence[str]) -> str:
    """The first few names, for a message."""
    return ", ".join(names[:_MOST_NAMED]) + (", ..." if len(names) > _MOST_NAMED else "")
