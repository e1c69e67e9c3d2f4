"""Says where a calibration holds, what its data left open, and which test would help most."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from battherm.calibration.campaign import Campaign
from battherm.calibration.excerpts import Excerpt
from battherm.characterisation._signals import charge_taken, state_of_charge
from battherm.quantities.estimates import Estimate

_WIDE_SPAN = 12.0  # K
_COOL_DOWN = 240.0  # s
_FEWEST_STEPS = 20  # of the current in a drive cycle
_LEAST_CHARGED = 0.2  # of the capacity
_MEANINGS = {
    "cp": "the specific heat",
    "Cth": "the heat capacity",
    "kRadial": "the conduction from the core",
    "Rcond": "the conduction from the core",
    "sensorCoupling": "how much of the rise the sensor sees",
    "sensorLag": "the sensor's lag",
    "cpSlope": "the rise of the specific heat with temperature",
    "h": "the forced cooling",
    "hNatural": "natural convection",
    "activationEnergy": "how the resistance follows the temperature",
    "tafelVoltage": "how the resistance follows the current",
    "diffusionTime": "diffusion",
    "dOCVdT": "the reaction heat",
    "Rdischarge": "the series resistance",
    "Rcharge": "the resistance on charge",
    "Rpair": "the split between the RC pairs",
}


@dataclass(frozen=True)
class TestedRange:
    """The lowest and the highest value in the runs: temperatures in K, and the current in A."""

    T_ambient: tuple[float, float]
    T_surface: tuple[float, float]
    current: tuple[float, float]
    soc: tuple[float, float]

    def __str__(self) -> str:
        air, cell = (
            f"{low - 273.15:z.0f} to {high - 273.15:z.0f} °C"
            for low, high in (self.T_ambient, self.T_surface)
        )
        charge = (
            f"charges up to {-self.current[0]:.3g} A"
            if self.current[0] < -0.02 * self.current[1]
            else "no charge"
        )
        return (
            f"Air from {air}, and the cell from {cell}; discharges up to {self.current[1]:.3g} A, and {charge}; "
            f"SOC from {100 * self.soc[0]:.0f} to {100 * self.soc[1]:.0f} %; this cell's age, in this rig."
        )


def tested_range(campaign: Campaign) -> TestedRange:
    """Return what the runs cover."""
    logs = [run.recording for run in campaign.runs]
    found = {name: [log.filled(name) for log in logs] for name in ("T_ambient", "T_surface", "current")}
    found["soc"] = [np.clip(state_of_charge(log, campaign.curve.capacity), 0, 1) for log in logs]
    return TestedRange(
        **{
            name: (float(min(map(np.min, each))), float(max(map(np.max, each))))
            for name, each in found.items()
        }
    )


def has_charge(campaign: Campaign) -> bool:
    """Return whether the runs show how the cell behaves on charge."""
    steps = (np.diff(charge_taken(run.recording)) for run in campaign.runs)
    return bool(sum(-step.clip(max=0).sum() for step in steps) > _LEAST_CHARGED * campaign.curve.capacity)


def spans_temperatures(campaign: Campaign) -> bool:
    """Return whether the cell's temperature varies enough to show how its resistance follows."""
    return bool(np.ptp(tested_range(campaign).T_surface) > _WIDE_SPAN)


def spans_air(campaign: Campaign) -> bool:
    """Return whether the runs are in clearly different air."""
    return bool(np.ptp(tested_range(campaign).T_ambient) > _WIDE_SPAN)


def _has_fast_loads(campaign: Campaign) -> bool:
    currents = [run.recording["current"] for run in campaign.runs]
    steps = (np.sum(np.abs(np.diff(current)) > 0.1 * np.abs(current).max()) for current in currents)
    return bool(campaign.pulses) or max(steps) > _FEWEST_STEPS


def unsettled(campaign: Campaign, estimates: Mapping[str, Estimate]) -> list[str]:
    """Return what the data did not settle, each as a phrase."""
    found = list(_unsettled_values(estimates))
    if "kRadial" not in estimates and "Rcond" not in estimates:
        found.append("the core's temperature, which this model does not give")
    elif not any("T_core" in run.recording for run in campaign.runs):
        found.append("the core's temperature, which no sensor saw")
    if "sensorCoupling" not in estimates:
        found.append("the true heat capacity, which is lower if the sensor sees only part of the rise")
    if estimates["activationEnergy"].source == "illustrative":
        found.append("how the resistance follows the temperature, for which a usual value stands")
    elif not spans_air(campaign) and np.size(estimates["temperatureGrid"].value) == 1:
        found.append(
            "the resistance in other air, above all in the cold, since only the cell's own warming shows it"
        )
    if not _has_fast_loads(campaign):
        found.append("the voltage and the heat of short pulses, since all loads are steady")
    if campaign.curve.origin == "loads":
        found.append("the OCV and the capacity, which are estimated from loads")
    if not has_charge(campaign):
        found.append("the resistance and the heat on charge, which follow from those on discharge")
    return found


def _unsettled_values(estimates: Mapping[str, Estimate]) -> Iterator[str]:
    for name, estimate in estimates.items():
        known, meaning = (
            np.ravel(estimate.determined),
            f"{_MEANINGS[name]} ({name})" if name in _MEANINGS else name,
        )
        if estimate.note.startswith("scaled with"):
            continue
        if estimate.source == "prior":
            yield f"{meaning}, from its prior"
        elif estimate.source == "fit" and not known.all():
            yield meaning + f", in {np.sum(~known)} of {known.size} values" * bool(known.any())


def next_test(campaign: Campaign, worst: Excerpt) -> str:
    """Return the first missing test of a list, in which each closes a larger gap than those after it."""
    covered, logs = tested_range(campaign), [run.recording for run in campaign.runs]
    rests = [
        log.time[-1] - log.time[np.flatnonzero(np.abs(log["current"]) > 0.02 * covered.current[1])[-1:]]
        for log in logs
    ]
    if campaign.curve.origin == "loads":
        return (
            "A discharge and a charge at C/20 and 25 °C. They give the OCV, from which all heat is counted."
        )
    if not spans_air(campaign):
        other = "0" if covered.T_ambient[0] > 283.15 else "25"
        return (
            f"A drive cycle at {other} °C. All runs are in about the same air, and the resistance follows it."
        )
    if not _has_fast_loads(campaign):
        return (
            "A drive cycle from full to empty, and the rest after it until the cell has cooled. Steady currents "
            "cannot tell the fast part of the resistance from the slow part."
        )
    if not any(rest.size and rest[0] > _COOL_DOWN for rest in rests):
        return "A fast discharge, logged until the cell has cooled. The cool-down separates heat capacity from cooling."
    if not has_charge(campaign):
        return "A full charge at 1C from a rested cell. It separates the reaction heat from the losses."
    log = worst.recording
    return (
        f"A second run like {log.label}: in air at {log.filled('T_ambient')[0] - 273.15:z.0f} °C with up to "
        f"{np.abs(log['current']).max():.3g} A, but with another profile. The other runs predict that one worst."
    )
