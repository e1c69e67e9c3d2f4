"""Which temperature is the cell's, which the air's, and which neither."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from battherm.labdata.channels import TEMPERATURES, ZERO_CELSIUS
from battherm.labdata.headers import Header, known_unit
from battherm.labdata.matching import ColumnMapping
from battherm.labdata.measures import dead, measure
from battherm.labdata.table import column_option, columns_option
from battherm.labdata.vendors import OURS
from battherm.quantities.values import Array

_IS_TEMPERATURE = re.compile(
    r"temp(?!s$|o)|thermo|^(aux)?(t|tc|ntc|rtd)\d+$|surface|ambient|^chambert$|温度|溫度|온도"
    r"|^t(amb|air|env|room|chamber|surf|skin|can|case|cell|batt?|pack|mean|avg)\d*$|^(cell|batt?|pack|amb)t\d*$"
)
_DIFFERENCE = re.compile(r"[Δδ∆]|\b[Tt][Cc]?\d+ ?[-−] ?[Tt]|\bT\w* [-−] T_?(amb|air|env|surf|c|m)|\bT_\w+-T_")
# The first pattern that fits a header's words decides.
_KINDS = {
    "other": r"cpu|circuit|board|pcb|mcu|fet\b|shunt|junction|\bcjc?\b|set|\bsp\b|chambersp|target|limit"
    r"|delta|\bd ?t\b|rise|diff|rate\b|spread|gradient|cool|water|oil\b|plate|block|sink|inlet|outlet|heater|\btec\b"
    r"|device|instrument|tester|cycler|logger|station|aux.*(max|min|ave)|dew|\bt[iy]re\b"
    r"|motor|inverter|engine|charger|exchanger|vent\b|defrost|\bfoot|\bhead\b|request|\b(no|id|num|number|index|idx)$"
    r"|(max|min).*(probe|subsystem|location|position)$|号$"
    r"|soll|kühl|wasser|platte|gerät|温差|温升|设定|目标|冷却|水|电机",
    "tab": r"\btab\b|\btab(anode|cath|pos|neg)|busbar|ableiter|极耳",
    "T_cabin": "cabin|innenraum",
    "chamber": r"chamber|oven|climat|incubator|kammer|schrank|\bluft|\b(t|temp)?air|\bev ?temp|enceinte|étuve|箱",
    "ambient": r"amb|\b(t|temp)?env|umgebung|outside|outdoor|\boat\b|au(ß|ss)en|环境|環境",
    "room": r"room|\blab\b|raum|室温",
    "T_core": r"core|internal|inner|inside|kern|内部",
    "T_max": r"max|highest|最高",
    "T_min": r"min(imum)?\b|\bmin|lowest|最低",
    "T_mean": r"mean|avg|average|mittel|平均",
    "cell": r"surf|cell|zell|\b(t|temp)?bat|skin|\bcan\b|case|pack|module|mid|positive|negative"
    r"|oberfl|akku|电池|电芯|单体|表面",
}
_CELL_CHANNELS = {"T_surface", "T_min", "T_max"}
_BY_KEY = {name.replace("_", "").lower(): name for name in TEMPERATURES}
_CLEAR_RISE, _CLEAR_SPREAD = 0.8, 1.5
_STAYS = 0.35  # of the cell's rise
_COMBINED: dict[str, Any] = {"T_min": np.min, "T_max": np.max}
_APART, _FAR_APART = 5.0, 10.0
_FAR_FROM_THE_AIR = 4.0


def find_sensors(mapping: ColumnMapping) -> dict[str, list[int]]:
    """Give a role to each column that names its channel, and sort the other sensors by kind."""
    kinds: dict[str, list[int]] = {}
    for index in mapping.free():
        header = mapping.table.headers[index]
        if not is_temperature(header):
            continue
        channel = _BY_KEY.get(header.key)
        if channel and channel in mapping.roles and not mapping.is_given(channel):
            kinds.setdefault("cell" if channel == "T_surface" else "other", []).append(index)
        elif channel:
            mapping.roles.setdefault(channel, [index])
        else:
            kinds.setdefault(_kind_among(header, mapping.table.headers), []).append(index)
            if mapping.vendor.own_channels and re.fullmatch(r"T_\w+", header.name, re.IGNORECASE):
                mapping.roles.setdefault(f"T_{header.name[2:]}", [index])
    return kinds


def is_temperature(header: Header) -> bool:
    """True if the unit, or else the name, is that of a temperature."""
    if unit := known_unit(header.unit):
        # `Cycle C` and `Capacitance/F` only look like one.
        bare = header.unit.lower() in ("c", "f", "k") and not re.search(r"[\[(]", header.text)
        named = header.key.startswith("t") or _IS_TEMPERATURE.search(header.key) or _kind(header)
        # Hioki counts its pulse inputs in `c`.
        other = re.search(r"capacit|charge|rate|^c[sp]$|^q$|^p\d+$", header.key)
        return unit.si == "K" and bool(named or not bare) and not other
    if re.search("[/%]", header.unit):
        return False
    return bool(_IS_TEMPERATURE.search(header.key)) or header.key in _BY_KEY or header.name[:2] in ("T", "T_")


def _kind_among(header: Header, headers: Sequence[Header]) -> str:
    """The kind, as the other headers correct it."""
    kind, place = _kind(header), re.sub("temp(erature)?$", "", header.key)
    # A dynamometer's `Test cell` is a room, and its humidity is logged.
    if kind == "cell" and any(
        re.fullmatch(f"{re.escape(place)}(rh|hum\\w*)", other.key) for other in headers
    ):
        return "chamber"
    # Beside the hottest cell, it is the temperature inside the BMS.
    if place == "internal" and any(is_temperature(other) and _kind(other) == "T_max" for other in headers):
        return "other"
    return kind


def _kind(header: Header) -> str:
    if _DIFFERENCE.search(header.name) or header.key == "auxt":  # Neware's `Aux. ΔT`, less its lost letter
        return "other"
    words = header.words.removesuffix(" ave").removesuffix(" last")
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, words)), "")


def temperatures(mapping: ColumnMapping, frame: Any, kinds: dict[str, list[int]]) -> dict[str, Array]:
    """The channels that the sorted sensors give, beside those that have a role already."""
    found = {}
    for channel, choices in {
        "T_ambient": ("chamber", "ambient", "room"),
        **{name: (name,) for name in ("T_core", "T_cabin", "T_min", "T_max", "T_mean")},
    }.items():
        for kind in choices:
            indices = _without_raw_sensor(mapping, kinds.get(kind, []))
            wanted = channel not in mapping.roles and channel not in found
            if wanted and (live := _live(mapping, frame, channel, indices)):
                found[channel] = _COMBINED.get(channel, np.mean)(list(live.values()), axis=0)
    if mapping.roles.keys() & _CELL_CHANNELS or (mapping.vendor.own_channels and "T_core" in mapping.roles):
        return found
    named = _live(mapping, frame, "T_surface", kinds.get("cell", ()))
    has_mean = "T_mean" in found or "T_mean" in mapping.roles
    live = named or ({} if has_mean else _live(mapping, frame, "T_surface", kinds.get("", ())))
    if not named:
        _refuse_if_unlike(mapping, live)
    if not live:
        return found | ({"T_surface": found["T_mean"]} if "T_mean" in found else {})
    stacked = np.array(list(live.values()))
    found["T_surface"] = stacked.mean(axis=0)
    if len(live) > 1:
        found = {"T_min": stacked.min(axis=0), "T_max": stacked.max(axis=0)} | found
        note_if_apart(mapping, list(live), stacked)
    elif named and "T_max" in found and not has_mean:
        # A BMS gives the pack's own temperature beside that of its hottest cell.
        found["T_mean"] = found["T_surface"]
        mapping.meanings[next(iter(live))] += ", and T_mean"
    if named and "T_ambient" not in found and "T_ambient" not in mapping.roles:
        found |= _air_beside(mapping, frame, kinds.get("", []), found["T_surface"])
    return found


def _without_raw_sensor(mapping: ColumnMapping, indices: list[int]) -> list[int]:
    """A car logs `Ambient Temperature Sensor`, which its own heat warms, beside the corrected value."""
    keys = {mapping.table.headers[index].key for index in indices}
    return [i for i in indices if not any(mapping.table.headers[i].key == f"{key}sensor" for key in keys)]


def _air_beside(mapping: ColumnMapping, frame: Any, numbered: list[int], cell: Array) -> dict[str, Array]:
    """A numbered sensor beside the cell's named ones is the air's only if it stays cool while the cell warms."""
    table, pattern = mapping.table, mapping.vendor.air_beside
    index = next((i for i in numbered if pattern and re.fullmatch(pattern, table.headers[i].key)), None)
    air = None if index is None else measure(mapping, frame, "T_ambient", index)
    if index is None or air is None:
        return {}
    if _rise(air) > max(_CLEAR_RISE, _STAYS * _rise(cell)):
        del mapping.meanings[index]
        return {}
    table.note(
        "assumed_sensor",
        f"{table.label(index)} is taken as the air, as it moves by {_rise(air):.1f} K and the cell by "
        f"{_rise(cell):.1f} K. To confirm it, say {column_option('T_ambient', table.reference(index))}.",
    )
    return {"T_ambient": air}


def _rise(readings: Array) -> float:
    known = readings[np.isfinite(readings)]
    return float(np.ptp(np.percentile(known, [0.1, 99.9]))) if len(known) else 0.0


def note_if_apart(mapping: ColumnMapping, indices: Sequence[int], stacked: Array) -> None:
    """The mean of sensors that are far apart is the temperature of no place on the cell."""
    spreads = np.ptp(stacked, axis=0)
    spread = np.nanmax(spreads, initial=0)
    if spread > _APART and (spread > _FAR_APART or spread > _STAYS * _rise(stacked.max(axis=0))):
        table, readings = mapping.table, stacked[:, np.nanargmax(spreads)]
        hottest, coolest = indices[int(readings.argmax())], indices[int(readings.argmin())]
        table.note(
            "sensors_apart",
            f"the cell's sensors are up to {spread:.1f} K apart ({table.label(hottest)} and {table.label(coolest)}). "
            f"T_surface is their mean. If one has come loose, name the others, as in "
            f"{column_option('T_surface', table.reference(hottest))}.",
        )


def check_temperatures(mapping: ColumnMapping, channels: dict[str, Array]) -> None:
    """Compare the temperature channels with each other, and take out an air channel that is unplugged."""
    table = mapping.table
    if {"T_min", "T_max"} <= channels.keys() and np.mean(channels["T_min"] > channels["T_max"] + 1) > 0.05:
        table.note(
            "sensor_conflict", "T_min is above T_max. Check their columns, and name them under `columns`."
        )
    cell = next(
        (channels[name] for name in ("T_surface", "T_min", "T_max", "T_core") if name in channels), None
    )
    air = channels.get("T_ambient")
    if cell is None or air is None or np.nanmin(air) != np.nanmax(air) or np.isnan(cell).all():
        return
    level = round(np.nanmin(air) - ZERO_CELSIUS, 6)
    if level not in (0, -40):
        return
    above = cell[np.isfinite(cell)] - np.nanmin(air)
    # A cell that was put into a cold chamber starts far from the air too, but then it nears it.
    nears = above.min() < above[0] - 1.5 if above[0] > 0 else np.median(above) > -_FAR_FROM_THE_AIR / 2
    if abs(above[0]) < _FAR_FROM_THE_AIR or nears:
        return
    why = f"reads exactly {level:g} degC throughout, while the cell starts at {level + above[0]:.1f} degC"
    if mapping.is_given("T_ambient") or mapping.vendor is OURS:
        table.note("sensor_conflict", f"the air {why}. If its sensor is unplugged, give `T_ambient`.")
        return
    del channels["T_ambient"]
    for index in [index for index, meaning in mapping.meanings.items() if meaning.startswith("T_ambient")]:
        dead(mapping, index, why)


def _live(mapping: ColumnMapping, frame: Any, channel: str, indices: Sequence[int]) -> dict[int, Array]:
    read = {index: measure(mapping, frame, channel, index) for index in indices}
    live = {index: values for index, values in read.items() if values is not None}
    if len(live) > 1:
        counts = {index: np.isfinite(values).sum() for index, values in live.items()}
        spans = {index: np.nanmax(values) - np.nanmin(values) for index, values in live.items()}
        for index in list(live):
            if 2 * counts[index] < max(counts.values()):
                dead(mapping, index, "is missing for most of the test")
                del live[index]
            elif spans[index] == 0 and max(spans[other] for other in live) > _CLEAR_SPREAD:
                dead(mapping, index, "never changes while the other sensors do")
                del live[index]
    return live


def _refuse_if_unlike(mapping: ColumnMapping, live: dict[int, Array]) -> None:
    """Sensors that are only numbered are all on the cell only if they move together."""
    if len(live) < 2:
        return
    stacked = np.array(list(live.values()))
    stacked = stacked[:, np.isfinite(stacked).all(axis=0)]
    if not stacked.size:
        return
    rises = np.ptp(np.percentile(stacked, [0.1, 99.9], axis=1), axis=0)
    spread = np.percentile(np.ptp(stacked, axis=0), 99.9)
    one_stays = rises.max() > _CLEAR_RISE and rises.min() < _STAYS * rises.max()
    if one_stays or spread > max(_CLEAR_SPREAD, 0.5 * rises.max()):
        table = mapping.table
        moves = ", ".join(f"{table.label(i)} by {rise:.1f} K" for i, rise in zip(live, rises, strict=True))
        warmest, coolest = (table.reference(list(live)[pick]) for pick in (rises.argmax(), rises.argmin()))
        likely = {"T_surface": (warmest, None)} | ({"T_ambient": (coolest, None)} if one_stays else {})
        raise table.error(
            f"its sensors move apart ({moves}), so one may be in the air. "
            f"Name the cell's and the air's, likely {columns_option(likely)}."
        )
