from dataclasses import replace

import pytest

from battherm.messages.notices import Notice
from battherm.messages.ranking import ranked


@pytest.mark.parametrize(
    ("code", "severity"), [("sign", "serious"), ("gap", "caution"), ("clock", "note"), ("new", "caution")]
)
def test_the_code_sets_the_severity(code, severity):
    assert Notice(code, "text").severity == severity


def test_a_stated_severity_wins_and_survives_a_new_message():
    assert replace(Notice("gap", "text", "serious"), message="other").severity == "serious"


def test_an_unknown_severity_is_refused():
    with pytest.raises(ValueError, match="serious, caution, note"):
        Notice("gap", "text", "grave")


def test_warnings_that_differ_in_file_and_figures_become_one():
    repeats = [
        Notice("clock", f"{name}.mat: the time repeats in {count}, first at row {row}.")
        for name, count, row in [("a", "1 row", 7), ("b", "1,200 rows", 9), ("c", "3 rows", 11)]
    ]
    (merged,) = ranked({"fit": repeats[:2], "validate": repeats[1:]})
    assert merged.message == "a.mat: the time repeats in 1 row, first at row 7. Likewise b.mat, c.mat."
    assert merged.steps == ["fit", "validate"]
    assert merged.messages == [notice.message for notice in repeats]


def test_warnings_about_other_columns_or_entries_stay_apart():
    texts = ["a: 'TC1' is dead.", "a: 'TC2' is dead.", "It rests on k[1,2].", "It rests on k[1,3]."]
    assert len(ranked({"fit": [Notice("gap", text) for text in texts]})) == 4


def test_serious_warnings_come_first_and_keep_their_own_figures():
    misses = [
        Notice("misfit", f"{name}: it misses by {size} K.") for name, size in zip("abc", "191", strict=True)
    ]
    found = ranked({"ocv": [Notice("clock", "Sorted."), Notice("gap", "A gap.")], "fit": misses})
    assert [warning.message for warning in found] == [
        "a: it misses by 1 K. Likewise c.",
        "b: it misses by 9 K.",
        "A gap.",
        "Sorted.",
    ]
