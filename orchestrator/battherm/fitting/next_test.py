"""Ranks the tests that could be run next by how much each would narrow the intervals of a fit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from battherm.errors import RunError
from battherm.fitting.comparison import Comparison
from battherm.fitting.problem import Problem
from battherm.fitting.uncertainty.covariance import FitUncertainty
from battherm.model import Model
from battherm.quantities.values import Array, Value

_Inputs = dict[str, Array | float]

_ROWS = 400
_STEP = 1e-2
_WARMING = 10.0  # K, where the recordings have no heat
_INSULATION = {"Rconv": 1e4, "h": 1e-4}
_EXTRA_SENSORS = {"T_core": "a core sensor", "T_zone": "a sensor in each zone", "T_cabin": "a cabin sensor"}
_DAY = 86400.0


@dataclass(frozen=True)
class Advice:
    """A test that could be run next.

    Attributes
    ----------
    test
        Its description.
    shrink
        The factor by which the intervals of the undetermined parameters would narrow, as a geometric mean.
    """

    test: str
    shrink: float

    @property
    def factor(self) -> str:
        """`shrink` in words. Where nothing was known before, the exact figure means little."""
        return "more than 100" if self.shrink > 99 else f"about {self.shrink:.2g}"


@dataclass(frozen=True)
class _CandidateTest:
    """`settings` override the fitted values, such as the heat loss of an insulated cell."""

    name: str
    time: Array
    inputs: Mapping[str, Array | float]
    sensors: Sequence[str]
    settings: Mapping[str, Value] = field(default_factory=dict)


def rank(
    problem: Problem,
    x: Array,
    uncertainty: FitUncertainty,
    comparisons: Sequence[Comparison],
    undetermined: Sequence[int],
) -> list[Advice]:
    """Return the candidate tests, best first. Each is simulated at the optimum, with the recordings' noise."""
    if not undetermined or "K" not in problem.noise:
        return []
    before = np.diag(np.linalg.inv(uncertainty.normal_matrix))[undetermined]

    def advice(test: _CandidateTest) -> Advice:
        try:
            slopes = _sensitivities(problem, x, test) / problem.noise["K"]
        except RunError:
            return Advice(test.name, 1.0)
        after = np.diag(np.linalg.inv(uncertainty.normal_matrix + slopes.T @ slopes))[undetermined]
        return Advice(test.name, float(np.exp(np.mean(np.log(before / after)) / 2)))

    tests = [*_standard_tests(problem, comparisons), *_tests_with_extra_sensors(problem, x)]
    return sorted(problem.map(advice, tests), key=lambda found: -found.shrink)


def _sensitivities(problem: Problem, x: Array, test: _CandidateTest) -> Array:
    model = problem.targets[0].replay.model

    def readings(moved: Array) -> Array:
        found = model.simulate(
            test.time, test.inputs, test.sensors, **{**problem.values(moved), **test.settings}
        )
        rows = np.linspace(0, len(test.time) - 1, _ROWS).astype(int)
        return np.concatenate([found[sensor][rows].ravel() for sensor in test.sensors])

    steps = _STEP * np.eye(problem.size)[: len(problem.labels)]
    slopes = np.array([(readings(x + step) - readings(x - step)) / (2 * _STEP) for step in steps]).T
    return np.pad(slopes, ((0, 0), (0, problem.size - len(steps))))


def _standard_tests(problem: Problem, comparisons: Sequence[Comparison]) -> Iterator[_CandidateTest]:
    """The standard tests. Pulses of alternating sign are simulated as a steady heat like the recordings'."""
    model = comparisons[0].model
    takes = model.info.inputs
    if not {"Q_extra", "T_ambient"} <= set(takes):
        return
    sensors = list(dict.fromkeys(trace.channel for trace in problem.traces if trace.unit == "K"))
    air = float(comparisons[0].inputs["T_ambient"][0])
    at_ambient = _accepted(model, {"T_start": air, "measuredVoltage": False, "thermostat": False})
    length = max(float(np.ptp(comparison.time)) for comparison in comparisons)
    time = np.linspace(0, length, _ROWS)
    one_watt: _Inputs = {"T_ambient": air, "Q_extra": (time < 2 * length / 3).astype(float)}
    watts = _heat(model, comparisons, time, one_watt, sensors[0], at_ambient)
    pulse = one_watt | {"Q_extra": watts * one_watt["Q_extra"]}
    if "fan" in takes:
        days = np.linspace(0, 2 * _DAY, _ROWS)
        for state, fan in (("off", 0.0), ("on", 1.0)):
            step: _Inputs = {"T_ambient": air + 30.0 * (days < _DAY), "fan": fan}
            yield _CandidateTest(
                name=f"the ambient step with the fan {state}",
                time=days,
                inputs=step,
                sensors=sensors,
                settings=at_ambient,
            )
            yield _CandidateTest(
                name=f"charge-sustaining pulses with the fan {state}",
                time=time,
                inputs=pulse | {"fan": fan},
                sensors=sensors,
                settings=at_ambient,
            )
        return
    yield _CandidateTest(
        name="the power pulse test", time=time, inputs=pulse, sensors=sensors, settings=at_ambient
    )
    insulation = {
        n: factor * model.value(n) for n, factor in _INSULATION.items() if n in model.info.parameters
    }
    if insulation:
        yield _CandidateTest(
            name="the insulated test",
            time=time,
            inputs=pulse,
            sensors=sensors,
            settings=at_ambient | insulation,
        )
    if "current" in takes and "capacity" in model.values:
        hours = np.linspace(0, 7200, _ROWS)
        discharge: _Inputs = {
            "T_ambient": air,
            "current": (hours < 3500) * float(model.value("capacity")) / 3600,
        }
        full = at_ambient | _accepted(model, {"soc_start": 1.0})
        yield _CandidateTest(
            name="a full 1C discharge and its cool-down",
            time=hours,
            inputs=discharge,
            sensors=sensors,
            settings=full,
        )


def _tests_with_extra_sensors(problem: Problem, x: Array) -> Iterator[_CandidateTest]:
    """On a repeat of the recording whose temperature moves most."""
    temperature_ranges = [
        max((np.ptp(t.measured) for t in target.traces if t.unit == "K"), default=0)
        for target in problem.targets
    ]
    index = int(np.argmax(temperature_ranges))
    target = problem.targets[index]
    replay, conditions = target.replay, target.conditions(x[problem.target_parts[index]])
    start = {} if conditions.T_start is None else {"T_start": conditions.T_start}
    inputs = replay.inputs(target.schedule, conditions)
    for output, name in _EXTRA_SENSORS.items():
        if output in replay.model.info.outputs and output not in replay.channels:
            yield _CandidateTest(
                name=f"the same test with {name}",
                time=target.schedule.time,
                inputs=inputs,
                sensors=[output],
                settings=replay.settings | start,
            )


def _heat(
    model: Model,
    comparisons: Sequence[Comparison],
    time: Array,
    one_watt: Mapping[str, Array | float],
    sensor: str,
    settings: Mapping[str, Value],
) -> float:
    heats = [np.abs(c.heats.get("Q_total", c.inputs.get("Q_extra", np.zeros(1)))) for c in comparisons]
    typical = max((float(np.mean(heat**2) / np.mean(heat)) for heat in heats if heat.any()), default=0.0)
    if typical:
        return typical
    return _WARMING / max(float(np.ptp(model.simulate(time, one_watt, [sensor], **settings)[sensor])), 1e-9)


def _accepted(model: Model, values: Mapping[str, Value]) -> dict[str, Value]:
    return {name: value for name, value in values.items() if name in model.info.parameters}
