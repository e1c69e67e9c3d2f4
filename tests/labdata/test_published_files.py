"""Expected values are read off the files' own rows and counters."""

import numpy as np
import pytest

from battherm.errors import InputError
from battherm.labdata import Source, read, read_spectra
from battherm.labdata.opening import open_table
from battherm.labdata.reading import understand

# format, seconds, largest discharge in A, hottest cell sensor in degC
EXPORTS = {
    "cycler_exports/arbin.csv": ("Arbin", 271.21, 0, 24.76),
    "cycler_exports/arbin_no_units.csv": ("Arbin", 1022.89, 0, 27.61),
    "cycler_exports/basytec.txt": ("BaSyTec", 70.24, 0, 25.48),
    "cycler_exports/biologic.txt": ("BioLogic", 139.52, 0.90006, 23.23),
    "cycler_exports/maccor.csv": ("Maccor", 13.06, 0, 22.26),
    "cycler_exports/maccor_minutes.txt": ("Maccor", 228590.5, 1.619e-4, None),
    "cycler_exports/neware.csv": ("Neware", 518538, 9.918e-4, None),
    "cycler_exports/neware_interleaved.csv": ("Neware", 100543, 0.5, 27.02),
    "cycler_exports/neware.nda": ("Neware", 72373.25, 3.001, None),
    "cycler_exports/neware.ndax": ("Neware", 77704.2, 5.0003, None),
    "cycler_exports/novonix.csv": ("Novonix", 12287.5, 0, 24.82),
    "cycler_exports/sintef.bdf.csv": ("Battery Data Format", 125628.2, 59.459, 57.9),
    "leaf_module/module123-irdischarge-65ah-2_0c.csv": ("Bitrode", 1553.2, 130, 37.5),
    "lg_m50/Cell785_0p5C_25degC.csv": ("Digatron", 61669.2, 2.5, 29.2),
    "panasonic_18650pf/25degC_us06.mat": ("Digatron", 4818.87, 20.822, 32.97),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_reads_with_no_options(shared, name):
    vendor, seconds, discharge, hottest = EXPORTS[name]
    source = Source(shared / "data" / name)
    reading = understand(source, open_table(source))
    recording = reading.recording
    assert (reading.mapping.vendor.name, recording.gaps) == (vendor, ())
    assert recording.time[-1] == pytest.approx(seconds, rel=1e-3)
    assert max(recording["current"].max(), 0) == pytest.approx(discharge, rel=1e-3)
    if hottest:
        cell = recording["T_max" if "T_max" in recording else "T_surface"]
        assert cell.max() - 273.15 == pytest.approx(hottest, abs=0.01)


def test_the_discharges_that_an_hppc_file_omits_still_count(shared):
    recording = read(shared / "data/panasonic_18650pf/25degC_hppc.mat")
    assert len(recording.gaps) == 13
    assert recording["charge"][-1] / 3600 == pytest.approx(2.77, abs=0.015)


@pytest.mark.parametrize(
    ("name", "cause"), [("Cell781_0p1C_0degC", "aborted"), ("Cell796_2C_25degC", "T_surface=LogTemp001")]
)
def test_an_aborted_or_ambiguous_test_stops(shared, name, cause):
    with pytest.raises(InputError, match=cause):
        read(shared / f"data/lg_m50/{name}.csv")


def test_digatron_spectra_are_in_milliohms_at_the_actual_frequency(shared):
    [spectrum] = read_spectra(shared / "data/panasonic_18650pf/0degC_eis.csv")
    assert spectrum.frequency[1] == pytest.approx(4571.42871)
    assert spectrum.impedance[0] == pytest.approx(0.02394914 + 0.00793365j)
    assert spectrum.temperature == pytest.approx(275.05, abs=0.1)


def test_biologic_spectra_hold_minus_the_imaginary_part(shared):
    [spectrum] = read_spectra(shared / "data/cycler_exports/biologic_eis.mpt")
    assert spectrum.impedance[0] == pytest.approx(65.470886 - 0.38998979j)


def test_a_car_s_trip_reads_with_no_options(shared):
    trip = read(shared / "data/bmw_i3/TripB11.csv")
    first = [trip[name][0] - 273.15 for name in ("T_mean", "T_max", "T_ambient", "T_cabin")]
    assert (trip["current"][0], trip.soc, *first) == pytest.approx((10.6, 0.389, 14, 16, 4, 21.84))
    assert {notice.code for notice in trip.notices} == {"missing"}


def test_the_columns_of_a_published_file_without_a_header_are_proposed(shared):
    with pytest.raises(InputError, match=r"time=1.*current=2.*voltage=3.*T_surface=5.*T_ambient=7"):
        read(shared / "data/samsung_30q/Q30_S001_2C.csv")


def test_a_drive_cycle_gives_speed(shared):
    assert np.max(read(shared / "data/drive_cycles/us06.csv")["speed"]) == pytest.approx(80.3 * 0.44704)


def test_a_neware_file_that_is_cut_short_says_so(shared, tmp_path):
    whole = shared / "data/cycler_exports/neware.nda"
    (cut := tmp_path / "cut.nda").write_bytes(whole.read_bytes()[:200_000])
    assert [any(n.code == "truncated" for n in read(p).notices) for p in (whole, cut)] == [False, True]
