"""Which of a file's tables is the log, and which others belong to it."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import Any

from battherm.errors import InputError, did_you_mean
from battherm.labdata.headers import Header
from battherm.labdata.sensors import is_temperature
from battherm.labdata.table import LabTable
from battherm.labdata.times import seconds
from battherm.labdata.vendors import COMMON_NAMES, main_roles

_MUCH_LONGER = 5


def main_table(tables: Sequence[LabTable], wanted: str | int | None, file: str) -> LabTable:
    """The log, with the temperatures that Neware and others put on a sheet of their own."""
    main = _chosen(tables, wanted, file)
    if main.container != "spreadsheet" or "current" not in main_roles(main.headers):
        return main
    groups: dict[tuple[Header, ...], list[LabTable]] = {}
    for table in tables:
        has_sensors = any(map(is_temperature, table.headers))
        if (
            has_sensors
            and table.length * _MUCH_LONGER > main.length / len(tables)
            and "current" not in main_roles(table.headers)
        ):
            groups.setdefault(tuple(table.headers), []).append(table)
    for group in groups.values():
        main = _with_sensors(main, group[0] if len(group) == 1 else _end_to_end(group))
    return main


def _with_sensors(main: LabTable, other: LabTable) -> LabTable:
    """Rows are paired by their record number, or else by their times if those are the same."""
    known = {header.text for header in main.headers}
    sensors = [
        i for i, header in enumerate(other.headers) if is_temperature(header) and header.text not in known
    ]
    if not sensors:
        return main
    positions = _paired_rows(main, other)
    if positions is None:
        main.note(
            "unread_column",
            f"sheet '{other.name}' holds {other.labels(sensors[:6])}, but its rows do not pair with those of "
            f"'{main.name}'. To join it by its clock, add `with: {{file: {main.file}, table: {other.name}}}`.",
        )
        return main
    first = len(main.headers)

    def fetch(wanted: Collection[int]) -> Any:
        frame = main.fetch({0, *(index for index in wanted if index < first)})
        further = other.fetch(sensors).reset_index(drop=True).reindex(positions)
        frame = frame.join(further.set_axis(frame.index).set_axis(range(first, first + len(sensors)), axis=1))
        return frame[sorted(wanted)]

    headers = [*main.headers, *(other.headers[index] for index in sensors)]
    return replace(main, headers=headers, fetch=fetch, name=f"{main.name} + {other.name}")


def _paired_rows(main: LabTable, other: LabTable) -> Any:
    """For each row of `main`, the place of its partner in `other`, or -1. None if nothing pairs them."""
    import pandas as pd

    for role in ("record", "time", "clock"):
        pattern = "|".join(COMMON_NAMES[role])
        columns = [
            [i for i, h in enumerate(t.headers) if re.fullmatch(pattern, h.key)] for t in (main, other)
        ]
        for here, there in product(*columns):
            ours, theirs = main.fetch([here])[here], other.fetch([there])[there]
            if ours.tolist() == theirs.tolist():
                return range(len(ours))
            if role == "record" and theirs.is_unique and 2 * ours.isin(theirs).sum() > len(theirs):
                return pd.Index(theirs).get_indexer(ours)
    return None


def _chosen(tables: Sequence[LabTable], wanted: str | int | None, file: str) -> LabTable:
    names = [table.name for table in tables]
    if wanted is not None:
        found = [t for t in tables if t.name == str(wanted)]
        found = found or [t for t in tables if t.name.casefold() == str(wanted).casefold()]
        if not found and isinstance(wanted, int) and 1 <= wanted <= len(tables):
            found = [tables[wanted - 1]]
        if not found:
            raise InputError(
                f"{file}: has no table '{wanted}'.{did_you_mean(str(wanted), filter(None, names))}"
            )
        tables = found[:1]
    tables = [table for table in tables if table.length]
    if not tables:
        raise InputError(f"{file}: has no rows of numbers. Check `table`, or export it again.")
    ranks = [len(main_roles(table.headers) - {"clock"}) for table in tables]
    best = [table for table, rank in zip(tables, ranks, strict=True) if rank == max(ranks)]
    longest = max(best, key=lambda table: table.length)
    alike = [table for table in best if table.headers == longest.headers]
    summaries = [
        t for t in best if t not in alike and max(ranks) and t.length * _MUCH_LONGER < longest.length
    ]
    if len(alike) + len(summaries) < len(best) or not _follow_on(alike):
        listed = ", ".join(table.name for table in best[:12]) + (", ..." if len(best) > 12 else "")
        raise InputError(
            f"{file}: holds several tables: {listed}. "
            f"Choose one with `table: {best[0].name}` (battherm read: --table)."
        )
    return alike[0] if len(alike) == 1 else _end_to_end(alike)


def _follow_on(tables: Sequence[LabTable]) -> bool:
    """Cyclers go on in a new sheet when one is full. Its clock then starts where the last one stopped."""
    if len(tables) == 1:
        return True
    clocks = [i for i, header in enumerate(tables[0].headers) if main_roles([header]) & {"time", "clock"}]
    for index in clocks:
        times = [seconds(table, index, table.fetch([index])[index].dropna(), None).values for table in tables]
        if all(
            len(a) > 1 and len(b) and 0 <= b[0] - a[-1] <= max(a[1:] - a[:-1]) for a, b in pairwise(times)
        ):
            return True
    return False


def _end_to_end(tables: Sequence[LabTable]) -> LabTable:
    def fetch(wanted: Collection[int]) -> Any:
        import pandas as pd

        frame = pd.concat([table.fetch(wanted) for table in tables], ignore_index=True)
        frame.index += 1
        return frame

    name = " + ".join(table.name for table in tables)
    return replace(
        tables[0],
        fetch=fetch,
        name=name,
        length=sum(table.length for table in tables),
        row_word="record",
        notices=[],
    )
