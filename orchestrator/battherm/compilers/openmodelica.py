"""OpenModelica as a compiler: the reference, and the one for models outside the embedded subset."""

import dataclasses
import hashlib
import json
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from battherm import compilers
from battherm.compilers import openmodelica_archive as archive
from battherm.compilers.description import read_info
from battherm.compilers.interface import BuildOptions, ModelInfo, ModelSource
from battherm.compilers.openmodelica_instance import with_structure
from battherm.compilers.openmodelica_session import Reply, run_calls
from battherm.compilers.wrapper import checked_name, quoted, wrapper_text
from battherm.errors import BatthermError, InputError, RunError
from battherm.quantities.values import Value

# Without CVODE, co-simulation takes one Euler step a call. Directional derivatives stay off, because
# their C does not compile where a function takes arrays, as table lookups do.
_OPTIONS = ("--fmiFlags=s:cvode", "--fmuRuntimeDepends=modelica")
_COUNTS = re.compile(r"has (\d+) equation\(s\) and (\d+) variable\(s\)")
_MOST_MESSAGES = 6
_NOT_FOUND = (
    "OpenModelica is not installed: there is no omc on PATH or under OPENMODELICAHOME. "
    "Install it from openmodelica.org, or use --compiler embedded."
)


def find_omc() -> Path | None:
    """The omc under OPENMODELICAHOME, or else on PATH. Starts nothing."""
    home = os.environ.get("OPENMODELICAHOME")
    found = (home and shutil.which("omc", path=Path(home, "bin"))) or shutil.which("omc")
    if not found:
        return None
    # OMPython looks for it in a folder named bin.
    path = Path(found).absolute()
    return path if path.parent.name == "bin" else path.resolve()


class OpenModelicaCompiler:
    name = "openmodelica"

    def version(self) -> str:
        return f"OpenModelica {_version(_omc())}"

    def fingerprint(self) -> str:
        here = Path(__file__).parent
        ours = b"".join(
            file.read_bytes() for file in [*sorted(here.glob("openmodelica*.py")), here / "wrapper.py"]
        )
        return f"{self.version()} {hashlib.sha256(ours).hexdigest()}"

    def refusal(self, options: BuildOptions) -> str | None:
        if find_omc() is None:
            return _NOT_FOUND
        if options.fmi != 2:
            return f"OpenModelica does not write FMI {options.fmi}. Use FMI 2, or --compiler embedded."
        if options.inputs:
            return "OpenModelica is not given start values for inputs. Use --compiler embedded."
        if options.platforms:
            import fmpy

            if others := [platform for platform in options.platforms if platform != fmpy.platform]:
                return (
                    f"OpenModelica builds for this machine ({fmpy.platform}), not for {', '.join(others)}. "
                    "Use --compiler embedded, or build there."
                )
        return None

    def describe(self, source: ModelSource) -> ModelInfo:
        """Where the embedded compiler can read the model it does, since omc needs many seconds for it."""
        _omc()
        with suppress(BatthermError):
            return compilers.choose("embedded").describe(source)
        return self.describe_with_omc(source)

    def describe_with_omc(self, source: ModelSource) -> ModelInfo:
        """From an FMU that is built for no platform, so that no C is compiled."""
        calls = [_build_call(source, platforms=""), f"getModelInstance({_wrapper_name(source)})"]
        with _session(source, {}, calls) as (folder, replies):
            info = read_info(archive.model_description(_built(source, folder), source.name))
        instance = json.loads(replies[-1].value)
        bases = (element["baseClass"] for element in instance["elements"] if "baseClass" in element)
        named = dataclasses.replace(info, name=source.name, description=next(bases).get("comment", ""))
        return with_structure(named, instance)

    def build(self, source: ModelSource, options: BuildOptions, target: Path) -> None:
        if reason := self.refusal(options):
            raise InputError(reason)
        with _session(source, options.values, [_build_call(source, platforms='"static"')]) as (folder, _):
            fmu = _built(source, folder)
            archive.model_description(fmu, source.name)
            archive.check_solver(fmu, source.name)
            archive.copy_with_page(fmu, options.page, target)

    def check(self, libraries: Sequence[Path], classes: Sequence[str]) -> None:
        """Raises the first fault that omc finds in these classes, without building anything."""
        calls = [*map(_load_call, libraries), *(f"checkModel({checked_name(name)})" for name in classes)]
        with _calls_made("the library", calls):
            pass


def _omc() -> Path:
    if omc := find_omc():
        return omc
    raise InputError(_NOT_FOUND)


@cache
def _version(omc: Path) -> str:
    try:
        printed = subprocess.run([omc, "--version"], capture_output=True, timeout=60, check=True).stdout
    except (OSError, subprocess.SubprocessError) as error:
        raise RunError(f"{omc} does not run: {error} Mend it, or use --compiler embedded.") from error
    return printed.decode(errors="replace").strip().removeprefix("OpenModelica ")


def _short_name(source: ModelSource) -> str:
    return checked_name(source.name).rpartition(".")[2]


def _wrapper_name(source: ModelSource) -> str:
    return f"{_short_name(source)}_battherm"


def _load_call(library: Path) -> str:
    file = library / "package.mo" if library.is_dir() else library
    return f"loadFile({quoted(file.absolute().as_posix())})"


def _build_call(source: ModelSource, platforms: str) -> str:
    return (
        f'buildModelFMU({_wrapper_name(source)}, version="2.0", fmuType="me_cs", '
        f"fileNamePrefix={quoted(_short_name(source))}, platforms={{{platforms}}})"
    )


def _built(source: ModelSource, folder: Path) -> Path:
    fmu = folder / f"{_short_name(source)}.fmu"
    if not fmu.is_file():
        raise RunError(f"OpenModelica wrote no FMU of {source.name}. It needs a C compiler, CMake and zip.")
    return fmu


@contextmanager
def _session(
    source: ModelSource, values: Mapping[str, Value], calls: Sequence[str]
) -> Iterator[tuple[Path, list[Reply]]]:
    """Makes `calls` once the model is loaded, wrapped and checked."""
    name = _wrapper_name(source)
    opening = [
        *map(_load_call, source.libraries),
        *(f"setCommandLineOptions({quoted(option)})" for option in _OPTIONS),
        f"loadString({quoted(wrapper_text(name, source.name, {**source.structure, **values}))})",
        f"checkModel({name})",
    ]
    with _calls_made(source.name, [*opening, *calls]) as made:
        yield made


@contextmanager
def _calls_made(subject: str, calls: Sequence[str]) -> Iterator[tuple[Path, list[Reply]]]:
    """Each use has an omc and a folder of its own, so no option or file lasts into the next."""
    with tempfile.TemporaryDirectory(prefix="battherm-omc-", ignore_cleanup_errors=True) as name:
        folder = Path(name).resolve()
        calls = [f"cd({quoted(folder.as_posix())})", *calls]
        replies = run_calls(_omc(), calls, folder)
        for call, reply in zip(calls, replies, strict=False):
            _judge(subject, call, reply)
        yield folder, replies


def _judge(subject: str, call: str, reply: Reply) -> None:
    """omc fails in several ways: by a message, by a bare false, by a sentence, and by calling it success."""
    function, _, arguments = call[:-1].partition("(")
    if function == "cd" and reply.value.startswith("Error"):
        raise RunError(f"OpenModelica cannot enter {arguments}. Set TMPDIR to a folder that it can write to.")
    counts = _COUNTS.search(reply.value) if function == "checkModel" else None
    if counts and counts[1] != counts[2]:
        raise InputError(
            f"{arguments.removesuffix('_battherm')} has {counts[1]} equations for {counts[2]} variables. "
            "Look for a missing or doubled equation or connection."
        )
    if reply.value not in ("", "false"):
        return
    errors_first = sorted(reply.messages, key=lambda message: message.level != "error")
    said = {str(m).casefold(): f"  {m}" for m in errors_first if m.level in ("error", "warning")}
    if not said and function == "loadFile":
        raise InputError(f"OpenModelica cannot load {arguments}. Check that the file is there.")
    reasons = "\n".join(list(said.values())[:_MOST_MESSAGES]) or f"  {function} failed and gave no reason."
    # A build that fails once the model has checked is more often the C toolchain's fault than the model's.
    is_ours = function in ("setCommandLineOptions", "buildModelFMU") and not any(
        m.file for m in reply.messages
    )
    if is_ours:
        raise RunError(
            f"OpenModelica could not build {subject}:\n{reasons}\nIt needs a C compiler, CMake and zip."
        )
    raise InputError(f"OpenModelica refuses {subject}:\n{reasons}")
