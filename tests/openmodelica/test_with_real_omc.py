"""What only a real OpenModelica can show. Skipped where there is no omc."""

import re

import numpy as np
import pandas as pd
import pytest

from battherm import compilers
from battherm.compilers.interface import BuildOptions, ModelSource
from battherm.compilers.openmodelica import OpenModelicaCompiler
from battherm.errors import InputError
from battherm.files.locations import LIBRARY, SCENARIOS
from battherm.model import Model
from battherm.model.catalogue import locate, model_descriptions
from battherm.scenario.runner import run

pytestmark = pytest.mark.openmodelica

# A partial class is checked through those that extend it.
_WHOLE_CLASS = re.compile(r"^(?:model|block|function|connector|record)\s", re.MULTILINE)
CLASSES = [
    ".".join(file.relative_to(LIBRARY.parent).with_suffix("").parts)
    for file in sorted(LIBRARY.rglob("*.mo"))
    if _WHOLE_CLASS.search(file.read_text(encoding="utf-8"))
]


@pytest.mark.parametrize("name", CLASSES)
def test_every_library_class_checks(name):
    OpenModelicaCompiler().check([LIBRARY], [name])


@pytest.mark.parametrize("name", model_descriptions())
def test_both_compilers_offer_the_same_parameters(name):
    def offered(info):
        return {
            name: (p.shape, p.sizes, p.structural)
            for name, p in info.parameters.items()
            if (p.settable or p.structural) and "." not in name
        }

    ours = compilers.choose("embedded").describe(locate(name))
    theirs = OpenModelicaCompiler().describe_with_omc(locate(name))
    assert offered(theirs) == offered(ours)
    assert (set(theirs.inputs), set(theirs.outputs)) == (set(ours.inputs), set(ours.outputs))


@pytest.mark.parametrize("scenario", sorted(SCENARIOS.glob("*.yaml")), ids=lambda path: path.stem)
def test_both_compilers_agree_within_a_millikelvin_on_every_example(scenario, shared, tmp_path):
    for compiler in ("embedded", "openmodelica"):
        try:
            results = run(scenario, tmp_path / compiler, compiler=compiler)
        except InputError as error:
            if "There is no file" not in str(error):
                raise
            results = run(scenario, tmp_path / compiler, data=shared / "data", compiler=compiler)
    assert results.provenance["compiler"].startswith("OpenModelica")
    tables = sorted((tmp_path / "embedded").glob("*.csv"))
    assert tables
    for table in tables:
        ours, theirs = (pd.read_csv(folder / table.name) for folder in (table.parent, results.folder))
        temperatures = [column for column in ours if column.endswith("[degC]")]
        np.testing.assert_allclose(theirs[temperatures], ours[temperatures], rtol=0, atol=1e-3)


def test_one_long_step_matches_the_closed_form():
    values = {"mass": 0.05, "cp": 1000.0, "h": 10.0, "area": 0.005, "T_start": 300.0}
    model = Model("LumpedCell", compiler="openmodelica").with_values(values)
    found = model.simulate(np.array([0.0, 3600.0]), {"Q_extra": 1.0, "T_ambient": 300.0})["T_surface"]
    assert found[-1] == pytest.approx(300 + 20 * (1 - np.exp(-3.6)), abs=1e-3)


def test_a_fault_is_reported_with_its_file_and_line(tmp_path):
    file = tmp_path / "Faulty.mo"
    file.write_text("model Faulty\n  Real x;\nequation\n  der(x) = y;\nend Faulty;\n")
    with pytest.raises(InputError, match=r"Faulty\.mo:4: .*y"):
        OpenModelicaCompiler().build(ModelSource("Faulty", (file,)), BuildOptions(), tmp_path / "f.fmu")
