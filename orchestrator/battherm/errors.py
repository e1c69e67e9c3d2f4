"""The errors that a user is meant to read: each says where, what, and what to do."""

import difflib
from collections.abc import Iterable


class BatthermError(Exception):
    """Base of every error that is shown without a traceback."""

    exit_status = 1


class InputError(BatthermError):
    """A file, name, unit or value that the user has to correct."""

    exit_status = 2


class RunError(BatthermError):
    """Sound input, but the build, simulation or analysis failed."""


def did_you_mean(name: str, choices: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest choice or else lists them."""
    known = list(dict.fromkeys(choices))
    by_lower_case = {choice.lower(): choice for choice in known}
    nearest = difflib.get_close_matches(name.lower(), by_lower_case, n=1)
    if nearest:
        return f" Did you mean '{by_lower_case[nearest[0]]}'?"
    if not known:
        return ""
    return f" Choose from: {', '.join(known[:30])}{', ...' if len(known) > 30 else ''}."
