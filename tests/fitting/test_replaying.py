import numpy as np
import pytest
from fitting.closed_forms import AIR, CAPACITY, LOSS, log, lumped, rise

from battherm import fitting
from battherm.errors import InputError
from battherm.model import Model


def codes(result):
    return {notice.code for notice in result.notices}


@pytest.mark.parametrize("voltage", ["measured", "predicted"])
@pytest.mark.parametrize("every", [0.5, 2, 5])
def test_the_heat_of_a_pulse_train_does_not_depend_on_the_logging_rate(every, voltage):
    time = np.arange(0, 2000, every, dtype=float)
    current = np.where(time % 20 < 10, 10.0, -10.0)
    pulses = log(time, current=current, voltage=3.6 - 0.01 * current, T_surface=AIR + rise(time) / LOSS)
    found = fitting.compare(lumped(Rdischarge=0.01, Rcharge=0.01), pulses, voltage)
    assert found.errors["T_surface"].max < 2e-3
    assert ("voltage" in found.errors) == (voltage == "predicted")


def test_a_smooth_input_is_not_delayed():
    time, slope, tau = np.arange(0, 3000.0, 30), 0.01, CAPACITY / LOSS
    ramp = log(time, T_ambient=AIR + slope * time, T_surface=AIR + slope * (time - tau * rise(time)))
    # Half a sample's delay would be 0.15 K.
    assert fitting.compare(lumped(), ramp).errors["T_surface"].max < 0.005


def test_a_densely_logged_pulse_does_not_spill_into_a_sparse_rest():
    time = np.r_[0, 60, np.arange(120, 130.05, 0.1), np.arange(190, 900, 60)]
    current = 30.0 * ((time >= 120) & (time < 131))
    pulse = log(
        time, current=current, voltage=3.6 - 0.01 * current, T_surface=AIR + 9 / LOSS * rise(time, 120, 130)
    )
    assert fitting.compare(lumped(), pulse).errors["T_surface"].max < 0.03


def test_a_voltage_that_was_sampled_before_it_followed_the_current_is_not_held():
    time = np.ravel(np.arange(0, 2000.0, 2)[:, None] + [0.0, 1.0, 1.9996])
    current = np.repeat(np.resize([10.0, -10.0], 1000), 3)
    voltage = 3.6 - 0.01 * np.r_[current[0], current[:-1]]
    pulses = log(time, current=current, voltage=voltage, T_surface=AIR + rise(time) / LOSS)
    assert fitting.compare(lumped(), pulses).errors["T_surface"].max < 5e-3


def test_a_warm_start_sets_the_core_from_the_surface_reading():
    time = np.arange(0, 3000.0, 10)
    cooling = log(time, T_surface=AIR + 5 * np.exp(-time / (272 * (1.8 + 3.371))))
    model = Model("TwoResistorCell").with_values({"Cth": 272, "Rcond": 1.8, "Rconv": 3.371})
    assert fitting.compare(model, cooling).errors["T_surface"].max < 1e-3


def test_heat_that_a_gap_hides_does_not_bias_the_fit():
    time = np.r_[np.arange(0, 1000.0, 5), np.arange(1500, 4000.0, 5)]
    surface = AIR + (rise(time, 100, 3000) + 2 * rise(time, 1000, 1400)) / LOSS
    gapped = log(time, gaps=(199,), heat=(time >= 100) & (time < 3000), T_surface=surface)
    result = fitting.fit(lumped(cp=700, h=30), gapped, ["cp", "h"])
    assert result.estimates["cp"].value == pytest.approx(1000, rel=2e-3)
    assert result.estimates["h"].value == pytest.approx(20, rel=2e-3)
    assert "gap" in codes(result)
    assert fitting.compare(lumped(), gapped).errors["T_surface"].max < 0.01


@pytest.mark.parametrize("lasts", [0.0, 3600.0])
def test_the_counter_carries_the_charge_across_a_gap(lasts):
    time = np.r_[np.arange(0, 101.0), 100 + lasts + np.arange(0, 101.0)]
    later = np.arange(len(time)) > 100
    current = np.where(time < 10, 10.0, 0.0)
    charge = 10 * np.minimum(time, 10) + 7200 * later
    gapped = log(time, gaps=(100,), current=current, charge=charge, voltage=3.6, T_surface=AIR)
    assert fitting.compare(lumped(), gapped).state["soc"][-1] == pytest.approx(0.5 - 7300 / 36000, abs=1e-4)


def test_missing_readings_are_left_out():
    time = np.arange(0, 2000.0, 5)
    surface = AIR + rise(time) / LOSS
    surface[:3] = surface[100:150] = np.nan
    result = fitting.fit(lumped(cp=500), log(time, heat=1.0, T_surface=surface), ["cp"])
    assert result.estimates["cp"].value == pytest.approx(1000, rel=1e-3)


def test_an_unstated_soc_is_read_off_the_ocv_curve():
    time = np.arange(0, 100.0)
    current = 1.0 * (time > 5)
    resting = log(time, soc=None, current=current, voltage=3.3 - 0.01 * current, T_surface=AIR)
    found = fitting.compare(lumped(ocv=[3.0, 4.0]), resting)
    assert found.state["soc"][0] == pytest.approx(0.3)
    assert "assumed" in codes(found)


def test_a_wrong_ocv_shows_as_negative_heat():
    time = np.arange(0, 100.0)
    assert "negative_heat" in codes(fitting.compare(lumped(), log(time, current=1, voltage=4, T_surface=AIR)))


@pytest.mark.parametrize(
    ("channels", "voltage", "words"),
    [
        ({"T_surface": AIR, "T_ambient": np.nan}, None, "T_ambient: initial"),
        ({"T_max": AIR}, None, "columns: {T_surface"),
        ({"T_surface": AIR, "current": 1.0}, "measured", "voltage: predicted"),
    ],
)
def test_a_recording_that_cannot_be_replayed_says_what_it_lacks(channels, voltage, words):
    with pytest.raises(InputError, match=words):
        fitting.compare(lumped(), log(np.arange(10.0), **channels), voltage)
