"""Finds R0 and f0, where an impedance spectrum crosses the real axis."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from battherm import labdata
from battherm.characterisation.impedance import OhmicPoint, ohmic_point
from battherm.labdata.spectra import Spectrum
from battherm.messages.figures import Panel, Plot, Series
from battherm.step_support import cell_tests
from battherm.step_support.context import Outcome, StepContext, StepOptions, at
from battherm.step_support.options.data_files import DataEntry
from battherm.step_support.options.spectrum_rig import SpectrumRig
from battherm.step_support.options.types import OneOrMore


class EisOptions(StepOptions):
    """The options of the `eis` step."""

    data: OneOrMore[DataEntry] = Field([], description="Lab files.")
    rig: OneOrMore[SpectrumRig] = Field([], description="The virtual rig, in place of `data`.")

    @model_validator(mode="after")
    def _data_or_rig(self) -> Self:
        if bool(self.data) == bool(self.rig):
            raise ValueError("needs either `data` (lab files) or `rig` (a simulated test), and not both.")
        return self


def check(options: EisOptions, context: StepContext) -> None:
    """Check that each rig's model has a Thevenin circuit."""
    for index, rig in enumerate(options.rig):
        cell_tests.require(rig.truth(context, index), "nPairs")


def run(options: EisOptions, context: StepContext) -> Outcome:
    """Find R0 and f0 of each spectrum, and pass on those of the first."""
    spectra, points = [], []
    for index, entry in enumerate(options.data):
        with at("data", index):
            for spectrum in labdata.read_spectra(entry.source()):
                spectra.append(context.note(spectrum))
                points.append(ohmic_point(spectrum))
    for index, rig in enumerate(options.rig):
        with at("rig", index):
            name = "virtual rig" if len(options.rig) == 1 else f"virtual rig {index + 1}"
            spectra.append(context.note(rig.measure(rig.truth(context, index), name)))
            points.append(ohmic_point(spectra[-1]))
    first = points[0]
    others = f", the first of {len(points)} spectra" if len(points) > 1 else ""
    return Outcome(
        summary=(
            f"R0 = {cell_tests.plus_minus(first.resistance, 'mΩ', 1e3)} "
            f"at f0 = {cell_tests.plus_minus(first.frequency, 'Hz')}{others}."
        ),
        found={"R0": first.resistance, "f0": first.frequency},
        results={
            "spectra": [
                {
                    "file": spectrum.name,
                    "R0": point.resistance.value,
                    "f0": point.frequency.value,
                    "R0_ci95": point.resistance.ci95,
                    "f0_ci95": point.frequency.ci95,
                    "temperature": spectrum.temperature,
                    "voltage": spectrum.voltage,
                }
                for spectrum, point in zip(spectra, points, strict=True)
            ]
        },
        table={
            "spectrum": np.concatenate([np.full(len(s.frequency), k + 1.0) for k, s in enumerate(spectra)]),
            "frequency [Hz]": np.concatenate([s.frequency for s in spectra]),
            "Z_real [ohm]": np.concatenate([s.impedance.real for s in spectra]),
            "Z_imag [ohm]": np.concatenate([s.impedance.imag for s in spectra]),
        },
        figures=[_nyquist(spectra, points)],
    )


def _nyquist(spectra: Sequence[Spectrum], points: Sequence[OhmicPoint]) -> Plot:
    series = [Series(s.name, 1e3 * s.impedance.real, -1e3 * s.impedance.imag) for s in spectra]
    widest = 1e3 * max(s.impedance.real.max() for s in spectra)
    # From zero, or a spectrum that is nearly upright would show nothing but its noise.
    series.append(Series("real axis", [0, 1.1 * widest], [0, 0], style="dashed"))
    series.append(
        Series("R0", [1e3 * float(p.resistance.value) for p in points], np.zeros(len(points)), style="points")
    )
    return Plot("Impedance", "Re Z [mΩ]", [Panel("−Im Z [mΩ]", series)], equal_axes=True)
