"""A folder to start from: the library and the example scenarios, wired together for editing."""

import json
import re
from pathlib import Path

from battherm.errors import InputError
from battherm.files.atomic import replacing
from battherm.files.locations import LIBRARY, SCENARIOS
from battherm.scenario.schema import json_schema

SCHEMA = "scenario.schema.json"


def write_starter(folder: Path) -> list[Path]:
    """Copy the library and the examples. Return the existing files that differ, which are left unchanged."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Name a folder, which need not exist yet.")
    kept = []
    for name, content in _contents().items():
        target = folder / name
        if not target.exists():
            with replacing(target) as draft:
                draft.write_bytes(content)
        elif not target.is_file() or target.read_bytes() != content:
            kept.append(target)
    return kept


def _contents() -> dict[Path, bytes]:
    contents = {Path(SCHEMA): json.dumps(json_schema(), indent=1).encode()}
    for root in (LIBRARY, SCENARIOS):
        for file in sorted(path for path in root.rglob("*") if path.is_file()):
            name = file.relative_to(root.parent)
            is_scenario = file.suffix == ".yaml" and re.search(rb"^steps:", file.read_bytes(), re.MULTILINE)
            contents[name] = (
                _with_local_paths(file, "../" * (len(name.parts) - 1)) if is_scenario else file.read_bytes()
            )
    return contents


def _with_local_paths(scenario: Path, up: str) -> bytes:
    """The scenario, pointed at the schema and at the copy of the library."""
    text = scenario.read_text(encoding="utf-8")
    if not re.search(r"^library:", text, re.MULTILINE):
        text = re.sub(
            r"^(version:.*\n)", rf"\1library: {up}{LIBRARY.name}\n", text, count=1, flags=re.MULTILINE
        )
    return f"# yaml-language-server: $schema={up}{SCHEMA}\n{text}".encode()
