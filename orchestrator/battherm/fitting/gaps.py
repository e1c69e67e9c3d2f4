"""The inputs that are assumed where a log has a gap."""

from collections.abc import Mapping

import numpy as np

from battherm.labdata.recording import Recording
from battherm.quantities.values import Array

MOST_GAP_HEATS = 30
_SHORTEST = 1.0


def model_clock(recording: Recording) -> Array:
    """Return the time in s from the first sample. A gap is lengthened if its charge needs more time."""
    time = recording.time - recording.time[0]
    stretch = np.zeros(len(time))
    strongest = np.abs(recording["current"]).max() if "current" in recording else 0.0
    for gap in recording.gaps:
        passed = _counted(recording, gap) or 0.0
        needed = max(abs(passed) / strongest if strongest else 0.0, _SHORTEST)
        stretch[gap + 1] = max(needed - (time[gap + 1] - time[gap]), 0.0)
    return time + np.cumsum(stretch)


def longest(recording: Recording, clock: Array) -> list[int]:
    """Return the longest gaps, whose heat is estimated. Across any others, the samples on both sides hold."""
    return sorted(sorted(recording.gaps, key=lambda gap: clock[gap] - clock[gap + 1])[:MOST_GAP_HEATS])


def bridge(recording: Recording, clock: Array, samples: Mapping[str, Array], gap: int) -> dict[str, float]:
    """Return the inputs in a gap: the mean surroundings of both ends, and the load that passes its charge."""
    inputs = {name: float(values[gap : gap + 2].mean()) for name, values in samples.items()}
    for load in {"current", "power"} & set(samples):
        passed = _counted(recording, gap) if load == "current" else None
        length = clock[gap + 1] - clock[gap]
        inputs[load] = _continued(clock, samples[load], gap) if passed is None else passed / length
    return inputs


def _counted(recording: Recording, gap: int) -> float | None:
    if "charge" not in recording:
        return None
    passed = float(recording["charge"][gap + 1] - recording["charge"][gap])
    return passed if np.isfinite(passed) else None


def _continued(clock: Array, load: Array, gap: int) -> float:
    """The net load that both sides agree on, over as long as the gap lasts."""
    length = clock[gap + 1] - clock[gap]
    if length > max(clock[gap], clock[-1] - clock[gap + 1]):
        return 0.0
    before = load[np.searchsorted(clock, clock[gap] - length) : gap + 1].mean()
    after = load[gap + 1 : np.searchsorted(clock, clock[gap + 1] + length, "right")].mean()
    return float(np.median([before, after, 0.0]))
