"""Builds and solves a `CoreInShell`, each in a process of its own."""

import json
import math
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from _processes import Cost, battherm_run, cost, warm_costs
from _settings import sized

from battherm.model import Model

_BUILD = """
import json, sys
from battherm.model import Model
Model("CoreInShell", compiler="embedded").with_values(json.loads(sys.argv[1])).fmu_path()
"""


@dataclass(frozen=True)
class CoreCost:
    cells: int
    build: Cost
    steady: Cost

    def figures(self, name: str) -> dict[str, float]:
        return {
            f"{name}, mesh [cells]": self.cells,
            f"{name}, build [s]": self.build.seconds,
            f"{name}, build's peak memory [MB]": self.build.megabytes,
            f"{name}, cached steady run [s]": self.steady.seconds,
            f"{name}, steady run's peak memory [MB]": self.steady.megabytes,
        }


def core_cost(structure: dict[str, int]) -> CoreCost:
    structure = sized(
        structure, tiny={"meshCells": 1, "shellCells": 0, "unitCells": int("unitCells" in structure)}
    )
    step = {"steady": {"inputs": {"heat": "7.35 W", "T_ambient": "293 K"}, "maps": False}}
    scenario = {"version": 1, "model": "CoreInShell", "parameters": structure, "steps": [step]}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "core.yaml").write_text(json.dumps(scenario), encoding="utf-8")
        environment = {"BATTHERM_CACHE": str(folder / "cache")}
        build = cost([sys.executable, "-c", _BUILD, json.dumps(structure)], folder, environment)
        [steady] = warm_costs([battherm_run("core.yaml")], folder, environment, rounds=3)
    mesh = Model("CoreInShell", compiler="embedded").with_values(structure).info.outputs["T"].shape
    return CoreCost(math.prod(mesh), build, steady)
