"""Starting points and mirror symmetry for a chain of zones that is seen only by its extreme temperatures."""

from collections.abc import Mapping

import numpy as np

from battherm.compilers.interface import Variable
from battherm.fitting.problem import Problem
from battherm.quantities.values import Array, Value

_LOSSES = ("kAmbient", "kCabin")
_ZONED = (*_LOSSES, "kAmbientFan", "kCabinFan", "kZone", "kZoneFan", "massShare", "heatShare")


def is_zoned(variable: Variable) -> bool:
    """Return whether a parameter has one value for each zone, or for each link between zones."""
    return variable.name in _ZONED and len(variable.shape) == 1


def in_stable_order(problem: Problem, x: Array) -> Array:
    """Return `x`, or its mirror image if that fits equally well and has its better cooled end first."""
    if _first_end_is_larger(problem.values(x)):
        return x
    mirrored = _mirrored(problem, x)
    same = np.allclose(problem.residuals(mirrored), problem.residuals(x), rtol=0, atol=0.05)
    return mirrored if same else x


def redrawn(problem: Problem, x: Array, random: np.random.Generator, fan: bool | None = None) -> Array:
    """Return `x` with the same total heat loss divided anew, for one state of the `fan` or for both.

    Each local minimum has other zones at the extremes, so the zones' cooling rates are put in a random order.
    The links between zones start weak, since strong ones hide their differences.
    """
    values = problem.values(x)
    model = problem.targets[0].replay.model
    if "massShare" not in model.info.parameters:
        return x
    mass = np.asarray(values.get("massShare", model.value("massShare")))
    wanted: dict[str, Array] = {}
    for suffix in {None: ("", "Fan"), False: ("",), True: ("Fan",)}[fan]:
        rates = random.permutation(np.linspace(-1, 1, len(mass))) * random.uniform(0.3, 1.2)
        shares = mass * np.exp(rates) / (mass @ np.exp(rates))
        names = [name + suffix for name in _LOSSES if name + suffix in model.info.parameters]
        losses = {name: np.sum(values.get(name, model.value(name))) * shares for name in names}
        lost = np.sum(list(losses.values()), axis=0)
        links = np.minimum(lost[:-1], lost[1:]) * np.exp(random.uniform(-2.5, 1.0, len(mass) - 1))
        wanted |= losses | {f"kZone{suffix}": links}
    return _nearest(problem, x, wanted)


def _mirrored(problem: Problem, x: Array) -> Array:
    zoned = {name: np.asarray(value) for name, value in problem.values(x).items() if name in _ZONED}
    return _nearest(problem, x, {name: value[::-1] for name, value in zoned.items() if value.ndim == 1})


def _nearest(problem: Problem, x: Array, wanted: Mapping[str, Array]) -> Array:
    """The coordinates that come nearest to some arrays' values."""
    moved = x.copy()
    for unknown, part in zip(problem.unknowns, problem.unknown_parts, strict=True):
        target = wanted.get(unknown.name)
        if target is not None and unknown.logarithmic and unknown.start.all() and target.all():
            move = np.log(target / unknown.start)
            moved[part] = np.linalg.lstsq(unknown.basis, move - (move[-1] if unknown.is_share else 0))[0]
    return np.clip(moved, problem.lower, problem.upper)


def _first_end_is_larger(values: Mapping[str, Value]) -> bool:
    """Judged by the first estimated array. A held array is symmetric, or has already fixed the order."""
    ordered = [np.asarray(values[name]) for name in _ZONED if np.ndim(values.get(name, 0.0))]
    return not ordered or bool(ordered[0][0] >= ordered[0][-1])
