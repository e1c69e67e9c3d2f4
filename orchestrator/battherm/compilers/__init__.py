"""Turns Modelica into FMUs. Nothing above this package knows which compiler did it."""

import dataclasses
import math
import pickle
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from battherm.compilers import cache, dependencies, toolchain, usage
from battherm.compilers.interface import BuildOptions, Compiler, ModelInfo, ModelSource
from battherm.errors import BatthermError, InputError, did_you_mean
from battherm.messages import progress

NAMES = ("auto", "embedded", "openmodelica")
_SIMULATION = BuildOptions()
_Made = TypeVar("_Made")

# OpenModelica writes C for each element of an array and solves with a dense matrix, so a mesh takes it minutes.
_LARGEST_ARRAY = 500

# By omc and model: why `auto` has fallen back to the embedded compiler in this process, or None if it has not.
_fallback_reasons: dict[str, str | None] = {}


def choose(
    name: str = "auto", options: BuildOptions = _SIMULATION, source: ModelSource | None = None
) -> Compiler:
    """The compiler that a choice stands for.

    Parameters
    ----------
    name : {"auto", "embedded", "openmodelica"}
        `auto` is OpenModelica where it is found and can do what is asked, and else the embedded compiler.
    options : BuildOptions
        What it must be able to build.
    source : ModelSource, optional
        The model, so that `auto` keeps to the embedded compiler once it has fallen back for it.

    Returns
    -------
    Compiler

    Raises
    ------
    InputError
        If there is no such compiler, or it cannot build with `options`.
    """
    from battherm.compilers.embedded import EmbeddedCompiler
    from battherm.compilers.openmodelica import OpenModelicaCompiler

    if name not in NAMES:
        raise InputError(f"There is no compiler '{name}'.{did_you_mean(name, NAMES)}")
    if name == "auto":
        is_able = not OpenModelicaCompiler().refusal(options) and not fallback_reason(source)
        name = "openmodelica" if is_able else "embedded"
    compiler: Compiler = EmbeddedCompiler() if name == "embedded" else OpenModelicaCompiler()
    if reason := compiler.refusal(options):
        raise InputError(reason)
    return compiler


def choice_for_trials(name: str, source: ModelSource) -> str | None:
    """The choice of compiler whose build runs faster than that of `name`, if `name` leaves one open."""
    return "embedded" if name == "auto" and choose(name, source=source).name != "embedded" else None


def fallback_reason(source: ModelSource | None = None) -> str | None:
    """Why `auto` does not use an installed OpenModelica, at all or for `source`. None if it does."""
    from battherm.compilers.openmodelica import installation

    if (omc := installation.find_omc()) is None:
        return None
    return installation.fault(omc) or _fallback_reasons.get(repr((omc, source)))


def attempt(
    name: str, source: ModelSource, work: Callable[[Compiler], _Made], options: BuildOptions = _SIMULATION
) -> _Made:
    """`work` with the chosen compiler. `auto` falls back to the embedded one if OpenModelica cannot build."""
    from battherm.compilers.openmodelica.installation import BuildError, find_omc

    omc = find_omc() if name == "auto" else None
    try:
        if omc and repr((omc, source)) not in _fallback_reasons and not fallback_reason():
            _fallback_reasons[repr((omc, source))] = _too_large(source) or _dropped_modifiers(source)
        return work(choose(name, options, source))
    except BuildError as error:
        if not omc or fallback_reason(source):
            raise
        _fallback_reasons[repr((omc, source))] = str(error)
    except InputError as error:
        if omc and (reason := fallback_reason(source)):
            raise InputError(f"{reason}\nThe embedded compiler cannot take its place: {error}") from error
        raise
    return attempt(name, source, work, options)


def _too_large(source: ModelSource) -> str | None:
    outputs = describe(choose("openmodelica"), source).outputs.values()
    if all(math.prod(output.shape) <= _LARGEST_ARRAY for output in outputs):
        return None
    try:
        describe(choose("embedded"), source)
    except BatthermError:
        return None
    return (
        f"{source.name.rpartition('.')[2]} has an array of over {_LARGEST_ARRAY} outputs, and OpenModelica takes "
        "minutes to build a mesh of that size. To have it do so, use --compiler openmodelica."
    )


def _dropped_modifiers(source: ModelSource) -> str | None:
    """Against section 7.3.2 of the Modelica specification, omc 1.26 drops these and says nothing."""
    names = describe(choose("openmodelica"), source).kept_through_redeclaration
    if not names:
        return None
    return (
        f"OpenModelica can drop the modifier of {', '.join(names)}, because the component is redeclared further out. "
        "Repeat the modifier in the redeclaration."
    )


def warn_of_fallback(name: str, source: ModelSource) -> None:
    """Warns if `auto` uses the embedded compiler for `source` although OpenModelica is installed.

    Where OpenModelica was asked for by name, it warns of what would have made `auto` distrust it.
    """
    if name == "openmodelica" and (reason := _dropped_modifiers(source)):
        usage.warn(reason)
    if name == "auto" and (reason := fallback_reason(source)):
        usage.warn(f"The embedded compiler is used in place of OpenModelica. {reason}")


def default_platforms(compiler: Compiler, fmi: int) -> tuple[str, ...]:
    """All that it can build for. Empty stands for this machine alone."""
    named = (name for name, platform in toolchain.PLATFORMS.items() if fmi == 3 or platform.fmi2_folder)
    return tuple(named) if compiler.name == "embedded" else ()


def describe(compiler: Compiler, source: ModelSource) -> ModelInfo:
    """The model's interface, from the cache if the sources have not changed."""

    def write(target: Path) -> None:
        # A fine mesh takes as long to read as a cell takes to build.
        if source.structure:
            progress.announce(f"Reading {source.name.rpartition('.')[2]} at a new size")
        target.write_bytes(pickle.dumps(compiler.describe(source)))

    # OpenModelica leaves this to the embedded compiler where it can.
    key = _key(compiler, source, choose("embedded").fingerprint())
    info: ModelInfo = pickle.loads(cache.entry(key, "interface", write).read_bytes())
    return info


def build(compiler: Compiler, source: ModelSource, options: BuildOptions = _SIMULATION) -> Path:
    """The FMU, from the cache if the sources have not changed."""
    from battherm.compilers.openmodelica.archive import stored_warnings

    def write(target: Path) -> None:
        progress.announce(f"Building {source.name.rpartition('.')[2]} with the {compiler.name} compiler")
        compiler.build(source, options, target)
        zipfile.ZipFile(target).close()

    fmu = cache.entry(_key(compiler, source, dataclasses.astuple(options)), "model.fmu", write)
    for warning in stored_warnings(fmu) if compiler.name == "openmodelica" else ():
        usage.warn(warning)
    return fmu


def _key(compiler: Compiler, source: ModelSource, *more: object) -> str:
    libraries = [cache.digest(library, "*.mo") for library in source.libraries]
    libraries += map(dependencies.signature, dependencies.used_libraries(source.libraries, source.name))
    libraries += map(dependencies.resources_signature, source.libraries)
    return cache.key(compiler.fingerprint(), source.name, sorted(source.structure.items()), libraries, *more)
