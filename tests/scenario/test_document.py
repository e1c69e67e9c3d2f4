import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from battherm.errors import InputError
from battherm.scenario.document import load, parse

WORDS = st.text(st.characters(codec="utf-8", categories=["L", "N", "P"]), max_size=8).filter(
    lambda t: t != "<<"
)
LEAVES = st.none() | st.booleans() | st.integers(-(10**15), 10**15) | st.floats(-1e300, 1e300) | WORDS
DATA = st.recursive(LEAVES, lambda inner: st.lists(inner) | st.dictionaries(WORDS, inner), max_leaves=15)


@given(DATA)
def test_any_plain_data_reads_back(data):
    assert parse(json.dumps(data, ensure_ascii=False, indent=1), "a.yaml").data == data


@given(st.text("ab:-[]{},&*!|>'\"#%<?\t\n 01", max_size=30))
def test_any_text_is_data_or_an_error_that_names_the_file(text):
    try:
        json.dumps(parse(text, "a.yaml").data)
    except InputError as error:
        assert str(error).startswith("a.yaml:")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_make_no_difference(tmp_path, encoding, line_end):
    (tmp_path / "a.yaml").write_bytes(f"a: 1{line_end}T: 25 °C{line_end}".encode(encoding))
    document = load(tmp_path / "a.yaml")
    assert document.data == {"a": 1, "T": "25 °C"}
    assert document.where(("T",)).endswith("a.yaml:2")


def test_merged_keys_give_way_to_own_ones():
    assert parse("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}", "a.yaml").data["b"] == {"x": 1, "y": 3}


BOMB = "a0: &a0 [1, 1, 1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(12))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a: 1\na: 2", "a.yaml:2: 'a' is given twice"),
        ("a: !!python/object/apply:os.getcwd []", "not allowed"),
        ("a: &a [*a]", "contains itself"),
        ("[" * 3000, "nested"),
        (BOMB, "over 200,000 values"),
        ("a:\n\tb: 1", "a.yaml:2: YAML takes no tabs"),
        ("", "empty"),
    ],
    ids=["twice", "object", "loop", "deep", "bomb", "tab", "empty"],
)
def test_unsafe_or_ambiguous_yaml_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        parse(text, "a.yaml")
