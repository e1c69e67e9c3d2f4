"""Checks of parameter values against what a model declares."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from battherm.compilers.interface import ModelInfo, Variable
from battherm.errors import InputError, did_you_mean
from battherm.quantities.units import to_si
from battherm.quantities.values import Value

_SHARE_TOLERANCE = 1e-6
_NOT_MEASURED = {"RdischargeAged": 0.0, "RchargeAged": 0.0, "dOCVdTAged": 1.0}
_SWITCH_WORDS = {"true": True, "on": True, "yes": True, "false": False, "off": False, "no": False}


class ParameterError(InputError):
    """A bad parameter value. It carries the parameter's name, so that a scenario can point at its line."""

    def __init__(self, parameter: str, message: str) -> None:
        super().__init__(message)
        self.parameter = parameter

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.parameter, str(self))


def declared(info: ModelInfo, name: str, model_name: str) -> Variable:
    """The parameter of that name, if a value given for it would be honoured."""
    open_to_users = [p.name for p in info.parameters.values() if p.settable or p.structural]
    if name in open_to_users:
        return info.parameters[name]
    if name in info.parameters:
        reason = f"{model_name} fixes or computes '{name}' itself. Set the parameters that it comes from."
    elif name in info.inputs:
        reason = f"'{name}' is an input of {model_name}, not a parameter. Set it in a step."
    else:
        reason = f"{model_name} has no parameter '{name}'.{did_you_mean(name, open_to_users)}"
    raise ParameterError(name, reason)


def switch(raw: object) -> bool:
    """True or false from the ways in which people write them."""
    if isinstance(raw, str) and raw.lower() in _SWITCH_WORDS:
        return _SWITCH_WORDS[raw.lower()]
    if isinstance(raw, bool | int | float | np.bool_) and raw in (0, 1):
        return bool(raw)
    raise InputError(f"'{raw}' is not a switch. Write on or off (or true or false).")


def convert(raw: Any, variable: Variable, *, bare_is_si: bool) -> Value:
    """An SI value from a number, a text with its unit, or nested lists of those."""
    try:
        value = _converted(raw, variable, bare_is_si)
        _check_range(value, variable)
    except InputError as error:
        raise ParameterError(variable.name, f"{variable.name}: {error}") from error
    return value


def axes(info: ModelInfo, name: str) -> tuple[str | None, ...]:
    """For each dimension of a table, the `...Grid` parameter that is its axis."""
    grids = {p.sizes[0]: p.name for p in info.parameters.values() if _is_grid(p) and p.sizes[0]}
    return tuple(grids.get(size) if size else None for size in info.parameters[name].sizes)


def sizes_implied(info: ModelInfo, values: Mapping[str, Value]) -> dict[str, int | bool]:
    """The structural parameters that `values` state, or imply.

    An array implies its lengths. One value for an empty table implies a length of 1. A value of `x` other than
    zero turns on the switch `use_x`.
    """
    found: dict[str, Any] = {name: v for name, v in values.items() if info.parameters[name].structural}
    size_origin = {name: f"{name} is {size}" for name, size in found.items()}
    for name, value in values.items():
        for size, length in zip(info.parameters[name].sizes, np.shape(value), strict=False):
            if size is None or size not in info.parameters or not info.parameters[size].structural:
                continue
            if found.setdefault(size, length) != length:
                raise ParameterError(
                    name, f"{name} has {length} values where {size_origin[size]}. Give them the same length."
                )
            size_origin.setdefault(size, f"{name} has {length}")
            _check_size(name, length, info.parameters[size])
    for name, value in values.items():
        if np.any(value):
            found = _needed_for_effect(info, info.parameters[name], is_single=not np.ndim(value)) | found
    return found


def _needed_for_effect(info: ModelInfo, variable: Variable, is_single: bool) -> dict[str, Any]:
    owner, dot, own_name = variable.name.rpartition(".")
    needed: dict[str | None, Any] = {f"{owner}{dot}use_{own_name}": True}
    if is_single:
        needed |= {
            size: 1 for size, length in zip(variable.sizes, variable.shape, strict=False) if not length
        }
    return {n: v for n, v in needed.items() if n and n in info.parameters and info.parameters[n].structural}


def new_table(variable: Variable) -> str | None:
    """The new cell's table, if this is an aged one whose default marks it as not measured."""
    marker = _NOT_MEASURED.get(variable.name.rpartition(".")[2])
    is_marked = marker is not None and bool(np.all(np.asarray(variable.default) == marker))
    return variable.name.removesuffix("Aged") if is_marked else None


def check_together(info: ModelInfo, values: Mapping[str, Value], names: Iterable[str]) -> None:
    """Shapes, axes and shares, which only make sense once the sizes are known. Only `names` are checked."""
    for name in names:
        variable, value = info.parameters[name], values[name]
        if np.ndim(value) and np.shape(value) != variable.shape:
            raise ParameterError(
                name,
                f"{name} has {_count(np.shape(value))} values, but the model needs "
                f"{_count(variable.shape)}. Give that many, or one for all.",
            )
        if not variable.shape:
            continue
        full = np.broadcast_to(value, variable.shape)
        if _is_grid(variable) and (np.diff(full) <= 0).any():
            raise ParameterError(name, f"{name} must rise from each value to the next.")
        if name.endswith("Share") and full.ndim == 1 and abs(full.sum() - 1) > _SHARE_TOLERANCE:
            raise ParameterError(name, f"{name} sums to {full.sum():.7g}. Shares must sum to 1.")
        for axis, length in zip(axes(info, name), np.shape(value), strict=False):
            # An even grid from 0 to 1 is a natural default; one of temperatures has no natural default.
            if axis and length > 1 and axis not in values and info.parameters[axis].unit not in ("", "1"):
                raise ParameterError(name, f"{name} has {length} points along {axis}. Give {axis} too.")


def _is_grid(variable: Variable) -> bool:
    return variable.name.endswith("Grid") and len(variable.sizes) == 1


def _count(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape))


def _check_size(name: str, length: int, size: Variable) -> None:
    try:
        _check_range(length, size)
    except InputError as error:
        raise ParameterError(name, f"{name} has {length} values, so {size.name}: {error}") from error


def _converted(raw: Any, variable: Variable, bare_is_si: bool) -> Value:
    if isinstance(raw, np.ndarray) and raw.ndim == 0:
        raw = raw.item()
    if not isinstance(raw, list | tuple | np.ndarray):
        return _scalar(raw, variable, bare_is_si)
    if not variable.shape:
        raise InputError("takes one value, not a list.")
    if isinstance(raw, np.ndarray):
        table = raw.astype(float)
    else:
        cells = np.array(raw, dtype=object)
        table = np.array([_scalar(c, variable, bare_is_si) for c in cells.flat], float).reshape(cells.shape)
    if table.ndim != len(variable.shape):
        raise InputError(f"needs lists nested {len(variable.shape)} deep, or one value for all.")
    table.flags.writeable = False
    return table


def _scalar(raw: Any, variable: Variable, bare_is_si: bool) -> bool | int | float:
    if isinstance(raw, list | tuple | np.ndarray):
        raise InputError("its rows differ in length. Give each row the same number of values.")
    if variable.type == "Boolean":
        return switch(raw)
    if isinstance(raw, bool) or not isinstance(raw, str | int | float | np.number):
        raise InputError(
            f"needs a number{f' with a unit, such as {variable.unit}' if variable.unit else ''}."
        )
    is_si, is_difference = bare_is_si and not isinstance(raw, str), variable.name.startswith("dT_")
    number = float(raw) if is_si else to_si(str(raw), variable.unit, difference=is_difference)
    if variable.type == "Integer":
        if not number.is_integer():
            raise InputError(f"{raw} is not a whole number.")
        return int(number)
    return number


def _check_range(value: Value, variable: Variable) -> None:
    numbers = np.asarray(value, float)
    unit = "" if variable.unit in ("", "1") else f" {variable.unit}"
    if not np.isfinite(numbers).all():
        raise InputError("must be finite.")
    if variable.minimum is not None and (numbers < variable.minimum).any():
        least = "above zero" if 0 < variable.minimum < 1e-5 else f"at least {variable.minimum:g}{unit}"
        raise InputError(f"{numbers.min():g}{unit} is too low. It must be {least}.")
    if variable.maximum is not None and (numbers > variable.maximum).any():
        raise InputError(
            f"{numbers.max():g}{unit} is too high. It must be at most {variable.maximum:g}{unit}."
        )
