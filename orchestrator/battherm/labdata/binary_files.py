"""Spreadsheets, Parquet, and the files of Neware and Arbin, each through its own library."""

import warnings
import zipfile
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from battherm.errors import InputError
from battherm.labdata.cells import decimal_mark
from battherm.labdata.layout import ROWS_SEARCHED, TableLayout, find_layout
from battherm.labdata.libraries import library, refuse_if_too_large
from battherm.labdata.table import LabTable, from_columns

_NDA_WITH_CLOSING_RECORD = 130
_ROWS_OF_A_FULL_SHEET = 1_048_576


def open_zipped_format(path: Path, file: str) -> list[LabTable] | None:
    """None for a plain zip archive."""
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        is_neware = any(name.endswith(".ndc") for name in names)
        if not is_neware and not any(name.startswith("xl/") or name == "content.xml" for name in names):
            return None
        refuse_if_too_large(sum(member.file_size for member in archive.infolist()), file)
    return open_neware(path, file) if is_neware else open_workbook(path, file)


def open_workbook(path: Path, file: str) -> list[LabTable]:
    """One table for each sheet."""
    with path.open("rb") as stream:
        book = library("python_calamine", file).CalamineWorkbook.from_filelike(stream)
    tables = []
    for name in book.sheet_names:
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        layout = find_layout([[str(cell) for cell in row] for row in rows[:ROWS_SEARCHED]])
        if layout is None:
            tables.append(from_columns(file, "spreadsheet", {}, name))
            continue
        body = rows[layout.start :]
        mark = decimal_mark(cell for row in body[:ROWS_SEARCHED] for cell in row if isinstance(cell, str))
        fetch = partial(_sheet_columns, body, layout)
        table = LabTable(
            file, layout.headers, fetch, "spreadsheet", name, len(body), layout.other_names, mark
        )
        table.preamble, table.interval = layout.preamble, layout.interval
        if len(rows) == _ROWS_OF_A_FULL_SHEET:
            table.note("truncated", f"sheet '{name}' is full, so the end of the test may be missing.")
        tables.append(table)
    return tables


def _sheet_columns(body: Sequence[Sequence[Any]], layout: TableLayout, wanted: Collection[int]) -> Any:
    import pandas as pd

    kept = [i for i, row in enumerate(body) if not layout.indent or set(row[: layout.indent]) == {""}]
    cells = {c: [None if body[i][c] == "" else body[i][c] for i in kept] for c in sorted(wanted)}
    return pd.DataFrame(cells, index=np.array(kept) + layout.start + 1)


def open_parquet(path: Path, file: str) -> list[LabTable]:
    """The file's one table, with a named or dated index as a column."""
    parquet = library("pyarrow.parquet", file)
    about = parquet.read_metadata(path)
    unpacked = sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups))
    refuse_if_too_large(max(unpacked, 8 * about.num_rows * about.num_columns), file)
    frame = parquet.read_table(path).to_pandas()
    frame = frame.reset_index(drop=not any(frame.index.names) and frame.index.dtype.kind not in "mM")
    frame = frame.rename(columns={"index": "timestamp"} if frame.iloc[:, 0].dtype.kind in "mM" else {})
    return [from_columns(file, "Parquet", {str(name): frame[name] for name in frame})]


def open_neware(path: Path, file: str) -> list[LabTable]:
    """The records of an `.nda` or `.ndax` file."""
    if path.suffix.lower() not in (".nda", ".ndax"):
        raise InputError(f"{file}: is a Neware file under another name. Let its name end in .nda or .ndax.")
    fastnda = library("fastnda", file)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        frame = fastnda.read(path)
    table = from_columns(file, "binary", {name: frame[name].to_numpy() for name in frame.columns})
    for warning in caught:
        if issubclass(warning.category, UserWarning):
            table.note("format", f"fastnda warns: {warning.message}")
    if path.suffix.lower() == ".nda" and _lacks_closing_record(fastnda, path):
        table.note("truncated", "its closing record is missing: it is cut short, or the test still runs.")
    return [table]


def _lacks_closing_record(fastnda: Any, path: Path) -> bool:
    """Only the newest kind of .nda file ends with a record that counts its rows."""
    with warnings.catch_warnings(), suppress(Exception):  # the rows do not depend on the metadata
        warnings.simplefilter("ignore")
        about = fastnda.read_metadata(path)
        return about["nda_version"] == _NDA_WITH_CLOSING_RECORD and "num_datapoints" not in about
    return False


def open_arbin(path: Path, file: str) -> list[LabTable]:
    """A `.res` file is an Access database. It has one table for each test, with its auxiliary channels."""
    import pandas as pd

    database = library("access_parser", file).AccessParser(str(path))

    def frame_of(name: str) -> Any:
        columns = database.parse_table(name) if name in database.catalog else {}
        return pd.DataFrame({key: values for key, values in columns.items() if isinstance(values, list)})

    records = frame_of("Channel_Normal_Table")
    if records.empty:
        raise InputError(f"{file}: is a database without Arbin's records. Export its data as CSV or xlsx.")
    readings, inputs = frame_of("Auxiliary_Table"), frame_of("Aux_Global_Data_Table")
    keys, tables = ["Auxiliary_Index", "Data_Type"], []
    units = {} if inputs.empty else inputs.set_index(keys)["Unit"].to_dict()
    for test, rows in records.sort_values("Data_Point").groupby("Test_ID"):
        columns = {name: rows[name].to_numpy() for name in rows}
        for key, values in () if readings.empty else readings[readings["Test_ID"] == test].groupby(keys):
            by_point = values.drop_duplicates("Data_Point").set_index("Data_Point")["X"]
            columns[f"Aux_{key[1]}_{key[0] + 1} ({units.get(key) or '?'})"] = by_point.reindex(
                rows["Data_Point"]
            ).to_numpy()
        tables.append(from_columns(file, "Access database", columns, f"test {test}"))
    return tables
