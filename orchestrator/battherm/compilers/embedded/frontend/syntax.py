"""Modelica classes as they are written. Nodes are equal only to themselves; their `repr` compares their text."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias, dataclass_transform

from battherm.compilers.embedded.faults import Place


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(field,))
def _node(kind: Any) -> Any:
    return dataclass(frozen=True, slots=True, eq=False)(kind)


@_node
class Literal:
    """A number, a text or a Boolean."""

    value: Any


@_node
class Reference:
    """`subscripts` has a list for each name, in which None stands for `:`."""

    names: tuple[str, ...]
    subscripts: Sequence[Sequence[Expression | None]]
    is_global: bool = False
    place: Place | None = field(default=None, repr=False)

    def __str__(self) -> str:
        return ".".join(self.names)


@_node
class Call:
    """`f(a, b = c)`, of a function or a record."""

    function: Reference
    arguments: Sequence[Expression]
    named: Mapping[str, Expression]


@_node
class Operation:
    """`operator` is written as in Modelica."""

    operator: str
    operands: Sequence[Expression]


@_node
class Conditional:
    """An if-expression. An `elseif` is another one in `otherwise`."""

    condition: Expression
    then: Expression
    otherwise: Expression


@_node
class Range:
    """`start:stop` or `start:step:stop`."""

    start: Expression
    step: Expression | None
    stop: Expression


@_node
class Array:
    """`{a, b}` has no `axis`. `[a; b]` joins along 0, and `[a, b]` along 1."""

    elements: Sequence[Expression]
    axis: int | None


@_node
class Comprehension:
    """`{body for i in values}`, or the same as the argument of a reduction."""

    body: Expression
    iterators: Sequence[tuple[str, Expression]]


@_node
class Outputs:
    """`(a, , c)`, for the results of a function."""

    targets: Sequence[Expression | None]


@_node
class End:
    """`end` in a subscript."""


@_node
class Unhandled:
    """Refused only if it is used."""

    construct: str
    place: Place | None = field(default=None, repr=False)


Expression: TypeAlias = (
    Literal
    | Reference
    | Call
    | Operation
    | Conditional
    | Range
    | Array
    | Comprehension
    | Outputs
    | End
    | Unhandled
)


@_node
class Equality:
    """An equation, or in an algorithm an assignment."""

    left: Expression
    right: Expression
    place: Place | None = field(repr=False)


@_node
class Connect:
    """`connect(first, second)`."""

    first: Reference
    second: Reference
    place: Place | None = field(repr=False)


@_node
class For:
    """A for-loop, among equations or statements."""

    iterators: Sequence[tuple[str, Expression]]
    body: Sequence[Clause]
    place: Place | None = field(repr=False)


@_node
class If:
    """An if-clause. An `elseif` is another one in `otherwise`."""

    condition: Expression
    then: Sequence[Clause]
    otherwise: Sequence[Clause]
    place: Place | None = field(repr=False)


@_node
class When:
    """A when-clause, with a condition and a body for it and for each `elsewhen`."""

    branches: Sequence[tuple[Expression, Sequence[Clause]]]
    place: Place | None = field(repr=False)


@_node
class While:
    """A while-loop."""

    condition: Expression
    body: Sequence[Clause]
    place: Place | None = field(repr=False)


@_node
class Exit:
    """`keyword` is `break` or `return`."""

    keyword: str
    place: Place | None = field(repr=False)


@_node
class Invocation:
    """A call that stands alone, such as `assert(...)`."""

    call: Call
    place: Place | None = field(repr=False)


Clause: TypeAlias = Equality | Connect | For | If | When | While | Exit | Invocation | Unhandled


@_node
class Modification:
    """`a.b = 1` is held as `a(b = 1)`, so a name may occur twice among the `children`."""

    value: Expression | None = None
    children: Sequence[tuple[str, Modification]] = ()
    redeclared: Declaration | ClassDefinition | None = None
    is_each: bool = False
    is_final: bool = False
    place: Place | None = field(default=None, repr=False)


@_node
class Declaration:
    """`prefixes` are words such as `parameter`, `flow` and `protected`, and `evaluate` for that annotation.

    `constraint` holds the modifiers of its `constrainedby` clause, if it has one.
    """

    name: str
    type_name: Reference
    dimensions: Sequence[Expression | None] = ()
    modification: Modification = Modification()
    prefixes: frozenset[str] = frozenset()
    condition: Expression | None = None
    constraint: Modification | None = None
    description: str = ""
    place: Place | None = field(default=None, repr=False)


@_node
class Extends:
    """`extends base(modification)`."""

    base: Reference
    modification: Modification


@_node
class ClassDefinition:
    """A short one is written `model A = B(...)`. `imports` maps short names to full ones."""

    name: str
    kind: str
    prefixes: frozenset[str] = frozenset()
    extends: Sequence[Extends] = ()
    is_short: bool = False
    dimensions: Sequence[Expression | None] = ()
    classes: Mapping[str, ClassDefinition] = field(default_factory=dict)
    components: Mapping[str, Declaration] = field(default_factory=dict)
    imports: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    wildcard_imports: Sequence[tuple[str, ...]] = ()
    enumeration: Sequence[str] = ()
    equations: Sequence[Clause] = ()
    initial_equations: Sequence[Clause] = ()
    algorithms: Sequence[Sequence[Clause]] = ()
    initial_algorithms: Sequence[Sequence[Clause]] = ()
    constraint: Modification | None = None
    description: str = ""
    place: Place | None = field(default=None, repr=False)
