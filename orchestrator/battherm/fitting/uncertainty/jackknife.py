"""How a fit moves when one recording is left out, from its Jacobian and without another simulation.

`docs/uncertainty.md` derives the method.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from battherm.fitting.input_schedule import Indices
from battherm.fitting.problem import Problem
from battherm.labdata.recording import Recording
from battherm.quantities.estimates import Z95
from battherm.quantities.values import Array

_AT_BOUND = 1e-3
_LEAST_REMAINDER = 1e-9
_LEAST_DEGREES_OF_FREEDOM = 2


@dataclass(frozen=True)
class Jackknife:
    """The linearised fits that each leave out one run.

    Attributes
    ----------
    runs
        The targets of each run. Two sensors of one file, entered as two recordings, are one run.
    rows
        The residuals of each run.
    moves
        A row for each run: how far the coordinates move without it.
    scaled_moves
        The moves, scaled so that their outer products sum to an unbiased covariance.
    residuals
        The residuals, with what the fit absorbed of each run's own error put back.
    """

    runs: Sequence[Sequence[int]]
    rows: Sequence[Indices]
    moves: Array
    scaled_moves: Array
    residuals: Array

    def added_covariance(self, within: Array, count: int) -> Array:
        """Return what the runs' disagreement adds to the covariance `within`, which their noise explains.

        It is zero unless one of the first `count` coordinates moves more than noise would move it.
        """
        from scipy.special import chdtri, stdtrit

        between, freedom = self.scaled_moves.T @ self.scaled_moves, len(self.runs) - 1
        ratio = float(np.max(np.diag(between)[:count] / np.diag(within)[:count]))
        if not freedom or ratio <= chdtri(freedom, 0.05) / freedom:
            return np.zeros_like(within)
        student = stdtrit(max(freedom, _LEAST_DEGREES_OF_FREEDOM), 0.975) / Z95
        return np.asarray(student**2 * (1 - 1 / ratio) * between)


def leave_each_out(problem: Problem, x: Array, residuals: Array, jacobian: Array) -> Jackknife:
    """Return the jackknife of a problem that is linearised at its optimum `x`. What is at a bound stays there."""
    runs = _runs([target.replay.recording for target in problem.targets])
    every = np.arange(len(residuals))
    rows = [np.concatenate([every[problem.target_rows[index]] for index in run]) for run in runs]
    moves, scaled_moves = np.zeros((2, len(runs), problem.size))
    restored = residuals.copy()
    free = (x - problem.lower > _AT_BOUND) & (problem.upper - x > _AT_BOUND)
    if len(runs) > 1 and free.any():
        regularisation = problem.regularisation()
        basis, triangle = np.linalg.qr(np.vstack([jacobian, regularisation])[:, free])
        # The search stops a little short of the optimum, and that remainder is no run's doing.
        stacked = np.r_[residuals, regularisation @ x]
        at_optimum = stacked - basis @ (basis.T @ stacked)
        for index, own in enumerate(rows):
            leverage, directions = np.linalg.eigh(basis[own].T @ basis[own])
            root = np.sqrt(np.clip(1 - leverage, _LEAST_REMAINDER, 1.0))
            score = directions.T @ basis[own].T @ at_optimum[own]
            moves[index, free] = np.linalg.solve(triangle, directions @ (score / root**2))
            scaled_moves[index, free] = np.linalg.solve(triangle, directions @ (score / root))
            restored[own] += basis[own] @ directions @ (score / (root * (1 + root)))
    return Jackknife(runs, rows, moves, scaled_moves, restored)


def _runs(recordings: Sequence[Recording]) -> list[list[int]]:
    runs: dict[object, list[int]] = {}
    for index, recording in enumerate(recordings):
        stretch = (recording.label, recording.time[0], recording.time[-1], *recording.checksums.values())
        runs.setdefault(stretch if recording.checksums else index, []).append(index)
    return list(runs.values())
