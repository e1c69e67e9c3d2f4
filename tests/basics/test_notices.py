from dataclasses import replace

import pytest

from battherm.messages.notices import Notice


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
