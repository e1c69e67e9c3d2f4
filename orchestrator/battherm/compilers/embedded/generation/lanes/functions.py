"""Writes the graph's functions as C on vectors of lanes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from battherm.compilers.embedded.generation.c_text import number
from battherm.compilers.embedded.generation.lanes.graph import LEAVES, Graph

_READS = {"VALUE": "m->v[{}]", "STATE": "x[{}]", "TIME": "ALL(t)"}
_EXPANDED = ("EXP", "LOG")
# A shorter side of a choice costs less than the test whether any lane takes it.
_WORTH_A_BRANCH = 8


class FunctionWriter:
    """Numbers the searches, the kept values and the series expansions that its functions share."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.searches: dict[int, int] = {}
        self.slots: dict[int, int] = {}
        self.expansions: dict[int, int] = {}

    def function(self, name: str, results: Mapping[int, int]) -> str:
        """Return a function that writes `results`, and says whether a search's answer is out of date."""
        graph = self._graph
        needed = sorted(graph.needed_for(results.values()))
        searches = [each for each in needed if graph.nodes[each].kind == "SEARCH"]
        arguments = [graph.nodes[each].operands[0] for each in searches]
        checks = [
            f"  outside |= has_left(m, {self.searches.setdefault(search, len(self.searches))}, {self._name(argument)});"
            for search, argument in zip(searches, arguments, strict=True)
        ]
        changing = [
            each for each in needed if each not in graph.kept and graph.nodes[each].kind not in LEAVES
        ]
        lines = [
            f"LANE_FUNCTION({name}) {{",
            *self._statements(changing, [*results.values(), *arguments]),
            *(f"  out[{target}] = {self._name(node)};" for target, node in results.items()),
            "  Mask outside = 0;",
            *checks,
            "  return any(outside);",
            "}",
        ]
        return "\n".join(lines)

    def kept_values(self) -> str:
        """Return the function that works out the kept values. Call it after all others are written."""
        nodes, lines = self._graph.nodes, []
        needed, waiting = set(), list(self.slots)
        while waiting:
            needed.add(each := waiting.pop())
            waiting += [] if nodes[each].kind == "SEARCH" else set(nodes[each].operands) - needed
        for each in sorted(needed):
            if nodes[each].kind in LEAVES:
                value = self._name(each)
            elif nodes[each].kind == "SEARCH":
                value = f"m->found[{self.searches[each]}]"
            else:
                value = self._operation(each, [f"w{operand}" for operand in nodes[each].operands])
            lines.append(f"  const Lanes w{each} = {value};")
        lines += [f"  m->kept[{slot}] = w{each};" for each, slot in self.slots.items()]
        return "\n".join(["static void update_kept(Batch *m) {", *lines, "}"])

    def _statements(self, changing: Sequence[int], roots: Sequence[int]) -> Iterator[str]:
        nodes = self._graph.nodes
        # The choices, outermost first, whose taken side alone needs a result.
        within: dict[int, tuple[int, ...]] = dict.fromkeys(roots, ())
        members = defaultdict(list)
        for each in reversed(changing):
            own = within[each]
            members[own[-1:]].append(each)
            for position, operand in enumerate(nodes[each].operands):
                path = (*own, each) if nodes[each].kind == "IF_ELSE_ZERO" and position == 1 else own
                within[operand] = tuple(
                    a for a, b in zip(within.get(operand, path), path, strict=False) if a == b
                )

        def block(choice: tuple[int, ...]) -> Iterator[str]:
            for each in reversed(members[choice]):
                side = list(block((each,)))
                names = [self._name(operand) for operand in nodes[each].operands]
                value = self._operation(each, names)
                if len(side) >= _WORTH_A_BRANCH:
                    yield from (f"  Lanes w{each} = 0;", f"  if (any({names[0]} != 0)) {{")
                    yield from (f"  {line}" for line in [*side, f"  w{each} = {value};"])
                    yield "  }"
                else:
                    yield from (*side, f"  const Lanes w{each} = {value};")

        return block(())

    def _operation(self, each: int, names: Sequence[str]) -> str:
        node = self._graph.nodes[each]
        if node.kind == "FETCH":
            return f"fetch(m, {names[0]}, {node.detail})"
        if node.kind in _EXPANDED and each not in self._graph.kept:
            place = self.expansions.setdefault(each, len(self.expansions))
            return f"{node.kind.lower()}_near({names[0]}, m->expansions + {place})"
        if node.kind == "ADD" and (test := self._test_of_choice(node.operands)) is not None:
            condition = f"w{test}" if each in self._graph.kept else self._name(test)
            return f"({condition} != 0 ? {names[0]} : {names[1]})"
        return f"LANES_{node.kind}({names[0]}, {names[1]})"

    def _test_of_choice(self, operands: Sequence[int]) -> int | None:
        """CasADi writes a choice as the sum of two sides, of which one is zero. Gives the first side's test."""
        nodes = self._graph.nodes
        if {nodes[each].kind for each in operands} != {"IF_ELSE_ZERO"}:
            return None
        first, second = (nodes[each].operands[0] for each in operands)
        # Only then is the first test sure to be known wherever both sides are.
        return first if nodes[second].kind == "NOT" and nodes[second].operands[0] == first else None

    def _name(self, each: int) -> str:
        node = self._graph.nodes[each]
        if node.kind in LEAVES:
            return (
                f"ALL({number(node.detail)})"
                if node.kind == "NUMBER"
                else _READS[node.kind].format(node.detail)
            )
        return (
            f"m->kept[{self.slots.setdefault(each, len(self.slots))}]"
            if each in self._graph.kept
            else f"w{each}"
        )
