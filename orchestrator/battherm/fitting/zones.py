"""Mirror solutions. Minimum and maximum cannot tell one end of a chain of zones from the other."""

from collections.abc import Callable, Mapping

import numpy as np

from battherm.compilers.interface import Variable
from battherm.fitting.problem import Problem
from battherm.values import Array, Value

_LOSSES = ("kAmbient", "kAmbientFan", "kCabin", "kCabinFan")
_ZONED = (*_LOSSES, "kZone", "kZoneFan", "massShare", "heatShare")


def is_zoned(variable: Variable) -> bool:
    return variable.name in _ZONED and len(variable.shape) == 1


def in_stable_order(problem: Problem, x: Array) -> Array:
    """The mirror image of `x` if it fits just as well and has its better cooled end first, and else `x`."""
    mirrored = _mirrored(problem, x, lambda _: True)
    if mirrored is None or _first_end_leads(problem.values(x)):
        return x
    same = np.allclose(problem.residuals(mirrored), problem.residuals(x), rtol=0, atol=0.05)
    return mirrored if same else x


def rearranged(problem: Problem, x: Array) -> list[Array]:
    """Starts in other valleys of the cost: some coefficients reversed, and not the rest."""
    choices: list[Callable[[str], bool]] = [
        lambda name: name.endswith("Fan"),
        lambda name: name == "kZone",
        lambda name: name == "kZoneFan",
        lambda name: name.startswith("kZone"),
    ]
    images = (_mirrored(problem, x, chosen) for chosen in choices)
    return list({image.tobytes(): image for image in images if image is not None}.values())


def _mirrored(problem: Problem, x: Array, chosen: Callable[[str], bool]) -> Array | None:
    mirrored = x.copy()
    for unknown, part in zip(problem.unknowns, problem.parts, strict=True):
        if (
            is_zoned(unknown.variable)
            and chosen(unknown.name)
            and unknown.logarithmic
            and unknown.start.all()
        ):
            move = np.log(unknown.flat(x[part])[::-1] / unknown.start)
            mirrored[part] = np.linalg.lstsq(unknown.basis, move - (move[-1] if unknown.is_share else 0))[0]
    return None if np.allclose(mirrored, x) else np.clip(mirrored, problem.lower, problem.upper)


def _first_end_leads(values: Mapping[str, Value]) -> bool:
    """By the first array that is estimated. One that is held is symmetric, or has fixed the order."""
    ordered = [np.asarray(values[name]) for name in _ZONED if np.ndim(values.get(name, 0.0))]
    return not ordered or bool(ordered[0][0] >= ordered[0][-1])
