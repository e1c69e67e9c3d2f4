from datetime import datetime, timedelta

import numpy as np
import pytest

from battherm.errors import InputError
from battherm.labdata import Column

OURS = "time [s],current [A],voltage [V],T_surface [degC]"


def steady(times):
    return [[t, 2, 3.7, 25] for t in times]


def codes(recording):
    return [notice.code for notice in recording.notices]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ([*range(30), *range(20)], range(50)),
        ([*range(30), 0, *range(31, 50)], range(50)),
        ([*range(30), 0, 0, 0, *range(33, 50)], range(50)),
        ([*range(30), 99999, *range(31, 50)], range(50)),
        ([*range(30), 31, 30, *range(32, 50)], range(50)),
        ([*range(30), *range(15, 50)], range(50)),
        (range(49, -1, -1), range(50)),
        ([0, 1, 2, 2, 3], [0, 1, 2, 2, 3]),
        ([t // 10 for t in range(50)], np.arange(50) / 10),
        (["23:59:58", "23:59:59", "00:00:00", "00:00:01"], range(4)),
        (["59:58.0", "59:59.0", "00:00.0", "00:01.0"], range(4)),
    ],
    ids=["reset", "zero", "zeros", "spike", "swap", "overlap", "reversed", "repeat", "coarse", "day", "hour"],
)
def test_a_faulty_clock_is_repaired_and_reported(read_rows, written, meant):
    recording = read_rows(OURS, steady(written))
    np.testing.assert_allclose(recording.time, list(meant), atol=1e-9)
    restarts = list(written) == [*range(30), *range(20)]
    assert codes(recording) == ["clock_restart" if restarts else "clock"]


def test_shuffled_rows_are_refused(read_rows):
    with pytest.raises(InputError, match="not in the order of time"):
        read_rows(OURS, steady(np.random.default_rng(0).permutation(100)))


def test_date_and_time_in_two_columns_span_days(read_rows):
    rows = [[f"{day}/03/2024", "12:00:00", 3.7] for day in (12, 13, 14)]
    assert read_rows("Date,Time,Voltage (V)", rows).time.tolist() == [0, 86400, 172800]


def test_dates_that_read_both_ways_are_refused(read_rows):
    with pytest.raises(InputError, match="day or the month first"):
        read_rows("Timestamp,Voltage (V)", [["01/02/2024 10:00:00", 3.7], ["03/07/2024 10:00:00", 3.7]])


@pytest.mark.parametrize("bad", ["", "NaN", "inf", "#N/A", "OPEN", -999, 9999, 9.9e37, 3276.7, -127, 85])
def test_a_false_temperature_is_left_out_and_reported(read_rows, bad):
    rows = steady(range(30))
    rows[7][3] = bad
    recording = read_rows(OURS, rows)
    assert np.flatnonzero(np.isnan(recording["T_surface"])).tolist() == [7]
    assert "line 9" in recording.notices[0].message


def test_a_missing_current_is_held(read_rows):
    rows = steady(range(30))
    rows[7][1] = -9999
    recording = read_rows(OURS, rows)
    assert (recording["current"] == 2).all()
    assert codes(recording) == ["missing"]


def test_a_long_stretch_without_current_is_a_gap(read_rows):
    rows = [[t, "" if 100 < t < 200 else 2, 3.7, 25] for t in range(300)]
    recording = read_rows(OURS, rows)
    assert recording.gaps == (100,)
    assert recording.time[101] == 200


@pytest.mark.parametrize("dead", ["", 0, -9999, 21.5])
def test_a_dead_sensor_stays_out_of_the_mean(read_rows, dead):
    recording = read_rows("Time (s),T1 (C),T2 (C)", [[t, 25 + t, dead] for t in range(9)])
    np.testing.assert_allclose(recording["T_surface"], 298.15 + np.arange(9))
    assert codes(recording) == ["dead_channel"]


def test_a_change_of_logging_rate_is_no_gap(read_rows):
    times = np.cumsum([0.1] * 50 + [120] * 4 + [1] * 50 + [600] * 10)
    assert read_rows(OURS, steady(times)).gaps == ()


def test_a_profile_that_lists_only_its_changes_has_no_gaps(read_rows):
    rows = [[0, 5], [10, 0], [20, 2], [900, 0], [910, 1], [920, 0]]
    recording = read_rows("time [s],current [A]", rows)
    assert recording.gaps == ()
    assert recording["charge"][-1] == 50 + 2 * 880 + 10


def test_a_gap_is_not_a_rest(read_rows):
    recording = read_rows(OURS, steady([*range(100), *range(800, 900)]))
    assert (recording.gaps, codes(recording)) == ((99,), ["gap", "charge_unknown"])
    assert recording["charge"][-1] == pytest.approx(2 * 899)


def test_the_last_pulse_before_a_gap_is_not_held_through_it(read_rows):
    rows = [[t, 40 if t // 10 % 2 else -40, 3.7, 25] for t in (*range(1000), *range(1720, 3000))]
    assert abs(read_rows(OURS, rows)["charge"][-1]) < 40 * 10


@pytest.mark.parametrize(
    ("header", "counters"),
    [("Ah", lambda q: [1.5 - q]), ("Charge capacity (mAh),Discharge capacity (mAh)", lambda q: [0, 1e3 * q])],
)
def test_the_charge_follows_the_counter_across_a_gap(read_rows, header, counters):
    rows = []
    for t in (*range(100), *range(2000, 2100)):
        taken = 3.6 * np.clip(t - 10, 0, 50) / 3600 + 0.7 * (t > 100)
        rows.append([t, -3.6 * (10 <= t < 60), 3.7 - 0.1 * (10 <= t < 60) - taken / 5, *counters(taken)])
    recording = read_rows(f"Time (s),Current (A),Voltage (V),{header}", rows)
    assert recording["charge"][-1] / 3600 == pytest.approx(0.75)


def test_a_total_under_the_table_is_no_sample(read_rows):
    rows = [*(["a", t, 3.7] for t in range(9)), ["Total", 36, 33.3]]
    assert read_rows("Cell,Time (s),Voltage (V)", rows).time[-1] == 8


def test_a_second_header_in_another_order_is_refused(read_rows):
    rows = [
        *steady(range(9)),
        ["time [s]", "voltage [V]", "current [A]", "T_surface [degC]"],
        [9, 3.7, 2, 25],
    ]
    with pytest.raises(InputError, match="line 11: a second header"):
        read_rows(OURS, rows)


def test_minutes_and_seconds_need_a_unit(read_rows):
    rows = steady(["0:00", "0:30", "1:00"])
    with pytest.raises(InputError, match="h:mm or mm:ss"):
        read_rows(OURS.replace(" [s]", ""), rows)
    assert read_rows(OURS, rows, columns={"time": Column((1,), "min")}).time[-1] == 60


@pytest.mark.parametrize(("lost", "words"), [(0, None), (3600, None), (9000, "for 2.5 h at 6999.0 s")])
def test_a_pause_that_only_the_dates_show_is_named(read_rows, lost, words):
    start = datetime(2024, 3, 1, 9)
    rows = [[start + timedelta(seconds=t + lost * (t >= 7000)), t, 2, 3.7, 25] for t in range(10_000)]
    said = [notice.message for notice in read_rows(f"Date Time,{OURS}", rows).notices]
    assert [words in message for message in said] == [True] * bool(words)
