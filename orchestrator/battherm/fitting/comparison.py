"""Compares a model's prediction with a recording."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from battherm.fitting.replay import Conditions, Replay, VoltageMode
from battherm.labdata.recording import Recording
from battherm.messages.notices import Notice
from battherm.model import Model
from battherm.quantities.values import Array, Value

_HEATS = ("Q_joule", "Q_reaction", "Q_total")
_STATE = ("soc", "T_cell", "I_terminal", "fan_on")
_UNEVEN_START = 2.0  # K between sensors


@dataclass(frozen=True)
class Error:
    """Statistics of model minus measurement over all samples, in the channel's SI unit.

    Attributes
    ----------
    rmse
        The root mean square.
    max
        The largest absolute value.
    bias
        The mean.
    """

    rmse: float
    max: float
    bias: float


@dataclass(frozen=True, repr=False)
class Comparison:
    """A model's prediction for one recording. Each array has one SI value for each sample.

    Attributes
    ----------
    name
        The recording's name.
    model
        The model, with this recording's start values.
    voltage
        Whether the heat came from the "measured" or the "predicted" voltage.
    time
        The recording's time, in s.
    measured, predicted
        The compared channels, from the recording and from the model.
    heats
        In W: the irreversible heat `Q_joule`, the reversible heat `Q_reaction`, and `Q_total`.
    inputs
        The inputs that drove the model, by their FMU names.
    state
        Those of `soc`, `T_cell`, `I_terminal` and `fan_on` that the model has.
    errors
        The error statistics of each compared channel.
    gaps
        The index of the last sample before each gap in the log.
    notices
        Warnings about what had to be assumed.
    simulated
        Whether the recording is simulated.
    """

    name: str
    model: Model
    voltage: VoltageMode
    time: Array
    measured: Mapping[str, Array]
    predicted: Mapping[str, Array]
    heats: Mapping[str, Array]
    inputs: Mapping[str, Array]
    state: Mapping[str, Array]
    errors: Mapping[str, Error]
    gaps: tuple[int, ...] = ()
    notices: tuple[Notice, ...] = ()
    simulated: bool = False

    def __repr__(self) -> str:
        errors = ", ".join(f"{channel} {error.rmse:.3g}" for channel, error in self.errors.items())
        return f"Comparison({self.name!r}, RMSE: {errors})"


def compare(
    model: Model, recording: Recording, voltage: VoltageMode | None = None, channels: Sequence[str] = ()
) -> Comparison:
    """Simulate a recording's loads and surroundings on a model, and compare the result with it.

    The model starts at the temperature that matches the first readings.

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
    replay = Replay(model, recording, voltage, channels)
    return compared(replay, replay.anchored(), {})


def compared(replay: Replay, conditions: Conditions, values: Mapping[str, Value]) -> Comparison:
    """Run a full replay with the given conditions and parameter values, and compare it with its recording."""
    recording, schedule = replay.recording, replay.schedule
    heats, state = ([n for n in names if n in replay.model.info.outputs] for names in (_HEATS, _STATE))
    found = replay.run(schedule, conditions, list(dict.fromkeys([*replay.channels, *heats, *state])), values)
    start = {} if conditions.T_start is None else {"T_start": conditions.T_start}
    spread = replay.spread.values({**values, **replay.settings})
    return Comparison(
        name=recording.name,
        model=replay.model.with_values({**spread, **values, **replay.settings, **start}),
        voltage=replay.voltage,
        time=recording.time,
        measured={name: recording[name] for name in replay.channels},
        predicted={name: found[name] for name in replay.channels},
        heats={name: found[name] for name in heats},
        inputs=replay.samples,
        state={name: found[name] for name in state},
        errors={name: _error(found[name] - recording[name]) for name in replay.channels},
        gaps=recording.gaps,
        notices=(*replay.notices, *_replay_notices(replay, conditions, found)),
        simulated=recording.simulated,
    )


def _error(residual: Array) -> Error:
    known = residual[np.isfinite(residual)]
    return Error(float(np.sqrt(np.mean(known**2))), float(np.abs(known).max()), float(known.mean()))


def _replay_notices(replay: Replay, conditions: Conditions, found: Mapping[str, Array]) -> Iterator[Notice]:
    name, model = replay.recording.name, replay.model
    if replay.gaps:
        lost = sum(replay.clock[gap + 1] - replay.clock[gap] for gap in replay.gaps)
        which = "its gap" if len(replay.gaps) == 1 else f"{len(replay.gaps)} gaps"
        yield Notice(
            "gap",
            f"{name}: the heat in {which} ({lost:.0f} s) is not known, so it is estimated from the readings "
            "that follow. The model is not tested across a gap.",
        )
    switched = "fan" in replay.samples or len(conditions.fan_switches) or "fan" not in model.info.inputs
    if replay.temperatures and not switched and "thermostat" not in model.values:
        yield Notice(
            "assumed",
            f"{name}: the fan is not logged, and is taken to be off. If it ran, estimate T_fanOn and "
            "T_fanOff, or give `fit` its `fan_switches`. If not, say `thermostat: off`.",
        )
    if (model.values.get("kCoolant") or model.values.get("kChiller")) and "T_coolant" not in replay.samples:
        level = float(model.info.inputs["T_coolant"].default or 0.0) - 273.15
        yield Notice("assumed", f"{name}: the coolant is not logged, and is taken to be at {level:g} °C.")
    if replay.voltage == "measured" and "Q_joule" in found:
        joule = np.trapezoid(found["Q_joule"], replay.clock)
        if joule < -0.2 * np.trapezoid(np.abs(found["Q_joule"]), replay.clock):
            yield Notice(
                "negative_heat",
                f"{name}: current and voltage give a Joule heat below zero ({joule:.4g} J). "
                "Check `ocv`, `cellsInSeries`, the starting `soc` and the sign of `discharge`.",
            )
    firsts = [replay.recording[n][0] for n in replay.temperatures if n != "T_cabin"]
    if replay.spread.is_uniform and len(firsts) > 1 and np.ptp(firsts) > _UNEVEN_START:
        yield Notice(
            "assumed",
            f"{name}: its sensors start {np.ptp(firsts):.1f} K apart, but the model starts uniform. "
            "Choose a `window` that starts after a rest.",
        )
