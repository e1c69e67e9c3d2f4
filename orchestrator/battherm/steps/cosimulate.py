"""Couples several FMUs by named connections."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, PlainValidator, ValidationInfo

from battherm import labdata
from battherm.cosimulation import Cosimulation, System, cosimulate
from battherm.cosimulation.running import step_counts
from battherm.cosimulation.ssp import check_ssp, write_ssp
from battherm.errors import InputError
from battherm.labdata.channels import si_unit
from battherm.messages.figures import Panel, Plot, Series, Table
from battherm.messages.notices import Notice
from battherm.model import parameters
from battherm.model.defaults import unset_surroundings
from battherm.model.plausibility import implausible_values
from battherm.quantities import units
from battherm.quantities.values import Array
from battherm.step_support.context import Outcome, StepContext, StepOptions, at
from battherm.step_support.options.data_files import DataEntry
from battherm.step_support.options.protocol import input_values
from battherm.step_support.options.types import Duration, OutputFile, RawValues, Section, TemperatureStep

_CHANNEL_OF = {"Q_extra": "heat"}
_MOST_WATCHED_ROWS = 100_000


class ComponentOptions(Section):
    """One FMU of a coupled system."""

    model: str = Field(description="A model's name, or the path of an .fmu file.")
    parameters: RawValues = Field({}, description="Values on top of the scenario's.")


def _constant_or_file(raw: Any, info: ValidationInfo) -> Any:
    return DataEntry.model_validate(raw, context=info.context) if isinstance(raw, dict) else raw


class CosimulateOptions(StepOptions):
    """The options of the `cosimulate` step."""

    components: dict[Annotated[str, Field(pattern=r"^[A-Za-z_][A-Za-z0-9_]{0,60}$")], ComponentOptions] = (
        Field(min_length=1, max_length=100, description="In the order in which Gauss-Seidel steps them.")
    )
    connections: dict[str, str] = Field({}, description="`component.input: component.output`.")
    inputs: dict[str, Annotated[Any, PlainValidator(_constant_or_file)]] = Field(
        {}, description="For other inputs, a value, or `{file: ...}` with a channel of that name."
    )
    duration: Duration | None = Field(None, alias="for", description="Default: as long as the shortest file.")
    step: Duration = Field(1.0, description="The time between exchanges.")
    every: Duration | None = Field(None, description="The time between rows.")
    method: Literal["gauss-seidel", "jacobi"] = "gauss-seidel"
    limit: TemperatureStep | None = Field(None, description="On the temperatures' coupling error.")
    ssp: OutputFile | None = Field(None, description="An .ssp file for the system.")

    def needs_model(self) -> bool:
        """Return False, as each component names its own model."""
        return False


def check(options: CosimulateOptions, context: StepContext) -> None:
    """Check the components, connections, inputs and times."""
    _prepare(options, context)


def run(options: CosimulateOptions, context: StepContext) -> Outcome:
    """Simulate the coupled system, and compare its coupling error with the limit."""
    system, duration = _prepare(options, context)
    steps, keep = step_counts(duration, options.step, options.every)
    watched = _watched_steps(steps, keep)
    with at("connections"):
        done = cosimulate(system, duration, options.step, every=watched * options.step, method=options.method)
    logged = np.r_[np.arange(0, len(done.time) - 1, keep // watched), -1]
    unit = {name: system.variable(name, "output").unit for name in done.outputs}
    in_kelvin = {
        name: error * (1.0 if unit[name] == "K" else units.converter(unit[name], "K")[0])
        for name, error in done.coupling_errors.items()
        if units.is_temperature(unit[name])
    }
    worst = max(in_kelvin, key=in_kelvin.__getitem__, default=None)
    verdict = (
        f"the coupling error of {worst} is about {in_kelvin[worst]:.2g} K"
        if worst
        else "no output is a temperature"
    )
    if worst and math.isinf(in_kelvin[worst]):
        verdict = "the coupling error is unknown, as the FMUs ran at no other step"
    is_missed = options.limit is not None and (worst is None or in_kelvin[worst] > options.limit)
    shown = dict(labdata.display(name, values[logged], unit[name]) for name, values in done.outputs.items())
    errors = [(name, f"{error:.2g}", unit[name]) for name, error in done.coupling_errors.items() if error]
    return Outcome(
        f"Coupled {len(system.components)} FMU{'s' * (len(system.components) > 1)} for {done.time[-1]:g} s; {verdict}.",
        results={
            "outputs": {name: values[-1] for name, values in done.outputs.items()},
            "maximum": {name: values.max() for name, values in done.outputs.items()},
            "coupling_errors": done.coupling_errors,
        },
        table={"time [s]": done.time[logged], **shown},
        figures=[
            _plot(done, system, unit),
            Table(
                "Coupling errors",
                ["Output", "Largest error", "Unit"],
                errors,
                caption="From the change when the system is run at another step.",
            ),
        ],
        notices=[
            *done.notices,
            *_component_notices(system, context),
            *(write_ssp(system, context.output(options.ssp), duration) if options.ssp else ()),
        ],
        failure=f"{verdict}; the limit is {options.limit:g} K. Shorten `step`." if is_missed else None,
    )


def _prepare(options: CosimulateOptions, context: StepContext) -> tuple[System, float]:
    models = {}
    for name, component in options.components.items():
        with at("components", name, "model"):
            model = context.other_model(component.model)
        models[name] = context.with_parameters(
            model, component.parameters, ("components", name, "parameters")
        )
    inputs: dict[str, Any] = {}
    system = System(models, options.connections, inputs)
    for name, given in options.inputs.items():
        owner, _, own = name.partition(".")
        with at("inputs", name):
            variable = system.variable(name, "input")
            if isinstance(given, DataEntry):
                if variable.shape or own not in models[owner].info.inputs:
                    raise InputError("a file feeds a single input. Give an array constants or connections.")
                inputs[name] = _profile(context, given, _CHANNEL_OF.get(own, own), variable.unit)
            elif own in models[owner].info.inputs:
                inputs[name] = input_values({own: given}, models[owner], ("inputs", name))[own]
            else:
                inputs[name] = float(parameters.convert(given, variable, bare_is_si=False))
    for target in options.connections:
        with at("connections", target):
            system.link(target)
    with at("ssp"):
        if options.ssp:
            check_ssp(system)
    ends = [float(given[0][-1]) for given in inputs.values() if isinstance(given, tuple)]
    with at("for"):
        if options.duration is None and not ends:
            raise InputError("`for` is missing, and no file gives the duration. Add it.")
        duration = options.duration or np.floor(min(ends) / options.step + 1e-9) * options.step
        if ends and duration > min(ends) * (1 + 1e-9):
            raise InputError(
                f"a file under `inputs` ends after {min(ends):g} s, before `for` does. Shorten `for`."
            )
        step_counts(duration, options.step, options.every)
    return system, duration


def _profile(context: StepContext, entry: DataEntry, channel: str, unit: str) -> tuple[Array, Array]:
    log = context.read(entry.source(), [channel])
    scale, offset = units.converter(si_unit(channel) or unit, unit) if unit else (1.0, 0.0)
    return log.time - log.time[0], log.filled(channel) * scale + offset


def _component_notices(system: System, context: StepContext) -> Iterator[Notice]:
    targets = [target.partition(".") for target in (*system.connections, *system.inputs)]
    for name, model in system.components.items():
        are_set = [own.partition("[")[0] for owner, _, own in targets if owner == name]
        yield from unset_surroundings(model, are_set, f"Nothing sets {name}.{{}}")
        in_force = {
            n: estimate
            for n, estimate in context.known.items()
            if n in model.values and np.array_equal(estimate.value, model.values[n])
        }
        for notice in implausible_values(model, in_force).values():
            yield replace(notice, message=f"{name}: {notice.message}")


def _watched_steps(steps: int, keep: int) -> int:
    """The steps between the rows that extremes are taken from: the least divisor of `keep` that memory allows."""
    least = math.ceil(steps / _MOST_WATCHED_ROWS)
    divisors = (d for low in range(1, math.isqrt(keep) + 1) if keep % low == 0 for d in (low, keep // low))
    return min((divisor for divisor in divisors if divisor >= least), default=keep)


def _plot(done: Cosimulation, system: System, unit: dict[str, str]) -> Plot:
    """Temperatures, and whatever passes from one FMU to another."""
    panels: dict[str, list[Series]] = {}
    sources = set(system.connections.values())
    for name, values in sorted(done.outputs.items(), key=lambda item: unit[item[0]] != "K"):
        if units.is_temperature(unit[name]) or {name, name.partition("[")[0]} & sources:
            header, shown = labdata.display(name, values, unit[name])
            panels.setdefault(header.removeprefix(name).strip(), []).append(
                Series(name, done.time / 60, shown)
            )
    return Plot("Co-simulation", "Time [min]", [Panel(label, series) for label, series in panels.items()])
