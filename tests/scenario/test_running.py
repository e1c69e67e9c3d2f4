import json
import shlex
import subprocess
import sys
import time

import jsonschema
import numpy as np
import pandas as pd
import pytest

from battherm import compilers
from battherm.errors import InputError, RunError
from battherm.files.locations import SCENARIOS
from battherm.scenario.document import load, parse
from battherm.scenario.runner import run
from battherm.scenario.schema import json_schema

PULSE = """\
version: 1
title: A heated cell
model: TwoResistorCell
parameters:
  Cth: 272 J/K
  Rcond: 1.8 K/W
  Rconv: 3.371 K/W
steps:
  - simulate:
      name: pulse
      every: 10 min
      protocol:
        - {heat: 1 W, T_ambient: 25 degC, for: 2 h}
"""
NEVER_ENDS = "  - simulate: {every: 1 day, protocol: [{heat: 1 W, until: {T_surface: 90 degC}}]}\n"


def written(folder, text, name="cell.yaml"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def final_rise(r_conv=3.371):
    return r_conv * (1 - np.exp(-7200 / (272 * (1.8 + r_conv))))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def command(*arguments, folder, **options):
    line = [sys.executable, "-m", "battherm", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, encoding="utf-8", cwd=folder, check=False, **options)


def test_a_run_in_an_awkward_folder_gives_the_same_files_twice(tmp_path):
    folder = tmp_path / "Prüfstand 2 (電池)"
    folder.mkdir()
    first, second = (run(written(folder, PULSE), folder / name).folder for name in ("one", "two"))
    assert contents(first) == contents(second)
    assert sorted(contents(first)) == ["parameters.yaml", "pulse.csv", "report.html", "results.json"]
    assert pd.read_csv(first / "pulse.csv")["T_surface [degC]"].iloc[-1] == pytest.approx(
        25 + final_rise(), abs=1e-3
    )


def test_stored_parameters_reach_the_next_run_and_set_overrides_them(tmp_path):
    run(written(tmp_path, PULSE), tmp_path / "first")
    later = "version: 1\nparameters_from: first/parameters.yaml\n" + PULSE[PULSE.index("steps:") :]
    results = run(written(tmp_path, later, "later.yaml"), tmp_path / "second", parameters={"Rconv": "2 K/W"})
    assert results.steps["pulse"]["outputs"]["T_surface"] == pytest.approx(298.15 + final_rise(2), abs=1e-3)


def test_a_steps_own_parameters_hold_for_it_alone(tmp_path):
    own = "  - simulate: {parameters: {Rconv: 1 K/W}, every: 1 h, protocol: [{heat: 1 W, for: 2 h}]}\n"
    results = run(written(tmp_path, PULSE.replace("steps:\n", f"steps:\n{own}")), tmp_path / "out")
    assert results.steps["pulse"]["outputs"]["T_surface"] == pytest.approx(298.15 + final_rise(), abs=1e-3)
    assert results.parameters["Rconv"].value == 3.371


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("Rcond:", "Rcnod:", ":6: TwoResistorCell has no parameter 'Rcnod'. Did you mean 'Rcond'?"),
        ("272 J/K", "272", ":5: Cth: '272' has no unit"),
        ("3.371 K/W", "-1 K/W", ":7: Rconv: -1 K/W is too low"),
        (
            "TwoResistorCell",
            "TwoResistor",
            ":3: There is no model 'TwoResistor'. Did you mean 'TwoResistorCell'?",
        ),
        ("every:", "evry:", ":11: unknown key 'evry'. Did you mean 'every'?"),
        ("10 min", "-10 min", ":11: every: should be greater"),
        ("25 degC", "25 K", ":13: T_ambient: should be greater"),
        (", for: 2 h", "", ":13: protocol: this segment never ends"),
        ("for: 2 h", "until: {T_surf: 30 degC}", ":13: TwoResistorCell has no output 'T_surf'"),
        ("heat: 1 W", "fan: on", ":13: TwoResistorCell has no input 'fan'"),
        ("heat: 1 W", "profile: absent.csv", ":13: profile: There is no file 'absent.csv'"),
        ("name: pulse", "name: ../pulse", ":10: name: '../pulse' cannot name a file"),
        ("version: 1", "version: 2", ":1: version: this battherm reads version 1"),
        ("version: 1\n", "", ":1: `version` is missing"),
        ("for: 2 h", "for: 2 h, repeat: 99999999", "segments"),
    ],
)
def test_a_mistake_is_placed_before_anything_is_built(tmp_path, monkeypatch, right, wrong, message):
    monkeypatch.setattr(compilers, "build", lambda *_: pytest.fail("built a model"))
    with pytest.raises(InputError) as raised:
        run(written(tmp_path, PULSE.replace(right, wrong)), tmp_path / "out")
    assert message in str(raised.value) and "cell.yaml:" in str(raised.value)
    assert not (tmp_path / "out").exists()


def test_a_failing_step_keeps_this_runs_findings_and_the_last_runs(tmp_path):
    before = contents(run(written(tmp_path, PULSE), tmp_path / "out").folder)
    for _ in range(2):
        with pytest.raises(RunError, match=r"cell.yaml:14: step 'simulate'"):
            run(written(tmp_path, PULSE + NEVER_ENDS), tmp_path / "out")
    results = json.loads((tmp_path / "out/results.json").read_text(encoding="utf-8"))
    assert (results["status"], list(results["steps"])) == ("stopped", ["pulse"])
    assert "stopped early" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert contents(tmp_path / "out/previous") == before


def test_an_interrupt_leaves_earlier_results_as_they_were(tmp_path):
    before = contents(run(written(tmp_path, PULSE), tmp_path / "out").folder)

    def interrupt(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(written(tmp_path, PULSE.replace("1 W", "2 W")), tmp_path / "out", on_step=interrupt)
    assert contents(tmp_path / "out") == before


def test_a_kill_in_the_middle_of_a_table_leaves_earlier_results_and_the_cache_whole(tmp_path):
    before = contents(run(written(tmp_path, PULSE), tmp_path / "out").folder)
    long = written(tmp_path, PULSE.replace("10 min", "1 s").replace("2 h", "1000 day"), "long.yaml")
    with subprocess.Popen([sys.executable, "-m", "battherm", "run", long, "--out", tmp_path / "out"]) as busy:
        while busy.poll() is None and not any(file.stat().st_size for file in tmp_path.glob("out/.*/*")):
            time.sleep(0.05)
        assert busy.poll() is None
        busy.kill()
    assert {name: (tmp_path / "out" / name).read_bytes() for name in before} == before
    assert contents(run(tmp_path / "cell.yaml", tmp_path / "again").folder) == before


@pytest.mark.parametrize("room", [100, 100_000], ids=["for the table", "for the report"])
def test_a_disk_without_room_is_named_and_leaves_earlier_results_whole(tmp_path, room):
    resource = pytest.importorskip("resource")
    before = contents(run(written(tmp_path, PULSE), tmp_path / "out").folder)
    done = command(
        *("run", "cell.yaml", "--out", "out", "--set", "Rconv=2 K/W"),
        folder=tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert done.returncode == 1 and "File too large" in done.stderr and "Traceback" not in done.stderr
    assert contents(tmp_path / "out") == before


def test_an_input_is_never_overwritten(tmp_path):
    load_file = written(tmp_path, "time [s],heat [W]\n0,1\n10,1\n", "pulse.csv")
    with pytest.raises(InputError, match="would overwrite"):
        run(
            written(tmp_path, PULSE.replace("heat: 1 W", "profile: pulse.csv").replace("2 h", "10 s")),
            tmp_path,
        )
    assert load_file.read_text().endswith("10,1\n")


def test_the_schema_takes_every_shipped_scenario_and_refuses_a_typo():
    validator = jsonschema.Draft202012Validator(json_schema())
    for path in SCENARIOS.glob("*.yaml"):
        validator.validate(load(path).data)
    assert validator.is_valid(parse(PULSE, "").data)
    assert not validator.is_valid(parse(PULSE.replace("every", "evry"), "").data)


def test_bad_input_exits_with_2_and_no_traceback(tmp_path):
    done = command("run", written(tmp_path, PULSE), "--set", "Cth=1 W", folder=tmp_path)
    assert done.returncode == 2
    assert done.stderr.startswith("error: --set: Cth:") and "Traceback" not in done.stderr


def test_an_edit_to_the_initialised_library_reaches_the_next_run_and_survives_init(tmp_path):
    assert command("init", "mine", folder=tmp_path).returncode == 0
    assert "library: ../BatteryThermal" in (tmp_path / "mine/scenarios/cell_6p5ah.yaml").read_text("utf-8")
    source = tmp_path / "mine/BatteryThermal/FMUs/Warm.mo"
    source.write_text("within BatteryThermal.FMUs;\nmodel Warm\n  extends TwoResistorCell;\nend Warm;\n")
    order = source.with_name("package.order")
    order.write_text(f"{order.read_text()}Warm\n")
    scenario = PULSE.replace("model: TwoResistorCell", "library: mine/BatteryThermal\nmodel: Warm")
    results = run(written(tmp_path, scenario), tmp_path / "out")
    assert results.steps["pulse"]["outputs"]["T_surface"] == pytest.approx(298.15 + final_rise(), abs=1e-3)
    assert "package.order" in command("init", "mine", folder=tmp_path).stderr
    assert order.read_text().endswith("Warm\n")


def test_init_suggests_calibrate_first_and_names_files_that_it_wrote(tmp_path):
    shown = command("init", "my cell", folder=tmp_path).stdout
    suggested = [shlex.split(line.partition(": battherm ")[2]) for line in shown.splitlines()[2:]]
    assert [words[0] for words in suggested] == ["calibrate", "run"]
    assert all((tmp_path / words[1]).exists() for words in suggested)


def test_models_lists_parameters_with_their_units(tmp_path):
    assert "TwoResistorCell" in command("models", folder=tmp_path).stdout
    assert "K/W" in command("models", "TwoResistorCell", folder=tmp_path).stdout


def test_a_stored_placeholder_is_named_wherever_it_is_used(tmp_path):
    stored = """\
version: 1
model: TwoResistorCell
parameters:
  Cth: {value: 272, unit: J/K, source: fit}
  Rcond: {value: 1.8, unit: K/W, source: fit, determined: false}
  Rconv: {value: 3.371, unit: K/W, source: fit}
"""
    written(tmp_path, stored, "stored.yaml")
    steps = PULSE[PULSE.index("steps:") :] + "  - export: {file: Fitted.mo}\n"
    later = written(tmp_path, "version: 1\nparameters_from: stored.yaml\n" + steps)

    def said(**given):
        folder = run(later, tmp_path / "out", parameters=given).folder
        warnings = json.loads((folder / "results.json").read_text(encoding="utf-8"))["warnings"]
        return [each["message"] for each in warnings if each["code"] == "placeholder"]

    [message] = said()
    assert "did not determine: Rcond." in message
    assert said(Rcond="2 K/W") == []
    for target in (["Fitted.mo"], ["fitted.fmu", "--platform", "linux64"]):
        exported = command("export", "stored.yaml", "--to", *target, folder=tmp_path)
        assert exported.returncode == 0
        assert "did not determine: Rcond." in exported.stderr
