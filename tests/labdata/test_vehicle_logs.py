"""Clocks, parking and drives. The pack holds 100 Ah, and each drive takes 5 Ah in ten minutes."""

import json
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from battherm.cli import app
from battherm.cli.read_plot import channels_plot
from battherm.errors import InputError
from battherm.labdata import Source, read_drives
from battherm.labdata.opening import open_table
from battherm.labdata.reading import understand

HEADER = "Time (s),Pack current (A),Pack voltage (V),Cell temp max (C),SOC (%)"
PARKED = 36_000


def drives(count=2, charged=0):
    """`charged` is in Ah, between drives."""
    rows = []
    for k in range(count):
        for t in range(0, 601, 10):
            current, soc = (20, 40)[t // 10 % 2], 80 - (5 - charged) * k - t / 120
            rows.append(
                [PARKED * k + t, current, 300 + soc - 0.1 * current, 20 + k + t // 300, round(soc, 1)]
            )
    return rows


@pytest.mark.parametrize("charged", [0, 12])
def test_the_state_of_charge_gives_the_charge_across_parking(read_rows, said, charged):
    recording = read_rows(HEADER, drives(charged=charged))
    assert recording["charge"][-1] / 3600 == pytest.approx(10 - charged, abs=0.1)
    assert "state of charge" in said(recording, "gap")
    assert not said(recording, "charge_unknown")


def test_without_a_state_of_charge_parking_is_a_rest_with_a_warning(read_rows, said):
    recording = read_rows(HEADER.rpartition(",")[0], [row[:-1] for row in drives()])
    assert recording["charge"][-1] / 3600 == pytest.approx(10)
    assert "gaps: rests" in said(recording, "charge_unknown")


def test_a_hole_in_a_steady_discharge_is_no_rest(read_rows):
    rows = [[t, -1, 4.1 - t / 10_000] for t in (*range(0, 1000, 10), *range(5000, 6001, 10))]
    assert read_rows("Time (s),Current (A),Voltage (V)", rows)["charge"][-1] == pytest.approx(6000)


def test_a_bms_that_wakes_for_a_moment_passes_no_charge_in_between(read_rows):
    rows = drives()
    rows[61:61] = [[t, 2, 374.8, 22, 75] for t in range(3600, PARKED, 3600)]
    assert read_rows(HEADER, rows)["charge"][-1] / 3600 == pytest.approx(10, abs=0.05)


def test_gaps_that_are_rests_hold_no_current(read_rows, said):
    recording = read_rows(HEADER, drives(), gaps="rests")
    assert recording.gaps == ()
    assert recording["current"][:-1] @ np.diff(recording.time) == pytest.approx(10 * 3600)
    assert recording["charge"][-1] == pytest.approx(10 * 3600)
    assert "12 Ah" in said(read_rows(HEADER, drives(charged=12), gaps="rests"), "charge_conflict")


def test_a_log_splits_into_drives(write):
    found = read_drives(write(HEADER, drives(3)))
    assert [drive.name[-7:] for drive in found] == ["drive 1", "drive 2", "drive 3"]
    assert [drive.soc for drive in found] == pytest.approx([0.8, 0.75, 0.7])
    assert [(drive.time[0], drive["charge"][-1], drive.gaps) for drive in found] == [
        (PARKED * k, 18_000, ()) for k in range(3)
    ]


def test_a_clock_that_starts_again_starts_a_drive(write):
    found = read_drives(write(HEADER, [[row[0] % PARKED, *row[1:]] for row in drives(3)]))
    assert [len(drive.time) for drive in found] == [61] * 3


def test_one_drive_is_chosen_by_its_number(read_rows):
    assert read_rows(HEADER, drives(3), drives=(3,), T_ambient="initial")["T_ambient"][0] == 295.15
    with pytest.raises(InputError, match="has 3 drives"):
        read_rows(HEADER, drives(3), drives=(4,))
    with pytest.raises(InputError, match="Choose one"):
        read_rows(HEADER, drives(3), drives="all")


@pytest.mark.parametrize(
    "start", [datetime(2023, 2, 28, 23, 50), datetime(2024, 2, 28, 23, 50), datetime(2023, 12, 31, 23, 50)]
)
@pytest.mark.parametrize("clock", ["%m%d%H%M%S", "%y%m%d%H%M%S"])
def test_a_packed_clock_is_refused_until_its_format_is_given(read_rows, start, clock):
    rows = [[int((start + timedelta(seconds=t)).strftime(clock)), 3.7] for t in range(0, 1201, 10)]
    with pytest.raises(InputError, match=f'--clock "{clock}"'):
        read_rows("time,Voltage (V)", rows)
    assert read_rows("time,Voltage (V)", rows, clock=clock).time.tolist() == list(range(0, 1201, 10))


def test_a_clock_with_all_its_digits_needs_no_option(read_rows):
    rows = [[f"{datetime(2024, 3, 1, 9) + timedelta(seconds=t):%Y%m%d%H%M%S}", 3.7] for t in range(200)]
    assert read_rows("time,Voltage (V)", rows).time.tolist() == list(range(200))


def test_a_format_settles_day_and_month(read_rows):
    rows = [["01/02/2024 10:00:00", 3.7], ["03/07/2024 10:00:00", 3.7]]
    assert read_rows("Timestamp,Voltage (V)", rows, clock="%m/%d/%Y %H:%M:%S").time[-1] == 65 * 86400
    with pytest.raises(InputError, match=r"line 2: .* does not fit"):
        read_rows("Timestamp,Voltage (V)", rows, clock="%H:%M")


def test_a_fixed_interval_stands_in_for_the_time(read_rows):
    header, rows = "Voltage (V),Temp (C)", [[3.7, 25]] * 5 + [["End of test"]]
    with pytest.raises(InputError, match="--interval"):
        read_rows(header, rows)
    assert read_rows(header, rows, interval=0.5).time.tolist() == [0, 0.5, 1, 1.5, 2]


@pytest.mark.parametrize("mean", ["Avg cell temp", "Battery Temperature", "T_mean"])
def test_a_pack_has_a_mean_temperature(read_rows, mean):
    header = f"Time (s),{mean} (C),max. Battery Temperature (C)"
    recording = read_rows(header, [[t, 20 + t, 23 + t] for t in range(5)])
    assert (recording["T_mean"][0], recording["T_max"][0]) == (293.15, 296.15)


def test_the_command_writes_each_drive_and_a_plot(write, tmp_path):
    out, page = tmp_path / "out.csv", tmp_path / "trips.html"
    arguments = [
        "read",
        str(write(HEADER, drives(3))),
        "--drives",
        "1,3",
        "--to",
        str(out),
        "--plot",
        str(page),
    ]
    assert "Drive 3: 61 samples over 600 s" in CliRunner().invoke(app, arguments).output
    assert pd.read_csv(tmp_path / "out_drive_3.csv")["soc"][0] == pytest.approx(0.7)
    assert page.read_text(encoding="utf-8").count('class="chart"') == 2


def test_the_plot_marks_each_repair_at_its_time(write):
    rows = drives()
    rows[61][3] = -40
    source = Source(write(HEADER, rows))
    reading = understand(source, open_table(source))
    series = channels_plot(reading.recording, reading.marks).panels[0].series
    assert {s.label: s.x.tolist() for s in series[1:]} == {"missing": [PARKED], "gap": [600]}


def test_a_scenario_compares_each_drive(write, tmp_path):
    write(HEADER.replace(" max", ""), drives(3))
    (tmp_path / "a.yaml").write_text(
        "version: 1\nmodel: LumpedCell\nparameters: {capacity: 100 Ah, mass: 300 kg}\nsteps:\n"
        "  - validate:\n      data: {file: log.csv, drives: [2, 3], drive_gap: 1 h, T_ambient: initial}\n"
    )
    done = CliRunner().invoke(
        app, ["run", str(tmp_path / "a.yaml"), "--out", str(tmp_path / "out"), "--compiler", "embedded"]
    )
    assert done.exit_code == 0, done.exception
    errors = json.loads((tmp_path / "out/results.json").read_text())["steps"]["validate"]["errors"]
    assert [error["file"] for error in errors] == ["log.csv, drive 2", "log.csv, drive 3"]


@pytest.mark.parametrize(
    "header",
    [
        "数据采集时间,总电压,总电流,SOC,最高温度探针序号,最高温度值,最低温度探针序号,最低温度值",
        "TIME,SUM_VOLTAGE,SUM_CURRENT,SOC,MAX_TEMP_NO,MAX_TEMP,Internal Temperature,MIN_TEMP",
        "terminaltime,totalvoltage,totalcurrent,soc,maxtemperatureprobe,maxtemperaturevalue,n,mintemperaturevalue",
    ],
)
def test_a_fleet_log_reads_with_no_options_and_a_probe_number_is_no_temperature(read_rows, header):
    rows = [[1_700_000_000 + 10 * n, 360 - n % 2 * 4, n % 2 * 40, 80, 30 + n, 24, n, 22] for n in range(12)]
    recording = read_rows(header, rows)
    last = {name: values[-1] for name, values in recording.channels.items()}
    expected = {"time": 110, "current": 40, "voltage": 356, "charge": 2000, "soc": 0.8}
    assert last == pytest.approx(expected | {"T_min": 295.15, "T_max": 297.15})


def test_a_cars_heater_does_not_heat_its_battery(read_rows, said):
    recording = read_rows("Time (s),Vehicle Speed (km/h),Heater Power (W)", [[t, 30, 900] for t in range(9)])
    assert "heat" not in recording
    assert "cabin" in said(recording, "unread_column")


@pytest.mark.parametrize("placeholders", [(0, -1000), (6553.5, 5553.5)])
def test_the_raw_extremes_of_a_sleeping_bms_are_no_current(read_rows, said, placeholders):
    rows = [[t, *(placeholders if t == 15 else (360 - 4 * (t > 9), 40 * (t > 9)))] for t in range(30)]
    recording = read_rows("Time (s),Voltage (V),Current (A)", rows)
    assert recording["charge"][-1] == 19 * 40
    assert "The last value is held" in said(recording, "missing")
