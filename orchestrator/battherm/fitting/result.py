"""The result of a fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from battherm.compilers.usage import CompilerCheck
from battherm.fitting.comparison import Comparison
from battherm.fitting.next_test import Advice
from battherm.fitting.problem import values_at
from battherm.fitting.uncertainty.bands import BandModel
from battherm.fitting.uncertainty.covariance import FitUncertainty
from battherm.fitting.unknowns import Unknown
from battherm.messages.notices import Notice, label
from battherm.model import Model
from battherm.quantities.estimates import Estimate
from battherm.quantities.frames import estimates_frame, estimates_html, summary_html
from battherm.quantities.values import Array, Value

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Sampler:
    """Draws parameter sets from a fit's uncertainty, with their correlations."""

    unknowns: Sequence[Unknown]
    optimum: Array
    uncertainty: FitUncertainty

    def __call__(self, count: int, seed: int) -> list[dict[str, Value]]:
        """Return `count` sets of SI values."""
        random = np.random.default_rng(seed)
        size, held = sum(len(unknown.labels) for unknown in self.unknowns), self.uncertainty.held
        variances, directions = np.linalg.eigh(self.uncertainty.data_covariance[:size, :size])
        # The linearisation holds only near the optimum, so the variance in each direction is capped.
        factor = directions * np.sqrt(np.clip(variances, 0.0, 1.0))
        draws = []
        for normal in random.standard_normal((count, size + len(held))):
            x = (
                self.optimum[:size]
                + factor @ normal[:size]
                + self.uncertainty.propagated[:size] @ normal[size:]
            )
            draws.append(
                {parameter.name: parameter.value(z) for parameter, z in zip(held, normal[size:], strict=True)}
                | values_at(self.unknowns, x)
            )
        return draws


@dataclass(frozen=True, repr=False)
class FitResult:
    """The estimates of a fit, with their uncertainty.

    Attributes
    ----------
    model
        The model with the fitted values.
    estimates
        Each estimated parameter with its 95 % interval, and the axis of any table whose grid the fit chose.
    notices
        Warnings, such as for parameters that the data does not determine.
    comparisons
        The fitted model against each recording.
    labels
        The names of the fitted coordinates, such as "kZone[2]".
    correlations
        The correlation matrix over `labels`.
    totals
        The estimate of each `sum(...)`.
    fan_switches
        For each recording, the times in s from its first sample at which an unlogged fan went on and off.
    next_tests
        The tests that would best determine what is still undetermined, best first.
    converged
        False if the search ran out of steps or of rounds.
    compiler_checks
        Where two compilers are installed: how much their builds differ, and which took the trial runs.
    left_out
        With several recordings, for each in order: the estimated values in SI units without it, to first order.
    """

    model: Model
    estimates: dict[str, Estimate]
    notices: tuple[Notice, ...]
    comparisons: tuple[Comparison, ...]
    labels: tuple[str, ...]
    correlations: Array
    totals: Mapping[str, Estimate]
    fan_switches: Mapping[str, Estimate]
    next_tests: tuple[Advice, ...]
    converged: bool
    _sampler: Sampler
    compiler_checks: tuple[CompilerCheck, ...] = ()
    left_out: tuple[Mapping[str, Value], ...] = ()
    _bands: BandModel | None = None

    def sample(self, count: int, seed: int = 0) -> list[dict[str, Value]]:
        """Draw parameter sets from the covariance of the fit.

        Parameters
        ----------
        count
            The number of sets.
        seed
            The seed of the random numbers.

        Returns
        -------
        list[dict[str, Value]]
            SI values of the estimated parameters, and of the `known` ones that have an interval.
        """
        return self._sampler(count, seed)

    def to_pandas(self) -> "pd.DataFrame":
        """The estimates as a table, in SI units.

        Returns
        -------
        pandas.DataFrame
            The same rows and columns as `Results.to_pandas` gives.
        """
        return estimates_frame(self.estimates)

    def _repr_html_(self) -> str:
        return summary_html(
            f"Fit of {self.model.name}{'' if self.converged else ', not converged'}",
            estimates_html(self.estimates),
            (f"{label(notice.severity)}: {notice.message}" for notice in self.notices),
        )

    def __repr__(self) -> str:
        shown = (f"{n}={e.value:.5g}" if not np.ndim(e.value) else n for n, e in self.estimates.items())
        return f"FitResult({', '.join(shown)}; {len(self.notices)} notices)"
