"""Turns Modelica into FMUs. Nothing above this package knows which compiler did it."""

import dataclasses
import pickle
import zipfile
from pathlib import Path

from battherm.compilers import cache
from battherm.compilers.interface import BuildOptions, Compiler, ModelInfo, ModelSource
from battherm.errors import InputError, did_you_mean
from battherm.messages import progress

NAMES = ("auto", "embedded", "openmodelica")
_SIMULATION = BuildOptions()


def choose(name: str = "auto", options: BuildOptions = _SIMULATION) -> Compiler:
    """`auto` is OpenModelica where it is found and can do what `options` ask, else the embedded compiler."""
    from battherm.compilers.embedded import EmbeddedCompiler
    from battherm.compilers.openmodelica import OpenModelicaCompiler, find_omc

    if name not in NAMES:
        raise InputError(f"There is no compiler '{name}'.{did_you_mean(name, NAMES)}")
    if name == "auto":
        name = "openmodelica" if find_omc() and not OpenModelicaCompiler().refusal(options) else "embedded"
    compiler: Compiler = EmbeddedCompiler() if name == "embedded" else OpenModelicaCompiler()
    if reason := compiler.refusal(options):
        raise InputError(reason)
    return compiler


def describe(compiler: Compiler, source: ModelSource) -> ModelInfo:
    """The model's interface, from the cache if the sources have not changed."""

    def write(target: Path) -> None:
        # A fine mesh takes as long to read as a cell takes to build.
        if source.structure:
            progress.announce(f"Reading {source.name.rpartition('.')[2]} at a new size")
        target.write_bytes(pickle.dumps(compiler.describe(source)))

    info: ModelInfo = pickle.loads(cache.entry(_key(compiler, source), "interface", write).read_bytes())
    return info


def build(compiler: Compiler, source: ModelSource, options: BuildOptions = _SIMULATION) -> Path:
    """The FMU, from the cache if the sources have not changed."""

    def write(target: Path) -> None:
        progress.announce(f"Building {source.name.rpartition('.')[2]} with the {compiler.name} compiler")
        compiler.build(source, options, target)
        zipfile.ZipFile(target).close()

    return cache.entry(_key(compiler, source, dataclasses.astuple(options)), "model.fmu", write)


def _key(compiler: Compiler, source: ModelSource, *more: object) -> str:
    libraries = [cache.digest(library, "*.mo") for library in source.libraries]
    return cache.key(compiler.fingerprint(), source.name, sorted(source.structure.items()), libraries, *more)
