import fmpy
import pytest

from battherm.compilers.description import read_info

FMI3 = """<fmiModelDescription fmiVersion="3.0" modelName="M" instantiationToken="t" description="Other">
<CoSimulation modelIdentifier="M"/>
<TypeDefinitions><Float64Type name="Heat" unit="W" min="0" max="1e300"/></TypeDefinitions>
<ModelVariables>
<Float64 name="time" valueReference="0" causality="independent"/>
<UInt64 name="n" valueReference="1" causality="structuralParameter" start="2"/>
<Float64 name="map" valueReference="2" causality="parameter" start="1 2 3 4 5 6">
  <Dimension valueReference="1"/><Dimension start="3"/></Float64>
<Float32 name="flat" valueReference="3" causality="parameter" start="7"><Dimension start="2"/></Float32>
<Float64 name="Q" valueReference="4" causality="input" declaredType="Heat" start="0"/>
<String name="label" valueReference="5" causality="parameter"><Start value="a"/></String>
<Float64 name="u[0]" valueReference="6" causality="output"/>
<Float64 name="u[1]" valueReference="7" causality="output"/>
<Float64 name="T[2]" valueReference="8" causality="output"/>
<Float64 name="T[1]" valueReference="9" causality="output"/>
<Float64 name="part[1]" valueReference="10" causality="parameter" start="1"/>
<Float64 name="part[2]" valueReference="11" causality="calculatedParameter"/>
</ModelVariables><ModelStructure/></fmiModelDescription>"""


def read(xml, folder):
    (folder / "modelDescription.xml").write_text(xml)
    return read_info(fmpy.read_model_description(folder, validate=False))


@pytest.fixture
def probe(shared, tmp_path):
    return read((shared / "openmodelica/Probe.Cell.modelDescription.xml").read_text(), tmp_path)


@pytest.fixture
def third(tmp_path):
    return read(FMI3, tmp_path)


def test_elements_are_grouped_into_arrays(probe):
    assert probe.parameters["ocv"].default.tolist() == [3.0, 3.3, 3.5]
    assert probe.parameters["map"].default.tolist() == [[1e-3, 2e-3], [3e-3, 4e-3]]
    assert probe.parameters["map"].shape == (2, 2)
    assert probe.parameters["chemistry.capacity"].default == 2e4


def test_calculated_parameters_are_not_settable(probe):
    assert {n for n, p in probe.parameters.items() if not p.settable} == {"derived", "n", "inIfEquation"}
    assert probe.parameters["inExpression"].default is False


def test_units_bounds_inputs_and_outputs_are_read(probe):
    assert (probe.parameters["Cth"].unit, probe.parameters["Cth"].minimum) == ("J/K", 0)
    assert set(probe.inputs) == {"current", "voltage", "T_ambient"}
    assert set(probe.outputs) == {"T_surface", "fan"}


def test_fmi3_arrays_keep_their_shape_and_sizes(third):
    assert third.parameters["map"].default.tolist() == [[1, 2, 3], [4, 5, 6]]
    assert third.parameters["map"].sizes == ("n", None)
    assert third.parameters["flat"].default.tolist() == [7, 7]
    assert not third.parameters["n"].settable
    assert "label" not in third.parameters


def test_a_declared_type_gives_unit_and_bounds(third):
    heat = third.inputs["Q"]
    assert (heat.unit, heat.minimum, heat.maximum) == ("W", 0, None)


def test_only_whole_arrays_are_grouped_or_settable(third):
    assert {name: v.shape for name, v in third.outputs.items()} == {"u[0]": (), "u[1]": (), "T": (2,)}
    assert not third.parameters["part"].settable
