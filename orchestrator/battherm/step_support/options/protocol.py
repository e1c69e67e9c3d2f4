"""A protocol as a scenario writes it."""

import re
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from battherm.errors import InputError, did_you_mean
from battherm.labdata.recording import Recording
from battherm.model import Model, parameters
from battherm.protocols import Profile, Protocol, Repeat, Segment, Until
from battherm.protocols.playing import check_protocol, one_c
from battherm.protocols.segments import INPUT_OF
from battherm.quantities import units
from battherm.step_support.context import Place, StepContext, at
from battherm.step_support.options.data_files import DataEntry
from battherm.step_support.options.standard_tests import NAMES, AmbientStepOptions, PulseOptions
from battherm.step_support.options.types import (
    Count,
    Current,
    CurrentOrRate,
    Duration,
    OneOrMore,
    Power,
    RawValues,
    Section,
    Switch,
    Temperature,
    Voltage,
    quantity,
)

_DIRECTION = re.compile(r"(below|above)\s+(.*)", re.DOTALL)
_PROFILE_LOADS = ("current", "power")
_PROFILE_OTHERS = ("heat", "T_ambient", "fan", "solar", "speed")


class SegmentOptions(Section):
    """One segment, or with `repeat` and `protocol` a group of them."""

    duration: Duration | None = Field(None, alias="for", description="How long it lasts at most.")
    until: RawValues = Field({}, description="Outputs and the levels that end it, such as `voltage: 2.5 V`.")
    current: CurrentOrRate = Field(Current(), description="Positive on discharge: `10 A`, `3C`, `-C/20`.")
    power: Power = Field(0.0, description="Electrical power, positive on discharge.")
    heat: Power = Field(0.0, description="Heat besides that of the current.")
    voltage: Annotated[Voltage, Field(gt=0)] | None = Field(None, description="A terminal voltage to hold.")
    T_ambient: Temperature | None = None
    fan: Switch | None = None
    solar: Annotated[float, Field(ge=0), quantity("W/m2")] | None = None
    inputs: RawValues = Field({}, description="Other inputs of the model, which last until set again.")
    profile: DataEntry | None = Field(None, description="A file whose loads and surroundings are played.")
    scale: Annotated[float, quantity("1")] = Field(
        1.0, description="Multiplies a profile's current or power."
    )
    repeat: Count | None = None
    protocol: list["SegmentOptions"] | None = Field(None, min_length=1, description="What `repeat` repeats.")
    ambient_step: AmbientStepOptions | None = Field(None, description="A day warm and a day cold, at rest.")
    cs_pulses: PulseOptions | None = Field(None, description="Charge-sustaining pulses at rising rates.")

    @model_validator(mode="before")
    @classmethod
    def _by_name(cls, raw: Any) -> Any:
        """A standard test needs no more than its name."""
        if isinstance(raw, str):
            if raw not in NAMES:
                raise ValueError(f"there is no standard test '{raw[:100]}'.{did_you_mean(raw, NAMES)}")
            return {raw: {}}
        if isinstance(raw, dict):
            return {key: {} if key in NAMES and value is None else value for key, value in raw.items()}
        return raw

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> Any:
        return {"anyOf": [handler(schema), {"enum": list(NAMES)}]}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = self.model_fields_set
        if given & set(NAMES):
            if len(given) > 1:
                raise ValueError("a standard test stands alone. Put its options in a mapping below its name.")
        elif self.protocol is not None:
            if self.repeat is None or given - {"repeat", "protocol", "until"}:
                raise ValueError("a group has `repeat`, `protocol` and perhaps `until`, and nothing else.")
        elif self.duration is None and not self.until and self.profile is None:
            raise ValueError("this segment never ends. Give it `for` or `until`.")
        if "voltage" in given and given & {"current", "power"}:
            raise ValueError(
                "a held `voltage` sets the current. To stop at one, write `until: {voltage: ...}`."
            )
        if "scale" in given and self.profile is None:
            raise ValueError("`scale` goes with `profile`.")
        return self


ProtocolOptions = OneOrMore[SegmentOptions]


def build_protocol(
    written: ProtocolOptions, model: Model, context: StepContext, every: float, place: Place = ("protocol",)
) -> Protocol:
    """Checks every name and unit against `model`; errors point below `place` in the step's options."""
    protocol = _items(written, model, context, place)
    with at(*place):
        check_protocol(model, protocol, every)
    return protocol


def input_values(written: RawValues, model: Model, place: Place) -> dict[str, Any]:
    """SI values by the FMU's names, from a mapping such as `{heat: 7 W, current: 1C, fan: on}`."""
    values: dict[str, Any] = {}
    for key, raw in written.items():
        name = key if key in model.info.inputs else INPUT_OF.get(key, key)
        with at(*place, key):
            if name not in model.info.inputs:
                raise InputError(f"{model.name} has no input '{key}'.{did_you_mean(key, model.info.inputs)}")
            if shape := model.info.inputs[name].shape:
                given = parameters.convert(raw, model.info.inputs[name], bare_is_si=False)
                if np.shape(given) not in ((), shape):
                    raise InputError(f"{name} needs {' × '.join(map(str, shape))} values, or one for all.")
                values[name] = np.full(shape, given, float)
            elif name == "fan":
                values[name] = float(parameters.switch(raw))
            elif name == "current" and (rate := units.c_rate(raw)) is not None:
                values[name] = rate * one_c(model)
            else:
                values[name] = float(parameters.convert(raw, model.info.inputs[name], bare_is_si=False))
    return values


def _items(written: list[SegmentOptions], model: Model, context: StepContext, place: Place) -> Protocol:
    return [_item(options, model, context, (*place, i)) for i, options in enumerate(written)]


def _item(options: SegmentOptions, model: Model, context: StepContext, place: Place) -> Segment | Repeat:
    if standard := options.ambient_step or options.cs_pulses:
        with at(*place):
            return Repeat(1, standard.build(model))
    until = [_until(name, raw, model, (*place, "until", name)) for name, raw in options.until.items()]
    if options.protocol is not None:
        return Repeat(
            options.repeat or 1, _items(options.protocol, model, context, (*place, "protocol")), until
        )
    with at(*place, "profile"):
        profile = options.profile and _profile(context.read(options.profile.source()), options, model)
    segment = Segment(
        options.duration,
        current=options.current.amperes,
        c_rate=options.current.c_rate,
        power=options.power,
        heat=options.heat,
        voltage=options.voltage or 0.0,
        T_ambient=options.T_ambient,
        fan=options.fan,
        solar=options.solar,
        inputs=input_values(options.inputs, model, (*place, "inputs")),
        until=until if options.repeat is None else (),
        profile=profile or None,
    )
    with at(*place):
        if options.repeat is not None and options.duration is None and profile is None:
            raise InputError("a repeated segment needs `for`, because its `until` ends all the repeats.")
        if segment.c_rate:
            one_c(model)
        check_protocol(model, [segment], every=np.inf)
    return segment if options.repeat is None else Repeat(options.repeat, [segment], until)


def _until(name: str, raw: Any, model: Model, place: Place) -> Until:
    directed = _DIRECTION.fullmatch(str(raw))
    rising, level = (directed[1] == "above", directed[2]) if directed else (None, raw)
    outputs = {n: output for n, output in model.info.outputs.items() if not output.shape}
    if "I_terminal" in outputs:
        outputs["current"] = outputs["I_terminal"]
    with at(*place):
        if name not in outputs:
            raise InputError(f"{model.name} has no output '{name}' to stop on.{did_you_mean(name, outputs)}")
        if name == "current" and (rate := units.c_rate(level)) is not None:
            return Until(name, rate, rising, is_c_rate=True)
        value = units.to_si(level, outputs[name].unit)
        if name == "soc" and not 0 <= value <= 1:
            raise InputError(f"a state of charge of {level} is outside 0 to 1. For per cent, write `50 %`.")
        return Until(name, value, rising)


def _profile(log: Recording, options: SegmentOptions, model: Model) -> Profile:
    """A value that the segment states overrides the file."""
    stated = options.model_fields_set | set(options.inputs)
    load = [] if stated & {"current", "power", "voltage"} else [c for c in _PROFILE_LOADS if c in log][:1]
    channels = load + [c for c in _PROFILE_OTHERS if c in log and c not in stated]
    inputs = {
        INPUT_OF.get(c, c): log.filled(c) * (options.scale if c in load else 1.0)
        for c in channels
        if c in load or INPUT_OF.get(c, c) in model.info.inputs
    }
    if not inputs:
        raise InputError(f"{log.name} has nothing to play: no current, power, heat or surroundings.")
    time = log.time - log.time[0]
    if options.duration is not None and options.duration > time[-1] * (1 + 1e-9):
        raise InputError(
            f"{log.name} ends after {time[-1]:g} s, before `for` does. Use `repeat`, or shorten `for`."
        )
    for gap in log.gaps:
        if "current" in inputs and "charge" in log and time[gap + 1] > time[gap]:
            passed = log["charge"][gap + 1] - log["charge"][gap]
            inputs["current"][gap] = options.scale * passed / (time[gap + 1] - time[gap])
    return Profile(time, inputs)
