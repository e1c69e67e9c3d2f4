"""Finds the place and the cause behind an error of Rumoca's, which seldom says where it is."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from battherm.compilers import installed
from battherm.compilers.embedded.faults import Mistake, ModelFault, Place, Unsupported
from battherm.compilers.embedded.frontend.sources import Library, without_comments
from battherm.errors import did_you_mean

_NOT_FOUND = re.compile("unresolved|not found|unknown")
_BEFORE_A_USE = (
    "and or not if then else elseif when elsewhen while in loop equation algorithm extends import end"
)


def explain(message: str, model_name: str, libraries: Sequence[Library], own: Path) -> ModelFault:
    """A fault with a place and a remedy, from Rumoca's `message` about a model that it refused."""
    code = {file: without_comments(text) for library in libraries for file, text in library.texts}
    own_code = {file: text for file, text in code.items() if file.is_relative_to(own)}
    cause = re.sub(
        r"^(\w+ failed: )?\S+ (could not be compiled|failed in \w+): ", "", message.splitlines()[0]
    )
    # The first failure is often only a result of a later one.
    names = re.findall(r"['`]([A-Za-z_][\w.]*)['`]", message)
    if not _NOT_FOUND.search(cause):
        place = _first_use([*names[:1], model_name.rpartition(".")[2]], own_code) or Place(str(own))
        return Unsupported(f"something in {model_name} ({cause})", place)
    if model_name in names:
        return Mistake(f"has no class {model_name}. Check `model` and `library`.", Place(str(own)))
    if any(n.startswith("Connections") for n in names) and (rooted := _first_use(["Connections."], code)):
        return Unsupported("overconstrained connections", rooted)
    if missing := _missing_library(libraries, own_code):
        return missing
    declared = _declared_names("\n".join(code.values()))
    for name in names:
        if unknown := [part for part in name.split(".") if part not in declared]:
            place = _first_use([name, unknown[0]], own_code) or _first_use([name], code) or Place(str(own))
            return _not_declared(name, unknown[0], declared, libraries, place)
    place = _first_use([*names, model_name.rpartition(".")[2]], own_code) or Place(str(own))
    return Unsupported(f"a name in {model_name}, unless that is out of reach here ({cause})", place)


def _missing_library(libraries: Sequence[Library], code: Mapping[Path, str]) -> ModelFault | None:
    loaded = {Path(library.name).stem for library in libraries}
    used = {name for text in code.values() for name in re.findall(r"(\w+)\s*\(\s*version\s*=", text)}
    for name in sorted(({"Modelica"} | used) - loaded):
        if place := _first_use([f"{name}."], code):
            return Mistake(installed.missing_library(name), place)
    return None


def _not_declared(
    name: str, part: str, declared: set[str], libraries: Sequence[Library], place: Place
) -> Mistake:
    home = next((each for each in libraries if each.name == name.partition(".")[0] == "Modelica"), None)
    if home:
        return Mistake(
            f"{home.path} has no '{name}'. If the model is for another version of that library, install that "
            "version or convert the model, both with OpenModelica.",
            place,
        )
    suggestion = did_you_mean(part, sorted(declared))
    return Mistake(f"'{name}' is not declared.{suggestion if 'Did you' in suggestion else ''}", place)


def _declared_names(code: str) -> set[str]:
    """More than those that are declared: any name that follows another, a `]` or a comma, or is an alias."""
    following = re.findall(r"(?=(?:\b(\w+)\s+|[\],]\s*)([A-Za-z_]\w*))", code)
    aliases = re.findall(r"\b(?:import|for|enumeration\s*\()\s*(\w+)", code)
    return {name for before, name in following if before not in _BEFORE_A_USE.split()} | set(aliases)


def _first_use(names: Sequence[str], code: Mapping[Path, str]) -> Place | None:
    for name in names:
        for file, text in code.items():
            if found := re.search(rf"(?<![\w.]){re.escape(name)}\b", text):
                return Place(str(file), text.count("\n", 0, found.start()) + 1)
    return None
