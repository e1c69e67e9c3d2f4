"""One made-up test in many layouts: a rest, 20 min at 3 A, a rest, and 20 min of charge at 1.5 A."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from battherm.errors import InputError
from battherm.labdata import read, read_drives

TIME = np.arange(0, 3600, 5.0)
STARTS = np.array([0, 300, 1500, 2100, 3300])
STEP = np.searchsorted(STARTS, TIME, "right")
STEP_TIME = TIME - STARTS[STEP - 1]
CURRENT = np.array([0, 3, 0, -1.5, 0])[STEP - 1]
DISCHARGED, CHARGED = np.clip(TIME - 300, 0, 1200) / 1200, np.clip(TIME - 2100, 0, 1200) / 2400  # Ah
VOLTAGE = (4.1 - 0.3 * (DISCHARGED - CHARGED) - 0.03 * CURRENT).round(4)
CELL, AIR = (23 + 7 * (DISCHARGED - CHARGED)).round(2), 23 + 0.1 * (np.arange(len(TIME)) % 3)
NAMES = np.array(["Rest", "CC Discharge", "Rest", "CC Charge", "Rest"])[STEP - 1]
PLAIN = {"Time (s)": TIME, "Current (A)": -CURRENT, "Voltage (V)": VOLTAGE}
UNSIGNED = PLAIN | {"Current (A)": abs(CURRENT)}


@pytest.fixture
def read_columns(read_rows):
    def read_columns(columns, kept=slice(None), units=None):
        rows = list(zip(*(values[kept] for values in columns.values()), strict=True))
        return read_rows(",".join(columns) + (f"\n{units}" if units else ""), rows)

    return read_columns


def assert_the_load(recording):
    assert [recording["current"].min(), recording["current"].max()] == pytest.approx([-1.5, 3])
    assert [recording["charge"].max(), recording["charge"][-1]] == pytest.approx([3600, 1800], abs=16)
    assert recording["voltage"].max() == pytest.approx(4.1)


@pytest.mark.parametrize(
    ("header", "factors"),
    [
        ("ms,mA,mV,DegC", (1e3, 1e3, 1e3, 1)),
        ("t_s,i_a,v_v,°C", (1, 1, 1, 1)),
        ("Time <s>,Current <mA>,Voltage <V>,Cell [Cel]", (1, 1e3, 1, 1)),
        ("TimeSec,CurrentmA,VoltagemV,Temperature (deg)", (1, 1e3, 1e3, 1)),
        ("Time (s),Current (10mA),Voltage (0.1V),Cell (0.1°C)", (1, 100, 10, 10)),
    ],
)
def test_a_unit_is_found_wherever_the_header_has_it(read_columns, header, factors):
    values = np.array([TIME, -CURRENT, VOLTAGE, CELL]) * np.array(factors)[:, None]
    recording = read_columns(dict(zip(header.split(","), values, strict=True)))
    assert_the_load(recording)
    assert recording["T_surface"].max() == pytest.approx(303.15)


@pytest.mark.parametrize(
    "units", [",<s>,<mA>,<V>", ",in s,in mA,in V", ",Unit: s,Unit: mA,Unit: V", "#,s,mA,V"]
)
def test_any_units_row_beats_the_format(read_columns, units):
    arbin = {"Data_Point": TIME / 5, "Test_Time": TIME, "Current": -1e3 * CURRENT, "Voltage": VOLTAGE}
    assert_the_load(read_columns(arbin, units=units))


@pytest.mark.parametrize("parts", ["Year:%Y Month:%m Day:%d Hour:%H Minute:%M Second:%S", "h:%H min:%M s:%S"])
def test_a_time_may_be_spread_over_several_columns(read_columns, parts):
    dates = [datetime(2023, 12, 31, 23, 40) + timedelta(seconds=t) for t in TIME]
    clock = {name: [d.strftime(code) for d in dates] for name, code in (p.split(":") for p in parts.split())}
    recording = read_columns(clock | {"I (A)": -CURRENT, "U (V)": VOLTAGE})
    np.testing.assert_allclose(recording.time - recording.time[0], TIME)


def test_one_time_in_three_units_is_not_added_up(read_columns):
    clock = {"Seconds": TIME, "Minutes": TIME / 60, "Hours": TIME / 3600}
    np.testing.assert_allclose(read_columns(clock | {"I (A)": -CURRENT, "U (V)": VOLTAGE}).time, TIME)


@pytest.mark.parametrize(
    "beside",
    [
        {"Step No.": STEP, "Step": NAMES},
        {"Phase": NAMES},
        {"Work Mode": NAMES},
        {"Charge Capacity (Ah)": CHARGED, "Discharge Capacity (Ah)": DISCHARGED},
    ],
)
def test_an_unsigned_current_takes_its_direction_from_names_or_counters(read_columns, beside):
    assert_the_load(read_columns(UNSIGNED | beside))


def test_unsigned_pulses_of_both_directions_are_refused(read_columns):
    with pytest.raises(InputError, match="one sign"):
        read_columns(UNSIGNED)


@pytest.mark.parametrize("beside", [{}, {"Step": STEP}])
def test_a_current_ends_before_a_rest_that_is_logged_slowly(read_columns, beside):
    assert_the_load(read_columns(PLAIN | beside, (CURRENT != 0) | (STEP_TIME % 60 == 55)))


def test_the_step_time_shows_that_a_gap_was_a_rest(read_columns, said):
    last_of_step = np.append(np.diff(STEP), 1) != 0
    recording = read_columns(
        PLAIN | {"Step": STEP, "Step time (s)": STEP_TIME}, (CURRENT != 0) | last_of_step
    )
    assert_the_load(recording)
    assert not said(recording, "charge_unknown")


@pytest.mark.parametrize(
    "name", ["T-T0 (K)", "Overtemperature (K)", "Peltier (C)", "Thermostat (C)", "温升(℃)"]
)
def test_these_are_not_the_cell(read_columns, name):
    assert "T_surface" not in read_columns(PLAIN | {name: AIR if "(C)" in name else CELL - 23})


def test_a_simulated_temperature_is_not_averaged_with_the_measured_one(read_columns):
    recording = read_columns(PLAIN | {"Cell (C)": CELL, "Cell model (C)": CELL + 2})
    assert recording["T_surface"].max() == pytest.approx(303.15)


@pytest.mark.parametrize(
    ("name", "values", "is_doubted"),
    [("Box temperature", AIR, True), ("Box temperature", CELL, False), ("Aux temperature 1", AIR, False)],
)
def test_a_sensor_in_an_unknown_place_is_doubted_if_it_stays_cool(
    read_columns, said, name, values, is_doubted
):
    assert bool(said(read_columns(PLAIN | {f"{name} (C)": values}), "assumed_sensor")) == is_doubted


@pytest.mark.parametrize(("cell", "air", "word"), [(AIR, CELL, "swapped"), (1.8 * CELL + 32, AIR, "degF")])
def test_the_cell_is_checked_against_the_air(read_columns, said, cell, air, word):
    assert word in said(read_columns(PLAIN | {"Cell (C)": cell, "Ambient (C)": air}), "sensor_conflict")


@pytest.mark.parametrize("reading", [-99.9, -55, 200])
def test_the_end_of_an_instrument_s_range_is_no_temperature(read_columns, reading):
    is_open = (TIME > 2500) & (TIME < 2600)
    found = read_columns(PLAIN | {"Cell (C)": np.where(is_open, reading, CELL)})["T_surface"]
    np.testing.assert_array_equal(np.isnan(found), is_open)


@pytest.mark.parametrize("name", ["Time (s)", "Current (A)"])
def test_a_charge_that_no_cell_holds_shows_a_wrong_unit(read_columns, said, name):
    assert "1,000 Ah" in said(read_columns(PLAIN | {name: 1e3 * PLAIN[name]}), "charge_conflict")


def test_a_voltage_from_swapped_leads_is_read_as_positive(read_columns, said):
    recording = read_columns(PLAIN | {"Voltage (V)": -VOLTAGE})
    assert_the_load(recording)
    assert "swapped leads" in said(recording, "sign")


def test_rows_of_several_cells_are_refused(read_columns):
    with pytest.raises(InputError, match="several batteries"):
        read_columns(PLAIN | {"Cell ID": TIME % 10})


def test_units_in_the_cells_are_named_as_the_cause(write):
    with pytest.raises(InputError, match="a unit in each cell"):
        read(write("Time,Current,Voltage", [[t, "2 A", "3.7 V"] for t in range(9)]))


def test_labview_s_empty_time_and_comment_columns(tmp_path):
    top = "LabVIEW Measurement\t\nX_Columns\tNo\nY_Unit_Label\tDeg C\t\nDelta_X\t5.0\t\nX_Value\tTemperature\tComment\n"
    (tmp_path / "log.lvm").write_text(top + "".join(f"\t{value}\t\n" for value in CELL), encoding="utf-8")
    recording = read(tmp_path / "log.lvm")
    np.testing.assert_allclose([recording.time, recording["T_surface"] - 273.15], [TIME, CELL])


def two_drives():
    """The second starts ten hours later, at 15 degC, after a charge to 90 %."""
    current, soc = 40 * CURRENT, 60 - 30 * (DISCHARGED - CHARGED)
    return {
        "Time (s)": np.append(TIME, TIME + 36000),
        "Pack current (A)": np.tile(current, 2),
        "Pack voltage (V)": np.tile(96 * VOLTAGE, 2),
        "SOC (%)": np.append(soc, soc + 30),
        "Max cell temp (C)": np.append(CELL - 20, CELL - 8),
        "Outside temp (C)": np.tile(AIR - 20, 2),
    }


@pytest.mark.parametrize(
    ("column", "placeholder", "rows", "channel", "first"),
    [
        ("SOC (%)", np.nan, 2, "soc", 0.9),
        ("SOC (%)", 0, 20, "soc", 0.9),
        ("SOC (%)", 102.3, 3, "soc", 0.9),
        ("Max cell temp (C)", 0, 3, "T_max", 288.15),
        ("Outside temp (C)", -40, 12, "T_ambient", 276.15),
        ("Outside temp (C)", 87.5, 12, "T_ambient", 276.15),
        ("Pack voltage (V)", 1023.75, 5, "voltage", 96 * 4.1),
        ("Pack voltage (V)", 12, 5, "voltage", 96 * 4.1),
        ("Pack current (A)", -819.2, 3, "current", 0),
    ],
)
def test_a_drive_does_not_start_from_what_a_waking_bms_sends(
    write, column, placeholder, rows, channel, first
):
    columns = two_drives()
    columns[column][:rows] = columns[column][len(TIME) : len(TIME) + rows] = placeholder
    drives = read_drives(write(",".join(columns), zip(*columns.values(), strict=True)))
    assert drives[1].filled(channel)[0] == pytest.approx(first)
    assert [drive.soc for drive in drives] == pytest.approx([0.6, 0.9])


def test_a_large_current_that_the_voltage_answers_is_kept(read_columns):
    columns = two_drives()
    columns["Pack current (A)"][10:13] = -600
    columns["Pack voltage (V)"][10:13] += 30
    assert read_columns(columns)["current"].min() == -600


@pytest.mark.parametrize("name", ["maxtempsingleseq", "max_temp_pos", "Max temp alarm", "Max temp slope"])
def test_the_number_or_state_of_a_sensor_is_no_temperature(read_columns, name):
    recording = read_columns(PLAIN | {"Max temp (C)": CELL, name: TIME // 5 % 48})
    np.testing.assert_allclose(recording["T_max"], CELL + 273.15)
