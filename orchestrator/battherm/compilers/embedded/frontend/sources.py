"""The Modelica files that a model may need: its own libraries, and the parts in use of installed ones."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from battherm.compilers import installed
from battherm.files.decoding import read_text

_COMMENT_OR_STRING = re.compile(r'"(?:[^"\\]|\\.)*"|//[^\n]*|/\*.*?\*/', re.DOTALL)
_WORD = re.compile(r"[A-Za-z_]\w*")
# These mention nearly every other package, and a model seldom needs them.
_SHOWCASES = ("Examples", "UsersGuide")


@dataclass(frozen=True)
class Library:
    """`name` is what Rumoca is to see: a folder's or a file's name, with no version."""

    name: str
    path: Path
    texts: tuple[tuple[Path, str], ...]


def without_comments(text: str) -> str:
    """Strings go too. Lines keep their numbers."""
    return _COMMENT_OR_STRING.sub(lambda comment: "\n" * comment[0].count("\n"), text)


def read_libraries(paths: Iterable[Path], model_name: str) -> tuple[Library, ...]:
    """The libraries at `paths`, and then the installed ones that they mention."""
    own = [
        Library(path.name, path, tuple((file, read_text(file)) for file in _files(path))) for path in paths
    ]
    texts = [text for library in own for _, text in library.texts]
    words = {word for text in [model_name, *texts] for word in _words(text)}
    taken = {library.path.stem for library in own}
    # Rumoca needs 6 s and 1 GB for the whole standard library, so it gets only files whose names occur.
    roots = {name: path for name, path in _installed(texts).items() if name not in taken}
    candidates = [(name, name, path) for name, path in roots.items()]
    found: dict[str, list[tuple[Path, str]]] = {}
    if words.isdisjoint(roots):
        return tuple(own)
    showcases = [name for name in _SHOWCASES if not _names_showcase([model_name, *texts], name, roots)]
    while wanted := [each for each in candidates if each[0] in words]:
        candidates = [each for each in candidates if each[0] not in words]
        for _, library, path in wanted:
            file = path / "package.mo" if path.is_dir() else path
            text = read_text(file)
            found.setdefault(library, []).append((file, text))
            words |= set(_WORD.findall(_without_packages(without_comments(text), showcases)))
            candidates += [
                (inner.stem, library, inner) for inner in _members(path) if inner.stem not in showcases
            ]
    return *own, *(
        Library(name if roots[name].is_dir() else f"{name}.mo", roots[name], tuple(files))
        for name, files in found.items()
    )


@lru_cache(maxsize=2048)  # a scenario reads the same files for each of its models
def _words(text: str) -> frozenset[str]:
    return frozenset(_WORD.findall(without_comments(text)))


def _installed(texts: Iterable[str]) -> dict[str, Path]:
    """By name, in the versions that `uses` annotations ask for."""
    versions = dict(
        pair for text in texts for pair in re.findall(r'(\w+)\s*\(\s*version\s*=\s*"([^"]*)"', text)
    )
    names = {
        entry.name.partition(" ")[0].removesuffix(".mo")
        for at in installed.search_path()
        for entry in at.iterdir()
    }
    standard = versions.get("Modelica", "")
    found = {
        name: installed.find_library(
            name, versions.get(name, standard if name.startswith("Modelica") else "")
        )
        for name in sorted(names)
    }
    return {name: path for name, path in found.items() if path}


def _names_showcase(texts: Iterable[str], showcase: str, libraries: Mapping[str, Path]) -> bool:
    pattern = re.compile(rf"\b(\w+)(?:\.\w+)*\.{showcase}\b")
    return any(name in libraries for text in texts for name in pattern.findall(without_comments(text)))


def _without_packages(code: str, names: Iterable[str]) -> str:
    for name in names:
        code = re.sub(rf"\bpackage\s+{name}\b.*?\bend\s+{name}\s*;", "", code, flags=re.DOTALL)
    return code


def _members(package: Path) -> list[Path]:
    inside = sorted(package.iterdir()) if package.is_dir() else []
    return [
        at for at in inside if (at / "package.mo").is_file() or (at.suffix == ".mo" and at.stem != "package")
    ]


def _files(library: Path) -> list[Path]:
    return sorted(library.rglob("*.mo")) if library.is_dir() else [library]
