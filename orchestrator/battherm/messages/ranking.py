"""Merges the warnings of a run that say the same thing, and sorts them by severity."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from battherm.messages.notices import SEVERITIES, Notice, Severity

_NUMBER_AND_NOUN = re.compile(r"(?<![\w\[,])-?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?(?:( [a-z]+?)s?\b)?")
_MOST_NAMED = 3


@dataclass(frozen=True)
class MergedWarning:
    """One warning, and the `members` that it stands for, each as its step and message."""

    code: str
    severity: Severity
    members: Sequence[tuple[str, str]]

    @property
    def steps(self) -> list[str]:
        """The steps that gave it, in their order."""
        return list(dict.fromkeys(step for step, _ in self.members))

    @property
    def messages(self) -> list[str]:
        """The members' messages, without repeats."""
        return list(dict.fromkeys(message for _, message in self.members))

    @property
    def message(self) -> str:
        """The first message, and where else the same was found."""
        first, *others = self.messages
        if not others:
            return first
        subjects = [_split(message)[0] for message in self.messages]
        if len(set(subjects)) < len(subjects) or not all(subjects):
            return f"{first} There {'is 1' if len(others) == 1 else f'are {len(others)}'} more like it."
        named = subjects[1:] if self.severity == "serious" else subjects[1 : 1 + _MOST_NAMED]
        rest = len(others) - len(named)
        return f"{first} Likewise {', '.join(named)}{f' and {rest} more' * bool(rest)}."


def ranked(notices_by_step: Mapping[str, Iterable[Notice]]) -> list[MergedWarning]:
    """Merge the notices that differ only in their file or their figures, and put the most severe first.

    Serious ones are merged only within a step and if their figures are equal too, so that none is hidden.
    """
    groups: dict[tuple[str, Severity, str, str], list[tuple[str, str]]] = {}
    for step, notices in notices_by_step.items():
        for notice in notices:
            text = _split(notice.message)[1]
            alike = (step, text) if notice.severity == "serious" else ("", _NUMBER_AND_NOUN.sub(r"#\1", text))
            groups.setdefault((notice.code, notice.severity, *alike), []).append((step, notice.message))
    merged = [
        MergedWarning(code, severity, tuple(dict.fromkeys(members)))
        for (code, severity, _, _), members in groups.items()
    ]
    return sorted(merged, key=lambda warning: SEVERITIES.index(warning.severity))


def _split(message: str) -> tuple[str, str]:
    """The file or parameter that a message starts with, if any, and the rest."""
    subject, colon, text = message.partition(": ")
    return (subject, text) if colon and ". " not in subject else ("", message)
