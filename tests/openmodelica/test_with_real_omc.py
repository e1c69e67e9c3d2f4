"""The library and the examples on a real OpenModelica. Skipped where there is no omc."""

import re

import numpy as np
import pytest

from battherm import compilers
from battherm.compilers.openmodelica import OpenModelicaCompiler
from battherm.errors import InputError
from battherm.files.locations import LIBRARY, SCENARIOS
from battherm.model import Model, trials
from battherm.model.catalogue import model_descriptions
from battherm.scenario.runner import run

pytestmark = pytest.mark.openmodelica

# A partial class is checked through those that extend it. Connectors and records need not be balanced.
_CHECKABLE = re.compile(r"^(?:model|block|function)\s", re.MULTILINE)
_COARSE = {"CoreInShell": {"meshCells": 1, "shellCells": 1}, "Module": {"nCells": 3}}


def test_every_library_class_checks():
    classes = [
        ".".join(file.relative_to(LIBRARY.parent).with_suffix("").parts)
        for file in sorted(LIBRARY.rglob("*.mo"))
        if _CHECKABLE.search(file.read_text(encoding="utf-8"))
    ]
    assert "BatteryThermal.FMUs.LumpedCell" in classes
    OpenModelicaCompiler().check([LIBRARY], classes)


def small(name, compiler):
    return Model(name, compiler=compiler).with_values(_COARSE.get(name, {}))


@pytest.mark.parametrize("name", model_descriptions())
def test_both_compilers_offer_the_same_parameters(name):
    def offered(info):
        return {
            name: (p.shape, p.sizes, p.structural)
            for name, p in info.parameters.items()
            if (p.settable or p.structural) and "." not in name
        }

    source = small(name, "embedded").source
    ours = compilers.choose("embedded").describe(source)
    theirs = OpenModelicaCompiler().describe_with_omc(source)
    assert offered(theirs) == offered(ours)
    assert (set(theirs.inputs), set(theirs.outputs)) == (set(ours.inputs), set(ours.outputs))


@pytest.mark.parametrize("name", model_descriptions())
def test_both_compilers_agree_within_a_millikelvin(name):
    """On unrounded outputs at equal times, under loads that change at every row."""
    time = np.arange(0.0, 601, 5)
    wave = np.sin(time / 40)
    loads = {"current": 3 * wave, "Q_extra": 1 + wave, "T_ambient": 305 + 5 * wave, "speed": 10 + 5 * wave}
    loads |= {"T": 310 + 15 * wave}
    embedded, reference = small(name, "embedded"), small(name, "openmodelica")
    inputs = {key: row for key, row in loads.items() if key in embedded.info.inputs}
    inputs = {key: row for key, row in inputs.items() if not embedded.info.inputs[key].shape}
    found = trials.agreement(
        embedded, reference, lambda *both: [tuple(model.simulate(time, inputs) for model in both)]
    )
    assert found.mismatch is None
    assert not trials.temperatures(embedded) or found.difference < 1e-3


@pytest.mark.parametrize("scenario", sorted(SCENARIOS.glob("*.yaml")), ids=lambda path: path.stem)
def test_every_example_runs_under_auto_within_its_limits(scenario, shared, tmp_path):
    try:
        results = run(scenario, tmp_path)
    except InputError as error:
        if "There is no file" not in str(error):
            raise
        results = run(scenario, tmp_path, data=shared / "data")
    warnings = [warning["message"] for warning in results.warnings if warning["code"] == "compiler"]
    assert [message for message in warnings if "mesh of that size" not in message] == []
    assert warnings or results.provenance["compiler"].startswith("OpenModelica")
    assert results.failure is None
