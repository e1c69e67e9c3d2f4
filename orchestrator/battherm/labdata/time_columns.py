"""Columns of times and dates whose headers are none of the usual ones."""

import re
from typing import Any

import numpy as np

from battherm.labdata.cells import numbers
from battherm.labdata.dates import EARLIEST_DATE, wall_clock
from battherm.labdata.matching import ColumnMapping
from battherm.labdata.times import holds_stamps
from battherm.labdata.vendors import PICOLOG

TIME_ROLES = ("time", "clock", "step_time")
_TIME_WORD = re.compile(r"time|\bdate|\bts\b|zeit|datum|时间|時間|時刻|시간")
_PART_OF_THE_TEST = re.compile(
    r"step|cycle|charg|remain|rest|pulse|delta|sampl|interval|period|limit|schritt"
)
_MOST_CANDIDATES = 4
_ROWS_ASKED = 50


def time_candidates(mapping: ColumnMapping) -> list[int]:
    """Free columns to fetch because they may hold the time, or the dates that check it."""
    headers, free = mapping.table.headers, mapping.free()
    if "clock" in mapping.roles or mapping.table.has_signals:
        return []
    named = [
        i
        for i in free
        if _TIME_WORD.search(headers[i].words) and not _PART_OF_THE_TEST.search(headers[i].key)
    ]
    unnamed = [] if mapping.roles.keys() & set(TIME_ROLES) else free[:3]
    return list(dict.fromkeys([*named[:_MOST_CANDIDATES], *unnamed]))


def assign_time_columns(mapping: ColumnMapping, frame: Any, candidates: list[int]) -> None:
    """Dates and h:mm:ss are known by their values. Plain numbers need a name, and have to rise."""
    table = mapping.table
    stamps = [index for index in candidates if holds_stamps(frame[index])]
    if not mapping.roles.keys() & set(TIME_ROLES):
        rising = [
            index
            for index in candidates
            if _TIME_WORD.search(table.headers[index].words)
            and not _PART_OF_THE_TEST.search(table.headers[index].key)
            and np.mean(np.diff(numbers(table, frame[index])) > 0 if len(frame) > 1 else 0) > 0.8
        ]
        unlabelled = [0] if mapping.vendor is PICOLOG and not table.headers[0].text else []
        if found := stamps or unlabelled or (rising if len(rising) == 1 else []):
            mapping.roles["time"] = found[:1]
        return
    for index in stamps:
        dates = wall_clock(table, index, frame[index].iloc[:_ROWS_ASKED])
        if dates is not None and np.nanmax(dates, initial=0) > EARLIEST_DATE:
            mapping.roles["clock"] = [index]
            return
