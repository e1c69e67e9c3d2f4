"""The sparse Jacobian of the rates, in the form and order that the FMU's solver factorises."""

from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from battherm.compilers.embedded.solving.structure import incidence

_LONG_ROW = 50


@dataclass(frozen=True)
class Jacobian:
    """With states in `order`: the strict upper triangle of its symmetric pattern, by columns.

    `entries` are the diagonal, then that triangle, then its mirror image.
    """

    order: list[int]
    column_starts: list[int]
    rows: list[int]
    entries: Any


def make_jacobian(rates: Any, states: Any) -> Jacobian:
    """Differentiate the rates, and order the states so that the factors stay sparse."""
    size = states.numel()
    if not size:
        return Jacobian([], [0], [], ca.SX(0, 1))
    # One long row and one long column together would need a sweep for every state.
    lengths = [len(used) for used in incidence(rates, states)]
    groups = [[i for i in range(size) if (lengths[i] > _LONG_ROW) == long] for long in (False, True)]
    parts = [(group, ca.jacobian(rates[group], states)) for group in groups if group]
    rows = np.concatenate([np.array(group)[np.array(part.row(), int)] for group, part in parts])
    columns = np.concatenate([np.array(part.sparsity().get_col(), int) for _, part in parts])
    values = ca.vcat([ca.SX(0), *(ca.vec(part.nz[:]) for _, part in parts if part.nnz())])
    numbered = sparse.csr_array((np.arange(1, len(rows) + 1), (rows, columns)), (size, size))
    order = _fill_reducing_order(numbered)
    numbered = numbered[order][:, order]
    upper = sparse.triu(numbered + numbered.T, 1).tocsc()
    upper.sort_indices()
    i, j = upper.indices, np.repeat(np.arange(size), np.diff(upper.indptr))
    picks = np.concatenate([numbered.diagonal(), *([numbered[i, j], numbered[j, i]] if len(i) else [])])
    return Jacobian(order.tolist(), upper.indptr.tolist(), i.tolist(), ca.vec(values[picks.tolist()]))


def _fill_reducing_order(pattern: Any) -> Any:
    size = pattern.shape[0]
    dominant = ((pattern + pattern.T) > 0) * -1.0 + sparse.eye_array(size) * (size + 2)
    factors = splu(dominant.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return np.argsort(factors.perm_c)
