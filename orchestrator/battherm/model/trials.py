"""Chooses the build of a model that takes the many runs of a fit or a sweep."""

import copy
import hashlib
import json
import pickle
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np

from battherm import compilers
from battherm.compilers import cache, usage
from battherm.errors import BatthermError
from battherm.messages import progress
from battherm.model.model import Model
from battherm.quantities.values import Array

Outputs: TypeAlias = Mapping[str, Array]
PlayBoth: TypeAlias = Callable[[Model, Model], Iterable[tuple[Outputs, Outputs]]]
"""Plays one run on a second build and on the reference, and gives their outputs at equal times, in pieces."""

TOLERANCE = 5e-3  # K
# For outputs that are no temperatures: of their range over the run, and of their size.
_FRACTION_OF_RANGE = 1e-3
_FRACTION_OF_SIZE = 1e-6
_TEMPERATURE_UNITS = ("K", "degC")


@dataclass(frozen=True)
class Agreement:
    """`difference` is the largest in any temperature, in K. `mismatch` describes the first over its limit."""

    difference: float | None
    mismatch: str | None


def for_trials(
    model: Model, play_both: PlayBoth, played: str, run: Callable[[Model], object] | None = None
) -> Model:
    """The build that takes the trial runs. The comparison is noted in `compilers.usage`.

    Parameters
    ----------
    model : Model
        The model, with its values, as the reference compiler builds it.
    play_both : callable
        Makes the run on which the two builds are compared.
    played : str
        That run's name, for the report.
    run : callable, optional
        Given a build, returns all that decides the run besides the model, in a form that pickles. With it,
        an agreement is kept in the build cache, and the same two FMUs do not play the same run again.

    Returns
    -------
    Model
        A faster build if there is one and it agrees within `TOLERANCE`, and else `model` itself.
    """
    choice = model.source and compilers.choice_for_trials(model.compiler_choice, model.source)
    if not choice:
        return model
    model.fmu  # noqa: B018  (the reference's errors come first, and its build may yet fall to the other compiler)
    fast = built_by(model, choice)
    if fast.compiler.name == model.compiler.name:
        return model
    progress.announce("Comparing the two compilers")
    found = _cached_agreement(fast, model, play_both, run) if run else agreement(fast, model, play_both)
    chosen = model if found.mismatch else fast
    usage.note(
        usage.CompilerCheck(played, model.compiler.version(), chosen.compiler.version(), found.difference)
    )
    if found.mismatch:
        usage.warn(
            f"The {model.compiler.name} compiler's build takes every run of {model.name}, which is slower. "
            f"The {fast.compiler.name} compiler was tried on {played}: {found.mismatch}"
        )
    return chosen


def built_by(model: Model, choice: str) -> Model:
    """The same model and values under another choice of compiler."""
    changed = copy.copy(model)
    changed.compiler_choice = choice
    return changed


def agreement(other: Model, reference: Model, play_both: PlayBoth) -> Agreement:
    """How far two builds differ on one run. A build or run that fails is a mismatch."""
    differences: dict[str, float] = {}
    ranges: dict[str, tuple[float, float]] = {}
    try:
        other.fmu  # noqa: B018
        for theirs, ours in play_both(other, reference):
            for name, values in ours.items():
                low, high = ranges.get(name, (np.inf, -np.inf))
                ranges[name] = np.min(values, initial=low), np.max(values, initial=high)
                differences[name] = float(
                    np.max(np.abs(theirs[name] - values), initial=differences.get(name, 0.0))
                )
    except BatthermError as error:
        return Agreement(None, str(error))
    kelvins = [differences[name] for name in temperatures(reference) if name in differences]
    difference = float(np.max(kelvins)) if kelvins else None
    for name, largest in differences.items():
        unit, (low, high) = reference.info.outputs[name].unit, ranges[name]
        is_temperature = unit in _TEMPERATURE_UNITS
        relative = _FRACTION_OF_RANGE * (high - low) + _FRACTION_OF_SIZE * max(abs(low), abs(high), 1.0)
        if not largest <= (allowed := TOLERANCE if is_temperature else relative):
            shown = " K" if is_temperature else "" if unit in ("", "1") else f" {unit}"
            return Agreement(
                difference, f"{name} differs by {largest:.3g}{shown}, where {allowed:.3g}{shown} is allowed."
            )
    return Agreement(difference, None)


class _Mismatch(Exception):
    """Keeps a mismatch out of the cache, since a run may have failed for a passing reason."""


def _cached_agreement(
    other: Model, reference: Model, play_both: PlayBoth, run: Callable[[Model], object]
) -> Agreement:
    def write(target: Path) -> None:
        if (found := agreement(other, reference, play_both)).mismatch:
            raise _Mismatch(found)
        target.write_text(json.dumps(found.difference), encoding="utf-8")

    try:
        files = [cache.digest(file) for file in (other.fmu.path, reference.fmu.path, Path(__file__))]
        played = hashlib.sha256(pickle.dumps(run(other))).hexdigest()
    except BatthermError as error:
        return Agreement(None, str(error))
    key = cache.key(files, dict(reference.values), played)
    try:
        return Agreement(json.loads(cache.entry(key, "agreement", write).read_bytes()), None)
    except _Mismatch as mismatch:
        found: Agreement = mismatch.args[0]
        return found


def temperatures(model: Model) -> list[str]:
    """The outputs that any comparison covers. A field is left out, for its size."""
    outputs = model.info.outputs.items()
    return [name for name, output in outputs if output.unit in _TEMPERATURE_UNITS and len(output.shape) < 2]
