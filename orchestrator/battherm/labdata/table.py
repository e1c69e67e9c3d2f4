"""Columns under headers: what every kind of file is opened as."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from battherm.errors import InputError, did_you_mean
from battherm.labdata.headers import Header, parse_header, tidy
from battherm.messages.notices import Notice


@dataclass
class LabTable:
    """`fetch` gives the wanted columns as a pandas frame, indexed by line or row number.

    `other_names` are further header rows. `decimal` is the decimal mark, if the first rows show it.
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
    notices: list[Notice] = field(default_factory=list)

    def error(self, message: str, row: int | None = None) -> InputError:
        place = "" if row is None else f", {self.row_word} {row}"
        return InputError(f"{self.file}{place}: {message}")

    def note(self, code: str, message: str) -> None:
        self.notices.append(Notice(code, f"{self.file}: {message}"))

    def label(self, index: int) -> str:
        text = self.headers[index].text
        return f"'{text}'" if text else f"column {index + 1}"

    def labels(self, indices: Iterable[int]) -> str:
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


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def column_option(channel: str, column: str | int = "NAME", unit: str | None = None) -> str:
    """The option that names a column, as a scenario and as `battherm read` take it."""
    entry = f'"{column}"' if isinstance(column, str) and column != "NAME" else column
    flags = f'--column "{channel}={column}"'
    if unit:
        entry, flags = f"{{column: {entry}, unit: {unit}}}", f"{flags} --unit {channel}={unit}"
    return f"`columns: {{{channel}: {entry}}}` (battherm read: {flags})"
