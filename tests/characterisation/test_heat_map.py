import pytest

from battherm.scenario.runner import run

SCENARIO = """\
version: 1
model: LumpedCell
parameters: {capacity: 5 Ah, Rdischarge: 2 mOhm, Rcharge: 3 mOhm, dOCVdT: -0.2 mV/K}
steps:
  - heat_map: {currents: [2C, -10 A], temperatures: 25 degC}
"""


def test_flat_tables_give_the_closed_form_heats_in_each_direction(tmp_path):
    (tmp_path / "heat.yaml").write_text(SCENARIO, encoding="utf-8")
    cases = run(tmp_path / "heat.yaml", tmp_path / "out").steps["heat_map"]["cases"]
    for case, (amperes, ohms) in zip(cases, [(10, 2e-3), (-10, 3e-3)], strict=True):
        joule, reaction = amperes**2 * ohms, amperes * 298.15 * 2e-4
        assert case["mean_joule"] == pytest.approx(joule, rel=1e-4)
        assert case["mean_reaction"] == pytest.approx(reaction, rel=1e-4)
        assert case["mean_heat"] == pytest.approx(joule + reaction, rel=1e-4)
        assert case["mean_ratio"] == pytest.approx(reaction / joule, rel=1e-4)
