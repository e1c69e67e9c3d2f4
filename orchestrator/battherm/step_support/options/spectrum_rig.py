"""An impedance analyser for the virtual rig."""

from typing import Annotated

import numpy as np
from pydantic import Field

from battherm.labdata.spectra import Spectrum
from battherm.model import Model
from battherm.protocols.playing import one_c
from battherm.step_support.cell_tests import ROOM
from battherm.step_support.context import StepContext
from battherm.step_support.options.types import Fraction, RawValues, Section, Seed, Temperature, quantity

_FREQUENCIES = np.geomspace(6500.0, 1.0, 39)
_STEP_TIMES = np.r_[0.0, np.geomspace(1e-6, 10.0, 1400)]
_STEP_RATE = 0.2  # C: too small to warm the cell
_RESONANCE = 1000.0  # Hz


class SpectrumRig(Section):
    """A simulated impedance measurement."""

    parameters: RawValues = Field({}, description="True values, on top of those that the scenario gives.")
    soc: Fraction = Field(0.5, description="The state of charge.")
    T_ambient: Temperature = ROOM
    inductance: Annotated[float, Field(gt=0), quantity("H")] = Field(20e-9, description="Of the leads.")
    noise: Fraction = Field(0.0, description="Standard deviation, as a share of the impedance.")
    seed: Seed = 0

    def truth(self, context: StepContext, index: int) -> Model:
        """Return the model with the rig's true values, state of charge and temperature."""
        model = context.with_parameters(context.given_model(), self.parameters, ("rig", index, "parameters"))
        return model.with_values({"soc_start": self.soc, "T_start": self.T_ambient})

    def measure(self, truth: Model, name: str) -> Spectrum:
        """Return the Fourier transform of the model's step response, in series with the leads' inductance."""
        current = _STEP_RATE * one_c(truth)
        time, load = np.r_[0.0, _STEP_TIMES], np.r_[0.0, np.full(len(_STEP_TIMES), current)]
        voltage = truth.simulate(time, {"current": load, "T_ambient": self.T_ambient}, ["voltage"])["voltage"]
        ohms = (voltage[0] - voltage[1:]) / current
        omega = 2 * np.pi * _FREQUENCIES
        phasors = np.exp(-1j * omega[:, None] * _STEP_TIMES)
        phasors[:, -1] = 0.0  # the last slope goes on for ever
        impedance = ohms[0] - np.diff(phasors) @ (np.diff(ohms) / np.diff(_STEP_TIMES)) / (1j * omega)
        impedance += 1j * omega * self.inductance
        if not truth.value("nPairs"):
            # A plain resistance map has no double layer to cancel the leads, so the rig supplies one.
            impedance -= 1j * self.inductance * (2 * np.pi * _RESONANCE) ** 2 / omega
        normal = np.array([1, 1j]) @ np.random.default_rng(self.seed).standard_normal((2, len(omega)))
        impedance += self.noise * np.abs(impedance) * normal
        return Spectrum(
            name=name,
            frequency=_FREQUENCIES,
            impedance=impedance,
            temperature=self.T_ambient,
            voltage=float(voltage[0]),
            simulated=True,
        )
