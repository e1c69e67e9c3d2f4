"""`parameters.yaml`: a model's name and its values, each with its origin and interval."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, WithJsonSchema

from battherm.errors import InputError
from battherm.exchange import bpx
from battherm.model import Model, parameters
from battherm.quantities import units
from battherm.quantities.estimates import Estimate, Origin
from battherm.scenario.document import Document, load
from battherm.scenario.plain import estimate_as_plain
from battherm.step_support.context import at
from battherm.step_support.options.types import Files, RawValues, Section, Text

VERSION = 1


def _known_version(raw: Any) -> int:
    if isinstance(raw, bool) or str(raw) not in ("1", "1.0"):
        raise ValueError(f"this battherm reads version {VERSION}, not {raw}. Write 1, or upgrade battherm.")
    return VERSION


FormatVersion = Annotated[int, BeforeValidator(_known_version), WithJsonSchema({"const": VERSION})]


class _StoredEstimate(Section):
    value: Any
    unit: Text = ""
    source: Origin | None = None
    ci95: tuple[Any, Any] | None = None
    determined: bool | tuple[bool, ...] = True
    simulated: bool = False
    note: Text = ""
    prior: tuple[float, float] | None = None


class _ParameterFile(Section):
    """`other` holds findings that are not parameters of this model, such as an impedance's R0."""

    version: FormatVersion
    title: Text = ""
    model: str
    library: str | None = None
    source: Origin = "given"
    failed_validations: list[Text] = Field([])
    parameters: RawValues = Field({})
    other: dict[str, _StoredEstimate] = Field({})


@dataclass(frozen=True)
class StoredParameters:
    """A model with the values of a `parameters.yaml`, and the source and interval of each."""

    model: Model
    estimates: dict[str, Estimate]
    failed_validations: Sequence[str] = ()
    is_bpx: bool = False


def load_model(file: str | Path, compiler: str = "auto") -> Model:
    """Load the model that a `parameters.yaml` names, with its values.

    Parameters
    ----------
    file
        The `parameters.yaml` of a run, or a BPX file, which gives a `LumpedCell`.
    compiler
        "auto", "embedded" or "openmodelica".

    Returns
    -------
    Model
        The model with the stored values.

    Raises
    ------
    InputError
        If the file cannot be read, or a value does not suit the model.
    """
    return read(Path(file), compiler).model


def read(path: Path, compiler: str = "auto", library: Path | None = None) -> StoredParameters:
    """Read a `parameters.yaml` or a BPX file. `library`, if given, replaces the one that the file names."""
    if (contents := bpx.parsed(path)) is not None:
        estimates = bpx.cell_estimates(contents, path.name)
        cell = Model("LumpedCell", library, compiler)
        return StoredParameters(
            cell.with_values({n: e.value for n, e in estimates.items()}), estimates, is_bpx=True
        )
    document = load(path)
    stored = document.validate(_ParameterFile, document.data)
    files = Files(path.parent, path.parent)
    with document.locating_errors("library"):
        library = library or (files.find(stored.library) if stored.library else None)
    with document.locating_errors("model"):
        name = files.find(stored.model).absolute() if stored.model.lower().endswith(".fmu") else stored.model
        model = Model(name, library, compiler)
    own = {
        name: _estimate(document, name, raw, model, stored.source) for name, raw in stored.parameters.items()
    }
    with document.locating_errors(), at("parameters"):
        model = model.with_values({name: estimate.value for name, estimate in own.items()})
    with document.locating_errors("other"):
        other = {name: _from_entry(entry, entry.unit, stored.source) for name, entry in stored.other.items()}
    return StoredParameters(model, other | own, stored.failed_validations)


def text(
    model: Model,
    estimates: Mapping[str, Estimate],
    title: str,
    folder: Path,
    failed_validations: Sequence[str] = (),
) -> str:
    """The file as it is to stand in `folder`. Each value is JSON, which is YAML too and cannot be misread."""
    head: dict[str, Any] = {
        "version": VERSION,
        "title": title,
        "model": _relative(model.file, folder) if model.file else model.name,
    }
    if model.library:
        head["library"] = _relative(model.library, folder)
    if failed_validations:
        head["failed_validations"] = failed_validations
    lines = [f"{key}: {_flow(value)}" for key, value in head.items()]
    takes = {n for n, p in model.info.parameters.items() if p.settable or p.structural}
    for section, is_own in (("parameters", True), ("other", False)):
        chosen = {name: e for name, e in estimates.items() if (name in takes) == is_own}
        lines += [f"{section}:"] if chosen else []
        for name, estimate in chosen.items():
            lines.append(f"  {name if name.isidentifier() else _flow(name)}:")
            lines += [f"    {key}: {_flow(value)}" for key, value in estimate_as_plain(estimate).items()]
    return "\n".join(lines) + "\n"


def _flow(value: Any) -> str:
    written = json.dumps(value, ensure_ascii=False)
    return written if written.isprintable() else json.dumps(value)


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return path.resolve().as_posix()


def _estimate(document: Document, name: str, raw: Any, model: Model, source: Origin) -> Estimate:
    """From the long form that a run writes, or the short one of a scenario."""
    entry = document.validate(_StoredEstimate, raw, ("parameters", name)) if isinstance(raw, dict) else None
    with document.locating_errors("parameters", name):
        variable = parameters.declared(model.info, name, model.name)
        if entry is None:
            return Estimate(parameters.convert(raw, variable, bare_is_si=False), variable.unit, source)
        estimate = _from_entry(entry, variable.unit, source)
        value = parameters.convert(estimate.value, variable, bare_is_si=True)
        return replace(estimate, value=value)


def _from_entry(entry: _StoredEstimate, unit: str, source: Origin) -> Estimate:
    if not entry.unit and not units.is_dimensionless(unit):
        raise InputError(f"the value has no `unit`. Add `unit: {unit}`.")
    scale, offset = units.converter(entry.unit, unit)

    def in_si(raw: Any, missing: float) -> Any:
        try:
            numbers = np.array(raw, float)
        except (TypeError, ValueError) as error:
            raise InputError("`value` and `ci95` take numbers, or lists of equal length.") from error
        return (np.where(np.isnan(numbers), missing, numbers) * scale + offset)[()]

    whole = isinstance(entry.value, int) and (scale, offset) == (1, 0)
    interval = entry.ci95 and (in_si(entry.ci95[0], -np.inf), in_si(entry.ci95[1], np.inf))
    return Estimate(
        entry.value if whole else in_si(entry.value, np.nan),
        unit,
        source=entry.source or source,
        ci95=interval,
        determined=entry.determined,
        simulated=entry.simulated,
        note=entry.note,
        prior=entry.prior and (in_si(entry.prior[0], -np.inf), in_si(entry.prior[1], np.inf)),
    )
