"""One run of an FMU in this process."""

import ctypes
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np

from battherm.errors import InputError
from battherm.quantities.values import Array, Value
from battherm.runtime import native, worker
from battherm.runtime.binary import Binary, SimulationError

# Python handles Ctrl-C only between calls, so a call covers about a second's work.
_STATE_STEPS_A_CALL = 2_000_000
USUAL_FIXED_STEP = 0.1
"""In s, for an FMU that needs a fixed step and names none."""


@dataclass(frozen=True)
class Stop:
    """Ends a run once an output has risen, or fallen, to a level."""

    output: str
    level: float
    rising: bool


@dataclass(frozen=True)
class OutputRows:
    """The outputs of a run at each time. If a stop or the FMU itself ended the run, the last row is that instant."""

    time: Array
    outputs: dict[str, Array]
    stopped: Stop | None = None
    has_ended: bool = False


class FmuInstance:
    """One co-simulation instance of an FMU, stepped by the C loop."""

    def __init__(self, binary: Binary, exchange_step: float | None = None) -> None:
        """An FMU that needs a fixed step takes its own if that fits the `exchange_step` in s, and else that."""
        self.binary = binary
        self._loop = native.library()
        self.fixed_step = 0.0
        if binary.has_fixed_step:
            own = binary.own_step if exchange_step is None or binary.fits_step(exchange_step) else 0.0
            self.fixed_step = own or exchange_step or USUAL_FIXED_STEP
        with ExitStack() as closing:
            self.slave = self._loop.slave_new(
                binary.version,
                binary.is_ours,
                binary.takes_any_step,
                binary.is_strict,
                self.fixed_step,
                closing.enter_context(binary.functions()),
            )
            closing.callback(self._loop.slave_free, self.slave)
            resources = binary.folder / "resources"
            place = resources.as_uri() if binary.version == 2 else f"{resources}{os.sep}"
            token = binary.description.guid.encode()
            self.check(self._loop.slave_instantiate(self.slave, token, place.encode()))
            self._closing = closing.pop_all()

    def close(self) -> None:
        """Free the instance."""
        self._closing.close()

    @property
    def ended_at(self) -> float | None:
        """The time in s at which the FMU asked to end the run, if it has."""
        return self._loop.slave_time(self.slave) if self._loop.slave_has_ended(self.slave) else None

    def reset(self) -> None:
        """Return the instance to its state before initialisation."""
        self.check(self._loop.slave_reset(self.slave))

    def enter_initialisation(
        self, parameters: Mapping[str, Value], inputs: Mapping[str, Any], time: float
    ) -> None:
        """Set the parameters and the first inputs, for a start at `time` in s."""
        self._set(parameters, "parameter")
        self.check(self._loop.slave_enter_initialisation(self.slave, time))
        self._set(inputs, "input")

    def exit_initialisation(self) -> None:
        """Fix the start values, so that steps can follow."""
        self.check(self._loop.slave_exit_initialisation(self.slave))

    def advance(
        self, time: Array, inputs: Mapping[str, Any], outputs: Sequence[str], stops: Sequence[Stop] = ()
    ) -> OutputRows:
        """At each time, sets that row of inputs and reads the outputs. Inputs are held until the next row."""
        time = np.ascontiguousarray(time, float)
        if not len(time) or not (time[1:] >= time[:-1]).all() or not np.isfinite(time[[0, -1]]).all():
            raise InputError(f"{self.binary.name}: needs one or more finite times that never fall.")
        ports = self.binary.ports(outputs)
        written = np.empty((ports.value_count, len(time)))
        tables = self.input_table(inputs, len(time)), native.table(ports, list(written))
        watch = self._watch(stops) if stops else None
        row, stop = ctypes.c_size_t(0), native.NO_STOP
        rows_a_call = max(1, _STATE_STEPS_A_CALL // (10 + self.binary.description.numberOfContinuousStates))
        while row.value < len(time) and stop == native.NO_STOP:
            end = min(len(time), row.value + rows_a_call)
            stop = self._loop.play(
                self.slave, time.ctypes.data, row, end, *(t.address for t in tables), watch and watch.address
            )
        self.check(stop == native.FAILED)
        if stop != native.NO_STOP:
            time = np.append(time[: row.value - 1], self._loop.slave_time(self.slave))
        found = self.named(outputs, written[:, : row.value])
        return OutputRows(time, found, stops[stop] if stop >= 0 else None, stop == native.ENDED)

    def input_table(self, inputs: Mapping[str, Any], rows: int) -> native.CStruct:
        """Check the inputs, and pack them as a table of so many rows for the C loop."""
        columns: list[Array] = []
        for name, given in inputs.items():
            if name not in self.binary.info.inputs:
                self.binary.settings({name: 0.0}, "input")
            shape, values = self.binary.info.inputs[name].shape, np.asarray(given, float)
            if values.shape not in ((), shape, (rows, *shape)):
                raise InputError(f"{self.binary.name}: input '{name}' needs one value, or one for each time.")
            if shape:
                columns += list(np.broadcast_to(values, (rows, *shape)).reshape(rows, -1).T.copy())
            else:
                columns.append(np.ascontiguousarray(values))
        return native.table(self.binary.ports(inputs), columns)

    def named(self, outputs: Sequence[str], written: Array) -> dict[str, Array]:
        """Split the table that the C loop wrote into one array for each output."""
        if not self.binary.is_ours and not np.isfinite(written).all():
            raise SimulationError(f"{self.binary.name} gave a result that is not finite. Check its values.")
        return self.binary.named(outputs, written)

    def check(self, failed: int) -> None:
        """Raise `SimulationError` with the FMU's own message if a call `failed`."""
        if failed:
            logged = re.sub(r"^fmi\d\w+: ", "", self._loop.slave_message(self.slave).decode(errors="replace"))
            logged = worker.printed_reason() or logged
            time = self._loop.slave_time(self.slave)
            own = self.binary.own_step
            is_forced = self.fixed_step and own not in (0.0, self.fixed_step)
            advice = f" Its own step is {own:g} s: make `step` a whole number of those." if is_forced else ""
            raise SimulationError(
                f"{self.binary.name} failed at {time:.6g} s: {logged or 'it gave no reason.'}{advice}"
            )

    def _set(self, values: Mapping[str, Any], role: str) -> None:
        names, row = self.binary.settings(values, role)
        self.check(self._loop.slave_set(self.slave, self.binary.ports(names).address, row.ctypes.data))

    def _watch(self, stops: Sequence[Stop]) -> native.CStruct:
        levels = np.array([stop.level for stop in stops], float)
        signs = np.array([1.0 if stop.rising else -1.0 for stop in stops])
        return native.CStruct(
            self.binary.ports(stop.output for stop in stops), levels, signs, np.empty(2 * len(stops))
        )
