"""Compares a model with a recording that had no part in its fit."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from battherm.fitting.ambient import ambient_notices
from battherm.fitting.anchoring import LARGEST_OFFSET, Anchor, anchor
from battherm.fitting.comparison import Comparison, compared
from battherm.fitting.conditions import PerRecording
from battherm.fitting.replay import Replay, VoltageMode
from battherm.fitting.result import FitResult
from battherm.fitting.trial_build import agreed_build
from battherm.labdata.recording import Recording
from battherm.messages.notices import Notice
from battherm.model import Model


def compare(
    model: Model,
    recording: Recording,
    voltage: VoltageMode | None = None,
    channels: Sequence[str] = (),
    *,
    per_recording: Collection[PerRecording] = (),
    bands_from: FitResult | Sequence[FitResult] = (),
) -> Comparison:
    """Simulate a recording's loads and surroundings on a model, and compare the result with it.

    The start, and what `per_recording` names, come from the leading rest or the first reading.

    Parameters
    ----------
    model
        The model with its parameter values.
    recording
        The test to compare with.
    voltage
        Take the heat from the "measured" or the "predicted" voltage. Default: measured, where it is logged.
    channels
        The outputs to compare. Default: the temperatures that both have, and the voltage if it is predicted.
    per_recording
        Find "sensor_offset" for each temperature, or "T_ambient" if the air is not logged.
    bands_from
        Fits, oldest first. The last one that suits gives the temperatures their 95 % bands: `model` must have
        its values, and it must have fitted one of these temperatures with the same `voltage`.

    Returns
    -------
    Comparison
        The prediction, the measurement and their errors.

    Raises
    ------
    InputError
        If the recording has no air temperature, or nothing to compare.
    RunError
        If the build or the simulation fails.
    """
    replay = Replay(model, recording, voltage, channels, per_recording=per_recording)
    start = anchor(replay)
    found = compared(replay, start.conditions, {}, start.used)
    for fit in reversed([bands_from] if isinstance(bands_from, FitResult) else bands_from):
        if fit._bands and fit.model.name == model.name and not found.bands:
            build = agreed_build(fit, model)
            fast = (
                replay
                if build is model
                else Replay(build, recording, voltage, channels, per_recording=per_recording)
            )
            found = fit._bands.around(fast, start.conditions, found)
    return replace(found, notices=(*found.notices, *_assumptions(recording, start), *ambient_notices(found)))


def _assumptions(recording: Recording, start: Anchor) -> Iterator[Notice]:
    if start.basis == "unknown":
        yield Notice(
            "assumed",
            f"{recording.label}: the sensor's offset is taken as zero, since the cell starts more than "
            f"{LARGEST_OFFSET:g} K from the air and does not rest. Start the `window` in a rest to find it.",
        )
    elif start.basis == "first reading" and start.conditions.T_ambient is not None:
        yield Notice(
            "assumed",
            f"{recording.label}: the air is taken to be at the first reading, "
            f"{start.conditions.T_ambient - 273.15:.1f} °C, since no long rest precedes the load. "
            "If the cell was not soaked, give `T_ambient`.",
        )
