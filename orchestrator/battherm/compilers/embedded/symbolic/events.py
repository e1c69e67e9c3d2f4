"""What a model holds still between events."""

from dataclasses import dataclass
from typing import Any

import casadi as ca

from battherm.compilers.embedded.symbolic import operations as ops

# Keeps an indicator off zero just after its event, where an importer's root finder would stall.
_HYSTERESIS = 1e-9


@dataclass
class Held:
    """`symbol` takes the value of `next` at each event."""

    symbol: Any
    next: Any


class Events:
    """`modes` are relations and roundings. They settle before memories, such as the values of pre(), move on.

    `triggers` are the memories of when-clauses. Each starts at 1, so that no clause fires at the start.
    """

    def __init__(self) -> None:
        self.modes: list[Held] = []
        self.triggers: list[Held] = []
        self.indicators: list[Any] = []
        self._initial: Any = None

    @property
    def initial(self) -> Any:
        """The symbol for initial(), which is 1 until the first event has passed."""
        if self._initial is None:
            self._initial = _hold(self.triggers, 0)
        return self._initial

    def relation(self, holds: Any, margin: Any) -> Any:
        """`margin` is positive where the relation holds."""
        mode = _hold(self.modes, holds)
        self.indicators.append(margin + (2 * mode - 1) * _HYSTERESIS)
        return mode

    def floor(self, value: Any) -> Any:
        """`value` rounded down, and held until it leaves that step."""
        mode = _hold(self.modes, ca.floor(value))
        self.indicators += [value - mode + _HYSTERESIS, mode + 1 - value + _HYSTERESIS]
        return mode

    def rises(self, condition: Any) -> Any:
        """True at the instant when `condition` becomes true."""
        if not ops.is_symbolic(condition):
            return False
        return ops.choose(_hold(self.triggers, condition), 0, condition)

    def sample(self, periods: Any) -> Any:
        """True whenever `periods` reaches a whole number from zero, but not before the run has started."""
        count = self.floor(periods)
        last = _hold(self.triggers, ops.choose(self.initial, -ca.floor(-periods) - 1, count))
        return ops.choose(self.initial, 0, ca.logic_and(count > last, count >= 0))


def _hold(among: list[Held], value: Any) -> Any:
    among.append(Held(ca.SX.sym("held"), value))
    return among[-1].symbol
