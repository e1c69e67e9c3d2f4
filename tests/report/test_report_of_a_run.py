import pytest

from battherm.errors import RunError
from battherm.scenario.runner import run

SCENARIO = """\
version: 1
title: <b>A heated cell</b>
model: LumpedCell
parameters: {h: 10 W/(m2.K)}
illustrative: [h]
steps:
  - simulate: {name: warm, parameters: {mass: 50 g}, protocol: [{heat: 1 W, for: 10 min}]}
  - simulate: {name: endless, every: 1 day, protocol: [{heat: 1 W, until: {T_surface: 900 degC}}]}
"""


def test_a_run_that_stops_leaves_a_report_that_says_so_and_shows_the_earlier_steps(tmp_path, in_browser):
    (tmp_path / "cell.yaml").write_text(SCENARIO)
    with pytest.raises(RunError):
        run(tmp_path / "cell.yaml", tmp_path / "out")
    probe = """
        const text = (selector) => document.querySelector(selector).innerText;
        const found = ["h1", "#failure", "#labels", "#warnings", "#step-1", "#provenance"].map(text);
        return [...found, document.querySelectorAll("#step-1 .scatterlayer .js-line").length];"""
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    title, failure, labels, warnings, step, provenance, curves = in_browser(page, probe)
    assert title == "<b>A heated cell</b>"
    assert all(part in failure for part in ("did not finish", "endless", "never reaches"))
    assert "no real battery: h." in labels
    assert "No segment sets" in warnings
    assert "mass = 50 g" in step
    assert "cell.yaml\tsha256:" in provenance
    assert curves >= 2
