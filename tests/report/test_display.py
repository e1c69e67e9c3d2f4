"""What a person sees on the terminal and in a notebook, and the tables for pandas."""

import json
import re

import numpy as np
import pytest
from typer.testing import CliRunner

import battherm
from battherm.cli import app
from battherm.files.locations import SCENARIOS
from battherm.labdata import Recording
from battherm.messages.figures import Table
from battherm.messages.notices import Notice
from battherm.protocols import Rig, Segment, Sensor
from battherm.quantities.display import number
from battherm.quantities.estimates import Estimate
from battherm.report import Chapter, Report, render
from battherm.scenario.document import parse
from battherm.step_support.cell_tests import plus_minus

SCENARIO = """\
version: 1
title: A heated cell
model: LumpedCell
parameters: {mass: 50 g, cp: 1000 J/(kg.K), h: 10 W/(m2.K), area: 50 cm^2, ocv: [3 V, 4 V]}
steps:
  - ocv: {rig: {parameters: {capacity: 2.5 Ah}}}
  - simulate: {protocol: [{heat: 1 W, T_ambient: 20 degC, for: 1000 s}]}
"""


def words(page):
    return " ".join(re.sub(r"<(script|style)>.*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL).split())


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (-5.18451e-5, "-0.000051845"),
        (2.5e-14, "2.5 × 10⁻¹⁴"),
        (3e12, "3 × 10¹²"),
        (99999.9, "100000"),
        (-0.0, "0"),
    ],
)
def test_a_number_is_written_as_in_print(value, text):
    assert number(value) == text


def test_a_step_s_summary_has_no_exponent():
    assert plus_minus(Estimate(42100.0, "J/K", ci95=(41760.0, 42440.0)), "J/K") == "42100 ± 340 J/K"
    assert plus_minus(Estimate(3.0, "Ah", ci95=(2.99992, 3.00008)), "Ah") == "3 ± 0.00008 Ah"


def test_the_report_shows_a_rounding_error_as_zero_and_keeps_a_small_parameter():
    parameters = {
        "grid": Estimate(np.array([1.8985e-14, 1.0]), "1"),
        "diffusivity": Estimate(2e-14, "m2/s"),
        "dOCVdT": Estimate(-5e-5, "V/K"),
        "R0": Estimate(0.00098, "Ohm", ci95=(0.00097, 0.00099)),
    }
    chapter = Chapter("fit", "fit", "", [Table("", ["Bias"], [[1.8985e-14]])])
    text = words(render(Report("Title", [chapter], parameters=parameters)))
    for shown in ("Bias 0 ", "grid[1] 0 ", "2 × 10⁻¹⁴", "-0.05 mV/K", "R0 0.98 mΩ 0.97 to 0.99"):
        assert shown in text


def test_the_terminal_gives_capacity_in_ampere_hours(tmp_path):
    (tmp_path / "cell.yaml").write_text(SCENARIO)
    ran = CliRunner().invoke(app, ["run", str(tmp_path / "cell.yaml"), "--out", str(tmp_path / "out")])
    assert float(re.search(r"capacity +(\S+) Ah", ran.stdout)[1]) == pytest.approx(2.5, rel=1e-3)
    listed = CliRunner().invoke(app, ["models", "LumpedCell"])
    assert re.search(r"capacity +6.5 Ah", listed.stdout)


def test_results_convert_to_pandas_and_show_in_a_notebook(tmp_path):
    (tmp_path / "cell.yaml").write_text(SCENARIO)
    results = battherm.run(tmp_path / "cell.yaml", tmp_path / "out")
    parameters = results.to_pandas()
    assert parameters.loc["mass", ["value", "unit", "source"]].tolist() == [0.05, "kg", "given"]
    assert parameters.loc["capacity", "low"] < 9000 < parameters.loc["capacity", "high"]
    assert parameters.loc["ocv[1]", "value"] == pytest.approx(3.0, abs=0.02)
    rise = 20 * (1 - np.exp(-1))  # 1 W into 50 J/K behind 0.05 W/K, for one time constant
    assert results.table("simulate")["T_surface [degC]"].iloc[-1] == pytest.approx(20 + rise, abs=0.01)
    with pytest.raises(battherm.InputError, match=r"'simulat'. Steps with a table: .*simulate"):
        results.table("simulat")
    assert "mass 0.05 kg given" in words(results._repr_html_())


def test_a_recording_converts_to_pandas_and_shows_in_a_notebook():
    channels = {"time": np.arange(3.0), "T_surface": np.array([273.15, np.nan, 298.15])}
    log = Recording("<b>.csv", channels, notices=(Notice("gap", "A gap."),), simulated=True)
    table = log.to_pandas()
    np.testing.assert_allclose(table["T_surface [degC]"], [0, np.nan, 25], atol=1e-9)
    table.loc[0, "time [s]"] = 9.0
    assert log.time[0] == 0
    text = words(log._repr_html_())
    assert text.startswith("&lt;b&gt;.csv: 3 samples, simulated data")
    assert text.endswith("T_surface [degC] 0 25 1 warning: A gap.")


def test_a_fit_converts_to_pandas_and_shows_in_a_notebook():
    cell = battherm.Model("LumpedCell").with_values({"h": 12.0})
    log = Rig(cell, Sensor(noise=0.02)).run([Segment(3600, heat=2.0, T_ambient=298.15)], every=10)
    fitted = battherm.fitting.fit(cell.with_values({"h": 20.0}), log, ["h"])
    assert fitted.to_pandas().loc["h", "value"] == pytest.approx(12.0, rel=0.01)
    assert re.search(r"h 1[12][.\d]* W/\(m2·K\) .* fit, simulated data", words(fitted._repr_html_()))


def test_the_main_example_s_spectrum_has_an_arc_and_a_tail(tmp_path):
    example = parse((SCENARIOS / "cell_6p5ah.yaml").read_text(encoding="utf-8"), "cell.yaml").data
    steps = [step for step in example["steps"] if "eis" in step]
    (tmp_path / "cell.yaml").write_text(json.dumps(example | {"steps": steps}))
    spectrum = battherm.run(tmp_path / "cell.yaml", tmp_path / "out").table("eis")
    height = -spectrum["Z_imag [ohm]"].to_numpy()
    top = np.argmax(height)
    assert height[top] == pytest.approx(0.75e-3 / 2, rel=0.03)  # an RC pair draws a half circle
    assert height[0] < 0 < 1.2 * height[top:].min() < height[-1]
