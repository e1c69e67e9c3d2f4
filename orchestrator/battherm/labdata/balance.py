"""A log's sign and running charge, each checked against whatever else the log holds."""

import numpy as np

from battherm.labdata.channels import HIGHEST_CELL_VOLTAGE
from battherm.labdata.charge import COUNTERS, counter_ratio, interval_charges
from battherm.labdata.gap_charge import across_gaps
from battherm.labdata.log import Log
from battherm.labdata.sign import Evidence, counted_directions, discharge_factor
from battherm.labdata.state_of_charge import unexplained_change
from battherm.labdata.step_ends import charge_by_steps, time_in_next_step
from battherm.labdata.table import column_option, counted
from battherm.labdata.vendors import OURS
from battherm.quantities.values import Array

_LARGEST_CELL = 700 * 3600.0
_UNIT_ERRORS = {
    1000: "mA against A, or ms against s",
    60: "minutes against seconds",
    3600: "hours against seconds",
}


def add_sign_and_charge(log: Log, voltage: Array | None) -> None:
    """Make discharge positive, and add the running charge."""
    channels, stated, steps = log.channels, log.source.discharge, log.support.get("state")
    counters = {name: channels.pop(name) for name in COUNTERS if name in channels}
    name = next((name for name in ("current", "power") if name in channels), None)
    if name is None:
        if "charge" in counters and (way := stated or log.mapping.vendor.discharge):
            channels["charge"] = counters["charge"] * (1 if way == "positive" else -1)
        return
    if steps is not None:
        _refuse_if_aborted(log, channels[name], steps)
    unbroken = np.ones(len(log.time) - 1, bool)
    unbroken[log.gaps] = unbroken[log.restarts()] = False
    has_pair = counters.keys() >= {"charged", "discharged"} and channels[name].min() >= 0
    ways = (
        counted_directions(channels[name], counters["charged"], counters["discharged"]) if has_pair else None
    )
    evidence = Evidence(log.time, unbroken, voltage, channels.get("soc"), steps, ways)
    factor: float | Array
    if "charging_current" in log.mapping.roles:
        factor, log.sign = 1.0, "each direction of the current has its own column"
    else:
        factor, log.sign = discharge_factor(log.mapping, channels[name], evidence, stated)
    for signed in channels.keys() & {"current", "power"}:
        channels[signed] = channels[signed] * factor + 0.0
    if name != "current":
        return
    current, soc = channels["current"], channels.get("soc")
    usual = -1.0 if (stated or log.mapping.vendor.discharge) == "negative" else 1.0
    sign = float(factor) if not isinstance(factor, np.ndarray) and current.any() else usual
    step, step_time = log.support.get("step"), log.support.get("step_time")
    is_cycler = voltage is not None and soc is None and log.mapping.vendor is not OURS
    in_next_step = time_in_next_step(log.time, current if is_cycler else None, step, step_time)
    passed, by_counter = interval_charges(log.time, current, log.gaps, counters, sign, voltage, in_next_step)
    _check_counters(log, counters)
    if soc is not None and (change := unexplained_change(passed * unbroken, -np.diff(soc) * unbroken)):
        log.mapping.table.note(
            "soc_conflict",
            f"the logged state of charge moves by {change:.0%} that the current does not explain. "
            "Check that the current is the battery's own, and its sign.",
        )
    if len(log.gaps):
        by_steps = charge_by_steps(log.time, current, log.gaps, step, step_time)
        charge, log.gap_basis = across_gaps(
            log.time, current, passed, log.gaps, by_counter, by_steps, soc, voltage
        )
        if log.source.gaps == "rests":
            _check_rests(log, charge, passed)
        else:
            passed[log.gaps] = charge
    channels["charge"] = np.append(0.0, np.cumsum(passed))
    if not counters and voltage is not None:
        _check_size(log, voltage)


def _check_size(log: Log, voltage: Array) -> None:
    """Without a counter, only the size of the charge can show a wrong unit."""
    span = np.ptp(log.channels["charge"])
    if span > _LARGEST_CELL and 0 < np.nanmax(voltage, initial=0) < HIGHEST_CELL_VOLTAGE:
        log.mapping.table.note(
            "charge_conflict",
            f"the current passes {span / 3600:,.0f} Ah at the voltage of one cell, and few cells hold so much. "
            "Check the units of the time and the current. State a wrong one, as in "
            f"{column_option('current', 'NAME', 'mA')}.",
        )


def _check_counters(log: Log, counters: dict[str, Array]) -> None:
    mapping, table = log.mapping, log.mapping.table
    for name, counter in counters.items():
        if ratio := counter_ratio(log.time, log.channels["current"], log.gaps, counter):
            causes = [why for size, why in _UNIT_ERRORS.items() if 0.9 < max(ratio, 1 / ratio) / size < 1.1]
            current = table.reference(mapping.roles["current"][0]) if "current" in mapping.roles else "NAME"
            option = column_option("current", current, "mA" if ratio < 0.01 else "A")
            table.note(
                "charge_conflict",
                f"the counter {table.label(mapping.roles[name][0])} shows {ratio:.3g} times the charge that the "
                f"current passes{f', as for {causes[0]}' if causes else ''}. The current is kept. Check the units "
                f"of the time, the current and the counter. State a wrong one, as in {option}.",
            )
            return


def _check_rests(log: Log, charge: Array, passed: Array) -> None:
    is_known = np.array([not basis.is_guess for basis in log.gap_basis])
    moved = is_known & (np.abs(charge) > 0.1 * np.ptp(np.cumsum(passed)))
    if moved.any():
        log.mapping.table.note(
            "charge_conflict",
            f"gaps are rests, as stated, but the counter or the state of charge shows "
            f"{np.abs(charge[moved]).sum() / 3600:.3g} Ah in {counted(moved.sum(), 'gap')}. "
            "If the battery was charged there, split the log with `drives: all`.",
            log.rows[log.gaps[moved] + 1],
        )


def _refuse_if_aborted(log: Log, load: Array, steps: Array) -> None:
    """The program reached its charge or discharge steps, but their current never got going."""
    driven, peak = np.abs(load[steps != 0]), np.abs(load).max()
    brief = np.abs(load[:-1]) @ np.diff(log.time) <= 5 * peak
    if len(driven) > 2 and np.median(driven) <= 0.05 * peak and brief:
        raise log.mapping.table.error(
            "the test was aborted: its charge and discharge steps ended without a current "
            f"(at most {peak:.2g} A, for a moment). Use another run of the test."
        )
