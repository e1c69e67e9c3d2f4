"""Doubts and repairs that travel with a result."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """One entry of the `warnings` in `results.json`."""

    code: str
    message: str
