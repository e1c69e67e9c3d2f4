"""Whatever a program could write against the first release still works."""

import json
from pathlib import Path

import pytest
from stored.python_api import describe

RELEASED = json.loads(Path(__file__).with_name("python_api_0.1.0.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def present():
    return describe()


def split(arguments):
    """Those that can be given by position, and the others."""
    end = next((i for i, text in enumerate(arguments) if text.startswith("*")), len(arguments))
    return arguments[:end], [text for text in arguments[end:] if text != "*"]


def accepts(now, released):
    """A required argument may gain a default. A default may not change."""
    return released in (now, now.partition("=")[0])


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_name_keeps_its_members_and_arguments(path, present):
    assert path in present
    released, now = RELEASED[path], present[path]
    assert set(released.get("members", ())) <= set(now.get("members", ()))
    if "arguments" not in released:
        return
    old_positional, old_keywords = split(released["arguments"])
    positional, keywords = split(now["arguments"])
    kept, further = positional[: len(old_positional)], positional[len(old_positional) :] + keywords
    assert len(kept) == len(old_positional)
    assert all(map(accepts, kept, old_positional))
    assert all(any(accepts(text, old) for text in further) for old in old_keywords)
    added = [text for text in further if text not in old_keywords]
    assert all("=" in text or text.startswith("*") for text in added)
