"""Lets any layer say which compiler did what, without passing it up through every call."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from battherm.messages.notices import Notice


@dataclass(frozen=True)
class CompilerCheck:
    """Two builds of a model played the same run, which decided the one that took the trial runs.

    Attributes
    ----------
    played : str
        The run that both played.
    reference : str
        The compiler that built the model, with its version.
    trial_runs : str
        The compiler whose build took the trial runs.
    difference : float or None
        The largest difference in any temperature, in K. None if they could not be compared.
    """

    played: str
    reference: str
    trial_runs: str
    difference: float | None


@dataclass
class Usage:
    """The comparisons and warnings about compilers that a block of work gave rise to."""

    checks: list[CompilerCheck] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


_open: ContextVar[tuple[Usage, ...]] = ContextVar("usage", default=())
_logged: set[str] = set()


@contextmanager
def collecting() -> Iterator[Usage]:
    """What is noted inside the block. Blocks around it get that too."""
    usage = Usage()
    token = _open.set((*_open.get(), usage))
    try:
        yield usage
    finally:
        _open.reset(token)


def note(check: CompilerCheck) -> None:
    """Adds `check` to every open `collecting` block."""
    for usage in _open.get():
        usage.checks.append(check)


def warn(message: str) -> None:
    """Where nothing collects it, it is logged once, which by default shows it on standard error."""
    notice = Notice("compiler", message)
    for usage in _open.get():
        if notice not in usage.notices:
            usage.notices.append(notice)
    if not _open.get() and message not in _logged:
        logging.getLogger("battherm").warning("warning: %s", message)
    _logged.add(message)
