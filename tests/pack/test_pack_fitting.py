import dataclasses

import numpy as np
import pytest
from pack.zone_oracle import PACK, ZERO, bms_log, model

from battherm import fitting

MINUTES = np.arange(720)
HEAT = np.select([MINUTES < 10, MINUTES < 150, MINUTES < 300, MINUTES < 420], [0, 100.0, 300.0, 40.0])
AIR = np.full(len(MINUTES), ZERO + 20)
NO_FAN = np.zeros(len(MINUTES))
FAN_OFF = ["Cth", "kZone", "kAmbient"]


def ambient_step(**options):
    air = ZERO + 30.0 * ((MINUTES >= 10) & (MINUTES < 360))
    return bms_log(240, 0 * HEAT, air, NO_FAN, **options)


@pytest.fixture(scope="module")
def logs():
    return [ambient_step(step=1), bms_log(60, HEAT / 2, AIR, NO_FAN, step=1)]


@pytest.fixture(scope="module")
def joint(logs):
    return fitting.fit(model(Cth=30000), logs, FAN_OFF, starts=9)


def test_whole_degrees_give_the_pack_with_its_better_cooled_end_first(joint):
    for name in FAN_OFF:
        estimate = joint.estimates[name]
        np.testing.assert_allclose(estimate.value, PACK[name], rtol=0.02 if name == "Cth" else 0.25)
        assert np.all(estimate.determined)


def test_a_mirrored_start_ends_in_the_same_order(logs, joint):
    start = model(Cth=42100, kZone=PACK["kZone"][::-1], kAmbient=PACK["kAmbient"][::-1])
    mirrored = fitting.fit(start, logs, FAN_OFF, starts=1)
    np.testing.assert_allclose(
        mirrored.estimates["kAmbient"].value, joint.estimates["kAmbient"].value, rtol=0.02
    )


def test_the_same_seed_gives_the_same_result(logs, joint):
    again = fitting.fit(model(Cth=30000), logs, FAN_OFF, starts=9)
    assert again.estimates["Cth"] == joint.estimates["Cth"]


def test_an_ambient_step_alone_does_not_give_the_heat_capacity():
    result = fitting.fit(model(**PACK), ambient_step(step=1), FAN_OFF, starts=1)
    assert not result.estimates["Cth"].determined
    assert result.next_tests[0].test.startswith("charge-sustaining pulses")


def test_a_coefficient_that_is_truly_zero_is_not_determined_rather_than_tiny():
    values = PACK | {"kZone": [0.3, 0.0]}
    logs = [ambient_step(step=1, values=values), bms_log(60, HEAT / 2, AIR, NO_FAN, step=1, values=values)]
    links = fitting.fit(model(**PACK), logs, FAN_OFF, starts=1).estimates["kZone"]
    assert links.determined == (True, False)
    assert 1e-6 < links.value[1] < 0.02
    assert links.ci95[0][1] == 0


def test_coefficients_of_a_fan_that_never_ran_stay_where_they_started(logs):
    found = fitting.fit(model(**PACK), logs, ["Cth", "kAmbientFan"], starts=3).estimates["kAmbientFan"]
    assert found.determined == (False,) * 3
    np.testing.assert_allclose(sorted(found.value), sorted(PACK["kAmbientFan"]), rtol=0.02)


@pytest.mark.parametrize("offset", [-0.4, -0.1, 0.2, 0.45])
def test_a_reading_that_never_moves_does_not_prove_that_nothing_warmed(offset):
    """The rise is at most 0.04 K, so the residuals of an infinite heat capacity would be zero."""
    log = bms_log(60, HEAT / 3000, AIR + offset, NO_FAN)
    whole = {name: ZERO + np.round(log[name] - ZERO) for name in ("T_min", "T_max")}
    coarse = dataclasses.replace(log, channels={**log.channels, **whole})
    low, high = fitting.fit(model(**PACK), coarse, ["Cth"]).estimates["Cth"].ci95
    assert low < 42100 < high


def test_a_total_keeps_its_proportions_and_an_entry_moves_alone():
    start = model(**PACK | {"kAmbient": [0.8, 3.0, 0.2], "kZone": [0.3, 1.0]})
    result = fitting.fit(start, ambient_step(), ["sum(kAmbient)", "kZone[2]"])
    assert result.totals["sum(kAmbient)"].value == pytest.approx(2.0, rel=1e-3)
    np.testing.assert_allclose(result.estimates["kZone"].value, PACK["kZone"], rtol=1e-2)


def test_estimated_shares_sum_to_one():
    result = fitting.fit(model(**PACK, massShare=[0.15, 0.7, 0.15]), ambient_step(), ["massShare"], starts=1)
    np.testing.assert_allclose(result.estimates["massShare"].value, [0.1, 0.8, 0.1], atol=1e-3)


def test_the_switching_times_of_an_unlogged_fan_are_found():
    log = bms_log(60, HEAT, AIR, (MINUTES >= 95) & (MINUTES < 340), logs_fan=False, step=1)
    result = fitting.fit(model(**PACK | {"Cth": 30000}), log, ["Cth"], fan_switches=2, starts=9)
    np.testing.assert_allclose(result.fan_switches["bms"].value, [95 * 60, 340 * 60], atol=120)
    assert result.estimates["Cth"].value == pytest.approx(42100, rel=0.02)


def test_the_thresholds_of_an_unlogged_fan_are_found():
    def thermostat(hottest, on):
        return hottest > ZERO + (26 if on else 31)

    log = bms_log(10, np.repeat(HEAT, 6), np.repeat(AIR, 6), thermostat, logs_fan=False, step=0.5)
    result = fitting.fit(model(**PACK), log, ["T_fanOn", "T_fanOff"])
    assert result.estimates["T_fanOn"].value == pytest.approx(ZERO + 31, abs=0.2)
    assert result.estimates["T_fanOff"].value == pytest.approx(ZERO + 26, abs=0.2)
    assert result.model.value("thermostat")
