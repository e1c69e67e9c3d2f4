"""The Modelica library as OMEdit will show and save it."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from battherm.files.locations import LIBRARY
from battherm.model import Model
from battherm.model.catalogue import model_descriptions

CLASSES = sorted(LIBRARY.rglob("*.mo"))


def has_icon(file):
    text = file.read_text()
    bases = (name.split(".") for name in re.findall(r"extends ([\w.]+)", text))
    found = (folder.joinpath(*base).with_suffix(".mo") for base in bases for folder in (file.parent, LIBRARY))
    return "Icon(" in text or any(base.exists() and base != file and has_icon(base) for base in found)


def test_every_class_has_an_icon_and_documentation():
    assert [file for file in CLASSES if not has_icon(file) or "Documentation(" not in file.read_text()] == []


def test_every_connection_is_drawn():
    connections = [line for file in CLASSES for line in re.findall(r"\bconnect\([^;]*;", file.read_text())]
    assert len(connections) > 50
    assert [line for line in connections if "Line(points" not in line] == []


def test_every_class_is_in_its_package_s_order():
    for order in LIBRARY.rglob("package.order"):
        members = {path.stem for path in order.parent.iterdir()} - {"package"}
        assert sorted(order.read_text().split()) == sorted(members), order


@pytest.mark.parametrize("name", (LIBRARY / "Examples" / "package.order").read_text().split())
def test_an_example_gives_the_result_of_openmodelica(name):
    """make_references.py stores those results."""
    time, expected = np.loadtxt(Path(__file__).with_name("references") / f"{name}.csv", delimiter=",").T
    found = Model(f"BatteryThermal.Examples.{name}", compiler="embedded").simulate(time, {})["T"]
    assert found == pytest.approx(expected, abs=1e-3)
    assert np.ptp(expected) > 0.5


def test_every_battery_has_an_example():
    batteries = {name for name in model_descriptions() if (LIBRARY / "Networks" / f"{name}.mo").exists()}
    assert batteries <= {path.stem for path in (LIBRARY / "Examples").iterdir()}


def test_a_library_as_omedit_saves_it_on_windows_is_compiled(tmp_path):
    copy = shutil.copytree(LIBRARY, tmp_path / "Zellen ä" / LIBRARY.name)
    (copy / "FMUs" / "Wrapped.mo").write_text("""within BatteryThermal.FMUs;

model Wrapped "Für OMEdit"
  extends BatteryThermal.Networks.TwoResistorCell(Rconv = 2);
  extends BatteryThermal.Interfaces.AmbientSignals;
  BatteryThermal.Components.Resistor wrap(R(displayUnit = "K/W") = 3) annotation(
    Placement(visible = true, transformation(origin = {58, 20}, extent = {{-10, -10}, {10, 10}}, rotation = -0)));
equation
  connect(film.b, wrap.a) annotation(
    Line(points = {{50, 0}, {48, 20}}, color = {191, 0, 0}));
  connect(wrap.b, air.port) annotation(
    Line(points = {{68, 20}, {70, 0}}, color = {191, 0, 0}));
  connect(plate.b, air.port);
  annotation(
    uses(Modelica(version = "4.0.0")),
    __OpenModelica_commandLineOptions = "--matchingAlgorithm=PFPlusExt",
    __OpenModelica_simulationFlags(lv = "LOG_STATS", s = "dassl"),
    Diagram(coordinateSystem(extent = {{-120, 120}, {120, -120}})));
end Wrapped;""")
    for file in copy.rglob("*.mo"):
        text = file.read_text().replace('version = "0.1.0"', 'uses(Modelica(version = "4.0.0"))')
        file.write_text(text, encoding="utf-8-sig", newline="\r\n")
    found = Model("Wrapped", copy, "embedded").steady({"Q_extra": 2.0, "T_ambient": 300.0})
    assert found["T_surface"] == pytest.approx(300 + 2 * (2 + 3))
