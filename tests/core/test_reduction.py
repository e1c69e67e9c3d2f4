import numpy as np
import pandas as pd
import pytest

from battherm.errors import InputError
from battherm.model import Model
from battherm.protocols import Profile, Segment
from battherm.reduction import reduce
from battherm.scenario.runner import run

MODULE = {"nCells": 96, "massFlow": 0.04, "Rdischarge": 8e-3, "Rcharge": 8e-3}


def test_a_stream_warms_by_the_heat_of_each_cell_that_it_passes():
    module = Model("Module").with_values({**MODULE, "Rcontact": 1e12})
    found = module.steady({"Q_extra": 96.0, "T_ambient": 290.0})
    rate = 0.04 * 1005
    expected = 290 + np.arange(96) / rate + 1 / (rate * (1 - np.exp(-0.5 / rate)))
    np.testing.assert_allclose(found["T_cells"], expected, atol=1e-6)
    assert found["T_outlet"] == pytest.approx(290 + 96 / rate)


def test_a_module_becomes_a_pack_with_the_same_extremes():
    done = reduce(Model("Module").with_values(MODULE))
    assert np.ptp(done.full["T_max"]) > 3
    assert max(done.errors.values()) < 0.5
    assert done.small["voltage"] == pytest.approx(done.full["voltage"])


def test_a_core_in_twelve_states_holds_under_a_hard_cycle_in_changing_air():
    time = np.arange(0, 1500.0, 5)
    cycle = Profile(time, {"current": 70 + 300 * np.sin(time / 40) ** 3})
    done = reduce(
        Model("CoreInShell"), check=[Segment(profile=cycle, T_ambient=290.0), Segment(900.0, T_ambient=300.0)]
    )
    assert done.states <= 12
    assert np.ptp(done.full["T_core"]) > 20
    assert max(done.errors.values()) < 0.05


def test_the_states_of_the_circuit_count_against_the_limit():
    core = Model("CoreInShell").with_values({"tauPair": [30.0], "diffusionTime": [100.0, 400.0]})
    assert reduce(core, states=8, check=[Segment(60.0, c_rate=1.0)]).states <= 8
    with pytest.raises(InputError, match="at least 6"):
        reduce(core, states=5)


def test_hysteresis_counts_as_a_state_and_radiation_is_refused():
    with pytest.raises(InputError, match="at least 4"):
        reduce(Model("CoreInShell").with_values({"hysteresis": 0.01}), states=3)
    with pytest.raises(InputError, match="cannot hold emissivity"):
        reduce(Model("CoreInShell").with_values({"emissivity": 0.9}))


def test_steady_steps_give_a_field_for_paraview_and_a_comparison(tmp_path):
    (tmp_path / "core.yaml").write_text("""
version: 1
model: CoreInShell
steps:
  - steady: {name: a, inputs: {heat: 7.35 W, T_ambient: 293 K}, vtk: a.vtk, published: {T_faceX: 317.95 K}}
  - steady: {name: b, inputs: {heat: 14.7 W, T_ambient: 293 K}, maps: off}
  - compare: {steps: [a, b], minus: [a, a], against: heat, outputs: T_faceX}
""")
    results = run(tmp_path / "core.yaml", tmp_path / "out")
    outputs = results.steps["a"]["outputs"]
    assert (outputs["T_faceX"], outputs["T_faceY"]) == pytest.approx((317.88, 319.12), abs=0.04)
    gaps = pd.read_csv(tmp_path / "out" / "compare.csv")["T_faceX [K]"]
    assert gaps.tolist() == pytest.approx([0, outputs["T_faceX"] - 293])
    head, _, numbers = (tmp_path / "out" / "a.vtk").read_text().partition("LOOKUP_TABLE default")
    assert "DIMENSIONS 13 13 13" in head
    field = np.array(numbers.split(), float).reshape(12, 12, 12)
    assert field[6, 6, 6] == pytest.approx(outputs["T_core"])
    assert field[0, 6, 6] > field[6, 6, 0]  # x runs fastest, and the x face is the cooler
