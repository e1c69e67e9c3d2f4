"""YAML as plain data that remembers its lines. It constructs no objects, and its size is bounded."""

import itertools
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode

from battherm.errors import InputError
from battherm.files.decoding import read_text
from battherm.step_support.context import Place, PlacedError

LARGEST_FILE = 2_000_000
MOST_VALUES = 200_000
DEEPEST_NESTING = 40

_TAG = "tag:yaml.org,2002:"
_WHOLE_NUMBER = re.compile(r"[-+]?\d{1,18}")
_MOST_PROBLEMS = 5
_PLAIN_WORDS = {
    "model_type": "needs keys and values, such as {key: value}",
    "dict_type": "needs keys and values, such as {key: value}",
    "list_type": "needs a list, such as [a, b]",
    "tuple_type": "needs a list, such as [a, b]",
    "string_type": "needs a text",
    "int_type": "needs a whole number",
}
_Section = TypeVar("_Section", bound=BaseModel)


@dataclass(frozen=True)
class Document:
    """The data of a YAML file, with the line of each value."""

    name: str
    data: Any
    lines: dict[Place, int]

    def where(self, place: Place) -> str:
        """`file:line` of the nearest thing that exists on the way to `place`."""
        reached: Place = ()
        for key in place:
            if (*reached, key) in self.lines:
                reached = (*reached, key)
        return f"{self.name}:{self.lines.get(reached, 1)}"

    @contextmanager
    def locating_errors(self, *place: str | int) -> Iterator[None]:
        """Start the message of any `InputError` from the block with the file and line."""
        try:
            yield
        except InputError as error:
            below = error.place if isinstance(error, PlacedError) else ()
            raise InputError(f"{self.where((*place, *below))}: {error}") from error

    def validate(self, kind: type[_Section], raw: Any, place: Place = (), context: Any = None) -> _Section:
        """Check `raw` against a pydantic class. An `InputError` gives the file and line of each problem."""
        try:
            return kind.model_validate(raw, context=context)
        except ValidationError as error:
            problems = dict.fromkeys(self._explain(problem, place) for problem in error.errors())
            raise InputError("\n".join(list(problems)[:_MOST_PROBLEMS])) from error

    def _explain(self, problem: Any, place: Place) -> str:
        inside = (*place, *problem["loc"])
        if problem["type"] == "unknown_key":
            return f"{self.where((*inside, problem['ctx']['key']))}: {problem['msg']}"
        if problem["type"] == "missing" and isinstance(inside[-1], str):
            return f"{self.where(inside)}: `{inside[-1]}` is missing. Add it."
        message = _PLAIN_WORDS.get(problem["type"]) or problem["msg"].removeprefix("Value error, ")
        message = re.sub(r"^(Input|List|Value|Tuple) should", "should", message)
        if problem["type"].startswith(("greater", "less")):
            message += " (in SI units)"
        written = {key for path in self.lines for key in path[-1:]}
        key = next((key for key in reversed(inside) if isinstance(key, str) and key in written), None)
        sentence = message if message.endswith("?") else f"{message.rstrip('.')}."
        return ": ".join(filter(None, (self.where(inside), key, sentence)))


def load(path: Path) -> Document:
    """Read a YAML file, or raise `InputError` with the line of the problem."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a folder. Name the .yaml file in it.")
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(
                f"{path}: is over {LARGEST_FILE // 10**6} MB. If it is a lab file, try `battherm read`. "
                "In a scenario, put long series in a `profile` file."
            )
    except OSError as error:
        raise InputError(f"{path}: cannot be opened: {error.strerror}. Check the path.") from error
    return parse(read_text(path), str(path))


def parse(text: str, name: str) -> Document:
    """Parse YAML text. `name` stands for the file in error messages."""
    # The YAML scanner's time grows with the square of the brackets that are open.
    brackets = (1 if bracket in "[{" else -1 for bracket in re.findall(r"[][{}]", text))
    if (
        max(itertools.accumulate(brackets, lambda depth, step: max(depth + step, 0)), default=0)
        > 2 * DEEPEST_NESTING
    ):
        raise InputError(f"{name}: is nested more than {DEEPEST_NESTING} deep. Flatten it.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # Word processors and web pages put no-break spaces where YAML needs plain ones.
            root = YAML(typ="safe", pure=True).compose(re.sub("[\u00a0\u202f]", " ", text))
    except MarkedYAMLError as error:
        raise InputError(_syntax_message(error, text, name)) from error
    except (YAMLError, ValueError, AssertionError) as error:
        raise InputError(
            f"{name}: is not YAML: {str(error).splitlines()[0]}. Save it as plain text."
        ) from error
    except RecursionError as error:
        raise InputError(f"{name}: is nested more than {DEEPEST_NESTING} deep. Flatten it.") from error
    if root is None:
        raise InputError(f"{name}: is empty. `battherm init` writes examples to start from.")
    builder = _Builder(name)
    return Document(name, builder.build(root, ()), builder.lines)


def _syntax_message(error: MarkedYAMLError, text: str, name: str) -> str:
    mark = error.problem_mark or error.context_mark
    line = mark.line + 1 if mark else 1
    if "\t" in "".join(text.split("\n")[line - 1 : line]):
        return f"{name}:{line}: YAML takes no tabs here. Use spaces."
    began = f" ({error.context}, from line {error.context_mark.line + 1})" if error.context_mark else ""
    return f"{name}:{line}: {error.problem}{began}. Check the indentation, brackets and quotes."


class _Builder:
    def __init__(self, name: str) -> None:
        self.name = name
        self.lines: dict[Place, int] = {}
        self.count = 0

    def build(self, node: Node, place: Place, depth: int = 0) -> Any:
        self.count += 1
        if self.count > MOST_VALUES:
            raise self._error(
                node, f"holds over {MOST_VALUES:,} values. Put long series in a `profile` file."
            )
        if depth > DEEPEST_NESTING:
            raise self._error(node, f"is nested more than {DEEPEST_NESTING} deep, or contains itself.")
        self.lines.setdefault(place, node.start_mark.line + 1)
        kind = str(node.tag).removeprefix(_TAG)
        if isinstance(node, ScalarNode):
            return self._scalar(node, kind)
        if kind not in ("map", "seq"):
            raise self._error(node, f"the tag '{kind}' is not allowed. Write plain values.")
        if isinstance(node, MappingNode):
            return self._mapping(node, place, depth)
        return [self.build(item, (*place, i), depth + 1) for i, item in enumerate(node.value)]

    def _mapping(self, node: Node, place: Place, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key, value in sorted(node.value, key=lambda pair: pair[0].value == "<<"):
            if not isinstance(key, ScalarNode):
                raise self._error(key, "a key must be a plain name.")
            if key.value == "<<":
                for source in [value] if isinstance(value, MappingNode | ScalarNode) else value.value:
                    if not isinstance(source, MappingNode):
                        raise self._error(key, "`<<` takes a mapping, or a list of them.")
                    merged = self.build(source, place, depth + 1) | merged
            elif key.value in own:
                raise self._error(key, f"'{key.value}' is given twice. Keep one.")
            else:
                self.lines.setdefault((*place, key.value), key.start_mark.line + 1)
                own[key.value] = self.build(value, (*place, key.value), depth + 1)
        return merged | own

    def _scalar(self, node: ScalarNode, kind: str) -> Any:
        text = str(node.value)
        if kind == "null":
            return None
        if kind == "bool":
            return text.lower() in ("true", "on", "yes", "y")
        if kind == "int" and _WHOLE_NUMBER.fullmatch(text):
            return int(text)
        if kind in ("int", "float"):
            try:
                return float(text.lower().replace(".inf", "inf").replace(".nan", "nan"))
            except ValueError:
                return text
        if kind not in ("str", "timestamp", "value", "merge"):
            raise self._error(node, f"the tag '{kind}' is not allowed. Write plain values.")
        if re.search("[\0\ud800-\udfff]", text):
            raise self._error(node, "holds an escape that is no character. Remove it.")
        return text

    def _error(self, node: Node, message: str) -> InputError:
        return InputError(f"{self.name}:{node.start_mark.line + 1}: {message}")
