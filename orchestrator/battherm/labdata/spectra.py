"""Impedance spectra."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from battherm.messages.notices import Notice
from battherm.quantities.values import Array


@dataclass(frozen=True, repr=False)
class Spectrum:
    """One sweep, in the order measured: Hz, and ohms with an inductive imaginary part positive."""

    name: str
    frequency: Array
    impedance: NDArray[np.complex128]
    temperature: float | None = None
    voltage: float | None = None
    notices: tuple[Notice, ...] = ()
    checksums: Mapping[str, str] = field(default_factory=dict)
    simulated: bool = False
