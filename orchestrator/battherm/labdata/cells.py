"""Numbers from cells, with decimal commas and separators of thousands."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np

from battherm.labdata.table import LabTable
from battherm.quantities.values import Array

# A cell that only one decimal mark explains: `1,234` could be either, `0,234` and `1,23` could not.
_SHOWS = {
    mark: re.compile(
        rf"[-+−]?(?![1-9]\d{{0,2}}[{mark}]\d{{3}}$)(?:\d*|\d{{1,3}}(?:[{other}\s'’]\d{{3}})+)[{mark}]\d+(?:[eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[.,]\d*)?") for mark in ".,"}
_PADDING = re.compile(r"^[\s']+|(?<=[-+])\s+|\s+$|(?<=\d)[\s'’](?=\d{3})")
_ACCOUNTED = re.compile(r"^(?:\(([\d.,]+)\)|([\d.,]+)-)$")
_SWITCH = {"on": 1.0, "true": 1.0, "off": 0.0, "false": 0.0}
_CELLS_ASKED = 1000


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most of these cells show, if any does."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        for mark in votes:
            votes[mark] += mark in cell and bool(_SHOWS[mark].fullmatch(cell))
        if sum(votes.values()) > _CELLS_ASKED:
            break
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None


def numbers(table: LabTable, cells: Any) -> Array:
    """A column as floats, with NaN for what is not a number."""
    import pandas as pd

    if cells.dtype.kind in "fiub":
        return np.array(cells.to_numpy(float, na_value=np.nan))
    if cells.dtype.kind in "mM":
        return np.full(len(cells), np.nan)
    objects = cells.to_numpy(object)
    is_text = np.fromiter((type(cell) is str for cell in objects), bool, len(objects))
    values = np.full(len(objects), np.nan)
    values[~is_text] = pd.to_numeric(objects[~is_text], errors="coerce")
    values[is_text] = _from_text(table, objects[is_text].tolist(), cells.index[is_text])
    return values


def _from_text(table: LabTable, texts: list[str], rows: Any) -> Array:
    mark = (
        decimal_mark(text.strip(" ()-") for text in texts[:: len(texts) // _CELLS_ASKED + 1]) or table.decimal
    )
    other = "." if mark == "," else ","
    values = np.full(len(texts), np.nan)
    for i, text in enumerate(texts):
        try:
            if other in text or "_" in text:
                raise ValueError(text)
            values[i] = float(text.replace(",", "."))
        except ValueError:
            plain = _PADDING.sub("", unicodedata.normalize("NFKC", text)).replace("−", "-")
            plain = _ACCOUNTED.sub(r"-\1\2", plain)
            if _GROUPED[other].fullmatch(plain):
                if mark is None:
                    message = f"'{text}' may hold a decimal comma or thousands. Save it with decimal points."
                    raise table.error(message, rows[i]) from None
                plain = plain.replace(other, "")
            values[i] = _float(plain.replace(",", "."))
    return values


def _float(text: str) -> float:
    try:
        return np.nan if "_" in text else float(text)
    except ValueError:
        return _SWITCH.get(text.lower(), np.nan)
