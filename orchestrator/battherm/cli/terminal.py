"""Progress and tables on the terminal. Messages go to standard error."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from battherm.messages import progress

_LOG_EVERY = 10.0


def say(message: str) -> None:
    """Print a message on standard error."""
    print(message, file=sys.stderr, flush=True)


def aligned(rows: Sequence[Sequence[str]], indent: str = "  ") -> str:
    """Return rows of text as a table with aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) for row in rows)
    return "\n".join(f"{indent}{line}".rstrip() for line in lines)


@contextmanager
def showing_progress() -> Iterator[None]:
    """A live bar on a terminal; in a log, a line now and then."""
    with _live_bar() if sys.stderr.isatty() else progress.listening(_LogLines()):
        yield


@contextmanager
def _live_bar() -> Iterator[None]:
    from rich.console import Console
    from rich.progress import (
        BarColumn,
        Progress,
        SpinnerColumn,
        TaskProgressColumn,
        TextColumn,
        TimeElapsedColumn,
    )

    text = TextColumn("{task.description}", markup=False)
    columns = SpinnerColumn(), text, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=None)

        def update(activity: str, done: int | None, total: int | None) -> None:
            bar.tasks[0].total = total
            bar.update(task, description=activity, completed=done or 0)

        with progress.listening(update):
            yield


class _LogLines:
    def __init__(self) -> None:
        self._last = time.monotonic()

    def __call__(self, activity: str, done: int | None, total: int | None) -> None:
        if time.monotonic() - self._last > _LOG_EVERY or activity.startswith(("Building", "Compiling")):
            self._last = time.monotonic()
            say(f"{activity}: {done:,} of {total:,}" if done and total else f"{activity} ...")
