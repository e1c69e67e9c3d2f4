"""Columns under headers: what every kind of file is opened as."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from battherm.errors import InputError, did_you_mean
from battherm.labdata.headers import Header, parse_header, tidy
from battherm.messages.notices import Notice


@dataclass
class LabTable:
    """`fetch` gives the wanted columns as a pandas frame, indexed by line or row number.

    `other_names` are further header rows. `decimal` is the decimal mark, if the first rows show it.
    `preamble` is the text above the header, and `interval` the sample interval in seconds that it states.
    With `has_signals`, the first column is the time, and the rows depend on the columns that are fetched.
    `marked_rows` holds the rows that each code's notices are about. `questions` are the errors that an
    option would mend: they are gathered, so that the user gets all of them at once.
    """

    file: str
    headers: Sequence[Header]
    fetch: Callable[[Collection[int]], Any]
    container: str
    name: str = ""
    length: int = 0
    other_names: Sequence[Sequence[str]] = ()
    decimal: str | None = "."
    row_word: str = "row"
    preamble: str = ""
    interval: float | None = None
    has_signals: bool = False
    notices: list[Notice] = field(default_factory=list)
    marked_rows: list[tuple[str, Any]] = field(default_factory=list)
    questions: list[InputError] = field(default_factory=list)

    def error(self, message: str, row: int | None = None) -> InputError:
        """An error that names the file, and the row if one is given."""
        place = "" if row is None else f", {self.row_word} {row}"
        return InputError(f"{self.file}{place}: {message}")

    def note(self, code: str, message: str, rows: Any = ()) -> None:
        """Add a notice. `rows` are those that a plot should mark."""
        self.notices.append(Notice(code, f"{self.file}: {message}"))
        if len(rows):
            self.marked_rows.append((code, rows))

    @contextmanager
    def gathering_questions(self) -> Iterator[None]:
        """An input error ends the block, but not yet the reading."""
        try:
            yield
        except InputError as error:
            self.questions.append(error)

    def label(self, index: int) -> str:
        """A column as messages name it."""
        text = self.headers[index].text
        return f"'{text}'" if text else f"column {index + 1}"

    def labels(self, indices: Iterable[int]) -> str:
        """Several columns as messages name them."""
        return ", ".join(map(self.label, indices))

    def reference(self, index: int) -> str | int:
        """How a user would name this column."""
        texts = [header.text for header in self.headers]
        return texts[index] if texts[index] and texts.count(texts[index]) == 1 else index + 1

    def find(self, column: str | int) -> int:
        """The index of a column that the user gave by name, or by number from 1."""
        if isinstance(column, int):
            if not 1 <= column <= len(self.headers):
                raise self.error(f"has no column {column}. Use a number from 1 to {len(self.headers)}.")
            return column - 1
        texts, wanted = [header.text for header in self.headers], tidy(column)
        for names in (texts, [header.name for header in self.headers], *self.other_names):
            for spelling in (tidy, lambda name: tidy(name).casefold()):
                found = [i for i, name in enumerate(names) if spelling(name) == spelling(wanted)]
                if len(found) > 1:
                    numbers = " or ".join(str(i + 1) for i in found)
                    raise self.error(f"several columns are called '{column}'. Give its number: {numbers}.")
                if found:
                    return found[0]
        hint = did_you_mean(column, filter(None, texts)) or " It has no headers: give a number from 1."
        raise self.error(f"has no column '{column}'.{hint}")


def from_columns(file: str, container: str, columns: Mapping[str, Any], name: str = "") -> LabTable:
    """A table of arrays that are in memory. Those under a name that starts with `#` have no header."""
    import pandas as pd

    frame = pd.DataFrame(dict(enumerate(columns.values())), copy=False)
    frame.index += 1
    headers = [parse_header("" if text.startswith("#") else text) for text in columns]
    return LabTable(file, headers, lambda wanted: frame[sorted(wanted)], container, name, len(frame))


def raise_questions(tables: Sequence[LabTable]) -> None:
    """Stop with everything that these tables need, if they need anything."""
    messages = list(dict.fromkeys(str(error) for table in tables for error in table.questions))
    if len(messages) > 1:
        file = tables[0].file
        listed = (f"\n  {n}. {text.removeprefix(f'{file}: ')}" for n, text in enumerate(messages, 1))
        raise InputError(f"{file}: reading it needs {len(messages)} things:{''.join(listed)}")
    if messages:
        raise InputError(messages[0])


def counted(number: int, thing: str) -> str:
    """Such as `1 row` or `1,200 rows`."""
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def column_option(channel: str, column: str | int = "NAME", unit: str | None = None) -> str:
    """The option that names a column, as a scenario and as `battherm read` take it."""
    return columns_option({channel: (column, unit)})


def columns_option(columns: Mapping[str, tuple[str | int, str | None]]) -> str:
    """The same for several channels, each with its column and perhaps its unit."""
    entries, flags = [], []
    for channel, (column, unit) in columns.items():
        entry = f'"{column}"' if isinstance(column, str) and column != "NAME" else column
        entries.append(f"{channel}: {{column: {entry}, unit: {unit}}}" if unit else f"{channel}: {entry}")
        flags.append(f'--column "{channel}={column}"' + (f" --unit {channel}={unit}" if unit else ""))
    return f"`columns: {{{', '.join(entries)}}}` (battherm read: {' '.join(flags)})"
