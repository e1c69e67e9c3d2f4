"""Compares the currents of a pack's cells with measured ones."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from battherm.errors import InputError
from battherm.fitting.replay import Replay
from battherm.labdata import Column, Recording
from battherm.messages.figures import Panel, Plot, Series, Table
from battherm.model import validity
from battherm.model.cell_packs import check_one_each
from battherm.quantities.values import Array
from battherm.step_support.context import Outcome, StepContext, StepOptions, at
from battherm.step_support.options.data_files import ColumnEntry, DataEntry
from battherm.step_support.options.types import OneOrMore, quantity

_MOST_PLOTTED = 6


class CurrentSharingOptions(StepOptions):
    """The options of the `current_sharing` step."""

    data: DataEntry = Field(description="A log with the current of each cell, and the voltage.")
    branches: OneOrMore[ColumnEntry] = Field(description="The column of each cell's current, group by group.")
    limit: Annotated[float, Field(ge=0), quantity("A")] | None = Field(
        None, description="The RMSE allowed in any cell's current. Missing it exits 1."
    )


def check(options: CurrentSharingOptions, context: StepContext) -> None:
    """Check that there is one column for each cell."""
    with at("branches"):
        check_one_each(context.model.info, len(options.branches), "columns")


def run(options: CurrentSharingOptions, context: StepContext) -> Outcome:
    """Drive the pack with the sum of the measured currents, and compare how it shares that."""
    parallel = int(context.model.value("nParallel"))
    log, measured = _read(options, context, parallel)
    with at("data"):
        replay = Replay(context.model, log, "predicted")
        found = replay.run(
            replay.schedule, replay.first_guess(), ["I_cells", "T_cells", "soc_cells", "soc"], {}
        )
    predicted = found["I_cells"]
    rmse, even = (_rms(guess - measured) for guess in (predicted, log["current"][:, None] / parallel))
    largest = np.abs(predicted - measured).max(axis=0)
    names = [f"I_cells_{cell + 1}" for cell in range(len(rmse))]
    rows = list(zip(names, rmse.tolist(), largest.tolist(), even.tolist(), strict=True))
    worst = f"{names[rmse.argmax()]} has an RMSE of {rmse.max():.3g} A"
    is_missed = options.limit is not None and rmse.max() > options.limit
    table = {"time [s]": log.time}
    for cell, name in enumerate(names):
        table |= {f"{name} [A]": predicted[:, cell], f"{name}, measured [A]": measured[:, cell]}
    keys = ("channel", "rmse", "max", "rmse_even")
    return Outcome(
        f"{worst}, where an even split has {even[rmse.argmax()]:.3g} A.",
        results={"errors": [{"file": log.name, **dict(zip(keys, row, strict=True))} for row in rows]},
        table=table,
        figures=[
            Table("Errors [A]", ["Cell", "RMSE", "Largest", "RMSE of an even split"], rows),
            _plot(log, names, measured, predicted),
        ],
        notices=[
            *replay.notices,
            *validity.extrapolation(context.model, found | {"current": log["current"]}),
        ],
        failure=f"{worst}; the limit is {options.limit:g} A." if is_missed else None,
    )


def _read(options: CurrentSharingOptions, context: StepContext, parallel: int) -> tuple[Recording, Array]:
    """The log with the pack's current, and a column for each cell's."""
    source, logs = options.data.source(), []
    for index, entry in enumerate(options.branches):
        column = {"current": Column(tuple(entry.column), entry.unit)}
        with at("branches", index):
            logs.append(context.read(replace(source, columns={**source.columns, **column}), ["current"]))
            if not np.array_equal(logs[-1].time, logs[0].time):
                raise InputError("this column has other rows than the first. Fill or delete its empty rows.")
    measured = np.column_stack([log["current"] for log in logs])
    # A cycler's counter, or the one worked out from a single branch, is not that of the summed currents.
    channels = {name: values for name, values in logs[0].channels.items() if name != "charge"}
    return replace(logs[0], channels=channels | {"current": parallel * measured.mean(axis=1)}), measured


def _rms(errors: Array) -> Array:
    return np.asarray(np.sqrt(np.mean(errors**2, axis=0)))


def _plot(log: Recording, names: list[str], measured: Array, predicted: Array) -> Plot:
    hours, cells = log.time / 3600, np.sort(np.argsort(-_rms(predicted - measured))[:_MOST_PLOTTED])
    curves = [Series(f"{names[i]}, measured", hours, measured[:, i], "measured") for i in cells]
    curves += [Series(names[i], hours, predicted[:, i]) for i in cells]
    errors = [Series(names[i], hours, predicted[:, i] - measured[:, i]) for i in cells]
    return Plot(
        log.label, "Time [h]", [Panel("Current [A]", curves), Panel("Model minus measured [A]", errors)]
    )
