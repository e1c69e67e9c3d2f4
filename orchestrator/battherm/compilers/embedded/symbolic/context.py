"""What an expression is evaluated in, and what evaluating it leaves behind."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from battherm.compilers.embedded.faults import Mistake, Place
from battherm.compilers.embedded.flattening.classes import Component, Scope
from battherm.compilers.embedded.frontend.syntax import Expression, Reference
from battherm.compilers.embedded.symbolic import operations as ops
from battherm.compilers.embedded.symbolic.events import Events
from battherm.compilers.embedded.symbolic.lookups import Lookups


@dataclass(slots=True)
class Context:
    """`events` holds relations still between events; with None they are taken as they stand.

    `guard` is the condition under which this branch counts. `assigned` holds the variables of an algorithm,
    and `end` what that word means in a subscript.
    """

    scope: Scope
    events: Events | None = None
    lookups: Lookups | None = None
    guard: Any = True
    iterators: Mapping[str, Any] = field(default_factory=dict)
    assigned: dict[Component | str, Any] | None = None
    end: int | None = None

    def under(self, condition: Any) -> "Context":
        """The same, inside a branch that counts only if `condition` holds."""
        return replace(self, guard=ops.conjunction(self.guard, condition))


@dataclass(frozen=True)
class Assertion:
    """A condition that the FMU checks. One that is no error gives a warning."""

    holds: Any
    message: str
    is_error: bool = True


@dataclass
class SideEffects:
    """`jumps` are comparisons, roundings and subscripts: results jump with them, but no derivative shows it."""

    assertions: list[Assertion] = field(default_factory=list)
    jumps: list[Any] = field(default_factory=list)

    def jumping(self, value: Any) -> Any:
        """Note `value` among the jumps if it is symbolic, and return it."""
        if ops.is_symbolic(value):
            self.jumps.append(value)
        return value

    def require(self, holds: Any, message: str, place: Place | None, *, is_error: bool = True) -> None:
        """An assertion that the sizes alone break is an error at once."""
        if ops.is_symbolic(holds) or not (holds or is_error):
            self.assertions.append(
                Assertion(holds, f"{message} ({place.short()})" if place else message, is_error)
            )
        elif not holds:
            raise Mistake(message, place)


class Evaluate(Protocol):
    """What declarations, calls and algorithms ask of the evaluator."""

    effects: SideEffects

    def __call__(self, node: Expression, context: Context) -> Any:
        """The expression's value."""

    def resolve(self, node: Reference, context: Context) -> Any:
        """Like its value, but a component with components of its own stays an instance."""

    def points(self, iterators: Sequence[tuple[str, Expression]], context: Context) -> Iterator[Context]:
        """A context for each pass of a loop."""

    def positions(
        self, shape: tuple[int, ...], written: Sequence[Expression | None], context: Context
    ) -> Any:
        """Row-major positions from zero of what these subscripts select, in the shape of the selection."""
