"""Where the header, the units and the data lie among the first rows of a text file or a sheet."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from battherm.labdata.headers import Header, bare_unit, known_unit, parse_header
from battherm.labdata.preamble import Row, described, stated_interval
from battherm.labdata.vendors import main_roles

ROWS_SEARCHED = 1500
_HEADER_ROWS = 4
_VALUE = re.compile(
    r"'?(?:[-+−] *)?(?:\d[\d.,'’\xa0\u202f]*(?: \d{3}[\d.,]*)*|[.,]\d+)(?:[eE][-+]?\d+)?"  # a number
    r"|(?!.*[Tt]ime)[\w ,./-]{0,24}\d:\d\d[\d:.,]*\s*(?:[AaPp][Mm]|Z|UTC|[-+][\d:]+)?"  # a time, perhaps after a date
)
_UNIT_LIKE = re.compile(r"\[.*\]|\(.*\)|[hms:.]+|#")
_SUMMARY = re.compile(r"(?i)\W*(totals?|sum|summe|mean|average|avg|min(imum)?|max(imum)?|count|std\w*)\W*")


@dataclass(frozen=True)
class TableLayout:
    """`start` is the index of the first row of data.

    In a nested export, the rows that we want leave their first `indent` cells empty.
    """

    headers: Sequence[Header]
    start: int
    other_names: Sequence[Row] = ()
    indent: int = 0
    preamble: str = ""
    interval: float | None = None


def count_values(row: Row) -> int:
    """How many cells hold a number or a time."""
    return sum(1 for cell in row if _VALUE.fullmatch(cell.strip()))


def is_summary(cell: object) -> bool:
    """True for a cell such as `Total` or `Mean`."""
    return isinstance(cell, str) and bool(_SUMMARY.fullmatch(cell))


def find_layout(rows: Sequence[Row]) -> TableLayout | None:
    """None if no row holds data. Of several blocks, one whose headers name the main channels wins, then the longest."""
    filled = [i for i, row in enumerate(rows) if any(cell.strip() for cell in row)]
    best, above = None, list[int]()
    for is_data, group in groupby(filled, lambda i: _is_data(rows[i])):
        block = list(group)
        if not is_data:
            above = block
            continue
        layout = _layout(rows, above[-_HEADER_ROWS * 3 :], block)
        rank = len(main_roles(layout.headers)), any(h.text for h in layout.headers), len(block)
        # A header that comes again must not hide the rows before it.
        if best is None or (rank > best[0] and not _comes_again(best[1], layout)):
            best = rank, layout
    if best is None:
        return None
    layout = best[1]
    top = rows[: layout.start]
    headers = described(layout.headers, top, rows[layout.start])
    numbered = [] if headers == layout.headers else [[header.name for header in layout.headers]]
    return replace(
        layout,
        headers=headers,
        other_names=[*layout.other_names, *numbered],
        preamble="\n".join(" ".join(row) for row in top),
        interval=stated_interval(top),
    )


def _comes_again(first: TableLayout, later: TableLayout) -> bool:
    names = {header.text for header in first.headers} - {""}
    return len(names) > 1 and names == {header.text for header in later.headers} - {""}


def _is_data(row: Row) -> bool:
    if count_values(row) < 2:
        # With one channel and no times, LabVIEW writes an empty cell and a number.
        return _width(row) == 2 and not row[0] and count_values(row) == 1
    words = [parse_header(cell) for cell in row[:3] if len(cell) > 3 and cell.strip()[:1].isalpha()]
    return not (words and main_roles(words) & {"time", "clock"})


def _layout(rows: Sequence[Row], above: list[int], block: list[int]) -> TableLayout:
    widths = sorted(_width(rows[i]) for i in block)
    width = widths[len(widths) // 2]
    named = [i for i in above if _could_name(rows[i], width)]
    roles = {i: main_roles([parse_header(cell) for cell in rows[i]]) for i in named}
    # In `Seconds,Amps,Volts` the units are the names.
    if above and _is_units(last := rows[above[-1]]):
        names = (_names_columns(rows[i], last) or (roles[i] and 2 * _width(rows[i]) > width) for i in named)
        if not any(names):
            return TableLayout([parse_header(cell, cell) for cell in last[: _width(last)]], block[0])
    if not named:
        return TableLayout([parse_header("")] * widths[-1], block[0])
    row = max(named, key=lambda i: (len(roles[i]), not _has_units(rows[i]), i))
    units = next((i for i in above if i > row and (_is_units(rows[i]) or _has_units(rows[i]))), None)
    if units is None and row - 1 in above and _is_units(rows[row - 1]):
        units = row - 1
    size = _width(rows[row])
    below = [*(rows[units] if units is not None else ()), *[""] * size]
    headers = [parse_header(cell, unit) for cell, unit in zip(rows[row][:size], below, strict=False)]
    others = [rows[i] for i in named if i != row and _width(rows[i]) == size]
    indent = _indent(rows[row])
    nested = indent > 0 and {_indent(rows[i]) for i in above} >= set(range(indent))
    nested = nested and any(_indent(rows[i]) >= indent for i in block)
    # A first row with empty cells holds too few values to count as data, but it is.
    sparse = [i for i in above if i > max(row, units or 0) and count_values(rows[i])]
    return TableLayout(headers, min(sparse + block), others, indent if nested else 0)


def _could_name(row: Row, width: int) -> bool:
    cells = sum(1 for cell in row if cell.strip())
    if cells < 2 or _is_units(row):
        return False
    roles = main_roles([parse_header(cell) for cell in row])
    return len(roles) > 1 or (2 * cells >= width and (bool(roles) or not count_values(row)))


def _names_columns(row: Row, units: Row) -> bool:
    return _width(row) >= _width(units) and count_values(row) < 2


def _has_units(row: Row) -> bool:
    """A row under the header that has units in some cells, and anything in the others."""
    units = [cell for cell in row if (unit := known_unit(bare_unit(cell))) and unit.name != "1"]
    others = [parse_header(cell) for cell in row if cell not in units]
    return len(units) > 1 and not main_roles(others) - {"time", "clock"} and count_values(row) < 2


def _is_units(row: Row) -> bool:
    cells = [cell.strip() for cell in row if cell.strip()]
    units = sum(1 for cell in cells if known_unit(bare_unit(cell)) or _UNIT_LIKE.fullmatch(cell.lower()))
    roles = main_roles([parse_header(cell) for cell in cells if not known_unit(bare_unit(cell))])
    return 2 * units >= len(cells) > 0 and not roles - {"clock"} and count_values(cells) < 2


def _width(row: Row) -> int:
    return max((i + 1 for i, cell in enumerate(row) if cell.strip()), default=0)


def _indent(row: Row) -> int:
    return next((i for i, cell in enumerate(row) if cell.strip()), -1)
