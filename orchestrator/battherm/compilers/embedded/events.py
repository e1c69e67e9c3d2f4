"""What a model holds still between events."""

from dataclasses import dataclass
from typing import Any

import casadi as ca

from battherm.compilers.embedded import operations as ops

# Keeps an indicator off zero just after its event, where an importer's root finder would stall.
_HYSTERESIS = 1e-9


@dataclass
class Held:
    """`symbol` takes the value of `next` at each event."""

    symbol: Any
    next: Any
    start: Any = 0


class Events:
    """`modes` are relations and roundings. They settle before `memories`, the values of pre(), move on."""

    def __init__(self) -> None:
        self.modes: list[Held] = []
        self.memories: list[Held] = []
        self.indicators: list[Any] = []

    def relation(self, holds: Any, margin: Any) -> Any:
        """`margin` is positive where the relation holds."""
        mode = self._hold(self.modes, holds)
        self.indicators.append(margin + (2 * mode - 1) * _HYSTERESIS)
        return mode

    def floor(self, value: Any) -> Any:
        if not ops.is_symbolic(value):
            return ops.floor(value)
        mode = self._hold(self.modes, ca.floor(value))
        self.indicators += [value - mode + _HYSTERESIS, mode + 1 - value + _HYSTERESIS]
        return mode

    def previous(self, value: Any, start: Any) -> Any:
        return self._hold(self.memories, value, start)

    @staticmethod
    def _hold(among: list[Held], value: Any, start: Any = 0) -> Any:
        among.append(Held(ca.SX.sym("held"), value, start))
        return among[-1].symbol
