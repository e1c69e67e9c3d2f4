"""Which installed libraries a model's sources refer to."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path

from battherm.compilers import cache, installed

_COMMENT_OR_TEXT = re.compile(r'//[^\n]*|/\*.*?\*/|"(?:[^"\\]|\\.)*"', re.DOTALL)
_NAME = re.compile(r"(?<![\w.])\.?([A-Za-z_]\w*)")
_USES = re.compile(r"\buses\s*\(((?:[^()]|\([^()]*\))*)\)")
_USED = re.compile(r'(\w+)\s*\([^()]*?version\s*=\s*"([^"]*)"')
_DEFINED = re.compile(r"\bend\s+(\w+)\s*;")


def used_libraries(own: Sequence[Path], model_name: str = "") -> list[Path]:
    """The installed libraries that `own` or `model_name` refer to, and those that these use in turn."""
    names, versions = _named(tuple((library, cache.digest(library, "*.mo")) for library in own), model_name)
    on_path = {
        re.split(r"[ .]", entry)[0] for folder in installed.search_path() for entry in _entries(folder)
    }
    waiting = [(name, versions.get(name, "")) for name in sorted(names & on_path)]
    found: dict[str, Path] = {}
    while waiting:
        name, version = waiting.pop(0)
        if name not in found and (library := installed.find_library(name, version)):
            found[name] = library
            uses = _stated_uses(_text(library / "package.mo" if library.is_dir() else library))
            # Reading all of a library is slow, so only one that has no `uses` annotation is searched.
            named = () if uses else sorted(_named(((library, signature(library)),))[0] & on_path)
            waiting += [*uses.items(), *((other, versions.get(other, "")) for other in named)]
    return list(found.values())


def signature(library: Path) -> str:
    """From the files' sizes and times, since reading a whole standard library at each run would be slow."""
    return _stat_key(_files(library))


def resources_signature(library: Path) -> str:
    """Of the `Resources` folder, whose C sources and tables OpenModelica builds into an FMU."""
    return _stat_key(_files(resources_folder(library), suffix=""))


def resources_folder(library: Path) -> Path:
    """Inside a package folder, or beside a single file. It need not exist."""
    return (library if library.is_dir() else library.parent).absolute() / "Resources"


def _stat_key(files: Iterable[Path]) -> str:
    return cache.key([(str(file), (stat := file.stat()).st_size, stat.st_mtime_ns) for file in files])


@lru_cache(32)
def _named(
    digested: tuple[tuple[Path, str], ...], model_name: str = ""
) -> tuple[frozenset[str], dict[str, str]]:
    """The names that could be libraries, and the versions that `uses` annotations ask for."""
    text = "\n".join(_text(file) for library, _ in digested for file in _files(library))
    code = _USES.sub(" ", _COMMENT_OR_TEXT.sub(" ", text))
    # A class deep inside a package may share a library's name, so only the top-level ones hide it.
    own = {re.split(r"[ .]", library.name)[0] for library, _ in digested if library.is_dir()}
    own |= {name for library, _ in digested if library.is_file() for name in _DEFINED.findall(_text(library))}
    return frozenset(_NAME.findall(f"{code} {model_name}")) - own, _stated_uses(text)


def _stated_uses(text: str) -> dict[str, str]:
    return {name: version for listed in _USES.findall(text) for name, version in _USED.findall(listed)}


def _files(library: Path, suffix: str = ".mo") -> Iterator[Path]:
    if library.is_file():
        yield library
    for folder, below, names in os.walk(library, followlinks=True):
        below.sort()
        yield from (
            file for name in sorted(names) if name.endswith(suffix) and (file := Path(folder, name)).is_file()
        )


def _entries(folder: Path) -> list[str]:
    try:
        return [entry.name for entry in folder.iterdir()]
    except OSError:
        return []


def _text(file: Path) -> str:
    return file.read_text("utf-8", "replace")
