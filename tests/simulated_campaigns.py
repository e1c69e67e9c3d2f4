"""Made-up cells, and the files that a cycler would export for them. Nothing here is a measurement.

Run this file to write the shipped example: `python tests/simulated_campaigns.py scenarios/simulated`.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from battherm import Model
from battherm.protocols import Profile, Rig, Segment, Sensor, Until

HOUR = 3600.0
SOC = np.array([0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97, 1])
NMC = [2.7, 3.0, 3.2, 3.35, 3.48, 3.57, 3.65, 3.73, 3.83, 3.93, 4.03, 4.09, 4.15, 4.19]
LFP = [2.5, 2.9, 3.1, 3.2, 3.24, 3.27, 3.285, 3.29, 3.295, 3.315, 3.33, 3.335, 3.35, 3.5]
# For each kind: the size, its lengths in m, the mass in kg, the capacity in Ah, and the OCV.
KINDS = {
    "cylinder": ("21700", (0.021, 0.070), 0.070, 4.8, NMC),
    "prismatic LFP": ("148 x 91 x 27 mm", (0.148, 0.091, 0.027), 0.78, 32.0, LFP),
    "pouch": ("160 x 90 x 8 mm", (0.160, 0.090, 0.008), 0.26, 15.0, NMC),
}


@dataclass
class Cell:
    model: Model
    size: str
    mass: float
    heat_capacity: float
    seed: int

    @property
    def one_c(self):
        return self.model.value("capacity") / HOUR

    @property
    def empty(self):
        return [
            Until("voltage", self.model.value("ocv")[0] + 0.02, rising=False),
            Until("soc", 0.002, rising=False),
        ]

    def discharge(self, rate, celsius):
        return [rest(300, celsius), Segment(c_rate=rate, until=self.empty, every=10), rest(1800)]

    def charge(self, rate):
        top = self.model.value("ocv")[-1] + 0.01
        held = [Until("current", 0.03, is_c_rate=True), Until("soc", 0.999, rising=True)]
        return [
            Segment(c_rate=-rate, until=[Until("voltage", top), Until("soc", 0.998)], every=20 / rate),
            Segment(3 * HOUR, voltage=top, until=held, every=30),
        ]

    def slow_sweeps(self):
        down = Segment(c_rate=0.05, until=self.empty, every=240)
        return [rest(600, 25), down, rest(HOUR), self.charge(0.05)[0], rest(600)]

    def pulse_test(self, celsius):
        pulses = [Segment(10, c_rate=1, every=1), rest(40, every=2), Segment(10, c_rate=-0.75, every=1)]
        step = [*pulses, rest(300, every=10), Segment(0.12 * HOUR, c_rate=1, every=20), rest(2400, every=120)]
        return [rest(600, celsius), *step * 8]

    def drive(self, celsius, peak, seed):
        random = np.random.default_rng(seed)
        time = np.r_[0, np.cumsum(4 * random.integers(1, 10, 2000))].astype(float)
        rates = np.clip(random.normal(0.35, 0.4, len(time)), -0.3, 1) * (random.random(len(time)) > 0.15)
        profile = Profile(time, {"current": peak * self.one_c * rates})
        ends = [self.empty[0], Until("soc", 0.06, rising=False)]
        return [rest(300, celsius), Segment(time[-1], profile=profile, until=ends, every=4), rest(1200)]

    def log(self, protocol, seed=0, soc=1.0, sensors=()):
        errors = Sensor(noise=0.03, drift=0.03), Sensor(noise=3e-4), Sensor(noise=2e-4 * self.one_c)
        rig = Rig(self.model.with_values({"soc_start": soc}), *errors, sensors, seed=100 * self.seed + seed)
        return rig.run(protocol, every=10.0)


def rest(seconds, celsius=None, every=30):
    return Segment(seconds, T_ambient=None if celsius is None else celsius + 273.15, every=every)


def random_cell(kind, seed):
    """Its time constants, grids and entropic curve are none that a calibration would try."""
    random = np.random.default_rng(seed)
    size, lengths, mass, amp_hours, ocv = KINDS[kind]
    cp, h, ohms = random.uniform(880, 1150), random.uniform(8, 40), random.uniform(0.06, 0.11) / amp_hours
    grid = np.array([0, 0.08, 0.25, 0.6, 1])
    shape = np.array([[2.2], [1.4], [1.05], [1], [1.1]]) * random.uniform(0.9, 1.1, (5, 1))
    values = {
        "capacity": amp_hours * HOUR,
        "ocvGrid": SOC,
        "ocv": ocv,
        "dOCVdTGrid": [0, 0.13, 0.33, 0.56, 0.77, 1],
        "dOCVdT": 1e-4 * (np.array([-5, -2.5, -0.5, 1, 0.5, 0]) + random.normal(0, 0.5, 6)),
        "socGrid": grid,
        "Rdischarge": ohms * shape,
        "Rcharge": random.uniform(0.85, 1.1) * ohms * shape,
        "tauPair": [random.uniform(10, 40), random.uniform(120, 400)],
        "Rpair": np.array([0.35 * ohms * shape, 0.3 * ohms * shape]),
        "activationEnergy": random.uniform(18e3, 35e3),
        "hysteresis": [0.012 if ocv is LFP else 0.003] * 2,
        "hysteresis_start": 1.0,
        "sensorLag": [random.uniform(4, 25)],
        "sensorCoupling": random.uniform(0.8, 1),
    }
    if len(lengths) == 2:
        own = {
            "mass": mass,
            "cp": cp,
            "h": h,
            "hEnds": h / 2,
            "kRadial": random.uniform(0.3, 0.9),
            "emissivity": 0.8,
        }
        model = Model("CylindricalCell").with_values(own | {"diameter": lengths[0], "height": lengths[1]})
    else:
        face, area = lengths[0] * lengths[1], 2 * np.prod(lengths) * np.sum(1 / np.array(lengths))
        inner = lengths[2] / (12 * random.uniform(0.7, 2) * face)
        model = Model("TwoResistorCell").with_values(
            {"Cth": mass * cp, "Rcond": inner, "Rconv": 1 / (h * area)}
        )
    return Cell(model.with_values(values), size, mass, mass * cp, seed)


def write_export(path, log, with_air=False):
    """In the columns and with the sign of an Arbin cycler."""
    columns = {
        "Test_Time(s)": (log.time, "%.1f"),
        "Current(A)": (-log["current"], "%.3f"),
        "Voltage(V)": (log["voltage"], "%.4f"),
        "Aux_Temperature_1(C)": (log["T_surface"] - 273.15, "%.2f"),
    } | ({"Chamber_Temperature(C)": (log["T_ambient"] - 273.15, "%.2f")} if with_air else {})
    columns |= {"T_core [degC]": (log["T_core"] - 273.15, "%.2f")} if "T_core" in log else {}
    values, formats = zip(*columns.values(), strict=True)
    np.savetxt(path, np.column_stack(values), formats, ",", header=",".join(columns), comments="")


def write_campaign(cell, folder, slow=True, pulses=True):
    """The names of the files say nothing about what they hold."""
    cycle = [*cell.discharge(1, 25), rest(HOUR), *cell.charge(0.7), rest(HOUR)]
    moving = [rest(60, 40), Segment(HOUR / 2, c_rate=1, T_ambient=283.15, every=20), rest(1200)]
    tests = [
        *([cell.slow_sweeps()] if slow else []),
        *([cell.pulse_test(25)] if pulses else []),
        cycle,
        cell.discharge(2, 25),
        cell.discharge(1, 5),
        cell.drive(25, 3, seed=1),
        cell.drive(5, 2, seed=2),
        cell.drive(40, 3, seed=3),
        moving,
    ]
    folder.mkdir(parents=True, exist_ok=True)
    for number, protocol in enumerate(tests, start=1):
        write_export(folder / f"test_{number}.csv", cell.log(protocol, number))


def unseen_errors(cell, fmu):
    """The RMSE in K of an FMU on three runs that no campaign has, from the current alone."""
    errors = []
    for seed, protocol in enumerate(
        [cell.drive(15, 2.5, 11), cell.drive(32, 2, 12), cell.discharge(1.5, 15)]
    ):
        log = cell.log(protocol, 50 + seed)
        inputs = {"current": log["current"], "T_ambient": log["T_ambient"]}
        found = Model(fmu).simulate(log.time, inputs, ["T_surface"], T_start=log["T_ambient"][0])
        squares = (found["T_surface"] - log["T_surface"]) ** 2
        errors.append(float(np.sqrt(np.trapezoid(squares, log.time) / np.ptp(log.time))))
    return errors


if __name__ == "__main__":
    write_campaign(random_cell("cylinder", 0), Path(sys.argv[1]))
