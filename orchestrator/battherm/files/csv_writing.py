"""Writes tables as CSV, piece by piece, so that their length costs no memory."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from battherm.files.atomic import replacing

_ROWS_AT_ONCE = 20_000
_NUMBER = "%.12g"


def write_pieces(target: Path, pieces: Iterable[Mapping[str, Any]]) -> None:
    """Each piece maps the same headers to columns of numbers or texts. A missing number is an empty cell."""
    with replacing(target) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        for index, piece in enumerate(pieces):
            if index == 0:
                file.write(",".join(map(_cell, piece)) + "\n")
            columns = [np.asarray(column) for column in piece.values()]
            for start in range(0, len(columns[0]) if columns else 0, _ROWS_AT_ONCE):
                file.write(_lines([column[start : start + _ROWS_AT_ONCE] for column in columns]))


def _lines(columns: list[Any]) -> str:
    if any(column.dtype.kind not in "fiub" for column in columns):
        rows = zip(*(column.tolist() for column in columns), strict=True)
        return "".join(",".join(map(_cell, row)) + "\n" for row in rows)
    table = np.column_stack(columns) + 0.0  # adding zero turns -0 into 0
    # A column that does not change is formatted once, and the rest in one call.
    changing = (table != table[0]).any(axis=0)
    line = ",".join(
        _NUMBER if changes else _NUMBER % first for changes, first in zip(changing, table[0], strict=True)
    )
    return ((line + "\n") * len(table) % tuple(table[:, changing].ravel().tolist())).replace("nan", "")


def _cell(value: Any) -> str:
    if value is None or value != value:
        return ""
    if not isinstance(value, str):
        return _NUMBER % value
    # A spreadsheet would run a text that starts like a formula.
    text = f"'{value}" if value.lstrip()[:1] in ("=", "+", "-", "@") else value
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in ',;"\r\n\t') else text
