"""What an FMU has printed in a worker process. Some say there, and nowhere else, why they failed."""

import os
import re

_TAIL = 4000
# OpenModelica's log: the stream and the level, or bars for a line that goes on, and then the text.
_LINE = re.compile(r"^(LOG_\w+|\|) +\| (\w+|\|) +\| (?:\| )*(.*)", re.MULTILINE)
_ASSERTION = re.compile(r'--> "(.*)"', re.DOTALL)


def tail(descriptor: int) -> str:
    """Return the end of what was written to the file."""
    os.lseek(descriptor, max(0, os.fstat(descriptor).st_size - _TAIL), os.SEEK_SET)
    return os.read(descriptor, _TAIL).decode(errors="replace")


def clear(descriptor: int) -> None:
    """Empty the file."""
    if os.lseek(descriptor, 0, os.SEEK_CUR):
        os.ftruncate(descriptor, 0)
        os.lseek(descriptor, 0, os.SEEK_SET)


def reason(printed: str) -> str:
    """The message of the last failed assertion, or else the last error, or else nothing."""
    entries: list[list[str]] = []
    for stream, level, text in _LINE.findall(printed):
        if stream != "|":
            entries.append([stream, level, text])
        elif entries:
            entries[-1][2] += f" {text}"
    failures = [text for stream, level, text in entries if stream == "LOG_ASSERT" or level == "error"]
    assertions = [found[1] for text in failures if (found := _ASSERTION.search(text))]
    return (assertions or failures or [""])[-1].strip()
