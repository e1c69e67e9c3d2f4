"""One circuit for a pack, and a resistance factor for each cell, from a table of each cell."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from battherm.errors import InputError
from battherm.quantities.values import Array

_POINTS = 101


@dataclass(frozen=True)
class SharedCircuit:
    """The mean curves of several cells over `soc`, in SI units.

    `factors` scale `resistance` to each cell. What that leaves out is, as an RMS over all cells, `ocv_misfit`
    in V and `resistance_misfit` as a fraction.
    """

    soc: Array
    ocv: Array
    resistance: Array
    factors: Array
    ocv_misfit: float
    resistance_misfit: float


def shared_circuit(tables: Sequence[Array]) -> SharedCircuit:
    """Average tables whose rows hold a rising state of charge, the OCV and the resistance, where they overlap."""
    low, high = max(table[0, 0] for table in tables), min(table[-1, 0] for table in tables)
    if low >= high:
        raise InputError("the tables share no range of the state of charge. Check their `soc` column.")
    soc = np.linspace(low, high, min(_POINTS, max(map(len, tables))))
    ocvs, resistances = (
        np.array([np.interp(soc, t[:, 0], t[:, column]) for t in tables]) for column in (1, 2)
    )
    ocv, resistance = ocvs.mean(axis=0), resistances.mean(axis=0)
    factors = resistances.mean(axis=1) / resistance.mean()
    return SharedCircuit(
        soc=soc,
        ocv=ocv,
        resistance=resistance,
        factors=factors,
        ocv_misfit=float(np.sqrt(np.mean((ocvs - ocv) ** 2))),
        resistance_misfit=float(np.sqrt(np.mean((np.outer(factors, resistance) / resistances - 1) ** 2))),
    )
