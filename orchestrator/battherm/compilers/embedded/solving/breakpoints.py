"""Finds where the rates can change their course without an event, so that the solver does not step over it.

A narrow latent heat or a short pulse is invisible to error control when no stage of a step falls inside it. But
it has to be written with something that switches or turns: a comparison, `abs`, `min`, a table, a square, a
`tanh`, a sine. The solver watches the arguments of those.
"""

import math
from dataclasses import dataclass
from typing import Any

import casadi as ca

from battherm.compilers.embedded.solving.structure import incidence
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.lookups import Lookups

_BETWEEN_TWO = (ca.OP_LT, ca.OP_LE, ca.OP_FMIN, ca.OP_FMAX)
_KINK_AT_ZERO = (ca.OP_FABS, ca.OP_SIGN)
_BEND_AT_ZERO = (ca.OP_SQ, ca.OP_POW, ca.OP_CONSTPOW, ca.OP_EXP, ca.OP_TANH, ca.OP_COSH, ca.OP_ATAN)
_TURNING_PHASE = {ca.OP_SIN: 0.5, ca.OP_COS: 0.0}


@dataclass(frozen=True)
class Breakpoints:
    """A step is cut short where one of the `margins` changes its sign, or one of the `counts` moves by 2 or more."""

    margins: Any
    counts: Any


def find_breakpoints(expressions: Any, moving: Any, lookups: Lookups) -> Breakpoints:
    """`moving` are the symbols that change within a step."""
    searches = {table.anchor.element_hash() for table in lookups.tables if table.kind != "fetch"}
    kinks, bends, counts = [], [], []
    for node in _nodes(expressions):
        code = node.op()
        if code in _BETWEEN_TWO:
            kinks.append(node.dep(0) - node.dep(1))
        elif code in _KINK_AT_ZERO:
            kinks.append(node.dep(0))
        elif code in _BEND_AT_ZERO:
            bends.append(node.dep(0))
        elif code in _TURNING_PHASE:
            counts.append(2 * ca.floor(node.dep(0) / math.pi + _TURNING_PHASE[code]))
        elif code == ca.OP_FLOOR:
            counts.append(2 * node)
        elif code == ca.OP_COPYSIGN and node.dep(0).element_hash() in searches:
            counts.append(node)
    # A bend of something that is itself curved, such as an Arrhenius term, is gentle and would only cost time.
    if bends and not moving.is_empty():
        is_curved = ca.which_depends(ops.column(bends), moving, 2, True)
        kinks += [bend for bend, curved in zip(bends, is_curved, strict=True) if not curved]
    return Breakpoints(_distinct_and_moving(kinks, moving), _distinct_and_moving(counts, moving))


def _nodes(expressions: Any) -> list[Any]:
    """Only those of the kinds that matter: a fine mesh has a million others."""
    wanted = {*_BETWEEN_TWO, *_KINK_AT_ZERO, *_BEND_AT_ZERO, *_TURNING_PHASE, ca.OP_FLOOR, ca.OP_COPYSIGN}
    graph = ca.Function("graph", [ops.column(ca.symvar(expressions))], [expressions])
    codes = map(graph.instruction_id, range(graph.n_instructions()))
    nodes = graph.instructions_sx()
    return [nodes[index] for index, code in enumerate(codes) if code in wanted]


def _distinct_and_moving(values: list[Any], moving: Any) -> Any:
    kept = [value for value, used in zip(values, incidence(ops.column(values), moving), strict=True) if used]
    return ops.column({value.element_hash(): value for value in ca.cse(ops.column(kept)).elements()}.values())
