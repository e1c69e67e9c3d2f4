"""Which temperature is the cell's, which the air's, and which neither."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from battherm.labdata.channels import TEMPERATURES
from battherm.labdata.headers import Header, known_unit
from battherm.labdata.matching import ColumnMapping
from battherm.labdata.measures import dead, measure
from battherm.labdata.table import column_option
from battherm.labdata.vendors import OURS
from battherm.quantities.values import Array

_IS_TEMPERATURE = re.compile(r"temp(?!s$|o)|thermo|^(aux)?(t|tc|ntc|rtd)\d+$|surface|ambient|^chambert$")
# The first pattern that fits a header's words decides.
_KINDS = {
    "other": r"cpu|circuit|board|pcb|mcu|fet\b|shunt|junction|\bcjc?\b|set|\bsp\b|chambersp|target|limit"
    r"|delta|\bdt\b|rise|diff|rate\b|cool|water|oil\b|plate|block|sink|inlet|outlet|heater|\btec\b"
    r"|device|instrument|tester|cycler|logger|aux.*(max|min|ave)|\baux t$"
    r"|\btab\b|\btab(anode|cath|pos|neg)|busbar",
    "T_cabin": "cabin",
    "chamber": r"chamber|oven|climat|incubator|kammer|\b(t|temp)?air",
    "ambient": r"amb|\b(t|temp)?env|umgebung|outside",
    "room": r"room|\blab\b|raum",
    "T_core": r"core|internal|inner|inside|kern",
    "T_max": r"max|highest",
    "T_min": r"min(imum)?\b|\bmin|lowest",
    "cell": r"surf|cell|zell|\b(t|temp)?bat|skin|\bcan\b|case|pack|module|mid|positive|negative",
}
_CELL_CHANNELS = {"T_surface", "T_min", "T_max"}
_BY_KEY = {name.replace("_", "").lower(): name for name in TEMPERATURES}
_CLEAR_RISE, _CLEAR_SPREAD = 0.8, 1.5


def find_sensors(mapping: ColumnMapping) -> dict[str, list[int]]:
    """Give a role to each column that names its channel, and sort the other sensors by kind."""
    kinds: dict[str, list[int]] = {}
    for index in mapping.free():
        header = mapping.table.headers[index]
        if not _is_temperature(header):
            continue
        channel = _BY_KEY.get(header.key)
        if channel and channel in mapping.roles and not mapping.is_given(channel):
            kinds.setdefault("cell" if channel == "T_surface" else "other", []).append(index)
        elif channel:
            mapping.roles.setdefault(channel, [index])
        else:
            kinds.setdefault(_kind(header), []).append(index)
            if mapping.vendor is OURS and re.fullmatch(r"T_\w+", header.name, re.IGNORECASE):
                mapping.roles.setdefault(f"T_{header.name[2:]}", [index])
    if "cell" in kinds and mapping.vendor.air_beside:
        air = [
            i
            for i in kinds.get("", ())
            if re.fullmatch(mapping.vendor.air_beside, mapping.table.headers[i].key)
        ]
        kinds.setdefault("chamber", air[:1])
    return kinds


def _is_temperature(header: Header) -> bool:
    if unit := known_unit(header.unit):
        # `Cycle C` and `Capacitance/F` only look like one.
        bare = header.unit.lower() in ("c", "f", "k") and not re.search(r"[\[(]", header.text)
        named = header.key.startswith("t") or _IS_TEMPERATURE.search(header.key) or _kind(header)
        other = re.search("capacit|charge|rate|^c[sp]$|^q$", header.key)
        return unit.si == "K" and bool(named or not bare) and not other
    if re.search("[/%]", header.unit):
        return False
    return bool(_IS_TEMPERATURE.search(header.key)) or header.key in _BY_KEY or header.name[:2] == "T_"


def _kind(header: Header) -> str:
    words = " ".join(re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", header.name).lower()))
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, words)), "")


def temperatures(mapping: ColumnMapping, frame: Any, kinds: dict[str, list[int]]) -> dict[str, Array]:
    """The channels that the sorted sensors give, beside those that have a role already."""
    found = {}
    for channel, choices in {
        "T_ambient": ("chamber", "ambient", "room"),
        **{name: (name,) for name in ("T_core", "T_cabin", "T_min", "T_max")},
    }.items():
        for kind in choices:
            wanted = channel not in mapping.roles and channel not in found
            if wanted and (live := _live(mapping, frame, channel, kinds.get(kind, ()))):
                found[channel] = np.mean(list(live.values()), axis=0)
    if mapping.roles.keys() & _CELL_CHANNELS or (mapping.vendor is OURS and "T_core" in mapping.roles):
        return found
    live = _live(mapping, frame, "T_surface", kinds.get("cell", ()))
    if not live:
        live = _live(mapping, frame, "T_surface", kinds.get("", ()))
        _refuse_if_unlike(mapping, live)
    if live:
        stacked = np.array(list(live.values()))
        found["T_surface"] = stacked.mean(axis=0)
        if len(live) > 1:
            found = {"T_min": stacked.min(axis=0), "T_max": stacked.max(axis=0)} | found
    return found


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
    one_stays = rises.max() > _CLEAR_RISE and rises.min() < 0.35 * rises.max()
    if one_stays or spread > max(_CLEAR_SPREAD, 0.5 * rises.max()):
        table = mapping.table
        moves = ", ".join(f"{table.label(i)} by {rise:.1f} K" for i, rise in zip(live, rises, strict=True))
        option = column_option("T_surface", table.reference(list(live)[rises.argmax()]))
        raise table.error(
            f"its sensors move apart ({moves}), so one may be in the air. "
            f"Name the cell's, such as {option}, and the air's as T_ambient."
        )
