import numpy as np
import pandas as pd
import pytest

from battherm.errors import InputError, RunError
from battherm.files.locations import SCENARIOS
from battherm.messages import progress
from battherm.scenario.runner import run

H = "h [W/(m2.K)]"
PEAK = "T_surface maximum [degC]"
HYPERCUBE = "latin_hypercube: {h: {from: 1 W/(m2.K), to: 100 W/(m2.K), log: true}}, samples: 200"


def rise(h, time=200.0, heat=2.0, heat_capacity=100.0):
    conductance = 0.1 * np.asarray(h)
    return heat / conductance * (1 - np.exp(-time * conductance / heat_capacity))


def ran(path, name="sweep"):
    results = run(path, path.parent / "out")
    return results, pd.read_csv(results.folder / f"{name}.csv")


def test_a_grid_matches_the_closed_form(scenario):
    grid = "grid: {T_ambient: [0 degC, 40 degC], h: {from: 5 W/(m2.K), to: 15 W/(m2.K), count: 3}}"
    results, table = ran(scenario(grid))
    assert table[["T_ambient [degC]", H]].to_numpy().tolist() == [
        [t, h] for t in (0, 40) for h in (5, 10, 15)
    ]
    np.testing.assert_allclose(table[PEAK], table["T_ambient [degC]"] + rise(table[H]), atol=1e-3)
    step = results.steps["sweep"]
    assert step["worst"]["values"] == {"T_ambient": 313.15, "h": 5}
    assert step["outputs"]["T_surface"]["maximum"]["highest"] == pytest.approx(313.15 + rise(5), abs=1e-3)
    assert {path.name for path in results.folder.iterdir()} == {
        *("report.html", "results.json", "parameters.yaml", "sweep.csv", "sweep.bands.csv")
    }


def test_a_hypercube_fills_every_slice_and_its_band_is_the_percentiles(scenario):
    results, table = ran(scenario(HYPERCUBE, "[{heat: 2 W, T_ambient: 20 degC, for: 2000 s}]"))
    assert sorted(np.floor(100 * np.log10(table[H]))) == list(range(200))
    bands = pd.read_csv(results.folder / "sweep.bands.csv")
    curves = 20 + rise(table[H].to_numpy()[:, None], bands["time [s]"].to_numpy())
    assert bands["time [s]"].tolist() == list(range(0, 2001, 4))
    np.testing.assert_allclose(bands.iloc[:, 2:].T, np.percentile(curves, [2.5, 50, 97.5], axis=0), atol=1e-3)


def test_scale_multiplies_a_profile_and_a_batch_comes_from_a_file(scenario, tmp_path):
    (tmp_path / "load.csv").write_text("time [s],current [A]\n0,5\n100,5\n200,5\n")
    (tmp_path / "cells.csv").write_text("cell;Rdischarge [mOhm];mass [g]\n=A;10;\nB;20,5;200\n")
    protocol = "[{profile: {file: load.csv, discharge: positive}, T_ambient: 20 degC}]"
    results, table = ran(scenario("cells_from: cells.csv, grid: {scale: [1, 2]}", protocol))
    assert table["cell"].tolist() == ["'=A", "'=A", "B", "B"]
    heat = np.array([0.01, 0.01, 0.0205, 0.0205]) * (5 * table["scale"]) ** 2
    np.testing.assert_allclose(table[PEAK], 20 + rise(10, 200, heat, 1000 * table["mass [kg]"]), atol=1e-3)
    assert "cells.csv" in results.provenance["inputs"]


def test_cells_may_have_tables_of_different_lengths(scenario):
    cells = "cells: {short: {ocv: [3 V, 4 V]}, long: {ocv: [3 V, 3.2 V, 4 V]}, plain: {}}, outputs: voltage"
    _, table = ran(scenario(f"{cells}, soc: 0.5"))
    np.testing.assert_allclose(table["voltage final [V]"], [3.5, 3.2, 3.3], atol=1e-6)


def test_a_case_that_fails_is_reported_and_the_rest_stand(scenario):
    protocol = "[{heat: 2 W, T_ambient: 20 degC, until: {T_surface: 23 degC}}], every: 1 h"
    results, table = ran(scenario("grid: {h: [5 W/(m2.K), 10 W/(m2.K)]}", protocol))
    assert table["duration [s]"][0] == pytest.approx(200 * np.log(4), rel=1e-3)
    assert np.isnan(table[PEAK][1])
    assert "never reaches" in table["failure"][1]
    assert [failure["case"] for failure in results.steps["sweep"]["failures"]] == [2]
    assert "1 of 2 cases" in next(w["message"] for w in results.warnings if w["code"] == "failed_cases")
    with pytest.raises(RunError, match=r"1 of 1 cases of LumpedCell failed.*never reaches"):
        ran(scenario("grid: {h: [10 W/(m2.K)]}", protocol))


def interrupt(path, out, after=60):
    def listener(activity, done, total):
        if activity == "Sweeping" and done == after:
            raise KeyboardInterrupt

    with progress.listening(listener), pytest.raises(KeyboardInterrupt):
        run(path, out)


def first_progress(path, out):
    seen = []
    with progress.listening(lambda activity, done, total: seen.append((activity, done))):
        run(path, out)
    return next(done for activity, done in seen if activity == "Sweeping")


def test_an_interrupted_sweep_resumes_to_the_same_results(scenario, tmp_path, monkeypatch):
    path = scenario(HYPERCUBE)
    interrupt(path, tmp_path / "resumed")
    assert first_progress(path, tmp_path / "resumed") == 60
    monkeypatch.setenv("BATTHERM_WORKERS", "1")
    run(path, tmp_path / "whole")
    for name in ("sweep.csv", "sweep.bands.csv", "results.json"):
        assert (tmp_path / "resumed" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()


def test_a_changed_sweep_or_a_damaged_journal_starts_afresh(scenario, tmp_path):
    interrupt(scenario(HYPERCUBE), tmp_path / "out")
    changed = scenario(HYPERCUBE + ", parameters: {mass: 0.2 kg}")
    assert first_progress(changed, tmp_path / "out") == 0
    (tmp_path / "out" / ".sweep.resume").write_bytes(b"damaged" * 1000)
    assert first_progress(changed, tmp_path / "out") == 0


def test_draws_from_a_fit_are_as_wide_as_its_interval(scenario):
    rig = "{noise: 0.05 K, every: 5 s, protocol: [{heat: 2 W, T_ambient: 20 degC, for: 600 s}]}"
    results, table = ran(scenario("draw_from: fit", before=f"  - fit: {{estimate: [cp, h], rig: {rig}}}\n"))
    low, high = results.parameters["h"].ci95
    np.testing.assert_allclose(np.percentile(table[H], [2.5, 97.5]), [low, high], atol=0.1 * (high - low))
    fitted = results.steps["fit"]["correlations"]["matrix"][0][1]
    assert table[H].corr(table["cp [J/(kg.K)]"]) == pytest.approx(fitted, abs=0.1)
    band = results.steps["sweep"]["outputs"]["T_surface"]["final"]
    assert band["lowest"] < 293.15 + rise(10) < band["highest"] < band["lowest"] + 0.2
    assert results.steps["sweep"]["simulated"]
    assert "Prediction band" in (results.folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("seed: 1", "nothing varies"),
        ("grid: {mas: [1 kg]}", "no parameter 'mas'. Did you mean 'mass'"),
        ("grid: {mass: [1]}", "has no unit"),
        ("grid: {mass: [-1 kg]}", "too low"),
        ("grid: {mass: {from: 1 kg, to: 2 kg}}", "`from`, `to` and `count`"),
        ("grid: {current: [1 A]}", "is an input"),
        ("grid: {scale: [1, 2]}", "this protocol has neither"),
        ("grid: {mass: [1 kg]}, samples: 5", "`samples` goes with"),
        ("grid: {mass: [1 kg]}, cells: {a: {mass: 2 kg}}", "varied twice"),
        ("grid: {mass: [1 kg]}, outputs: [T_surfac]", "Did you mean 'T_surface'"),
        ("grid: {mass: {from: 1 kg, to: 2 kg, count: 2000}}, " + HYPERCUBE + "0", "4,000,000 cases"),
        ("latin_hypercube: {mass: {from: 2 kg, to: 1 kg}}", "must be above"),
        ("latin_hypercube: {entropicShift: {from: 0, to: 1}}", "List them under `grid`"),
        ("draw_from: fit", "no earlier fit is named 'fit'"),
        ("cells_from: sweep.yaml", r"sweep\.yaml:3: each row needs"),
    ],
)
def test_a_wrong_design_is_refused_with_its_line_before_anything_runs(scenario, tmp_path, options, message):
    with pytest.raises(InputError, match=rf"sweep\.yaml:5: .*{message}"):
        ran(scenario(options))
    assert not (tmp_path / "out").exists()


def test_the_example_predicts_the_closed_form(tmp_path):
    results = run(SCENARIOS / "sweep.yaml", tmp_path)
    truth = 298.15 + 32.5**2 * 2e-3 * 5.171 * (1 - np.exp(-3600 / (272 * 5.171)))
    peak = results.steps["prediction"]["outputs"]["T_core"]["maximum"]
    assert peak["lowest"] < truth < peak["highest"] < peak["lowest"] + 2
    assert [step["failed"] for step in results.steps.values() if step["kind"] == "sweep"] == [0, 0, 0]
