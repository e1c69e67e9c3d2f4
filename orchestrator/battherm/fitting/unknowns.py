"""The parameters to estimate, as coordinates in which one unit is a large change and zero is the start."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from battherm.compilers.interface import Variable
from battherm.errors import InputError
from battherm.model import Model, parameters
from battherm.quantities.estimates import Z95
from battherm.quantities.values import Array, Value

FARTHEST = 14.0  # a millionfold, in log space
_WRITTEN = re.compile(r"sum\(\s*(?P<total>[\w.]+)\s*\)|(?P<array>[\w.]+)\[(?P<index>[\d,\s]+)\]")
_TYPICAL_SIZE = {"V/K": 2e-4, "K": 10.0}
_CURVE_KNOTS = 11
_MAP_KNOTS = (8, 2)
_PER_RECORDING = {"T_start": "its first readings", "soc_start": "its `soc`"}


@dataclass(frozen=True)
class Unknown:
    """A parameter to estimate. Its value, or its logarithm, moves from `start` by `basis @ coordinates`.

    Attributes
    ----------
    variable
        The model's declaration of it.
    start
        Its starting value in SI units, flattened.
    basis
        One column for each coordinate.
    labels
        The names of the coordinates.
    logarithmic
        Whether it is fitted in log space.
    low, high
        The bounds of each entry, in SI units.
    roughness
        One row of differences for each pair of neighbouring knots of a table.
    prior
        The range in SI units that held the value with 95 % probability before the fit. `start` is its centre.
    prior_width
        The standard deviation of that prior in coordinates, or infinity.
    ratios
        For each parameter that is scaled with this one, its value over this one's.
    """

    variable: Variable
    start: Array
    basis: Array
    labels: tuple[str, ...]
    logarithmic: bool
    low: float
    high: float
    roughness: Array
    prior: tuple[float, float] | None = None
    prior_width: float = np.inf
    ratios: Mapping[str, Value] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The parameter's name."""
        return self.variable.name

    @property
    def is_share(self) -> bool:
        """Whether its entries must sum to 1."""
        return self.name.endswith("Share")

    @property
    def is_direct(self) -> bool:
        """Whether each entry follows one coordinate alone."""
        return not self.is_share and bool((np.count_nonzero(self.basis, axis=1) <= 1).all())

    def flat(self, coordinates: Array) -> Array:
        """Return its flattened SI value at the coordinates, within its bounds."""
        move = self.basis @ coordinates
        flat = self.start * np.exp(move) if self.logarithmic else self.start + move
        return flat / flat.sum() if self.is_share else np.clip(flat, self.low, self.high)

    def value(self, coordinates: Array) -> Value:
        """Return its SI value at the coordinates, in the model's shape."""
        return self.shaped(self.flat(coordinates))

    def values(self, coordinates: Array) -> dict[str, Value]:
        """Return its SI value by name, and those of the parameters that are scaled with it."""
        value = self.value(coordinates)
        return {self.name: value} | {name: ratio * value for name, ratio in self.ratios.items()}

    def shaped(self, flat: Array) -> Value:
        """Return flat entries in the model's shape."""
        return flat.reshape(self.variable.shape) if self.variable.shape else float(flat[0])

    def slopes(self, coordinates: Array) -> Array:
        """Return the derivative of each entry, or of its logarithm, with respect to each coordinate."""
        return self.basis - self.flat(coordinates) @ self.basis if self.is_share else self.basis

    def limits(self) -> tuple[Array, Array]:
        """Return the lower and upper bounds of the coordinates, such that no entry leaves its bounds."""
        with np.errstate(divide="ignore", invalid="ignore"):
            room = [
                np.log(max(bound, 0.0) / self.start) if self.logarithmic else bound - self.start
                for bound in (self.low, self.high)
            ]
        reach = FARTHEST if self.logarithmic else np.inf
        lower, upper = np.full(len(self.labels), -reach), np.full(len(self.labels), reach)
        for index, column in enumerate(self.basis.T if not self.is_share else ()):
            moved = column != 0
            if not moved.any():
                continue
            lower[index] = max(lower[index], room[0][moved].max() / column.max())
            upper[index] = min(upper[index], room[1][moved].min() / column.max())
        return lower, np.maximum(upper, lower + 1e-9)


def name_of(written: str) -> str:
    """Return the parameter's name from `cp`, `kZone[2]` or `sum(kAmbient)`."""
    match = _WRITTEN.fullmatch(written.strip())
    return (match["total"] or match["array"]) if match else written.strip()


def unknowns(
    model: Model,
    estimate: Sequence[str],
    bounds: Mapping[str, tuple[float, float]] | None = None,
    priors: Mapping[str, tuple[float, float]] | None = None,
    scale_with: Mapping[str, str] | None = None,
) -> list[Unknown]:
    """Return one `Unknown` for each parameter in `estimate`, or raise `InputError`."""
    if not estimate:
        raise InputError("Nothing to estimate. Name at least one parameter.")
    asked: dict[str, list[str]] = {}
    for written in estimate:
        asked.setdefault(name_of(written), []).append(written.strip())
    for name in bounds or {}:
        if name not in asked:
            raise InputError(f"'{name}' has bounds, but is not estimated.")
    for name in priors or {}:
        if name not in asked:
            raise InputError(f"'{name}' has a prior, but is not estimated. Add it to `estimate`.")
    found = {
        name: _unknown(model, name, forms, (bounds or {}).get(name), (priors or {}).get(name))
        for name, forms in asked.items()
    }
    for name, leader in (scale_with or {}).items():
        check_scaled_with(model, name, leader, asked)
        ratios = {**found[leader].ratios, name: _ratio(model, name, leader)}
        found[leader] = replace(found[leader], ratios=ratios)
    return list(found.values())


def check_scaled_with(model: Model, name: str, leader: str, estimated: Collection[str]) -> None:
    """Raise `InputError` unless `name` can be scaled with the estimated parameter `leader`."""
    own = estimable(model, name)
    if name in estimated:
        raise InputError(f"{name} is both estimated and scaled with {leader}. Choose one.")
    if leader not in estimated:
        raise InputError(f"{name} is scaled with '{leader}', which is not estimated. Add that to `estimate`.")
    if own.shape != estimable(model, leader).shape:
        raise InputError(f"{name} cannot be scaled with {leader}, which has another size.")


def _ratio(model: Model, name: str, leader: str) -> Value:
    own, leading = np.asarray(model.value(name), float), np.asarray(model.value(leader), float)
    if not ((own > 0).all() and (leading > 0).all()):
        raise InputError(
            f"{name} can be scaled with {leader} only if both start above zero. Give them values."
        )
    return (own / leading)[()]


def switched_on(model: Model, priors: Mapping[str, tuple[float, float]]) -> Model:
    """Return the model with a value for each effect that is off but has a prior, so that it is built in."""
    off = [name for name in priors if estimable(model, name) and not np.any(model.values.get(name, 0.0))]
    unset = [name for name in off if not np.any(model.info.parameters[name].default)]
    return model.with_values({name: float(np.mean(priors[name])) for name in unset}) if unset else model


def entry_label(variable: Variable, flat_index: int) -> str:
    """Return a name such as `kZone[2]`. Entries count from 1, as in Modelica."""
    if int(np.prod(variable.shape)) == 1:
        return variable.name
    return f"{variable.name}[{','.join(str(i + 1) for i in np.unravel_index(flat_index, variable.shape))}]"


def _unknown(
    model: Model,
    name: str,
    forms: list[str],
    bounds: tuple[float, float] | None,
    prior: tuple[float, float] | None,
) -> Unknown:
    variable = estimable(model, name)
    if 0 in variable.shape or (name.endswith("Share") and variable.shape == (1,)):
        raise InputError(f"{name} has nothing to estimate at the model's present size. Give it start values.")
    start = np.broadcast_to(np.asarray(model.value(name), float), variable.shape).flatten()
    low = -np.inf if variable.minimum is None else variable.minimum
    high = np.inf if variable.maximum is None else variable.maximum
    logarithmic = (low >= 0 and variable.unit != "K") or name.endswith("Share")
    if bounds:
        low, high = max(low, bounds[0]), min(high, bounds[1])
        if low >= high:
            raise InputError(f"The bounds of {name} leave no room. Write [lowest, highest].")
        start = np.clip(start, low, high)
    basis, labels, roughness = _basis(model, variable, forms)
    if prior is not None:
        _check_prior(name, prior, logarithmic)
        start = _centred(name, start, basis, prior, logarithmic, is_sum=forms[0].startswith("sum("))
        if (start < low).any() or (start > high).any():
            raise InputError(
                f"The centre of the prior of {name} lies outside its bounds, {low:g} to {high:g}."
            )
    if logarithmic:
        start = _above_zero(name, start, basis, keep_zeros=forms[0].startswith("sum("))
        basis = basis * (start > 0)[:, None]
    else:
        basis = basis * _TYPICAL_SIZE.get(variable.unit, np.abs(start).max() or 1.0)
    found = Unknown(
        variable=variable,
        start=start,
        basis=basis,
        labels=tuple(labels),
        logarithmic=logarithmic,
        low=low,
        high=high,
        roughness=roughness,
    )
    if prior is None:
        return found
    span = np.log(prior[1] / prior[0]) if logarithmic else (prior[1] - prior[0]) / basis.max()
    return replace(found, prior=(float(prior[0]), float(prior[1])), prior_width=float(span / (2 * Z95)))


def _check_prior(name: str, prior: tuple[float, float], logarithmic: bool) -> None:
    if name.endswith("Share"):
        raise InputError(f"The entries of {name} sum to 1, so they cannot have a prior. Give them as values.")
    if np.shape(prior) != (2,) or not np.isfinite(prior).all() or prior[0] >= prior[1]:
        raise InputError(f"The prior of {name} is its 95 % range. Write [low, high].")
    if logarithmic and prior[0] <= 0:
        raise InputError(f"{name} is fitted in log space, so its prior must start above zero.")


def _centred(
    name: str, start: Array, basis: Array, prior: tuple[float, float], logarithmic: bool, is_sum: bool
) -> Array:
    """The start with each estimated entry, or else their sum, at the prior's centre."""
    centre = np.sqrt(prior[0] * prior[1]) if logarithmic else np.mean(prior)
    if is_sum and logarithmic and start.any():
        return np.asarray(start * centre / start.sum())
    if is_sum:
        raise InputError(f"A prior on sum({name}) needs positive values whose proportions it can keep.")
    if np.ptp(start) and (np.count_nonzero(basis, axis=0) > 1).any():
        raise InputError(
            f"One prior for all of {name} would flatten the table. Estimate sum({name}) with it."
        )
    return np.where(basis.any(axis=1), centre, start)


def estimable(model: Model, name: str) -> Variable:
    """Return the parameter's declaration, or raise `InputError` if it cannot be estimated."""
    variable = parameters.declared(model.info, name, model.name)
    if name in _PER_RECORDING:
        raise InputError(f"{name} cannot be estimated: each recording takes it from {_PER_RECORDING[name]}.")
    if variable.type != "Real" or variable.structural or name.endswith("Grid"):
        raise InputError(
            f"{name} is a count, a switch or an axis, so it cannot be estimated. Give its value."
        )
    return variable


def _above_zero(name: str, start: Array, basis: Array, keep_zeros: bool) -> Array:
    if not start.any():
        raise InputError(
            f"{name} is zero, so the search cannot start from it. Give it a rough value, or a prior."
        )
    lifted = (start <= 0) & basis.any(axis=1) & (not keep_zeros)
    return np.where(lifted, 0.01 * start.max(), start)


def _basis(model: Model, variable: Variable, forms: list[str]) -> tuple[Array, list[str], Array]:
    name, size = variable.name, int(np.prod(variable.shape))
    matches = [_WRITTEN.fullmatch(form) for form in forms]
    if name.endswith("Share") and any(matches):
        raise InputError(f"The entries of {name} sum to 1, so they are estimated together. Write {name}.")
    if all(match and match["index"] for match in matches):
        picked = sorted({_flat_index(variable, match["index"]) for match in matches if match})
        labels = [entry_label(variable, index) for index in picked]
        return np.eye(size)[:, picked], labels, np.zeros((0, len(picked)))
    if len(forms) > 1:
        raise InputError(f"{name} is named more than once under `estimate`.")
    if matches[0]:
        return np.ones((size, 1)), [f"sum({name})"], np.zeros((0, 1))
    if name.endswith("Share"):
        labels = [entry_label(variable, index) for index in range(size - 1)]
        return np.eye(size)[:, :-1], labels, np.zeros((0, size - 1))
    return _table_basis(model, variable)


def _flat_index(variable: Variable, written: str) -> int:
    try:
        return int(np.ravel_multi_index([int(part) - 1 for part in written.split(",")], variable.shape))
    except ValueError:
        size = " × ".join(map(str, variable.shape)) or "1"
        raise InputError(
            f"There is no {variable.name}[{written}]: its size is {size}, counted from 1."
        ) from None


def _table_basis(model: Model, variable: Variable) -> tuple[Array, list[str], Array]:
    """A table is corrected at a few knots along each axis, so that it keeps the detail that it has."""
    axes = parameters.axes(model.info, variable.name)
    table = np.broadcast_to(model.value(variable.name), variable.shape)
    most = iter([_CURVE_KNOTS] if len(axes) == 1 else [*_MAP_KNOTS, *[2] * len(axes)])
    factors = []
    for index, (axis, length) in enumerate(zip(axes, variable.shape, strict=False)):
        knots = next(most) if axis else length
        if axis and axis not in model.values and not np.ptp(table, axis=index).any():
            factors.append(np.ones((length, 1)))  # one value given for a table is estimated as one
        elif axis and length > knots:
            grid = np.asarray(model.value(axis))
            chosen = np.round(np.linspace(0, len(grid) - 1, knots)).astype(int)
            factors.append(hat_functions(grid, grid[chosen]))
        else:
            factors.append(np.eye(length))
    basis: Array = np.ones((1, 1))
    for factor in factors:
        basis = np.kron(basis, factor).astype(float)
    counts = [factor.shape[1] for factor in factors]
    knots_in_order = np.eye(basis.shape[1]).reshape(*counts, -1)
    steps = [
        np.diff(knots_in_order, axis=index).reshape(-1, basis.shape[1])
        for index, axis in enumerate(axes)
        if axis
    ]
    labels = [variable.name if c.all() else entry_label(variable, int(np.argmax(c))) for c in basis.T]
    return basis, labels, np.vstack([np.zeros((0, basis.shape[1])), *steps])


def hat_functions(points: Array, knots: Array) -> Array:
    """Return the weight of each knot, as a column, in a linear interpolation at each point."""
    return np.array([np.interp(points, knots, unit) for unit in np.eye(len(knots))]).T
