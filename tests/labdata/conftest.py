import pytest

from battherm.labdata import Source, read


@pytest.fixture
def write(tmp_path):
    """Write a header and rows as a text file, and give its path."""

    def write(header, rows, name="log.csv", end="\n"):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (tmp_path / name).write_text("\n".join(lines) + end, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def said():
    """The messages of a recording's notices with one code, as one text."""
    return lambda recording, code: " ".join(n.message for n in recording.notices if n.code == code)


@pytest.fixture
def read_rows(write):
    return lambda header, rows, **options: read(Source(write(header, rows), "log.csv", **options))
