"""What loggers say above their header: the channels' units and labels, and the sample interval."""

import re
from collections.abc import Sequence

from battherm.labdata.headers import Header, known_unit, labelled, parse_header

Row = Sequence[str]

_LABELS = ("comment", "signal name", "signalname", "信号名")


def described(headers: Sequence[Header], above: Sequence[Row], first_row: Row) -> list[Header]:
    """The headers, with the units and labels that the file gives elsewhere."""
    above = [[cell.strip() for cell in row] for row in above if row]
    result = _with_labview_units(list(headers), above)
    labels = _labels_in_a_row(result, above) or _labels_in_a_column(result, above)
    for index, header in enumerate(result):
        if labels.get(index) and header.unit:
            result[index] = labelled(header, labels[index])
        # Maccor gives an auxiliary channel's unit in the next column.
        is_unit_next = index + 1 < min(len(result), len(first_row)) and result[index + 1].key == "units"
        if is_unit_next and not header.unit and known_unit(unit := first_row[index + 1].strip()):
            result[index] = parse_header(header.text, "degC" if unit == "C" else unit)
    return result


def stated_interval(above: Sequence[Row]) -> float | None:
    """LabVIEW's `Delta_X` in seconds, if the file says that it has no column of times."""
    entries = {row[0].strip(): row[1].strip() for row in above if len(row) > 1}
    written = entries.get("Delta_X", "").replace(",", ".")
    if entries.get("X_Columns") == "No" and re.fullmatch(r"\d+(\.\d*)?([eE][-+]?\d+)?", written):
        return float(written) or None
    return None


def _with_labview_units(headers: list[Header], above: Sequence[Row]) -> list[Header]:
    units = next((row for row in reversed(above) if row[0] == "Y_Unit_Label"), None)
    if units is None:
        return headers
    return [
        parse_header(header.text, units[index]) if 0 < index < len(units) else header
        for index, header in enumerate(headers)
    ]


def _labels_in_a_row(headers: Sequence[Header], above: Sequence[Row]) -> dict[int, str]:
    """A row that starts with `Comment`, in a block that starts with the channel numbers."""
    if not any(row[0].lower() == "ch" for row in above):
        return {}
    row = next((row for row in above if row[0].lower() in _LABELS), ())
    return {index: label for index, label in enumerate(row[: len(headers)]) if index}


def _labels_in_a_column(headers: Sequence[Header], above: Sequence[Row]) -> dict[int, str]:
    """A table of settings with one row for each channel."""
    for start, row in enumerate(above):
        column = next((i for i, cell in enumerate(row) if cell.lower() in _LABELS), None)
        if row[0].lower() == "ch" and column:
            labels = {
                parse_header(r[0]).key: r[column]
                for r in above[start + 1 :]
                if len(r) > column and re.search(r"\d", r[0])
            }
            return {i: labels[header.key] for i, header in enumerate(headers) if header.key in labels}
    return {}
