"""Each reading against whatever else the file holds."""

import re
import shlex
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from battherm.cli import app
from battherm.errors import InputError
from battherm.labdata import Column, read

PLAIN = "Time (s),Current (A),Voltage (V)"
START = datetime(2024, 3, 1, 9)


def discharge(t):
    """Time, current and voltage of a rest, 2 A from 100 s to 700 s, and a rest."""
    on = 100 <= t < 700
    return [t, -2 * on, 4 - 0.1 * on - np.clip(t - 100, 0, 600) / 3000]


def test_a_current_ends_with_its_step(read_rows):
    # Each step's first row comes a minute after it began: 5 min at 6 A, of rest, and at -3 A.
    currents = np.repeat([-6, 0, 3], 5)
    rows = [[60 * n + 60, i, 3.7 + 0.02 * i, n % 5 + 1] for n, i in enumerate(currents)]
    charge = read_rows(f"{PLAIN},Step time (min)", rows)["charge"]
    assert charge[[4, 9, 14]] == pytest.approx([6 * 240, 6 * 240, 6 * 240 - 3 * 300])


@pytest.mark.parametrize(("factor", "words"), [(1, ""), (1.2, "1.2 times"), (1e-3, "mA against A")])
def test_a_counter_that_disagrees_with_the_current_is_reported(read_rows, said, factor, words):
    rows = [[*discharge(t), -factor * 2 * np.clip(t - 100, 0, 600) / 3600] for t in range(0, 800, 10)]
    recording = read_rows(f"{PLAIN},Net capacity (Ah)", rows)
    assert recording["charge"][-1] == pytest.approx(1200, rel=0.01)
    assert words in said(recording, "charge_conflict")
    assert bool(recording.notices) == bool(words)


def test_a_capacity_that_is_a_result_of_the_cycle_is_no_counter(read_rows):
    assert not read_rows(f"{PLAIN},Capacity (Ah)", [[*discharge(t), 2.5] for t in range(0, 800, 10)]).notices


def test_a_counter_gives_a_current_that_is_not_logged(read_rows, said):
    rows = [[t, discharge(t)[2], -2 * np.clip(t - 100, 0, 600) / 3.6] for t in range(0, 800, 10)]
    recording = read_rows("time/s,Ewe/V,(Q-Qo)/mA.h", rows)
    np.testing.assert_allclose(recording["current"], [-discharge(t)[1] for t in range(0, 800, 10)], atol=1e-9)
    assert "(Q-Qo)" in said(recording, "derived_current")


def test_steps_whose_rows_were_not_exported_are_gaps(read_rows, said):
    rows = [[900 * n + 1, n + 1, 3600 * n, (0, -2)[n % 2], (4.1, 4.0)[n % 2]] for n in range(8)]
    recording = read_rows("Rec#,Step,Test (Sec),Amps,Volts", rows, discharge="negative")
    assert recording.gaps == tuple(range(7))
    assert said(recording, "charge_unknown")


def test_a_counter_that_starts_again_with_each_step_does_not_bridge_whole_steps(read_rows, said):
    rows = [[*discharge(t), 2 * (t - 100) / 3600 * (100 <= t < 700)] for t in range(0, 800, 10)]
    rows += [[t, 0, 3.5, 0] for t in range(5000, 5100, 10)]
    assert said(read_rows(f"{PLAIN},Capacity (Ah)", rows), "charge_unknown")


def with_dates(per_second):
    return [[per_second * t, *discharge(t)[1:], START + timedelta(seconds=t)] for t in range(0, 800, 10)]


def test_the_dates_overrule_a_wrong_unit_of_time(read_rows, said):
    recording = read_rows(f"{PLAIN},Date time", with_dates(1000))
    assert recording.time[-1] == pytest.approx(790)
    assert "labelled s, but is read in ms" in said(recording, "time_conflict")


@pytest.mark.parametrize(
    ("per_second", "options"), [(2, {}), (1000, {"columns": {"time": Column((1,), "s")}})]
)
def test_a_time_that_disagrees_with_the_dates_is_reported(read_rows, said, per_second, options):
    recording = read_rows(f"{PLAIN},Date time", with_dates(per_second), **options)
    assert recording.time[-1] == 790 * per_second
    assert f"{1 / per_second:g} s pass for each second" in said(recording, "time_conflict")


@pytest.mark.parametrize("every", [1, 7, 45, 90])
def test_dates_in_whole_minutes_are_no_conflict(read_rows, every):
    rows = [[*discharge(t), f"{START + timedelta(seconds=t):%Y-%m-%d %H:%M}"] for t in range(0, 800, every)]
    assert not read_rows(f"{PLAIN},Date time", rows).notices


def test_a_pause_is_placed_as_a_window_counts(read_rows, said):
    rows = [
        [5e5 + t, *discharge(t)[1:], START + timedelta(seconds=t + 7200 * (t > 300))]
        for t in range(0, 800, 10)
    ]
    assert "for 2 h at 300.0 s" in said(read_rows(f"{PLAIN},Date time", rows), "paused")


def test_two_units_for_one_column_need_a_choice(read_rows):
    with pytest.raises(InputError, match="'A or mA'"):
        read_rows(f"{PLAIN}\ns,mA,V", [discharge(t) for t in range(0, 800, 10)])


def test_brackets_alone_do_not_promise_our_sign(read_rows, said):
    rows = [discharge(t) for t in range(0, 800, 10)]
    assert read_rows("Time [s],Current [A],Voltage [V]", rows)["current"].max() == 2
    assert said(read_rows("Time [s],Current [A]", [row[:2] for row in rows]), "sign_unconfirmed")
    assert not read_rows("time [s],current [A]", [row[:2] for row in rows]).notices


@pytest.mark.parametrize("sign", [1, -1])
def test_the_state_of_charge_gives_the_sign(read_rows, sign):
    rows = [[t, sign * 36, 80 - t // 100] for t in range(0, 800, 10)]
    recording = read_rows("Time (s),Current (A),SOC (%)", rows)
    assert (recording["current"][0], recording.soc, recording.notices) == (36, 0.8, ())


def test_a_load_that_swings_smoothly_shows_its_sign(read_rows):
    currents = 20 + 15 * np.sin(np.arange(200) / 8)
    rows = [[t, -i, round(360 - 0.1 * i, 1)] for t, i in enumerate(currents)]
    np.testing.assert_allclose(read_rows(PLAIN, rows)["current"], currents)


def test_a_state_of_charge_that_the_current_does_not_explain_is_reported(read_rows, said):
    rows = [[*discharge(t), 90 - 20 * (t > 740)] for t in range(0, 800, 10)]
    assert "20%" in said(read_rows(f"{PLAIN},SOC (%)", rows), "soc_conflict")


def test_a_step_across_a_gap_says_nothing_about_the_sign(read_rows):
    # Discharges that end in a rest. The charges between them are left out, so the voltage leaps with the load.
    rows = [
        [9000 * k + t, -2 * (t < 500), 4 - min(t, 500) / 700 + 0.02 * (t >= 500), 1]
        for k in range(4)
        for t in range(0, 600, 10)
    ]
    assert read_rows("Test_Time(s),Current(A),Voltage(V),Data_Point", rows)["current"].max() == 2


def test_noise_on_an_open_circuit_needs_no_sign(read_rows):
    recording = read_rows(PLAIN, [[t, -1e-6 * (t == 7), 3.68] for t in range(30)])
    assert abs(recording["charge"][-1]) == pytest.approx(1e-6)


@pytest.mark.parametrize("name", ["EVTemp", "ΔT", "∆T cell", "dT", "T1-T2", "T_cell - T_amb", "Motor temp"])
def test_a_chamber_or_a_difference_is_not_the_cell(read_rows, name):
    assert "T_surface" not in read_rows(f"Time (s),Voltage (V),{name} (°C)", [[0, 3.7, 25], [1, 3.7, 26]])


@pytest.mark.parametrize("placeholder", [0, -40, 215])
@pytest.mark.parametrize("rows", [range(1), range(10, 15), range(20, 30)])
def test_a_placeholder_is_no_temperature(read_rows, placeholder, rows):
    recording = read_rows(
        "Time (s),Cell temp (C)", [[t, placeholder if t in rows else 22 + t / 10] for t in range(30)]
    )
    assert np.flatnonzero(np.isnan(recording["T_surface"])).tolist() == list(rows)


def test_a_cell_may_pass_through_zero(read_rows):
    assert not read_rows("Time (s),Cell temp (C)", [[t, t // 3 - 5] for t in range(60)]).notices


@pytest.mark.parametrize(("cell", "has_air"), [(lambda t: 25 + t / 10, False), (lambda t: 25 * 0.9**t, True)])
def test_air_at_exactly_zero_is_unplugged_unless_the_cell_nears_it(read_rows, cell, has_air):
    recording = read_rows("Time (s),Cell temp (C),Ambient (C)", [[t, cell(t), 0] for t in range(30)])
    assert ("T_ambient" in recording, not recording.notices) == (has_air, has_air)


@pytest.mark.parametrize(("slope", "words"), [(0.32, ""), (1, "20.3 K apart")])
def test_cell_sensors_far_apart_are_reported(read_rows, said, slope, words):
    rows = [[t, 25 + 0.3 * t, 25 + slope * t] for t in range(30)]
    message = said(read_rows("Time (s),Cell top (C),Cell mid (C)", rows), "sensors_apart")
    assert (words in message, bool(message)) == (True, bool(words))


@pytest.mark.parametrize(("slope", "is_air"), [(0.0, True), (0.3, False)])
def test_a_numbered_digatron_sensor_is_the_air_only_if_it_stays_cool(read_rows, said, slope, is_air):
    rows = [[t, 3.7, 25 + 0.3 * t, 24 + slope * t] for t in range(30)]
    recording = read_rows("Prog Time,Voltage,LogTempMid,LogTemp001", rows)
    assert ("T_ambient" in recording) == is_air
    assert "LogTemp001" in said(recording, "assumed_sensor" if is_air else "unread_column")


def test_the_negated_voltage_of_impedance_rows_is_left_out(read_rows):
    recording = read_rows("Time (s),Voltage (V)", [[t, -3.8 if 5 <= t < 25 else 3.8] for t in range(30)])
    assert np.nanmin(recording["voltage"]) == 3.8


@pytest.mark.parametrize(
    "names", ["Current_measured,n", "current_1,current_2", "Set current (A),n", "Zellstrom (kg),n"]
)
def test_what_looks_like_a_current_is_never_dropped_in_silence(read_rows, write, said, names):
    header, rows = f"Time (s),Voltage (V),{names}", [[t, 3.7, 1, 1] for t in range(9)]
    first = names.split(",")[0]
    assert first in said(read_rows(header, rows), "unread_column")
    with pytest.raises(InputError, match=re.escape(first)):
        read(write(header, rows), need=["current"])


def follow_the_advice(path, tmp_path):
    with pytest.raises(InputError) as refusal:
        read(path)
    flags = shlex.split(
        " ".join(re.findall(r"\(battherm read: (--column.*?)\)(?:[.,]|$)", str(refusal.value)))
    )
    done = CliRunner().invoke(app, ["read", str(path), "--to", str(tmp_path / "out.csv"), *flags])
    assert done.exit_code == 0, done.exception
    return pd.read_csv(tmp_path / "out.csv")


def test_all_that_is_needed_is_listed_at_once_and_the_advice_is_right(write, tmp_path):
    rows = [[t / 3600, 1000 * i, 1000 * v, 298 + t / 100] for t, i, v in map(discharge, range(0, 800, 10))]
    path = write("Time,Current,Voltage (V),Temperature (degC)", rows)
    last = follow_the_advice(path, tmp_path).iloc[-1]
    assert last.tolist() == pytest.approx([790, 0, 3.8, 1 / 3, 32.75])


def test_the_sign_is_asked_about_with_the_units(read_rows):
    with pytest.raises(InputError, match=r"(?s)needs 3 things.*--unit time.*--unit current.*--discharge"):
        read_rows("Time,Current", [[t, 2] for t in range(9)])


def test_columns_are_proposed_for_a_file_without_a_header(write, tmp_path):
    rows = [
        [n, t, 22 + n % 2 / 10, v, i * v, i, 23 + t / 100]
        for n, (t, i, v) in enumerate(map(discharge, range(0, 800, 10)))
    ]
    table = follow_the_advice(write("", rows), tmp_path)
    assert table.iloc[20].tolist() == pytest.approx([200, 2, 3.9 - 1 / 30, 200 / 3600, 25, 22])


def test_of_two_sensors_that_drift_alike_the_warmer_is_proposed_as_the_cell(write, tmp_path):
    rows = [[t, i, v, 22.5 - t / 500, 22 - t / 450] for t, i, v in map(discharge, range(0, 800, 10))]
    assert follow_the_advice(write("", rows), tmp_path)["T_surface [degC]"][0] == 22.5


@pytest.mark.parametrize(
    ("header", "per_second", "per_ampere"),
    [("Time,Current (A)", 1 / 60, 1), ("Time (s),Current", 1, 1000), ("Time,Current", 1 / 3600, 1000)],
)
def test_a_counter_gives_a_missing_unit(read_rows, said, header, per_second, per_ampere):
    rows = [
        [per_second * t, per_ampere * i, v, 2 * np.clip(t - 100, 0, 600) / 3600]
        for t, i, v in map(discharge, range(0, 800, 10))
    ]
    recording = read_rows(f"{header},Voltage (V),Capacity (Ah)", rows)
    assert (recording.time[-1], recording["current"].max()) == pytest.approx((790, 2))
    assert "By the counter" in said(recording, "assumed_unit")


def test_a_counter_cannot_tell_milliamperes_from_milliseconds(read_rows):
    rows = [
        [t, 1000 * i, v, np.clip(t - 100, 0, 600) / 1800] for t, i, v in map(discharge, range(0, 800, 10))
    ]
    with pytest.raises(InputError, match="needs 2 things"):
        read_rows("Time,Current,Voltage (V),Capacity (Ah)", rows)


def test_the_charge_of_each_row_gives_a_current_that_is_not_logged(read_rows):
    rows = [[t, 1, discharge(t)[2], discharge(t - 10)[1] * 10 / 3.6] for t in range(0, 800, 10)]
    assert read_rows("time/s,Ns,Ewe/V,dq/mA.h", rows)["current"][[9, 10, 69, 70]] == pytest.approx(
        [0, 2, 2, 0]
    )


def test_a_column_for_each_direction_makes_one_current(read_rows):
    header = "Time (s),Charge current (A),Discharge current (mA)"
    recording = read_rows(header, [[t, 1 * (t > 5), 2000 * (t < 3)] for t in range(9)])
    assert recording["current"].tolist() == [2, 2, 2, 0, 0, 0, -1, -1, -1]
    with pytest.raises(InputError, match="flow at the same time"):
        read_rows(header, [[t, 100, 200_000] for t in range(9)])


@pytest.mark.parametrize("name", ["T", "Tcell", "Tsurf", "Aux T1", "BattT"])
def test_a_short_name_of_a_temperature_is_not_dropped(read_rows, name):
    assert read_rows(f"Time (s),Voltage (V),{name}", [[0, 3.7, 25], [1, 3.7, 26]])["T_surface"][1] == 299.15


@pytest.mark.parametrize(
    ("text", "words"), [('{"time": [0, 1, 2]}', "JSON"), ("<?xml version='1.0'?>", "XML")]
)
def test_a_text_that_is_no_table_is_called_what_it_is(write, text, words):
    with pytest.raises(InputError, match=words):
        read(write(text, []))
