"""The steady state of an FMU, by Newton's method on its model-exchange interface with a sparse Jacobian."""

import ctypes
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from battherm.errors import InputError
from battherm.quantities.values import Array, Value
from battherm.runtime import worker
from battherm.runtime.binary import Binary, SimulationError

_MOST_PASSES = 200
_CONVERGED = 1e-10
_LONG_ROW = 50
# Of its column's largest entry. Thin layers make rows differ in scale, and swapping them fills the factors.
_LEAST_PIVOT = 0.01
_DOUBLES = ctypes.POINTER(ctypes.c_double)


def steady_state(
    binary: Binary, parameters: Mapping[str, Value], inputs: Mapping[str, float], outputs: Sequence[str]
) -> dict[str, Value]:
    """The state of charge stays where it starts, as a discharge would never end."""
    from fmpy.fmi1 import FMICallException

    model = _ModelExchange(binary)
    try:
        model.initialise(parameters, inputs)
        _solve(model)
        return {name: model.read(name) for name in outputs}
    except FMICallException as error:
        logged = worker.printed_reason() or model.logged or error
        raise SimulationError(f"{binary.name} has no steady state here: {logged}") from error
    finally:
        model.fmu.freeInstance()


def _solve(model: "_ModelExchange") -> None:
    states = model.states()
    if not len(states):
        return
    jacobian = model.jacobian(states)
    # A state whose derivative is always zero, as in an unused circuit, also keeps its start value.
    moves = (model.rates(states) != 0) | (abs(jacobian) @ np.ones(len(states)) != 0)
    free = np.flatnonzero(moves & np.array([not name.endswith("soc") for name in model.state_names], bool))
    factors, last = None, np.inf
    for passes in range(_MOST_PASSES if len(free) else 0):
        rates = model.rates(states)[free]
        if factors is None and passes:
            jacobian = model.jacobian(states)
        try:
            factors = factors or splu(jacobian[free][:, free].tocsc(), "MMD_AT_PLUS_A", _LEAST_PIVOT)
        except RuntimeError:
            break
        change = factors.solve(rates)
        size = float(np.max(np.abs(change) / (1 + np.abs(states[free]))))
        if not np.isfinite(size):
            break
        # Short steps keep a model with radiation or Arrhenius terms from overshooting.
        states[free] -= change / max(1.0, size)
        if size < _CONVERGED or (last < 1e3 * _CONVERGED and size >= last):
            if not model.switches(states):
                return
            size = np.inf
        factors, last = (factors if size < 0.3 * last else None), size
    if len(free):
        raise SimulationError(
            f"{model.binary.name} has no steady state here: some part has no path for its heat, "
            "the heat runs away, or a thermostat keeps switching. Check the cooling, or use `simulate`."
        )


class _ModelExchange:
    def __init__(self, binary: Binary) -> None:
        from fmpy import fmi2

        if binary.version != 2:
            raise InputError(f"{binary.path}: a steady state needs an FMI 2 FMU. Export it with `fmi: 2`.")
        self.binary, self.logged = binary, ""
        self.fmu = binary.load("ModelExchange")
        self._callbacks = fmi2.fmi2CallbackFunctions(
            fmi2.fmi2CallbackLoggerTYPE(self._log),
            fmi2.fmi2CallbackAllocateMemoryTYPE(fmi2.calloc),
            fmi2.fmi2CallbackFreeMemoryTYPE(fmi2.free),
        )
        _format_messages(self._callbacks)
        self.fmu.instantiate(callbacks=self._callbacks)
        self._unknowns = binary.description.derivatives
        self._states = [unknown.variable.derivative for unknown in self._unknowns]
        self.state_names = [state.name for state in self._states]

    def _log(self, environment: Any, name: Any, status: int, category: Any, message: bytes) -> None:
        self.logged = message.decode(errors="replace") if status else self.logged

    def initialise(self, parameters: Mapping[str, Value], inputs: Mapping[str, float]) -> None:
        self._set(parameters, "parameter")
        self.fmu.setupExperiment(startTime=0.0)
        self.fmu.enterInitializationMode()
        self._set(inputs, "input")
        self.fmu.exitInitializationMode()
        self._iterate_events()

    def read(self, name: str) -> Value:
        elements, shape = self.binary.elements(name), self.binary.variables[name][0]
        values = getattr(self.fmu, f"get{elements[0].type}")([element.valueReference for element in elements])
        return np.reshape(values, shape) if shape else values[0]

    def states(self) -> Array:
        return self._vector(self.fmu.getContinuousStates, len(self._states))

    def rates(self, states: Array) -> Array:
        self.fmu.setContinuousStates(states.ctypes.data_as(_DOUBLES), len(states))
        return self._vector(self.fmu.getDerivatives, len(states))

    def switches(self, states: Array) -> bool:
        """Whether an event at these states changes the rates."""
        before = self.rates(states)
        self.fmu.enterEventMode()
        self._iterate_events()
        # A nonlinear loop is solved again, and may round otherwise.
        return not np.allclose(before, self.rates(states), rtol=1e-6, atol=1e-11)

    def jacobian(self, states: Array) -> Any:
        """Columns that share no row are probed together. Of a long row, only the diagonal is kept."""
        pattern, long_rows = self._pattern()
        colours = _colours(pattern, alone=long_rows)
        responses = np.array([self._response(states, colours == c) for c in range(colours.max() + 1)])
        rows, columns = pattern.nonzero()
        return sparse.csr_array((responses[colours[columns], rows], (rows, columns)), pattern.shape)

    def _pattern(self) -> tuple[Any, list[int]]:
        place = {id(state): i for i, state in enumerate(self._states)}
        rows: list[int] = []
        columns: list[int] = []
        long_rows: list[int] = []
        for row, unknown in enumerate(self._unknowns):
            used = self._states if unknown.dependencies is None else unknown.dependencies
            own = {row, *(place[id(variable)] for variable in used if id(variable) in place)}
            if len(own) > _LONG_ROW and len(long_rows) < _LONG_ROW and len(place) > 4 * _LONG_ROW:
                own = {row}
                long_rows.append(row)
            rows += [row] * len(own)
            columns += own
        return sparse.csr_array((np.ones(len(rows)), (rows, columns)), (len(place),) * 2), long_rows

    def _response(self, states: Array, moved: Any) -> Array:
        if not self.binary.description.modelExchange.providesDirectionalDerivative:
            perturbation = 1e-6 * (1 + float(np.abs(states[moved]).max()))
            return (self.rates(states + perturbation * moved) - self.rates(states)) / perturbation
        rates = [unknown.variable.valueReference for unknown in self._unknowns]
        knowns = [self._states[i].valueReference for i in np.flatnonzero(moved)]
        return np.array(self.fmu.getDirectionalDerivative(rates, knowns, [1.0] * len(knowns)))

    def _set(self, values: Mapping[str, Any], role: str) -> None:
        names, row = self.binary.settings(values, role)
        for element, value in zip(
            (e for name in names for e in self.binary.elements(name)), row, strict=True
        ):
            setter = getattr(self.fmu, f"set{element.type.replace('Enumeration', 'Integer')}")
            setter([element.valueReference], [value if element.type == "Real" else int(value)])

    def _iterate_events(self) -> None:
        while self.fmu.newDiscreteStates()[0]:
            pass
        self.fmu.enterContinuousTimeMode()

    @staticmethod
    def _vector(getter: Any, size: int) -> Array:
        values = np.empty(size)
        getter(values.ctypes.data_as(_DOUBLES), size)
        return values


def _format_messages(callbacks: Any) -> None:
    """FMI 2 logs as printf does, which takes FMPy's C proxy."""
    from fmpy.logging import addLoggerProxy

    addLoggerProxy(ctypes.byref(callbacks))


def _colours(pattern: Any, alone: Sequence[int]) -> Any:
    """Greedy colouring of the columns. Those `alone` get a colour each."""
    by_column = pattern.tocsc()
    starts, rows = by_column.indptr.tolist(), by_column.indices.tolist()
    taken_in_row = [0] * pattern.shape[0]
    colours = np.full(pattern.shape[1], -1)
    colours[list(alone)] = range(len(alone))
    for column in np.flatnonzero(colours < 0).tolist():
        own = rows[starts[column] : starts[column + 1]]
        taken = (1 << len(alone)) - 1
        for row in own:
            taken |= taken_in_row[row]
        lowest_free = ~taken & (taken + 1)
        colours[column] = lowest_free.bit_length() - 1
        for row in own:
            taken_in_row[row] |= lowest_free
    return colours
