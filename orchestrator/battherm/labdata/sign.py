"""Which sign of the current is a discharge: by the format, checked against the voltage."""

import re
from typing import Any

import numpy as np

from battherm.labdata.matching import ColumnMapping
from battherm.labdata.vendors import OURS
from battherm.quantities.values import Array

_DISCHARGING = re.compile(r"^d$|dch|disch|dsch|entlad", re.IGNORECASE)
_CHARGING = re.compile(r"^c$|^cha$|chg|chrg|charg|laden", re.IGNORECASE)
_WORD = {1: "positive", -1: "negative"}
_OPTION = "`discharge: negative` or `discharge: positive` (battherm read: --discharge)"


def directions(states: Any) -> Array:
    """1 where a column of step names says discharge, -1 where it says charge, and else 0."""
    codes, names = states.factorize()
    texts = [str(name).strip() for name in names]
    signs = [1.0 if _DISCHARGING.search(text) else -1.0 if _CHARGING.search(text) else 0.0 for text in texts]
    return np.array([*signs, 0.0])[codes]


def discharge_factor(
    mapping: ColumnMapping, load: Array, voltage: Array | None, steps: Array | None, stated: str | None
) -> tuple[float | Array, str]:
    """What to multiply the current by so that a discharge is positive, and why."""
    table, vendor = mapping.table, mapping.vendor
    if not load.any():
        return 1.0, "no current flows"
    unsigned = load.min() >= -0.002 * load.max()
    if unsigned and steps is not None and _needs_steps(load, steps, stated):
        factor = np.where(steps == 0, -1.0, steps)
        if stated is None and _by_voltage(load * factor, voltage) < 0:
            raise table.error(f"the voltage rises in the steps that are called discharge. Say {_OPTION}.")
        return factor, "the current is unsigned, and the name of each step gives its direction"
    seen = _by_voltage(load, voltage)
    if stated:
        sign = 1 if stated == "positive" else -1
        if seen == -sign:
            table.note("sign", f"discharge is taken as {stated}, as stated, but the voltage rises with it.")
        return sign, f"discharge is {stated}, as stated"
    if unsigned and voltage is not None and _goes_both_ways(load, voltage):
        raise table.error(
            "the current has one sign, yet the voltage both climbs and falls under it. Export it with its "
            f"sign or its column of step names. If it does flow one way, say {_OPTION}."
        )
    usual = {"positive": 1, "negative": -1, None: 0}[vendor.discharge]
    # Loggers also write `Time [s]`. Only our exact header is a promise of our sign.
    loosely_ours = vendor is OURS and not any(header.text == "current [A]" for header in table.headers)
    if seen and (not usual or (loosely_ours and seen != usual)):
        return seen, f"discharge is {_WORD[seen]}, because the voltage falls with it"
    if not usual and steps is not None and (named := int(np.sign(load @ steps))):
        return named, f"discharge is {_WORD[named]}, by the names of the steps"
    if not usual:
        raise table.error(f"nothing shows which sign of the current is a discharge. Say {_OPTION}.")
    if seen == -usual:
        raise table.error(
            f"discharge is {_WORD[usual]} in {vendor.name} files, but here the voltage falls when the "
            f"current is {_WORD[seen]}. Check the file, and say {_OPTION}."
        )
    check = "the voltage agrees" if seen else "the voltage cannot confirm it"
    return usual, f"discharge is {_WORD[usual]} in {vendor.name} files, and {check}"


def _needs_steps(load: Array, steps: Array, stated: str | None) -> bool:
    flowing = steps[load > 0.002 * load.max()]
    return bool((flowing > 0).any() and (stated is None or (flowing < 0).any()))


def _by_voltage(load: Array, voltage: Array | None) -> int:
    """1 if the voltage falls under a positive load, -1 if it rises, and 0 if it does not tell."""
    if voltage is None:
        return 0
    known = np.isfinite(voltage)
    if not known.all():
        load, voltage = load[known], voltage[known]
    if len(load) < 2 or not load.any():
        return 0
    peak, changes, moves = np.abs(load).max(), np.diff(load), np.diff(voltage)
    level, is_edge = abs(voltage.mean()), np.abs(changes) > 0.1 * peak
    quiet = moves[~is_edge]
    quiet = quiet[:: len(quiet) // 10_000 + 1]
    noise = float(np.median(np.abs(quiet - np.median(quiet)))) if len(quiet) else 0.0
    # Two samples after each edge, because some loggers read the voltage late.
    edges = np.flatnonzero(is_edge)
    answers = (voltage[edges + 1] + voltage[np.minimum(edges + 2, len(load) - 1)]) / 2 - voltage[edges]
    votes = (-changes[edges] * answers)[np.abs(answers) > max(6 * noise, 2e-4 * level)]
    if len(votes) > len(edges) / 10 and abs(votes.sum()) > 0.5 * np.abs(votes).sum():
        return int(np.sign(votes.sum()))
    steady = ~is_edge & (np.abs(load[1:]) > 0.2 * peak)
    drift = -float(np.sign(load[1:][steady]) @ moves[steady])
    clear = abs(drift) > max(0.005 * level, 10 * noise * np.sqrt(len(edges) + 1))
    return int(np.sign(drift)) if clear else 0


def _goes_both_ways(load: Array, voltage: Array) -> bool:
    steady = (np.abs(np.diff(load)) < 0.02 * load.max()) & (load[1:] > 0.1 * load.max())
    travel = np.cumsum(np.nan_to_num(np.diff(voltage)) * steady)
    climb, fall = (np.max(way - np.minimum.accumulate(way)) for way in (travel, -travel))
    # More than a cold cell recovers as it warms up under load.
    return bool(min(climb, fall) > 0.15 * np.nanmax(np.abs(voltage)))
