"""Searches the effects from simple to rich. One is kept only if it helps on the runs that were left out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from battherm.calibration.cross_validation import CrossValidation
from battherm.calibration.effects import NEEDS, Effect, Effects, has_vanished
from battherm.errors import RunError
from battherm.messages import progress

_LEAST_SHARE = 0.02  # of the error
_LEAST_GAIN = 0.003  # K, to add an effect
_IMPLAUSIBLE = 1.25  # times the error


@dataclass(frozen=True)
class EffectTrial:
    """One effect that was tried, with the mean errors in K on the left-out runs without it and with it."""

    effect: Effect
    without: float
    error: float


class ModelSearch:
    """The search of one stage. `evaluate` cross-validates a set of effects, and may start where another ended.

    Attributes
    ----------
    candidates
        In the order in which they were tried.
    trials
        The last test of each effect.
    """

    def __init__(
        self, evaluate: Callable[[Effects, CrossValidation | None], CrossValidation], first: Effects
    ) -> None:
        self._evaluate, self._first, self._failed = evaluate, first, set[Effects]()
        self.candidates, self.chosen = {first: evaluate(first, None)}, first
        self.trials: dict[Effect, EffectTrial] = {}

    @property
    def best(self) -> CrossValidation:
        """The chosen candidate."""
        return self.candidates[self.chosen]

    def choice_without(
        self, run: int, is_allowed: Callable[[Effects], bool] = lambda _: True
    ) -> CrossValidation:
        """Return the candidate that the other runs choose, so that this run's error does not flatter the choice."""
        best, *others = (found for effects, found in self.candidates.items() if is_allowed(effects))
        for found in others:
            best = found if _helps(found, best, [run]) else best
        return best

    def add_each(self, effects: Sequence[Effect]) -> None:
        """Try each effect in turn on top of those that are kept."""
        for effect in (effect for effect in effects if effect not in self.chosen):
            progress.announce(f"Trying {effect}")
            richer = self.chosen | {effect, NEEDS.get(effect, effect)}
            if self._tried(richer, self.best) and self._is_better_with(effect, richer, self.chosen):
                self.chosen = richer

    def add_all(self, effects: Sequence[Effect]) -> None:
        """Try the effects together, since some help only beside others. Then take out each that does not help."""
        progress.announce("Trying all these effects together")
        richest = self.chosen | set(effects)
        if self._tried(richest, None) and _helps(self.candidates[richest], self.best):
            self.chosen = richest
        for effect in reversed(effects):
            is_needed = effect in self._first or any(NEEDS.get(other) == effect for other in self.chosen)
            plainer = self.chosen - {effect}
            if effect in self.chosen and not is_needed and self._tried(plainer, self.best):
                self.chosen = self.chosen if self._is_better_with(effect, self.chosen, plainer) else plainer

    def _tried(self, effects: Effects, start: CrossValidation | None) -> bool:
        """False if the candidate cannot be simulated."""
        if effects not in self.candidates and effects not in self._failed:
            try:
                self.candidates[effects] = self._evaluate(effects, start)
            except RunError:
                self._failed.add(effects)
        return effects in self.candidates

    def _is_better_with(self, effect: Effect, richer: Effects, plainer: Effects) -> bool:
        """The gain of an effect that the fit has made vanish comes from the further steps of its search."""
        found, before = self.candidates[richer], self.candidates[plainer]
        kept = _helps(found, before, least=_LEAST_GAIN * (plainer == self.chosen)) and not has_vanished(
            effect, found.values
        )
        self.trials[effect] = EffectTrial(effect, before.errors.mean(), found.errors.mean())
        return kept


def _helps(
    found: CrossValidation, before: CrossValidation, without: Sequence[int] = (), least: float = _LEAST_GAIN
) -> bool:
    """The runs `without` have no say. A heat capacity that no cell has counts against a candidate."""
    new, old = (
        np.delete(each.errors, list(without)).mean() * (1 if each.is_plausible else _IMPLAUSIBLE)
        for each in (found, before)
    )
    return bool(new < min((1 - _LEAST_SHARE) * old, old - least))
