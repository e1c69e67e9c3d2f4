"""Finished cases on disk, so that an interrupted sweep resumes and a long one needs no more memory."""

import json
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import numpy as np

from battherm.errors import RunError
from battherm.messages.notices import Notice
from battherm.sweeping.cases import STATISTICS, CaseResult

_SAVE_EVERY = 1.0
_TABLES = """
    create table if not exists sweep (key text);
    create table if not exists cases (number integer primary key, duration, summary, stride, trace, notices);
"""


class Journal:
    """The finished cases of a sweep, in an SQLite file."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._saved_at = time.monotonic()

    def numbers(self) -> Iterator[int]:
        """Return the numbers of the finished cases."""
        return (number for (number,) in self._database.execute("select number from cases"))

    def add(self, number: int, result: CaseResult) -> None:
        """Record a finished case. The file is saved at most once a second."""
        notices = json.dumps([[n.code, n.message, n.severity] for n in result.notices])
        row = (
            number,
            result.duration,
            result.summary.tobytes(),
            result.stride,
            result.trace.tobytes(),
            notices,
        )
        self._database.execute("insert or replace into cases values (?, ?, ?, ?, ?, ?)", row)
        if time.monotonic() > self._saved_at + _SAVE_EVERY:
            self._database.commit()
            self._saved_at = time.monotonic()

    def results(self) -> Iterator[tuple[int, CaseResult]]:
        """In the order of their numbers, whatever order they finished in."""
        rows = self._database.execute("select * from cases order by number")
        for number, duration, summary_bytes, stride, trace_bytes, notices in rows:
            summary = np.frombuffer(summary_bytes).reshape(-1, len(STATISTICS))
            trace = np.frombuffer(trace_bytes, np.float32).reshape(-1, len(summary))
            yield (
                number,
                CaseResult(
                    duration=duration,
                    summary=summary,
                    stride=stride,
                    trace=trace,
                    notices=[Notice(*n) for n in json.loads(notices)],
                ),
            )


@contextmanager
def keeping(file: Path, key: str) -> Iterator[Journal]:
    """The journal of the sweep that `key` stands for. It is deleted only if the block succeeds."""
    try:
        with closing(_opened(file, key)) as database:
            try:
                yield Journal(database)
            finally:
                database.commit()
    except sqlite3.Error as error:
        raise RunError(
            f"{file}: cannot keep the finished cases: {error}. "
            "Check the free space, and that no other run uses this output folder."
        ) from error
    with suppress(OSError):
        file.unlink()


def _opened(file: Path, key: str) -> sqlite3.Connection:
    """A journal that is damaged, or is another sweep's, gives way to an empty one."""
    database = sqlite3.connect(file)
    try:
        database.executescript(_TABLES)
        intact = database.execute("pragma quick_check").fetchall() == [("ok",)]
        if intact and database.execute("select key from sweep").fetchall() == [(key,)]:
            return database
    except sqlite3.OperationalError:
        database.close()
        raise
    except sqlite3.DatabaseError:
        pass
    database.close()
    file.unlink()
    database = sqlite3.connect(file)
    database.executescript(_TABLES)
    with database:
        database.execute("insert into sweep values (?)", (key,))
    return database
