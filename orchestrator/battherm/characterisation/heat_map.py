"""Reads a model's irreversible and reversible heat over the state of charge, from its FMU."""

from dataclasses import dataclass

import numpy as np

from battherm.model import Model
from battherm.protocols.playing import one_c
from battherm.quantities.values import Array

_POINTS = 201
_ISOTHERMAL_CAPACITY = 1e12
"""A heat capacity, or a specific heat, that holds the cell at its starting temperature."""


@dataclass(frozen=True)
class HeatCurve:
    """The heat of a cell over a full discharge or charge.

    Attributes
    ----------
    model
        The model, with the values that were simulated.
    current
        In A, positive on discharge.
    temperature
        The cell's, in K.
    soh
        The state of health: the capacity now over the capacity when new.
    soc
        Rising states of charge, from 0 to 1.
    joule
        The irreversible (Joule) heat at each, in W.
    reaction
        The reversible (entropic) heat at each, in W.
    """

    model: Model
    current: float
    temperature: float
    soh: float
    soc: Array
    joule: Array
    reaction: Array

    def mean(self, heat: Array) -> float:
        """Average a heat over the state of charge.

        Parameters
        ----------
        heat
            One value for each of `soc`, in W.

        Returns
        -------
        float
            The mean, in W.
        """
        return float(np.trapezoid(heat, self.soc))

    @property
    def total(self) -> Array:
        """The irreversible plus the reversible heat, in W."""
        return self.joule + self.reaction

    @property
    def ratio(self) -> Array:
        """The reversible over the irreversible heat."""
        return self.reaction / self.joule

    @property
    def mean_ratio(self) -> float:
        """The mean reversible over the mean irreversible heat, which is not the mean of `ratio`."""
        return self.mean(self.reaction) / self.mean(self.joule)


def heat_capacity_name(model: Model) -> str | None:
    """Return the name of the parameter that sets the model's heat capacity, if it has one."""
    return next((name for name in ("cp", "Cth") if name in model.info.parameters), None)


def heat_curve(model: Model, current: float, temperature: float, soh: float = 1.0) -> HeatCurve:
    """Simulate a full discharge or charge of a cell that is held at one temperature.

    The run takes its real time, so that the RC pairs of the Thevenin circuit contribute.

    Parameters
    ----------
    model
        A cell model with `cp` or `Cth`.
    current
        In A, positive on discharge, and not zero.
    temperature
        In K.
    soh
        The state of health, from 0.1 to 1.

    Returns
    -------
    HeatCurve
        The irreversible and reversible heat over the state of charge.

    Raises
    ------
    InputError
        If the model lacks a parameter that is needed, or a value is out of range.
    RunError
        If the build or the simulation fails.
    """
    held = model.with_values(
        {
            "soh": soh,
            "soc_start": float(current > 0),
            "T_start": temperature,
            "measuredVoltage": False,
            heat_capacity_name(model) or "cp": _ISOTHERMAL_CAPACITY,
        }
    )
    time = np.linspace(0, 3600 * one_c(model) * soh / abs(current), _POINTS)
    rows = held.simulate(time, {"current": current, "T_ambient": temperature}, ["Q_joule", "Q_reaction"])
    rising = slice(None, None, -1 if current > 0 else 1)
    soc = np.linspace(0, 1, _POINTS)
    return HeatCurve(
        model=held,
        current=current,
        temperature=temperature,
        soh=soh,
        soc=soc,
        joule=rows["Q_joule"][rising],
        reaction=rows["Q_reaction"][rising],
    )


def mean_heat_half_width(curve: HeatCurve, intervals: dict[str, tuple[Array, Array]]) -> float:
    """Return half the 95 % interval of the mean heat, in W. Each table's entries move together."""
    half_widths = []
    for name, ends in intervals.items():
        moved = [
            heat_curve(curve.model.with_values({name: end}), curve.current, curve.temperature, curve.soh)
            for end in ends
        ]
        half_widths.append((moved[1].mean(moved[1].total) - moved[0].mean(moved[0].total)) / 2)
    return float(np.linalg.norm(half_widths))
