"""Which sign of the current is a discharge: by the format, checked against the voltage and the state of charge."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from battherm.labdata.matching import ColumnMapping
from battherm.labdata.state_of_charge import in_stretches
from battherm.labdata.vendors import OURS
from battherm.quantities.values import Array

_DISCHARGING = re.compile(r"^d$|^d_|^c[cprv]+_?d$|^ela$|dch|disch|dsch|entlad|放电", re.IGNORECASE)
_CHARGING = re.compile(r"^c$|^c_|^c[cprv]+_?c$|^cha$|^lad$|chg|chrg|charg|laden|ladung|充电", re.IGNORECASE)
_NEGLIGIBLE, _NOISE = 5e-6, 5e-3  # A
_SHORTEST_PULSE = 4  # samples
_WORD = {1: "positive", -1: "negative"}
_SIGN = {word: sign for sign, word in _WORD.items()}
_OPTION = "`discharge: negative` or `discharge: positive` (battherm read: --discharge)"


def directions(states: Any) -> Array:
    """1 where a column of step names says discharge, -1 where it says charge, and else 0."""
    codes, names = states.factorize()
    texts = [str(name).strip() for name in names]
    signs = [1.0 if _DISCHARGING.search(text) else -1.0 if _CHARGING.search(text) else 0.0 for text in texts]
    return np.array([*signs, 0.0])[codes]


def counted_directions(load: Array, charged: Array, discharged: Array) -> Array:
    """1 where only the counter of discharge grows, -1 where only that of charge does, and else 0."""
    ways = (np.diff(np.abs(discharged)) > 0).astype(float) - (np.diff(np.abs(charged)) > 0)
    before, after = np.append(0.0, ways), np.append(ways, 0.0)
    # A row between two steps belongs to the one whose current it has.
    changes = np.abs(np.diff(load))
    looks_back = np.append(np.inf, changes) <= np.append(changes, np.inf)
    return np.where((looks_back & (before != 0)) | (after == 0), before, after)


@dataclass(frozen=True)
class Evidence:
    """What else a file holds about the direction of its load, row by row.

    `steps` are those of `directions`, and `counted` those of `counted_directions`.
    `unbroken` is False for each interval that is a gap or a pause.
    """

    time: Array
    unbroken: Any
    voltage: Array | None
    soc: Array | None
    steps: Array | None
    counted: Array | None = None


def discharge_factor(
    mapping: ColumnMapping, load: Array, evidence: Evidence, stated: str | None
) -> tuple[float | Array, str]:
    """What to multiply the current by so that a discharge is positive, and why."""
    table, vendor, steps = mapping.table, mapping.vendor, evidence.steps
    if not load.any():
        return 1.0, "no current flows"
    unsigned = load.min() >= -0.002 * load.max()
    if unsigned and steps is not None and _needs_steps(load, steps, stated):
        factor = np.where(steps == 0, -1.0, steps)
        if stated is None and _by_voltage(load * factor, evidence) < 0:
            raise table.error(f"the voltage rises in the steps that are called discharge. Say {_OPTION}.")
        return factor, "the current is unsigned, and the name of each step gives its direction"
    if unsigned and evidence.counted is not None and _is_counted_both_ways(load, evidence.counted, evidence):
        factor = np.where(evidence.counted == 0, -1.0, evidence.counted)
        return factor, "the current is unsigned, and the counters of charge and discharge give its direction"
    is_negligible = np.abs(load).max() <= _NEGLIGIBLE and (steps is None or not steps.any())
    by_voltage, by_soc = _by_voltage(load, evidence), _by_soc(load, evidence)
    seen, shown_by = (by_voltage, "the voltage") if by_voltage else (by_soc, "the state of charge")
    if by_voltage * by_soc < 0:
        table.note(
            "sign",
            f"the state of charge rises while the voltage shows a discharge. Check it, and say {_OPTION}.",
        )
    if stated:
        if seen == -_SIGN[stated]:
            table.note("sign", f"discharge is taken as {stated}, as stated, but {shown_by} rises with it.")
        return _SIGN[stated], f"discharge is {stated}, as stated"
    if unsigned and not is_negligible and _goes_both_ways(load, evidence):
        raise table.error(
            "the current has one sign, yet the voltage both climbs and falls under it. Export it with its "
            f"sign or its column of step names. If it does flow one way, say {_OPTION}."
        )
    named = 0 if steps is None else int(np.sign(load @ steps))
    if vendor.discharge:
        return _formats_sign(
            mapping, 0 if is_negligible else seen, shown_by, named, is_negligible or _is_noise(load)
        )
    if seen:
        return seen, f"discharge is {_WORD[seen]}, because {shown_by} falls with it"
    if named:
        return named, f"discharge is {_WORD[named]}, by the names of the steps"
    if is_negligible or (evidence.voltage is not None and _is_noise(load)):
        return _SIGN[
            vendor.usual_discharge or "positive"
        ], "the current is only noise, so its sign does not matter"
    if not vendor.usual_discharge:
        raise table.error(f"nothing shows which sign of the current is a discharge. Say {_OPTION}.")
    _note_unconfirmed(mapping, vendor.usual_discharge)
    return _SIGN[
        vendor.usual_discharge
    ], f"discharge is taken as {vendor.usual_discharge}, but nothing confirms it"


def _formats_sign(
    mapping: ColumnMapping, seen: int, shown_by: str, named: int, is_noise: bool
) -> tuple[float, str]:
    vendor = mapping.vendor
    usual = _SIGN[vendor.discharge or "positive"]
    if seen == -usual:
        message = (
            f"discharge is {_WORD[usual]} in {vendor.name} files, but here {shown_by} falls when the current is "
            f"{_WORD[seen]}. Check the file, and say {_OPTION}. By {shown_by}, it is {_WORD[seen]}."
        )
        if shown_by == "the voltage":
            raise mapping.table.error(message)
        mapping.table.note("sign", message)
    elif not seen and named != usual and not is_noise and vendor is not OURS:
        _note_unconfirmed(mapping, _WORD[usual])
    check = (
        f"{shown_by} agrees"
        if seen == usual
        else "the names of the steps agree"
        if named == usual
        else "nothing confirms it"
    )
    return usual, f"discharge is {_WORD[usual]} in {vendor.name} files, and {check}"


def _note_unconfirmed(mapping: ColumnMapping, taken: str) -> None:
    mapping.table.note(
        "sign_unconfirmed",
        f"discharge is taken as {taken}, but nothing in the file confirms it. Say {_OPTION}.",
    )


def _is_noise(load: Array) -> bool:
    """Small readings that come singly, or that change their sign from row to row."""
    if np.abs(load).max() > _NOISE:
        return False
    return bool(load[1:] @ load[:-1] < 0.5 * (load @ load))


def _by_soc(load: Array, evidence: Evidence) -> int:
    """1 if the state of charge falls under a positive load, -1 if it rises, and 0 if it does not tell."""
    if evidence.soc is None:
        return 0
    passed = load[:-1] * np.diff(evidence.time) * evidence.unbroken
    charge, falls = in_stretches(passed, -np.diff(evidence.soc) * evidence.unbroken)
    votes = charge * falls
    is_clear = np.abs(falls).sum() >= 0.003 and abs(votes.sum()) > 0.8 * np.abs(votes).sum()
    return int(np.sign(votes.sum())) if is_clear else 0


def _is_counted_both_ways(load: Array, counted: Array, evidence: Evidence) -> bool:
    flowing = counted[load > 0.002 * load.max()]
    is_clear = min(np.sum(flowing > 0), np.sum(flowing < 0)) > 1 and np.mean(flowing == 0) < 0.05
    return bool(is_clear and _by_voltage(load * counted, evidence) >= 0)


def _needs_steps(load: Array, steps: Array, stated: str | None) -> bool:
    flowing = steps[load > 0.002 * load.max()]
    return bool((flowing > 0).any() and (stated is None or (flowing < 0).any()))


def _by_voltage(load: Array, evidence: Evidence) -> int:
    """1 if the voltage falls under a positive load, -1 if it rises, and 0 if it does not tell."""
    voltage, unbroken = evidence.voltage, evidence.unbroken
    if voltage is None:
        return 0
    known = np.isfinite(voltage)
    if not known.all():
        unbroken = np.diff(np.append(0, np.cumsum(~unbroken))[known]) == 0
        load, voltage = load[known], voltage[known]
    if len(load) < 2 or not load.any():
        return 0
    peak, changes, moves = np.abs(load).max(), np.diff(load), np.diff(voltage)
    level, is_edge = abs(voltage.mean()), np.abs(changes) > 0.1 * peak
    quiet = moves[~is_edge]
    quiet = quiet[:: len(quiet) // 10_000 + 1]
    noise = float(np.median(np.abs(quiet - np.median(quiet)))) if len(quiet) else 0.0
    # Two samples after each edge, because some loggers read the voltage late.
    edges = np.flatnonzero(is_edge & unbroken)
    second = edges + 1 + np.append(unbroken, False)[edges + 1]
    answers = (voltage[edges + 1] + voltage[second]) / 2 - voltage[edges]
    votes = (-changes[edges] * answers)[np.abs(answers) > max(6 * noise, 2e-4 * level)]
    if len(votes) > len(edges) / 10 and abs(votes.sum()) > 0.5 * np.abs(votes).sum():
        return int(np.sign(votes.sum()))
    if smooth := _by_smooth_swings(changes * unbroken, moves * unbroken, peak):
        return smooth
    steady = unbroken & ~is_edge & (np.abs(load[1:]) > 0.2 * peak)
    drift = -float(np.sign(load[1:][steady]) @ moves[steady])
    clear = abs(drift) > max(0.005 * level, 10 * noise * np.sqrt(len(edges) + 1))
    return int(np.sign(drift)) if clear else 0


def _by_smooth_swings(changes: Array, moves: Array, peak: float) -> int:
    """A vehicle's load swings up and down without steps, and the voltage mirrors it."""
    swings = np.abs(changes) > 0.01 * peak
    changes, moves = changes[swings], moves[swings]
    if min(np.count_nonzero(changes > 0), np.count_nonzero(changes < 0)) < 10 or not moves.any():
        return 0
    correlation = -(changes @ moves) / np.sqrt((changes @ changes) * (moves @ moves))
    return int(np.sign(correlation)) if abs(correlation) > 0.7 else 0


def _goes_both_ways(load: Array, evidence: Evidence) -> bool:
    voltage = evidence.voltage
    if voltage is None:
        return False
    if _pulses_go_both_ways(load, voltage, evidence.unbroken):
        return True
    steady = evidence.unbroken & (np.abs(np.diff(load)) < 0.02 * load.max()) & (load[1:] > 0.1 * load.max())
    travel = np.cumsum(np.nan_to_num(np.diff(voltage)) * steady)
    climb, fall = (np.max(way - np.minimum.accumulate(way)) for way in (travel, -travel))
    # More than a cold cell recovers as it warms up under load.
    return bool(min(climb, fall) > 0.15 * np.nanmax(np.abs(voltage)))


def _pulses_go_both_ways(load: Array, voltage: Array, unbroken: Any) -> bool:
    """Between two rests, the voltage jumps up at the start of a charge, and down at its end."""
    flows = load > 0.02 * load.max()
    first, after = np.flatnonzero(np.diff(flows, prepend=False, append=False)).reshape(-1, 2).T
    is_whole = (first > 0) & (after < len(load) - 1) & (after - first >= _SHORTEST_PULSE)
    first, after = first[is_whole], after[is_whole]
    is_whole = unbroken[first - 1] & unbroken[after - 1] & ~flows[after + 1]
    first, after = first[is_whole], after[is_whole]
    if not len(first) or np.isnan(voltage).all():
        return False
    least = max(1e-3 * np.nanmax(np.abs(voltage)), 6 * np.nanmedian(np.abs(np.diff(voltage))))
    # Two samples after each edge, because some loggers read the voltage late.
    on, off = voltage[first + 1] - voltage[first - 1], voltage[after + 1] - voltage[after - 1]
    charges, discharges = (np.sum((way * on > least) & (way * off < -least)) for way in (1, -1))
    return bool(min(charges, discharges) > 0.1 * len(first))
