"""Spreadsheets, MAT, Parquet and Neware files, each through its own library."""

import importlib
import warnings
import zipfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from battherm.errors import InputError
from battherm.labdata.cells import decimal_mark
from battherm.labdata.layout import ROWS_SEARCHED, Layout, find_layout
from battherm.labdata.table import LabTable, from_columns

LARGEST_FILE = 4 * 10**9
_NDA_WITH_CLOSING_RECORD = 130
_ROWS_OF_A_FULL_SHEET = 1_048_576


def _library(module: str, file: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{file}: reading this format needs {module.partition('.')[0]}. "
            'Install it with: pip install "battherm[readers]"'
        ) from error


def refuse_if_too_large(size: int, file: str) -> None:
    if size > LARGEST_FILE:
        raise InputError(
            f"{file}: holds {size / 1e9:.1f} GB, over the limit of {LARGEST_FILE / 1e9:g} GB. "
            "Export a part of the test, or fewer columns."
        )


def open_archive(path: Path, file: str) -> list[LabTable]:
    with zipfile.ZipFile(path) as archive:
        refuse_if_too_large(sum(member.file_size for member in archive.infolist()), file)
        names = archive.namelist()
    if any(name.endswith(".ndc") for name in names):
        return open_neware(path, file)
    if any(name.startswith("xl/") or name == "content.xml" for name in names):
        return open_workbook(path, file)
    raise InputError(f"{file}: is a zip archive. Unpack it, and name the file inside.")


def open_workbook(path: Path, file: str) -> list[LabTable]:
    with path.open("rb") as stream:
        book = _library("python_calamine", file).CalamineWorkbook.from_filelike(stream)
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
        if len(rows) == _ROWS_OF_A_FULL_SHEET:
            table.note("truncated", f"sheet '{name}' is full, so the end of the test may be missing.")
        tables.append(table)
    return tables


def _sheet_columns(body: Sequence[Sequence[Any]], layout: Layout, wanted: Collection[int]) -> Any:
    import pandas as pd

    kept = [i for i, row in enumerate(body) if not layout.indent or set(row[: layout.indent]) == {""}]
    cells = {c: [None if body[i][c] == "" else body[i][c] for i in kept] for c in sorted(wanted)}
    return pd.DataFrame(cells, index=np.array(kept) + layout.start + 1)


def open_parquet(path: Path, file: str) -> list[LabTable]:
    frame = _library("pyarrow.parquet", file).read_table(path).to_pandas()
    frame = frame.reset_index(drop=not any(frame.index.names) and frame.index.dtype.kind not in "mM")
    frame = frame.rename(columns={"index": "timestamp"} if frame.iloc[:, 0].dtype.kind in "mM" else {})
    return [from_columns(file, "Parquet", {str(name): frame[name] for name in frame})]


def open_neware(path: Path, file: str) -> list[LabTable]:
    if path.suffix.lower() not in (".nda", ".ndax"):
        raise InputError(f"{file}: is a Neware file under another name. Let its name end in .nda or .ndax.")
    fastnda = _library("fastnda", file)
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


def open_mat(path: Path, file: str) -> list[LabTable]:
    from scipy.io import loadmat

    with warnings.catch_warnings(), path.open("rb") as stream:
        warnings.simplefilter("ignore")
        variables = loadmat(stream, simplify_cells=True)
    tables = list(_mat_tables(file, "", {k: v for k, v in variables.items() if not k.startswith("__")}))
    if not tables:
        raise InputError(
            f"{file}: holds no matrix, and no vectors of one length. "
            "Save a MATLAB table as a struct: table2struct(t, 'ToScalar', true)."
        )
    return tables


def _mat_tables(file: str, name: str, value: Any) -> Iterator[LabTable]:
    if isinstance(value, Mapping):
        vectors = {k: v for k, v in value.items() if isinstance(v, np.ndarray) and v.ndim == 1 and len(v) > 1}
        lengths = sorted({len(vector) for vector in vectors.values()}, reverse=True)
        for length in lengths:
            columns = {k: v for k, v in vectors.items() if len(v) == length}
            if len(columns) > 1:
                suffix = "" if length == lengths[0] else f"[{length}]"
                yield from_columns(file, "MAT", _complex_split(columns), (name or "variables") + suffix)
        for key, member in value.items():
            yield from _mat_tables(file, f"{name}.{key}" if name else key, member)
    elif isinstance(value, list):
        for number, member in enumerate(value, 1):
            yield from _mat_tables(file, f"{name}({number})", member)
    elif isinstance(value, np.ndarray) and value.ndim == 2 and value.dtype.kind in "fiu" and value.size:
        lying = value.shape[1] > max(100, value.shape[0])
        vectors = {f"#{i}": column for i, column in enumerate(value if lying else value.T)}
        yield from_columns(file, "MAT", vectors, name)


def _complex_split(columns: Mapping[str, Any]) -> dict[str, Any]:
    split: dict[str, Any] = {}
    for name, values in columns.items():
        is_complex = values.dtype.kind == "c"
        split |= {f"{name}_real": values.real, f"{name}_imag": values.imag} if is_complex else {name: values}
    return split
