"""The standard pack tests as a scenario names them. What it leaves out keeps the test's default."""

from typing import Annotated, Any

from pydantic import Field

from battherm.errors import InputError
from battherm.model import Model
from battherm.protocols import Protocol
from battherm.protocols.playing import one_c
from battherm.protocols.standard_pack import AmbientStep, ChargeSustainingPulses
from battherm.step_support.options.types import (
    CurrentOrRate,
    Duration,
    Fraction,
    OneOrMore,
    Section,
    Switch,
    Temperature,
    Time,
)

NAMES = ("ambient_step", "cs_pulses")
_WATCHED = ("T_max", "T_surface", "T_cell")


class AmbientStepOptions(Section):
    """A step in the ambient temperature and back, at rest."""

    start: Temperature | None = Field(None, description="Where it is soaked. Default: 0 degC.")
    to: Temperature | None = Field(None, description="Default: 30 degC.")
    hold: Duration | None = Field(None, description="At each temperature. Default: 24 h.")
    soak: Time | None = Field(None, description="Logged before the step. Default: 1 h.")
    fan: Switch | None = None

    def build(self, model: Model) -> Protocol:
        """Return the test's protocol."""
        return AmbientStep(**_given(self)).protocol()


class PulseOptions(Section):
    """Charge-sustaining pulses at rising C-rates."""

    rates: OneOrMore[CurrentOrRate] = Field([], description="Default: 0.5C to 3C in steps of 0.5C.")
    T_ambient: OneOrMore[Temperature] = Field([], description="Default: 30, 20 and 0 degC.")
    pulse: Annotated[Duration, Field(ge=0.01)] | None = Field(None, description="Default: 10 s.")
    each: Duration | None = Field(None, description="The time at each rate. Default: 1 h.")
    rest: Time | None = Field(None, description="After the last rate. Default: 2 h.")
    soak: Time | None = Field(None, description="At each further ambient. Default: 12 h.")
    limit: Temperature | None = Field(None, description="Of the hottest cell. Default: 45 degC.")
    cut_back: Fraction | None = Field(None, description="The current's share at the limit. Default: 0.5.")
    fan: Switch | None = None

    def build(self, model: Model) -> Protocol:
        """Return the test's protocol, with the currents for this model's capacity."""
        watched = [name for name in _WATCHED if name in model.info.outputs]
        if not watched:
            raise InputError(f"{model.name} has none of {', '.join(_WATCHED)} for the temperature limit.")
        current = one_c(model)
        rates: dict[str, Any] = (
            {"rates": [rate.at(current) / current for rate in self.rates]} if self.rates else {}
        )
        return ChargeSustainingPulses(**_given(self) | rates).protocol(current, watched[0])


def _given(options: Section) -> dict[str, Any]:
    return {name: value for name, value in options if value is not None and value != []}
