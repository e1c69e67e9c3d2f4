"""A model's Joule and reaction heat over the state of charge, at a fixed current, temperature and age."""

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
    """Heats in W over a rising `soc`. `model` has the values that they were worked out with."""

    model: Model
    current: float
    temperature: float
    soh: float
    soc: Array
    joule: Array
    reaction: Array

    def mean(self, heat: Array) -> float:
        return float(np.trapezoid(heat, self.soc))

    @property
    def total(self) -> Array:
        return self.joule + self.reaction

    @property
    def ratio(self) -> Array:
        return self.reaction / self.joule

    @property
    def mean_ratio(self) -> float:
        """Mean reaction heat over mean Joule heat, which is not the mean of `ratio`."""
        return self.mean(self.reaction) / self.mean(self.joule)


def heat_capacity_name(model: Model) -> str | None:
    """The parameter that sets how much heat the model stores."""
    return next((name for name in ("cp", "Cth") if name in model.info.parameters), None)


def heat_curve(model: Model, current: float, temperature: float, soh: float = 1.0) -> HeatCurve:
    """A full discharge or charge of a cell that is held at `temperature`, so that RC pairs take part."""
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
    """Half the 95 % interval of the mean heat. Each table moves as a whole, which errs on the wide side."""
    half_widths = []
    for name, ends in intervals.items():
        moved = [
            heat_curve(curve.model.with_values({name: end}), curve.current, curve.temperature, curve.soh)
            for end in ends
        ]
        half_widths.append((moved[1].mean(moved[1].total) - moved[0].mean(moved[0].total)) / 2)
    return float(np.linalg.norm(half_widths))
