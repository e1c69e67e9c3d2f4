"""Delimited text: its encoding, delimiter and decimal mark, and then its rows through pandas."""

import csv
import io
import re
import warnings
from collections.abc import Collection, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

from battherm.errors import InputError
from battherm.files import decoding
from battherm.labdata.cells import decimal_mark
from battherm.labdata.layout import ROWS_SEARCHED, Row, TableLayout, count_values, find_layout
from battherm.labdata.table import LabTable, counted

_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_HEAD, _TAIL = 1 << 21, 1 << 16
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?: (?:\[[^\]]*\]|\([^)]*\)))?')
_QUOTED_ROW = re.compile(r'"((?:[^"]++|"")*+)"[,;\s]*')
_WITH_UNIT = re.compile(r".*\d ?(?:m?[AV]|°C)\b.*")
_ONLY_UNITS = re.compile(r"(?:\s*(?:\[[^\]]*\]|\([^)]*\)))+\s*")


def open_text(path: Path, file: str) -> LabTable:
    """Find the layout from the first rows. The rest is parsed when columns are fetched."""
    with path.open("rb") as stream:
        head = stream.read(_HEAD)
    encoding = decoding.encoding_of(head)
    text = head.decode(encoding, "replace").replace("\ufeff", "")
    if decoding.is_binary(text):
        raise InputError(
            f"{file}: is a binary file of a kind that battherm does not read. "
            "Export it as text or CSV from the instrument's software."
        )
    if not text.strip():
        raise InputError(f"{file}: is empty. Export it again.")
    lines = [line.rstrip("\n") for line in islice(io.StringIO(text, newline=None), ROWS_SEARCHED)]
    is_quoted = _rows_are_quoted(lines)
    lines = [_unquoted(line) for line in lines] if is_quoted else lines
    delimiter = _delimiter(lines)
    rows = [_split(line, delimiter) for line in lines]
    layout = find_layout(rows)
    if layout is None and 2 * sum(any(map(_WITH_UNIT.fullmatch, row)) for row in rows) > len(rows) > 2:
        raise InputError(
            f"{file}: its numbers have a name or a unit in each cell. Move those to the header, as in `Current (A)`."
        )
    if layout is None:
        raise InputError(
            f"{file}: has no rows of numbers in its first {counted(len(lines), 'line')}. "
            "It is truncated, or the test was aborted before it logged. Export it again."
        )
    _refuse_if_cut(path, file, encoding, delimiter, is_quoted, layout)
    mark = decimal_mark(cell.strip() for row in rows[layout.start :] for cell in row)
    mark = mark or {";": ",", ",": "."}.get(delimiter)
    container = f"text, {encoding.removesuffix('-sig')}, {_DELIMITERS[delimiter]}"
    container += ", decimal commas" if mark == "," else ""
    fetch = partial(_fetch, path, file, encoding, delimiter, mark, is_quoted, layout)
    return LabTable(
        file,
        layout.headers,
        fetch,
        container,
        other_names=layout.other_names,
        decimal=mark,
        row_word="line",
        preamble=layout.preamble,
        interval=layout.interval,
    )


def _rows_are_quoted(lines: Sequence[str]) -> bool:
    """A spreadsheet that took each row for one cell saves it in one pair of quotes."""
    sample = [line for line in lines if line.strip()][-100:]
    return 2 * sum(bool(_QUOTED_ROW.fullmatch(line)) for line in sample) > len(sample)


def _unquoted(line: str) -> str:
    match = _QUOTED_ROW.fullmatch(line)
    return match[1].replace('""', '"') if match else line.removeprefix('"')


def _split(line: str, delimiter: str) -> Row:
    if delimiter == " ":
        cells = re.findall(r"\[[^\]]*\]|\([^)]*\)", line) if _ONLY_UNITS.fullmatch(line) else None
        return cells or [cell.strip('"') for cell in _SPACED_CELL.findall(line.lstrip("# "))]
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _delimiter(lines: Sequence[str]) -> str:
    """The one that yields the most values. Spaces also split dates, so they have to win by far."""
    sample = [line for line in lines if line.strip()][-100:]

    def values(delimiter: str) -> float:
        counts = (count_values(_split(line, delimiter)) for line in sample)
        return sum(count for count in counts if count > 1) / (2.5 if delimiter == " " else 1)

    return max(_DELIMITERS, key=values)


def _refuse_if_cut(
    path: Path, file: str, encoding: str, delimiter: str, is_quoted: bool, layout: TableLayout
) -> None:
    with path.open("rb") as stream:
        mark = stream.read(4 if encoding == "utf-32" else 2 if encoding == "utf-16" else 0)
        stream.seek(max(len(mark), (path.stat().st_size - _TAIL) // 4 * 4))
        text = decoding.decode(mark + stream.read(), encoding).rstrip("\0")
    lines = text.split("\n")[-6:]
    *before, last = (_split(_unquoted(line) if is_quoted else line, delimiter) for line in lines)
    before = [row for row in before if count_values(row) > 1]
    first = next((cell.strip() for cell in last if cell.strip()), "")
    if not before or not re.fullmatch(r"[-+\d][\d\s.,:/Ee+TAPM-]*", first):
        return
    if len(last) < min(len(layout.headers), *map(len, before)) or _lost_digits(before[-1][-1], last[-1]):
        raise InputError(
            f"{file}: is truncated: its last line stops in mid-row. "
            "Copy or export it again, or delete that line to read the rest."
        )


def _lost_digits(previous: str, last: str) -> bool:
    """True for `2` after `25.3`."""
    whole = re.split("[.,]", previous.strip())[0]
    return last.strip().lstrip("-").isdigit() and whole != last.strip() and whole.startswith(last.strip())


class _Body(io.TextIOBase):
    """The rows under a header of our own. Given one, pandas pads short rows and lets long ones pass."""

    def __init__(self, header: str, stream: TextIO, is_quoted: bool) -> None:
        self._header, self._stream, self._is_quoted = header, stream, is_quoted

    def read(self, size: int | None = -1, /) -> str:
        header, self._header = self._header, ""
        text = self._stream.read(-1 if size is None else size)
        if self._is_quoted:
            text = "\n".join(map(_unquoted, (text + self._stream.readline()).split("\n")))
        return header + text.replace("\0", " ")


def _fetch(
    path: Path,
    file: str,
    encoding: str,
    delimiter: str,
    mark: str | None,
    is_quoted: bool,
    layout: TableLayout,
    wanted: Collection[int],
) -> Any:
    import pandas as pd

    beyond = len(layout.headers)
    with path.open(encoding=encoding, errors="replace") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        for _ in range(layout.start):
            stream.readline()
        try:
            frame = pd.read_csv(
                _Body(delimiter.join(map(str, range(beyond + 1))) + "\n", stream, is_quoted),
                sep=r"\s+" if delimiter == " " else delimiter,
                decimal=mark or ".",
                usecols=sorted({*wanted, *range(layout.indent), beyond}),
                index_col=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        except pd.errors.ParserError as error:
            cause = "a quotation mark is never closed" if "EOF inside" in str(error) else str(error).strip()
            raise InputError(f"{file}: is truncated or damaged: {cause}. Export it again.") from error
    frame.columns = frame.columns.astype(int)
    frame.index += layout.start + 1
    if layout.indent:
        frame = frame[frame[list(range(layout.indent))].isna().all(axis=1)]
    extra = frame[beyond].dropna()
    extra = extra[pd.to_numeric(extra, errors="coerce").notna()]
    if len(extra):
        raise InputError(
            f"{file}, line {extra.index[0]}: has more numbers than the {beyond} columns of the header. "
            "Name every column, and look for a decimal comma or two rows run together."
        )
    return frame[sorted(wanted)]
