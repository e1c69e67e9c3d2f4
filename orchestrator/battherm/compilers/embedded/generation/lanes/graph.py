"""A model's functions as one graph, split into what changes at every stage and what stays between table points."""

import operator
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from battherm.compilers.embedded.generation.instructions import Instruction

LEAVES = ("VALUE", "STATE", "TIME", "NUMBER")
_LOOKUPS = ("FETCH", "SEARCH")
_FOLDED: dict[str, Callable[[float, float], float]] = {
    "LT": operator.lt,
    "LE": operator.le,
    "NOT": lambda a, _: not a,
    "FABS": lambda a, _: abs(a),
}


@dataclass(frozen=True)
class Node:
    """An operation. `detail` is a leaf's index or number, or a lookup's table."""

    kind: str
    operands: tuple[int, ...] = ()
    detail: Any = None


class Graph:
    """Equal operations are one node, and operands come before their users.

    A search's answer counts as a known value, which the solver checks afterwards. So the table entries that it
    selects, and all that follows from those and from the `fixed` values, are `kept` until an answer changes.
    The values in `zeros` are taken as zero, and what that decides is left out.
    """

    def __init__(self, fixed: Container[int], zeros: Container[int] = ()) -> None:
        self.nodes: list[Node] = []
        self.kept: set[int] = set()
        self._fixed, self._zeros = fixed, zeros
        self._numbers: dict[Node, int] = {}

    def add(self, program: Sequence[Instruction]) -> dict[int, int]:
        """Add a function, and return the node of each of its results."""
        registers: dict[int, int] = {}
        results = {}
        for kind, target, a, b in program:
            if kind == "STORE":
                results[target] = registers[a]
            elif kind == "VALUE" and a in self._zeros:
                registers[target] = self.number(0.0)
            elif kind in LEAVES:
                registers[target] = self._node(Node(kind, detail=a))
            elif kind in _LOOKUPS:
                registers[target] = self._node(Node(kind, (registers[a],), b))
            elif kind == "DIV" and registers[b] in self.kept and registers[a] not in self.kept:
                inverse = self._node(Node("INV", (registers[b], registers[b])))
                registers[target] = self._operation("MUL", registers[a], inverse)
            else:
                registers[target] = self._operation(kind, registers[a], registers[b])
        return results

    def needed_for(self, roots: Iterable[int]) -> set[int]:
        """Return the nodes that `roots` depend on, with the arguments of their searches."""
        needed: set[int] = set()
        waiting = list(roots)
        while waiting:
            if (number := waiting.pop()) not in needed:
                needed.add(number)
                waiting += self.nodes[number].operands
        return needed

    def compared_with_zero(self) -> set[int]:
        """Return the values whose sign or size is compared with zero."""
        found = set()
        for node in self.nodes:
            if node.kind in ("LT", "LE") and 0.0 in map(self._known, node.operands):
                sides = [self.nodes[each] for each in node.operands]
                plain = [self.nodes[side.operands[0]] if side.kind == "FABS" else side for side in sides]
                found |= {side.detail for side in plain if side.kind == "VALUE"}
        return found

    def _operation(self, kind: str, first: int, second: int) -> int:
        a, b = self._known(first), self._known(second)
        if a is not None and b is not None and kind in _FOLDED:
            return self.number(_FOLDED[kind](a, b))
        if kind in ("MUL", "AND", "IF_ELSE_ZERO") and 0.0 in (a, b):
            return self.number(0.0)
        if (kind == "OR" and (a or b)) or (kind == "LE" and a == 0 and self.nodes[second].kind == "SQ"):
            return self.number(1.0)
        if (kind == "IF_ELSE_ZERO" and a) or (kind == "ADD" and a == 0):
            return second
        return first if kind in ("ADD", "SUB") and b == 0 else self._node(Node(kind, (first, second)))

    def _known(self, number: int) -> float | None:
        return self.nodes[number].detail if self.nodes[number].kind == "NUMBER" else None

    def number(self, value: float) -> int:
        """Return the node of a constant."""
        return self._node(Node("NUMBER", detail=float(value)))

    def _node(self, node: Node) -> int:
        if node not in self._numbers:
            self._numbers[node] = len(self.nodes)
            if self._is_kept(node):
                self.kept.add(len(self.nodes))
            self.nodes.append(node)
        return self._numbers[node]

    def _is_kept(self, node: Node) -> bool:
        if node.kind in LEAVES:
            return node.kind == "NUMBER" or (node.kind == "VALUE" and node.detail in self._fixed)
        return node.kind == "SEARCH" or self.kept.issuperset(node.operands)
