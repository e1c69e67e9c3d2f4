"""Warnings that are returned with a result."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Severity: TypeAlias = Literal["serious", "caution", "note"]

SEVERITIES: tuple[Severity, ...] = ("serious", "caution", "note")

_SERIOUS = {
    "ambient",
    "charge_conflict",
    "failed_cases",
    "failed_validation",
    "implausible",
    "inconsistent",
    "misfit",
    "negative_heat",
    "not_converged",
    "sensor_conflict",
    "sign",
    "soc_conflict",
    "time_conflict",
    "unidentifiable",
}
_NOTES = {"clock", "cut_short", "derived_current", "format", "missing", "not_run", "rest", "skipped", "ssp"}


@dataclass(frozen=True, init=False)
class Notice:
    """A warning, which becomes one entry of `warnings` in `results.json`.

    Attributes
    ----------
    code
        A short, stable name for the kind of warning, such as "extrapolated".
    message
        What happened and what to do, for the user.
    severity
        "serious" if a result is probably wrong, "caution" if it rests on something unchecked, and "note"
        if nothing needs doing. The default follows from the code, and is "caution" for an unknown one.
    """

    code: str
    message: str
    severity: Severity

    def __init__(self, code: str, message: str, severity: Severity | None = None) -> None:
        if severity is None:
            severity = "serious" if code in _SERIOUS else "note" if code in _NOTES else "caution"
        if severity not in SEVERITIES:
            raise ValueError(f"A severity is one of {', '.join(SEVERITIES)}, not {severity!r}.")
        object.__setattr__(self, "code", code)
        object.__setattr__(self, "message", message)
        object.__setattr__(self, "severity", severity)


def label(severity: Severity) -> str:
    """Return the words that start a warning's line on the terminal."""
    return {"serious": "serious warning", "caution": "warning", "note": "note"}[severity]
