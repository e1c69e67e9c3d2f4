"""Sets a pack's circuit, and each cell's resistance factor, from a table of each cell."""

import csv
import hashlib
from types import SimpleNamespace

import numpy as np
from pydantic import Field

from battherm.characterisation.cell_tables import shared_circuit
from battherm.errors import InputError, did_you_mean
from battherm.files.decoding import read_text
from battherm.messages.figures import Panel, Plot, Series
from battherm.model.cell_packs import check_one_each
from battherm.quantities import units
from battherm.quantities.estimates import Estimate
from battherm.quantities.values import Array
from battherm.step_support.context import Outcome, StepContext, StepOptions, at
from battherm.step_support.options.types import DataFile, NamedPath, OneOrMore, Section, Text

_UNITS = {"soc": "1", "ocv": "V", "resistance": "Ohm"}


class TableColumn(Section):
    """A column of a table, and its unit."""

    column: Text
    unit: Text


class CellTablesOptions(StepOptions):
    """The options of the `cell_tables` step."""

    files: OneOrMore[DataFile] = Field(description="A CSV file for each cell, group by group.")
    soc: TableColumn = Field(TableColumn(column="soc", unit="1"), description="The state of charge.")
    ocv: TableColumn = Field(TableColumn(column="ocv", unit="V"), description="The open-circuit voltage.")
    resistance: TableColumn = Field(TableColumn(column="resistance", unit="Ohm"), description="In series.")


def check(options: CellTablesOptions, context: StepContext) -> None:
    """Check that there is one readable table for each cell."""
    with at("files"):
        check_one_each(context.model.info, len(options.files), "files")
    _tables(options, context)


def run(options: CellTablesOptions, context: StepContext) -> Outcome:
    """Average the tables, and scale the resistance to each cell."""
    tables = _tables(options, context)
    with at("files"):
        shared = shared_circuit(tables)
    values = {
        "ocvGrid": shared.soc,
        "ocv": shared.ocv,
        "socGrid": shared.soc,
        "resistanceFactor": shared.factors,
    }
    values |= dict.fromkeys(("Rdischarge", "Rcharge"), shared.resistance[:, None])
    declared = context.model.info.parameters
    panels = [
        Panel(
            label,
            [Series("all cells", shared.soc, mean)]
            + [
                Series(f.name, t[:, 0], t[:, column], "dashed")
                for f, t in zip(options.files, tables, strict=True)
            ],
        )
        for column, label, mean in ((1, "OCV [V]", shared.ocv), (2, "Resistance [Ω]", shared.resistance))
    ]
    return Outcome(
        f"Resistance factors from {shared.factors.min():.3g} to {shared.factors.max():.3g}. The shared curves miss "
        f"the cells' own by {1e3 * shared.ocv_misfit:.2g} mV and {100 * shared.resistance_misfit:.2g} % RMS.",
        found={name: Estimate(value, declared[name].unit, "measured") for name, value in values.items()},
        results={"ocv_misfit": shared.ocv_misfit, "resistance_misfit": shared.resistance_misfit},
        figures=[Plot("The cells' tables", "State of charge", panels)],
    )


def _tables(options: CellTablesOptions, context: StepContext) -> list[Array]:
    tables = []
    for index, file in enumerate(options.files):
        with at("files", index):
            tables.append(_read(file, options))
        checksum = f"sha256:{hashlib.sha256(file.path.read_bytes()).hexdigest()}"
        context.note(SimpleNamespace(checksums={file.name: checksum}))
    return tables


def _read(file: NamedPath, options: CellTablesOptions) -> Array:
    """Rows of the state of charge, the OCV and the resistance, in SI units and by rising charge."""
    lines = read_text(file.path).splitlines() or [""]
    delimiter = max(",;\t", key=lines[0].count)
    try:
        header, *rows = ([text.strip() for text in row] for row in csv.reader(lines, delimiter=delimiter))
    except csv.Error as error:
        raise InputError(f"{file.name}: is no CSV table: {error}.") from error
    numbered = [(line, row) for line, row in enumerate(rows, 2) if any(row)]
    table = np.empty((len(numbered), len(_UNITS)))
    for index, (key, unit) in enumerate(_UNITS.items()):
        entry: TableColumn = getattr(options, key)
        if entry.column not in header:
            raise InputError(
                f"{file.name} has no column '{entry.column}'.{did_you_mean(entry.column, header)} "
                f"Name it with `{key}: {{column: ..., unit: ...}}`."
            )
        with at(key, "unit"):
            scale, _ = units.converter(entry.unit, unit)
        for place, (line, row) in enumerate(numbered):
            try:
                table[place, index] = scale * float(row[header.index(entry.column)].replace(",", "."))
            except (IndexError, ValueError):
                table[place, index] = np.nan
            if not np.isfinite(table[place, index]):
                raise InputError(
                    f"{file.name}:{line}: '{entry.column}' is no number. Correct or delete the row."
                )
    table = table[np.argsort(table[:, 0])]
    if len(table) < 2 or (np.diff(table[:, 0]) == 0).any():
        raise InputError(f"{file.name} needs two or more rows, each at a state of charge of its own.")
    if table[0, 0] < -0.1 or table[-1, 0] > 1.1:
        raise InputError(
            f"{file.name}: the state of charge runs from {table[0, 0]:g} to {table[-1, 0]:g}. "
            f'For per cent, write `soc: {{column: {options.soc.column}, unit: "%"}}`.'
        )
    if (table[:, 1:] <= 0).any():
        raise InputError(f"{file.name}: an OCV or a resistance is not above zero. Correct or delete its row.")
    return table
