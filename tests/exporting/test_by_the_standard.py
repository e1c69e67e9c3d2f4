"""What the FMI standard asks of an FMU's sources, dependencies and answers."""

import ctypes
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import fmpy
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.simulation import instantiate_fmu
from fmpy.validation import validate_fmu
from own_models import own_model

from battherm import compilers
from battherm.compilers.interface import BuildOptions

HEADERS = Path(fmpy.__file__).parent / "c-code"
DISCARD, ERROR = 2, 3
needs_gcc = pytest.mark.skipif(not (shutil.which("gcc") and shutil.which("nm")), reason="needs gcc and nm")


def built(folder, text, fmi):
    model = own_model(folder, text)
    return compilers.build(compilers.choose("embedded"), model.source, BuildOptions(fmi))


def symbols(fmu, fmi, folder, *flags):
    """Those that the FMU's source defines for a linker, by their kind: T is strong, and W weak."""
    with zipfile.ZipFile(fmu) as archive:
        archive.extractall(folder)
    subprocess.run(["gcc", "-c", f"-I{HEADERS}", *flags, f"sources/fmi{fmi}.c"], cwd=folder, check=True)
    listed = subprocess.check_output(["nm", "-g", "--defined-only", f"fmi{fmi}.o"], cwd=folder, text=True)
    return {kind: set(re.findall(rf" {kind} (\w+)", listed)) for kind in ("[^W]", "W")}


@needs_gcc
@pytest.mark.parametrize("fmi", [2, 3])
def test_the_sources_define_only_prefixed_names_unless_told_otherwise(exported, fmi, tmp_path):
    plain = symbols(exported[fmi], fmi, tmp_path, f"-DFMI{fmi}_OVERRIDE_FUNCTION_PREFIX")["[^W]"]
    assert f"fmi{fmi}DoStep" in plain
    found = symbols(exported[fmi], fmi, tmp_path)
    assert found["[^W]"] == {f"ZonePack_{name}" for name in plain}
    # FMPy's FMI 2 header ignores the prefix, and FMPy loads the plain names from what it compiles.
    assert found["W"] == (plain if fmi == 2 else set())
    renamed = symbols(exported[fmi], fmi, tmp_path, f"-DFMI{fmi}_FUNCTION_PREFIX=Rear_")
    assert renamed["[^W]"] == {f"Rear_{name}" for name in plain}


@pytest.mark.parametrize("fmi", [2, 3])
def test_an_output_depends_on_what_its_comparisons_read(fmi, tmp_path):
    text = """input Real a, b, c, d; output Real on, latched, root, late; Real x(start = 0, fixed = true);
    Boolean held(start = false, fixed = true);
    equation on = if a > x then 1 else 0; held = b > 1 or (pre(held) and b > 0); latched = if held then a else 0;
    root + root^3 = if c > 0 then 1 else 2; der(x) = if d > 0 then 1 else 0; late = 2*x;"""
    fmu = built(tmp_path, text, fmi)
    assert validate_fmu(str(fmu)) == []
    found = {
        u.variable.name: {v.name for v in u.dependencies} for u in fmpy.read_model_description(fmu).outputs
    }
    assert found == {"on": {"a", "x"}, "latched": {"a", "b"}, "root": {"c"}, "late": {"x"}}


@pytest.mark.parametrize("fmi", [2, 3])
@pytest.mark.parametrize("equation", ["y = sqrt(x)", "y^2 + exp(y) - exp(2) = x"])
def test_a_bad_trial_point_is_discarded_and_the_next_one_works(equation, fmi, tmp_path):
    text = f"Real x(start = 4, fixed = true); output Real y(start = 2); equation der(x) = -y; {equation};"
    folder = fmpy.extract(built(tmp_path, text, fmi), tmp_path / "fmu")
    fmu = instantiate_fmu(
        folder, fmpy.read_model_description(folder), "ModelExchange", logger=lambda *_: None
    )
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    (fmu.newDiscreteStates if fmi == 2 else fmu.updateDiscreteStates)()
    fmu.enterContinuousTimeMode()

    def rate(state, count=1):
        found = (ctypes.c_double * 2)()
        fmu.setContinuousStates((ctypes.c_double * 1)(state), 1)
        (fmu.getDerivatives if fmi == 2 else fmu.getContinuousStateDerivatives)(found, count)
        return found[0]

    for arguments, status in (((-50.0,), DISCARD), ((float("nan"),), DISCARD), ((4.0, 2), ERROR)):
        assert rate(4.0) == pytest.approx(-2)
        with pytest.raises(FMICallException) as refused:
            rate(*arguments)
        assert refused.value.status == status
    fmu.freeInstance()
