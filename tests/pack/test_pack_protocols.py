import numpy as np
import pandas as pd
import pytest
from pack.zone_oracle import PACK, ZERO, model

from battherm.errors import InputError
from battherm.files.locations import SCENARIOS
from battherm.protocols import Repeat, Segment, Until, record
from battherm.protocols.schedule_sheet import sheet
from battherm.protocols.standard_pack import ChargeSustainingPulses
from battherm.scenario import parameter_file
from battherm.scenario.runner import run

CELLS = {"capacity": "15 Ah", "ocv": 330, "Rdischarge": 0.16, "Rcharge": 0.16, "soc_start": 0.5}


@pytest.fixture
def step(tmp_path):
    def run_step(line):
        text = f"version: 1\nmodel: ZonePack\nparameters: {{capacity: 15 Ah}}\nsteps:\n  - {line}\n"
        (tmp_path / "s.yaml").write_text(text, encoding="utf-8")
        folder = run(tmp_path / "s.yaml", tmp_path / "out").folder
        return pd.read_csv(folder / f"{line.split(':')[0]}.csv")

    return run_step


def test_the_ambient_step_runs_by_its_name_alone(step):
    air = step("simulate: {protocol: ambient_step, every: 1 h}")["T_ambient [degC]"]
    assert air.round(6).tolist() == [0] + [30] * 24 + [0] * 25


def test_the_pulses_are_cut_back_at_the_limit_and_still_sustain_the_charge():
    protocol = ChargeSustainingPulses(T_ambient=[ZERO + 30], fan=False, cut_back=0.2).protocol(one_c=15)
    rows = record(model(**PACK, **CELLS), protocol, every=10)
    assert set(np.abs(rows["current"][rows["time"] < 3 * 3600])) == {7.5, 15, 22.5}
    assert 45 < rows["T_max"].max() - ZERO < 46
    assert 0.2 * 45 in np.round(np.abs(rows["current"]), 9)
    assert rows["soc"][-1] == pytest.approx(0.5, abs=1e-6)


def test_a_schedule_lists_the_pulses_as_loops(step):
    table = step("schedule: {protocol: {cs_pulses: {rates: [1C, 30 A], T_ambient: 20 degC, each: 10 min}}}")
    assert table["action"].tolist() == (["discharge", "charge"] * 3 + ["loop"]) * 2 + ["rest"]
    assert table["current [A]"].dropna().tolist() == [15, -15] * 3 + [30, -30] * 3
    assert table[["go to step", "times in all"]].dropna().to_numpy().tolist() == [[1, 10], [8, 10]]
    assert table["start [s]"].iloc[-1] == 1200
    assert table["cut back"][0] == "to 50 % while T_max >= 45 degC"


def test_a_loop_that_changes_the_chamber_has_its_first_pass_written_out():
    protocol = [
        Segment(5, T_ambient=ZERO),
        Repeat(3, [Segment(10), Segment(20, T_ambient=ZERO + 30)]),
        Segment(1),
    ]
    columns = sheet(protocol, one_c=1)
    assert columns["T_ambient [degC]"] == pytest.approx([0, 0, 30, 30, 30, None, 30])
    assert (columns["go to step"][5], columns["times in all"][5], columns["start [s]"][6]) == (4, 2, 95)


def test_no_start_time_is_given_after_a_step_of_unknown_length():
    columns = sheet([Segment(c_rate=2, until=[Until("voltage", 2.5)]), Segment(60)], one_c=3)
    assert columns["current [A]"] == [6, None]
    assert columns["until"] == ["voltage reaches 2.5 V", None]
    assert columns["start [s]"] == [0, None]


@pytest.mark.parametrize(
    ("protocol", "words"),
    [
        ("ambient_stepp", "Did you mean 'ambient_step'"),
        ("{cs_pulses: {rate: 1C}}", "Did you mean 'rates'"),
        ("[{ambient_step: {}, for: 1 h}]", "stands alone"),
    ],
)
def test_a_mistake_in_a_named_protocol_is_named(step, protocol, words):
    with pytest.raises(InputError, match=rf"s\.yaml:5.*{words}"):
        step(f"simulate: {{protocol: {protocol}}}")


@pytest.mark.parametrize(
    ("name", "totals"),
    [
        ("a_20", (0.808, 13.422)),
        ("a_0", (1.338, 15.176)),
        ("b_20", (2.307, 19.925)),
        ("b_0", (2.292, 34.238)),
    ],
)
def test_the_shipped_hev_sets_add_up_to_the_papers_table(name, totals):
    pack = parameter_file.read(SCENARIOS / "parameters" / f"hev_{name}degC.yaml").model
    assert [pack.value(n).sum() for n in ("kAmbient", "kAmbientFan")] == pytest.approx(totals)


def test_the_phev_campaign_recovers_the_papers_values_and_is_least_certain_of_k_ab(tmp_path):
    results = run(SCENARIOS / "pack_phev.yaml", tmp_path)
    to_air, to_cabin = (results.steps["fit"]["totals"][f"sum({name})"] for name in ("kAmbient", "kCabin"))
    assert results.parameters["Cth"].value == pytest.approx(84375, rel=0.03)
    assert to_cabin["value"] == pytest.approx(16, rel=0.03)
    assert to_air["ci95"][0] < 0.4 < to_air["ci95"][1]
    assert np.ptp(to_air["ci95"]) / 0.4 > 10 * np.ptp(to_cabin["ci95"]) / 16
    assert results.failure is None


def test_the_leaf_module_fitted_at_1c_predicts_2c(shared, tmp_path):
    results = run(SCENARIOS / "pack_leaf_module.yaml", tmp_path, data=shared / "data")
    errors = {error["channel"]: error["rmse"] for error in results.steps["validate"]["errors"]}
    assert errors["T_max"] < 1
    assert errors["T_min"] < 2
