"""Turns a recording into the inputs and start values of a simulation."""

from collections.abc import Collection, Mapping, Sequence
from typing import Literal, TypeAlias, get_args

import numpy as np

from battherm.errors import InputError, RunError, did_you_mean
from battherm.fitting import gaps
from battherm.fitting.conditions import Conditions, PerRecording
from battherm.fitting.input_schedule import InputSchedule, sample_and_hold
from battherm.fitting.loading import under_load
from battherm.fitting.start_spread import StartSpread
from battherm.labdata.recording import Recording
from battherm.messages.notices import Notice
from battherm.model import Model, batches
from battherm.model.counts import cell_counts
from battherm.quantities.values import Array, Value
from battherm.runtime import BatchCase

VoltageMode: TypeAlias = Literal["measured", "predicted"]
Trial: TypeAlias = tuple[Conditions, Mapping[str, Value]]

_CHANNEL_OF_INPUT = {"Q_extra": "heat"}
_NOT_REPLAYED = ("V_hold", "V_measured")
_INSTANT = 1e-4  # s, above the rounding of summed times


class Replay:
    """One recording, prepared for simulation on one model.

    Parameters
    ----------
    model, recording, voltage, channels, per_recording
        As for `compare`.
    use_thermostat
        Let the model's thermostat switch the fan, even if the fan is logged.

    Attributes
    ----------
    clock
        The model's time at each sample, in s.
    schedule
        The inputs of the full log.
    loaded
        Whether each sample is under load.
    settings
        Parameter values that hold for this recording alone, such as `soc_start`.
    spread
        How far apart a pack's zones start.

    Raises
    ------
    InputError
        If the recording is too short, or lacks a channel that is needed.
    """

    def __init__(
        self,
        model: Model,
        recording: Recording,
        voltage: VoltageMode | None = None,
        channels: Sequence[str] = (),
        *,
        per_recording: Collection[PerRecording] = (),
        use_thermostat: bool = False,
    ) -> None:
        if len(recording.time) < 3 or recording.time[-1] <= recording.time[0]:
            raise InputError(f"{recording.label}: too short to compare with a model. Check its `window`.")
        self.model, self.recording = model, recording
        self.voltage = _voltage_mode(model, recording, voltage)
        self.channels = _compared(model, recording, self.voltage, channels)
        self.temperatures = [name for name in self.channels if model.info.outputs[name].unit == "K"]
        self.notices: list[Notice] = []
        self.clock = gaps.model_clock(recording)
        own = self._checked(per_recording)
        takes_air = "T_ambient" in model.info.inputs
        self._finds_air = "T_ambient" in own and takes_air and not _logged(recording, "T_ambient")
        # Where the air is not logged, an offset cannot be told from the air's temperature.
        self._finds_offsets = "sensor_offset" in own and not self._finds_air
        self.samples = self._samples()
        self.loaded = under_load(self.clock, self.samples)
        self.gaps = gaps.longest(recording, self.clock) if self._can_bridge() else []
        steady = [gap for gap in recording.gaps if gap in self.gaps or "charge" in recording]
        bridges = {gap: gaps.bridge(recording, self.clock, self.samples, gap) for gap in steady}
        self.schedule = sample_and_hold(self.clock, self.samples, recording.channels.get("charge"), bridges)
        self.settings = self._settings(use_thermostat)
        self.spread = StartSpread(model, recording, self.temperatures)

    def run(
        self,
        schedule: InputSchedule,
        conditions: Conditions,
        outputs: Sequence[str],
        values: Mapping[str, Value],
    ) -> dict[str, Array]:
        """Simulate with the trial `values`, and return the outputs at the schedule's readings.

        This runs the FMU itself. Every error that is reported comes from here.
        """
        trial = self._trial_values(conditions, values)
        found = self.model.simulate(schedule.time, self.inputs(schedule, conditions), outputs, **trial)
        return {name: found[name][schedule.rows] + conditions.offsets.get(name, 0.0) for name in outputs}

    def run_many(
        self, schedule: InputSchedule, trials: Sequence[Trial], outputs: Sequence[str]
    ) -> list[dict[str, Array] | RunError]:
        """As `run` for each trial, in the model's batched form. A trial that fails gives its error."""
        cases = [BatchCase(self._trial_values(*trial), self.inputs(schedule, trial[0])) for trial in trials]
        found = batches.play(self.model, schedule.time, cases, outputs, batches.USUAL_ACCURACY, schedule.rows)
        return [
            each
            if isinstance(each, RunError)
            else {name: each[name] + conditions.offsets.get(name, 0.0) for name in outputs}
            for each, (conditions, _) in zip(found, trials, strict=True)
        ]

    def _trial_values(self, conditions: Conditions, values: Mapping[str, Value]) -> dict[str, Value]:
        start = {} if conditions.T_start is None else {"T_start": conditions.T_start}
        trial = {**self.settings, **values, **start}
        return {**self.spread.values(trial), **trial}

    def inputs(self, schedule: InputSchedule, conditions: Conditions) -> dict[str, Array]:
        """Return the schedule's inputs, with the air, the gap heat and the fan switches of `conditions`."""
        inputs = dict(schedule.inputs)
        if conditions.T_ambient is not None:
            inputs["T_ambient"] = np.full(len(schedule.time), conditions.T_ambient)
        if self.gaps:
            inputs["Q_extra"] = inputs.get("Q_extra", 0.0) + np.zeros(len(schedule.time))
        for gap, heat in zip(self.gaps, conditions.gap_heat, strict=True):
            first, end = np.searchsorted(schedule.time, self.clock[gap : gap + 2] - _INSTANT)
            inputs["Q_extra"][first:end] += heat
        if len(conditions.fan_switches):
            times = np.append(np.sort(conditions.fan_switches), np.inf)
            on_periods = zip(times[::2], times[1::2], strict=False)
            inputs["fan"] = np.sum([schedule.share_within(on, off) for on, off in on_periods], axis=0)
        return inputs

    def first_guess(self) -> Conditions:
        """Return the conditions of a cell that starts at its first reading, as does any air that is not logged."""
        start = self._first_temperature()
        offsets = dict.fromkeys(self.temperatures if self._finds_offsets else (), 0.0)
        air = start if self._finds_air else None
        return Conditions(start, np.zeros(len(self.gaps)), T_ambient=air, offsets=offsets)

    def _checked(self, per_recording: Collection[PerRecording]) -> Collection[str]:
        own = [per_recording] if isinstance(per_recording, str) else per_recording
        for name in own:
            if name not in get_args(PerRecording):
                raise InputError(
                    f"`per_recording` takes {' and '.join(get_args(PerRecording))}, not '{name}'."
                )
        if own and not (self.temperatures and "T_start" in self.model.info.parameters):
            raise InputError(
                f"{self.recording.label}: `per_recording` needs a temperature to compare, and a model with "
                "`T_start`. Leave it out here."
            )
        return own

    def _first_temperature(self) -> float | None:
        if "T_start" not in self.model.info.parameters:
            return None
        sensors = self.temperatures or [n for n in ("T_surface", "T_core", "T_max") if n in self.recording]
        firsts = [self.recording.filled(name)[0] for name in sensors if _logged(self.recording, name)]
        if firsts:
            return float(np.mean(firsts))
        starts_at_ambient = "T_start" not in self.model.values and "T_ambient" in self.samples
        return float(self.samples["T_ambient"][0]) if starts_at_ambient else None

    def _can_bridge(self) -> bool:
        info = self.model.info
        return bool(self.temperatures) and "Q_extra" in info.inputs and "T_start" in info.parameters

    def _samples(self) -> dict[str, Array]:
        recording, takes = self.recording, self.model.info.inputs
        if "T_ambient" in takes and not _logged(recording, "T_ambient") and not self._finds_air:
            raise InputError(
                f"{recording.label}: the air temperature is not logged. Give it as `T_ambient: 25 degC`, "
                "or as `T_ambient: initial` if the cell starts at rest. `fit` and `validate` can also find "
                "it, with `per_recording: T_ambient`."
            )
        channel_of = {name: _CHANNEL_OF_INPUT.get(name, name) for name in takes if name not in _NOT_REPLAYED}
        samples = {name: self.recording.filled(c) for name, c in channel_of.items() if _logged(recording, c)}
        if self._finds_air:
            samples["T_ambient"] = np.full(len(recording.time), recording.filled(self.temperatures[0])[0])
        if "current" in samples:
            samples.pop("power", None)
        if self.voltage == "measured":
            samples["V_measured"] = self.recording.filled("voltage")
        return samples

    def _settings(self, use_thermostat: bool) -> dict[str, Value]:
        settings: dict[str, Value] = {"measuredVoltage": self.voltage == "measured"}
        if use_thermostat:
            settings["thermostat"] = True
        elif "fan" in self.samples:
            settings["thermostat"] = False
        if (soc := self._first_soc()) is not None:
            settings["soc_start"] = soc
        return {name: value for name, value in settings.items() if name in self.model.info.parameters}

    def _first_soc(self) -> float | None:
        """As stated, or else read off the OCV curve, since a wrong SOC gives a wrong heat."""
        model, recording = self.model, self.recording
        if recording.soc is not None or "soc_start" in model.values:
            return recording.soc
        current = self.samples.get("current", self.samples.get("power"))
        if current is None or not current.any() or not np.ptp(model.values.get("ocv", 0.0)):
            return None
        soc, reason = float(model.value("soc_start")), "the model's default"
        if _logged(recording, "voltage") and abs(current[0]) <= 0.05 * np.abs(current).max():
            cell = self.recording.filled("voltage")[0] / cell_counts(model)[0]
            curve = np.maximum.accumulate(np.asarray(model.value("ocv")))
            soc = float(np.interp(cell, curve, np.asarray(model.value("ocvGrid"))))
            reason = "its first voltage"
        message = f"{recording.label}: no `soc` is given, so it starts at {soc:.3f}, from {reason}."
        self.notices.append(Notice("assumed", message))
        return soc


def _logged(recording: Recording, channel: str) -> bool:
    return channel in recording and bool(np.isfinite(recording[channel]).any())


def _voltage_mode(model: Model, recording: Recording, asked: VoltageMode | None) -> VoltageMode:
    logged = _logged(recording, "voltage") and "current" in recording
    takes = {"V_measured", "current"} <= set(model.info.inputs) and "measuredVoltage" in model.info.parameters
    if asked not in (None, "measured", "predicted"):
        raise InputError(f"`voltage` is 'measured' or 'predicted', not '{asked}'.")
    if asked == "measured" and not takes:
        raise InputError(f"{model.name} cannot take a measured voltage. Use `voltage: predicted`.")
    if asked == "measured" and not logged:
        raise InputError(
            f"{recording.label}: `voltage: measured` needs a logged current and voltage. "
            "Name their `columns`, or use `voltage: predicted`."
        )
    return asked or ("measured" if logged and takes else "predicted")


def _compared(model: Model, recording: Recording, voltage: VoltageMode, asked: Sequence[str]) -> list[str]:
    outputs = {name: output for name, output in model.info.outputs.items() if not output.shape}
    for name in asked:
        if name not in outputs:
            raise InputError(f"{model.name} has no output '{name}'.{did_you_mean(name, outputs)}")
        if name == "voltage" and voltage == "measured":
            raise InputError("A measured voltage cannot be compared with itself. Add `voltage: predicted`.")
    usual = [name for name, output in outputs.items() if output.unit == "K" and name != "T_cell"]
    if voltage == "predicted" and "voltage" in outputs and ("current" in recording or "power" in recording):
        usual.append("voltage")
    found = [name for name in asked or usual if _logged(recording, name)]
    if not found:
        wanted = list(asked or usual or outputs)
        raise InputError(
            f"{recording.label}: nothing to compare with {model.name}. It needs one of {', '.join(wanted)}, "
            f"and has {', '.join(recording.channels)}. Name a column with `columns: {{{wanted[0]}: ...}}`."
        )
    return found
