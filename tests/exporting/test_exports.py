import subprocess
import sys
import zipfile

import fmpy
import numpy as np
import pytest
from own_models import own_model

from battherm.errors import InputError, RunError
from battherm.exporting import check_fmu, export_fmu, export_modelica
from battherm.model import Model


def test_fmi_3_carries_five_platforms_and_a_page(exported):
    with zipfile.ZipFile(exported[3]) as archive:
        folders = {name.split("/")[1] for name in archive.namelist() if name.startswith("binaries/")}
        page = archive.read("documentation/index.html").decode()
    assert folders == {"x86_64-linux", "x86_64-windows", "x86_64-darwin", "aarch64-linux", "aarch64-darwin"}
    assert "<td>Cth</td><td>5000</td><td>J/K</td><td></td><td>given</td>" in page


def test_dependencies_are_exact_and_internals_hidden(exported):
    description = fmpy.read_model_description(exported[2])
    depends = {u.variable.name: {v.name for v in u.dependencies} for u in description.outputs}
    assert depends["T_zone[2]"] == {"zone[2].T"}
    assert depends["Q_coolant"] == {"T_coolant", "fan", "zone[1].T", "zone[2].T", "zone[3].T"}
    assert sum(variable.causality == "local" for variable in description.modelVariables) == 2 * 4


@pytest.mark.parametrize("fmi", [2, 3])
def test_an_export_serves_as_a_model_and_stays_settable(exported, fmi):
    model = Model(exported[fmi]).with_values({"thermostat": False, "kCoolant": "3 W/K"})
    assert model.value("Cth") == 5000
    found = model.simulate(np.array([0, 1e5]), {"Q_extra": 9.0, "T_coolant": 288.15}, ["T_mean", "Q_coolant"])
    assert found["T_mean"][-1] == pytest.approx((9 + 1.5 * 298.15 + 3 * 288.15) / 4.5)
    assert found["Q_coolant"][-1] == pytest.approx(3 * (found["T_mean"][-1] - 288.15))


def test_a_modelica_export_extends_the_library_with_the_values(tmp_path):
    cell = Model("TwoResistorCell").with_values({"Cth": 100.0, "ocv": [3.0, 3.5, 4.0], "soc_start": 0.25})
    export_modelica(cell, tmp_path / "Fitted.mo", 'A "title"; end Fitted;')
    again = Model("Fitted", tmp_path / "Fitted.mo")
    assert (again.value("Cth"), again.value("ocv").tolist()) == (100, [3, 3.5, 4])
    with pytest.raises(InputError, match="named after it"):
        export_modelica(cell, tmp_path / "my cell.mo")


def test_an_fmu_that_fails_its_checks_is_not_written(tmp_path):
    body = 'output Real x(start = 0, fixed = true); equation der(x) = 1; assert(x < 100, "too far");'
    with pytest.raises(RunError, match="too far"):
        export_fmu(own_model(tmp_path, body), tmp_path / "own.fmu", platforms=["linux64"])
    assert not (tmp_path / "own.fmu").exists()


def test_a_faulty_description_fails_the_check(exported, tmp_path):
    with zipfile.ZipFile(exported[2]) as sound, zipfile.ZipFile(tmp_path / "bad.fmu", "w") as bad:
        for name in sound.namelist():
            bad.writestr(
                name,
                sound.read(name).replace(b'start="5000.0"', b"")
                if name.endswith(".xml")
                else sound.read(name),
            )
    assert [check.name for check in check_fmu(tmp_path / "bad.fmu") if not check.passed][:1] == ["validation"]


def test_the_commands_export_and_check(tmp_path):
    (tmp_path / "parameters.yaml").write_text(
        "version: 1\nmodel: TwoResistorCell\nparameters: {Cth: 100 J/K}"
    )
    export = ["export", "parameters.yaml", "--to", "a.fmu", "--set", "Rcond=2 K/W", "--platform", "linux64"]
    for arguments in (export, ["check", "a.fmu"]):
        done = subprocess.run(
            [sys.executable, "-m", "battherm", *arguments], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
    assert [Model(tmp_path / "a.fmu").value(name) for name in ("Cth", "Rcond")] == [100, 2]


def test_an_export_warns_of_a_resistance_that_was_never_given(tmp_path):
    cell = Model("TwoResistorCell").with_values({"Rdischarge": 0.01})
    notice = export_fmu(cell, tmp_path / "cell.fmu", platforms=["linux64"]).notices[0]
    assert "Rcharge = 0.001 Ohm" in notice.message
    assert "Rdischarge" not in notice.message
    with zipfile.ZipFile(tmp_path / "cell.fmu") as archive:
        assert notice.message in archive.read("documentation/index.html").decode()
