"""Which inputs and states each output depends on at one instant, also through comparisons."""

from collections.abc import Iterable, Sequence

import casadi as ca

from battherm.compilers.embedded.solving.explicit_model import ExplicitModel
from battherm.compilers.embedded.solving.structure import incidence


class Dependencies:
    """Places count through the inputs and then the states."""

    def __init__(self, model: ExplicitModel) -> None:
        self._model = model
        symbols = model.symbols
        self._count = symbols["inputs"].numel() + symbols["states"].numel()
        self._held = range(self._count, self._count + symbols["held"].numel())
        self._symbols = ca.vertcat(
            symbols["inputs"], symbols["states"], symbols["held"], *(loop.symbols for loop in model.loops)
        )
        # What each held value follows at an event, and then what each unknown of a loop is solved from.
        self._follows: list[Sequence[int]] = list(incidence(model.expressions["next"], self._symbols))
        for loop in model.loops:
            used = sorted({place for row in incidence(loop.residuals, self._symbols) for place in row})
            self._follows += [used] * len(loop.unknowns)

    def of(self, group: str, *, through_switches: bool = True) -> list[list[int]]:
        """For each of the "outputs", "rates" or "indicators", the places that it depends on."""
        rows = incidence(self._model.expressions[group], self._symbols)
        return [self._reached(row, through_switches) for row in rows]

    def _reached(self, start: Iterable[int], through_switches: bool) -> list[int]:
        seen = set(start)
        waiting = [place for place in seen if place >= self._count]
        while waiting:
            place = waiting.pop()
            if through_switches or place not in self._held:
                new = set(self._follows[place - self._count]) - seen
                seen |= new
                waiting += [each for each in new if each >= self._count]
        return sorted(place for place in seen if place < self._count)
