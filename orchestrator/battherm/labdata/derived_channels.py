"""Channels that no single column holds."""

from typing import Any

import numpy as np

from battherm.labdata.cells import numbers
from battherm.labdata.charge import current_from_counter
from battherm.labdata.matching import ColumnMapping
from battherm.labdata.measures import measure
from battherm.labdata.table import column_option
from battherm.quantities.values import Array

_NET_COUNTERS = ("qqo", "netcapacity", "ahaccu", "ahakku", "dq")


def combine_columns(mapping: ColumnMapping, frame: Any, channels: dict[str, Array]) -> None:
    """Complete the charge, the voltage and the current in place, where the file holds them in parts."""
    if "charge" in channels and mapping.table.headers[mapping.roles["charge"][0]].key == "dq":
        channels["charge"] = np.nancumsum(channels["charge"])  # BioLogic's charge since the row before
    _subtract_counter_electrode(mapping, frame, channels)
    _subtract_charging_current(mapping, frame, channels)


def derive_current(mapping: ColumnMapping, time: Array, channels: dict[str, Array]) -> None:
    """Without a current, a counter that has a sign gives it."""
    if channels.keys() & {"current", "power"} or "current" in mapping.roles:
        return
    key = mapping.table.headers[mapping.roles["charge"][0]].key if "charge" in channels else ""
    if key in _NET_COUNTERS:
        channels["current"] = current_from_counter(time, channels["charge"])
        mapping.table.note(
            "derived_current",
            f"has no current. The mean current between rows is taken from "
            f"{mapping.table.label(mapping.roles['charge'][0])}.",
        )


def _subtract_counter_electrode(mapping: ColumnMapping, frame: Any, channels: dict[str, Array]) -> None:
    """In a cell with three electrodes, `Ewe` and `Ece` are each measured against the reference."""
    if "counter_electrode" not in mapping.roles or "voltage" not in channels or mapping.is_given("voltage"):
        return
    working, counter = mapping.roles["voltage"][0], mapping.roles["counter_electrode"][0]
    unit = mapping.stated_unit("counter_electrode", counter)
    if mapping.table.headers[working].key == "ewe" and unit:
        channels["voltage"] -= unit.scale * numbers(mapping.table, frame[counter])
        mapping.meanings[counter] = f"subtracted from {mapping.table.label(working)} for the cell's voltage"


def _subtract_charging_current(mapping: ColumnMapping, frame: Any, channels: dict[str, Array]) -> None:
    """Some logs give each direction of the current its own column."""
    if "charging_current" not in mapping.roles or "current" not in channels:
        return
    table, index = mapping.table, mapping.roles["charging_current"][0]
    charging = measure(mapping, frame, "current", index)
    outward, inward = np.abs(channels["current"]), np.abs(0.0 if charging is None else charging)
    if np.nansum(np.minimum(outward, inward)) > 0.05 * np.nansum(np.maximum(outward, inward)):
        raise table.error(
            f"{table.labels([*mapping.roles['current'], index])} flow at the same time, so they are not the two "
            f"directions of one current. Name the battery's, as in {column_option('current')}."
        )
    channels["current"] = np.where(
        np.isnan(outward) & np.isnan(inward), np.nan, np.nan_to_num(outward) - np.nan_to_num(inward)
    )
    mapping.meanings[index] = f"subtracted from {table.label(mapping.roles['current'][0])} for the current"
