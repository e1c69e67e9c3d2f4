"""Puts into the results which compiler did what, where both were used."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

from battherm.compilers.usage import Usage
from battherm.messages.figures import Table
from battherm.model.trials import TOLERANCE
from battherm.step_support.context import Outcome

_KEY = "compiler_checks"


def added_to(outcome: Outcome, used: Usage) -> Outcome:
    """A step's outcome with the compilers' warnings, and a table of their comparisons."""
    outcome = dataclasses.replace(outcome, notices=[*outcome.notices, *used.notices])
    if not used.checks:
        return outcome
    table = Table(
        "Compilers",
        [
            "Both builds played",
            "Largest difference",
            "The model is built by",
            "This step's runs were taken by",
        ],
        [(c.played, _millikelvin(c.difference), c.reference, c.trial_runs) for c in used.checks],
        f"The faster build takes the runs if no temperature differs by more than {_millikelvin(TOLERANCE)}.",
    )
    results = {**outcome.results, _KEY: [dataclasses.asdict(check) for check in used.checks]}
    return dataclasses.replace(outcome, results=results, figures=[*outcome.figures, table])


def provenance(steps: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
    """One line for the whole run. A step's last check is the one that held."""
    checked = {name: results[_KEY] for name, results in steps.items() if _KEY in results}
    by_compiler: dict[str, list[str]] = {}
    for name, checks in checked.items():
        by_compiler.setdefault(checks[-1]["trial_runs"], []).append(name)
    parts = [f"{compiler} in {', '.join(names)}" for compiler, names in by_compiler.items()]
    largest = _largest(check["difference"] for checks in checked.values() for check in checks)
    parts += [] if largest is None else [f"the two builds differ by at most {_millikelvin(largest)}"]
    return {"trial_runs": "; ".join(parts)} if parts else {}


def _largest(differences: Iterable[float | None]) -> float | None:
    return max((difference for difference in differences if difference is not None), default=None)


def _millikelvin(difference: float | None) -> str:
    return "not compared" if difference is None else f"{1e3 * difference:.3g} mK"
