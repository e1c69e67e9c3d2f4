"""Options of the steps that analyse a test: lab files, or the virtual rig in their place."""

from collections.abc import Callable, Collection, Mapping
from typing import Annotated, Self

from pydantic import Field, model_validator

from battherm.errors import InputError
from battherm.labdata import Recording
from battherm.model import Model
from battherm.protocols import Protocol, Rig, Sensor
from battherm.quantities.values import Value
from battherm.step_support.context import StepContext, StepOptions, at
from battherm.step_support.options.data_files import DataEntry
from battherm.step_support.options.protocol import ProtocolOptions, build_protocol
from battherm.step_support.options.types import (
    Duration,
    Fraction,
    OneOrMore,
    RawValues,
    Section,
    Seed,
    TemperatureStep,
    Time,
    Voltage,
    quantity,
)


class RigOptions(Section):
    """A simulated test: the true parameters, the protocol and the sensors' errors."""

    parameters: RawValues = Field({}, description="True values, on top of those that the scenario gives.")
    model: str | None = Field(None, description="The true model, if it is not the step's.")
    protocol: ProtocolOptions | None = Field(None, description="In place of the test's standard protocol.")
    soc: Fraction | None = Field(None, description="The state of charge at the start.")
    every: Duration | None = Field(None, description="The logging interval.")
    sensors: OneOrMore[str] = Field([], description="The outputs that carry a temperature sensor.")
    noise: TemperatureStep = Field(0.0, description="Standard deviation of the temperature sensors.")
    resolution: TemperatureStep = Field(0.0, description="Step of the temperature sensors.")
    drift: TemperatureStep = Field(0.0, description="Standard deviation of their slow drift.")
    voltage_noise: Voltage = 0.0
    current_noise: Annotated[float, Field(ge=0), quantity("A")] = 0.0
    dropped: Annotated[Fraction, Field(le=0.9)] = Field(0.0, description="The share of messages lost.")
    outages: list[tuple[Time, Time]] = Field([], description="Start and end of each gap in the log.")
    seed: Seed = 0

    def build(self, context: StepContext, truth: Mapping[str, Value] | None = None, index: int = 0) -> Rig:
        """Return the rig. `truth` holds what the test itself changes, and overrides the rig's `parameters`."""
        with at("rig", index, "model"):
            model = context.given_model(self.model)
        model = context.with_parameters(model, self.parameters, ("rig", index, "parameters"))
        conditions = {**(truth or {}), **({} if self.soc is None else {"soc_start": self.soc})}
        return Rig(
            truth=model.with_values({n: v for n, v in conditions.items() if n in model.info.parameters}),
            temperature=Sensor(self.noise, self.resolution, self.drift),
            voltage=Sensor(self.voltage_noise),
            current=Sensor(self.current_noise),
            sensors=self.sensors,
            dropped=self.dropped,
            outages=self.outages,
            seed=self.seed,
        )


class DataOptions(StepOptions):
    """The options of a step that analyses lab files or simulated tests."""

    data: OneOrMore[DataEntry] = Field([], description="Lab files.")
    rig: OneOrMore[RigOptions] = Field([], description="The virtual rig, in place of `data`.")

    @model_validator(mode="after")
    def _data_or_rig(self) -> Self:
        if bool(self.data) == bool(self.rig):
            raise ValueError("needs either `data` (lab files) or `rig` (a simulated test), and not both.")
        return self

    def precheck(self, context: StepContext) -> None:
        """Check each rig's parameters and protocol."""
        for index, options in enumerate(self.rig):
            rig = options.build(context, index=index)
            if options.protocol:
                place = ("rig", index, "protocol")
                build_protocol(options.protocol, rig.truth, context, options.every or 1.0, place)

    def recordings(
        self,
        context: StepContext,
        standard: Callable[[Model], Protocol] | None = None,
        *,
        every: float = 1.0,
        truth: Mapping[str, Value] | None = None,
        need: Collection[str] = (),
    ) -> list[Recording]:
        """One recording a file, drive or rig.

        `standard` gives the rig's protocol for its true model, unless it has one.
        """
        found = [drive for entry in self.data for drive in context.read_drives(entry.source(), need)]
        for index, options in enumerate(self.rig):
            rig, interval = options.build(context, truth, index), options.every or every
            if options.protocol:
                protocol = build_protocol(
                    options.protocol, rig.truth, context, interval, ("rig", index, "protocol")
                )
            elif standard:
                protocol = standard(rig.truth)
            else:
                with at("rig", index):
                    raise InputError("this step has no standard test. Give the rig a `protocol`.")
            name = "virtual rig" if len(self.rig) == 1 else f"virtual rig {index + 1}"
            found.append(context.note(rig.run(protocol, interval, name)))
        return found
