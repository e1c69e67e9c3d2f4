"""`CellPack` against closed forms and its own balances. Values are illustrative. Few sizes, as each is a build."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import simpson
from scipy.linalg import expm
from scipy.optimize import brentq

from battherm.errors import InputError
from battherm.model import Model, trials
from battherm.runtime import SimulationError

AIR = 298.15
CELL = {"capacity": 10800.0, "ocv": [3.0, 4.0], "Rdischarge": 0.02, "Rcharge": 0.02, "Cth": 50.0}
# Every effect and every control is built in, and off.
EFFECTS = {"Rpair": 1e-9, "hysteresis": [0.0], "use_tafelVoltage": True, "use_heaterPower": True}
EFFECTS |= {"use_V_chargeLimit": True, "use_V_dischargeLimit": True, "pumpThermostat": True}
EFFECTS |= {"chargeLimitGrid": [273.15, 313.15], "chargeLimit": [1e6, 1e6], "dischargeLimit": 1e6}


def pack(series, parallel, **values):
    sizes = {"nSeries": series, "nParallel": parallel, "soc_start": 0.5}
    return Model("CellPack", compiler="embedded").with_values(CELL | sizes | values)


def full_pack(**values):
    return pack(2, 3, **EFFECTS | {"T_pumpOn": 201.0, "T_pumpOff": 200.0} | values)


def test_two_unequal_cells_share_as_the_closed_form_says():
    model = pack(
        1, 2, resistanceFactor=[1, 2], capacityFactor=[1, 1.5], dSoc_start=[0.03, 0], Rtab=0.002, Rrail=0.005
    )
    time = np.linspace(0, 1200, 13)
    found = model.simulate(time, {"current": 3.0})
    first, second = 0.022, 0.047
    tau = (first + second) / (1 / 10800 + 1 / 16200)
    at_start, settled = (0.03 + second * 3) / (first + second), 3 / 2.5
    assert found["I_cells"][:, 0] == pytest.approx(
        settled + (at_start - settled) * np.exp(-time / tau), abs=1e-4
    )


def test_each_direction_has_its_own_resistance():
    """At rest, the fuller cell discharges into the other."""
    model = pack(1, 2, Rcharge=0.05, resistanceFactor=[1, 2], dSoc_start=[0.12, 0])
    assert model.simulate(np.zeros(1), {})["I_cells"][0] == pytest.approx([1, -1])


def test_the_busbars_are_a_ladder_whose_heat_counts():
    found = full_pack(Rtab=0.001, Rrail=0.004, Rlink=0.003).simulate(np.zeros(1), {"current": 9.0})
    # Two meshes and the sum of the currents.
    currents = np.linalg.solve([[0.021, -0.025, -0.004], [0, 0.021, -0.025], [1, 1, 1]], [0, 0, 9])
    drop = 2 * (0.021 * currents[0] + 0.003 * 9)
    assert found["I_cells"][0] == pytest.approx(np.tile(currents, 2))
    assert found["voltage"][0] == pytest.approx(7 - drop)
    assert found["Q_joule"][0] == pytest.approx(9 * drop)
    assert found["Q_busbars"][0] == pytest.approx(9 * drop - 2 * 0.02 * currents @ currents)


def test_a_resistance_that_falls_with_the_current_is_shared_at_one_voltage():
    def drop(current, factor):
        transfer = 0.015 * factor
        return 0.005 * factor * current + transfer * np.arcsinh(transfer * current / 0.03) / np.arcsinh(
            transfer / 0.03
        )

    model = full_pack(tafelVoltage=0.03, Rohmic=0.005, resistanceFactor=[1, 3, 3] * 2)
    first = brentq(lambda i: drop(i, 1) - drop((20 - i) / 2, 3), 0, 20)
    assert model.simulate(np.zeros(1), {"current": 20.0})["I_cells"][0, 0] == pytest.approx(first)


def test_neighbours_conduct_and_the_surface_loses_heat():
    start, cooling = np.array([10.0, 0, 0, 0, 0, -5]), np.array([1, 0, 1, 2, 1, 1])
    model = full_pack(
        kSeries=0.3, kParallel=0.1, kAir=0.2, Rcond=2, CthHousing=10, dT_start=start, coolingFactor=cooling
    )
    along, across = np.array([[1, -1], [-1, 1]]), np.array([[1, -1, 0], [-1, 2, -1], [0, -1, 1]])
    to_air = np.diag(0.2 * cooling / (1 + 2 * 0.2 * cooling))
    conductances = 0.3 * np.kron(along, np.eye(3)) + 0.1 * np.kron(np.eye(2), across) + to_air
    found = model.simulate(np.array([0.0, 200.0]), {})["T_cells"][-1]
    assert found - AIR == pytest.approx(expm(-conductances * 200 / 60) @ start, abs=1e-4)


@pytest.mark.parametrize("in_series", [False, True])
def test_the_plate_follows_effectiveness_and_ntu_down_to_no_flow(in_series):
    """Thirteen cells along a channel take two volumes. They are too heavy to cool."""
    model = pack(13, 2, channelsInSeries=in_series, plateOnBase=in_series, Cth=1e12, Rcond=0, Rbase=0, kAir=0)
    model = model.with_values({"kPlate": 1.5, "kChannel": 2.0, "massFlowNominal": 0.02, "coolantCp": 3400})
    for flow in (0.1, 0.01, 1e-3):
        found = model.simulate(np.array([0, 2e4]), {"massFlow": flow, "T_coolant": AIR - 10})
        film = 2.0 * (flow / (1 if in_series else 2) / 0.02) ** 0.8
        effectiveness = -np.expm1(-26 / (1 / 1.5 + 1 / film) / (flow * 3400))
        assert found["T_outlet"][-1] == pytest.approx(AIR - 10 + 10 * effectiveness, abs=1e-4)
        assert found["Q_coolant"][-1] == pytest.approx(10 * effectiveness * flow * 3400, rel=1e-4)
    still = model.with_values({"Cth": 50.0}).simulate(np.array([0, 1e3]), {"T_coolant": AIR - 10})
    assert (still["Q_coolant"][-1], still["T_min"][-1]) == pytest.approx((0, AIR))


def test_one_stream_winds_back_and_the_base_adds_its_resistance():
    model = pack(
        13, 2, channelsInSeries=True, plateOnBase=True, kAir=0, kSeries=0, kParallel=0, Rbase=3, kPlate=1.5
    )
    found = model.steady({"Q_extra": 26.0, "massFlow": 0.02})["T_cells"].reshape(13, 2)
    rate = 0.02 * 3400
    inlet = AIR + 3 + 1 / (rate * -np.expm1(-1 / (1 / 1.5 + 1 / 2) / rate))
    assert np.r_[found[:, 0], found[::-1, 1]] == pytest.approx(inlet + np.arange(26) / rate)


def test_unequal_cells_in_parallel_have_a_steady_state():
    model = full_pack(
        resistanceFactor=[1, 2, 2] * 2,
        Rpair=0.01,
        kAir=0.1,
        activationEnergy=3e4,
        coolingFactor=[1, 1, 2] * 2,
    )
    for current in (5.0, 10.0, -7.0):
        found = model.steady({"current": current})
        assert found["Q_lost"] == pytest.approx(current * (7 - found["voltage"]))


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_a_random_pack_conserves_charge_and_energy(seed):
    random = np.random.default_rng(seed)
    factors = {
        name: random.uniform(0.6, 1.6, 6) for name in ("resistanceFactor", "capacityFactor", "coolingFactor")
    }
    ranges = {
        "Rtab": 2e-3,
        "Rrail": 2e-3,
        "Rlink": 2e-3,
        "kSeries": 0.5,
        "kParallel": 0.5,
        "Rcond": 2,
        "Rpair": 0.01,
    }
    values = {name: random.uniform(0.1, 1) * most for name, most in (ranges | {"tafelVoltage": 0.1}).items()}
    offsets = {"dSoc_start": random.uniform(-0.05, 0.05, 6), "dT_start": random.uniform(-3, 3, 6)}
    model = full_pack(
        **factors, **values, **offsets, Rcharge=0.03, activationEnergy=2e4, coolantMass=1e-9, kAir=0.1
    )
    time, current = np.linspace(0, 600, 601), random.uniform(-15, 15)
    found = model.simulate(time, {"current": current, "massFlow": random.uniform(0, 0.01), "Q_extra": 2.0})
    charges, socs = 10800 * factors["capacityFactor"], found["soc_cells"]
    assert found["I_cells"].reshape(-1, 3).sum(axis=1) == pytest.approx(current, abs=1e-6)
    assert (charges * (socs[0] - socs[-1])).reshape(2, 3).sum(axis=1) == pytest.approx(
        600 * current, abs=0.01
    )
    # What the cells' chemistry gives up leaves by the terminals, the air or the coolant, or is stored as heat.
    released = charges @ (3 * (socs[0] - socs[-1]) + (socs[0] ** 2 - socs[-1] ** 2) / 2) + 2.0 * 600
    left = simpson(found["voltage"] * current + found["Q_lost"] + found["Q_coolant"], x=time)
    stored = 50 * (found["T_cells"][-1] - found["T_cells"][0]).sum()
    assert released - left == pytest.approx(stored, abs=2.0)


def test_scatter_is_lognormal_independent_and_fixed_by_its_seed():
    def drawn(seed):
        values = {"resistanceScatter": 0.1, "capacityScatter": 0.1, "scatterSeed": seed}
        found = model.simulate(np.array([0, 1e-3]), {"current": 2.0}, ["I_cells", "soc_cells"], **values)
        currents, used = found["I_cells"][0], 0.5 - found["soc_cells"][1]
        # The two cells of a group show the ratios of their factors.
        return np.log([currents[1::2] / currents[::2], (currents / used)[::2] / (currents / used)[1::2]])

    model = pack(13, 2)
    draws = np.array([drawn(seed) for seed in range(100)]) / (0.1 * np.sqrt(2))
    assert np.array_equal(drawn(7), drawn(7))
    assert min(stats.kstest(draws[:, kind].ravel(), "norm").pvalue for kind in (0, 1)) > 0.01
    for one, other in (
        (draws[:, 0], draws[:, 1]),
        (draws[1:], draws[:-1]),
        (draws[..., 1:], draws[..., :-1]),
    ):
        assert abs(np.corrcoef(one.ravel(), other.ravel())[0, 1]) < 0.08


def test_a_power_and_a_held_voltage_are_met():
    model, time = (
        full_pack(resistanceScatter=0.1, Rrail=0.002, Rlink=0.001, Rcharge=0.03),
        np.linspace(0, 300, 31),
    )
    for power in (60.0, -60.0):
        found = model.simulate(time, {"power": power})
        assert found["voltage"] * found["I_terminal"] == pytest.approx(power, rel=2e-4)
    assert model.simulate(time, {"V_hold": 7.2})["voltage"] == pytest.approx(7.2, abs=1e-3)
    with pytest.raises(SimulationError, match="cannot deliver this power"):
        model.simulate(time, {"power": 5e3})


def test_the_weakest_group_stays_within_the_voltage_limits():
    model = full_pack(V_chargeLimit=3.7, V_dischargeLimit=3.3, resistanceFactor=[1, 1, 1, 2, 2, 2])
    time = np.linspace(0, 600, 61)
    charged, emptied = model.simulate(time, {"current": -50.0}), model.simulate(time, {"power": 5e3})
    # 0.2 V over a third of 40 mOhm, which decays as the OCV follows.
    assert charged["I_terminal"] == pytest.approx(-15 * np.exp(-time / 432), rel=0.005)
    assert charged["V_cellMax"] == pytest.approx(3.7, abs=1e-3)
    assert emptied["V_cellMin"] == pytest.approx(3.3, abs=1e-3)
    assert model.simulate(time[:3], {"current": -2.0})["I_terminal"] == pytest.approx(-2.0)


@pytest.mark.parametrize(("limits", "allowed"), [([0.0, 4.0], 1.5), ([4.0, 0.0], 1.0)])
def test_the_strictest_cell_s_temperature_limits_the_current(limits, allowed):
    model = full_pack(chargeLimit=limits, dischargeLimit=2.0, dT_start=[-10, 0, 0, 0, 0, 5], Cth=1e9)
    found = model.simulate(np.array([0.0, 10.0]), {"current": np.array([-50.0, 50.0])})["I_terminal"]
    assert found == pytest.approx([-3 * allowed, 3 * 2.0])


def test_the_heater_runs_from_below_one_temperature_to_the_other():
    model = full_pack(heaterPower=30, T_heaterOn=283.15, T_heaterOff=293.15, T_start=263.15, kAir=0)
    time = np.array([0, 100, 299, 301, 1000.0])
    found = model.simulate(time, {})
    assert found["T_min"] == pytest.approx(263.15 + np.minimum(time / 10, 30), abs=1e-4)
    assert list(found["Q_heater"]) == [30, 30, 30, 0, 0]


def test_the_pump_keeps_the_hottest_cell_between_its_thresholds():
    model = full_pack(T_pumpOn=303.15, T_pumpOff=301.15, kAir=0)
    found = model.simulate(np.arange(2000.0), {"Q_extra": 3.0, "massFlow": 0.05})
    assert np.flatnonzero(found["pump_on"])[0] in (500, 501)
    assert (found["T_max"][500:].min(), found["T_max"].max()) == pytest.approx((301.15, 303.15), abs=0.03)
    assert not found["Q_coolant"][found["pump_on"] == 0].any()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"nSeries": 10**6}, "at most 1,000 can be built"),
        ({"nParallel": 74}, "at most 32 can be built"),
        (
            {"nSeries": 96, "nParallel": 4, "capacityFactor": [1] * 96},
            "capacityFactor has 96 values, but 96s4p is 384",
        ),
    ],
)
def test_a_wrong_size_is_refused_before_any_translation(values, message, monkeypatch):
    model = Model("CellPack", compiler="embedded")
    assert model.info
    monkeypatch.delattr("battherm.compilers.describe")
    with pytest.raises(InputError, match=message):
        model.with_values(values)


@pytest.mark.openmodelica
def test_both_compilers_agree_with_every_effect_and_control_at_work():
    values = {
        "Rpair": 0.01,
        "hysteresis": [0.01],
        "tafelVoltage": 0.05,
        "Rcharge": 0.03,
        "activationEnergy": 2e4,
    }
    values |= {
        "resistanceScatter": 0.1,
        "capacityScatter": 0.03,
        "scatterSeed": 5,
        "Rrail": 1e-3,
        "Rlink": 1e-3,
    }
    values |= {"heaterPower": 20, "T_heaterOn": 299, "T_heaterOff": 301, "T_pumpOn": 304, "T_pumpOff": 302.5}
    ours = full_pack(**values, V_chargeLimit=3.75, chargeLimit=[1, 8], channelsInSeries=True)
    theirs = Model("CellPack", compiler="openmodelica").with_values({**ours.source.structure, **ours.values})
    time = np.arange(1200.0)
    inputs = {"current": np.where(time < 400, 20.0, -25.0), "massFlow": 0.01, "T_coolant": 293.15}
    compared = ["T_cells", "T_outlet", "I_cells", "voltage"]
    found = trials.agreement(ours, theirs, lambda *both: [[m.simulate(time, inputs, compared) for m in both]])
    assert found.mismatch is None
