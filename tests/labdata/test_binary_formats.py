"""One made-up pulse, written by each format's own library."""

import bz2
import gzip
import lzma
import sys
import tempfile
import zipfile
from types import SimpleNamespace

import can
import cantools
import h5py
import numpy as np
import openpyxl
import pytest
from asammdf import MDF, Signal
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

from battherm.errors import InputError
from battherm.labdata import Source, libraries, read

TIME = np.arange(100) / 2
CURRENT = 20.0 * ((TIME >= 10) & (TIME < 30))
VOLTAGE = 360 - 0.1 * CURRENT
CELSIUS = 20 + TIME // 5
TEXT = "Time (s),Current (A),Voltage (V),Cell temp (C)\n" + "".join(
    f"{t},{-i},{v},{c}\n" for t, i, v, c in zip(TIME, CURRENT, VOLTAGE, CELSIUS, strict=True)
)
DBC = """VERSION ""
BU_: BMS
BO_ 256 Pack: 8 BMS
 SG_ PackCurrent : 0|16@1- (0.1,0) [-1000|1000] "A" BMS
 SG_ PackVoltage : 16|16@1+ (0.1,0) [0|1000] "V" BMS
 SG_ ChargeCurrentLimit : 32|16@1+ (0.1,0) [0|1000] "A" BMS
BO_ 257 Heat: 1 BMS
 SG_ CellTemp : 0|8@1+ (1,-40) [-40|215] "degC" BMS
VAL_ 257 CellTemp 70 "SNA" ;
"""


def assert_pulse(recording):
    np.testing.assert_allclose(recording.time, TIME, atol=1e-5)
    np.testing.assert_allclose(recording["current"], CURRENT)
    np.testing.assert_allclose(recording["voltage"], VOLTAGE)
    np.testing.assert_allclose(recording["T_surface"], CELSIUS + 273.15)


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_a_compressed_file_is_read_and_leaves_nothing_behind(tmp_path, monkeypatch, module):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    (tmp_path / "a.csv.z").write_bytes(module.compress(TEXT.encode()))
    assert_pulse(read(tmp_path / "a.csv.z"))
    assert not list((tmp_path / "scratch").iterdir())


def test_a_zip_archive_of_several_files_needs_a_choice(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        archive.writestr("tests/a.csv", TEXT)
        archive.writestr("README.txt", "Made up.")
    assert_pulse(read(path))
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("tests/b.csv", "")
    with pytest.raises(InputError, match=r"table: tests/a\.csv"):
        read(path)
    assert_pulse(read(Source(path, table="a.csv")))


@pytest.mark.parametrize("kind", ["gzip", "zip", "mat"])
def test_a_compressed_file_counts_by_its_unpacked_size(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(libraries, "LARGEST_FILE", 10_000)
    path = tmp_path / "a.mat"
    if kind == "gzip":
        path.write_bytes(gzip.compress(bytes(80_000)))
    elif kind == "zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("a.csv", bytes(80_000))
    else:
        savemat(path, {"a": np.zeros((5000, 2))}, do_compression=True)
    assert path.stat().st_size < 1000
    with pytest.raises(InputError, match="over the limit"):
        read(path)


def test_mat_7_3(tmp_path):
    with h5py.File(path := tmp_path / "a.mat", "w", userblock_size=512) as file:
        for name, values in {
            "time_s": TIME,
            "current_A": CURRENT,
            "voltage_V": VOLTAGE,
            "temp_C": CELSIUS,
        }.items():
            file.create_dataset(f"meas/{name}", data=values[None, :]).attrs["MATLAB_class"] = np.bytes_(
                "double"
            )
        file.create_dataset("meas/note", data=np.full((100, 1), 65, "u2")).attrs["MATLAB_class"] = np.bytes_(
            "char"
        )
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file")
    assert_pulse(read(path))


@pytest.mark.parametrize("version", ["3.30", "4.10"])
def test_mdf_signals_at_two_rates(tmp_path, version):
    with MDF(version=version) as mdf:
        mdf.append([Signal(-CURRENT, TIME, "A", "BMS_I_Pack"), Signal(VOLTAGE, TIME, "V", "BMS_U_Pack")])
        raw = (CELSIUS[::10] + 40).astype("u1")
        mdf.append([Signal(raw, TIME[::10], "°C", "BMS_CellTemp", conversion={"a": 1.0, "b": -40.0})])
        mdf.append([Signal(np.ones(999), np.arange(999) / 20, "A", "Motor_Current")])
        path = mdf.save(tmp_path / "a.mf4")
    assert_pulse(read(path))
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="truncated or damaged"):
        read(path)


def test_an_mdf_value_that_stands_for_a_text_is_no_reading(tmp_path):
    conversion = {"val_0": 70, "text_0": "SNA", "default_addr": {"a": 1.0, "b": -40.0}}
    with MDF() as mdf:
        mdf.append(
            [Signal(np.array([65, 70, 66], "u1"), np.arange(3.0), "degC", "CellTemp", conversion=conversion)]
        )
        path = mdf.save(tmp_path / "a.mf4")
    np.testing.assert_allclose(read(path)["T_surface"], [298.15, np.nan, 299.15])


@pytest.mark.parametrize("suffix", ["asc", "blf", "log", "trc", "mf4"])
def test_a_can_log_is_decoded_with_its_dbc_file(tmp_path, suffix):
    (dbc := tmp_path / "car.dbc").write_text(DBC)
    database, start = cantools.database.load_string(DBC), 1.8e9
    with can.Logger(path := tmp_path / f"a.{suffix}") as log:
        for n, time in enumerate(start + TIME):
            values = {256: {"PackCurrent": -CURRENT[n], "PackVoltage": VOLTAGE[n], "ChargeCurrentLimit": 99}}
            values |= {257: {"CellTemp": CELSIUS[n]}} if n % 2 == 0 else {}
            for number, signals in values.items():
                data = database.encode_message(number, signals)
                log(can.Message(time, number, is_extended_id=False, data=data, channel=0))
    with pytest.raises(InputError, match="--dbc"):
        read(path)
    recording = read(Source(path, dbc=dbc))
    assert_pulse(recording)
    assert "car.dbc" in recording.checksums
    if suffix == "asc":
        path.write_bytes(path.read_bytes()[:-60])
        assert "truncated" in {notice.code for notice in read(Source(path, dbc=dbc)).notices}


@pytest.mark.parametrize("as_waveforms", [True, False])
def test_tdms(tmp_path, as_waveforms):
    columns = {"Current": (CURRENT, "A"), "Voltage": (VOLTAGE, "Volts"), "Cell": (CELSIUS, "Deg C")}
    columns |= {} if as_waveforms else {"Time": (TIME, "s")}
    timing = (
        {"wf_increment": 0.5, "wf_start_time": np.datetime64("2024-03-01T09:00:00")} if as_waveforms else {}
    )
    with TdmsWriter(path := tmp_path / "a.tdms") as writer:
        writer.write_segment(
            [ChannelObject("Log", n, v, {"unit_string": u, **timing}) for n, (v, u) in columns.items()]
        )
    assert_pulse(read(path))


def test_arbin_records_are_sorted_and_joined_with_their_sensors(tmp_path, monkeypatch):
    """No Python library writes an Access database, so a stand-in gives its tables."""
    points = {"Test_ID": [1] * 100, "Data_Point": list(range(100))}
    records = points | {"Test_Time": TIME, "Current": -CURRENT, "Voltage": VOLTAGE}
    tables = {
        "Channel_Normal_Table": {name: list(values)[::-1] for name, values in records.items()},
        "Auxiliary_Table": points
        | {"Auxiliary_Index": [0] * 100, "Data_Type": [1] * 100, "X": list(CELSIUS)},
        "Aux_Global_Data_Table": {"Auxiliary_Index": [0], "Data_Type": [1], "Unit": ["C"]},
    }
    database = SimpleNamespace(catalog=tables, parse_table=tables.get)
    monkeypatch.setattr("access_parser.AccessParser", lambda path: database)
    (tmp_path / "a.res").write_bytes(b"\x00\x01\x00\x00Standard Jet DB")
    assert_pulse(read(tmp_path / "a.res"))


@pytest.mark.parametrize("key", ["DataPoint", "Row"])
def test_a_sheet_of_sensors_joins_by_record_number_or_is_reported(tmp_path, said, key):
    book = openpyxl.Workbook()
    book.active.append(["DataPoint", "Total Time (s)", "Current(A)", "Voltage(V)"])
    sensors = book.create_sheet("auxTemp")
    sensors.append([key, "T1(℃)"])
    for n in range(100):
        book.active.append([n, TIME[n], -CURRENT[n], VOLTAGE[n]])
        sensors.append([99 - n, CELSIUS[99 - n]])
    book.save(tmp_path / "a.xlsx")
    recording = read(tmp_path / "a.xlsx")
    if key == "DataPoint":
        assert_pulse(recording)
    else:
        assert "auxTemp" in said(recording, "unread_column")


def test_a_missing_library_gets_a_command_for_this_python(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "nptdms", None)
    (tmp_path / "a.tdms").write_bytes(b"TDSm")
    with pytest.raises(InputError, match=r'-m pip install npTDMS`.*pip install "\.\[readers\]"') as refusal:
        read(tmp_path / "a.tdms")
    assert sys.executable in str(refusal.value)
