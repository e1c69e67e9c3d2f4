"""Where the heat of a thermal test comes from: a logged channel, a stated power, or R0·I_rms²."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from battherm.characterisation.impedance import ohmic_point
from battherm.errors import InputError
from battherm.labdata.recording import Recording
from battherm.messages.notices import Notice
from battherm.model import Model
from battherm.protocols import Protocol, Segment
from battherm.quantities import units
from battherm.quantities.estimates import Estimate
from battherm.quantities.values import Array
from battherm.step_support.cell_tests import ROOM
from battherm.step_support.context import StepContext
from battherm.step_support.options.measurements import DataOptions
from battherm.step_support.options.spectrum_rig import SpectrumRig
from battherm.step_support.options.types import Power, Time, quantity, reading

_LEAD_IN = 300.0
_HEATED = ("time", "T_surface", "T_core", "T_ambient", "T_coolant")


def _rms(raw: Any) -> float | Literal["logged"]:
    if raw == "logged":
        return "logged"
    if (amperes := units.to_si(raw, "A")) <= 0:
        raise InputError("must be above zero.")
    return amperes


class HeatingOptions(DataOptions):
    """The options of a test with a known heat."""

    heat: Annotated[Power, Field(gt=0)] | None = Field(
        None, description="The power. Default: the `heat` channel."
    )
    current_rms: Annotated[Any, PlainValidator(reading(_rms).func, json_schema_input_type=str)] = Field(
        None, description="A current at f0, which heats by R0·I²; or `logged` for the `current` channel."
    )
    R0: Annotated[float, Field(gt=0), quantity("Ohm")] | None = Field(
        None, description="Default: from `eis`."
    )
    during: tuple[Time, Time] | None = Field(None, description="When a stated heat or current is on.")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.heat and self.current_rms:
            raise ValueError("the heat is either stated as `heat` or follows from `current_rms`. Choose one.")
        if self.R0 and not self.current_rms:
            raise ValueError("`R0` goes with `current_rms`: a current such as `30 A`, or `logged`.")
        if self.during and not (self.heat or isinstance(self.current_rms, float)):
            raise ValueError("`during` goes with a stated `heat` or `current_rms`.")
        if self.during and self.during[0] >= self.during[1]:
            raise ValueError("`during` is [start, end], and must end after it starts.")
        if self.rig and self.current_rms == "logged":
            raise ValueError("the rig needs the size of `current_rms`, such as `30 A`.")
        return self

    def heated(self, context: StepContext, usual: Segment, rest: float) -> list[Recording]:
        """Recordings whose only load is `heat`. The rig runs `usual`, then cools for `rest` seconds."""

        def standard(model: Model) -> Protocol:
            start, end = self.during or (_LEAD_IN, _LEAD_IN + (usual.duration or 0.0))
            heating = Segment(end - start, heat=self._true_power(model) or usual.heat, T_ambient=ROOM)
            before = [Segment(start, T_ambient=ROOM)] if start > 0 else []
            after = [Segment(rest)] if rest > 0 else []
            return [*before, heating, *after]

        tests = self.recordings(context, standard, every=2.0, need=("T_surface",))
        return [
            replace(
                test,
                channels={n: test[n] for n in _HEATED if n in test} | {"heat": self._heat(test, context)},
            )
            for test in tests
        ]

    def relative_heat_uncertainty(self, context: StepContext) -> float:
        """Half the 95 % interval of the heat, as a share of it."""
        known = context.known.get("R0") if self.current_rms and not self.R0 else None
        return float(np.ptp(known.ci95) / 2 / known.value) if known and known.ci95 else 0.0

    def _true_power(self, truth: Model) -> float | None:
        if not self.current_rms:
            return self.heat
        analyser = SpectrumRig()
        half_charged = truth.with_values({"soc_start": analyser.soc, "T_start": ROOM})
        ohms = self.R0 or ohmic_point(analyser.measure(half_charged, "virtual rig")).resistance.value
        return float(ohms) * self.current_rms**2

    def _heat(self, test: Recording, context: StepContext) -> Array:
        if self.heat:
            return self.heat * self._switched_on(test, context)
        if not self.current_rms:
            if "heat" not in test:
                raise InputError(
                    f"{test.name}: no heat is logged. Name its column with `columns: {{heat: ...}}`, "
                    "or give the step `heat: 0.9 W` or `current_rms: 30 A`."
                )
            return test["heat"]
        if not self.R0 and "R0" not in context.known:
            raise InputError("`current_rms` needs R0. Give the step `R0`, or put an `eis` step first.")
        ohms = self.R0 or float(context.known["R0"].value)
        if self.current_rms == "logged":
            return ohms * test["current"] ** 2
        return ohms * self.current_rms**2 * self._switched_on(test, context)

    def _switched_on(self, test: Recording, context: StepContext) -> Array:
        time = test.time
        if self.during and not (self.rig and "heat" in test):
            start, end = self.during
            if start >= time[-1] or end <= time[0]:
                raise InputError(
                    f"{test.name} runs from {time[0]:g} to {time[-1]:g} s, so `during` misses it."
                )
            return ((time >= start) & (time < end)).astype(float)
        if "heat" in test and test["heat"].any():
            return (test["heat"] > 0.5 * test["heat"].max()).astype(float)
        if "current" in test and test["current"].any():
            flowing = time[np.abs(test["current"]) > 0.2 * np.abs(test["current"]).max()]
            return ((time >= flowing[0]) & (time <= flowing[-1])).astype(float)
        message = f"{test.name}: the heat is taken to be on throughout. If it was not, give `during`."
        context.notices.append(Notice("assumed", message))
        return np.ones(len(time))


def widened(estimate: Estimate, share: float) -> Estimate:
    """Add an independent uncertainty to an estimate. `share` is half its 95 % interval, over the value."""
    if estimate.ci95 is None or not share:
        return estimate
    value = float(estimate.value)
    below, above = np.hypot(np.asarray(estimate.ci95) - value, share * value)
    return replace(estimate, ci95=(max(value - below, 0.0), value + above))
