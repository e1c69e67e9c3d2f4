"""A model's prediction for a recording, beside the measurement."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from battherm.errors import InputError
from battherm.fitting.conditions import Conditions
from battherm.fitting.loading import under_load
from battherm.fitting.replay import Replay, VoltageMode
from battherm.messages.notices import Notice
from battherm.model import Model
from battherm.model.defaults import coolant_paths, has_cold_plate
from battherm.quantities.values import Array, Value

Band: TypeAlias = tuple[Array, Array]

_HEATS = ("Q_joule", "Q_reaction", "Q_total")
_STATE = ("soc", "T_cell", "T_core", "I_terminal", "fan_on")
_UNEVEN_START = 2.0  # K between sensors


@dataclass(frozen=True)
class Error:
    """Statistics of model minus measurement over the judged samples, in the channel's SI unit.

    Attributes
    ----------
    rmse
        The root mean square.
    max
        The largest absolute value.
    bias
        The mean.
    rmse_loaded
        The RMSE under load, which a long rest cannot dilute. None if there is no load.
    rmse_hold
        The RMSE of holding the first reading, which a model has to beat.
    coverage
        The share of the readings that lie in the 95 % band. None without a band.
    """

    rmse: float
    max: float
    bias: float
    rmse_loaded: float | None = None
    rmse_hold: float | None = None
    coverage: float | None = None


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
        Those of `soc`, `T_cell`, `T_core`, `I_terminal` and `fan_on` that the model has.
    errors
        The error statistics of each compared channel.
    gaps
        The index of the last sample before each gap in the log.
    notices
        Warnings about what had to be assumed.
    simulated
        Whether the recording is simulated.
    label
        The recording's name with its table and window.
    conditions
        The values of this recording alone: its start, its sensors' offsets, and air that is not logged.
    judged_from
        The first sample that counts in `errors`. A leading rest that set the `conditions` does not.
    bands
        The low and the high end of the 95 % band of each temperature that has one.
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
    label: str = ""
    conditions: Conditions = field(default_factory=Conditions)
    judged_from: int = 0
    bands: Mapping[str, Band] = field(default_factory=dict)

    @property
    def loaded(self) -> NDArray[np.bool_]:
        """Whether each sample is under load."""
        return under_load(self.time, self.inputs)

    def with_bands(self, bands: Mapping[str, Band]) -> "Comparison":
        """Return a copy with these bands, and with their coverage in its errors.

        Parameters
        ----------
        bands
            The low and the high end at each sample, in K, by output.

        Returns
        -------
        Comparison
            The copy.
        """
        errors = dict(self.errors)
        for name in set(bands) & set(errors):
            readings, (low, high) = self.measured[name], bands[name]
            judged = np.isfinite(readings) & (np.arange(len(readings)) >= self.judged_from)
            inside = (low <= readings) & (readings <= high)
            errors[name] = replace(errors[name], coverage=float(inside[judged].mean()))
        return replace(self, bands=bands, errors=errors)

    def __repr__(self) -> str:
        errors = ", ".join(f"{channel} {error.rmse:.3g}" for channel, error in self.errors.items())
        return f"Comparison({self.name!r}, RMSE: {errors})"


def compared(
    replay: Replay, conditions: Conditions, values: Mapping[str, Value], judged_from: int = 0
) -> Comparison:
    """Run a full replay with the given conditions and parameter values, and compare it with its recording."""
    recording, schedule = replay.recording, replay.schedule
    heats, state = ([n for n in names if n in replay.model.info.outputs] for names in (_HEATS, _STATE))
    found = replay.run(schedule, conditions, list(dict.fromkeys([*replay.channels, *heats, *state])), values)
    start = {} if conditions.T_start is None else {"T_start": conditions.T_start}
    spread = replay.spread.values({**values, **replay.settings})
    air = (
        {}
        if conditions.T_ambient is None
        else {"T_ambient": np.full(len(recording.time), conditions.T_ambient)}
    )
    if not all(np.isfinite(recording[name][judged_from:]).any() for name in replay.channels):
        raise InputError(
            f"{recording.label}: its readings end within the leading rest, so nothing is left to compare. "
            "Leave out `per_recording`, or choose other `channels`."
        )
    return Comparison(
        name=recording.name,
        model=replay.model.with_values({**spread, **values, **replay.settings, **start}),
        voltage=replay.voltage,
        time=recording.time,
        measured={name: recording[name] for name in replay.channels},
        predicted={name: found[name] for name in replay.channels},
        heats={name: found[name] for name in heats},
        inputs=replay.samples | air,
        state={name: found[name] for name in state},
        errors={
            name: _error(found[name], recording[name], replay.loaded, judged_from) for name in replay.channels
        },
        gaps=recording.gaps,
        notices=(*replay.notices, *_replay_notices(replay, conditions, found)),
        simulated=recording.simulated,
        label=recording.label,
        conditions=conditions,
        judged_from=judged_from,
    )


def _error(predicted: Array, readings: Array, loaded: NDArray[np.bool_], judged_from: int) -> Error:
    read = np.isfinite(readings)
    judged = read & (np.arange(len(read)) >= judged_from)
    residual = predicted - readings
    return Error(
        rmse=_rms(residual[judged]),
        max=float(np.abs(residual[judged]).max()),
        bias=float(residual[judged].mean()),
        rmse_loaded=_rms(residual[judged & loaded]) if (judged & loaded).any() else None,
        rmse_hold=_rms(readings[judged] - readings[judged][0]),
    )


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _replay_notices(replay: Replay, conditions: Conditions, found: Mapping[str, Array]) -> Iterator[Notice]:
    name, model = replay.recording.label, replay.model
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
    is_cooled = coolant_paths(model) or ("massFlow" in replay.samples and "T_coolant" in model.info.inputs)
    if is_cooled and "T_coolant" not in replay.samples:
        level = float(model.info.inputs["T_coolant"].default or 0.0) - 273.15
        yield Notice("assumed", f"{name}: the coolant is not logged, and is taken to be at {level:g} °C.")
    if "massFlow" in model.info.inputs and "massFlow" not in replay.samples and has_cold_plate(model):
        remedy = "If it flowed, name its column with `columns: {massFlow: ...}`."
        yield Notice(
            "assumed", f"{name}: the coolant's flow is not logged, and is taken to be zero. {remedy}"
        )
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
