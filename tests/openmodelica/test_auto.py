"""What `auto` does where an omc is found. The omc is `stand_in.py`, so nothing here is a run of OpenModelica.

It passes off an FMU from the embedded compiler as its own: of the same model, or of one that differs.
"""

import json

import numpy as np
import pytest

from battherm import exporting, fitting
from battherm.cli.doctor import doctor
from battherm.compilers import usage
from battherm.errors import InputError, RunError
from battherm.fitting.trial_build import agreed_build
from battherm.labdata.recording import Recording
from battherm.model import Model, trials
from battherm.protocols import Rig, Segment
from battherm.runtime import printed
from battherm.scenario.runner import run

BODY = """model Body
  parameter Real C(unit = "J/K", min = 0) = 100;
  parameter Real G(unit = "W/K", min = 0) = 1;
  parameter Real T_start(unit = "K") = 300;
  input Real Q_extra(unit = "W", start = 0);
  input Real T_ambient(unit = "K", start = 300);
  output Real T_surface(unit = "K", start = T_start, fixed = true);
equation
  C*der(T_surface) = {heat} - G*(T_surface - T_ambient);
end Body;
"""
SCENARIO = """version: 1
library: Body.mo
model: Body
steps:
  - sweep:
      grid: {G: [0.5 W/K, 2 W/K]}
      protocol: [{heat: 1 W, T_ambient: 300 K, until: {T_surface: 300.4 K}}, {heat: 2 W, for: 1 h}]
      every: 1 min
"""
TIME = np.arange(0.0, 1001, 10)


def body(folder, heat="Q_extra", compiler="auto"):
    folder.mkdir(exist_ok=True)
    (folder / "Body.mo").write_text(BODY.format(heat=heat))
    return Model("Body", folder / "Body.mo", compiler)


def reference_heats_by(omc, heat):
    omc.plan(fmu=body(omc.home / "reference", heat, "embedded").fmu_path())


def heating(conductance):
    """The closed form for 1 W."""
    rise = (1 - np.exp(-TIME * conductance / 100)) / conductance
    channels = {"time": TIME, "heat": 1 + 0 * TIME, "T_ambient": 300 + 0 * TIME, "T_surface": 300 + rise}
    return Recording("heating", channels)


@pytest.mark.parametrize(
    ("heat", "taken_by", "found", "difference"),
    [
        ("1.001*Q_extra", "embedded", 0.5, 0.002),
        ("1.1*Q_extra", "OpenModelica", 0.55, 0.1),
        # The two agree at the starting value of G, and not at the fitted one.
        ("(1 + 0.1*(1 - G)/0.5)*Q_extra", "OpenModelica", 0.5455, 0.2),
    ],
)
def test_a_fit_runs_on_the_embedded_build_only_if_the_two_agree(
    omc, tmp_path, heat, taken_by, found, difference
):
    reference_heats_by(omc, heat)
    result = fitting.fit(body(tmp_path), heating(0.5), ["G", "C"])
    last = result.compiler_checks[-1]
    assert last.trial_runs.startswith(taken_by)
    assert last.difference == pytest.approx(difference, rel=0.05)
    assert result.estimates["G"].value == pytest.approx(found, rel=1e-3)
    assert any("differs by" in notice.message for notice in result.notices) == (taken_by == "OpenModelica")
    assert result.model.compiler.name == "openmodelica"
    assert agreed_build(result, result.model).compiler.version() == last.trial_runs
    checked = fitting.compare(result.model, heating(0.5), bands_from=result)
    assert checked.model.compiler.name == "openmodelica" and "T_surface" in checked.bands


def test_a_model_that_the_embedded_compiler_refuses_is_fitted_on_the_reference(omc, tmp_path):
    reference_heats_by(omc, "Q_extra")
    result = fitting.fit(body(tmp_path, "delay(Q_extra, 1e-9)"), heating(0.5), ["G"])
    assert result.estimates["G"].value == pytest.approx(0.5, rel=1e-3)
    assert [(check.trial_runs, check.difference) for check in result.compiler_checks] == [
        (result.model.compiler.version(), None)
    ]
    assert any("delay" in notice.message for notice in result.notices if notice.code == "compiler")


@pytest.mark.parametrize(("factor", "taken_by"), [(1.001, "embedded"), (1.1, "OpenModelica")])
def test_a_sweep_s_results_say_which_compiler_did_what(omc, tmp_path, factor, taken_by):
    reference_heats_by(omc, f"{factor}*Q_extra")
    body(tmp_path)
    (tmp_path / "s.yaml").write_text(SCENARIO)
    run(tmp_path / "s.yaml", tmp_path / "out")
    results = json.loads((tmp_path / "out" / "results.json").read_text())
    [check] = results["steps"]["sweep"]["compiler_checks"]
    assert check["difference"] == pytest.approx(4 * (factor - 1), rel=0.01)
    assert results["provenance"]["compiler"].startswith("OpenModelica")
    assert results["provenance"]["trial_runs"].startswith(taken_by)
    assert any(w["code"] == "compiler" for w in results["warnings"]) == (taken_by == "OpenModelica")
    assert f"{4e3 * (factor - 1):.3g} mK" in (tmp_path / "out" / "report.html").read_text()


def test_a_rig_s_comparison_is_made_once_for_the_same_builds_values_and_protocol(omc, tmp_path, monkeypatch):
    reference_heats_by(omc, "1.001*Q_extra")
    compared, agreement = [], trials.agreement
    monkeypatch.setattr(trials, "agreement", lambda *given: compared.append(1) or agreement(*given))
    with usage.collecting() as used:
        for watts, conductance in [(1.0, 1.0), (1.0, 1.0), (2.0, 1.0), (2.0, 0.5), (9.0, 1.0), (9.0, 1.0)]:
            protocol = [Segment(3600.0, heat=watts, T_ambient=300.0)]
            Rig(body(tmp_path).with_values({"G": conductance})).run(protocol, every=600.0)
    millikelvins = [1e3 * check.difference for check in used.checks]
    assert millikelvins == pytest.approx([1, 1, 2, 4, 9, 9], rel=0.01)
    assert len(compared) == 5  # a mismatch is not kept


def test_fmi_3_goes_to_the_embedded_compiler_which_is_compared_first(omc, tmp_path):
    reference_heats_by(omc, "(Q_extra + 1)")
    done = exporting.export_fmu(body(tmp_path), tmp_path / "a.fmu", fmi=3, platforms=["linux64"])
    assert done.compiler.startswith("embedded")
    [notice] = done.notices
    assert "does not write FMI 3" in notice.message
    assert "T_surface differs by 0.998 K" in notice.message


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda omc: (omc.home / "bin" / "zip").unlink(), "without zip"),
        (
            lambda omc: (omc.home / "bin" / "omc").write_text("#!/bin/sh\necho no libomc >&2; exit 127"),
            "no libomc",
        ),
        (lambda omc: omc.plan(buildModelFMU="crash"), "Segmentation fault"),
    ],
)
def test_an_omc_that_cannot_build_is_passed_over_with_a_warning(omc, tmp_path, capsys, damage, words):
    damage(omc)
    body(tmp_path)
    (tmp_path / "s.yaml").write_text(
        "version: 1\nlibrary: Body.mo\nmodel: Body\nsteps:\n"
        + 2 * "  - steady: {inputs: {heat: 2 W, T_ambient: 300 K}}\n"
    )
    results = run(tmp_path / "s.yaml", tmp_path / "out")
    assert results.steps["steady"]["outputs"]["T_surface"] == pytest.approx(302)
    assert results.provenance["compiler"].startswith("embedded")
    [warning] = [warning["message"] for warning in results.warnings if warning["code"] == "compiler"]
    assert words in warning
    with pytest.raises(RunError, match=words):
        body(tmp_path, compiler="openmodelica").fmu_path()
    with pytest.raises(InputError, match=f"(?s){words}.*cannot take its place.*delay"):
        body(tmp_path / "other", "delay(Q_extra, 1)").fmu_path()
    doctor()
    said = capsys.readouterr().out
    assert words in said
    assert "installed but cannot build" in said


def test_a_fine_mesh_is_left_to_the_embedded_compiler(omc, tmp_path, caplog):
    (tmp_path / "Mesh.mo").write_text(
        "model Mesh output Real T[501](each start = 1, each fixed = true); equation der(T) = -T;\nend Mesh;"
    )
    mesh = Model("Mesh", tmp_path / "Mesh.mo")
    assert mesh.simulate(np.array([0.0, 1.0]), {})["T"][-1] == pytest.approx(np.exp(-1), rel=1e-4)
    assert mesh.compiler.name == "embedded"
    assert "--compiler openmodelica" in caplog.text


def test_the_reason_for_a_failure_is_read_from_what_an_fmu_printed():
    log = (
        "LOG_SOLVER        | info    | CVODE linear multistep method CV_BDF\n"
        "LOG_ASSERT        | error   | [/a/Cell.mo:59:3-60:9:writable]\n"
        "|                 | |       | The following assertion has been violated at time 2.000000\n"
        '|                 | |       | ((headroom >= 0.0)) --> "It cannot deliver that power."\n'
    )
    assert printed.reason(log) == "It cannot deliver that power."
    assert printed.reason(log.splitlines()[0]) == ""


@pytest.mark.parametrize(("again", "compiler"), [("", "embedded"), ("(G = 5)", "openmodelica")])
def test_a_modifier_that_omc_would_drop_keeps_the_model_from_it(omc, tmp_path, again, compiler):
    (tmp_path / "M.mo").write_text(
        f"""model M
        model Link parameter Real G = 1; end Link; model Other extends Link; end Other;
        model Part replaceable Link link; end Part; model Cooled extends Part(link(G = 4)); end Cooled;
        Cooled part(redeclare Other link{again}); output Real y = part.link.G;
        end M;"""
    )
    model = Model("M", tmp_path / "M.mo")
    assert model.info.outputs and model.compiler.name == compiler
    if not again:
        with usage.collecting() as used:
            assert model.simulate(np.zeros(1), {})["y"] == [4]
        assert "drop the modifier of part.link.G" in used.notices[0].message
