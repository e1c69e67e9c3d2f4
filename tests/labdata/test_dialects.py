"""Random recordings, written in random dialects by code that shares nothing with the reader."""

import contextlib
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from battherm.errors import InputError
from battherm.files import decoding
from battherm.labdata import read, write_csv
from battherm.labdata.writing import write_bdf

START = datetime(2024, 2, 1, 23, 50)


def date(pattern):
    return lambda t: (START + timedelta(seconds=t)).strftime(pattern)


TIMES = [
    ("Time", "s", float),
    ("Elapsed time", "min", lambda t: t / 60),
    ("Test time", "h", lambda t: t / 3600),
    ("Time", "ms", lambda t: t * 1000.0),
    ("Total time", "", lambda t: f"{23 + t // 3600}:{t // 60 % 60:02}:{t % 60:02}"),
    ("Timestamp", "", lambda t: 1.7e9 + t),
    ("Timestamp", "", date("%Y-%m-%dT%H:%M:%S")),
    ("Date time", "", date("%d.%m.%Y %H:%M:%S")),
    ("Date time", "", date("%d/%m/%Y %H:%M:%S")),
    ("Date time", "", date("%m/%d/%Y %I:%M:%S %p")),
]
CURRENTS = [("Current", unit, lambda i, k=k: i * k) for unit, k in (("A", 1), ("A", -1), ("mA", -1000))]
VOLTAGES = [("Voltage", "V", float), ("U", "mV", lambda v: v * 1000)]
TEMPERATURES = [
    ("Cell temperature", "°C", lambda k: k - 273.15),
    ("Temp", "K", float),
    ("Surface temp", "°F", lambda k: k * 1.8 - 459.67),
]


@st.composite
def recordings(draw):
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    time = np.arange(60) * draw(st.sampled_from([15, 60, 700]))
    current = np.repeat([0, *random.uniform(1, 9, 5) * random.choice([1, -1], 5)], 10).round(3)
    return {
        "time": time,
        "current": current,
        "voltage": (3.7 - 0.03 * current + random.normal(0, 1e-4, 60)).round(5),
        "T_surface": (random.uniform(255, 320) + random.normal(0, 0.1, 60).cumsum()).round(3),
    }


def rows_of(truth, draw):
    kinds = [draw(st.sampled_from(kind)) for kind in (TIMES, CURRENTS, VOLTAGES, TEMPERATURES)]
    columns = [(n, u, [f(x) for x in v.tolist()]) for (n, u, f), v in zip(kinds, truth.values(), strict=True)]
    columns = draw(st.permutations([*columns, ("CPU temperature", "°C", [55.5] * 60)]))
    style = draw(st.sampled_from(["{} ({})", "{}/{}", "{}_{}", None]))
    case = draw(st.sampled_from([str, str.upper, str.lower]))
    head = [[case(style.format(name, unit) if style and unit else name) for name, unit, _ in columns]]
    head += [] if style else [[unit for _, unit, _ in columns]]
    body = [list(row) for row in zip(*(values for _, _, values in columns), strict=True)]
    if draw(st.booleans()):
        body.insert(draw(st.integers(0, 60)), [""] * 5)
    title = draw(st.sampled_from([[], [["Cell 7"], []], [["Operator", "lab"], ["Capacity", 2.5]]]))
    return title + head + body + draw(st.sampled_from([[], [["End of test"]], [[], ["Rows: 60"]]]))


def assert_same(recording, truth):
    assert set(recording.channels) == {*truth, "charge"}
    assert not recording.gaps
    for name, values in truth.items():
        np.testing.assert_allclose(recording[name], values, atol=1e-5)


@settings(max_examples=200)
@given(recordings(), st.data())
def test_text_in_any_dialect_reads_back(tmp_path_factory, truth, data):
    delimiter, mark = data.draw(st.sampled_from([",.", ";.", ";,", "\t.", "\t,"]))
    encoding = data.draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850"]))
    end, quote = data.draw(st.sampled_from(["\n", "\r\n", "\r"])), data.draw(st.sampled_from(["", '"']))

    def cell(value):
        return quote + (value if isinstance(value, str) else f"{value:.14g}".replace(".", mark)) + quote

    text = end.join(delimiter.join(map(cell, row)) for row in rows_of(truth, data.draw)) + end
    path = tmp_path_factory.getbasetemp() / "dialect.csv"
    path.write_bytes(text.encode(encoding))
    assert_same(read(path), truth)


@given(recordings(), st.data())
def test_a_workbook_in_any_dialect_reads_back(tmp_path_factory, truth, data):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Data")
    for row in rows_of(truth, data.draw):
        sheet.append(row)
    book.save(path := tmp_path_factory.getbasetemp() / "dialect.xlsx")
    assert_same(read(path), truth)


@pytest.mark.parametrize("writer", [write_csv, write_bdf])
@given(truth=recordings())
def test_what_we_write_reads_back(tmp_path_factory, writer, truth):
    writer(path := tmp_path_factory.getbasetemp() / "ours.csv", truth)
    assert_same(read(path), truth)


@settings(max_examples=150)
@given(recordings(), st.integers(0, 2000), st.integers(0, 2000), st.binary(max_size=12))
def test_a_damaged_file_is_refused_or_keeps_the_promises_of_a_recording(
    tmp_path_factory, truth, start, length, junk
):
    write_csv(path := tmp_path_factory.getbasetemp() / "damaged.csv", truth)
    whole = path.read_bytes()
    path.write_bytes(whole[:start] + junk + whole[start + length :])
    with contextlib.suppress(InputError):
        recording = read(path)
        assert (np.diff(recording.time) >= 0).all()
        assert "current" not in recording or np.isfinite(recording["current"]).all()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "cp850", "mac_roman", "gbk"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_scenario_decodes_alike_however_it_was_saved(tmp_path, encoding, end):
    text = "version: 1\nT_ambient: 25 °C\n"
    (tmp_path / "a.yaml").write_bytes(text.replace("\n", end).encode(encoding))
    assert decoding.read_text(tmp_path / "a.yaml") == text
