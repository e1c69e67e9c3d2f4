"""Writes a model with its values as an FMU, or as a Modelica class."""

import json
import re
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Literal

import numpy as np

from battherm import compilers
from battherm.compilers import cache, toolchain, usage
from battherm.compilers.interface import BuildOptions, Compiler, ModelSource
from battherm.compilers.wrapper import checked_name, wrapper_text
from battherm.errors import InputError, RunError
from battherm.exporting import checking
from battherm.exporting.checking import Check, check_fmu
from battherm.exporting.page import Pedigree, page_text
from battherm.exporting.review import review
from battherm.files.atomic import replacing, write_text
from battherm.messages import progress
from battherm.messages.notices import Notice
from battherm.model import Model, trials
from battherm.protocols.playing import one_c

_TRIAL_SECONDS = 600.0
_UNKNOWN = Pedigree()


@dataclass(frozen=True)
class Export:
    """What `export_fmu` wrote.

    Attributes
    ----------
    compiler
        The compiler's name and version.
    platforms
        The platforms that the FMU has binaries for.
    checks
        The checks that it passed.
    notices
        Warnings, such as for defaults that influence its results.
    faults
        Why it should not be relied on, in a phrase for each kind of serious warning.
    """

    compiler: str
    platforms: tuple[str, ...]
    checks: Sequence[Check]
    notices: Sequence[Notice]
    faults: Sequence[str] = ()


def export_fmu(
    model: Model,
    file: str | Path,
    *,
    fmi: Literal[2, 3] = 2,
    platforms: Sequence[str] = (),
    inputs: Mapping[str, float] | None = None,
    pedigree: Pedigree = _UNKNOWN,
) -> Export:
    """Write a model as an FMU whose start values are the model's values.

    Nothing is written unless the FMU passes the checks of `check_fmu`.

    Parameters
    ----------
    model
        A Modelica model with its values.
    file
        The `.fmu` file to write.
    fmi
        The version of FMI.
    platforms
        Such as "linux64" or "win64". Default: all that the compiler can build.
    inputs
        Start values of the inputs, in SI units.
    pedigree
        The provenance for the documentation page inside the FMU.

    Returns
    -------
    Export
        The compiler, platforms, checks and warnings.

    Raises
    ------
    InputError
        If the model is already an FMU, or the compiler cannot build what is asked.
    RunError
        If the build fails, or the FMU fails a check.
    """
    source = source_of(model)
    asked = BuildOptions(fmi, tuple(dict.fromkeys(platforms)), dict(model.values), inputs=dict(inputs or {}))
    with usage.collecting() as used:
        reviewed = review(model, pedigree)
        notices = list(reviewed.notices)
        serious = [notice.message for notice in notices if notice.severity == "serious"]
        warnings = list(dict.fromkeys([*serious, *pedigree.warnings, *(n.message for n in notices)]))

        def build(compiler: Compiler) -> tuple[Compiler, BuildOptions, Path]:
            platforms = asked.platforms or compilers.default_platforms(compiler, fmi)
            page = page_text(model, replace(pedigree, warnings=warnings), compiler.version(), platforms)
            options = replace(asked, platforms=platforms, page=page)
            return compiler, options, compilers.build(compiler, source, options)

        compiler, options, built = compilers.attempt(model.compiler_choice, source, build, asked)
        compilers.warn_of_fallback(model.compiler_choice, source)
        if compiler.name != model.compiler.name:
            notices.append(_other_compiler(model, compiler, asked))
    notices += used.notices
    chosen = options.platforms
    if chosen and toolchain.host() not in chosen:
        notices.append(
            Notice(
                "not_run",
                "The FMU has no binary for this machine, so the same model was built for this machine and checked.",
            )
        )
    for_this_machine = replace(options, platforms=())
    progress.announce("Checking the FMU")
    runs_here = not chosen or toolchain.host() in chosen
    checked = built if runs_here else compilers.build(compiler, source, for_this_machine)
    checks = _passed_checks(checked, Path(file).name)
    with replacing(Path(file)) as draft:
        shutil.copyfile(built, draft)
    return Export(
        compiler=compiler.version(),
        platforms=chosen or (toolchain.host(),),
        checks=checks,
        notices=notices,
        faults=reviewed.faults,
    )


def _passed_checks(fmu: Path, name: str) -> list[Check]:
    """From the cache if this very FMU has passed before. A failure raises, and is not kept."""

    def write(target: Path) -> None:
        checks = check_fmu(fmu)
        if failed := [f"{check.name}: {check.detail}" for check in checks if not check.passed]:
            raise RunError("\n".join([f"{name} is not written, because it fails its checks:", *failed]))
        target.write_text(json.dumps([astuple(check) for check in checks]), encoding="utf-8")

    key = cache.key(cache.digest(fmu), cache.digest(Path(checking.__file__)), version("fmpy"))
    return [Check(*fields) for fields in json.loads(cache.entry(key, "checks", write).read_bytes())]


def export_modelica(model: Model, file: str | Path, description: str = "") -> None:
    """Write a Modelica class that extends the model with its sizes and values.

    Parameters
    ----------
    model
        A Modelica model with its values.
    file
        The `.mo` file to write. The class is named after it.
    description
        The class's description string.

    Raises
    ------
    InputError
        If the model is an FMU, or the file's name is no Modelica name.
    """
    source = source_of(model)
    values = {**source.structure, **model.values}
    write_text(Path(file), wrapper_text(class_name(Path(file)), source.name, values, description))


def class_name(file: Path) -> str:
    """Return the name of the class in `file`. OMEdit needs the two names to be the same."""
    try:
        return checked_name(re.sub(r"\.", " ", file.stem))
    except InputError as error:
        raise InputError(f"{file.name}: its class is named after it, and {error}") from error


def source_of(model: Model) -> ModelSource:
    """Return the model's Modelica source, or raise `InputError` if it is a ready FMU."""
    if model.source is None:
        raise InputError(
            f"{model.name} is an FMU already. To export, name the Modelica model that it came from."
        )
    return model.source


def _other_compiler(model: Model, compiler: Compiler, asked: BuildOptions) -> Notice:
    """Warn that another compiler built the export, and say how much the two builds differ under load."""
    inputs = dict(asked.inputs)
    if "current" in model.info.inputs and "capacity" in model.info.parameters:
        inputs["current"] = one_c(model)
    if (air := model.info.inputs.get("T_ambient")) and air.default is not None and not air.shape:
        inputs["T_ambient"] = float(air.default) + 10
    run = np.linspace(0, _TRIAL_SECONDS, 61), inputs, trials.temperatures(model) or None
    found = trials.agreement(
        trials.built_by(model, compiler.name),
        model,
        lambda one, other: [(one.simulate(*run), other.simulate(*run))],
    )
    within = "" if found.difference is None else f" within {1e3 * found.difference:.2g} mK"
    verdict = f"do not agree, so check this FMU: {found.mismatch}" if found.mismatch else f"agree{within}."
    return Notice(
        "compiler",
        f"Exported with the {compiler.name} compiler. {model.compiler.refusal(asked)} "
        f"Over {_TRIAL_SECONDS:g} s, the two compilers' builds {verdict}",
        "serious" if found.mismatch else "note",
    )
