import numpy as np
import pytest

from battherm.characterisation.ocv import open_circuit_voltage
from battherm.errors import InputError
from battherm.labdata.recording import Recording

CAPACITY = 7200.0


def true_ocv(soc):
    return 3.2 + 0.7 * soc + 0.2 * soc**2


def sweeps(*legs, ohms=0.1):
    """Each leg is (from, to, amperes read). A charge's counter may disagree with what the cell took."""
    rows, now = [], 0.0
    for start, end, amperes in legs:
        duration = abs(end - start) * CAPACITY / 0.1
        soc = np.linspace(start, end, 400)
        rows.append([[now], [0.0], [true_ocv(start)]])
        loaded = true_ocv(soc) - np.sign(amperes) * 0.1 * ohms
        rows.append([now + np.linspace(0, duration, 400), np.full(400, amperes), loaded])
        now += duration
        rows.append([[now, now + 600], [0.0, 0.0], [true_ocv(end)] * 2])
        now += 600
    time, current, voltage = np.concatenate(rows, axis=1)
    return Recording("sweeps", {"time": time, "current": current, "voltage": voltage})


@pytest.mark.parametrize(("branch", "offset"), [("mean", 0.0), ("discharge", -0.01), ("charge", 0.01)])
def test_each_branch_and_their_mean(branch, offset):
    curve = open_circuit_voltage([sweeps((1, 0, 0.1), (0, 1, -0.1))], branch)
    np.testing.assert_allclose(curve.ocv.value, true_ocv(curve.soc) + offset, atol=1e-4)
    assert curve.capacity.value == pytest.approx(CAPACITY)
    low, high = curve.ocv.ci95
    assert (low < true_ocv(curve.soc)).all() and (true_ocv(curve.soc) < high).all()


@pytest.mark.parametrize(
    "charge", [(0, 1, -0.087), (0, 0.8, -0.1), (0.2, 1, -0.1)], ids=["counter", "stops", "starts"]
)
def test_a_charge_that_returns_less_leaves_the_mean_true(charge):
    curve = open_circuit_voltage([sweeps((1, 0, 0.1)), sweeps(charge)])
    np.testing.assert_allclose(curve.ocv.value, true_ocv(curve.soc), atol=2e-3)
    assert [notice.code for notice in curve.notices] == ["unequal_branches"]


def test_a_pause_does_not_split_a_sweep():
    curve = open_circuit_voltage([sweeps((1, 0.6, 0.1), (0.6, 0, 0.1))], "discharge")
    assert curve.capacity.value == pytest.approx(CAPACITY)


def test_the_mean_needs_both_branches():
    with pytest.raises(InputError, match="branch: discharge"):
        open_circuit_voltage([sweeps((1, 0, 0.1))])


def test_a_reversed_current_is_refused():
    with pytest.raises(InputError, match="sign"):
        open_circuit_voltage([sweeps((0, 1, 0.1))], "discharge")


def test_hysteresis_is_the_half_gap_less_the_ohmic_step():
    test = sweeps((1, 0, 0.1), (0, 1, -0.1))
    direction = -np.sign(test["current"])
    loaded_for = test.time - np.maximum.accumulate(np.where(direction == 0, test.time, 0))
    voltage = test["voltage"] + 0.025 * direction * -np.expm1(-loaded_for / 600)
    curve = open_circuit_voltage([Recording("loop", {**test.channels, "voltage": voltage})])
    _, half_gap = curve.hysteresis
    np.testing.assert_allclose(half_gap.value, 0.025, atol=2e-4)
    np.testing.assert_allclose(half_gap.ci95[1], 0.035, atol=2e-4)
