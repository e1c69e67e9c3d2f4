"""Warnings that are returned with a result."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """A warning, which becomes one entry of `warnings` in `results.json`.

    Attributes
    ----------
    code
        A short, stable name for the kind of warning, such as "extrapolated".
    message
        What happened and what to do, for the user.
    """

    code: str
    message: str
