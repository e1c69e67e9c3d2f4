"""Impedance spectra."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from battherm.messages.notices import Notice
from battherm.quantities.values import Array


@dataclass(frozen=True, repr=False)
class Spectrum:
    """One impedance sweep, in the order measured.

    Parameters
    ----------
    name : str
        The file and sweep, for messages and results.
    frequency : ndarray
        In Hz.
    impedance : ndarray of complex
        In ohms, with an inductive imaginary part positive.
    temperature : float, optional
        The cell's temperature during the sweep, in K.
    voltage : float, optional
        Its voltage, in V.
    notices : tuple of Notice, optional
        The repairs that were made.
    checksums : mapping of str to str, optional
        The SHA-256 of the file.
    simulated : bool, optional
        True if it is not a measurement.
    """

    name: str
    frequency: Array
    impedance: NDArray[np.complex128]
    temperature: float | None = None
    voltage: float | None = None
    notices: tuple[Notice, ...] = ()
    checksums: Mapping[str, str] = field(default_factory=dict)
    simulated: bool = False
