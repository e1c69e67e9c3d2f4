"""Runs a protocol on the model."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from battherm.errors import InputError
from battherm.files.csv_writing import write_pieces
from battherm.messages import progress
from battherm.messages.notices import Notice
from battherm.model import Model, validity
from battherm.model.cell_packs import is_cell_pack
from battherm.model.defaults import default_notices
from battherm.protocols import Protocol
from battherm.protocols.playing import Rows, unset_inputs, watch
from battherm.protocols.segments import fixed_duration
from battherm.runtime import RunEnded
from battherm.runtime.stepping import USUAL_FIXED_STEP
from battherm.step_support.context import Outcome, StepContext, StepOptions, at
from battherm.step_support.options.protocol import ProtocolOptions, build_protocol
from battherm.step_support.options.types import Duration, Fraction, Switch
from battherm.step_support.outcomes import simulation_bands
from battherm.step_support.outcomes.pack_map import hottest_cell, pack_map
from battherm.step_support.outcomes.time_series import RowReducer, as_table, trace_plot


class SimulateOptions(StepOptions):
    """The options of the `simulate` step."""

    protocol: ProtocolOptions
    every: Duration = Field(1.0, description="The time between rows.")
    soc: Fraction | None = Field(None, description="The state of charge at the start.")
    bands: Switch = Field(False, description="Give the temperatures their 95 % bands, from an earlier fit.")


def check(options: SimulateOptions, context: StepContext) -> None:
    """Check the protocol and the state of charge against the model."""
    _prepare(options, context)
    with at("bands"):
        if options.bands and "fit" not in context.kinds_before.values():
            raise InputError("the bands come from a fit. Put a `fit` step before this one.")


def run(options: SimulateOptions, context: StepContext) -> Outcome:
    """Simulate the protocol, and stream its rows to the step's CSV file."""
    model, protocol = _prepare(options, context)
    with at("bands"):
        band_model = simulation_bands.band_model(context, model) if options.bands else None
    reducer, count = RowReducer(), 0
    expected = int(fixed_duration(protocol)) or None

    def pieces() -> Iterator[Rows]:
        nonlocal count
        try:
            for rows, logged in watch(model, protocol, options.every):
                reducer.add(rows)
                progress.announce("Simulating", int(rows["time"][-1]), expected)
                count += int(logged.sum())
                if logged.any():
                    yield as_table(model, {name: column[logged] for name, column in rows.items()})
        except RunEnded as ending:
            context.notices.append(Notice("ended", str(ending)))

    write_pieces(context.output(f"{context.name}.csv"), pieces())
    rows = reducer.rows()
    outputs = [name for name in model.info.outputs if name in rows]
    with at("bands"):
        if band_model and not reducer.is_complete:
            raise InputError("the run has too many rows for bands. Shorten it, or lengthen `every`.")
    bands = simulation_bands.bands(band_model, model, rows) if band_model else {}
    peaks = {name: [end.max() for end in ends] for name, ends in bands.items()}
    hottest = hottest_cell(model, rows) if is_cell_pack(model.info) else {}
    where = " The hottest is cell {place} of group {group}.".format(**hottest) if hottest else ""
    return Outcome(
        summary=_summary(model, rows) + where,
        results={
            "duration": rows["time"][-1],
            "rows": count,
            "outputs": {name: rows[name][-1] for name in outputs},
            "minimum": {name: rows[name].min() for name in outputs},
            "maximum": {name: rows[name].max() for name in outputs},
        }
        | ({"maximum_band": peaks} if bands else {})
        | ({"hottest": hottest} if hottest else {}),
        figures=[
            trace_plot("Simulation", model, rows),
            *([simulation_bands.plot(rows, bands)] if bands else []),
            *([pack_map(model, rows)] if hottest else []),
        ],
        notices=[*_notices(model, protocol, rows), *_off_its_steps(model, rows, options.every)],
    )


def _prepare(options: SimulateOptions, context: StepContext) -> tuple[Model, Protocol]:
    with at("soc"):
        model = context.model.with_values({} if options.soc is None else {"soc_start": options.soc})
    return model, build_protocol(options.protocol, model, context, options.every)


def _summary(model: Model, rows: Rows) -> str:
    peaks = {
        n: np.max(rows[n]) for n, output in model.info.outputs.items() if output.unit == "K" and n in rows
    }
    simulated = f"Simulated {rows['time'][-1]:,.6g} s"
    if not peaks:
        return f"{simulated}."
    hottest = max(peaks, key=peaks.__getitem__)
    return f"{simulated}; {hottest} peaks at {peaks[hottest] - 273.15:.2f} °C."


def _notices(model: Model, protocol: Protocol, rows: Rows) -> list[Notice]:
    inputs = {name: rows[name] for name in model.info.inputs if name in rows}
    return [
        *validity.extrapolation(model, rows),
        *default_notices(model, inputs, rows["time"][-1]),
        *unset_inputs(model, protocol),
    ]


def _off_its_steps(model: Model, rows: Rows, every: float) -> Iterator[Notice]:
    """Warn if an FMU with a step of its own is asked for a row or a change of input between two steps."""
    binary = model.fmu.binary
    if step := binary.own_step or USUAL_FIXED_STEP * binary.has_fixed_step:
        counts = np.r_[every, rows["time"][1:][np.diff(rows["time"]) == 0]] / step
        if np.abs(counts - np.round(counts)).max() > 1e-6:
            message = (
                f"{binary.name} works in steps of {step:g} s, so it sees inputs and gives outputs only at "
                "those. Make `every` and each segment a whole number of them."
            )
            yield Notice("fixed_step", message)
