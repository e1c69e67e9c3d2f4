"""What a run says first, and what an export says of itself."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from battherm.errors import InputError, RunError
from battherm.scenario.runner import run

CELL = {
    "capacity": "3 Ah",
    "ocv": ["3 V", "4.2 V"],
    "mass": "47 g",
    "area": "43 cm^2",
    "cp": "1000 J/(kg K)",
    "h": "20 W/(m2 K)",
    "Rdischarge": "30 mOhm",
    "Rcharge": "30 mOhm",
    "dOCVdT": "0 V/K",
}
LOAD = "protocol: [{for: 1 min, T_ambient: 25 degC}, {current: 2C, for: 10 min}, {for: 10 min}]"
HEAVY = f"rig: {{every: 10 s, noise: 0.01 K, parameters: {{cp: 2000 J/(kg K)}}, {LOAD}}}"
EXPORT = "export: {file: cell.fmu, platforms: linux64}"


def scenario(folder, *steps, model="LumpedCell", cell=CELL, **changed):
    values = {name: value for name, value in (cell | changed).items() if value is not None}
    lines = ["version: 1", f"model: {model}", f"parameters: {json.dumps(values)}", "steps:"]
    (folder / "s.yaml").write_text("\n".join(lines + [f"  - {step}" for step in steps]), encoding="utf-8")
    return folder / "s.yaml"


def ran(folder, *steps, **changed):
    """The results, and each step's line."""
    lines = {}
    return run(scenario(folder, *steps, **changed), folder / "out", on_step=lines.__setitem__), lines


def serious(results):
    return [(w["step"], w["code"]) for w in results.warnings if w["severity"] == "serious"]


def command(folder, *arguments):
    line = [sys.executable, "-m", "battherm", *arguments]
    return subprocess.run(line, cwd=folder, capture_output=True, text=True, encoding="utf-8")


def test_a_complete_cell_is_exported_without_a_warning(tmp_path):
    results, lines = ran(tmp_path, EXPORT)
    assert results.warnings == []
    assert lines["export"].endswith("it passed its checks.")


@pytest.mark.parametrize("name", ["Rdischarge", "Rcharge", "ocv", "h", "mass"])
def test_an_export_with_a_default_says_so_in_its_line(name, tmp_path):
    results, lines = ran(tmp_path, EXPORT, **{name: None})
    assert serious(results) == [("export", "default_parameter")]
    assert lines["export"].endswith(f"Do not rely on it: it has the default {name}.")


def test_an_effect_that_is_off_and_a_mass_under_a_fitted_cp_are_not_serious(tmp_path):
    fit = f"fit: {{estimate: [cp], rig: {{every: 10 s, noise: 0.01 K, {LOAD}}}}}"
    results, _ = ran(tmp_path, fit, EXPORT, dOCVdT=None, mass=None)
    assert serious(results) == []
    assert any("no reversible heat" in warning["message"] for warning in results.warnings)


def test_a_resistance_that_a_fit_could_not_move_is_still_a_default(tmp_path):
    rig = f"{{every: 10 s, noise: 0.01 K, voltage_noise: 1 mV, {LOAD}}}"
    fit = f"fit: {{estimate: [Rdischarge, Rcharge], voltage: predicted, rig: {rig}}}"
    _, lines = ran(tmp_path, fit, EXPORT, Rcharge=None)
    assert "it has the default Rcharge" in lines["export"]


def test_an_implausible_finding_is_said_by_its_step_and_again_by_the_export(tmp_path):
    results, lines = ran(tmp_path, f"cooling: {{{HEAVY}}}", f"simulate: {{{LOAD}}}", EXPORT)
    assert serious(results) == [("cooling", "implausible"), ("export", "implausible")]
    assert "no battery has its cp" in lines["export"]
    assert results.parameters["cp"].source == "simulated"
    for name in ("results.json", "parameters.yaml"):
        assert '"source": "measured"' not in (text := (results.folder / name).read_text(encoding="utf-8"))
        assert 'source: "measured"' not in text
    assert "tag measured" not in (results.folder / "report.html").read_text(encoding="utf-8")


def test_a_failed_validation_follows_the_parameters_into_any_export(tmp_path):
    results, lines = ran(tmp_path, f"validate: {{limit: 0.1 K, {HEAVY}}}", "export: {file: Cell.mo}")
    assert ("export", "failed_validation") in serious(results)
    assert "it failed its validation" in lines["export"]
    done = command(tmp_path, "export", "out/parameters.yaml", "--to", "cell.fmu", "--platform", "linux64")
    assert "serious warning: The exported model failed its validation. Step 'validate'" in done.stderr
    assert done.stdout == "Wrote cell.fmu. Do not rely on it: it failed its validation.\n"


@pytest.mark.parametrize("refit", [True, False])
def test_only_new_values_that_pass_clear_a_failed_validation(refit, tmp_path):
    rig = HEAVY.replace("2000", "1200")
    between = [f"cooling: {{{rig}}}"] * refit
    limits = [f"validate: {{limit: {limit} K, {rig}}}" for limit in (0.1, 0.1 if refit else 9)]
    results, _ = ran(tmp_path, limits[0], *between, limits[1], "export: {file: Cell.mo}")
    assert (("export", "failed_validation") in serious(results)) != refit


def test_the_terminal_shows_every_serious_warning(tmp_path):
    steps = ["steady: {inputs: {T_ambient: 5 degC}, parameters: {kCoolant: 1 W/K}}"]
    steps += [f"cooling: {{{HEAVY.replace('2000', str(2000 + 100 * k))}}}" for k in range(9)]
    done = command(tmp_path, "run", scenario(tmp_path, *steps).name)
    assert done.stderr.count("serious warning: ") == 10


def test_a_run_that_stops_still_names_what_was_serious(tmp_path):
    never = "simulate: {every: 1 day, protocol: [{heat: 1 mW, until: {T_surface: 90 degC}}]}"
    with pytest.raises(RunError) as stopped:
        ran(tmp_path, f"cooling: {{{HEAVY}}}", never)
    assert stopped.value.__notes__[0].startswith("serious warning: cooling: cp is ")


@pytest.mark.parametrize(
    "step",
    [
        "simulate: {protocol: [{T_ambient: 0 degC, for: 1 min%s}]}",
        "simulate: {protocol: [{T_ambient: 0 degC, for: 1 min%s}, {for: 1 min, inputs: {T_coolant: 0 degC}}]}",
        "sweep: {grid: {kCoolant: [1 W/K]}, parameters: {kCoolant: 0 W/K}, "
        "protocol: [{T_ambient: 0 degC, for: 9 s%s}]}",
        "steady: {inputs: {T_ambient: 0 degC%s}}",
        "cosimulate: {components: {c: {model: LumpedCell}}, for: 9 s, inputs: {c.T_ambient: 0 degC%s}}",
    ],
)
def test_a_coolant_that_is_not_set_is_serious(step, tmp_path):
    kind = step.partition(":")[0]
    setting = {"steady": ", T_coolant: 5 degC", "cosimulate": ", c.T_coolant: 5 degC"}
    (warning,) = ran(tmp_path, step % "", kCoolant="0.1 W/K")[0].warnings
    assert (warning["severity"], "the coolant is at 25 °C" in warning["message"]) == ("serious", True)
    stated = step % setting.get(kind, ", inputs: {T_coolant: 5 degC}")
    assert ran(tmp_path, stated, kCoolant="0.1 W/K")[0].warnings == []


def test_a_cooled_base_needs_a_coolant_too(tmp_path):
    step = "simulate: {protocol: [{T_ambient: 0 degC, for: 1 min}]}"
    results, _ = ran(tmp_path, step, model="CylindricalCell", area=None, hBase="500 W/(m2 K)")
    assert serious(results) == [("simulate", "default_parameter")]
    assert "set `hBase` to zero" in results.warnings[0]["message"]


def test_a_cylinder_with_its_own_values_is_exported_without_a_fault(tmp_path):
    own = {"diameter": "18 mm", "height": "65 mm", "kRadial": "0.5 W/(m K)", "hEnds": "20 W/(m2 K)"}
    effects = {"hysteresis": "10 mV", "emissivity": 0.9}
    results, _ = ran(tmp_path, EXPORT, model="CylindricalCell", area=None, **own, **effects)
    assert serious(results) == []


def test_extremes_do_not_depend_on_the_rows(tmp_path):
    """A sensor behind a lag peaks long after the pulse, and between the rows."""
    pulse = "protocol: [{for: 1000 s, T_ambient: 25 degC}, {current: 30 A, for: 2 s}, {for: 1000 s}]"
    steps = [
        f"simulate: {{every: 600 s, {pulse}}}",
        f"sweep: {{every: 600 s, grid: {{scale: [1]}}, {pulse}}}",
    ]
    results, _ = ran(tmp_path, *steps, sensorLag=["40 s"])
    capacity, heat, cooling = 47.0, 30**2 * 0.03, 47.0 / (20 * 43e-4)

    def after_step(t):
        return (
            heat
            * cooling
            / capacity
            * (1 - (cooling * np.exp(-t / cooling) - 40 * np.exp(-t / 40)) / (cooling - 40))
        )

    time = np.arange(2, 600, 0.01)
    peak = (after_step(time) - after_step(time - 2)).max()
    found = results.steps["simulate"]
    assert found["maximum"]["I_terminal"] == 30
    assert found["minimum"]["voltage"] == pytest.approx(4.2 - 0.9 - 1.2 * 60 / 10800, abs=1e-6)
    assert found["maximum"]["T_surface"] - 298.15 == pytest.approx(peak, rel=1e-3)
    assert list(pd.read_csv(results.folder / "simulate.csv", comment="#")["time [s]"]) == [
        0,
        600,
        1200,
        1800,
        2002,
    ]
    assert found["rows"] == 5
    (swept,) = pd.read_csv(results.folder / "sweep.csv", comment="#").filter(like="max").iloc[0]
    assert swept - 25 == pytest.approx(peak, rel=1e-3)


def test_a_co_simulation_sees_a_pulse_between_its_rows(tmp_path):
    (tmp_path / "i.csv").write_text(
        "time [s],current [A]\n" + "".join(f"{t},{9 * (t == 7)}\n" for t in range(51))
    )
    inputs = "{c.T_ambient: 25 degC, c.current: {file: i.csv, discharge: positive}}"
    results, _ = ran(
        tmp_path, f"cosimulate: {{components: {{c: {{model: LumpedCell}}}}, every: 20 s, inputs: {inputs}}}"
    )
    assert results.steps["cosimulate"]["maximum"]["c.I_terminal"] == 9
    assert list(pd.read_csv(results.folder / "cosimulate.csv", comment="#")["time [s]"]) == [0, 20, 40, 50]


def test_entropic_takes_the_age_of_its_rig(tmp_path):
    aged = "{soh: 0.9, sohAged: 0.9, dOCVdTAged: 0.2 mV/K}"
    rig = f"rig: {{socs: [0.5], temperatures: [15 degC, 35 degC], parameters: {aged}}}"
    results, _ = ran(tmp_path, f"entropic: {{{rig}}}")
    assert results.parameters["dOCVdTAged"].value == pytest.approx(2e-4, rel=0.01)
    assert results.parameters["sohAged"].value == 0.9
    with pytest.raises(InputError, match=r"0\.8 by the step's `soh` and 0\.9 by the `parameters` of rig 1"):
        ran(tmp_path, f"entropic: {{soh: 0.8, {rig}}}")
