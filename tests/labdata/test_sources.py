"""The options of a `data` entry, the binary containers, spectra and the command."""

import subprocess
import sys
from datetime import timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat
from typer.testing import CliRunner

from battherm.cli import app
from battherm.errors import InputError
from battherm.labdata import Column, Source, read, read_spectra

OURS = "time [s],current [A],T_surface [degC]"
ROWS = [[100 + t, 2, 20 + t / 10] for t in range(50)]


def test_a_window_counts_from_the_first_sample_and_restarts_the_charge(read_rows):
    recording = read_rows(OURS, ROWS, window=(10, 20), soc=0.5, T_ambient="initial")
    assert recording.time[[0, -1]].tolist() == [10, 20]
    assert recording["charge"][[0, -1]].tolist() == [0, 20]
    assert (recording.soc, recording["T_ambient"][-1]) == (0.5, pytest.approx(294.15))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": (60, 70)}, "runs from 0 s to 49 s"),
        ({"columns": {"curent": Column((2,))}}, "Did you mean 'current'"),
        ({"columns": {"current": Column(("curent [A]",))}}, r"Did you mean 'current \[A\]'"),
        ({"columns": {"current": Column((9,))}}, "from 1 to 3"),
        ({"columns": {"current": Column((2,), "V")}}, "does not convert"),
        ({"table": "Sheet1"}, "Remove `table`"),
    ],
)
def test_a_wrong_option_is_explained(read_rows, options, message):
    with pytest.raises(InputError, match=message):
        read_rows(OURS, ROWS, **options)


def test_a_needed_channel_names_its_option(write):
    with pytest.raises(InputError, match=r"has no voltage.*columns"):
        read(write(OURS, ROWS), need=["voltage"])


def test_a_simulation_reads_back_and_is_marked(read_rows):
    header = "time [s],current [A],T_cell [degC],T_surface [degC],T_zone_2 [degC],soc,Q_total [W]"
    recording = read_rows(header, [[t, 1, 30, 25, 27, 0.8, 0.1] for t in range(3)])
    assert [recording[name][0] for name in ("T_cell", "T_surface", "T_zone_2")] == [303.15, 298.15, 300.15]
    assert (recording.simulated, recording.soc) == (True, 0.8)


def test_files_are_joined_by_the_calendar(write):
    rows = [[t, f"2024-03-01 10:00:{t + 10}", 3.7] for t in range(40)]
    cycler = write("Test time (s),Date time,Voltage (V)", rows)
    logger = write("Timestamp,Temp (C)", [[f"2024-03-01 10:00:{t:02}", t] for t in range(0, 35, 5)], "b.csv")
    recording = read(Source(cycler, joined=(Source(logger),)))
    np.testing.assert_allclose(recording["T_surface"][:21], 283.15 + np.arange(21))
    assert np.isnan(recording["T_surface"][-1])
    assert len(recording.checksums) == 2


def test_a_joined_load_keeps_all_its_pulses(write):
    logger = write("Time (s),Temp (C)", [[t, 25] for t in range(0, 101, 20)])
    cycler = write("time [s],current [A]", [[t, 3 * (t % 20 == 7)] for t in range(101)], "b.csv")
    assert read(Source(logger, joined=(Source(cycler),)))["charge"][-1] == 15


def test_files_with_no_time_in_common_are_refused(write):
    other = Source(write("Time (s),Voltage (V)", [[0, 3.7], [9, 3.7]], "b.csv"))
    with pytest.raises(InputError, match="Check that both are of one test"):
        read(Source(write(OURS, ROWS), joined=(other,)))


def test_a_mat_file_with_two_matrices_needs_a_table(tmp_path):
    savemat(path := tmp_path / "a.mat", {"one": np.array(ROWS), "two": 2 * np.array(ROWS)})
    with pytest.raises(InputError, match="several tables: one, two"):
        read(path)
    columns = {"time": Column((1,), "min"), "T_core": Column((2, 3), "degC")}
    recording = read(Source(path, table="two", columns=columns))
    assert (recording.time[1], recording["T_core"][0]) == (120, 295.15)


def test_parquet_with_dates_as_its_index(tmp_path):
    dates = pd.date_range("2024-01-01", periods=5, freq="2s", tz="UTC")
    pd.DataFrame({"voltage_mV": [3700] * 5}, dates).to_parquet(tmp_path / "a.parquet")
    recording = read(tmp_path / "a.parquet")
    assert (recording.time[-1], recording["voltage"][0]) == (8, pytest.approx(3.7))


@pytest.mark.parametrize("second_starts", [30, 0])
def test_sheets_are_one_log_only_if_the_clock_runs_on(tmp_path, second_starts):
    book = openpyxl.Workbook()
    for start in (0, second_starts):
        sheet = book.create_sheet()
        sheet.append(["Test time", "Voltage (V)"])
        for hour in range(start, start + 30):
            sheet.append([timedelta(hours=hour), 3.7])
    book.save(path := tmp_path / "a.xlsx")
    if second_starts:
        np.testing.assert_allclose(read(path).time, 3600 * np.arange(60))
    else:
        with pytest.raises(InputError, match="several tables"):
            read(path)


FREQUENCY = np.logspace(3, -2, 16)
IMPEDANCE = 0.02 + 2j * np.pi * FREQUENCY * 3e-7 + 0.01 / (1 + 2j * np.pi * FREQUENCY * 0.05)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("freq/Hz,Re(Z)/Ohm,-Im(Z)/Ohm", IMPEDANCE.real, -IMPEDANCE.imag),
        ("Frequency (Hz),Z' (mΩ),Z'' (mΩ)", 1e3 * IMPEDANCE.real, 1e3 * IMPEDANCE.imag),
        ("f [Hz],Zreal [Ohm],Zimag [Ohm]", IMPEDANCE.real, -IMPEDANCE.imag),
        ("Frequency (Hz),|Z| (Ohm),Phase (deg)", abs(IMPEDANCE), np.angle(IMPEDANCE, deg=True)),
    ],
)
def test_each_sweep_is_a_spectrum_with_inductive_positive(write, tmp_path, header, first, second):
    path = write(header, 2 * list(zip(FREQUENCY, first, second, strict=True)))
    assert CliRunner().invoke(app, ["read", str(path), "--to", str(tmp_path / "out.csv")]).exit_code == 0
    spectra = read_spectra(path) + read_spectra(tmp_path / "out.csv")
    assert len(spectra) == 4
    for spectrum in spectra:
        np.testing.assert_allclose(spectrum.impedance, IMPEDANCE)
        np.testing.assert_allclose(spectrum.frequency, FREQUENCY)


def test_the_command_explains_a_file_and_writes_battery_data_format(write, tmp_path):
    path, out = (
        write("Time,Load,Voltage (V),Note", [[0, 500, 3.7, "a"], [1, 500, 3.7, "b"]]),
        tmp_path / "o.bdf.csv",
    )
    options = [
        "--column",
        "current=Load",
        "--unit",
        "current=mA",
        "--unit",
        "time=min",
        "--discharge",
        "positive",
    ]
    shown = CliRunner().invoke(app, ["read", str(path), "--to", str(out), *options]).output
    for words in ("plain table", "current, in mA", "not used", "positive, as stated", "2 samples over 60 s"):
        assert words in shown
    assert pd.read_csv(out).iloc[1][["Test Time / s", "Current / A"]].tolist() == [60, -0.5]


def test_the_command_never_overwrites_what_it_reads(write):
    path = write(OURS, ROWS)
    assert isinstance(CliRunner().invoke(app, ["read", str(path), "--to", str(path)]).exception, InputError)


def test_importing_leaves_pandas_alone():
    code = "import sys, battherm.labdata; print({'pandas', 'scipy', 'pint'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
