"""The cost of a `CoreInShell` whose 20 unit cells are resolved layer by layer. The method is that of `core`."""

from _core import core_cost

TARGETS = {
    "20 unit cells, build [s]": ("<=", 180),
    "20 unit cells, build's peak memory [MB]": ("<=", 3000),
    "20 unit cells, cached steady run [s]": ("<=", 2),
}


def measure() -> dict[str, float]:
    return core_cost({"unitCells": 20}).figures("20 unit cells")
