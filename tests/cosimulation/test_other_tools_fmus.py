"""FMUs that use what the standard allows, and ours do not."""

import re
import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pandas as pd
import pytest

from battherm.compilers import toolchain
from battherm.cosimulation import System, cosimulate
from battherm.errors import InputError
from battherm.exporting import check_fmu
from battherm.model import Model
from battherm.runtime import SimulationError
from battherm.scenario.runner import run

SOURCE = Path(__file__).with_name("tank.c")
PAIR = '<Dimension start="2"/>'
ECHOES = {
    "single": ("Float32", 'start="0 0"', PAIR),
    "small": ("Int8", 'start="0 0"', PAIR),
    "count": ("UInt16", 'start="0"', ""),
    "large": ("Int64", 'start="0"', ""),
    "mode": ("Enumeration", 'start="0" declaredType="Mode"', ""),
    "flag": ("Boolean", 'start="false"', ""),
    "rise": ("Float64", 'start="0" unit="degC" relativeQuantity="true"', ""),
    "tenths": ("Float64", 'start="0" unit="tenthC"', ""),
}
DESCRIPTION = """<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="3.0" modelName="Tank" instantiationToken="t">
<CoSimulation modelIdentifier="Tank" canBeInstantiatedOnlyOncePerProcess="true" {stepping}/>
<UnitDefinitions><Unit name="degC"><BaseUnit K="1" offset="273.15"/></Unit>
<Unit name="tenthC"><BaseUnit K="1" factor="0.1" offset="273.15"/></Unit></UnitDefinitions>
<TypeDefinitions><EnumerationType name="Mode"><Item name="off" value="0"/><Item name="on" value="7"/>
</EnumerationType></TypeDefinitions>
<DefaultExperiment stopTime="5" stepSize="0.5"/>
<ModelVariables><Float64 name="time" valueReference="99" causality="independent"/>
<Float64 name="flow" valueReference="0" causality="input" start="0 0.5">{pair}</Float64>
<Float64 name="level" valueReference="1" causality="output"/>
<Float64 name="seen" valueReference="2" causality="output">{pair}</Float64>
<Float64 name="end" valueReference="3" causality="parameter" variability="fixed" start="1e9"/>
{variables}</ModelVariables>
<ModelStructure><Output valueReference="1" dependencies=""/><Output valueReference="2" dependencies="0"/>
{outputs}{initial}</ModelStructure></fmiModelDescription>"""


def tank_fmu(folder, name, step):
    variables = outputs = ""
    for at, (echo, (kind, attributes, inner)) in enumerate(ECHOES.items(), start=4):
        shown = re.sub(r'start="[^"]*"', "", attributes)
        variables += (
            f'<{kind} name="{echo}" valueReference="{at}" causality="input" {attributes}>{inner}</{kind}>'
        )
        variables += f'<{kind} name="{echo}_out" valueReference="{at + 100}" causality="output" {shown}>'
        variables += f"{inner}</{kind}>"
        outputs += f'<Output valueReference="{at + 100}" dependencies="{at}"/>'
    initial = "".join(
        f'<InitialUnknown valueReference="{at}"/>' for at in (1, 2, *range(104, 104 + len(ECHOES)))
    )
    stepping = f'canHandleVariableCommunicationStepSize="{str(not step).lower()}"'
    header = (Path(fmpy.__file__).parent / "c-code" / "fmi3Functions.h").read_text()
    own = re.findall(r"fmi3\w+(?=\()", SOURCE.read_text())
    own += [
        f"fmi3{verb}{kind}"
        for kind in re.findall(r"ACCESS\((\w+)", SOURCE.read_text())
        for verb in ("Get", "Set")
    ]
    idle = set(re.findall(r"#define (fmi3\w+) +fmi3FullName", header)) - set(own)
    (folder / "all.c").write_text(
        f'#include "{SOURCE}"\n' + "".join(f"int {n}() {{ return 0; }}\n" for n in idle)
    )
    platform = toolchain.PLATFORMS[toolchain.host()]
    library = folder / f"Tank{platform.suffix}"
    toolchain.compile_library(
        folder / "all.c", library, toolchain.host(), [f"-DSTEP={step}", "-fvisibility=default"]
    )
    with zipfile.ZipFile(folder / f"{name}.fmu", "w") as archive:
        archive.write(library, f"binaries/{platform.fmi3_folder}/{library.name}")
        parts = {"variables": variables, "outputs": outputs, "initial": initial}
        archive.writestr("modelDescription.xml", DESCRIPTION.format(stepping=stepping, pair=PAIR, **parts))
    return Model(folder / f"{name}.fmu")


@pytest.fixture(scope="module")
def tank(tmp_path_factory):
    return tank_fmu(tmp_path_factory.mktemp("tank"), "tank", 0)


@pytest.fixture(scope="module")
def fixed(tmp_path_factory):
    return tank_fmu(tmp_path_factory.mktemp("fixed"), "fixed", 0.5)


def ran(folder, step, head=""):
    (folder / "s.yaml").write_text(f"version: 1\n{head}\nsteps:\n  - {step}\n", encoding="utf-8")
    return run(folder / "s.yaml", folder / "out")


def test_every_type_passes_through_two_instances_that_share_nothing(tank):
    given = {
        "single": [0.25, -3],
        "small": [-128, 127],
        "count": 65535,
        "large": -(2**53),
        "mode": 7,
        "flag": 1,
    }
    inputs = {f"a.{name}": np.array(value) for name, value in given.items()} | {"a.flow[1]": 2.0}
    done = cosimulate(System({"a": tank, "b": tank}, {f"b.{n}": f"a.{n}_out" for n in given}, inputs), 4)
    for name, value in given.items():
        rows = [values for key, values in done.outputs.items() if key.startswith(f"b.{name}_out")]
        np.testing.assert_array_equal(np.transpose(rows), np.tile(value, (5, 1)))
    assert (done.outputs["a.level"][-1], done.outputs["b.level"][-1]) == (10, 2)


def test_a_value_that_its_type_cannot_hold_is_refused(tank):
    with pytest.raises(SimulationError, match="does not fit the type"):
        cosimulate(System({"a": tank, "b": tank}, {"b.small[1]": "a.count_out"}, {"a.count": 128}), 1)


def test_elements_are_connected_and_the_others_keep_their_values(tank):
    connections = {"b.flow[1]": "a.seen[2]", "c.flow[2]": "a.seen[1]"}
    done = cosimulate(System(dict.fromkeys("abc", tank), connections, {"a.flow": [3, 4], "c.flow[1]": 9}), 1)
    assert [done.outputs[f"{name}.seen[{i}]"][-1] for name in "bc" for i in (1, 2)] == [4, 0.5, 9, 3]


@pytest.mark.parametrize(
    ("connections", "words"),
    [
        ({"b.flow": "a.level"}, "b.flow has 2 values, but a.level has one value"),
        ({"b.flow[0]": "a.level"}, "Count from 1"),
        ({"b.flow": "a.seen", "b.flow[2]": "a.level"}, r"and so is b.flow\[2\]"),
    ],
)
def test_a_wrong_use_of_an_array_is_named(tank, connections, words):
    with pytest.raises(InputError, match=words):
        cosimulate(System({"a": tank, "b": tank}, connections), 1)


def test_its_own_unit_and_a_difference_are_converted(tank, tmp_path):
    step = f"""cosimulate:
      components: {{a: {{model: {tank.file}}}, b: {{model: {tank.file}}}, cell: {{model: LumpedCell}}}}
      connections: {{cell.T_ambient: a.tenths_out, b.tenths: cell.T_surface, b.rise: a.rise_out}}
      inputs: {{a.tenths: 303.15 K, a.rise: 10 K}}
      for: 2 h
      step: 10 s"""
    results = ran(tmp_path, step)
    found = results.steps["cosimulate"]["outputs"]
    assert [found[name] for name in ("cell.T_surface", "b.tenths_out", "b.rise_out")] == pytest.approx(
        [303.15, 300, 10]
    )
    assert set(pd.read_csv(results.folder / "cosimulate.csv", comment="#")["b.rise_out [ΔdegC]"]) == {10}


@pytest.mark.parametrize("step", [0.5, 2.0])
def test_a_fixed_step_is_kept_and_the_coupling_error_still_found(fixed, step):
    """The first tank fills at 1 a second, so the second holds t²/2 + t/2."""
    system = System({"a": fixed, "b": fixed}, {"b.flow[1]": "a.level"}, {"a.flow[1]": 0.5})
    done = cosimulate(system, 20, step, method="jacobi")
    assert done.outputs["b.level"][-1] == pytest.approx(210 - 10 * step)
    assert done.coupling_errors["b.level"] == pytest.approx(10 * step)


def test_a_step_that_it_refuses_names_its_own(fixed):
    with pytest.raises(SimulationError, match=r"wrong step.* Its own step is 0\.5 s"):
        cosimulate(System({"a": fixed}, {}), 3, 0.3)


@pytest.mark.parametrize(("every", "codes"), [("2 s", []), ("0.8 s", ["fixed_step"])])
def test_as_a_model_it_takes_arrays_and_its_own_steps(fixed, every, codes, tmp_path):
    protocol = "[{for: 4 s, inputs: {flow: [1, 2]}}, {inputs: {flow: 5}, until: {level: above 32}}]"
    results = ran(tmp_path, f"simulate: {{every: {every}, protocol: {protocol}}}", f"model: {fixed.file}")
    found = results.steps["simulate"]
    assert (found["duration"], found["outputs"]["level"]) == pytest.approx((6, 32))
    assert [warning["code"] for warning in results.warnings] == codes


def test_an_fmu_that_asks_to_stop_ends_the_run(tank, tmp_path):
    short = tank.with_values({"end": 2.5})
    done = cosimulate(System({"a": short, "b": tank}, {"b.flow[1]": "a.level"}), 10, every=2)
    assert (list(done.time), done.outputs["a.level"][-1]) == ([0, 2, 3], 1.25)
    assert "a asked to end the run at 2.5 s" in done.notices[0].message
    results = ran(
        tmp_path,
        "simulate: {protocol: [{for: 9 s}, {for: 9 s}]}",
        f"model: {tank.file}\nparameters: {{end: 2.5}}",
    )
    assert (results.steps["simulate"]["duration"], results.steps["simulate"]["rows"]) == (2.5, 4)
    assert [warning["code"] for warning in results.warnings] == ["ended"]
    with pytest.raises(SimulationError, match=r"asked to end the run at 2\.5 s"):
        short.simulate(np.arange(9.0), {})


def test_check_keeps_to_what_it_declares(tank, fixed):
    assert [(check.name, check.passed) for check in check_fmu(fixed.file)] == [
        ("validation", True),
        ("CoSimulation, 0.5 s steps", True),
        ("teardown", True),
    ]
    (agreement,) = (check for check in check_fmu(tank.file) if check.name == "agreement")
    assert agreement.detail.startswith(f"{len(ECHOES) + 2} outputs agree")
