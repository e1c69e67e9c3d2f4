"""Finds the runs that the others cannot explain, such as one with the fan off or with a cell that was not soaked."""

from collections.abc import Callable, Sequence

import numpy as np

from battherm.calibration.cross_validation import CrossValidation
from battherm.calibration.excerpts import Excerpt

_FEWEST_RUNS = 5
_MOST_SHARE = 0.25
_LEAST_ERROR = 0.3  # K
_TIMES_THE_ERROR = 3.0
_TIMES_THE_SHARE = 1.5
_LEAST_REMAINDER = 0.5


def outliers(
    runs: Sequence[Excerpt], cross_validate: Callable[[Sequence[int]], CrossValidation]
) -> list[int]:
    """Return the outliers, and give their files the reason.

    `cross_validate` fits some of the runs with their measured voltage. When it is left out, an outlier misses by
    several times the others' median, both in K and as a share of its own rise. Most of that stays when it is
    fitted too: otherwise it only shows something new, as a campaign's one charge does. Two outliers can hide each
    other, so the worst runs are taken out in turn before any is judged.
    """
    if len(runs) < _FEWEST_RUNS:
        return []
    rises = np.array([_rise(run) for run in runs])
    kept, worst, found = list(range(len(runs))), dict[int, float](), dict[int, float]()
    fit, usual = cross_validate(kept), 0.0
    for _ in range(int(_MOST_SHARE * len(runs))):
        is_suspect = (fit.errors > _LEAST_ERROR) & (fit.fitted_errors > _LEAST_REMAINDER * fit.errors)
        if not is_suspect.any():
            break
        index = int(np.argmax(np.where(is_suspect, fit.errors**2 / rises[kept], 0)))
        worst[kept.pop(index)] = float(fit.errors[index])
        fit = cross_validate(kept)
        median, share = float(np.median(fit.errors)), np.median(fit.errors / rises[kept])
        limits = np.maximum(_TIMES_THE_ERROR * median, _TIMES_THE_SHARE * share * rises)
        if len(beyond := {run: error for run, error in worst.items() if error > limits[run]}) > len(found):
            found, usual = beyond, median
    for index, error in found.items():
        runs[index].file.remarks.append(
            f"The run {runs[index].span} does not fit the others: a model of them misses it by {error:.2f} K even "
            f"with its measured voltage, and the others by {usual:.2f} K. Its cooling or its air probably differs, "
            "or the cell was not soaked."
        )
    return sorted(found)


def _rise(run: Excerpt) -> float:
    """The RMS of the cell's excess over its air, in K."""
    log = run.recording
    excess = log.filled("T_surface") - log.filled("T_ambient")
    return float(np.sqrt(np.trapezoid(excess**2, log.time) / np.ptp(log.time)))
