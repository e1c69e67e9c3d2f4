"""On simulated logs, whose starts and air are known."""

from dataclasses import replace

import numpy as np
import pytest
from simulated_campaigns import HOUR, Segment, random_cell, rest, write_export

from battherm import InputError, labdata
from battherm.calibration import starting_values
from battherm.calibration.body import cell_body
from battherm.calibration.campaign import sort_files
from battherm.calibration.lab_files import read_all


@pytest.fixture(scope="module", params=["pouch", "prismatic LFP"])
def cell(request):
    return random_cell(request.param, 5)


def sort(cell, folder, logs, with_air=False, plain=True):
    """Beside the logs there are slow sweeps and two discharges, unless `plain` is False."""
    usual = {"x": cell.slow_sweeps(), "y": cell.discharge(1, 10), "z": cell.discharge(3, 40)} if plain else {}
    for name, log in ({name: cell.log(protocol) for name, protocol in usual.items()} | logs).items():
        write_export(folder / f"{name}.csv", log, with_air)
    files = read_all([labdata.Source(folder)], folder / "out")
    campaign = sort_files(files, cell_body(cell.mass, cell.size), {})
    return campaign, {file.source.file.stem: file for file in files}


def runs_of(campaign, file):
    return [run for run in campaign.runs if run.file is file]


def with_surface(log, change):
    return replace(log, channels={**log.channels, "T_surface": log["T_surface"] + change})


def test_several_tests_in_one_file_are_told_apart(cell, tmp_path):
    again = [*cell.charge(0.5), rest(3 * HOUR)]
    protocol = [*cell.slow_sweeps()[:3], *again, *cell.pulse_test(25), *again, *cell.discharge(2, 25)]
    protocol += [*again, rest(4 * HOUR, 5), *cell.drive(5, 2, 1)]
    campaign, files = sort(cell, tmp_path, {"all": cell.log(protocol)}, plain=False)
    assert set(files["all"].kinds) >= {"slow discharge", "pulse test", "discharge or drive cycle", "charge"}
    assert campaign.curve.capacity == pytest.approx(cell.model.value("capacity"), rel=0.015)
    assert len(campaign.pulses) == 16
    discharges = [
        run for run in campaign.runs if run.recording["charge"].max() > 0.5 * campaign.curve.capacity
    ]
    assert [run.soc for run in discharges] == [1.0, 1.0]
    assert [run.T_ambient - 273.15 for run in discharges] == pytest.approx([25, 5], abs=0.15)
    for each in (*campaign.curve.sweeps, *campaign.pulse_tests, *campaign.runs):
        read = labdata.read(each.source)
        assert (read.label, read.soc, read.gaps) == (each.recording.label, each.soc, each.recording.gaps)
        for name, values in read.channels.items():
            np.testing.assert_allclose(each.recording[name], values, atol=1e-6)


def test_a_start_is_found_even_on_a_flat_curve(cell, tmp_path):
    """On LFP's plateau the first voltage says nothing, but the rest at empty does."""
    log = cell.log(cell.discharge(2, 25), soc=0.6)
    campaign, files = sort(cell, tmp_path, {"part": log})
    assert [run.soc for run in runs_of(campaign, files["part"])] == pytest.approx([0.6], abs=0.04)


def test_a_warm_start_takes_its_air_from_the_cool_down(cell, tmp_path):
    warm = replace(cell, model=cell.model.with_values({"T_start": 301.15}))
    log = warm.log([Segment(1500, c_rate=2, T_ambient=298.15), rest(3 * HOUR)])
    campaign, files = sort(cell, tmp_path, {"warm": log})
    assert [run.T_ambient for run in runs_of(campaign, files["warm"])] == pytest.approx([298.15], abs=0.15)


def test_a_chamber_that_moves_is_cut_unless_it_is_logged(cell, tmp_path):
    load = Segment(1500, c_rate=2)
    logs = {
        "after": cell.log([rest(120, 25), load, rest(2 * HOUR, 55)]),
        "during": cell.log([rest(120, 40), replace(load, T_ambient=273.15), rest(600)]),
    }
    campaign, files = sort(cell, tmp_path, logs)
    assert [run.recording.time[-1] for run in runs_of(campaign, files["after"])] == pytest.approx(
        [1620], abs=30
    )
    assert runs_of(campaign, files["during"]) == []
    assert all("chamber" in files[name].remarks[-1] for name in logs)
    campaign, files = sort(cell, tmp_path, logs, with_air=True)
    assert [run.T_ambient for name in logs for run in runs_of(campaign, files[name])] == [None, None]


def test_the_air_of_the_room_is_not_taken_for_that_of_the_chamber(cell, tmp_path):
    logs = {str(celsius): cell.log([rest(60, celsius), Segment(1500, c_rate=1.5)]) for celsius in (0, 45)}
    logs = {
        n: replace(log, channels={**log.channels, "T_ambient": 295 + 0 * log.time}) for n, log in logs.items()
    }
    campaign, files = sort(cell, tmp_path, logs, with_air=True)
    found = [run.recording["T_ambient"][0] for name in logs for run in runs_of(campaign, files[name])]
    assert found == pytest.approx([273.15, 318.15], abs=0.15)


def test_a_jump_in_temperature_is_a_hidden_pause(cell, tmp_path):
    log = cell.log([rest(120, 25), Segment(1500, c_rate=2, every=2)])
    campaign, files = sort(cell, tmp_path, {"paused": with_surface(log, -3.0 * (log.time > 1000))})
    assert "paused at 1000 s" in files["paused"].remarks[0]
    assert runs_of(campaign, files["paused"])[0].recording.time[-1] == 1000


def test_a_bad_file_is_set_aside_with_its_reason(cell, tmp_path):
    (tmp_path / "broken.csv").write_bytes(bytes(range(256)))
    (tmp_path / "notes.pdf").write_text("not a log")
    idle = cell.log([rest(900, 25)])
    logs = {
        "idle": replace(idle, channels={**idle.channels, "current": 0 * idle.time}),
        "a": cell.log(cell.discharge(2, 25)),
    }
    module = replace(logs["a"], channels={**logs["a"].channels, "voltage": 12 * logs["a"]["voltage"]})
    campaign, files = sort(cell, tmp_path, logs | {"b": logs["a"], "module": module})
    assert len(campaign.runs) == 3
    assert "notes" not in files
    assert "cannot be read" in files["broken"].remarks[0]
    assert "no load" in files["idle"].remarks[0]
    assert "not that of one cell" in files["module"].remarks[0]
    assert "copy of" in files["b"].remarks[0]


def test_entropic_steps_give_the_reaction_heat(cell, tmp_path):
    shifting = replace(cell, model=cell.model.with_values({"entropicShift": True}))
    steps = [rest(2 * HOUR, celsius, every=120) for celsius in (25, 40, 10, 25)]
    log = shifting.log([rest(600, 25), *[Segment(0.2 * HOUR, c_rate=1), rest(HOUR), *steps] * 4])
    campaign, files = sort(cell, tmp_path, {"steps": log})
    assert "entropic steps" in files["steps"].kinds
    found = starting_values.entropic_values(campaign)
    assert found["dOCVdTGrid"] == pytest.approx([0.2, 0.4, 0.6, 0.8], abs=0.03)
    truth = np.interp(found["dOCVdTGrid"], cell.model.value("dOCVdTGrid"), cell.model.value("dOCVdT"))
    assert found["dOCVdT"] == pytest.approx(truth, abs=5e-5)


def test_without_a_slow_discharge_the_ocv_is_estimated_within_its_uncertainty(cell, tmp_path):
    protocols = {"a": cell.discharge(0.5, 25), "b": cell.discharge(2, 25), "c": cell.drive(25, 3, 1)}
    curve = sort(cell, tmp_path, {name: cell.log(each) for name, each in protocols.items()}, plain=False)[
        0
    ].curve
    taken = np.linspace(0.1, 0.85, 16) * cell.model.value("capacity")
    truth = np.interp(
        1 - taken / cell.model.value("capacity"), cell.model.value("ocvGrid"), cell.model.value("ocv")
    )
    missed = np.interp(1 - taken / curve.capacity, curve.soc, curve.voltage) - truth
    assert curve.origin == "loads"
    assert np.abs(missed).mean() < curve.uncertainty < 0.04


def test_too_little_names_the_test_to_run(cell, tmp_path):
    with pytest.raises(InputError, match=r"(?s)not enough.*Run a full discharge.*slow discharge"):
        sort(cell, tmp_path, {"a": cell.log(cell.slow_sweeps())}, plain=False)
    with pytest.raises(InputError, match="Only one load"):
        sort(cell, tmp_path, {"b": cell.log(cell.discharge(2, 25))}, plain=False)


def test_a_current_in_the_wrong_unit_is_refused(cell, tmp_path):
    log = cell.log(cell.discharge(1, 25))
    with pytest.raises(InputError, match=r"Wh/kg.*unit of the current"):
        sort(
            cell,
            tmp_path,
            {"a": replace(log, channels={**log.channels, "current": 1e3 * log["current"]})},
            plain=False,
        )
