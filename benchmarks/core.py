"""The cost of the default `CoreInShell`, and of a mesh with ten times its cells.

A build is one whole process, from an empty cache. A steady run is a whole
`battherm run` on the cached FMU, with start-up and a report without maps: the quickest of three after a
first. Memory is that of Python and the C compiler together.
"""

from _core import core_cost

FINE = {"meshCells": 11}
TARGETS = {
    "Default core, build [s]": ("<=", 30),
    "Default core, build's peak memory [MB]": ("<=", 3000),
    "Default core, cached steady run [s]": ("<=", 2),
    "Fine against default, build [times]": ("<=", 15),
}


def measure() -> dict[str, float]:
    default, fine = core_cost({}), core_cost(FINE)
    return {
        **default.figures("Default core"),
        **fine.figures("Fine core"),
        "Fine against default, cells [times]": fine.cells / default.cells,
        "Fine against default, build [times]": fine.build.seconds / default.build.seconds,
    }
