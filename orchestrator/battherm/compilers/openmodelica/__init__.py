"""OpenModelica as a compiler: the reference, and the one for models outside the embedded subset."""

import dataclasses
import json
import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache as memoised
from pathlib import Path
from typing import Any

from battherm import compilers
from battherm.compilers import cache, dependencies, toolchain, wrapper
from battherm.compilers.description import read_info
from battherm.compilers.interface import BuildOptions, ModelInfo, ModelSource
from battherm.compilers.openmodelica import archive, diagnostics, installation, instance
from battherm.compilers.openmodelica.diagnostics import WRAPPER_SUFFIX
from battherm.compilers.openmodelica.installation import BuildError
from battherm.compilers.openmodelica.session import Reply, run_calls
from battherm.compilers.wrapper import checked_name, quoted, wrapper_text
from battherm.errors import BatthermError, InputError
from battherm.files.locations import cache_folder

# Without CVODE, co-simulation takes one Euler step a call. Directional derivatives stay off, because
# their C does not compile where a function takes arrays, as table lookups do.
_OPTIONS = ("--fmiFlags=s:cvode", "--fmuRuntimeDepends=modelica", "-d=initialization")
# At 1e-8, the state of charge drifts by 1e-4 over a drive cycle whose current changes every 0.1 s.
_TOLERANCE = 1e-10
_CMAKE_SCRIPT = Path(__file__).with_name("c") / "battherm_build.cmake"
_MAX_JOBS = 8
_IDLE_STATE = ("  Real battherm_idle(start = 0, fixed = true);", "equation", "  der(battherm_idle) = 0;")


class OpenModelicaCompiler:
    """The `Compiler` that runs the installed omc."""

    name = "openmodelica"

    def version(self) -> str:
        """Its name, with the version that omc reports."""
        return f"OpenModelica {installation.version(installation.required_omc())}"

    def fingerprint(self) -> str:
        """A hash of that version, the platform and this package's sources."""
        return cache.key(self.version(), toolchain.host(), _own_sources())

    def refusal(self, options: BuildOptions) -> str | None:
        """Why it cannot build with these options, or None if it can."""
        if installation.find_omc() is None:
            return installation.NOT_FOUND
        if options.fmi != 2:
            return f"OpenModelica does not write FMI {options.fmi}: only the embedded compiler does."
        if others := [platform for platform in options.platforms if platform != toolchain.host()]:
            return (
                f"OpenModelica builds for this machine ({toolchain.host()}), not for {', '.join(others)}: "
                "only the embedded compiler does."
            )
        return None

    def describe(self, source: ModelSource) -> ModelInfo:
        """Where the embedded compiler can read the model it does, since omc needs many seconds for it."""
        installation.required_omc()
        with suppress(BatthermError):
            return compilers.describe(compilers.choose("embedded"), source)
        return self.describe_with_omc(source)

    def describe_with_omc(self, source: ModelSource) -> ModelInfo:
        """From an FMU that is built for no platform, so that no C is compiled."""
        # An empty {} has no type, and omc then finds no function to match.
        with _translated(source, BuildOptions(), 'fill("", 0)', {}) as (fmu, declared, _):
            info = read_info(archive.model_description(fmu, source.name))
        named = dataclasses.replace(info, name=source.name, description=instance.description(declared))
        return instance.with_structure(named, declared)

    def build(self, source: ModelSource, options: BuildOptions, target: Path) -> None:
        """Write the FMU to `target`. Raises `InputError` if the model is at fault, and else `BuildError`."""
        if reason := self.refusal(options):
            raise InputError(reason)
        if reason := installation.fault(installation.required_omc()):
            raise BuildError(reason)
        environment = {
            "CMAKE_TOOLCHAIN_FILE": _CMAKE_SCRIPT.as_posix(),
            "BATTHERM_RUNTIME_CACHE": (cache_folder().absolute() / "openmodelica").as_posix(),
        }
        try:
            _build(source, options, target, environment)
        except BuildError as error:
            # Our additions depend on omc's generated C, which another version may have changed.
            if not any(name in str(error) for name in (_CMAKE_SCRIPT.stem, archive.STEP)):
                raise
            _build(source, options, target, {})

    def check(self, libraries: Sequence[Path], classes: Sequence[str]) -> None:
        """Raises the first fault that omc finds in these models, blocks or functions, without building."""
        calls = [*_load_calls(libraries), *(f"checkModel({checked_name(name)})" for name in classes)]
        with _calls_made("the library", calls, {}):
            pass


@memoised
def _own_sources() -> tuple[str, str]:
    return cache.digest(Path(__file__).parent), cache.digest(Path(wrapper.__file__))


def _build(source: ModelSource, options: BuildOptions, target: Path, environment: Mapping[str, str]) -> None:
    # Without a state, its FMU has no solver to find events with, and fails at the first one.
    for body in ((), _IDLE_STATE):
        with _translated(source, options, '{"static"}', environment, body) as (fmu, declared, warnings):
            found = archive.model_description(fmu, source.name)
            if body or found.numberOfContinuousStates or not found.numberOfEventIndicators:
                archive.check_solver(fmu, source.name)
                archive.finish(
                    fmu, target, source.name, instance.description(declared), options.page, warnings
                )
                return


@contextmanager
def _translated(
    source: ModelSource,
    options: BuildOptions,
    platforms: str,
    environment: Mapping[str, str],
    body: Sequence[str] = (),
) -> Iterator[tuple[Path, instance.Node, list[str]]]:
    """An FMU of the model, the model's declarations and omc's warnings. `body` is added to its wrapper."""
    short = checked_name(source.name).rpartition(".")[2]
    name = short + WRAPPER_SUFFIX
    starts = {f"{key}.start": start for key, start in options.inputs.items()}
    modifiers = {**source.structure, **options.values, **starts}
    # By default it starts 40 C compilers at once, and optimises a large model for minutes.
    flags = [
        *_OPTIONS,
        f"-n={min(os.cpu_count() or 1, _MAX_JOBS)}",
        *["-d=gendebugsymbols"] * (not environment),
    ]
    calls = [
        *_load_calls(source.libraries, source.name),
        *(f"setCommandLineOptions({quoted(flag)})" for flag in flags),
        f"loadString({quoted(wrapper_text(name, source.name, modifiers, tolerance=_TOLERANCE, body=body))})",
        f"checkModel({name})",
        f"getModelInstance({name})",
        f'buildModelFMU({name}, version="2.0", fmuType="me_cs", fileNamePrefix={quoted(short)}, '
        f"platforms={platforms})",
    ]
    # omc would look for the C of a function that is declared inside the model beside the wrapper.
    includes = [str(dependencies.resources_folder(library) / "Include") for library in source.libraries]
    search = {"CPATH": os.pathsep.join(filter(None, [*includes, os.environ.get("CPATH")]))}
    with _calls_made(source.name, calls, {**environment, **search}) as (folder, replies):
        fmu, declared = folder / f"{short}.fmu", json.loads(replies[-2].value)
        if not fmu.is_file():
            raise BuildError(
                f"OpenModelica wrote no FMU of {source.name}. It needs a C compiler, CMake and zip."
            )
        # It drops the binding of a top-level input, which would then be zero wherever nothing sets it.
        inputs: dict[str, Any] = {**instance.input_bindings(declared), **options.inputs}
        if len(inputs) == len(options.inputs):
            yield fmu, declared, diagnostics.warnings(short, replies[-1])
            return
    with _translated(
        source, dataclasses.replace(options, inputs=inputs), platforms, environment, body
    ) as again:
        yield again


def _load_calls(own: Sequence[Path], model_name: str = "") -> list[str]:
    """We choose the installed libraries, so that both compilers get the same ones."""
    present = [library for library in own if library.exists()]
    libraries = [*dependencies.used_libraries(present, model_name), *own]
    files = (library / "package.mo" if library.is_dir() else library for library in libraries)
    return [f"loadFile({quoted(file.absolute().as_posix())}, uses=false)" for file in files]


@contextmanager
def _calls_made(
    subject: str, calls: Sequence[str], environment: Mapping[str, str]
) -> Iterator[tuple[Path, list[Reply]]]:
    """Each use has an omc and a folder of its own, so no option or file lasts into the next."""
    with tempfile.TemporaryDirectory(prefix="battherm-omc-", ignore_cleanup_errors=True) as name:
        folder = Path(name).resolve()
        calls = [f"cd({quoted(folder.as_posix())})", *calls]
        replies = run_calls(installation.required_omc(), calls, folder, environment)
        for call, reply in zip(calls, replies, strict=False):
            diagnostics.raise_on_failure(subject, call, reply)
        yield folder, replies
