"""Progress messages. Any layer can send them, and the command line shows them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Listener: TypeAlias = Callable[[str, int | None, int | None], None]

_listeners: list[Listener] = []


def announce(activity: str, done: int | None = None, total: int | None = None) -> None:
    """Tell all listeners about the present activity and, if known, how many of its parts are done."""
    for listener in _listeners:
        listener(activity, done, total)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send each announcement to `listener` while the block runs."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
