"""A value together with its source and its uncertainty."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from battherm.messages.notices import Notice
from battherm.quantities.values import Array, Value

Origin: TypeAlias = Literal[
    "default", "given", "published", "illustrative", "measured", "simulated", "fit", "prior"
]

Z95 = 1.959964  # standard deviations to each side of a 95 % interval


@dataclass(frozen=True)
class Estimate:
    """A value with its unit, its source and its 95 % confidence interval.

    Attributes
    ----------
    value
        A scalar, array or table in SI units.
    unit
        The SI unit, as Modelica writes it.
    source
        Where the value came from, such as "given", "measured" or "fit". It is "prior" for a fitted value
        to which the data added little. What a test on simulated data
        found is "simulated", never "measured".
    ci95
        The low and the high end, each shaped like the value, or None. An end that the data does not bound is
        infinite.
    determined
        False where the data says almost nothing, so that the value is only a placeholder. An array may have
        one flag for each entry.
    simulated
        Whether the value comes from simulated data.
    note
        A remark for the report.
    prior
        The 95 % range that a fit was given for the value, in SI units, or None.
    """

    value: Value
    unit: str = ""
    source: Origin = "measured"
    ci95: tuple[float, float] | tuple[Array, Array] | None = None
    determined: bool | tuple[bool, ...] = True
    simulated: bool = False
    note: str = ""
    prior: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.source == "simulated" or (self.simulated and self.source == "measured"):
            object.__setattr__(self, "source", "simulated")
            object.__setattr__(self, "simulated", True)

    @property
    def is_found(self) -> bool:
        """Whether a test or a fit found the value, so that it was not typed in."""
        return self.source in ("measured", "simulated", "fit", "prior")

    @property
    def labels(self) -> list[str]:
        """The words that say where the value came from, such as "fit" and "simulated data"."""
        return [self.source] * (self.source != "simulated") + ["simulated data"] * self.simulated


def placeholder_notices(estimates: Mapping[str, Estimate], used: Collection[str]) -> list[Notice]:
    """One `placeholder` notice, if the data left any of the `used` values undetermined."""
    flags = {name: np.ravel(e.determined) for name, e in estimates.items() if name in used}
    names = [
        f"{name} ({np.sum(~known)} of {known.size} values)" if known.any() else name
        for name, known in flags.items()
        if not known.all()
    ]
    message = (
        f"The model holds placeholders for what the data did not determine: {', '.join(names)}. "
        "Give what you know under `parameters`, or estimate it from another test."
    )
    return [Notice("placeholder", message)] if names else []
