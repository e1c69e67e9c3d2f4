"""Our side of the talk with omc, against `stand_in.py`. Nothing here is a run of OpenModelica."""

import json
import re
import zipfile
from pathlib import Path

import numpy as np
import psutil
import pytest

from battherm import compilers
from battherm.compilers import dependencies, usage
from battherm.compilers.interface import BuildOptions, ModelSource
from battherm.compilers.openmodelica import OpenModelicaCompiler
from battherm.compilers.openmodelica.installation import find_omc
from battherm.compilers.openmodelica.session import run_calls
from battherm.errors import InputError, RunError

both_routes = pytest.mark.parametrize("omc", ["script", "server"], indirect=True)


@both_routes
def test_a_build_asks_for_both_kinds_with_cvode_through_a_wrapper(omc):
    omc.build(values={"ocv": np.array([3.0, 3.2, 3.3, 3.5])}, page="Ours")
    assert omc.calls[-1] == (
        'buildModelFMU(Cell_battherm, version="2.0", fmuType="me_cs", fileNamePrefix="Cell", '
        'platforms={"static"})'
    )
    said = re.sub(r"\\n *", "", "\n".join(omc.calls))
    assert (
        "extends Probe.Cell(n = 4,ocv = {3.0, 3.2, 3.3, 3.5});annotation (experiment(Tolerance = 1e-10"
        in said
    )
    assert re.search(r'"-n=[1-8]"', said)
    assert "--fmuRuntimeDepends=modelica" in said
    assert "DirectionalDerivatives" not in said
    with zipfile.ZipFile(omc.target) as fmu:
        assert b'modelName="Probe.Cell"' in fmu.read("modelDescription.xml")
        assert b"cvode" in fmu.read("resources/Cell_flags.json")
        assert [fmu.read(entry) for entry in fmu.infolist() if "index.html" in entry.filename] == [b"Ours"]


@both_routes
@pytest.mark.parametrize(
    ("replay", "kind", "message"),
    [
        (
            {"loadFile": "model Broken"},
            InputError,
            r"C:/My cells/Probe\.mo:1: No viable alternative near token",
        ),
        ({"loadFile": "Missing.mo"}, InputError, r"cannot load .*Probe\.mo"),
        ({"cd": "missing"}, RunError, "cannot enter"),
        (
            {"checkModel": "Probe.Missing"},
            InputError,
            r"Cell:\n  Class Probe.Missing not found in scope \S+$",
        ),
        ({"checkModel": "checkModel(Typo)"}, InputError, "Modified element Rcnod not found"),
        ({"checkModel": "checkModel(Unbalanced)"}, InputError, "Cell has 1 equations for 2 variables"),
        ({"buildModelFMU": "FMU(Unbalanced"}, InputError, r"Too few.*\n.*mo:1: Variable x.*\n.*original"),
        ({"buildModelFMU": "Three"}, RunError, "could not build Probe.Cell:\n  Unknown FMU version"),
        ({"buildModelFMU": "crash"}, RunError, r"(?s)stopped during buildModelFMU.*Segmentation fault"),
    ],
)
def test_each_way_of_failing_becomes_a_message(omc, replay, kind, message):
    omc.plan(blame="C:/My cells/Probe.mo", **replay)
    with pytest.raises(kind, match=message):
        omc.build()
    assert not omc.target.exists()


@both_routes
def test_an_omc_that_hangs_is_killed_at_the_deadline(omc, monkeypatch):
    omc.plan(cd="hang")
    for seconds in (1, 4, 16):  # on a busy machine, the first deadline may pass before it has started
        monkeypatch.setenv("BATTHERM_OMC_DEADLINE", str(seconds))
        with pytest.raises(RunError, match=f"did not finish within {seconds} s"):
            omc.build()
        if (omc.home / "pid").exists():
            break
    left = [p for p in psutil.process_iter() if p.pid == int((omc.home / "pid").read_text())]
    assert all(p.status() == psutil.STATUS_ZOMBIE for p in psutil.wait_procs(left, timeout=2)[1])


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"resources/Cell_flags.json": None}, "left CVODE out"),
        ({"binaries/linux64/libsundials_cvode.so.5": None}, r"left libsundials_cvode\.so\.5 out"),
        ({"binaries/linux64/Euler.so": None}, "no binary"),
        ({"modelDescription.xml": '<fmiModelDescription fmiVersion="2.0"/>'}, "(?s)not valid.*`when`"),
    ],
)
def test_an_fmu_with_a_silent_fault_is_refused(omc, files, message):
    omc.plan(files)
    with pytest.raises(RunError, match=message):
        omc.build()


@both_routes
def test_a_build_s_warnings_are_passed_on(omc):
    starts = (
        "Assuming fixed start value for the following 2 variables:\n"
        "         U:VARIABLE(start = 3.0 fixed = true )  type: Real\n"
        "         $outputAlias_T:VARIABLE(fixed = true )  type: Real"
    )
    omc.plan(warnings=[starts, "Parameter p has no value"])
    with usage.collecting() as used:
        compilers.build(OpenModelicaCompiler(), omc.source)
    first, second = (notice.message for notice in used.notices)
    assert "Cell gives no initial value for T, so" in first
    assert second.endswith("Parameter p has no value")


def test_paths_and_names_cannot_add_a_call(omc):
    omc.source = ModelSource("Probe.Cell", (Path('/é "); quit();\n(".mo'),))
    omc.build()
    assert omc.calls[1] == 'loadFile("/é \\"); quit();\\n(\\".mo", uses=false)'
    for source in [ModelSource("M); quit(", ()), ModelSource("M", (), {"n=1); quit(": 1})]:
        omc.source = source
        with pytest.raises(InputError, match="not a Modelica name"):
            omc.build()


def parameter(name, **more):
    return {
        "$kind": "component",
        "name": name,
        "type": "Real",
        "prefixes": {"variability": "parameter"},
    } | more


def test_sizes_and_switches_are_described_without_compiling_c(omc):
    """No reply to getModelInstance is recorded: this one follows OpenModelica's published JSON schema."""
    ohm = {
        "elements": [{"$kind": "extends", "baseClass": "Real", "modifiers": {"unit": {"$value": '"Ohm"'}}}]
    }
    elements = [
        parameter("n", value={"binding": 3}),
        parameter("ocv", dims={"absyn": ["n"], "typed": ["3"]}),
        parameter("map", dims={"absyn": ["2", "2"], "typed": ["2", "2"]}),
        parameter("pairs", type=ohm, dims={"absyn": ["0", "n"], "typed": ["0", "3"]}),
        parameter("derived", value={"binding": {"$kind": "binary_op"}}),
        parameter("mode", type={"restriction": "type", "elements": [{"$kind": "component", "name": "Fast"}]}),
        parameter("inExpression", value={"binding": False}),
        parameter("inIfEquation", value={"binding": False}),
    ]
    base = {"comment": 'A "cell"', "elements": elements}
    omc.plan(getModelInstance={"elements": [{"$kind": "extends", "baseClass": base}]})
    info = OpenModelicaCompiler().describe_with_omc(omc.source)
    found = info.parameters
    assert {n: p.default for n, p in found.items() if p.structural} == {"n": 3, "inIfEquation": False}
    assert (found["ocv"].sizes, found["map"].sizes) == (("n",), (None, None))
    assert (found["pairs"].shape, found["pairs"].unit) == ((0, 3), "Ohm")
    assert not found["derived"].settable
    assert (info.name, info.description) == ("Probe.Cell", 'A "cell"')
    assert omc.calls[-1].endswith('platforms=fill("", 0))')


def test_an_empty_list_of_platforms_is_refused_as_omc_refuses_it(omc, tmp_path):
    [reply] = run_calls(find_omc(), ["buildModelFMU(M, platforms={})"], tmp_path, {})
    assert "Class buildModelFMU not found in scope" in reply.messages[0].text


def test_omc_stays_offline_and_gets_the_libraries_that_a_model_names(omc, tmp_path, monkeypatch):
    installed = tmp_path / "user" / ".openmodelica" / "libraries"
    for name, text in (("Modelica 4.0.0", 'uses(Complex(version="4.0.0"))'), ("Complex", ""), ("Other", "")):
        (installed / name).mkdir(parents=True)
        (installed / name / "package.mo").write_text(text)
    monkeypatch.setenv("HOME", str(tmp_path / "user"))
    for variable in ("BATTHERM_MODELICA_PATH", "MODELICAPATH", "OPENMODELICALIBRARY"):
        monkeypatch.delenv(variable, raising=False)
    (tmp_path / "M.mo").write_text('model M "Other.Thing" Modelica.Units.SI.Time t; end M;')
    omc.source = ModelSource("M", (tmp_path / "M.mo",))
    before = compilers.build(OpenModelicaCompiler(), omc.source)
    loaded = [Path(call.split('"')[1]) for call in omc.calls if call.startswith("loadFile")]
    assert [file.parent.name for file in loaded] == ["Modelica 4.0.0", "Complex", tmp_path.name]
    assert json.loads((omc.home / "path.json").read_text()) == [str(installed)]
    assert not (omc.home / "went online").exists()
    assert compilers.build(OpenModelicaCompiler(), omc.source) == before
    (installed / "Complex" / "package.mo").write_text("// edited")
    assert compilers.build(OpenModelicaCompiler(), omc.source) != before


def test_a_library_is_found_through_the_model_s_name_and_without_a_uses_annotation(tmp_path, monkeypatch):
    (tmp_path / "Coolers.mo").write_text(
        "package Coolers model Plate Metals.Copper c; end Plate; end Coolers;"
    )
    (tmp_path / "Metals.mo").write_text("package Metals end Metals;")
    (tmp_path / "Unused.mo").write_text("package Unused end Unused;")
    monkeypatch.setenv("BATTHERM_MODELICA_PATH", str(tmp_path))
    assert [found.stem for found in dependencies.used_libraries([], "Coolers.Plate")] == ["Coolers", "Metals"]


def test_an_input_s_binding_becomes_its_start_value_or_is_refused(omc):
    def declare(binding):
        air = {"$kind": "component", "name": "Ta", "type": "Real", "prefixes": {"direction": "input"}}
        base = {"elements": [air | {"value": {"binding": binding}}]}
        omc.plan(getModelInstance={"elements": [{"$kind": "extends", "baseClass": base}]})

    declare(320)
    omc.build()
    assert any("Ta.start = 320" in call for call in omc.calls)
    declare({"$kind": "cref", "parts": [{"name": "time"}]})
    with pytest.raises(InputError, match="input Ta is declared equal to an expression"):
        omc.build()


def test_the_version_is_omcs_own(omc):
    assert OpenModelicaCompiler().version() == "OpenModelica v1.26.0-dev-343-ge92e6c7c66-cmake"
    assert find_omc() == omc.home / "bin" / "omc"


def test_what_omc_cannot_build_is_refused_before_it_starts(omc):
    refusal = OpenModelicaCompiler().refusal
    assert refusal(BuildOptions()) is None
    assert "FMI 3" in refusal(BuildOptions(fmi=3))
    assert "not for win64" in refusal(BuildOptions(platforms=("win64",)))


def test_without_omc_the_message_says_what_to_do(tmp_path, monkeypatch):
    monkeypatch.delenv("OPENMODELICAHOME", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert find_omc() is None
    with pytest.raises(InputError, match=r"not installed.*--compiler embedded"):
        OpenModelicaCompiler().describe(ModelSource("M", ()))
