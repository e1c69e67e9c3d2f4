"""Writes a model with its values as an FMU, or as a Modelica class."""

import re
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from battherm import compilers
from battherm.compilers import toolchain
from battherm.compilers.interface import BuildOptions, ModelSource
from battherm.compilers.wrapper import checked_name, wrapper_text
from battherm.errors import InputError, RunError
from battherm.exporting.checking import Check, check_fmu
from battherm.exporting.page import Pedigree, page_text
from battherm.files.atomic import replacing, write_text
from battherm.messages import progress
from battherm.messages.notices import Notice
from battherm.model import Model
from battherm.model.defaults import default_notices
from battherm.protocols.playing import one_c
from battherm.quantities.estimates import placeholder_notices

_TRIAL_SECONDS = 600.0
_UNKNOWN = Pedigree()


@dataclass(frozen=True)
class Export:
    compiler: str
    platforms: tuple[str, ...]
    checks: Sequence[Check]
    notices: Sequence[Notice]


def export_fmu(
    model: Model,
    file: str | Path,
    *,
    fmi: Literal[2, 3] = 2,
    platforms: Sequence[str] = (),
    inputs: Mapping[str, float] | None = None,
    pedigree: Pedigree = _UNKNOWN,
) -> Export:
    """The model's values, and `inputs`, become the start values. Nothing is written unless the FMU passes its checks.

    Without `platforms`, it has all that the compiler can build. `pedigree` goes into the page inside it.
    """
    source = source_of(model)
    asked = BuildOptions(fmi, tuple(dict.fromkeys(platforms)), dict(model.values), inputs=dict(inputs or {}))
    compiler = compilers.choose(model.compiler_choice, asked)
    chosen = asked.platforms or (_all_platforms(fmi) if compiler.name == "embedded" else ())
    notices = [*_defaults_under_load(model), *placeholder_notices(pedigree.estimates, model.values)]
    warnings = dict.fromkeys([*pedigree.warnings, *(notice.message for notice in notices)])
    page = page_text(model, replace(pedigree, warnings=list(warnings)), compiler.version(), chosen)
    built = compilers.build(compiler, source, replace(asked, platforms=chosen, page=page))
    if compiler.name != model.compiler.name:
        reason = model.compiler.refusal(asked)
        notices.append(Notice("compiler", f"Exported with the {compiler.name} compiler instead. {reason}"))
    if chosen and toolchain.host() not in chosen:
        notices.append(
            Notice("not_run", "The FMU has no binary for this machine, so its twin that has was checked.")
        )
    twin = replace(asked, platforms=(), page=page)
    progress.announce("Checking the FMU")
    checks = check_fmu(
        built if not chosen or toolchain.host() in chosen else compilers.build(compiler, source, twin)
    )
    if failed := [f"{check.name}: {check.detail}" for check in checks if not check.passed]:
        raise RunError(
            "\n".join([f"{Path(file).name} is not written, because it fails its checks:", *failed])
        )
    with replacing(Path(file)) as draft:
        shutil.copyfile(built, draft)
    return Export(compiler.version(), chosen or (toolchain.host(),), checks, notices)


def export_modelica(model: Model, file: str | Path, description: str = "") -> None:
    """A class, named after the file, that extends the model with its sizes and values."""
    source = source_of(model)
    values = {**source.structure, **model.values}
    write_text(Path(file), wrapper_text(class_name(Path(file)), source.name, values, description))


def class_name(file: Path) -> str:
    """OMEdit wants a file to be named as its class."""
    try:
        return checked_name(re.sub(r"\.", " ", file.stem))
    except InputError as error:
        raise InputError(f"{file.name}: its class is named after it, and {error}") from error


def source_of(model: Model) -> ModelSource:
    if model.source is None:
        raise InputError(
            f"{model.name} is an FMU already. To export, name the Modelica model that it came from."
        )
    return model.source


def _defaults_under_load(model: Model) -> list[Notice]:
    """A fit on the measured voltage never uses the circuit, but whoever gets the FMU will."""
    if "current" not in model.info.inputs or "capacity" not in model.info.parameters:
        return []
    return default_notices(model, {"current": one_c(model) * np.array([1.0, -1.0])}, _TRIAL_SECONDS)


def _all_platforms(fmi: int) -> tuple[str, ...]:
    return tuple(name for name, platform in toolchain.PLATFORMS.items() if fmi == 3 or platform.fmi2_folder)
