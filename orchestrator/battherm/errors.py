"""The errors that are shown to a user. Each message says where, what, and what to do."""

import difflib
from collections.abc import Iterable


class BatthermError(Exception):
    """The base of every error that is shown without a traceback.

    Attributes
    ----------
    exit_status
        The status with which the command ends: 2 for bad input, and else 1.
    """

    exit_status = 1


class InputError(BatthermError):
    """A file, name, unit or value that the user has to correct."""

    exit_status = 2


class RunError(BatthermError):
    """A build, simulation or analysis that failed although its input was valid."""


def did_you_mean(name: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the choice nearest to `name`, or lists them. It starts with a space."""
    known = list(dict.fromkeys(choices))
    by_lower_case = {choice.lower(): choice for choice in known}
    nearest = difflib.get_close_matches(name.lower(), by_lower_case, n=1)
    if nearest:
        return f" Did you mean '{by_lower_case[nearest[0]]}'?"
    if not known:
        return ""
    return f" Choose from: {', '.join(known[:30])}{', ...' if len(known) > 30 else ''}."
