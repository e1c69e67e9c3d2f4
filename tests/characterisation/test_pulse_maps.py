import numpy as np
import pytest

from battherm.characterisation.current_dependence import at_map_current, current_dependence
from battherm.characterisation.maps import resistance_maps
from battherm.characterisation.pulses import find_pulses
from battherm.errors import InputError
from battherm.labdata.recording import Recording

CAPACITY = 10800.0
OCV = (np.array([0.0, 1.0]), np.array([3.0, 4.2]))
PAIR, TAU = 0.01, 6.0


def series(soc, kelvin, amperes):
    return 0.02 * (1.5 - soc / 2) * np.exp(3000 * (1 / kelvin - 1 / 298.15)) * (1 if amperes > 0 else 0.8)


def pulse_test(kelvin, currents=(3.0, -3.0), lasts=lambda soc, amperes: 10.0, ohms=series):
    """As some labs publish it: the discharges between the sets show only in the charge counter."""
    rows, now = [], 0.0
    for soc in (0.9, 0.7, 0.5, 0.3):
        for amperes in currents:
            length = lasts(soc, amperes)
            on, off = np.linspace(0.1, length, round(10 * length)), np.arange(0.5, 120, 0.5)
            time = np.r_[-2, -1, 0, on, length + off]
            current = np.where((time > 0) & (time <= length), amperes, 0.0)
            state = soc - amperes * np.clip(time, 0, length) / CAPACITY
            pair = np.exp(-np.maximum(time - length, 0) / TAU) - np.exp(-np.maximum(time, 0) / TAU)
            voltage = np.interp(state, *OCV) - current * ohms(state, kelvin, amperes) - amperes * PAIR * pair
            rows.append([now + time, current, voltage, (0.9 - state) * CAPACITY, kelvin + 0 * time])
            now, soc = now + 1000, state[-1]
    names = ("time", "current", "voltage", "charge", "T_surface")
    return Recording(f"{kelvin} K", dict(zip(names, np.concatenate(rows, axis=1), strict=True)), soc=0.9)


PAIR_AFTER_A_PULSE = PAIR * (1 - np.exp(-10 / TAU))


def expected(maps, amperes, pair=PAIR_AFTER_A_PULSE):
    return series(maps.soc[:, None], maps.temperature, amperes) + pair


@pytest.mark.parametrize("ocv", [OCV, None], ids=["given", "from the rests"])
def test_maps_over_charge_temperature_and_direction(ocv):
    pulses = find_pulses([pulse_test(298.15), pulse_test(278.15)], CAPACITY, ocv)
    assert [pulse.duration for pulse in pulses] == pytest.approx([10] * 16)
    assert pulses[0].resistance - pulses[0].net_resistance == pytest.approx(1.2 * 10 / CAPACITY)
    maps = resistance_maps(pulses, 3.0)
    np.testing.assert_allclose(maps.temperature, [278.15, 298.15])
    np.testing.assert_allclose(maps.discharge.value, expected(maps, 1), rtol=1e-3)
    np.testing.assert_allclose(maps.charge.value, expected(maps, -1), rtol=2e-3)


@pytest.mark.parametrize("pairs", [1, [TAU]])
def test_a_pair_is_told_from_the_series_resistance(pairs):
    maps = resistance_maps(find_pulses([pulse_test(298.15)], CAPACITY, OCV), 3.0, pairs=pairs)
    assert maps.time_constants == pytest.approx([TAU], rel=0.01)
    np.testing.assert_allclose(maps.pairs.value, PAIR, rtol=0.01)
    np.testing.assert_allclose(maps.discharge.value, expected(maps, 1, pair=0), rtol=0.01)


def test_pulses_cut_short_do_not_move_the_map():
    def falling_with_current(soc, kelvin, amperes):
        return series(soc, kelvin, amperes) * (3 / amperes) ** 0.3

    def limited(soc, amperes):
        return 10 * soc if amperes > 3 and soc < 0.6 else 10.0

    pulses = find_pulses([pulse_test(298.15, (3.0, 12.0), limited, falling_with_current)], CAPACITY, OCV)
    maps = resistance_maps(pulses, 3.0)
    assert [pulse.complete for pulse in pulses] == [True] * 5 + [False, True, False]
    np.testing.assert_allclose(maps.discharge.value, expected(maps, 1), rtol=1e-3)
    assert {notice.code for notice in maps.notices} == {"cut_short", "assumed", "current_dependent"}


def test_an_entry_without_a_complete_pulse_is_filled_in_and_marked():
    cold = pulse_test(278.15, (3.0,), lambda soc, _: 2.0 if soc < 0.4 else 10.0)
    maps = resistance_maps(find_pulses([pulse_test(298.15, (3.0,)), cold], CAPACITY, OCV), 3.0)
    assert maps.discharge.determined == (False, *[True] * 7)
    np.testing.assert_allclose(maps.discharge.value, expected(maps, 1), rtol=0.02)


def test_a_pulse_that_is_throttled_is_not_complete():
    test = pulse_test(298.15, (3.0,))
    test["current"][60:103] *= np.linspace(1, 0.6, 43)
    assert [pulse.complete for pulse in find_pulses([test], CAPACITY, OCV)] == [False, True, True, True]


def test_a_wrong_capacity_is_noticed():
    with pytest.raises(InputError, match="capacity"):
        find_pulses([pulse_test(298.15)], CAPACITY / 3)


def at_3_amperes(kelvin):
    return 0.015 + 0.01 * np.exp(5000 * (1 / kelvin - 1 / 298.15))


def butler_volmer(soc, kelvin, amperes):
    transfer = at_3_amperes(kelvin) - 0.015
    return (
        0.015
        + transfer * 3 * np.arcsinh(transfer * amperes / 0.06) / np.arcsinh(transfer * 3 / 0.06) / amperes
    )


def test_pulse_sizes_give_the_current_dependence_and_maps_at_one_current():
    sizes = {298.15: (3.0, -2.0, 8.0, 15.0), 273.15: (3.0, -2.0, 8.0), 258.15: (1.5, 0.5)}
    tests = [pulse_test(kelvin, currents, ohms=butler_volmer) for kelvin, currents in sizes.items()]
    pulses = find_pulses(tests, CAPACITY, OCV)
    maps = resistance_maps(pulses, 3.0, pairs=[TAU])
    found = current_dependence(pulses, maps, 0.0)
    assert found.misfit < 1e-4 < 0.02 < found.constant_misfit
    values = {name: estimate.value for name, estimate in found.values.items()}
    shifted = at_map_current(maps, values, 0.0)
    expected = butler_volmer(0.5, maps.temperature, values["mapCurrent"])
    assert shifted.discharge.value[1] == pytest.approx(expected, rel=0.01)
    assert shifted.charge.value[1, 1:] == pytest.approx(expected[1:], rel=0.01)
    assert values == pytest.approx({"Rohmic": 0.015, "tafelVoltage": 0.06, "mapCurrent": 3.0}, rel=1e-3)


def test_pulses_of_one_size_give_no_current_dependence():
    pulses = find_pulses([pulse_test(298.15)], CAPACITY, OCV)
    with pytest.raises(InputError, match="two sizes"):
        current_dependence(pulses, resistance_maps(pulses, 3.0), 0.0)


@pytest.mark.parametrize("spike", [-0.05, 0.05])
def test_a_noise_sample_before_a_pulse_does_not_hide_it(spike):
    test = pulse_test(298.15, currents=(3.0,))
    clean = find_pulses([test], CAPACITY, OCV)
    current = np.where(np.r_[np.diff(test["current"]), 0] > 1, spike, test["current"])
    found = find_pulses(
        [Recording("spikes", {**test.channels, "current": current}, soc=test.soc)], CAPACITY, OCV
    )
    assert [(p.resistance, p.duration) for p in found] == [(p.resistance, p.duration) for p in clean]
