"""Chooses runs that differ from each other, where a campaign has more than a calibration needs."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from battherm.calibration.excerpts import Excerpt
from battherm.quantities.values import Array

MOST_RUNS = 14
_FEWEST_KEPT = 4
_LEAST_PASSED = 0.2  # of the capacity
_REPEAT = 0.25  # in the units of `_traits`


def varied(runs: Sequence[Excerpt], capacity: float) -> list[Excerpt]:
    """Return at most `MOST_RUNS` runs. Each next one is the least like those before.

    A repeat within one file is left out: its twin would predict it better than the model predicts a new test.
    """
    runs = _without_fragments(runs, capacity)
    traits = np.array([_traits(run, capacity) for run in runs])
    distances = np.linalg.norm(traits[:, None] - traits, axis=2)
    kept = [int(np.argmax([np.ptp(run.recording.filled("T_surface")) for run in runs]))]
    same_file = np.array([[run.file is other.file for other in runs] for run in runs])
    is_repeat = same_file & (distances < _REPEAT)
    while len(kept) < min(MOST_RUNS, len(runs)):
        nearest = distances[kept].min(axis=0)
        nearest[kept] = -1
        if len(kept) >= _FEWEST_KEPT:
            nearest[is_repeat[kept].any(axis=0)] = -1
        if nearest.max() < 0:
            break
        kept.append(int(np.argmax(nearest)))
    for file, count in Counter(run.file for index, run in enumerate(runs) if index not in kept).items():
        which = "One of its runs is" if count == 1 else f"{count} of its runs are"
        file.remarks.append(f"{which} left out, since others have a like load and temperature.")
    return [runs[index] for index in sorted(kept)]


def _without_fragments(runs: Sequence[Excerpt], capacity: float) -> Sequence[Excerpt]:
    """Every run weighs the same in a fit, so one that passes little charge would count for too much."""
    small = [run for run in runs if np.abs(np.diff(run.recording["charge"])).sum() < _LEAST_PASSED * capacity]
    if len(runs) - len(small) < _FEWEST_KEPT:
        return runs
    for run in small:
        run.file.remarks.append(f"The load {run.span} is left out, since it passes little charge.")
    return [run for run in runs if run not in small]


def _traits(run: Excerpt, capacity: float) -> Array:
    """Scaled so that a difference of 1 is a clearly different test."""
    log = run.recording
    rate = np.interp(np.linspace(log.time[0], log.time[-1], 2000), log.time, log["current"]) * 3600 / capacity
    loaded = rate[np.abs(rate) > 0.02 * np.abs(rate).max()] if rate.any() else np.ones(1)
    size = np.sqrt(np.mean(loaded**2))
    return np.array(
        [log.filled("T_ambient")[0] / 10, 2 * np.log(size), 3 * loaded.mean() / size, 2 * (run.soc or 0)]
    )
