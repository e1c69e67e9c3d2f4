"""Which temperature is the cell's, which the air's, and which neither."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from battherm.labdata.channels import HIGHEST_CELL_VOLTAGE, TEMPERATURES, ZERO_CELSIUS
from battherm.labdata.headers import Header, known_unit, multiple_of_unit, parse_header
from battherm.labdata.matching import ColumnMapping
from battherm.labdata.measures import dead, measure
from battherm.labdata.table import LabTable, column_option, columns_option
from battherm.labdata.vendors import OURS
from battherm.quantities.values import Array

_IS_TEMPERATURE = re.compile(
    r"temp(?!s$|o)|thermo|^(aux)?(t|tc|ntc|rtd)\d+$|surface|ambient|^chambert$|温度|溫度|온도"
    r"|^t(amb|air|env|room|chamber|surf|skin|can|case|cell|batt?|pack|mean|avg)\d*$|^(cell|batt?|pack|amb)t\d*$"
)
_DIFFERENCE = re.compile(
    r"[Δδ∆]|\b[Tt][Cc]?\d+ ?[-−] ?[Tt]|\bT\w* [-−] T_?(amb|air|env|surf|c|m)|\bT_\w+-T_|^T ?[-−] ?T"
)
# The first pattern that fits a header's words decides.
_KINDS = {
    "other": r"cpu|circuit|board|pcb|mcu|fet\b|shunt|junction|\bcjc?\b|set|\bsp\b|chambersp|target|limit"
    r"|delta|\bd ?t\b|rise|diff|rate\b|spread|gradient|cool|water|oil\b|plate|block|sink|inlet|outlet|heater|\btec\b"
    r"|device|instrument|tester|cycler|logger|station|aux.*(max|min|ave)|dew|\bt[iy]re\b"
    r"|motor|inverter|engine|charger|exchanger|vent\b|defrost|\bfoot|\bhead\b|request|\b(no|id|num|number|index|idx)$"
    r"|(max|min).*(probe|subsystem|location|position|\bpos|\bsn|seq|code)$|号$"
    r"|\b(count|status|flag|alarm|warning|fault|valid|ok|slope|error|offset)$"
    r"|\bsv\b|\bstd|deviation|increase|change|\bgap\b|excess|allowed|threshold|cut ?off|\bbath\b"
    r"|\bover ?temp|übertemp|peltier|chiller"
    r"|stator|rotor|winding|igbt|dcdc|\bobc\b|contactor|relay|\bfuse\b|resistor|fuel|brake|gearbox|transmission"
    r"|compressor|evaporator|condenser|refrigerant|\bseat\b"
    r"|soll|kühl|wasser|platte|gerät|anstieg|erhöhung|änderung|abweichung|grenz"
    r"|[温溫][差升]|设[定置]|設定|目标|[上下]限|冷却|水|电机",
    "tab": r"\btab\b|\btab(anode|cath|pos|neg)|busbar|ableiter|\bpol(temp|\b)|极耳",
    "T_cabin": "cabin|innenraum",
    "chamber": r"chamber|oven|climat|incubator|kammer|schrank|\bluft|\b(t|temp)?air|\bev ?temp|enceinte|étuve|箱"
    r"|freezer|fridge|refrigerator|cabinet|furnace|thermostat|恒温槽|챔버",
    "ambient": r"amb|\b(t|temp)?env|\bt?umg|umgebung|outside|outdoor|surround|\boat\b|^t ?inf$|au(ß|ss)en"
    r"|环境|環境|周囲|雰囲気|주변",
    "room": r"room|\blab\b|raum|室温",
    "T_core": r"core|internal|inner|inside|kern|内部",
    "T_max": r"max|highest|最高",
    "T_min": r"min(imum)?\b|\bmin|lowest|最低",
    "T_mean": r"mean|avg|average|mittel|平均",
    "cell": r"surf|cell|zell|\b(t|temp|hv)?bat|skin|\bcan\b|case|pack|module|mid|positive|negative"
    r"|oberfl|akku|gehäuse|[电電]池|[电電]芯|单体|表面|セル|셀|배터리",
}
_SAYS_NO_PLACE = re.compile(
    r"t|temp\w*|aux\w*|tc|tu|ntc|rtd|pt|thermo\w*|thermistor|sensor|probe|ch|channel|log|ext|external|measured"
    r"|untitled|last|ave|c|f|k|deg\w*|celsius|fahrenheit|kelvin|sample|dut|prüfling|[辅助通道温溫度온도]+"
)
_CALCULATED = re.compile(r"\bsim(ulat\w+)?\b|\bmodel|predict|estimat")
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
            kinds.setdefault(_kind_among(index, mapping.table), []).append(index)
            if mapping.vendor.own_channels and re.fullmatch(r"T_\w+", header.name, re.IGNORECASE):
                mapping.roles.setdefault(f"T_{header.name[2:]}", [index])
    return kinds


def is_temperature(header: Header) -> bool:
    """True if the unit, or else the name, is that of a temperature."""
    # `Temperature (deg)` is no angle, and `0.1C` without a degree sign may be a rate.
    unit = known_unit(header.unit) or (multiple_of_unit(header.unit) if "°" in header.unit else None)
    if unit and unit.name != "deg":
        # `Cycle C` and `Capacitance/F` only look like one.
        bare = header.unit.lower() in ("c", "f", "k") and not re.search(r"[\[(]", header.text)
        named = header.key.startswith("t") or _IS_TEMPERATURE.search(header.key) or _kind(header)
        # Hioki counts its pulse inputs in `c`.
        other = re.search(r"capacit|charge|rate|^c[sp]$|^q$|^p\d+$", header.key)
        return unit.si == "K" and bool(named or not bare) and not other
    if re.search("[/%]", header.unit):
        return False
    return bool(_IS_TEMPERATURE.search(header.key)) or header.key in _BY_KEY or header.name[:2] in ("T", "T_")


def _kind_among(index: int, table: LabTable) -> str:
    """The kind, as the other headers correct it."""
    header, headers = table.headers[index], table.headers
    sensors = [other for other in headers if other is not header and is_temperature(other)]
    kind, place = _kind(header), re.sub("temp(erature)?$", "", header.key)
    # A dynamometer's `Test cell` is a room, and its humidity is logged.
    if kind == "cell" and any(
        re.fullmatch(f"{re.escape(place)}(rh|hum\\w*)", other.key) for other in headers
    ):
        return "chamber"
    if place == "testcell" and any("bat" in other.key for other in sensors):
        return "chamber"
    # Beside the hottest cell, it is the temperature inside the BMS.
    if place == "internal" and any(_kind(other) == "T_max" for other in sensors):
        return "other"
    if _CALCULATED.search(header.words) and any(
        _kind(other) == kind and not _CALCULATED.search(other.words) for other in sensors
    ):
        return "other"
    # In a header of two rows, the other row may name the place.
    places = (_kind(parse_header(row[index])) for row in table.other_names if index < len(row))
    return kind or next((each for each in places if each in ("chamber", "ambient", "room", "cell")), "")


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
        _note_if_place_is_unknown(mapping, live)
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
    if cell is None or air is None or np.isnan(cell).all():
        return
    _compare_cell_and_air(mapping, cell, air, channels.get("voltage"))
    if np.nanmin(air) != np.nanmax(air):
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


def _compare_cell_and_air(mapping: ColumnMapping, cell: Array, air: Array, voltage: Array | None) -> None:
    both = np.isfinite(cell) & np.isfinite(air)
    if not both.any() or mapping.vendor is OURS:
        return
    cell, air = cell[both] - ZERO_CELSIUS, air[both] - ZERO_CELSIUS
    if cell.min() > air.max() + 2 * _FAR_APART and abs((cell[0] - 32) / 1.8 - air[0]) < 1:
        mapping.table.note(
            "sensor_conflict",
            f"the cell starts at {cell[0]:.1f} degC, and the air at {air[0]:.1f} degC, which is as many degF. "
            f"If the cell's sensor is in degF, say {column_option('T_surface', 'NAME', 'degF')}.",
        )
    # A pack is too heavy to follow the air within a drive.
    is_one_cell = voltage is not None and np.nanmax(voltage, initial=0) < HIGHEST_CELL_VOLTAGE
    if is_one_cell and _rise(air) > _APART and _rise(cell) < 0.15 * _rise(air) and np.mean(air - cell) > 1:
        mapping.table.note(
            "sensor_conflict",
            f"the air moves by {_rise(air):.1f} K, and the cell by only {_rise(cell):.1f} K. If their sensors are "
            f"swapped, say {columns_option({'T_surface': ('NAME', None), 'T_ambient': ('NAME', None)})}.",
        )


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


def _note_if_place_is_unknown(mapping: ColumnMapping, live: dict[int, Array]) -> None:
    """`Box temperature` names a place, but none that we know, and a cell under load would warm."""
    if len(live) != 1 or "current" not in mapping.roles:
        return
    table, [(index, readings)] = mapping.table, live.items()
    words = table.headers[index].words.split()
    if _rise(readings) < _CLEAR_RISE and not all(map(_SAYS_NO_PLACE.fullmatch, words)):
        table.note(
            "assumed_sensor",
            f"{table.label(index)} is taken as the cell, but it moves by only {_rise(readings):.1f} K. "
            f"If it is in the air, say {column_option('T_ambient', table.reference(index))}.",
        )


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
        # A sensor that the cell never comes near is more likely unplugged than in the air.
        is_air = one_stays and np.abs(stacked[rises.argmax()] - stacked[rises.argmin()]).min() < _FAR_APART
        likely = {"T_surface": (warmest, None)} | ({"T_ambient": (coolest, None)} if is_air else {})
        raise table.error(
            f"its sensors move apart ({moves}), so one may be in the air. "
            f"Name the cell's and the air's, likely {columns_option(likely)}."
        )
