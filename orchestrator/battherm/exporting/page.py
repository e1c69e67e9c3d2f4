"""The documentation page inside an exported FMU."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from battherm.model import Model
from battherm.quantities.estimates import Estimate

_LONGEST_LIST = 6
_RANGES = {
    "ocvGrid": "State of charge, for the open-circuit voltage",
    "dOCVdTGrid": "State of charge, for the entropic coefficient",
    "socGrid": "State of charge, for the resistances",
    "temperatureGrid": "Temperature in K, for the resistances",
}


@dataclass(frozen=True)
class Pedigree:
    """The provenance of a model's values, for the documentation page inside its FMU.

    Attributes
    ----------
    title
        The page's title.
    estimates
        The source and interval of each value.
    errors
        Errors against recordings as in `results.json`, each with its `step` and `simulated`.
    warnings
        The warnings of the run that made the model.
    checksums
        The checksum of each input file, by its name.
    failed_validations
        The limits that the model missed, one sentence each.
    """

    title: str = ""
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    errors: Sequence[Mapping[str, Any]] = ()
    warnings: Sequence[str] = ()
    checksums: Mapping[str, str] = field(default_factory=dict)
    failed_validations: Sequence[str] = ()


def page_text(model: Model, pedigree: Pedigree, compiler: str, platforms: Sequence[str]) -> str:
    """Return the page as HTML."""
    import jinja2

    template = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    return jinja2.Template(template, autoescape=True, trim_blocks=True).render(
        info=model.info,
        pedigree=pedigree,
        parameters=list(_parameters(model, pedigree)),
        ranges={label: _shown(model.values[name]) for name, label in _RANGES.items() if name in model.values},
        made_by=f"battherm {version('battherm')}, {compiler}",
        platforms=platforms,
    )


def _parameters(model: Model, pedigree: Pedigree) -> Iterator[tuple[str, ...]]:
    for name, parameter in model.info.parameters.items():
        if (
            not parameter.settable
            or 0 in parameter.shape
            or (parameter.default is None and name not in model.values)
        ):
            continue
        estimate = pedigree.estimates.get(name) or Estimate(
            0, source="given" if name in model.values else "default"
        )
        labels = [
            *estimate.labels,
            *([] if np.all(estimate.determined) else ["not determined by the data"]),
        ]
        has_interval = estimate.ci95 is not None and not parameter.shape and estimate.determined
        interval = "{:.5g} to {:.5g}".format(*np.ravel(estimate.ci95 or ())) if has_interval else ""
        yield (
            name,
            _shown(model.value(name)),
            parameter.unit,
            interval,
            ", ".join(labels),
            parameter.description,
        )


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    numbers = np.ravel(value)
    if len(numbers) > _LONGEST_LIST:
        return f"{len(numbers)} values from {numbers.min():.5g} to {numbers.max():.5g}"
    return ", ".join(f"{number:.6g}" for number in numbers)
