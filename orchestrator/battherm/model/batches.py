"""Runs many cases of a model: in the lanes of its batched form, and one by one wherever that cannot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from battherm.errors import RunError
from battherm.quantities.values import Array
from battherm.runtime import BatchCase

if TYPE_CHECKING:
    from battherm.model.model import Model

USUAL_ACCURACY = 1e-3  # K


def width(model: Model) -> int:
    """Return how many cases, counted from the first, run in each pass of `play`."""
    lanes = model.fmu.lanes()
    return lanes.width() if lanes else 1


def play(
    model: Model,
    time: Array,
    cases: Sequence[BatchCase],
    outputs: Sequence[str],
    accuracy: float,
    rows: NDArray[np.intp] | None = None,
) -> list[dict[str, Array] | RunError]:
    """Return each case's outputs at the rising `rows`, or the error that ended it. `accuracy` is in K."""
    if not cases:
        return []
    shared = model._run_values(cases[0].parameters)
    lanes = model.fmu.lanes()
    batched = lanes.play(shared, time, cases, outputs, accuracy, rows) if lanes else [None] * len(cases)

    def alone(case: BatchCase) -> dict[str, Array] | RunError:
        try:
            found = model.fmu.simulate(model._run_values(case.parameters), time, case.inputs, outputs)
        except RunError as error:
            return error
        return found if rows is None else {name: values[rows] for name, values in found.items()}

    return [result.outputs if result else alone(case) for case, result in zip(cases, batched, strict=True)]
