"""Open-circuit voltage and capacity from a slow discharge and charge."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from battherm.characterisation._signals import Stretch, charge_taken, noise, stretches
from battherm.errors import InputError
from battherm.labdata.recording import Recording
from battherm.messages.notices import Notice
from battherm.quantities.estimates import Z95, Estimate
from battherm.quantities.values import Array

BranchName: TypeAlias = Literal["mean", "discharge", "charge"]

_FEWEST_SAMPLES = 10
_SHORTEST_SLOW_BRANCH = 8 * 3600.0
# Nearer to the ends, a small error in the state of charge makes most of the gap.
_HYSTERESIS_GRID = np.linspace(0.1, 0.9, 9)
_NEARBY = np.linspace(-0.04, 0.04, 9)
_FULL_RETURN = 0.98
_SAME_VOLTAGE = 0.05  # of the voltage window


@dataclass(frozen=True)
class Branch:
    """One sweep at constant current. `passed` is the charge since it began, in C."""

    name: str
    passed: Array
    voltage: Array
    current: float
    duration: float
    first_step: float
    """The jump in voltage as the current came on, or zero if no rest was logged before."""


@dataclass(frozen=True)
class OcvCurve:
    """The open-circuit voltage and the capacity of a cell.

    Attributes
    ----------
    soc
        Rising states of charge, from 0 to 1.
    ocv
        The voltage at each, in V, with its interval.
    capacity
        In C, with its interval.
    returned
        The charge of the charging branch over the capacity, or None if there is only one branch.
    branches
        The states of charge and the voltages of the "discharge" and the "charge".
    notices
        Warnings, such as for a current that is too large.
    hysteresis
        Rising states of charge, and half the gap in V that the first voltage steps do not explain. None if
        there is only one branch.
    """

    soc: Array
    ocv: Estimate
    capacity: Estimate
    returned: float | None
    branches: dict[str, tuple[Array, Array]]
    notices: tuple[Notice, ...]
    hysteresis: tuple[Array, Estimate] | None = None


def open_circuit_voltage(
    tests: Sequence[Recording], branch: BranchName = "mean", points: int = 101
) -> OcvCurve:
    """Find the open-circuit voltage and the capacity from a slow discharge and charge.

    Parameters
    ----------
    tests
        Recordings with `current` and `voltage`. Their largest slow discharge and charge are used.
    branch
        Take the voltage of the "discharge", of the "charge", or their "mean".
    points
        The length of the table.

    Returns
    -------
    OcvCurve
        The voltage over the state of charge, and the capacity.

    Raises
    ------
    InputError
        If a branch that is needed is missing, or the current has the wrong sign.
    """
    down, up = _largest(tests, +1), _largest(tests, -1)
    names = ", ".join(test.name for test in tests)
    for needed, sweep, other in (("discharge", down, "charge"), ("charge", up, "discharge")):
        if sweep is None and branch != other:
            remedy = f"Use `branch: {other}`, add its file, or check" if down or up else "Check"
            raise InputError(f"{names}: there is no slow {needed} in it. {remedy} the `discharge` sign.")
    whole = down or up
    assert whole is not None
    capacity = float(whole.passed[-1])
    curves, notices = _on_common_soc(down, up, capacity)
    # Closer together towards the ends, where the curve bends.
    even = np.linspace(0, 1, points)
    soc = np.round((even + np.sin(np.pi * even / 2) ** 2) / 2, 9)
    sweeps = {name: sweep for name, sweep in (("discharge", down), ("charge", up)) if sweep}
    noise_level = max(noise(sweep.voltage) for sweep in sweeps.values())
    on_grid = {name: _resampled(soc, *curve, noise_level) for name, curve in curves.items()}
    hysteresis = None
    if down and up:
        half_gap = _half_gap(soc, on_grid, curves["charge"][0])
        hysteresis = _hysteresis(soc, half_gap, min(down.first_step, up.first_step))
        half_gaps_up = {"discharge": 0, "mean": 1, "charge": 2}[branch]
        voltage = on_grid["discharge"] + half_gaps_up * half_gap
        below = half_gaps_up * np.abs(half_gap)
        above = 2 * np.abs(half_gap) - below
    else:
        voltage = on_grid[branch]
        polarisation = np.full(points, 2 * whole.first_step)
        below, above = (0 * polarisation, polarisation) if down else (polarisation, 0 * polarisation)
    if voltage[-1] < voltage[0] - 10 * noise_level - 1e-6:
        raise InputError(f"{names}: the voltage rises as the cell discharges. Check the `discharge` sign.")
    notices += [_too_fast(s) for name, s in sweeps.items() if branch in (name, "mean") and _is_fast(s)]
    one_sample = float(np.median(np.diff(whole.passed)))
    return OcvCurve(
        soc=soc,
        ocv=Estimate(
            voltage, "V", ci95=(voltage - below - Z95 * noise_level, voltage + above + Z95 * noise_level)
        ),
        capacity=Estimate(capacity, "C", ci95=(capacity - one_sample, capacity + one_sample)),
        returned=float(up.passed[-1]) / capacity if up and down else None,
        branches=curves,
        notices=tuple(notices),
        hysteresis=hysteresis,
    )


def _largest(tests: Sequence[Recording], sign: int) -> Branch | None:
    """Of sweeps that are about as large, the slowest: a test often starts with a quick full charge."""
    sweeps = [sweep for test in tests for rows in _sweeps(test, sign) if (sweep := _branch(test, rows))]
    if not sweeps:
        return None
    most = max(sweep.passed[-1] for sweep in sweeps)
    return min((sweep for sweep in sweeps if sweep.passed[-1] > 0.7 * most), key=lambda s: s.current)


def _sweeps(test: Recording, sign: int) -> list[list[Stretch]]:
    """Group the stretches of one sign. A pause does not end a sweep, but a change of sign or of current does."""
    found: list[list[Stretch]] = []
    previous = 0.0
    for stretch in stretches(test, smallest=0.002):
        if stretch.sign == 0 or stretch.last - stretch.first < 2:
            continue
        level = float(np.median(test["current"][stretch.rows]))
        if stretch.sign == sign:
            if abs(level - previous) > 0.2 * abs(level):
                found.append([])
            found[-1].append(stretch)
        previous = level
    return found


def _branch(test: Recording, parts: list[Stretch]) -> Branch | None:
    rows = np.concatenate([np.arange(part.first, part.last + 1) for part in parts])
    voltage, current, charge = test["voltage"], np.abs(test["current"]), charge_taken(test)
    before = max(rows[0] - 1, 0)
    passed = parts[0].sign * (charge[rows] - charge[before])
    level = float(np.interp(passed[-1] / 2, passed, current[rows]))
    # A voltage hold at the end adds charge at a falling overpotential; it stays, as it is nearer to rest.
    known = np.isfinite(voltage[rows])
    if known.sum() < _FEWEST_SAMPLES or passed[-1] <= 0:
        return None
    step = float(np.nan_to_num(abs(voltage[rows[0]] - voltage[before])))
    duration = float(passed[-1] / level)
    return Branch(
        name=test.name,
        passed=np.maximum.accumulate(passed[known]),
        voltage=voltage[rows][known],
        current=level,
        duration=duration,
        first_step=step,
    )


def _on_common_soc(
    down: Branch | None, up: Branch | None, capacity: float
) -> tuple[dict[str, tuple[Array, Array]], list[Notice]]:
    """Each branch over SOC. A charge that spans the discharge's voltages is scaled to the same SOC range."""
    curves, notices = {}, []
    if down:
        curves["discharge"] = (1 - down.passed[::-1] / capacity, down.voltage[::-1])
    if up:
        share = float(up.passed[-1]) / capacity
        soc = up.passed / up.passed[-1]
        how = "Both end at the same voltage, so each is scaled to its own charge"
        if down and share < _FULL_RETURN:
            margin = _SAME_VOLTAGE * np.ptp(down.voltage)
            if up.voltage[-1] < down.voltage[0] - margin / 10:
                soc = soc * share
                how = "It stops short of full, so the last gap between them is held from there"
            elif up.voltage[0] > np.interp(1 - share, *curves["discharge"]):
                soc, how = 1 - share * (1 - soc), "It starts above empty, so the first gap is held below that"
        if abs(share - 1) > 1 - _FULL_RETURN:
            message = f"{up.name}: the charge returns {share:.1%} of the {capacity / 3600:.4g} Ah discharged."
            notices.append(Notice("unequal_branches", f"{message} {how}. The capacity is the discharge's."))
        curves["charge"] = (soc, up.voltage)
    return curves, notices


def _resampled(grid: Array, soc: Array, voltage: Array, noise_level: float) -> Array:
    """Interpolate onto the grid. A local mean is taken wherever it agrees with that within the noise."""
    plain = np.interp(grid, soc, voltage)
    reach = np.gradient(grid) / 4
    nearby = np.interp(grid[:, None] + reach[:, None] * np.linspace(-1, 1, 41), soc, voltage).mean(axis=1)
    return np.where(np.abs(nearby - plain) <= 3 * noise_level, nearby, plain)


def _half_gap(grid: Array, on_grid: dict[str, Array], charged: Array) -> Array:
    covered = (grid >= charged[0] - 0.01) & (grid <= charged[-1] + 0.01)
    if not covered.any():
        raise InputError("the charge is too short to pair with the discharge. Use `branch: discharge`.")
    return np.interp(grid, grid[covered], (on_grid["charge"] - on_grid["discharge"])[covered] / 2)


def _hysteresis(soc: Array, half_gap: Array, ohmic_step: float) -> tuple[Array, Estimate]:
    """Slow polarisation widens the gap too, so the interval reaches down to zero."""
    gap = np.maximum(np.median(np.interp(_HYSTERESIS_GRID[:, None] + _NEARBY, soc, half_gap), axis=1), 0.0)
    return _HYSTERESIS_GRID, Estimate(np.maximum(gap - ohmic_step, 0.0), "V", ci95=(0 * gap, gap))


def _is_fast(sweep: Branch) -> bool:
    return sweep.duration < _SHORTEST_SLOW_BRANCH


def _too_fast(sweep: Branch) -> Notice:
    return Notice(
        "fast_ocv",
        f"{sweep.name}: a sweep at {sweep.current:.3g} A takes only {sweep.duration / 3600:.2g} h, so its "
        "voltage is far from open circuit and heat will be misjudged. Use a full sweep at C/10 or slower.",
    )
