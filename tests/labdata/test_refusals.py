"""What the reader must not guess, and what it must refuse."""

import gzip

import numpy as np
import pytest

from battherm.errors import InputError
from battherm.labdata import Column, libraries, read

PLAIN = "Time (s),Current (A),Voltage (V)"
ARBIN = "Test_Time(s),Current(A),Voltage(V),Data_Point"


def pulse(sign):
    return [[t, sign * 2 * (10 <= t < 20), 3.7 - 0.1 * (10 <= t < 20), t] for t in range(30)]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_voltage_gives_a_plain_table_its_sign(read_rows, sign):
    assert read_rows(f"{PLAIN},n", pulse(sign))["current"][15] == 2


def test_a_steady_discharge_shows_its_sign_by_the_falling_voltage(read_rows):
    assert read_rows(PLAIN, [[t, -1, 4 - t / 100] for t in range(30)])["current"][0] == 1


@pytest.mark.parametrize(("header", "sign"), [(ARBIN, 1), ("time [s],current [A],voltage [V],n", -1)])
def test_a_sign_against_the_format_stops_until_it_is_stated(read_rows, header, sign):
    with pytest.raises(InputError, match="discharge: negative"):
        read_rows(header, pulse(sign))
    assert (
        read_rows(header, pulse(sign), discharge="positive" if sign > 0 else "negative")["current"][15] == 2
    )


def test_a_plain_table_without_voltage_needs_its_sign(read_rows):
    with pytest.raises(InputError, match="nothing shows which sign"):
        read_rows("Time (s),Current (A)", [[0, 1], [1, 1]])


def test_an_unsigned_current_needs_the_names_of_its_steps(read_rows):
    rows = [[t, 1, 3 + abs(t - 50) / 50, "D" if t < 50 else "C"] for t in range(100)]
    assert read_rows(f"{PLAIN},Md", rows)["current"][[0, -1]].tolist() == [1, -1]
    with pytest.raises(InputError, match="both climbs and falls"):
        read_rows(PLAIN, [row[:3] for row in rows])


@pytest.mark.parametrize(
    ("header", "value", "option"),
    [
        ("Time,Voltage (V)", 3.7, "--unit time="),
        ("Time (s),Current", 500, "--unit current="),
        ("Time (s),Current (C)", 1, "--unit current="),
        ("Time (s),Voltage (V)", 3700, "--unit voltage="),
        ("Time (s),Temperature", 77, "--unit T_surface="),
        ("Time (s),Temperature (K)", 25, "--unit T_surface="),
        ("Time (s),Temperature (degC)", 298, "--unit T_surface="),
    ],
)
def test_a_unit_in_doubt_names_its_option(read_rows, header, value, option):
    with pytest.raises(InputError, match=option):
        read_rows(header, [[t, value] for t in range(5)])


def test_two_currents_need_a_choice(read_rows):
    with pytest.raises(InputError, match=r"the current may be 'I1 .A.', 'I2 .A.'"):
        read_rows("Time (s),I1 (A),I2 (A)", [[0, 1, 2], [1, 1, 2]])


@pytest.mark.parametrize(
    "name",
    ["Chamber temperature", "T_amb", "AirTemp", "Circuit Temperature", "CPU", "Temp setpoint", "T_coolant"],
)
def test_other_sensors_are_never_the_cell(read_rows, name):
    assert "T_surface" not in read_rows(f"Time (s),Voltage (V),{name} (°C)", [[0, 3.7, 25], [1, 3.7, 26]])


def test_several_cell_sensors_give_mean_and_extremes(read_rows):
    recording = read_rows("Time (s),T1 (C),T2 (C),T3 (C)", [[t, 20 + t, 21 + t, 22.5 + t] for t in range(20)])
    first = [recording[name][0] - 273.15 for name in ("T_min", "T_surface", "T_max")]
    assert first == pytest.approx([20, 63.5 / 3, 22.5])


def test_a_numbered_sensor_that_stays_cool_stops_the_reading(read_rows):
    header, rows = "Time (s),T1 (C),T2 (C)", [[t, 25 + t % 2 / 10, 25 + t] for t in range(20)]
    with pytest.raises(InputError, match="T_surface=T2"):
        read_rows(header, rows)
    assert read_rows(header, rows, columns={"T_surface": Column(("t2",))})["T_surface"][-1] == 317.15


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (PLAIN.encode() + b"\n", "no rows of numbers"),
        (PLAIN.encode() + b"\n0,1,3.7\n", "span no time"),
        (PLAIN.encode() + b"\n0,1,3.7\n1,1,3.6\n2,1", "truncated"),
        (b"Time (s),Temp (C)\n0,25.1\n1,25.2\n2,2", "truncated"),
        (PLAIN.encode() + b"\n0,1,3.7\n1,1,3,6\n2,1,3.5\n", "line 3: has more numbers"),
        (PLAIN.encode() + b"\n0,1 A,3.7\n1,2 A,3.6\n", "'1 A', which is not a number"),
        (np.random.default_rng(0).bytes(5000), "binary file"),
        (gzip.compress(b"a,b" * 99)[:-9], "truncated or damaged gzip"),
        (b"PK\x03\x04" + bytes(50), "truncated or damaged"),
        (b"MATLAB 5.0 MAT-file", "truncated or damaged"),
        (b"MATLAB 7.3 MAT-file", "truncated or damaged"),
        (b"PAR1" + bytes(50), "truncated or damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_file_is_refused_with_its_cause(tmp_path, content, cause):
    (tmp_path / "log.dat").write_bytes(content)
    with pytest.raises(InputError, match=rf"log\.dat.*{cause}"):
        read(tmp_path / "log.dat")


def test_a_file_over_the_limit_is_refused(read_rows, monkeypatch):
    monkeypatch.setattr(libraries, "LARGEST_FILE", 100)
    with pytest.raises(InputError, match="over the limit"):
        read_rows(ARBIN, pulse(-1))
