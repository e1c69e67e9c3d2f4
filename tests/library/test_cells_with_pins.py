"""Cells that are wired in a circuit diagram."""

import numpy as np
import pytest

from battherm import Model
from battherm.files.locations import LIBRARY

CELLS = (LIBRARY / "Cells" / "WithPins" / "package.order").read_text().split()
HEAD = """model Wired
  import BatteryThermal.*;
  parameter Data.CellData data(
    capacity = 7200, ocv = {3.2, 4.2}, Rdischarge = fill(0.02, 2, 1), Rcharge = fill(0.02, 2, 1));
  Sources.PrescribedTemperature air;
  Electrical.CurrentLoad load;
  Electrical.Ground ground;
"""


def wired(folder, text):
    (folder / "Wired.mo").write_text(
        f"{HEAD}{text}  air.T = 298.15;\n  connect(load.n, ground.p);\nend Wired;"
    )
    return Model("Wired", folder / "Wired.mo")


@pytest.mark.parametrize("name", [name for name in CELLS if name != "PackedCell"])
def test_a_cell_with_pins_is_the_cell_with_signals(tmp_path, name):
    mesh = {"meshCells": 1, "shellCells": 1} if name == "CoreInShell" else {}
    model = wired(
        tmp_path,
        f"""  Cells.WithPins.{name} cell(data = data{"".join(f", {k} = {v}" for k, v in mesh.items())});
  output Real T = cell.T_surface;
equation
  load.current = 6;
  connect(cell.p, load.p);
  connect(cell.n, load.n);
  connect(cell.ambient, air.port);
  {"connect(cell.coolant, air.port);" if name.endswith("Cell") else ""}
""",
    )
    same = Model(name).with_values({"capacity": 7200.0, "ocv": [3.2, 4.2], "Rdischarge": 0.02} | mesh)
    expected = same.simulate([0, 1000], {"current": 6.0})["T_surface"][-1]
    assert expected > 298.2
    assert model.simulate([0, 1000], {})["T"][-1] == pytest.approx(expected, abs=1e-4)


def test_a_packed_cell_is_cooled_through_the_ports_that_are_connected(tmp_path):
    """6 A in 20 mOhm give 0.72 W, which leave the 272 J/K through the base alone."""
    model = wired(
        tmp_path,
        """  Cells.WithPins.PackedCell cell(data = data, Rbase = 3);
  output Real T = cell.surface.T;
equation
  load.current = 6;
  connect(cell.p, load.p);
  connect(cell.n, load.n);
  connect(cell.base, air.port);
""",
    )
    rise = 0.72 * 3 * -np.expm1(-1000 / (272 * 3))
    assert model.simulate([0, 1000], {})["T"][-1] == pytest.approx(298.15 + rise, abs=1e-4)


def test_cells_in_parallel_even_out_their_charge(tmp_path):
    """With a straight OCV of slope 1 V, the difference decays with the time constant R times capacity."""
    model = wired(
        tmp_path,
        """  Cells.WithPins.LumpedCell cell[2](each data = data, soc_start = {0.8, 0.6});
  output Real I = cell[1].I_terminal;
equation
  load.current = 1;
  for i in 1:2 loop
    connect(cell[i].p, load.p);
    connect(cell[i].n, load.n);
    connect(cell[i].ambient, air.port);
    connect(cell[i].coolant, air.port);
  end for;
""",
    )
    time = np.linspace(0, 600, 7)
    expected = 0.5 + 0.2 / (2 * 0.02) * np.exp(-time / (0.02 * 7200))
    assert model.simulate(time, {})["I"] == pytest.approx(expected, abs=1e-3)
