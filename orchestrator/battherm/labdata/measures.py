"""A role's values in SI units, with sentinels and outliers taken out and reported."""

from typing import Any

import numpy as np

from battherm.labdata import placeholders
from battherm.labdata.cells import numbers
from battherm.labdata.headers import Unit, known_unit
from battherm.labdata.matching import ColumnMapping, si_of
from battherm.labdata.table import column_option
from battherm.labdata.unit_inference import unit_by_counter
from battherm.labdata.vendors import OURS
from battherm.quantities.values import Array

_COLDEST, _HOTTEST = 173.15, 1250.0
_HOTTEST_AS_A_RULE = 450.0
_SPIKE = 15.0
_HIGHEST_VOLTAGE = 1600.0
_LOWEST_CELL_VOLTAGE, _LOWEST_PACK_VOLTAGE = 1.5, 60.0


def measure(mapping: ColumnMapping, frame: Any, role: str, index: int) -> Array | None:
    """NaN stands for a missing reading. None is for a dead channel."""
    table = mapping.table
    values = numbers(table, frame[index])
    _refuse_if_text(mapping, role, index, frame[index], values)
    placeholders.blank_sentinels(values)
    if not np.isnan(values).all():
        unit = mapping.unit(role, index) or _evident_unit(mapping, frame, role, index, values)
        values = values * unit.scale + unit.offset
        mapping.meanings[index] = role if unit.name == "1" else f"{role}, in {unit.name}"
        if unit.si == "K":
            _blank_false_temperatures(mapping, role, index, values, unit)
        elif role == "voltage":
            _blank_false_voltages(mapping, index, values, unit)
        elif role == "soc":
            placeholders.blank_soc_placeholders(values)
        elif role == "fan" and np.nanmax(values) > 1:
            why = f"reaches {np.nanmax(values):g}, but a fan runs from 0 to 1"
            raise table.error(
                f"{table.label(index)} {why}. If it is in per cent, say "
                f"{column_option(role, table.reference(index), 'percent')}; otherwise scale or rename it."
            )
    missing = np.isnan(values)
    if missing.all():
        if mapping.is_given(role) and len(mapping.roles[role]) == 1:
            raise table.error(f"{table.label(index)} has no valid reading. Name another column for {role}.")
        dead(mapping, index, "has no valid reading")
        return None
    if missing.any():
        table.note(
            "missing",
            f"{table.label(index)} has no valid reading in {missing.sum():,} of {len(values):,} rows, first "
            f"at {table.row_word} {frame.index[missing.argmax()]}. "
            + ("They are left out." if si_of(role) in ("K", "V", "C", "Ohm") else "The last value is held."),
            frame.index[missing],
        )
    return values


def dead(mapping: ColumnMapping, index: int, why: str) -> None:
    """Report that a column is left out as a dead channel."""
    mapping.table.note("dead_channel", f"{mapping.table.label(index)} {why}, and is left out.")
    mapping.meanings[index] = "dead"


def _refuse_if_text(mapping: ColumnMapping, role: str, index: int, cells: Any, values: Array) -> None:
    """An odd cell is a missing reading. Many with digits are numbers that we would misread by skipping."""
    if cells.dtype.kind in "fiub":
        return
    texts = cells[np.isnan(values)].dropna().astype(str)
    if not (np.isnan(values).all() and (mapping.is_given(role) or role in ("current", "voltage"))):
        texts = texts[texts.str.contains(r"^[^#]*\d[^#]*$")]
        if len(texts) <= max(1, len(cells) / 1000):
            return
    if len(texts):
        raise mapping.table.error(
            f"{mapping.table.label(index)} holds '{texts.iloc[0][:40]}', which is not a number. "
            "Keep units and remarks out of its cells, or name another column under `columns`.",
            texts.index[0],
        )


def _middle(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known[:: len(known) // 10_000 + 1])) if len(known) else np.nan


def _evident_unit(mapping: ColumnMapping, frame: Any, role: str, index: int, values: Array) -> Unit:
    """Only where one unit alone makes sense of the values. Otherwise the error suggests the likeliest."""
    middle, peak, name, likely = _middle(values), np.nanmax(np.abs(values)), "", ""
    if role == "voltage":
        # No cell rests between 100 and 900 mV for most of a test, but a pack is there in volts.
        is_pack = abs(middle) < 900 and "soc" in mapping.roles
        name, likely = "V" if abs(middle) < 100 or is_pack else "", "mV" if abs(middle) > 900 else "V"
    elif si_of(role) == "K":
        name, likely = (
            "degC" if middle < 50 else "K" if 220 < middle < 380 else "",
            "degF" if 64 < middle < 110 else "",
        )
    elif role == "current":
        if unit := unit_by_counter(mapping, frame, role):
            return unit
        volts = (
            _middle(numbers(mapping.table, frame[mapping.roles["voltage"][0]]))
            if "voltage" in mapping.roles
            else 0
        )
        is_pack = _LOWEST_PACK_VOLTAGE < volts < 900 and "soc" in mapping.roles
        name, likely = "A" if is_pack and 5 < peak < 1500 else "", "mA" if peak >= 400 else "A"
    elif role == "frequency":
        name = "Hz"
    elif role == "soc":
        name = "%" if middle > 1.1 else "1"
    unit = known_unit(name)
    if unit is None:
        raise mapping.unit_error(role, index, likely=likely)
    if name != "1":
        mapping.table.note(
            "assumed_unit", f"{mapping.table.label(index)} has no unit. By its values it is in {name}."
        )
    return unit


def _blank_false_temperatures(
    mapping: ColumnMapping, role: str, index: int, kelvin: Array, unit: Unit
) -> None:
    middle = _middle(kelvin)
    raw = (middle - unit.offset) / unit.scale
    mislabelled = -60 < raw < 100 if unit.name == "K" else 220 < raw < 380 and middle > _HOTTEST_AS_A_RULE
    if mislabelled and not (role in mapping.given and mapping.given[role].unit):
        raise mapping.unit_error(
            role,
            index,
            f"reads about {raw:.4g}, which is unlikely in {unit.name}",
            "degC" if unit.name == "K" else "K",
        )
    kelvin[(kelvin < _COLDEST) | (kelvin > _HOTTEST)] = np.nan
    # A short table, or one of ours, may list the air's set points.
    if role != "T_ambient" or (len(kelvin) > 20 and mapping.roles.keys() & {"voltage", "soc"}):
        placeholders.blank_temperature_placeholders(kelvin, unit.offset, is_air=role == "T_ambient")
    steps = np.diff(kelvin)
    jumps = np.flatnonzero(np.abs(steps[:-1]) > _SPIKE)
    # In a file with few rows, or of the air, a short excursion may be meant.
    if len(kelvin) > 20 and role != "T_ambient":
        kelvin[jumps[np.abs(steps[jumps] + steps[jumps + 1]) < 1] + 1] = np.nan
    if mapping.vendor is not OURS and not mapping.is_given(role) and role != "T_ambient":
        stuck = np.nanmax(kelvin, initial=0) == np.nanmin(kelvin, initial=np.inf)
        if stuck and (raw == -40 or placeholders.is_temperature_placeholder(middle, unit.offset)):
            kelvin[:] = np.nan


def _blank_false_voltages(mapping: ColumnMapping, index: int, volts: Array, unit: Unit) -> None:
    middle = _middle(volts)
    unlikely = abs(middle) > _HIGHEST_VOLTAGE or (unit.name == "mV" and 0.002 < middle < 0.005)
    if unlikely and not ("voltage" in mapping.given and mapping.given["voltage"].unit):
        why = f"reads about {middle / unit.scale:.4g}, which is unlikely in {unit.name}"
        raise mapping.unit_error("voltage", index, why, "V" if unit.name == "mV" else "mV")
    if np.nanmax(volts) <= 0 and middle < -_LOWEST_CELL_VOLTAGE:
        np.negative(volts, out=volts)
        why = "is negative throughout, as with swapped leads. It is read as positive"
        mapping.table.note("sign", f"the voltage in {mapping.table.label(index)} {why}.")
    placeholders.blank_negated_voltages(volts)
    if middle > _LOWEST_PACK_VOLTAGE:
        placeholders.blank_pack_voltage_placeholders(volts, middle)
    if not volts.any() or np.nanmin(np.abs(volts[volts != 0]), initial=np.inf) > 0.5:
        volts[volts == 0] = np.nan
