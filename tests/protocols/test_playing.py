import numpy as np
import pytest

from battherm.errors import InputError, RunError
from battherm.model import Model
from battherm.protocols import CutBack, Profile, Repeat, Rig, Segment, Sensor, Until, play, record

AIR, TAU, RCONV = 293.15, 272 * (1.8 + 3.371), 3.371


@pytest.fixture(scope="module")
def cell():
    return Model("TwoResistorCell").with_values({"Cth": 272, "Rcond": 1.8, "Rconv": RCONV, "capacity": 3600})


def rise(time):
    return RCONV * (1 - np.exp(-np.maximum(time, 0) / TAU))


def test_rows_keep_their_grid_when_segments_end_between_them(cell):
    rows = record(cell, [Segment(95, heat=1, T_ambient=AIR), Segment(110)], every=30)
    assert rows["time"].tolist() == [0, 30, 60, 90, 120, 150, 180, 205]
    np.testing.assert_allclose(
        rows["T_surface"], AIR + rise(rows["time"]) - rise(rows["time"] - 95), atol=1e-4
    )


def test_tenths_of_a_second_give_no_extra_rows(cell):
    rows = record(cell, [Repeat(50, [Segment(0.3, heat=1), Segment(0.1)])], every=0.1)
    np.testing.assert_allclose(rows["time"], np.arange(201) / 10)
    assert rows["Q_extra"][:-1].tolist() == [1, 1, 1, 0] * 50


def test_a_long_run_comes_in_pieces_that_join(cell):
    pieces = list(play(cell, [Segment(120_000, heat=1, T_ambient=AIR)], every=1))
    assert max(len(piece["time"]) for piece in pieces) < 60_000
    np.testing.assert_array_equal(np.concatenate([piece["time"] for piece in pieces]), np.arange(120_001))


def test_until_ends_at_the_closed_form_instant(cell):
    rows = record(cell, [Segment(heat=1, T_ambient=AIR, until=[Until("T_surface", AIR + 2)])], every=60)
    assert rows["time"][-1] == pytest.approx(-TAU * np.log(1 - 2 / RCONV), abs=0.5)


def test_until_on_a_repeat_ends_all_of_it(cell):
    pulses = Repeat(1000, [Segment(10, c_rate=2), Segment(10)], until=[Until("soc", 0.89)])
    rows = record(cell.with_values({"soc_start": 1}), [pulses, Segment(5)], every=1)
    assert rows["time"][-1] == pytest.approx(19 * 20 + 8 + 5, abs=0.01)


def test_a_level_that_is_never_reached_is_an_error(cell):
    with pytest.raises(RunError, match="never reaches voltage"):
        record(cell.with_values({"ocv": 3.3}), [Segment(c_rate=1, until=[Until("voltage", 0.5)])], every=60)


def test_a_held_voltage_tapers_to_the_stated_current(cell):
    charge = [
        Segment(c_rate=-1, until=[Until("voltage", 4.0)]),
        Segment(voltage=4.0, until=[Until("current", 0.05)]),
    ]
    sloped = cell.with_values({"ocv": np.linspace(3, 4.2, len(cell.value("ocv"))), "soc_start": 0.2})
    rows = record(sloped, charge, every=1)
    assert rows["I_terminal"][-1] == pytest.approx(-0.05, abs=1e-3)
    assert rows["voltage"].max() == pytest.approx(4.0, abs=1e-5)


def test_a_profile_is_held_from_row_to_row(cell):
    profile = Profile(np.array([0.0, 7, 50]), {"Q_extra": np.array([2.0, 1, 9])})
    rows = record(cell, [Segment(profile=profile, T_ambient=AIR)], every=10)
    np.testing.assert_allclose(
        rows["T_surface"], AIR + 2 * rise(rows["time"]) - rise(rows["time"] - 7), atol=1e-4
    )


def test_a_hot_cell_has_its_load_cut_back(cell):
    limited = Segment(10, current=2, cut_back=CutBack("T_surface", AIR + 0.5, 0.25))
    rows = record(cell, [Segment(1, T_ambient=AIR), limited, Segment(3000, heat=1), limited], every=1)
    assert (rows["current"][5], rows["current"][-2]) == (2, 0.5)


def test_too_many_repeats_are_refused_at_once(cell):
    with pytest.raises(InputError, match="segments"):
        record(cell, [Repeat(10**6, [Repeat(10**6, [Segment(1)])])], every=1)


def test_the_rig_rounds_drops_and_repeats_itself(cell):
    rig = Rig(cell, Sensor(noise=0.1, resolution=0.5), dropped=0.2, outages=[(1000, 1500)], seed=3)
    log, again = (rig.run([Segment(4000, heat=2, T_ambient=AIR)], every=2) for _ in range(2))
    np.testing.assert_array_equal(log["T_surface"], again["T_surface"])
    steps = (log["T_surface"] - 273.15) / 0.5
    np.testing.assert_allclose(steps, np.round(steps), atol=1e-9)
    assert len(log.time) == pytest.approx(0.8 * 1750, rel=0.05)
    (gap,) = log.gaps
    assert log.simulated and log.time[gap] <= 1000 and log.time[gap + 1] >= 1500


def test_drift_has_its_stated_size_and_correlation_time():
    time = np.arange(0, 600_000.0, 60)
    drift = Sensor(drift=0.3, drift_time=600).read(time, 0 * time, np.random.default_rng(0))
    assert drift.std() == pytest.approx(0.3, rel=0.1)
    assert np.corrcoef(drift[10:], drift[:-10])[0, 1] == pytest.approx(np.exp(-1), abs=0.1)
