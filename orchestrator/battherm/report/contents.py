"""What goes into a report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from battherm.messages.figures import Figure
from battherm.messages.notices import Notice
from battherm.quantities.estimates import Estimate


@dataclass(frozen=True)
class Chapter:
    """One finished step. `settings` are the model and parameters that held for it alone, as written."""

    name: str
    kind: str
    summary: str
    figures: Sequence[Figure] = ()
    found: Mapping[str, Estimate] = field(default_factory=dict)
    notices: Sequence[Notice] = ()
    simulated: bool = False
    failed: bool = False
    settings: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Report:
    """`stopped` tells a run that ended early from one that only missed a limit; `failure` says why.

    `axes` names, for each dimension of a table, the parameter that is its axis. A `verdict` comes before all else.
    """

    title: str
    chapters: Sequence[Chapter]
    model: str = ""
    parameters: Mapping[str, Estimate] = field(default_factory=dict)
    descriptions: Mapping[str, str] = field(default_factory=dict)
    axes: Mapping[str, Sequence[str | None]] = field(default_factory=dict)
    provenance: Mapping[str, Any] = field(default_factory=dict)
    failure: str | None = None
    stopped: bool = False
    verdict: Chapter | None = None
