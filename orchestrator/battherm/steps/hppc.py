"""Builds resistance maps over state of charge, temperature and direction from pulse tests."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from battherm.characterisation.current_dependence import at_map_current, current_dependence
from battherm.characterisation.maps import ResistanceMaps, resistance_maps
from battherm.characterisation.pulses import Pulse, find_pulses
from battherm.errors import InputError
from battherm.labdata.recording import Recording
from battherm.messages.figures import Figure, Panel, Plot, Series
from battherm.model import Model
from battherm.protocols import Protocol, Segment, Until
from battherm.protocols.playing import one_c
from battherm.quantities.estimates import Estimate
from battherm.step_support import cell_tests
from battherm.step_support.context import Outcome, StepContext, at
from battherm.step_support.options.measurements import DataOptions, RigOptions
from battherm.step_support.options.types import (
    Current,
    CurrentOrRate,
    Duration,
    Fraction,
    OneOrMore,
    Switch,
    Temperature,
    Voltage,
)
from battherm.step_support.outcomes.regridding import regridded

_MAPS = ["Rdischarge", "Rcharge", "RdischargeAged", "RchargeAged"]
_DEPENDENCE = ("tafelVoltage", "Rohmic", "mapCurrent")
_CHARGE_SHARE = 0.75


class PulseRig(RigOptions):
    """A simulated pulse test."""

    temperatures: OneOrMore[Temperature] = Field([278.15, 298.15, 318.15], description="Of the chamber.")
    socs: OneOrMore[Fraction] = Field([k / 10 for k in range(1, 11)], description="Where to pulse.")
    current: CurrentOrRate = Field(Current(c_rate=10), description="Of a discharge pulse; a charge has 3/4.")
    limits: tuple[Voltage, Voltage] | None = Field(None, description="The voltages that cut a pulse short.")


class HppcOptions(DataOptions):
    """The options of the `hppc` step."""

    rig: OneOrMore[PulseRig] = Field([], description="The virtual rig, in place of `data`.")  # type: ignore[assignment]
    current: CurrentOrRate = Field(
        Current(c_rate=1), description="Pulses nearest to this size make the maps."
    )
    pairs: Annotated[int, Field(strict=True, ge=0, le=4)] | Annotated[list[Duration], Field(max_length=6)] = (
        Field(0, description="RC pairs: how many, or their time constants.")
    )
    current_dependence: Switch = Field(
        False, description="Find from all pulse sizes how the resistance falls with the current."
    )
    longest: Duration = Field(120.0, description="A longer load is no pulse.")
    soh: cell_tests.Health = Field(1.0, description="Below 1, the cell is aged, and the aged maps are set.")


def check(options: HppcOptions, context: StepContext) -> None:
    """Check the model's tables, the pulse current and the RC pairs."""
    cell_tests.require(context.model, "capacity", *_MAPS)
    options = options.model_copy(update={"soh": cell_tests.health(options.soh, options, context)})
    with at("current"):
        if options.current.at(1.0) == 0:
            raise InputError("the size of a pulse cannot be zero.")
    if options.current_dependence:
        with at("current_dependence"):
            cell_tests.require(context.model, *_DEPENDENCE)
            if options.soh < 1:
                raise InputError("an aged cell shares the new cell's dependence. Leave the option out here.")
    with at("pairs"):
        if options.pairs and options.soh < 1:
            raise InputError("an aged cell shares the new cell's RC pairs. Leave `pairs` out here.")
        if isinstance(options.pairs, list) and (np.diff(options.pairs) <= 0).any():
            raise InputError("the time constants must rise from each to the next.")


def run(options: HppcOptions, context: StepContext) -> Outcome:
    """Set the resistance maps of the Thevenin circuit, and their grids."""
    options = options.model_copy(update={"soh": cell_tests.health(options.soh, options, context)})
    model, capacity = context.model, cell_tests.known_capacity(context)
    curve = np.asarray(model.value("ocvGrid")), np.asarray(model.value("ocv"))
    ocv = curve if np.ptp(curve[1]) else None
    pulses = find_pulses(_recordings(options, context), capacity * options.soh, ocv, options.longest)
    settings: dict[str, Any] = {"pairs": options.pairs}
    if options.soh < 1 and np.ndim(context.known.get("Rdischarge", Estimate(0.0)).value):
        settings["grid"] = np.asarray(model.value("socGrid")), np.asarray(model.value("temperatureGrid"))
        if model.value("nPairs"):
            settings |= {
                "pairs": list(np.asarray(model.value("tauPair"))),
                "known_pairs": model.value("Rpair"),
            }
    maps = resistance_maps(
        pulses,
        abs(options.current.at(capacity / cell_tests.HOUR)),
        activation_energy=float(model.value("activationEnergy")),
        **settings,
    )
    maps, dependence, remark = _with_current_dependence(pulses, maps, options, model)
    in_celsius = maps.temperature - 273.15
    return Outcome(
        summary=(
            f"{len(pulses)} pulses, {len(maps.used)} of them in maps of {len(maps.soc)} states of charge at "
            f"{', '.join(f'{celsius:.0f}' for celsius in in_celsius)} °C.{remark}"
        ),
        found=_found(maps, options, context, keeps_grid="grid" in settings) | dependence,
        results={"pulses": len(pulses), "complete": sum(p.complete for p in pulses), "used": len(maps.used)},
        table=_table(pulses),
        figures=list(_figures(pulses, maps)),
        notices=maps.notices,
    )


def _with_current_dependence(
    pulses: Sequence[Pulse], maps: ResistanceMaps, options: HppcOptions, model: Model
) -> tuple[ResistanceMaps, dict[str, Estimate], str]:
    """The maps at the model's `mapCurrent`, what was found about the dependence, and a remark on it."""
    energy = float(model.value("activationEnergy"))
    found, remark = {}, ""
    if options.current_dependence:
        dependence = current_dependence(pulses, maps, energy)
        found = dependence.values
        model = model.with_values({name: estimate.value for name, estimate in found.items()})
        remark = (
            f" Pulses of other sizes are off by {dependence.misfit:.1%}, "
            f"and by {dependence.constant_misfit:.1%} with a constant resistance."
        )
    if not model.values.get("tafelVoltage"):
        return maps, found, remark
    maps = at_map_current(maps, {name: float(model.value(name)) for name in _DEPENDENCE}, energy)
    notices = tuple(notice for notice in maps.notices if notice.code != "current_dependent")
    return replace(maps, notices=notices), found, remark


def _recordings(options: HppcOptions, context: StepContext) -> list[Recording]:
    truth = {"soh": options.soh}
    tests = cell_tests.recordings(
        options, context, _standard, every=60.0, truth=truth, need=("current", "voltage")
    )
    return cell_tests.cell_recordings(tests, context.model)


def _standard(rig: PulseRig, truth: Model) -> Protocol:
    """At each state of charge: 10 s of discharge, a rest, and 10 s of charge."""
    health, soc = float(truth.value("soh")), float(truth.value("soc_start"))
    size = abs(rig.current.at(one_c(truth)))
    low, high = ([Until("voltage", limit)] for limit in rig.limits) if rig.limits else ((), ())
    protocol = []
    for air in rig.temperatures:
        for target in sorted(set(rig.socs), reverse=True):
            protocol += cell_tests.move(soc, target, health, air)
            protocol += [
                Segment(4 * cell_tests.HOUR, T_ambient=air, every=600.0),
                Segment(5.0, every=1.0),
                Segment(10.0, current=size, until=low, every=0.1),
                Segment(60.0, every=0.5),
                Segment(2 * cell_tests.HOUR),
                Segment(5.0, every=1.0),
                Segment(10.0, current=-_CHARGE_SHARE * size, until=high, every=0.1),
                Segment(60.0, every=0.5),
            ]
            soc = target - (1 - _CHARGE_SHARE) * 10 * size / (one_c(truth) * cell_tests.HOUR * health)
    return protocol


def _found(
    maps: ResistanceMaps, options: HppcOptions, context: StepContext, keeps_grid: bool
) -> dict[str, Estimate]:
    suffix = "Aged" if options.soh < 1 else ""
    found = {f"Rdischarge{suffix}": maps.discharge, f"Rcharge{suffix}": maps.charge}
    if not keeps_grid:
        axes = {"socGrid": maps.soc, "temperatureGrid": maps.temperature}
        found = regridded(context, _MAPS, axes) | found
        found |= {"socGrid": Estimate(maps.soc, "1"), "temperatureGrid": Estimate(maps.temperature, "K")}
    if suffix:
        found["sohAged"] = Estimate(options.soh, "1", "given")
    elif maps.pairs:
        origin = Estimate(maps.time_constants, "s")
        taus = replace(origin, source="given") if isinstance(options.pairs, list) else origin
        found |= {"Rpair": maps.pairs, "tauPair": taus}
    elif context.model.value("nPairs"):
        # A map without pairs holds the whole resistance, so the earlier pairs are removed.
        shape = (0, len(maps.soc), len(maps.temperature))
        found |= {"Rpair": Estimate(np.zeros(shape), "Ohm"), "tauPair": Estimate(np.zeros(0), "s")}
    return found


def _table(pulses: Sequence[Pulse]) -> dict[str, Any]:
    names = list(dict.fromkeys(pulse.name for pulse in pulses))
    columns = {
        "recording": [names.index(p.name) + 1 for p in pulses],
        "time [s]": [p.start for p in pulses],
        "soc": [p.soc for p in pulses],
        "T_surface [degC]": [p.temperature - 273.15 for p in pulses],
        "current [A]": [p.current for p in pulses],
        "duration [s]": [p.duration for p in pulses],
        "resistance [ohm]": [p.resistance for p in pulses],
        "standard_error [ohm]": [p.error for p in pulses],
        "complete": [p.complete for p in pulses],
    }
    return {header: np.array(values, float) for header, values in columns.items()}


def _figures(pulses: Sequence[Pulse], maps: ResistanceMaps) -> Iterator[Figure]:
    def points(label: str, some: Sequence[Pulse]) -> Series:
        return Series(label, [100 * p.soc for p in some], [1e3 * p.resistance for p in some], style="points")

    def curves(estimate: Estimate, *index: int) -> list[Series]:
        value, low, high = (
            1e3 * table[index] for table in (np.asarray(estimate.value), *np.asarray(estimate.ci95))
        )
        return [
            Series(f"{kelvin - 273.15:.0f} °C", 100 * maps.soc, value[:, j], band=(low[:, j], high[:, j]))
            for j, kelvin in enumerate(maps.temperature)
        ]

    groups: dict[str, list[Pulse]] = {}
    for pulse in (pulse for pulse in pulses if pulse.resistance > 0):
        celsius = maps.temperature[np.abs(maps.temperature - pulse.temperature).argmin()] - 273.15
        label = f"{celsius:.0f} °C, {'discharge' if pulse.current > 0 else 'charge'}"
        groups.setdefault(label if pulse.complete else "cut short", []).append(pulse)
    every = Panel("Resistance [mΩ]", [points(*group) for group in groups.items()], log_y=True)
    yield Plot("Pulses", "State of charge [%]", [every], caption="At the end of each pulse, of every size.")
    panels = [
        Panel("Discharge [mΩ]", curves(maps.discharge), log_y=True),
        Panel("Charge [mΩ]", curves(maps.charge), log_y=True),
    ]
    if maps.pairs:
        panels += [
            Panel(f"Pair of {tau:.3g} s [mΩ]", curves(maps.pairs, k), log_y=True)
            for k, tau in enumerate(maps.time_constants)
        ]
    caption = "With 95 % bands, which are wide where no pulse was complete."
    yield Plot("Resistance maps", "State of charge [%]", panels, caption=caption)
